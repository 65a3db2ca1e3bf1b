//! How far apart each pair of species has lately been, and so which earlier rows are a row's kin.

use super::SPECIES;
use crate::sequence::maf::Scale;
use crate::sequence::maf::grid::{Grid, OTHER};

/// Kin are chosen afresh for each stretch of this many columns.
pub(super) const STRETCH: usize = 64;
const KIN: usize = 3;
/// How many of the rows just above may be kin.
const REACH: usize = 48;
/// A distance is the share of columns that differ, in 65536ths, over about this many columns.
const SPAN: u32 = 512;
const FIRST_DISTANCE: u16 = 1 << 14;

static DISTANCES: Scale<7> = Scale::new([5, 11, 19, 29, 41, 55, 75]);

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

/// The closest rows, the closest first.
pub(super) struct Kin {
    /// Their symbols from the column before a stretch to the one after it; [`OTHER`] where there is none.
    pub rows: [[u8; STRETCH + 2]; KIN],
    /// The distance classes of the first two.
    pub distances: [(usize, usize); 2],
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
        let mut rows = [[OTHER; STRETCH + 2]; KIN];
        for (symbols, rank) in rows.iter_mut().zip(closest).filter(|&(_, rank)| rank != u32::MAX) {
            let row = above.row(self.species.len() - 1 - usize::from(rank as u8));
            let row = &row[(stretch * STRETCH).saturating_sub(1)..];
            let symbols = &mut symbols[usize::from(stretch == 0)..];
            let length = row.len().min(symbols.len());
            symbols[..length].copy_from_slice(&row[..length]);
        }
        Kin { rows, distances: [closest[0], closest[1]].map(|rank| DISTANCES.of((rank >> 16) as usize)) }
    }

    /// Compares a stretch just coded with every row that could have been kin.
    pub fn learn(&mut self, species: usize, stretch: usize, symbols: &[u8; STRETCH]) {
        let (planes, rows) = (planes_of(symbols), self.candidates());
        let distances = &mut self.distances[species];
        for (row, &other_species) in rows.clone().zip(&self.species[rows]) {
            let other = self.planes[row * self.stretches + stretch];
            // A column in which neither row has a base says nothing.
            let telling = !(planes[2] & other[2]);
            let differing =
                telling & ((planes[0] ^ other[0]) | (planes[1] ^ other[1]) | (planes[2] ^ other[2]));
            let distance = &mut distances[other_species % SPECIES];
            let kept = u32::from(*distance) * (SPAN - telling.count_ones());
            *distance = ((kept + differing.count_ones() * u32::from(u16::MAX)) / SPAN) as u16;
        }
        self.planes.push(planes);
    }

    pub fn finish_row(&mut self, species: usize) {
        self.species.push(species);
    }
}

fn planes_of(symbols: &[u8; STRETCH]) -> Planes {
    const LOW_BITS: u64 = u64::from_le_bytes([1; 8]);
    /// Multiplying by this gathers the low bit of each byte into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut planes = [0; 3];
    for (at, &eight) in symbols.as_chunks().0.iter().enumerate() {
        for (bit, plane) in planes.iter_mut().enumerate() {
            *plane |= (u64::from_le_bytes(eight) >> bit & LOW_BITS).wrapping_mul(GATHER) >> 56 << (8 * at);
        }
    }
    planes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sequence::maf::grid::GAP;

    #[test]
    fn the_row_that_agreed_becomes_the_closest() {
        let (mut closeness, mut grid) = (Closeness::new(), Grid::default());
        closeness.clear(2 * STRETCH);
        grid.clear(2 * STRETCH);
        for (species, letter) in [b'A', b'C', b'-'].into_iter().enumerate() {
            grid.push(&[letter; 2 * STRETCH]);
            for stretch in 0..2 {
                closeness.kin(&grid, species, stretch);
                closeness.learn(species, stretch, &[grid.row(species)[0]; STRETCH]);
            }
            closeness.finish_row(species);
        }
        assert_eq!(closeness.kin(&grid, 3, 0).rows.map(|row| row[1]), [GAP, 1, 0]);
        closeness.learn(3, 0, &[0; STRETCH]);
        assert_eq!(closeness.kin(&grid, 3, 1).rows.map(|row| row[1]), [0, GAP, 1]);
    }
}
