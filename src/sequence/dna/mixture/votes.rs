//! The repeats' vote on the next base, in which each weighs as much as its record has been worth.

use super::copy::Repeat;
use super::node::{NODES, path, sides};
use crate::context::{BitProbability, stretch};

const MEMORY: u32 = 1023;
/// The log-odds against one base of four, so that a repeat that only guesses has no weight.
const GUESS: i32 = 281;
const GRADES: usize = 16;
pub(super) const TRUSTS: usize = 8;

pub(super) struct Votes {
    /// The chance of a hit by [`Repeat::record`].
    hits: Vec<BitProbability>,
    /// Each repeat's record and base.
    ballots: Vec<(usize, u8)>,
    /// The weight behind each base: of all repeats, and of the weightiest one.
    sums: [u32; 4],
    peaks: [u32; 4],
    highest: u32,
    by_sums: Vec<[BitProbability; NODES]>,
    by_winner: Vec<[BitProbability; NODES]>,
    winner_row: usize,
}

#[inline]
fn grade(weight: u32) -> usize {
    usize::from(((weight / 12).min(255) as u8).isqrt())
}

impl Votes {
    pub fn new() -> Self {
        Self {
            hits: vec![Default::default(); Repeat::RECORDS],
            ballots: Vec::new(),
            sums: [0; 4],
            peaks: [0; 4],
            highest: 0,
            by_sums: vec![Default::default(); GRADES * GRADES],
            by_winner: vec![Default::default(); GRADES * 4 * 4],
            winner_row: 0,
        }
    }

    /// Takes the vote on the base after `past`.
    #[inline]
    pub fn select(&mut self, repeats: &[Repeat], past: &[u8]) {
        (self.sums, self.peaks) = ([0; 4], [0; 4]);
        self.ballots.clear();
        let mut winner = 0;
        for repeat in repeats {
            let (record, base) = (repeat.record(), repeat.source.read(past) & 3);
            let weight = (stretch(self.hits[record].one_in()) + GUESS).max(0) as u32;
            self.ballots.push((record, base));
            self.sums[usize::from(base)] += weight;
            self.peaks[usize::from(base)] = self.peaks[usize::from(base)].max(weight);
            winner = winner.max(weight << 2 | u32::from(base));
        }
        self.highest = winner >> 2;
        let last = past.last().map_or(0, |&last| usize::from(last & 3));
        self.winner_row = (grade(self.highest) * 4 + (winner & 3) as usize) * 4 + last;
    }

    /// How far the weightiest repeat is trusted, below [`TRUSTS`].
    #[inline]
    pub fn trust(&self) -> usize {
        (self.highest.div_ceil(160) as usize).min(TRUSTS - 1)
    }

    #[inline]
    fn sums_row(&self, node: usize) -> usize {
        let (zeros, ones) = sides(self.sums, node);
        grade(zeros) * GRADES + grade(ones)
    }

    #[inline]
    pub fn predict(&self, node: usize) -> [i32; 4] {
        if self.ballots.is_empty() {
            return [0; 4];
        }
        let lead = |weights| {
            let (zeros, ones) = sides(weights, node);
            ((ones as i32 - zeros as i32) >> 1).clamp(-2047, 2047)
        };
        let by_sums = stretch(self.by_sums[self.sums_row(node)][node].one_in());
        [lead(self.sums), lead(self.peaks), by_sums, stretch(self.by_winner[self.winner_row][node].one_in())]
    }

    #[inline]
    pub fn learn(&mut self, base: u8) {
        if self.ballots.is_empty() {
            return;
        }
        for &(record, voted) in &self.ballots {
            self.hits[record].update(voted == base, MEMORY);
        }
        for (node, bit) in path(base) {
            let row = self.sums_row(node);
            self.by_sums[row][node].update(bit, MEMORY);
            self.by_winner[self.winner_row][node].update(bit, MEMORY);
        }
    }
}
