//! Lossless, truncatable compression for 16-bit microarray scans, DNA, MAF alignments and ECG.

pub mod analysis;
mod archive;
mod container;
mod context;
mod entropy;
mod error;
mod files;
mod formats;
mod limits;
pub mod options;
mod raster;
mod sequence;
mod simd;
pub mod synthetic;
#[doc(hidden)]
pub mod text;

pub use archive::api::*;
pub use archive::scan::{
    Cut, Image, Picture, ProgressiveDecoder, Region, TruncationPoint, View, decode, decode_view, encode,
    truncation_points,
};
pub use error::{Error, Result};
pub use limits::Limits;
pub use options::{Level, Options};
pub use sequence::ecg::antidictionary;
