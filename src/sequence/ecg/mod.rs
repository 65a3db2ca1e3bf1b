//! Coders for blocks of sampled leads, and the beat detector that they share with identification.

pub mod antidictionary;
pub(crate) mod butterworth;
pub(crate) mod peaks;
pub(crate) mod predictive;
