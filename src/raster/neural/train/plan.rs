//! How large a network a plane gets, and how long it is trained. Weights must pay for their bytes,
//! and training must cost little beside coding, so both grow with the plane.

use super::BATCH;
use crate::Level;
use crate::raster::Plane;
use crate::raster::neural::inputs::SUMMARIES;
use crate::raster::neural::{Axis, Shape};

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub shape: Shape,
    pub steps: usize,
    /// How far a step moves a unit of the first layer at most.
    pub rate: f32,
    /// How fast hidden weights shrink, which makes them cheaper to store.
    pub decay: f32,
    /// Bits of fraction in the hidden layers' weights; the output layer has more.
    pub precision: u8,
    /// What the means start out as: a weight for each of the first inputs.
    pub first_guess: Vec<f32>,
}

/// The causal neighbours, hidden layers, components and precision for a plane. Hidden layers fill whole
/// strips, since the units that pad a strip would learn and then not be stored.
fn size(plane: &Plane, level: Level) -> (usize, [usize; 2], usize, u8) {
    match (level, plane.samples.len()) {
        (_, ..8_000) => (10, [8, 8], 1, 3),
        (_, ..30_000) => (10, [8, 8], 2, 4),
        (Level::Best, ..150_000) => (18, [16, 8], 2, 5),
        (Level::Best, ..700_000) => (18, [32, 16], 3, 6),
        (Level::Best, _) => (26, [40, 24], 3, 6),
        (_, ..150_000) => (18, [16, 8], 2, 4),
        _ => (18, [16, 8], 1, 6),
    }
}

impl Plan {
    /// How many causal neighbours suit a plane.
    pub fn taps(plane: &Plane, level: Level) -> usize {
        size(plane, level).0
    }

    /// For a network whose first `inputs` are the summaries and then `taps` causal neighbours.
    pub fn new(axis: &Axis, plane: &Plane, level: Level, inputs: usize, taps: usize) -> Self {
        let ((_, hidden, components, precision), samples) = (size(plane, level), plane.samples.len());
        let steps = (samples.isqrt() * 3).min(4 * samples / BATCH + 1).min(4000);
        let (steps, rate) = if level == Level::Best { (5 * steps, 0.012) } else { (steps, 0.022) };
        let first_guess = axis.first_guess.iter().copied().take(SUMMARIES + taps).collect();
        Self { shape: Shape { inputs, hidden, components }, steps, rate, decay: 0.02, precision, first_guess }
    }

    /// For a network that serves every rung of a progressive stream. One bit teaches it less than a
    /// whole sample would, so it takes many more steps, and smaller ones.
    pub fn for_rungs(axis: &Axis, plane: &Plane, level: Level, inputs: usize, taps: usize) -> Self {
        let (plan, samples) = (Self::new(axis, plane, Level::Best, inputs, taps), plane.samples.len());
        let usual = (samples.isqrt() * 120).min(24 * samples / BATCH + 1).min(70_000);
        let steps = match level {
            Level::Fast => usual.div_ceil(10),
            Level::Default => usual,
            Level::Best => 2 * usual,
        };
        let rate = (1.0 / (steps as f32).sqrt()).min(0.012);
        let precision = if samples < 700_000 { plan.precision.min(5) } else { plan.precision };
        let shape = Shape { components: plan.shape.components.min(2), ..plan.shape };
        Self { shape, steps, rate, decay: 0.01, precision, ..plan }
    }
}
