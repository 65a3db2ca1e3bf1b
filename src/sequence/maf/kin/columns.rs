//! What the columns of a stretch have held so far, and what that and the kin say of the next row.
//!
//! None of it depends on the row being coded, so it is worked out a stretch at a time, in loops that
//! the compiler turns into vector code.

use super::closeness::{Kin, STRETCH};
use crate::sequence::maf::grid::GAP;

/// A byte for each column of a stretch.
pub(super) type Lanes = [u8; STRETCH];

/// Counts of earlier rows, which stop at 255.
#[derive(Clone)]
pub(super) struct Columns {
    /// By base.
    pub bases: [Lanes; 4],
    /// Rows whose base was not the guess: nearly the number of mutations.
    pub changes: Lanes,
    /// By whether a row had a gap in the column before, and then by whether it switched.
    pub moves: [[Lanes; 2]; 2],
}

/// All that is known of a stretch before it is coded.
pub(super) struct Forecast<'a> {
    pub columns: &'a Columns,
    pub kin: &'a Kin,
    /// The base of the closest kin that has one, else the commonest base, else [`GAP`].
    pub guess: Lanes,
    /// The [`support`] for the guess.
    pub support: Lanes,
    /// 1 where rows have come in with a base, and none has opened a gap.
    pub calm: Lanes,
}

pub(super) const SUPPORTS: usize = 64;

/// Sums up how well a base is backed: by the second and third kin, and by the rows for and against it.
#[inline(always)]
pub(super) fn support(kin_agree: [bool; 2], backing: u8, against: u8) -> u8 {
    let class = |count: u8| u8::from(count >= 1) + u8::from(count >= 2) + u8::from(count >= 5);
    32 * u8::from(kin_agree[0]) + 16 * u8::from(kin_agree[1]) + 4 * class(backing) + class(against)
}

#[inline(always)]
fn lanes(lane: impl Fn(usize) -> u8) -> Lanes {
    let mut lanes = [0; STRETCH];
    for (at, value) in lanes.iter_mut().enumerate() {
        *value = lane(at);
    }
    lanes
}

/// `chosen` if `holds`, and else `other`, without a branch.
#[inline(always)]
fn pick(holds: bool, chosen: u8, other: u8) -> u8 {
    other ^ ((chosen ^ other) & u8::from(holds).wrapping_neg())
}

impl Columns {
    pub const EMPTY: Self =
        Self { bases: [[0; STRETCH]; 4], changes: [0; STRETCH], moves: [[[0; STRETCH]; 2]; 2] };

    pub fn forecast<'a>(&'a self, kin: &'a Kin) -> Forecast<'a> {
        let (mut guess, mut most) = ([GAP; STRETCH], [0; STRETCH]);
        for (base, counts) in (0..).zip(&self.bases) {
            guess = lanes(|at| pick(counts[at] > most[at], base, guess[at]));
            most = lanes(|at| most[at].max(counts[at]));
        }
        for row in kin.rows.iter().rev() {
            guess = lanes(|at| pick(row[at + 1] < GAP, row[at + 1], guess[at]));
        }
        let (mut backing, mut against) = ([0; STRETCH], [0_u8; STRETCH]);
        for (base, counts) in (0..).zip(&self.bases) {
            backing = lanes(|at| pick(guess[at] == base, counts[at], backing[at]));
            against = lanes(|at| against[at].saturating_add(pick(guess[at] == base, 0, counts[at])));
        }
        let agree = |at: usize| [kin.rows[1][at + 1] == guess[at], kin.rows[2][at + 1] == guess[at]];
        let support = lanes(|at| support(agree(at), backing[at], against[at]));
        let [stayed, opened] = &self.moves[0];
        let calm = lanes(|at| u8::from((stayed[at] > 0) & (opened[at] == 0) & (guess[at] < GAP)));
        Forecast { columns: self, kin, guess, support, calm }
    }

    /// Counts a row. `before` is its symbol in the column before the stretch.
    pub fn learn(&mut self, before: u8, symbols: &Lanes, guess: &Lanes) {
        #[inline(always)]
        fn count(counts: &mut Lanes, holds: impl Fn(usize) -> bool) {
            *counts = lanes(|at| counts[at].saturating_add(holds(at).into()));
        }
        for (base, counts) in (0..).zip(&mut self.bases) {
            count(counts, |at| symbols[at] == base);
        }
        count(&mut self.changes, |at| (symbols[at] < GAP) & (guess[at] < GAP) & (symbols[at] != guess[at]));
        let mut previous = [before; STRETCH];
        previous[1..].copy_from_slice(&symbols[..STRETCH - 1]);
        for (was_gap, [stayed, switched]) in [false, true].into_iter().zip(&mut self.moves) {
            count(stayed, |at| ((previous[at] == GAP) == was_gap) & ((symbols[at] == GAP) == was_gap));
            count(switched, |at| ((previous[at] == GAP) == was_gap) & ((symbols[at] == GAP) != was_gap));
        }
    }
}
