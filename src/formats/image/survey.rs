//! What a format's module finds in a file: where each page's samples lie.

use std::ops::Range;

use super::layout::Layout;
use super::{dat, pgm, png, raw, tiff};
use crate::options::{Raw, RawShape};

/// The pictures of a file, in order, each with where it lies or why it cannot be modelled.
#[derive(Default)]
pub struct Survey {
    pub pages: Vec<Result<Source, String>>,
    pub notes: Vec<String>,
}

/// Where one page lies. Its layout makes sense, and it has a span inside the file for each block.
#[derive(Clone)]
pub struct Source {
    pub layout: Layout,
    /// An empty span stands for a block that was never written, which reads as zeros.
    pub spans: Vec<Range<usize>>,
    /// Where the file lists exactly the starts of the spans, and where their lengths.
    pub tables: [Option<Table>; 2],
    /// Where the page's TIFF directory lies; 0 in other formats.
    pub directory: usize,
}

/// A list of unsigned integers in the page's byte order.
#[derive(Clone, Copy, Debug)]
pub struct Table {
    pub start: usize,
    /// The bytes of one entry: 2, 4 or 8.
    pub entry: usize,
}

impl Source {
    /// A page whose unpacked rows follow one another from `start`.
    pub fn plain(layout: Layout, start: usize, file: &[u8]) -> Result<Self, String> {
        let (width, height) = (layout.page.width, layout.page.height);
        layout.padded_samples().ok_or_else(|| format!("its header claims {width} x {height} pixels"))?;
        let end = start.saturating_add(layout.raw_length(&layout.block(0)));
        if end > file.len() {
            return Err(format!(
                "its header claims {width} x {height} pixels, which run past the end of the file"
            ));
        }
        Ok(Self::single(layout, start..end))
    }

    /// A page in one block.
    pub fn single(layout: Layout, span: Range<usize>) -> Self {
        Self { layout, spans: vec![span], tables: [None; 2], directory: 0 }
    }
}

impl Survey {
    pub fn of_page(page: Result<Source, String>) -> Self {
        Self { pages: vec![page], notes: Vec::new() }
    }
}

/// Tells a format by its first bytes, and surveys a file of it.
type Format = (fn(&[u8]) -> bool, fn(&[u8]) -> Survey);

const FORMATS: [Format; 4] = [
    (tiff::recognises, tiff::survey),
    (png::recognises, png::survey),
    (pgm::recognises, pgm::survey),
    (dat::recognises, dat::survey),
];

/// Whether a file that starts with these bytes is to be split as an image.
pub(crate) fn recognises(head: &[u8], raw: Option<Raw>) -> bool {
    match raw {
        Some(raw) => matches!(raw.shape, RawShape::Width(_)),
        None => FORMATS.iter().any(|(recognises, _)| recognises(head)),
    }
}

/// Never gives an empty list of pages.
pub fn survey(file: &[u8], raw: Option<Raw>) -> Survey {
    match (raw, FORMATS.iter().find(|(recognises, _)| recognises(file))) {
        (Some(Raw { sample, shape: RawShape::Width(width) }), _) => raw::survey(file, sample, width as usize),
        (_, Some((_, survey))) => survey(file),
        _ => Survey::of_page(Err("it is not a TIFF, PNG, PGM or Affymetrix DAT image".into())),
    }
}
