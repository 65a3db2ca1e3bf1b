//! Reads an image file for its samples and descriptive tags alone.

use std::ops::Range;

use super::envelope::Envelope;
use super::packing::Packing;
use super::split::{check_plausible, decode};
use super::survey::{Source, survey};
use super::{ImageFormat, Page, Tags, Unmodelled, envelope, pgm, png, tiff};
use crate::limits::zeroed;
use crate::raster::Plane;
use crate::{Error, Limits, Result};

/// An image file whose pages have been found. They are numbered as in its archive: those that can be
/// modelled, or all if none can.
pub(crate) struct PageReader<'a> {
    file: &'a [u8],
    sources: Vec<Result<Source, String>>,
    limits: &'a Limits,
    /// How many samples have been read, since the limits are for all pages together.
    samples: u64,
}

impl<'a> PageReader<'a> {
    pub fn new(file: &'a [u8], limits: &'a Limits) -> Self {
        let mut sources = survey(file, None).pages;
        if sources.iter().any(Result::is_ok) {
            sources.retain(Result::is_ok);
        }
        Self { file, sources, limits, samples: 0 }
    }

    pub fn count(&self) -> usize {
        self.sources.len()
    }

    /// The descriptive tags of each page.
    pub fn tags(&self) -> Vec<Tags> {
        let first = tiff::first_directory(self.file);
        Tags::read_all(
            self.file,
            self.sources.iter().map(|source| source.as_ref().map_or(first, |source| source.directory)),
        )
    }

    pub fn read(&mut self, number: usize) -> Result<(Page, Vec<Plane>)> {
        let source = self.sources.get(number).ok_or_else(|| no_page(number, self.sources.len()))?;
        let own =
            source.as_ref().map_err(|cause| cause.as_str().into()).and_then(|source| self.decode(source));
        let (page, planes) = match own {
            Ok(decoded) => decoded,
            Err(Unmodelled::Refused(error)) => return Err(error),
            Err(Unmodelled::Because(cause)) => tiff::read_jpeg(self.file, number, self.limits)
                .or_else(|| png::read_any(self.file, self.limits))
                .or_else(|| pgm::read_text(self.file).filter(|_| number == 0))
                .ok_or_else(|| Error::Input(format!("its pixels cannot be read: {cause}")))?,
        };
        self.samples = page.admit(self.samples, self.limits)?;
        Ok((page, planes))
    }

    fn decode(&self, source: &Source) -> Result<(Page, Vec<Plane>), Unmodelled> {
        check_plausible(source)?;
        source.layout.page.admit(self.samples, self.limits)?;
        let (planes, _) = decode(self.file, &source.layout, &source.spans, &vec![false; source.spans.len()])?;
        Ok((source.layout.page, planes))
    }
}

pub(crate) fn no_page(number: usize, pages: usize) -> Error {
    Error::Parameter(format!("there is no page {number}; pages run from 0 to {}", pages.saturating_sub(1)))
}

pub(super) fn deinterleave(page: &Page, samples: &[u16]) -> Vec<Plane> {
    let channel = |channel: usize| samples[channel..].iter().step_by(page.channels).copied().collect();
    (0..page.channels).map(|number| Plane::new(page.width, page.height, channel(number))).collect()
}

/// The descriptive TIFF tags of each page of an archive, found without decoding a pixel.
pub(crate) fn tags_in_envelope(envelope: &[u8], pages: &[Page], limits: &Limits) -> Result<Vec<Tags>> {
    let mut tags = Vec::new();
    for file in files(envelope, pages, limits)? {
        let skeleton = skeleton(&file, limits)?;
        tags.extend(Tags::read_all(&skeleton, file.pages.iter().map(|page| page.directory)));
    }
    tags.resize_with(pages.len(), Tags::default);
    Ok(tags)
}

/// The format of the file that has the pages `own` of an archive, if it compresses any of them.
pub(crate) fn packed_format(
    envelope: &[u8],
    pages: &[Page],
    own: Range<usize>,
    limits: &Limits,
) -> Result<Option<ImageFormat>> {
    let files = files(envelope, pages, limits)?;
    let mut own = files.iter().flat_map(|file| &file.pages).take(own.end).skip(own.start);
    Ok(own.find_map(|page| match page.layout.packing {
        Packing::None => None,
        Packing::Png => Some(ImageFormat::Png),
        _ => Some(ImageFormat::Tiff),
    }))
}

fn files<'a>(envelope: &'a [u8], pages: &[Page], limits: &Limits) -> Result<Vec<Envelope<'a>>> {
    if envelope.is_empty() {
        return Ok(Vec::new());
    }
    let sizes = pages.iter().flat_map(|page| std::iter::repeat_n((page.width, page.height), page.channels));
    envelope::parse(envelope, &sizes.collect::<Vec<_>>(), limits)
}

/// The file with zeros in its holes. They are never touched, so the system gives them no memory.
fn skeleton(file: &Envelope, limits: &Limits) -> Result<Vec<u8>> {
    let (pieces, tail) = file.pieces()?;
    let end = pieces.last().map_or(0, |(_, hole)| hole.span.end);
    let mut skeleton = zeroed(limits.check_memory((end + tail.len()) as u64)?)?;
    for (before, hole) in pieces {
        skeleton[hole.span.start - before.len()..hole.span.start].copy_from_slice(before);
    }
    skeleton[end..].copy_from_slice(tail);
    Ok(skeleton)
}
