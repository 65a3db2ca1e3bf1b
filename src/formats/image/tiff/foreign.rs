//! Pages that are not modelled, such as those in JPEG, read through the `tiff` crate.

use std::io::Cursor;

use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::super::Page;
use super::super::read::deinterleave;
use crate::Limits;
use crate::raster::Plane;

/// A page of more bytes than this for each byte of its file is taken for a false claim.
const EXPANSION: u64 = 4096;

/// Gives `None` unless the samples are integers of 8 or 16 bits.
pub fn read_any(file: &[u8], number: usize, limits: &Limits) -> Option<(Page, Vec<Plane>)> {
    let mut bounds = tiff::decoder::Limits::default();
    let most = limits.memory.min(limits.pixels.saturating_mul(2)).min(file.len() as u64 * EXPANSION);
    bounds.decoding_buffer_size = usize::try_from(most).ok()?;
    let mut decoder = Decoder::new(Cursor::new(file)).ok()?.with_limits(bounds);
    decoder.seek_to_image(number).ok()?;
    let ((width, height), colour) = (decoder.dimensions().ok()?, decoder.colortype().ok()?);
    let min_is_white = decoder.get_tag_u32(Tag::PhotometricInterpretation).is_ok_and(|kind| kind == 0);
    let mut decoded = DecodingResult::U8(Vec::new());
    let is_planar = decoder.read_image_to_buffer(&mut decoded).ok()?.planes > 1;
    let (mut samples, bits): (Vec<u16>, u8) = match (decoded, colour.bit_depth()) {
        (DecodingResult::U8(samples), 8) => (samples.into_iter().map(u16::from).collect(), 8),
        (DecodingResult::U16(samples), 16) => (samples, 16),
        _ => return None,
    };
    if min_is_white && matches!(colour, ColorType::Gray(_)) {
        // The crate has inverted them.
        samples.iter_mut().for_each(|sample| *sample ^= u16::MAX >> (16 - bits));
    }
    let page = Page::unsigned(width as usize, height as usize, colour.num_samples().into(), bits);
    if samples.is_empty() || samples.len() as u64 != page.samples() {
        return None;
    }
    let plane = |samples: &[u16]| Plane::new(page.width, page.height, samples.to_vec());
    let planes = match is_planar {
        true => samples.chunks(page.width * page.height).map(plane).collect(),
        false => deinterleave(&page, &samples),
    };
    Some((Page { min_is_white, ..page }, planes))
}
