//! What a caller can choose about compression.

mod dna;
mod ecg;
mod maf;
mod progress;
mod raw;
mod thesis;

pub use dna::*;
pub use ecg::*;
pub use maf::*;
pub use progress::Progress;
pub use raw::{Raw, RawShape, SampleType};
pub use thesis::*;

use crate::Limits;

/// How much time to spend for a smaller archive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// As fast as the fastest standard codecs.
    Fast,
    /// Small, at a speed fit for whole studies.
    #[default]
    Default,
    /// The smallest, whatever it takes.
    Best,
}

/// How to compress. Start from [`Options::default`] and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// A method by its command-line name, or `None` for the default of the input's kind.
    pub method: Option<String>,
    /// How much time to spend.
    pub level: Level,
    /// Gives an image archive truncation points at low rates too.
    pub progressive: bool,
    /// Reads the input as bare samples of this layout.
    pub raw: Option<Raw>,
    /// Decodes the new archive and compares it with the input; a file is also synced to disk. On by default.
    pub verify: bool,
    /// The largest job that is accepted.
    pub limits: Limits,
    /// Told how far the work has come.
    pub progress: Progress,
    /// Parameters of the bitplane and tree methods for images.
    pub thesis: ThesisOptions,
    /// Parameters of the DNA methods.
    pub dna: DnaOptions,
    /// Parameters of the MAF methods.
    pub maf: MafOptions,
    /// Parameters of the ECG methods.
    pub ecg: EcgOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: None,
            level: Level::Default,
            progressive: false,
            raw: None,
            verify: true,
            limits: Limits::default(),
            progress: Progress::default(),
            thesis: ThesisOptions::default(),
            dna: DnaOptions::default(),
            maf: MafOptions::default(),
            ecg: EcgOptions::default(),
        }
    }
}
