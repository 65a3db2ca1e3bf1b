//! The matrix products of training, which add in a fixed order on every vector path.

use crate::simd::{Floats, STRIP, Strip};

/// Both sides are multiples of [`STRIP`].
#[derive(Clone)]
pub struct Matrix {
    pub rows: usize,
    /// Strips in a row.
    pub across: usize,
    pub strips: Vec<Strip>,
}

impl Matrix {
    /// Zeros, in at least this many rows and columns.
    pub fn new(rows: usize, columns: usize) -> Self {
        let (rows, across) = (rows.next_multiple_of(STRIP), columns.div_ceil(STRIP));
        Self { rows, across, strips: vec![[0.0; STRIP]; rows * across] }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f32] {
        self.strips[row * self.across..][..self.across].as_flattened()
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f32] {
        self.strips[row * self.across..][..self.across].as_flattened_mut()
    }

    #[inline(always)]
    pub fn set_transposed(&mut self, other: &Self) {
        for band in 0..other.across {
            for strip in 0..self.across {
                let block: [Strip; STRIP] =
                    std::array::from_fn(|at| other.strips[(strip * STRIP + at) * other.across + band]);
                #[expect(clippy::needless_range_loop, reason = "`row` is the inner index of `block`")]
                for row in 0..STRIP {
                    self.strips[(band * STRIP + row) * self.across + strip] =
                        std::array::from_fn(|at| block[at][row]);
                }
            }
        }
    }

    /// Becomes `left` times `right`.
    #[inline(always)]
    pub fn set_product<F: Floats>(&mut self, left: &Self, right: &Self) {
        for top in (0..self.rows).step_by(STRIP) {
            for strip in 0..right.across {
                let mut sums = [F::from(0.0); STRIP];
                for stretch in 0..left.across {
                    let mut factors = [F::from(0.0); STRIP];
                    for (inner, factor) in factors.iter_mut().enumerate() {
                        *factor = F::load(&right.strips[(stretch * STRIP + inner) * right.across + strip]);
                    }
                    for (row, sum) in sums.iter_mut().enumerate() {
                        *sum = *sum + dot(&factors, &left.strips[(top + row) * left.across + stretch]);
                    }
                }
                self.set_block(top, strip, sums);
            }
        }
    }

    /// Becomes the transpose of `left`, times `right`.
    #[inline(always)]
    pub fn set_transposed_product<F: Floats>(&mut self, left: &Self, right: &Self) {
        for band in 0..left.across {
            for strip in 0..right.across {
                let mut sums = [F::from(0.0); STRIP];
                let (mut lefts, mut rights) = (band, strip);
                while let (Some(values), Some(factors)) = (left.strips.get(lefts), right.strips.get(rights)) {
                    for (sum, &value) in sums.iter_mut().zip(values) {
                        *sum = *sum + F::load(factors) * value;
                    }
                    (lefts, rights) = (lefts + left.across, rights + right.across);
                }
                self.set_block(band * STRIP, strip, sums);
            }
        }
    }

    /// Becomes the inverse of itself, a covariance, with `damping` added to its diagonal.
    #[inline(always)]
    pub fn invert<F: Floats>(&mut self, damping: f32) {
        (0..self.rows).for_each(|at| self.row_mut(at)[at] = self.row(at)[at] * 1.001 + damping);
        let mut unit = vec![[0.0; STRIP]; self.across];
        for pivot in 0..self.rows {
            let reciprocal = 1.0 / std::mem::replace(&mut self.row_mut(pivot)[pivot], 1.0);
            for (unit, strip) in unit.iter_mut().zip(&self.strips[pivot * self.across..]) {
                *unit = (F::load(strip) * reciprocal).strip();
            }
            for row in self.strips.chunks_exact_mut(self.across) {
                let factor = std::mem::take(&mut row.as_flattened_mut()[pivot]);
                for (strip, unit) in row.iter_mut().zip(&unit) {
                    *strip = (F::load(strip) - F::load(unit) * factor).strip();
                }
            }
            self.row_mut(pivot).copy_from_slice(unit.as_flattened());
        }
    }

    #[inline(always)]
    fn set_block<F: Floats>(&mut self, top: usize, strip: usize, block: [F; STRIP]) {
        for (row, values) in block.into_iter().enumerate() {
            self.strips[(top + row) * self.across + strip] = values.strip();
        }
    }
}

#[inline(always)]
fn dot<F: Floats>(factors: &[F; STRIP], values: &Strip) -> F {
    let mut sum = factors[0] * values[0];
    for inner in 1..STRIP {
        sum = sum + factors[inner] * values[inner];
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Kernel, Lanes, dispatch};

    struct Products;

    impl Kernel for Products {
        type Output = ();

        fn run<V: Lanes>(self) {
            let (mut left, mut right) = (Matrix::new(16, 24), Matrix::new(24, 16));
            let values = left.strips.iter_mut().chain(&mut right.strips).flatten();
            values.enumerate().for_each(|(at, value)| *value = (at % 13) as f32);
            let [mut product, mut again, mut flipped] = [16, 16, 24].map(|rows| Matrix::new(rows, 16));
            product.set_product::<V::Floats>(&left, &right);
            flipped.set_transposed(&left);
            again.set_transposed_product::<V::Floats>(&flipped, &right);
            assert_eq!(product.strips, again.strips);
            assert_eq!(
                product.row(9)[11],
                (0..24).map(|at| left.row(9)[at] * right.row(at)[11]).sum::<f32>()
            );
        }
    }

    #[test]
    fn both_products_agree_with_the_definition() {
        dispatch(Products);
    }
}
