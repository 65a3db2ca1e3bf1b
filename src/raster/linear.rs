//! A linear predictor fitted to a plane by weighted least squares.

use super::Plane;
use super::survey::{Outside, Survey};
use super::wavefront::CAUSAL;

/// How many of the nearest causal neighbours are used.
pub(crate) const TAPS: usize = 12;

/// A sample, and its causal neighbours, on any scale.
#[derive(Clone, Copy)]
pub(crate) struct Example {
    pub value: f32,
    pub neighbours: [f32; TAPS],
}

impl Example {
    /// Up to `most` examples from a plane, fewer from a small one, as ranks.
    pub fn draw(plane: &Plane, ranks: &[u16], most: usize) -> Vec<Self> {
        let count = (plane.samples.len() / 128).max(most / 4).min(most).min(plane.samples.len());
        let (mut survey, mut rows, mut examples) = (Survey::of(plane), [[0; _]; TAPS], Vec::new());
        while examples.len() < count {
            survey.draw();
            survey.read(plane, (&CAUSAL, Outside::Past), &mut rows, |_, sample| {
                ranks[usize::from(sample)].into()
            });
            examples.extend(survey.samples(plane).into_iter().enumerate().map(|(lane, sample)| Self {
                value: ranks[usize::from(sample)].into(),
                neighbours: std::array::from_fn(|tap| rows[tap][lane] as f32),
            }));
        }
        examples
    }

    /// The same example on another scale.
    pub fn map(&self, scale: impl Fn(f32) -> f32) -> Self {
        Self { value: scale(self.value), neighbours: self.neighbours.map(scale) }
    }

    pub fn residual(&self, weights: &[f32; TAPS]) -> f32 {
        self.value - self.neighbours.iter().zip(weights).map(|(value, weight)| value * weight).sum::<f32>()
    }

    /// How much the nearest neighbours differ from one another.
    pub fn activity(&self) -> f32 {
        let [w, n, nw, ne, ww, nn, ..] = self.neighbours;
        ((w - nw).abs() + (n - nw).abs() + (n - ne).abs() + (w - ww).abs() + (n - nn).abs()) / 5.0
    }
}

/// Weights for the neighbours, which add up to one. Each example counts in units of its own
/// activity, or the few bright edges would decide everything. `grain` is the step between values.
pub(crate) fn fit(examples: &[Example], grain: f32) -> [f32; TAPS] {
    // Everything is measured from W, whose own column is free to hold the target.
    let mut products = [[0.0_f32; TAPS]; TAPS];
    for example in examples {
        let west = example.neighbours[0];
        let surprise = (example.value - (west + example.neighbours[1]) / 2.0).abs();
        let unit = 1.0 / (example.activity() + surprise / 4.0 + grain);
        let mut terms = example.neighbours.map(|value| (value - west) * unit);
        terms[0] = (example.value - west) * unit;
        for (row, term) in products.iter_mut().zip(terms) {
            row.iter_mut().zip(terms).for_each(|(sum, other)| *sum += term * other);
        }
    }
    let mut weights = solve(products.map(|row| row.map(f64::from)));
    weights[0] = 1.0 - weights[1..].iter().sum::<f32>();
    weights
}

/// Gauss-Jordan elimination of all rows but the first, with the right-hand side in column 0.
fn solve(mut system: [[f64; TAPS]; TAPS]) -> [f32; TAPS] {
    (1..TAPS).for_each(|tap| system[tap][tap] = system[tap][tap] * 1.0001 + 1.0);
    for pivot in 1..TAPS {
        let unit = system[pivot].map(|value| value / system[pivot][pivot]);
        for row in &mut system {
            let factor = row[pivot];
            row.iter_mut().zip(unit).for_each(|(value, unit)| *value -= factor * unit);
        }
        system[pivot] = unit;
    }
    system.map(|row| (row[0] as f32).clamp(-4.0, 4.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_of_row_and_column_effects_is_predicted_exactly() {
        let effect = |at: usize| (at * at * 7919 % 1000) as u16;
        let plane = Plane::new(300, 300, (0..90_000).map(|at| effect(at % 300) + effect(at / 300)).collect());
        let examples = Example::draw(&plane, &(0..=u16::MAX).collect::<Vec<_>>(), 2000);
        let weights = fit(&examples, 1.0);
        let close = examples.iter().filter(|example| example.residual(&weights).abs() < 30.0).count();
        assert!(close * 10 > examples.len() * 9, "{close} of {}", examples.len());
    }
}
