//! Lossless, truncatable compression for 16-bit microarray scans, DNA, MAF alignments and ECG.
#![allow(dead_code, unused_imports)]

pub mod analysis;
mod archive;
mod container;
mod context;
mod entropy;
mod error;
mod formats;
mod limits;
pub mod options;
mod raster;
mod sequence;
#[doc(hidden)]
pub mod text;

pub use archive::api::*;
pub use error::{Error, Result};
pub use limits::Limits;
pub use options::{Level, Options};
