//! File in, archive out, and back.

pub(crate) mod api;
pub(crate) mod scan;

pub(crate) mod sequence;
