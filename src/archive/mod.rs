//! File in, archive out, and back.

pub(crate) mod api;
mod bundle;
mod image_crate;
mod info;
mod members;
mod open;
mod pack;
mod picture;
mod salvage;
pub(crate) mod scan;
pub(crate) mod sequence;
mod window;
