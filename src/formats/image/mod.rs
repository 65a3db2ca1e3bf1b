//! Image files, split into planes of samples and an envelope of everything else.
//!
//! A format's module only surveys a file: it says where the samples lie and how they are stored.
//! Splitting and joining are the same for all. See `format-spec/envelopes.md`.

mod dat;
mod envelope;
mod join;
mod layout;
mod packing;
mod pgm;
mod png;
mod raw;
mod read;
mod rows;
mod split;
mod survey;
mod tiff;
mod write;

pub(crate) use join::join;
pub(crate) use read::{PageReader, no_page, packed_format, tags_in_envelope};
pub(crate) use split::split;
pub(crate) use survey::recognises;
pub(crate) use tiff::{Tags, TiffPage, write_tiff};
pub use write::ImageFormat;
pub(crate) use write::{interleave, write};

use crate::raster::Plane;
use crate::{Error, Limits, Result};

/// An image file taken apart. Those of several files, laid end to end, join to the files end to end.
pub(crate) struct Split {
    /// The channels of each page in turn.
    pub planes: Vec<Plane>,
    pub pages: Vec<Page>,
    /// All that [`join`] needs beside the planes; the archive packs it with the general-purpose coder.
    pub envelope: Vec<u8>,
}

/// One picture of a file: the next `channels` planes, all of one size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Page {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    /// Bits a sample, from 1 to 16.
    pub bits: u8,
    pub signed: bool,
    pub min_is_white: bool,
}

impl Page {
    fn unsigned(width: usize, height: usize, channels: usize, bits: u8) -> Self {
        Self { width, height, channels, bits, signed: false, min_is_white: false }
    }

    fn samples(&self) -> u64 {
        (self.width as u64).saturating_mul(self.height as u64).saturating_mul(self.channels as u64)
    }

    /// Adds this page to the samples that its file has so far, unless that is over a limit.
    fn admit(&self, before: u64, limits: &Limits) -> Result<u64> {
        let samples = before.saturating_add(self.samples());
        limits.check_pixels(samples)?;
        limits.check_memory(samples.saturating_mul(2)).map(|_| samples)
    }

    /// What a plane holds for a true value of zero.
    fn zero(&self) -> u16 {
        u16::from(self.signed) << (self.bits - 1)
    }
}

/// Why a file, or a page of it, was not split.
#[derive(Debug)]
pub(crate) enum Unmodelled {
    /// It can be stored as it is.
    Because(String),
    /// It is over a limit.
    Refused(Error),
}

impl From<Error> for Unmodelled {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl From<&str> for Unmodelled {
    fn from(cause: &str) -> Self {
        Self::Because(cause.into())
    }
}
