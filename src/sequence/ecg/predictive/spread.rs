//! Learns how large the next error will be, as a weighted sum of sizes seen nearby and a beat ago.

use super::{FRACTION, LARGEST};

/// Bits after the point in a spread or a size, beyond those of a position.
pub(super) const SPREAD_FRACTION: u32 = 8;
/// Each class of activity has its own weights.
pub(super) const ACTIVITIES: usize = 4;
/// How many sizes the caller adds to the running means.
pub(super) const HINTS: usize = 4;
/// Each running mean of the error's size forgets at the rate of two to the minus this.
const MEMORIES: [u32; 4] = [1, 3, 5, 8];
const SIZES: usize = MEMORIES.len() + HINTS;
/// Bits after the point in a weight.
const PRECISION: u32 = 20;
const NARROWEST: i64 = 1 << SPREAD_FRACTION;
/// Sizes beyond this many spreads teach no more than those at it.
const OUTLIER: i64 = 4;
/// The mean size of an error under Student's distribution, in 4096ths of its spread.
const MEAN_SIZE: i64 = 3600;
/// The learning rate: in the end, and what is added at first and halves as the samples double.
const LASTING_RATE: i64 = 64;
const HEAD_START: i64 = 256;

pub(super) struct Spread {
    sizes: [i64; SIZES],
    weights: [[i64; SIZES]; ACTIVITIES],
    spread: i64,
    seen: u32,
}

impl Spread {
    /// Starts from a guess at the size of an error.
    pub fn new(guess: i32) -> Self {
        let weights =
            std::array::from_fn(|size| (1 << PRECISION) / if size < MEMORIES.len() { 4 } else { 64 });
        let sizes = [i64::from(guess) << SPREAD_FRACTION; SIZES];
        Self { sizes, weights: [weights; ACTIVITIES], spread: NARROWEST, seen: 0 }
    }

    /// The mean size of the last few dozen errors, as a position.
    #[inline]
    pub fn usual(&self) -> i64 {
        self.sizes[2] >> SPREAD_FRACTION
    }

    #[inline]
    pub fn predict(&mut self, hints: [i64; HINTS], activity: usize) -> i64 {
        self.sizes[MEMORIES.len()..].copy_from_slice(&hints.map(|hint| hint << SPREAD_FRACTION));
        let sum: i64 =
            self.sizes.iter().zip(&self.weights[activity]).map(|(size, weight)| size * weight).sum();
        self.spread = (sum >> PRECISION).max(self.sizes[1] / 4).clamp(NARROWEST, LARGEST << SPREAD_FRACTION);
        self.spread
    }

    #[inline(always)]
    pub fn update(&mut self, error: i32, activity: usize) {
        let (size, outlier) = (i64::from(error.abs()) << SPREAD_FRACTION, OUTLIER * self.spread);
        // Times a size, this is the size in spreads with 36 bits after the point.
        let inverse = (1 << 36) / self.spread;
        let excess = ((size.min(outlier) * inverse) >> 24) - MEAN_SIZE;
        let gain = excess * inverse * (LASTING_RATE + (HEAD_START >> (self.seen / 1024 + 1).ilog2()));
        for (weight, &size) in self.weights[activity].iter_mut().zip(&self.sizes) {
            *weight = (*weight + ((size.min(outlier) * gain) >> 44)).clamp(0, 2 << PRECISION);
        }
        self.seen += 1;
        // A slow mean may not stay far above the faster one, or it would remember an artefact for long.
        let mut ceiling = i64::MAX;
        for (mean, memory) in self.sizes.iter_mut().zip(MEMORIES) {
            *mean = (*mean + ((size - *mean) >> memory.min(self.seen.ilog2()))).min(ceiling);
            ceiling = *mean * OUTLIER + (NARROWEST << FRACTION);
        }
    }
}
