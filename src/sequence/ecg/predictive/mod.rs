//! The default ECG coder. See `format-spec/ecg.md`.
//!
//! A block is coded lead by lead. A stored linear [`filter`] predicts each step of a lead from its
//! past and from the leads before it. The [`corrector`] learns what the filter misses, above all
//! from the [`templates`] of earlier [`beats`]. The [`spread`] of the error is learned too, and a
//! [`student`] distribution shares it out among the [`levels`] that the lead uses.

mod beats;
mod corrector;
mod derived;
mod filter;
mod fit;
mod lead;
mod levels;
mod matching;
mod spread;
mod student;
mod templates;

use beats::Beats;
use derived::Derivation;
use filter::{Filter, MOST_REFERENCES};
use lead::{Model, Trace};
use levels::Levels;

use crate::context::IntegerModel;
use crate::entropy::{Coder, Decoder, Encoder};
use crate::{Level, Result};

/// Bits after the point in positions, steps and errors.
const FRACTION: u32 = 4;
/// Steps and errors are clamped to this size, so that no sum of products overflows.
const LARGEST: i64 = 1 << 28;

/// One lead of a block, as the encoder is given it.
pub(crate) struct Lead<'a> {
    pub samples: &'a [i32],
    /// Samples a second, or a guess. It only steers the search for beats.
    pub rate: f64,
}

/// The models of everything that is stored beside the samples.
#[derive(Default)]
struct Side {
    number: IntegerModel,
    gap: IntegerModel,
    weight: [IntegerModel; 2],
    interval: IntegerModel,
    parent: IntegerModel,
}

impl Side {
    /// Codes a number that must not exceed `most`.
    fn at_most(&mut self, coder: &mut impl Coder, value: usize, most: usize) -> Result<usize> {
        let value = self.number.code(coder, value as u64);
        crate::error::intact(value <= most as u64, "a number of an ECG block is out of range")?;
        Ok(value as usize)
    }
}

pub(crate) fn encode(leads: &[Lead], level: Level) -> Result<Vec<u8>> {
    let mut encoder = Encoder::new();
    let lengths: Vec<_> = leads.iter().map(|lead| lead.samples.len()).collect();
    code(&mut encoder, &lengths, leads, level)?;
    Ok(encoder.finish_short())
}

/// Gives back leads of these lengths.
pub(crate) fn decode(payload: &[u8], lengths: &[usize]) -> Result<Vec<Vec<i32>>> {
    code(&mut Decoder::new(payload), lengths, &[], Level::Default)
}

/// Codes a block. A decoder has no `source`, and reads each choice where the encoder makes it.
fn code(coder: &mut impl Coder, lengths: &[usize], source: &[Lead], level: Level) -> Result<Vec<Vec<i32>>> {
    let mut side = Box::<Side>::default();
    let mut done: Vec<Vec<i32>> = Vec::new();
    // The latest first.
    let mut traces: Vec<Trace> = Vec::new();
    let mut beats = Beats::default();
    for (index, &length) in lengths.iter().enumerate() {
        if length == 0 {
            done.push(Vec::new());
            continue;
        }
        let given = source.get(index).map(|lead| lead.samples);
        let derivation = given.and_then(|samples| Derivation::find(samples, &done));
        let derivation = Derivation::code(derivation, coder, &mut side, &done, length)?;
        let mut own = given.map_or_else(|| vec![0; length], <[i32]>::to_vec);
        derivation.inspect(|derivation| derivation.apply(&mut own, &done, i32::wrapping_sub));

        let levels = given.map(|_| Levels::of(&own)).unwrap_or_default().code(coder, &mut side, length)?;
        if levels.count() == 1 {
            own.fill(levels.value(0));
        } else {
            // A lead at another rate has nothing to do with those before it.
            if traces.first().is_none_or(|trace| trace.length().abs_diff(length) > 1) {
                traces.clear();
                let found = given.map(|_| matching::find(&source[index..], level));
                beats = found.unwrap_or_default().code(coder, &mut side, length)?;
            }
            let mut ranks: Vec<u32> = given.map_or(vec![0; length], |_| levels.ranks(&own));
            let filter = given.map(|_| fit::fit(&levels.steps(&ranks), &traces, level));
            let filter = Filter::code(filter.unwrap_or_default(), coder, &mut side, traces.len())?;
            let model = Model { levels: &levels, filter: &filter, beats: &beats, references: &traces };
            let trace = model.code(coder, &mut ranks);
            own = ranks.iter().map(|&rank| levels.value(rank)).collect();
            if derivation.is_none() {
                traces.truncate(MOST_REFERENCES - 1);
                traces.insert(0, trace);
            }
        }
        derivation.inspect(|derivation| derivation.apply(&mut own, &done, i32::wrapping_add));
        done.push(own);
    }
    Ok(done)
}

#[inline]
fn clamp(value: i64) -> i32 {
    value.clamp(-LARGEST, LARGEST) as i32
}

#[inline]
fn dot(weights: &[i32], inputs: &[i32]) -> i64 {
    weights.iter().zip(inputs).map(|(&weight, &input)| i64::from(weight) * i64::from(input)).sum()
}

#[cfg(test)]
mod tests;
