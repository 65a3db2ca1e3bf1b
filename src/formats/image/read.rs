//! Reads one page of an image file for its samples alone.

use super::split::{check_plausible, decode};
use super::survey::{Source, survey};
use super::{Page, Tags, Unmodelled, envelope, pgm, png, tiff};
use crate::limits::zeroed;
use crate::raster::Plane;
use crate::{Error, Limits, Result};

/// One page of an image file.
pub(crate) struct Decoded {
    pub page: Page,
    pub planes: Vec<Plane>,
    /// How many pages the file has.
    pub pages: usize,
    pub tags: Tags,
}

/// Pages are numbered as in the file's archive: those that can be modelled, or all if none can.
pub(crate) fn read(file: &[u8], number: usize, limits: &Limits) -> Result<Decoded> {
    let mut found = survey(file, None).pages;
    if found.iter().any(Result::is_ok) {
        found.retain(Result::is_ok);
    }
    let pages = found.len();
    let Some(source) = found.into_iter().nth(number) else {
        return Err(Error::Parameter(format!(
            "there is no page {number}; pages run from 0 to {}",
            pages - 1
        )));
    };
    let cause =
        match source.map_err(Unmodelled::Because).and_then(|source| read_own(file, &source, pages, limits)) {
            Ok(decoded) => return Ok(decoded),
            Err(Unmodelled::Refused(error)) => return Err(error),
            Err(Unmodelled::Because(cause)) => cause,
        };
    let other = tiff::read_any(file, number, limits).or_else(|| png::read_any(file, limits));
    let Some((page, planes)) = other.or_else(|| pgm::read_text(file).filter(|_| number == 0)) else {
        return Err(Error::Input(format!("its pixels cannot be read: {cause}")));
    };
    Ok(Decoded { page, planes, pages, tags: Tags::of_first_directory(file) })
}

fn read_own(file: &[u8], source: &Source, pages: usize, limits: &Limits) -> Result<Decoded, Unmodelled> {
    let page = source.layout.page;
    check_plausible(source)?;
    limits.check_pixels(page.samples())?;
    limits.check_memory(page.samples() * 2)?;
    let (planes, _) = decode(file, &source.layout, &source.spans, &vec![false; source.spans.len()])?;
    Ok(Decoded { page, planes, pages, tags: Tags::read(file, source.directory) })
}

pub(super) fn deinterleave(page: &Page, samples: &[u16]) -> Vec<Plane> {
    let channel = |channel: usize| samples[channel..].iter().step_by(page.channels).copied().collect();
    (0..page.channels).map(|number| Plane::new(page.width, page.height, channel(number))).collect()
}

/// The descriptive TIFF tags of each page of an archive, found without decoding a pixel.
pub(crate) fn tags_in_envelope(envelope: &[u8], pages: &[Page], limits: &Limits) -> Result<Vec<Tags>> {
    let mut tags = Vec::new();
    if !envelope.is_empty() {
        let sizes =
            pages.iter().flat_map(|page| std::iter::repeat_n((page.width, page.height), page.channels));
        for file in envelope::parse(envelope, &sizes.collect::<Vec<_>>(), limits)? {
            let skeleton = skeleton(&file, limits)?;
            tags.extend(Tags::read_all(&skeleton, file.pages.iter().map(|page| page.directory)));
        }
    }
    tags.resize_with(pages.len(), Tags::default);
    Ok(tags)
}

/// The file with zeros in its holes. They are never touched, so the system gives them no memory.
fn skeleton(file: &envelope::Envelope, limits: &Limits) -> Result<Vec<u8>> {
    let (pieces, tail) = file.pieces()?;
    let end = pieces.last().map_or(0, |(_, hole)| hole.span.end);
    let mut skeleton = zeroed(limits.check_memory((end + tail.len()) as u64)?)?;
    for (before, hole) in pieces {
        skeleton[hole.span.start - before.len()..hole.span.start].copy_from_slice(before);
    }
    skeleton[end..].copy_from_slice(tail);
    Ok(skeleton)
}
