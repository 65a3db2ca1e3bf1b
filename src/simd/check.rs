//! A kernel that runs every operation, so that a vector path can be held to the portable one.

use super::{Kernel, LANES, Lanes, Row};

/// Every operation, on operands drawn from this seed.
#[derive(Clone, Copy)]
pub(super) struct EveryOperation(pub u64);

impl Kernel for EveryOperation {
    type Output = Vec<Row>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Vec<Row> {
        let mut random = fastrand::Rng::with_seed(self.0);
        let rows: [Row; 3] =
            std::array::from_fn(|_| std::array::from_fn(|_| random.i32(..) >> (4 * (random.u32(..12) % 8))));
        let (a, b, c) = (V::load(&rows[0]), V::load(&rows[1]), V::load(&rows[2]));
        let (mask, shift, divisor) = (a.above(c), b & 31, (b & 0xff_ffff) + 1);
        let dividend = (a & i32::MAX).min((divisor.min(1023) << 21) | 1);

        let mut words = [0; 2 * LANES];
        mask.collect(b, &mut words);
        words[2 * mask.bits().count_ones() as usize..].fill(0xff);
        let results = [
            (a + b) ^ (a - c) ^ (a * b) ^ ((a & b) | c),
            (a << shift) ^ (c >> shift),
            a.min(b) ^ a.max(c) ^ b.abs(),
            mask.select(b, c) + mask.bits() as i32,
            (a >> 3).look_up(&rows[1]),
            divisor.log2(),
            dividend.divide(divisor),
            a.pair(b),
            a.scale_pairs(b),
            a.add_products(b, c),
            mask.deal(&words),
        ];
        let mut rows = Vec::new();
        for result in results {
            rows.push(result.row());
        }
        rows
    }
}
