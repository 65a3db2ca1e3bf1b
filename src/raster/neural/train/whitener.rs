//! The inverse covariance of a layer's inputs. Neighbouring samples are much alike, so plain gradient
//! descent crawls; a gradient multiplied by this does not (Benzing, *Gradient descent on neurons*, 2022).

use super::matrix::Matrix;
use crate::simd::Floats;

/// How much of the covariance each batch that is looked at renews.
const RENEWAL: f32 = 0.06;

pub struct Whitener {
    pub inverse: Matrix,
    covariance: Matrix,
    batches: f32,
    damping: f32,
}

impl Whitener {
    pub fn new(inputs: usize, damping: f32) -> Self {
        Self {
            inverse: Matrix::new(inputs, inputs),
            covariance: Matrix::new(inputs, inputs),
            batches: 0.0,
            damping,
        }
    }

    /// Takes in a batch of inputs, one example to a row.
    #[inline(always)]
    pub fn observe<F: Floats>(&mut self, batch: &Matrix) {
        self.batches += 1.0;
        let renewal = RENEWAL.max(1.0 / self.batches);
        self.inverse.set_transposed_product::<F>(batch, batch);
        for (old, new) in self.covariance.strips.iter_mut().zip(&self.inverse.strips) {
            *old = (F::load(old) * (1.0 - renewal) + F::load(new) * (renewal / batch.rows as f32) + 1e-12)
                .strip();
        }
        self.inverse.strips.copy_from_slice(&self.covariance.strips);
        // Few examples say little about the directions in which inputs hardly vary.
        self.inverse.invert::<F>(self.damping * (1.0 + 16.0 / self.batches));
    }
}
