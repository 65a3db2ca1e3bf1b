//! Recordings as text: CSV, or columns of numbers apart by blanks.
//!
//! Text is cut into [`piece`]s of one number each. Their values form a [`grid`] whose columns are coded
//! as leads, and the [`spelling`] restores the very bytes around and within each number.

mod codec;
mod dialect;
mod encoding;
mod grid;
mod lines;
mod piece;
mod spelling;

pub(super) use codec::ColumnCodec;
pub(super) use dialect::{Dialect, number};
pub(super) use lines::LineCutter;
