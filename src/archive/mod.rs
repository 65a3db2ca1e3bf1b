//! File in, archive out, and back.

pub(crate) mod api;
mod info;
mod open;
mod pack;
mod picture;
pub(crate) mod scan;
pub(crate) mod sequence;
mod window;
