//! Predicts a sample, and splits its residual into a modelled token and raw bits.

use crate::raster::linear::TAPS;
use crate::raster::wavefront::{CAUSAL, Front, Past};
use crate::simd::Lanes;

const WEIGHT_BITS: i32 = 10;
pub const WEIGHT_ONE: i32 = 1 << WEIGHT_BITS;

/// Half octaves of the expected size of a residual.
pub const CONTEXTS: usize = 36;

/// Tokens below this stand for themselves; each further one for twice as many as the last.
const DIRECT: i32 = 32;
pub const TOKENS: usize = DIRECT as usize + 16;

/// The most raw bits that a residual has.
const MOST_RAW: i32 = 15;

pub struct Predictor {
    pub weights: [i32; TAPS],
    pub last_rank: i32,
}

/// What is known of a tile so far.
pub struct Model<'a> {
    predictor: &'a Predictor,
    ranks: Past,
    /// A running mean of folded residuals, times eight.
    sizes: Past,
}

/// What is expected of each lane's sample.
pub struct Forecast<V> {
    rank: V,
    size: V,
    pub context: V,
    /// How many low bits of the folded residual are noise.
    noise: V,
}

impl<'a> Model<'a> {
    pub fn new(predictor: &'a Predictor, width: usize) -> Self {
        Self { predictor, ranks: Past::new(width, 0), sizes: Past::new(width, 0) }
    }

    #[inline(always)]
    pub fn forecast<V: Lanes>(&self) -> Forecast<V> {
        let mut sum = V::from(WEIGHT_ONE / 2);
        for (&tap, &weight) in CAUSAL.iter().zip(&self.predictor.weights) {
            sum = sum + self.ranks.tap::<V>(tap) * weight;
        }
        let (west, north) = (self.sizes.tap::<V>((-1, 0)), self.sizes.tap::<V>((0, -1)));
        let size = (west * 3 + north * 3 + self.sizes.tap::<V>((1, -1)) * 2) >> 3;
        let context = ((size + 4).log2() >> 22) - 4;
        let rank = (sum >> WEIGHT_BITS).clamp(0, self.predictor.last_rank);
        Forecast { rank, size, context, noise: ((context >> 1) - 3).max(0) }
    }

    #[inline(always)]
    pub fn learn<V: Lanes>(&mut self, front: &Front<V>, forecast: &Forecast<V>, rank: V, folded: V) {
        self.ranks.push(front, rank);
        self.sizes.push(front, (forecast.size * 5 + folded * 24) >> 3);
    }
}

impl<V: Lanes> Forecast<V> {
    /// The residual modulo 2¹⁶, with 0, -1, 1, -2, ... numbered 0, 1, 2, 3, ...
    #[inline(always)]
    pub fn fold(&self, rank: V) -> V {
        let residual = (rank - self.rank) << 16;
        ((residual >> 15) ^ (residual >> 31)) & 0xffff
    }

    #[inline(always)]
    pub fn unfold(&self, folded: V) -> V {
        (self.rank + ((folded >> 1) ^ (folded << 31 >> 31))) & 0xffff
    }

    #[inline(always)]
    pub fn token(&self, folded: V) -> V {
        let high = folded >> self.noise;
        high.min(DIRECT) + ((high - (DIRECT - 1)).max(1).log2() >> 23)
    }

    /// The least folded residual that has this token, and how many raw bits are added to it.
    #[inline(always)]
    pub fn span(&self, token: V) -> (V, V) {
        let doublings = (token - DIRECT).max(0);
        let high = token.min(DIRECT) + (V::from(1) << doublings) - 1;
        (high << self.noise, (self.noise + doublings).min(MOST_RAW))
    }
}
