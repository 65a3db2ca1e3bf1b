//! The code length of a batch under the mixtures that the network gave, and its gradient.
//! This is `mixture.rs` again, in floats.

use super::BATCH;
use super::matrix::Matrix;
use crate::raster::neural::MOST_COMPONENTS;
use crate::raster::neural::bell::FREEDOM;
use crate::raster::neural::mixture::{NARROWEST, WIDEST};
use crate::simd::{Floats, STRIP, Strip};

/// A number for each example of a batch.
pub type Column = [Strip; BATCH / STRIP];

/// The chance that any interval has, however far out. It also hides the rounding in the tails.
const FLOOR: f32 = 2e-6;

/// The floor of an interval that a sample is known to lie in. Given that interval, a forecast may drift
/// far from it at no cost, until the integer curves, which end, can no longer tell its halves apart.
/// A floor well above [`FLOOR`] makes such drift cost something first.
const KNOWN_FLOOR: f32 = 30.0 * FLOOR;

/// No one example pulls on an output harder than this.
const STRONGEST_PULL: f32 = 16.0;

/// What each example's forecast is judged on. Edges are measured from the frame's centre.
#[derive(Default)]
pub struct Targets {
    pub spread: Column,
    /// The edges of the interval that the sample lies in.
    pub found: [Column; 2],
    /// The edges of the wider interval that it was known to lie in, if any.
    pub known: Option<[Column; 2]>,
}

/// A strip of examples' outputs, or the gradients for them.
type Outputs<F> = [F; STRIP];

/// Replaces a batch's outputs, one to a row, by the gradient of its code length.
#[inline(always)]
pub fn differentiate<F: Floats>(batch: &mut Matrix, components: usize, targets: &Targets) {
    let (rows, _) = batch.strips.as_chunks_mut::<{ BATCH / STRIP }>();
    for strip in 0..BATCH / STRIP {
        let (mut outputs, mut gradient) = ([F::from(0.0); STRIP], [F::from(0.0); STRIP]);
        for (output, row) in outputs.iter_mut().zip(&*rows) {
            *output = F::load(&row[strip]);
        }
        let forecast = Forecast::new(&outputs, components, &targets.spread[strip]);
        let [low, high] = &targets.found;
        let chance = forecast.pull([&low[strip], &high[strip]], FLOOR, 1.0, &mut gradient);
        if let Some([low, high]) = &targets.known {
            forecast.pull([&low[strip], &high[strip]], KNOWN_FLOOR, -1.0, &mut gradient);
        }
        // A sample far out in a tail gives no gradient, so it widens the last component outright.
        gradient[2 * components - 1] = gradient[2 * components - 1] - F::from(FLOOR) / chance;
        for (pull, row) in gradient.into_iter().zip(&mut *rows) {
            row[strip] = pull.clamp(-STRONGEST_PULL, STRONGEST_PULL).strip();
        }
    }
}

/// The mass of the bell below a distance, less a half, and its density there.
#[inline(always)]
fn bell<F: Floats>(distance: F) -> (F, F) {
    let distance = distance.clamp(-30.0, 30.0);
    let root = F::from(1.0) / (distance * distance + FREEDOM as f32).sqrt();
    let base = root * root * FREEDOM as f32;
    let (mut series, mut power, mut coefficient) = (F::from(0.0), F::from(1.0), 0.5);
    for term in 1..=FREEDOM / 2 {
        (series, power) = (series + power * coefficient, power * base);
        coefficient *= (2 * term - 1) as f32 / (2 * term) as f32;
    }
    (distance * root * series, power * root * (coefficient * FREEDOM as f32))
}

#[derive(Clone, Copy)]
struct Component<F> {
    mean: F,
    reciprocal: F,
    /// The shares that the components before it left, the part of them that it takes, and its slope.
    left: F,
    part: F,
    slope: F,
}

struct Forecast<F> {
    components: [Component<F>; MOST_COMPONENTS],
    count: usize,
    spread: F,
}

impl<F: Floats> Forecast<F> {
    #[inline(always)]
    fn new(outputs: &Outputs<F>, count: usize, spread: &Strip) -> Self {
        let one = F::from(1.0);
        let mut components = [Component { mean: one, reciprocal: one, left: one, part: one, slope: one }; _];
        let mut left = one;
        for (number, component) in components[..count].iter_mut().enumerate() {
            // Adding to a float's bits multiplies it by the same piecewise linear power of two.
            let mut scale = (outputs[2 * number + 1].clamp(-30.0, 30.0) + 384.0).strip();
            for (scale, spread) in scale.iter_mut().zip(spread) {
                let power = scale.to_bits().wrapping_sub(384f32.to_bits()) << 8;
                *scale = f32::from_bits(spread.to_bits().wrapping_add(power));
            }
            component.reciprocal = one / F::load(&scale).clamp((1 << NARROWEST) as f32, (1 << WIDEST) as f32);
            (component.mean, component.left) = (outputs[2 * number] * F::load(spread), left);
            if number + 1 < count {
                let (mass, density) = bell(outputs[2 * count + number] * 0.5);
                (component.part, component.slope) = (mass * 0.998 + 0.5, density * 0.5);
                left = left * (one - component.part);
            }
        }
        Self { components, count, spread: F::load(spread) }
    }

    /// Adds `weight` times the gradient of the code length of an interval, and returns its chance.
    #[inline(always)]
    fn pull(&self, [low, high]: [&Strip; 2], floor: f32, weight: f32, gradient: &mut Outputs<F>) -> F {
        let mut slopes = [F::from(0.0); STRIP];
        let mut chance = F::from(0.0);
        for (number, component) in self.components[..self.count].iter().enumerate().rev() {
            let Component { mean, reciprocal, left, part, slope } = *component;
            let (low, high) = ((F::load(low) - mean) * reciprocal, (F::load(high) - mean) * reciprocal);
            let ((below, low_density), (up_to, high_density)) = (bell(low), bell(high));
            let gain = (up_to - below).clamp(0.0, 1.0) - chance;
            slopes[2 * number] = (low_density - high_density) * reciprocal * self.spread * (left * part);
            let stretch = low_density * low.clamp(-30.0, 30.0) - high_density * high.clamp(-30.0, 30.0);
            slopes[2 * number + 1] = stretch * std::f32::consts::LN_2 * (left * part);
            if number + 1 < self.count {
                slopes[2 * self.count + number] = gain * left * slope;
            }
            chance = chance + gain * part;
        }
        let chance = chance + floor;
        let weight = F::from(weight) / chance;
        for (pull, slope) in gradient.iter_mut().zip(slopes) {
            *pull = *pull - slope * weight;
        }
        chance
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Kernel, Lanes, dispatch};

    /// The code length of an interval under these outputs, and its gradient.
    struct Length([f32; 8]);

    impl Kernel for Length {
        type Output = (f32, [f32; 8]);

        fn run<V: Lanes>(self) -> Self::Output {
            let mut gradient = [V::Floats::from(0.0); 8];
            let forecast = Forecast::new(&self.0.map(V::Floats::from), 3, &[4096.0; 8]);
            let chance = forecast.pull([&[500.0; 8], &[1500.0; 8]], FLOOR, 1.0, &mut gradient);
            (-chance.strip()[0].ln(), gradient.map(|pull| pull.strip()[0]))
        }
    }

    #[test]
    fn the_gradient_is_the_slope_of_the_code_length() {
        let outputs = [0.2, -0.5, -0.3, 0.5, 0.9, -1.5, 0.4, -0.7];
        let (length, gradient) = dispatch(Length(outputs));
        for output in 0..8 {
            let mut moved = outputs;
            moved[output] += 0.01;
            let slope = (dispatch(Length(moved)).0 - length) / 0.01;
            assert!((slope - gradient[output]).abs() < 0.03, "output {output}: {slope}");
        }
    }
}
