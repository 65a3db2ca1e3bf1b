//! Measurements: what a lossy picture loses, and compression as a measure of similarity.

pub mod ecg;
pub mod image;
mod plot;
pub mod similarity;
