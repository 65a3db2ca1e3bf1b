//! Arithmetic coding, integer fields and the general-purpose coder. See `format-spec/entropy.md`.

mod fields;
pub(crate) mod general;
mod range;

pub(crate) use fields::{Fields, PutFields};
pub(crate) use range::{AdaptiveBit, Coder, Decoder, Encoder, ONE};
