//! Compression as a measure of how alike two sequences are.

mod census;
mod relative;

pub use relative::{ModelParameters, ReferenceModel, Score};
