//! Image files, split into planes of samples and an envelope of everything else.

use std::io::Write;

use crate::raster::Plane;
use crate::{Error, Limits, Result};

/// An image file taken apart.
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

/// Writes the file that was split, from first byte to last.
pub(crate) fn join(
    _envelope: &[u8],
    _planes: &[Plane],
    _limits: &Limits,
    _output: &mut dyn Write,
) -> Result<()> {
    Err(Error::damaged("unknown envelope"))
}

/// Why a file was not split.
pub(crate) enum Unmodelled {
    /// It can be stored as it is.
    Because(String),
    /// It is over a limit, or the options do not fit it.
    Refused(Error),
}

/// Whether a file that starts with these bytes is to be split.
pub(crate) fn recognises(_head: &[u8], _raw: Option<crate::options::Raw>) -> bool {
    false
}

/// Takes a file apart, with notes on what could not be modelled.
pub(crate) fn split(
    _: &[u8],
    _: Option<crate::options::Raw>,
    _: &Limits,
) -> Result<(Split, Vec<String>), Unmodelled> {
    Err(Unmodelled::Because("it is no image".into()))
}
