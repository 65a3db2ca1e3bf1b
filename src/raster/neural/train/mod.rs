//! Fits a network to a plane by gradient descent, in floats. Only an encoder does this.

mod learner;
mod loss;
mod matrix;
mod plan;
mod weights;
mod whitener;

use super::Network;
use super::inputs::{FRACTION_BITS, Frame};
use crate::simd::{Kernel, LANES, Lanes, dispatch};
use learner::{Learner, Lesson};
use loss::{Column, Targets};
use matrix::Matrix;
pub(crate) use plan::Plan;

/// Examples a step.
const BATCH: usize = 4 * LANES;

/// A source of examples.
pub(crate) trait Course {
    /// Draws an example for each lane, and writes their inputs as pairs.
    fn draw<V: Lanes>(&mut self, inputs: &mut [V]) -> Examples<V>;
}

/// What the forecasts for some inputs are judged on.
pub(crate) struct Examples<V> {
    pub frame: Frame<V>,
    /// The edges of the interval that each sample lies in.
    pub found: [V; 2],
    /// The edges of the wider interval that it was known to lie in, if any.
    pub known: Option<[V; 2]>,
}

pub(crate) fn fit(plan: &Plan, course: impl Course) -> Network {
    dispatch(Fit { plan, course })
}

struct Fit<'a, C> {
    plan: &'a Plan,
    course: C,
}

impl<C: Course> Kernel for Fit<'_, C> {
    type Output = Network;

    #[inline(always)]
    fn run<V: Lanes>(mut self) -> Network {
        let mut learner = Learner::new(self.plan);
        let mut pairs = vec![V::from(0); self.plan.shape.inputs / 2];
        let mut inputs = Matrix::new(self.plan.shape.inputs, BATCH);
        let mut targets = Targets::default();
        for step in 0..self.plan.steps {
            for part in 0..BATCH / LANES {
                let examples = self.course.draw(&mut pairs);
                let (columns, unit) = (inputs.strips.as_chunks_mut().0, 1.0 / (1 << FRACTION_BITS) as f32);
                for (number, &pair) in pairs.iter().enumerate() {
                    put(&mut columns[2 * number], part, pair << 16 >> 16, unit);
                    put(&mut columns[2 * number + 1], part, pair >> 16, unit);
                }
                put_targets(&mut targets, part, &examples);
            }
            dispatch(Lesson { learner: &mut learner, step, inputs: &inputs, targets: &targets });
        }
        learner.finish()
    }
}

#[inline(always)]
fn put_targets<V: Lanes>(targets: &mut Targets, part: usize, examples: &Examples<V>) {
    let Frame { centre, spread, .. } = examples.frame;
    put(&mut targets.spread, part, ((spread & 255) | 256) << ((spread >> 8) - 8), 1.0);
    for end in 0..2 {
        put(&mut targets.found[end], part, examples.found[end] - centre, 1.0);
        if let Some(known) = &examples.known {
            put(&mut targets.known.get_or_insert_default()[end], part, known[end] - centre, 1.0);
        }
    }
}

#[inline(always)]
fn put<V: Lanes>(column: &mut Column, part: usize, values: V, unit: f32) {
    for (float, value) in
        column.as_flattened_mut().as_chunks_mut::<LANES>().0[part].iter_mut().zip(values.row())
    {
        *float = value as f32 * unit;
    }
}
