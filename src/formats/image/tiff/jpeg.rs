//! Pages in JPEG, which are not modelled, read through the `tiff` crate.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::super::Page;
use super::super::read::deinterleave;
use crate::Limits;
use crate::raster::Plane;

/// A page of more bytes than this for each byte of its file is taken for a false claim.
const EXPANSION: u64 = 4096;
const JPEG: u32 = 7;

/// Gives `None` for any other page: the crate may panic on tags that disagree with one another.
pub fn read_jpeg(file: &[u8], number: usize, limits: &Limits) -> Option<(Page, Vec<Plane>)> {
    let mut bounds = tiff::decoder::Limits::default();
    let most = limits.memory.min(limits.pixels).min(file.len() as u64 * EXPANSION);
    bounds.decoding_buffer_size = usize::try_from(most).ok()?;
    let mut decoder = Decoder::new(Cursor::new(file)).ok()?.with_limits(bounds);
    decoder.seek_to_image(number).ok()?;
    let ((width, height), colour) = (decoder.dimensions().ok()?, decoder.colortype().ok()?);
    let mut tag = |tag: Tag| decoder.get_tag_u32(tag).unwrap_or(1);
    let is_usual = tag(Tag::Compression) == JPEG
        && tag(Tag::PlanarConfiguration) == 1
        && tag(Tag::PhotometricInterpretation) != 0
        && tag(Tag::SamplesPerPixel) == colour.num_samples().into()
        && colour.bit_depth() == 8;
    let DecodingResult::U8(bytes) = is_usual.then(|| decoder.read_image().ok())?? else { return None };
    let page = Page::unsigned(width as usize, height as usize, colour.num_samples().into(), 8);
    let samples: Vec<u16> = bytes.into_iter().map(u16::from).collect();
    (!samples.is_empty() && samples.len() as u64 == page.samples())
        .then(|| (page, deinterleave(&page, &samples)))
}
