//! How far apart each pair of species has lately been, and so which earlier rows are a row's kin.

use super::SPECIES;
use crate::sequence::maf::Scale;
use crate::sequence::maf::grid::{GAP, Grid, OTHER};

/// Kin are chosen afresh for each stretch of this many columns.
pub(super) const STRETCH: usize = 64;
pub(super) const KIN: usize = 3;
/// How many of the rows just above may be kin.
const REACH: usize = 48;
/// A distance is the share of columns that differ, in 65536ths, over about this many columns.
const SPAN: u32 = 512;
const FIRST_DISTANCE: u16 = 1 << 14;

static DISTANCES: Scale = Scale::new(&[5, 11, 19, 29, 41, 55, 75]);

/// The three bits of each symbol of a stretch, a word for each bit.
type Planes = [u64; 3];

pub(super) struct Closeness {
    distances: Vec<[u16; SPECIES]>,
    /// The species of each finished row.
    species: Vec<usize>,
    /// Row after row, stretch after stretch.
    planes: Vec<Planes>,
    stretches: usize,
}

/// The closest rows over one stretch and the column after it, the closest first.
pub(super) struct Kin {
    /// By column: each kin's symbol, or [`OTHER`] where there is none.
    symbols: [[u8; STRETCH + 1]; KIN],
    distances: [(usize, usize); 2],
}

/// What the kin show at one column.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub symbols: [u8; KIN],
    /// The closest kin's symbol in the next column.
    pub next: u8,
    /// The distance classes of the two closest kin.
    pub distances: [(usize, usize); 2],
}

impl Kin {
    #[inline(always)]
    pub fn view(&self, at: usize) -> View {
        let [first, second, third] = &self.symbols;
        View { symbols: [first[at], second[at], third[at]], next: first[at + 1], distances: self.distances }
    }
}

impl View {
    /// A bit for each kin that has a gap here, the closest highest.
    #[inline(always)]
    pub fn gaps(&self) -> usize {
        self.symbols.iter().fold(0, |gaps, &symbol| 2 * gaps + usize::from(symbol == GAP))
    }
}

impl Closeness {
    pub fn new() -> Self {
        Self { distances: Vec::new(), species: Vec::new(), planes: Vec::new(), stretches: 0 }
    }

    /// Starts a grid.
    pub fn clear(&mut self, width: usize) {
        self.species.clear();
        self.planes.clear();
        self.stretches = width.div_ceil(STRETCH);
    }

    fn candidates(&self) -> std::ops::Range<usize> {
        self.species.len().saturating_sub(REACH)..self.species.len()
    }

    pub fn kin(&mut self, above: &Grid, species: usize, stretch: usize) -> Kin {
        if species >= self.distances.len() {
            self.distances.resize(species + 1, [FIRST_DISTANCE; SPECIES]);
        }
        // Ranked by distance, and then by how many rows up they are.
        let mut closest = [u32::MAX; KIN];
        for (up, row) in self.candidates().rev().enumerate() {
            let mut rank = u32::from(self.distances[species][self.species[row]]) << 8 | up as u32;
            for held in &mut closest {
                (*held, rank) = (rank.min(*held), rank.max(*held));
            }
        }
        let mut symbols = [[OTHER; STRETCH + 1]; KIN];
        for (symbols, rank) in symbols.iter_mut().zip(closest).filter(|&(_, rank)| rank != u32::MAX) {
            let row = &above.row(self.species.len() - 1 - usize::from(rank as u8))[stretch * STRETCH..];
            let length = row.len().min(symbols.len());
            symbols[..length].copy_from_slice(&row[..length]);
        }
        Kin { symbols, distances: [closest[0], closest[1]].map(|rank| DISTANCES.of((rank >> 16) as usize)) }
    }

    /// Compares a stretch just coded with every row that could have been kin.
    pub fn learn(&mut self, species: usize, stretch: usize, symbols: &[u8]) {
        let planes = planes_of(symbols);
        let columns = u64::MAX >> (STRETCH - symbols.len());
        for row in self.candidates() {
            let other = self.planes[row * self.stretches + stretch];
            let differing =
                ((planes[0] ^ other[0]) | (planes[1] ^ other[1]) | (planes[2] ^ other[2])).count_ones();
            // A column in which neither row has a base says nothing.
            let telling = (columns & !(planes[2] & other[2])).count_ones().max(differing);
            let distance = &mut self.distances[species][self.species[row]];
            *distance =
                ((u32::from(*distance) * (SPAN - telling) + differing * u32::from(u16::MAX)) / SPAN) as u16;
        }
        self.planes.push(planes);
    }

    pub fn finish_row(&mut self, species: usize) {
        self.species.push(species);
    }
}

fn planes_of(symbols: &[u8]) -> Planes {
    const LOW_BITS: u64 = u64::from_le_bytes([1; 8]);
    /// Multiplying by this gathers the low bit of each byte into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut padded = [0; STRETCH];
    padded[..symbols.len()].copy_from_slice(symbols);
    let mut planes = [0; 3];
    for (at, &eight) in padded.as_chunks().0.iter().enumerate() {
        for (bit, plane) in planes.iter_mut().enumerate() {
            *plane |= (u64::from_le_bytes(eight) >> bit & LOW_BITS).wrapping_mul(GATHER) >> 56 << (8 * at);
        }
    }
    planes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_row_that_agreed_becomes_the_closest() {
        let (mut closeness, mut grid) = (Closeness::new(), Grid::default());
        closeness.clear(2 * STRETCH);
        grid.clear(2 * STRETCH);
        for (species, letter) in [b'A', b'C', b'-'].into_iter().enumerate() {
            grid.push(&[letter; 2 * STRETCH]);
            for stretch in 0..2 {
                closeness.kin(&grid, species, stretch);
                closeness.learn(species, stretch, &grid.row(species)[..STRETCH]);
            }
            closeness.finish_row(species);
        }
        assert_eq!(closeness.kin(&grid, 3, 0).view(0).symbols, [GAP, 1, 0]);
        closeness.learn(3, 0, &[0; STRETCH]);
        assert_eq!(closeness.kin(&grid, 3, 1).view(0).symbols, [0, GAP, 1]);
    }
}
