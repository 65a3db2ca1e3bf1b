//! The stored linear filter of a lead: weights on its own past steps, and on the steps of earlier
//! leads on both sides of the present.

use super::lead::{MARGIN, Trace};
use super::{LARGEST, Side, clamp, dot};
use crate::Result;
use crate::entropy::Coder;
use crate::error::intact;

pub(super) const MOST_REFERENCES: usize = 8;
pub(super) const MOST_PRECISION: usize = 16;
pub(super) const HEAVIEST: i64 = 1 << 24;
const WIDEST_REACH: usize = 16;

#[derive(Default)]
pub(super) struct Filter {
    /// How many of the lead's own steps are weighed.
    pub order: usize,
    /// For each earlier lead, the latest first, how many steps before and after the present.
    pub reaches: Vec<usize>,
    /// Steps and errors are remembered as no larger than this, so that an artefact does not echo.
    pub limit: i32,
    /// Bits after the point in a weight.
    pub precision: usize,
    /// In the order of [`Self::inputs`].
    pub weights: Vec<i32>,
}

impl Filter {
    pub fn code(mut self, coder: &mut impl Coder, side: &mut Side, references: usize) -> Result<Self> {
        self.order = side.at_most(coder, self.order, MARGIN)?;
        self.reaches.resize(side.at_most(coder, self.reaches.len(), references)?, 0);
        for reach in &mut self.reaches {
            *reach = side.at_most(coder, *reach, WIDEST_REACH)?;
        }
        self.limit = side.at_most(coder, self.limit as usize, LARGEST as usize)? as i32;
        self.precision = side.at_most(coder, self.precision, MOST_PRECISION)?;
        self.weights.resize(self.taps(), 0);
        for (tap, weight) in self.weights.iter_mut().enumerate() {
            let coded = side.weight[usize::from(tap >= self.order)].code_signed(coder, (*weight).into());
            intact((-HEAVIEST..=HEAVIEST).contains(&coded), "a filter's weight is out of range")?;
            *weight = coded as i32;
        }
        Ok(self)
    }

    pub fn taps(&self) -> usize {
        self.order + self.reaches.iter().map(|reach| 2 * reach + 1).sum::<usize>()
    }

    /// The runs of steps that predict the one at `at`, which counts from the start of the margin.
    #[inline]
    pub fn inputs<'a>(
        &self,
        own: &'a [i32],
        references: &'a [Trace],
        at: usize,
    ) -> impl Iterator<Item = &'a [i32]> {
        let others = self.reaches.iter().zip(references);
        let others = others.map(move |(reach, trace)| &trace.steps[at - reach..=at + reach]);
        std::iter::once(&own[at - self.order..at]).chain(others)
    }

    #[inline]
    pub fn predict(&self, own: &[i32], references: &[Trace], at: usize) -> i32 {
        let (mut sum, mut weights) = ((1 << self.precision) >> 1, &self.weights[..]);
        for run in self.inputs(own, references, at) {
            sum += dot(weights, run);
            weights = &weights[run.len()..];
        }
        clamp(sum >> self.precision)
    }
}
