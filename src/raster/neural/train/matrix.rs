//! The matrix products of training. They add in a fixed order and never fuse a multiplication with
//! an addition, so they give the same bits whatever vector instructions the compiler makes of them.

/// Both sides of a matrix are multiples of this.
pub const BLOCK: usize = 8;

type Strip = [f32; BLOCK];

#[derive(Clone)]
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    pub values: Vec<f32>,
}

impl Matrix {
    /// Zeros, in at least this many rows and columns.
    pub fn new(rows: usize, columns: usize) -> Self {
        let (rows, columns) = (rows.next_multiple_of(BLOCK), columns.next_multiple_of(BLOCK));
        Self { rows, columns, values: vec![0.0; rows * columns] }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f32] {
        &self.values[row * self.columns..][..self.columns]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f32] {
        &mut self.values[row * self.columns..][..self.columns]
    }

    #[inline(always)]
    pub fn set_transposed(&mut self, other: &Self) {
        for row in 0..self.rows {
            for (value, source) in self.row_mut(row).iter_mut().zip(other.values.chunks_exact(other.columns))
            {
                *value = source[row];
            }
        }
    }

    /// Becomes `left` times `right`.
    #[inline(always)]
    pub fn set_product(&mut self, left: &Self, right: &Self) {
        let (strips, across) = (right.values.as_chunks::<BLOCK>().0, right.columns / BLOCK);
        for top in (0..self.rows).step_by(BLOCK) {
            let rows: [&[f32]; BLOCK] = std::array::from_fn(|row| left.row(top + row));
            for strip in 0..across {
                let mut sums = [[0.0; BLOCK]; BLOCK];
                for inner in 0..left.columns {
                    let factors = &strips[inner * across + strip];
                    for (sum, row) in sums.iter_mut().zip(rows) {
                        add_multiple(sum, row[inner], factors);
                    }
                }
                self.set_block(top, strip, sums);
            }
        }
    }

    /// Becomes the transpose of `left`, times `right`.
    #[inline(always)]
    pub fn set_transposed_product(&mut self, left: &Self, right: &Self) {
        let (strips, across) = (right.values.as_chunks::<BLOCK>().0, right.columns / BLOCK);
        let (columns, down) = (left.values.as_chunks::<BLOCK>().0, left.columns / BLOCK);
        for band in 0..down {
            for strip in 0..across {
                let mut sums = [[0.0; BLOCK]; BLOCK];
                for inner in 0..left.rows {
                    let factors = &strips[inner * across + strip];
                    for (sum, &value) in sums.iter_mut().zip(&columns[inner * down + band]) {
                        add_multiple(sum, value, factors);
                    }
                }
                self.set_block(band * BLOCK, strip, sums);
            }
        }
    }

    #[inline(always)]
    fn set_block(&mut self, top: usize, strip: usize, block: [Strip; BLOCK]) {
        for (row, values) in block.into_iter().enumerate() {
            self.row_mut(top + row).as_chunks_mut().0[strip] = values;
        }
    }
}

#[inline(always)]
fn add_multiple(sum: &mut Strip, multiple: f32, factors: &Strip) {
    for (sum, factor) in sum.iter_mut().zip(factors) {
        *sum += multiple * factor;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_products_agree_with_the_definition() {
        let counting = |rows, columns| Matrix {
            rows,
            columns,
            values: (0..rows * columns).map(|at| (at % 13) as f32).collect(),
        };
        let (left, right) = (counting(16, 24), counting(24, 16));
        let (mut product, mut again, mut flipped) =
            (Matrix::new(16, 16), Matrix::new(16, 16), Matrix::new(24, 16));
        product.set_product(&left, &right);
        flipped.set_transposed(&left);
        again.set_transposed_product(&flipped, &right);
        assert_eq!(product.values, again.values);
        assert_eq!(product.row(9)[11], (0..24).map(|at| left.row(9)[at] * right.row(at)[11]).sum::<f32>());
    }
}
