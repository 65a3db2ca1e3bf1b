//! Learns what a stored filter misses, by normalised least mean squares.
//!
//! Inputs are scaled down to 16 bits by the spread of the error, so that the sums vectorise.

use super::clamp;

pub(super) const TAPS: usize = 16;
/// Bits after the point in a weight. Predictions use its upper 16 bits.
const PRECISION: u32 = 29;
/// A scaled spread stays below two to this power,
const SPREAD_BITS: u32 = 7;
/// and a scaled input within this.
const LARGEST_INPUT: i16 = 8191;
/// Errors beyond this many spreads teach no more than those at it.
const OUTLIER: i64 = 3;
/// This many squared spreads are added to the energy of the inputs, so that faint ones teach little.
const DAMPING: i64 = 6;

/// What a [`Corrector`] sees of one sample.
pub(super) struct Inputs {
    values: [i16; TAPS],
    spread: i64,
    shift: u32,
}

impl Inputs {
    #[inline]
    pub fn new(values: &[i32; TAPS], spread: i64) -> Self {
        let shift = (spread.ilog2() + 1).saturating_sub(SPREAD_BITS);
        let narrow = |value: i32| (value >> shift).clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        let values = values.map(narrow).map(|value| value.clamp(-LARGEST_INPUT, LARGEST_INPUT));
        Self { values, spread: spread >> shift, shift }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Corrector {
    weights: [i32; TAPS],
    seen: u32,
}

/// How fast a [`Corrector`] learns, in 1024ths. The head start halves as the samples double.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub head_start: u32,
    pub lasting: u32,
}

impl Corrector {
    #[inline]
    pub fn predict(&self, inputs: &Inputs) -> i32 {
        let sum = dot(&self.weights.map(|weight| (weight >> 16) as i16), &inputs.values);
        clamp(((i64::from(sum) << inputs.shift) + (1 << (PRECISION - 17))) >> (PRECISION - 16))
    }

    #[inline]
    pub fn update(&mut self, inputs: &Inputs, error: i32, pace: Pace) {
        let Inputs { values, spread, shift } = inputs;
        let error = i64::from(error >> shift).clamp(-OUTLIER * spread, OUTLIER * spread);
        let energy = i64::from(dot(values, values)) + DAMPING * spread * spread;
        let rate = pace.lasting + (pace.head_start >> (self.seen / 256 + 1).ilog2());
        let gain = ((error * i64::from(rate)) << (PRECISION - 10)) / energy;
        for (weight, &value) in self.weights.iter_mut().zip(values) {
            *weight = weight.wrapping_add((gain as i32).wrapping_mul(value.into()));
        }
        self.seen += 1;
    }
}

#[inline]
fn dot(a: &[i16; TAPS], b: &[i16; TAPS]) -> i32 {
    a.iter().zip(b).fold(0, |sum, (&a, &b)| sum.wrapping_add(i32::from(a) * i32::from(b)))
}
