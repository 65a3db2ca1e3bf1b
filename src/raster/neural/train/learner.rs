//! The network in floats, and one step of backpropagation.

use super::loss::{self, Targets};
use super::matrix::Matrix;
use super::weights::Weights;
use super::whitener::Whitener;
use super::{BATCH, Plan};
use crate::raster::neural::Network;
use crate::raster::neural::network::Layer;
use crate::simd::{Floats, Kernel, Lanes};

/// The share of the steps over which the rate rises; it then falls to nothing.
const WARM_UP: f32 = 0.03;

/// Each layer's share of the rate.
const RATES: [f32; 3] = [1.0, 0.7, 0.3];

/// The whiteners look at one batch in this many, and at the first few.
const OBSERVING: usize = 16;

/// After these shares of the steps each hidden layer is rounded and left alone, so that the layers
/// after it make up for the rounding.
const ROUNDING: [f32; 2] = [0.86, 0.92];

/// How many more bits of fraction the output layer has than the hidden ones.
const OUTPUT_PRECISION: u8 = 2;

pub struct Learner<'a> {
    plan: &'a Plan,
    hidden: [Weights; 2],
    /// The output layer's weights for the second hidden layer, and for the inputs.
    last: Weights,
    skip: Weights,
    /// Each layer's values, one example to a row, and then the gradients for them.
    values: [Matrix; 3],
    gradients: [Matrix; 3],
    /// Room for the transposes of the outputs, and of the weights that the gradient goes back through.
    outputs: Matrix,
    back: [Matrix; 2],
    /// For the inputs and the two hidden layers.
    whiteners: [Whitener; 3],
    /// Room for the transpose of the inputs.
    examples: Matrix,
}

/// Learns from a batch, whose inputs are one to a row.
pub struct Lesson<'a, 'b> {
    pub learner: &'a mut Learner<'b>,
    pub step: usize,
    pub inputs: &'a Matrix,
    pub targets: &'a Targets,
}

impl Kernel for Lesson<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        self.learner.learn::<V::Floats>(self.step, self.inputs, self.targets);
    }
}

impl<'a> Learner<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let (shape, random) = (plan.shape, &mut fastrand::Rng::with_seed(1));
        let ([first, second], outputs) = (shape.hidden, shape.outputs());
        let mut skip = Weights::new(shape.inputs, outputs, 0.0, random);
        for component in 0..shape.components {
            for (input, &weight) in plan.first_guess.iter().enumerate() {
                skip.values.row_mut(input)[2 * component] = weight;
            }
            // The first input is always one. Each component starts an octave wider than the last.
            skip.values.row_mut(0)[2 * component + 1] = component as f32 - 1.5;
        }
        let values = [first, second, outputs].map(|units| Matrix::new(BATCH, units));
        let gain = 0.35;
        Self {
            plan,
            hidden: [
                Weights::new(shape.inputs, first, gain, random),
                Weights::new(first, second, gain, random),
            ],
            last: Weights::new(second, outputs, 0.1, random),
            skip,
            gradients: values.clone(),
            values,
            outputs: Matrix::new(outputs, BATCH),
            back: [Matrix::new(second, first), Matrix::new(outputs, second)],
            whiteners: [(shape.inputs, 0.002), (first, 0.03), (second, 0.03)]
                .map(|(inputs, damping)| Whitener::new(inputs, damping)),
            examples: Matrix::new(BATCH, shape.inputs),
        }
    }

    #[inline(always)]
    fn learn<F: Floats>(&mut self, step: usize, inputs: &Matrix, targets: &Targets) {
        self.forward::<F>(inputs);
        let done = (step + 1) as f32 / self.plan.steps as f32;
        loss::differentiate::<F>(&mut self.outputs, self.plan.shape.components, targets);
        let rate = self.plan.rate * (done / WARM_UP).min(1.0 - done);
        let rounded_at = ROUNDING.map(|share| (share * self.plan.steps as f32) as usize);
        self.backward::<F>(inputs, rounded_at.map(|at| step < at));
        if step < OBSERVING / 2 || step.is_multiple_of(OBSERVING) {
            self.examples.set_transposed(inputs);
            for (whitener, batch) in
                self.whiteners.iter_mut().zip([&self.examples, &self.values[0], &self.values[1]])
            {
                whitener.observe::<F>(batch);
            }
        }
        for (((weights, whitener), at), share) in
            self.hidden.iter_mut().zip(&self.whiteners).zip(rounded_at).zip(RATES)
        {
            if step < at {
                weights.step::<F>(whitener, rate * share, self.plan.decay);
            } else if step == at {
                weights.round(self.plan.precision);
            }
        }
        self.last.step::<F>(&self.whiteners[2], rate * RATES[2], 0.0);
        self.skip.step::<F>(&self.whiteners[0], rate * RATES[2], 0.0);
    }

    #[inline(always)]
    fn forward<F: Floats>(&mut self, inputs: &Matrix) {
        let ([first, second, outputs], direct) = (&mut self.values, &mut self.gradients[2]);
        first.set_transposed_product::<F>(inputs, &self.hidden[0].values);
        rectify::<F>(first);
        second.set_product::<F>(first, &self.hidden[1].values);
        rectify::<F>(second);
        outputs.set_product::<F>(second, &self.last.values);
        direct.set_transposed_product::<F>(inputs, &self.skip.values);
        for (output, direct) in outputs.strips.iter_mut().zip(&direct.strips) {
            *output = (F::load(output) + F::load(direct)).strip();
        }
        self.outputs.set_transposed(outputs);
    }

    /// Finds the gradients of the output layer, and of the hidden layers that still learn.
    #[inline(always)]
    fn backward<F: Floats>(&mut self, inputs: &Matrix, learns: [bool; 2]) {
        let [first, second, outputs] = &mut self.gradients;
        outputs.set_transposed(&self.outputs);
        self.skip.gradient.set_product::<F>(inputs, outputs);
        self.last.gradient.set_transposed_product::<F>(&self.values[1], outputs);
        if learns[1] {
            self.back[1].set_transposed(&self.last.values);
            second.set_product::<F>(outputs, &self.back[1]);
            pass_where_active::<F>(second, &self.values[1]);
            self.hidden[1].gradient.set_transposed_product::<F>(&self.values[0], second);
        }
        if learns[0] {
            self.back[0].set_transposed(&self.hidden[1].values);
            first.set_product::<F>(second, &self.back[0]);
            pass_where_active::<F>(first, &self.values[0]);
            self.hidden[0].gradient.set_product::<F>(inputs, first);
        }
    }

    pub fn finish(self) -> Network {
        let (shape, precision) = (self.plan.shape, self.plan.precision);
        let hidden = |layer: usize, inputs| {
            let units =
                (0..shape.hidden[layer]).flat_map(|unit| self.hidden[layer].stored(unit, inputs, precision));
            Layer { precision, weights: units.collect() }
        };
        let precision = precision + OUTPUT_PRECISION;
        let output = |unit| {
            self.skip.stored(unit, shape.inputs, precision).chain(self.last.stored(
                unit,
                shape.hidden[1],
                precision,
            ))
        };
        let last = Layer { precision, weights: (0..shape.outputs()).flat_map(output).collect() };
        Network::new(shape, [hidden(0, shape.inputs), hidden(1, shape.hidden[0]), last])
    }
}

/// Clamps to what a unit can hold in integers.
#[inline(always)]
fn rectify<F: Floats>(values: &mut Matrix) {
    for strip in &mut values.strips {
        *strip = F::load(strip).clamp(0.0, 32.0).strip();
    }
}

#[inline(always)]
fn pass_where_active<F: Floats>(gradients: &mut Matrix, values: &Matrix) {
    for (gradient, value) in gradients.strips.iter_mut().zip(&values.strips) {
        *gradient = F::load(gradient).where_positive(F::load(value)).strip();
    }
}
