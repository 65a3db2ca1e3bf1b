//! A matrix of weights that learns (Kingma and Ba, *Adam: a method for stochastic optimization*, 2015).

use super::matrix::Matrix;

/// How much of the running means of the gradient, and of its square, each step renews.
const MOMENTUM_RATE: f32 = 0.1;
const POWER_RATE: f32 = 0.005;

/// Keeps the running means of a dead unit out of the slow subnormal floats.
const TINY: f32 = 1e-12;

/// One row for each input, and one column for each unit.
pub struct Weights {
    pub values: Matrix,
    pub gradient: Matrix,
    momentum: Vec<f32>,
    power: Vec<f32>,
    /// What `power` would be if every squared gradient had been one.
    filled: f32,
}

impl Weights {
    /// Weights drawn evenly from a range in which `gain` one keeps the size of rectified values.
    pub fn new(inputs: usize, units: usize, gain: f32, random: &mut fastrand::Rng) -> Self {
        let zeros = Matrix::new(inputs, units);
        let (mut values, reach) = (zeros.clone(), gain * (6.0 / inputs as f32).sqrt());
        for input in 0..inputs {
            values.row_mut(input)[..units].fill_with(|| (2.0 * random.f32() - 1.0) * reach);
        }
        Self {
            values,
            momentum: zeros.values.clone(),
            power: zeros.values.clone(),
            gradient: zeros,
            filled: 0.0,
        }
    }

    /// Takes a step against the gradient, and shrinks every weight by `rate * decay`.
    #[inline(always)]
    pub fn step(&mut self, rate: f32, decay: f32) {
        self.filled += (1.0 - self.filled) * POWER_RATE;
        let (kept, rate) = (1.0 - rate * decay, rate * self.filled.sqrt());
        let means = self.momentum.iter_mut().zip(&mut self.power);
        for ((value, gradient), (momentum, power)) in
            self.values.values.iter_mut().zip(&self.gradient.values).zip(means)
        {
            *momentum += (gradient + TINY - *momentum) * MOMENTUM_RATE;
            *power += (gradient * gradient + TINY - *power) * POWER_RATE;
            *value = *value * kept - rate * *momentum / power.sqrt();
        }
    }

    /// Rounds every weight to what can be stored with this many bits of fraction.
    pub fn round(&mut self, precision: u8) {
        let one = f32::from(1_u16 << precision);
        self.values
            .values
            .iter_mut()
            .for_each(|value| *value = f32::from((*value * one).round() as i16) / one);
    }

    /// The first `inputs` weights of a unit, as they are stored.
    pub fn stored(&self, unit: usize, inputs: usize, precision: u8) -> impl Iterator<Item = i16> {
        let one = f32::from(1_u16 << precision);
        (0..inputs).map(move |input| (self.values.row(input)[unit] * one).round() as i16)
    }
}
