//! The long-range match model: a pool of earlier stretches that the present one may be a copy of
//! (after Cao et al., *A simple statistical algorithm for biological sequence compression*, 2007).

use super::copy::{Repeat, Source};
use super::seeds::{Seed, SeedIndex};
use crate::Result;
use crate::sequence::dna::strands::Strands;

/// The most misses in its window with which a repeat may join the pool, and stay in it.
const MISSES_TO_JOIN: u32 = 12;
const MISSES_TO_STAY: u32 = 20;
/// Seeds this long are kept up inside a settled repeat too.
const LONG_SEED: u32 = 20;
/// The longest insertion or deletion that a repeat is followed across.
const LONGEST_INDEL: i32 = 8;

pub(super) struct RepeatPool {
    indexes: Vec<SeedIndex>,
    capacity: usize,
    /// The best first, as of the last search.
    repeats: Vec<Repeat>,
    found: Vec<Source>,
    candidates: Vec<Repeat>,
}

impl RepeatPool {
    pub fn new(seeds: &[Seed], capacity: usize, bits: u32) -> Result<Self> {
        let indexes = seeds.iter().map(|&seed| SeedIndex::new(seed, bits)).collect::<Result<_>>()?;
        Ok(Self { indexes, capacity, repeats: Vec::new(), found: Vec::new(), candidates: Vec::new() })
    }

    #[inline]
    pub fn repeats(&self) -> &[Repeat] {
        &self.repeats
    }

    /// Moves every repeat past `base`, and drops those that have failed or run out.
    #[inline]
    pub fn advance(&mut self, past: &[u8], base: u8) {
        self.repeats.retain_mut(|repeat| {
            repeat.advance(repeat.source.read(past) & 3 == base);
            repeat.missed <= MISSES_TO_STAY && repeat.source.next != u32::MAX
        });
    }

    /// Looks for new repeats of the last `batch` bases.
    pub fn search(&mut self, past: &[u8], strands: Strands, batch: u32, settled: bool) {
        self.found.clear();
        for index in self.indexes.iter_mut().filter(|index| !settled || index.seed.length >= LONG_SEED) {
            index.visit(strands, past.len(), batch, &mut self.found);
        }
        self.candidates.clear();
        self.candidates.extend(self.found.iter().map(|&source| Repeat::new(source, source.misses(past))));
        self.candidates.retain(|candidate| candidate.missed <= MISSES_TO_JOIN);
        let better_half = self.repeats.iter().take(self.capacity / 2);
        self.candidates.extend(better_half.filter_map(|repeat| across_indel(repeat, past)));
        for candidate in &self.candidates {
            if self.repeats.iter().all(|repeat| repeat.source != candidate.source) {
                self.repeats.push(*candidate);
            }
        }
        self.repeats.sort_by_key(Repeat::rank);
        self.repeats.truncate(self.capacity);
    }
}

/// If a good repeat has just gone wrong: the nearest shift of it that fits the last eight bases.
/// That keeps the record from before the indel.
fn across_indel(repeat: &Repeat, past: &[u8]) -> Option<Repeat> {
    if (repeat.misses as u8).count_ones() < 4 || (repeat.misses >> 16).count_ones() > 6 {
        return None;
    }
    (1..=LONGEST_INDEL).flat_map(|by| [by, -by]).find_map(|by| {
        let source = repeat.source.shifted(by);
        let fitting = source.misses(past).trailing_zeros().min(16);
        (fitting >= 8).then(|| Repeat::new(source, repeat.misses >> fitting << fitting))
    })
}
