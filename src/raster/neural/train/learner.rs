//! The network in floats, and one step of backpropagation.

use super::adam::Weights;
use super::loss::{self, Targets};
use super::matrix::Matrix;
use super::{BATCH, Plan};
use crate::raster::knob;
use crate::raster::neural::Network;
use crate::raster::neural::network::Layer;

/// The share of the steps over which the rate rises; it then falls to nothing.
const WARM_UP: f32 = 0.03;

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
    rate: f32,
    decay: f32,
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
        let gain = knob("GAIN", 0.5);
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
            rate: knob("RATE", 0.008),
            decay: knob("DECAY", 0.01),
        }
    }

    /// Learns from a batch, whose inputs are one to a row.
    #[inline(always)]
    pub fn learn(&mut self, step: usize, inputs: &Matrix, targets: &Targets) {
        self.forward(inputs);
        loss::differentiate(&mut self.outputs, self.plan.shape.components, targets);
        let done = (step + 1) as f32 / self.plan.steps as f32;
        let rate = self.rate * (done / WARM_UP).min(1.0 - done);
        let rounded_at = ROUNDING.map(|share| (share * self.plan.steps as f32) as usize);
        self.backward(inputs, rounded_at.map(|at| step < at));
        for (weights, at) in self.hidden.iter_mut().zip(rounded_at) {
            if step < at {
                weights.step(rate, self.decay);
            } else if step == at {
                weights.round(self.plan.precision);
            }
        }
        self.last.step(rate, 0.0);
        self.skip.step(rate, 0.0);
    }

    #[inline(always)]
    fn forward(&mut self, inputs: &Matrix) {
        let ([first, second, outputs], direct) = (&mut self.values, &mut self.gradients[2]);
        first.set_transposed_product(inputs, &self.hidden[0].values);
        rectify(first);
        second.set_product(first, &self.hidden[1].values);
        rectify(second);
        outputs.set_product(second, &self.last.values);
        direct.set_transposed_product(inputs, &self.skip.values);
        for (output, direct) in outputs.values.iter_mut().zip(&direct.values) {
            *output += direct;
        }
        self.outputs.set_transposed(outputs);
    }

    /// Finds the gradients of the output layer, and of the hidden layers that still learn.
    #[inline(always)]
    fn backward(&mut self, inputs: &Matrix, learns: [bool; 2]) {
        let [first, second, outputs] = &mut self.gradients;
        outputs.set_transposed(&self.outputs);
        self.skip.gradient.set_product(inputs, outputs);
        self.last.gradient.set_transposed_product(&self.values[1], outputs);
        if learns[1] {
            self.back[1].set_transposed(&self.last.values);
            second.set_product(outputs, &self.back[1]);
            pass_where_active(second, &self.values[1]);
            self.hidden[1].gradient.set_transposed_product(&self.values[0], second);
        }
        if learns[0] {
            self.back[0].set_transposed(&self.hidden[1].values);
            first.set_product(second, &self.back[0]);
            pass_where_active(first, &self.values[0]);
            self.hidden[0].gradient.set_product(inputs, first);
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
fn rectify(values: &mut Matrix) {
    for value in &mut values.values {
        *value = loss::limit(*value, 0.0, 32.0);
    }
}

#[inline(always)]
fn pass_where_active(gradients: &mut Matrix, values: &Matrix) {
    for (gradient, &value) in gradients.values.iter_mut().zip(&values.values) {
        *gradient = if value > 0.0 { *gradient } else { 0.0 };
    }
}
