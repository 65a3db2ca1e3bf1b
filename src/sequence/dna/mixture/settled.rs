//! The short cut inside a long exact repeat: one decision a base, and no other model is asked.
//!
//! In a collection of genomes the same sites vary again and again. So each base of the past carries a
//! mark, handed on from copy to copy: whether its site has varied, and to which other base.

use super::copy::Repeat;
use crate::context::{BitCounts, Lidstone};
use crate::entropy::Coder;

/// In a byte of the past, bits 0 and 1 are the base, bits 2 and 3 the other base of its site, and the
/// bits above count how often the site has changed.
const CHANGES_SHIFT: u32 = 4;
const MOST_CHANGES: u8 = 3;
const RUNS: usize = 12;

pub(super) struct SettledModel {
    /// By the leader's run, the changes at its site, and what the other repeats say.
    hits: [[[BitCounts; 3]; MOST_CHANGES as usize + 1]; RUNS],
    /// Whether the base is the expected alternative, by where that comes from.
    alternatives: [BitCounts; 3],
    /// Which of the remaining two it is.
    others: [BitCounts; 4],
}

impl SettledModel {
    pub fn new() -> Self {
        Self { hits: Default::default(), alternatives: Default::default(), others: Default::default() }
    }

    /// Codes a base, given repeats of which the first has a run of 32 or more.
    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, base: u8, repeats: &[Repeat], past: &[u8]) -> u8 {
        let mut decide = |counts: &mut BitCounts, bit| counts.code(coder, bit, Lidstone::JEFFREYS, u16::MAX);
        let site = repeats[0].source.read(past);
        let (expected, changes) = (site & 3, site >> CHANGES_SHIFT);
        let rival =
            repeats[1..].iter().find(|rival| rival.is_close() && rival.source.read(past) & 3 != expected);
        let dissent = rival.map_or(0, |rival| 1 + usize::from(rival.run * 2 >= repeats[0].run));
        let run = ((repeats[0].run.ilog2() - 5) as usize).min(RUNS - 1);
        if decide(&mut self.hits[run][usize::from(changes)][dissent], base == expected) {
            return expected;
        }
        let (origin, alternative) = match rival {
            Some(rival) => (2, rival.source.read(past) & 3),
            None if changes > 0 => (1, site >> 2 & 3),
            None => (0, expected ^ 2),
        };
        if decide(&mut self.alternatives[origin], base == alternative) {
            return alternative;
        }
        let mut rest = (0..4).filter(|&other| other != expected && other != alternative);
        let (lower, upper) = (rest.next().unwrap_or(0), rest.next().unwrap_or(0));
        if decide(&mut self.others[usize::from(expected)], base == upper) { upper } else { lower }
    }
}

/// The byte that the past keeps for `base`, where the leading repeat read `site`.
#[inline]
pub(super) fn marked(base: u8, site: u8) -> u8 {
    if base == site & 3 {
        site
    } else {
        ((site >> CHANGES_SHIFT) + 1).min(MOST_CHANGES) << CHANGES_SHIFT | (site & 3) << 2 | base
    }
}
