//! The code length of a batch under the mixtures that the network gave, and its gradient.
//!
//! This is `mixture.rs` again in floats, one loop over the batch at a time so that it vectorises.

use super::BATCH;
use super::matrix::Matrix;
use crate::raster::neural::MOST_COMPONENTS;
use crate::raster::neural::bell::FREEDOM;
use crate::raster::neural::mixture::{NARROWEST, WIDEST};

pub type Column = [f32; BATCH];

/// The chance that any interval has, however far out. It also hides the rounding in the tails.
const FLOOR: f32 = 2e-6;

/// No one example pulls on an output harder than this.
const STRONGEST_PULL: f32 = 16.0;

/// What each example's forecast is judged on. Edges are measured from the frame's centre.
pub struct Targets {
    pub spread: Column,
    /// The edges of the interval that the sample lies in.
    pub found: [Column; 2],
    /// The edges of the wider interval that it was known to lie in, if any.
    pub known: Option<[Column; 2]>,
}

/// Evaluates an expression for every example of the batch.
macro_rules! column {
    (|$at:ident| $value:expr) => {{
        let mut column = [0.0; BATCH];
        for ($at, result) in column.iter_mut().enumerate() {
            *result = $value;
        }
        column
    }};
}

/// The mass of the bell below a distance, less a half, and its density there.
#[inline(always)]
fn bell(distance: f32) -> (f32, f32) {
    let root = 1.0 / (FREEDOM as f32 + distance * distance).sqrt();
    let base = FREEDOM as f32 * root * root;
    let (mut series, mut term) = (0.0, 0.5);
    for power in 1..=FREEDOM / 2 {
        series += term;
        term *= base * ((2 * power - 1) as f32 / (2 * power) as f32);
    }
    (distance * root * series, term * root * FREEDOM as f32)
}

#[inline(always)]
pub fn limit(value: f32, least: f32, most: f32) -> f32 {
    let value = if value > least { value } else { least };
    if value < most { value } else { most }
}

/// The mixtures of a batch.
struct Forecasts {
    count: usize,
    means: [Column; MOST_COMPONENTS],
    reciprocals: [Column; MOST_COMPONENTS],
    shares: [Column; MOST_COMPONENTS],
    /// The part that each component takes of the shares left to it, and the slope of that part.
    parts: [(Column, Column); MOST_COMPONENTS],
}

/// Replaces a batch's outputs, one to a row, by the gradient of its code length.
#[inline(always)]
pub fn differentiate(outputs: &mut Matrix, components: usize, targets: &Targets) {
    let forecasts = Forecasts::new(outputs.values.as_chunks().0, components, &targets.spread);
    outputs.values.fill(0.0);
    let (gradient, _) = outputs.values.as_chunks_mut();
    let chance = forecasts.pull(&targets.found, &targets.spread, 1.0, gradient);
    if let Some(known) = &targets.known {
        forecasts.pull(known, &targets.spread, -2.0, gradient);
    }
    // A sample far out in a tail gives no gradient, so it widens the last component outright.
    let widest = &mut gradient[2 * components - 1];
    *widest = column!(|at| widest[at] - FLOOR / chance[at]);
    for value in &mut outputs.values {
        *value = limit(*value, -STRONGEST_PULL, STRONGEST_PULL);
    }
}

impl Forecasts {
    #[inline(always)]
    fn new(outputs: &[Column], count: usize, spread: &Column) -> Self {
        let (ones, mut left) = ([[1.0; BATCH]; MOST_COMPONENTS], [1.0; BATCH]);
        let mut forecasts =
            Self { count, means: ones, reciprocals: ones, shares: ones, parts: [(left, left); _] };
        for number in 0..count {
            forecasts.means[number] = column!(|at| outputs[2 * number][at] * spread[at]);
            forecasts.reciprocals[number] = column!(|at| {
                // Adding to a float's bits multiplies it by the same piecewise linear power of two.
                let octaves = limit(outputs[2 * number + 1][at], -30.0, 30.0) + 384.0;
                let power = octaves.to_bits().wrapping_sub(384f32.to_bits()) << 8;
                let scale = f32::from_bits(spread[at].to_bits().wrapping_add(power));
                1.0 / limit(scale, (1 << NARROWEST) as f32, (1 << WIDEST) as f32)
            });
            let (part, slope) = &mut forecasts.parts[number];
            if number + 1 < count {
                for at in 0..BATCH {
                    let (mass, density) = bell(outputs[2 * count + number][at] / 2.0);
                    (part[at], slope[at]) = (0.5 + 0.998 * mass, density / 2.0);
                }
            }
            forecasts.shares[number] = column!(|at| left[at] * part[at]);
            left = column!(|at| left[at] * (1.0 - part[at]));
        }
        forecasts
    }

    /// Adds the gradient of the code length of an interval, and returns its chance. A negative
    /// `floors` subtracts it instead; its size is how many floors the interval has.
    #[inline(always)]
    fn pull(&self, edges: &[Column; 2], spread: &Column, floors: f32, gradient: &mut [Column]) -> Column {
        let zeros = [[0.0; BATCH]; MOST_COMPONENTS];
        let (mut masses, mut by_mean, mut by_scale) = (zeros, zeros, zeros);
        let mut chance = [FLOOR * floors.abs(); BATCH];
        for number in 0..self.count {
            for at in 0..BATCH {
                let (mean, reciprocal) = (self.means[number][at], self.reciprocals[number][at]);
                let [low, high] = [(edges[0][at] - mean) * reciprocal, (edges[1][at] - mean) * reciprocal];
                let ((below, low_density), (up_to, high_density)) = (bell(low), bell(high));
                masses[number][at] = limit(up_to - below, 0.0, 1.0);
                by_mean[number][at] = (low_density - high_density) * reciprocal * spread[at];
                by_scale[number][at] = (low_density * low - high_density * high) * std::f32::consts::LN_2;
                chance[at] += self.shares[number][at] * masses[number][at];
            }
        }
        let weight = column!(|at| -floors.signum() / chance[at]);
        let mut later = [0.0; BATCH];
        for number in (0..self.count).rev() {
            let pull = column!(|at| weight[at] * self.shares[number][at]);
            gradient[2 * number] = column!(|at| gradient[2 * number][at] + pull[at] * by_mean[number][at]);
            gradient[2 * number + 1] =
                column!(|at| gradient[2 * number + 1][at] + pull[at] * by_scale[number][at]);
            let (part, slope) = &self.parts[number];
            if number + 1 < self.count {
                let row = &mut gradient[2 * self.count + number];
                *row = column!(
                    |at| row[at] + pull[at] / part[at] * slope[at] * (masses[number][at] - later[at])
                );
            }
            later = column!(|at| part[at] * masses[number][at] + (1.0 - part[at]) * later[at]);
        }
        chance
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_the_slope_of_the_code_length() {
        let (spread, found) = ([4096.0; BATCH], [[500.0; BATCH], [1500.0; BATCH]]);
        let outputs = [0.2, -0.5, -0.3, 0.5, 0.9, -1.5, 0.4, -0.7].map(|output| [output; BATCH]);
        let length = |outputs: [Column; 8]| {
            -Forecasts::new(&outputs, 3, &spread).pull(&found, &spread, 1.0, &mut [[0.0; BATCH]; 8])[0].ln()
        };
        let mut gradient = Matrix { rows: 8, columns: BATCH, values: outputs.concat() };
        differentiate(&mut gradient, 3, &Targets { spread, found, known: None });
        for output in 0..8 {
            let mut moved = outputs;
            moved[output][0] += 0.01;
            let slope = (length(moved) - length(outputs)) / 0.01;
            assert!((slope - gradient.row(output)[0]).abs() < 0.02, "output {output}: {slope}");
        }
    }
}
