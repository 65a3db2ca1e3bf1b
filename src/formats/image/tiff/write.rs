//! Writes pages as a new uncompressed TIFF, through the `tiff` crate.

use std::io::{self, Cursor, Write};

use tiff::encoder::{TiffEncoder, TiffKind};
use tiff::tags::Tag;
use tiff::{Directory, TiffResult};

use super::super::Page;
use super::super::write::interleave;
use super::Tags;
use crate::Result;
use crate::raster::Plane;

/// Samples of more bytes than this are written as BigTIFF, leaving room for tags below 4 GiB.
const CLASSIC_BYTES: u64 = 0xf000_0000;

pub(crate) struct TiffPage<'a> {
    pub page: &'a Page,
    pub planes: &'a [Plane],
    pub tags: &'a Tags,
}

pub(crate) fn write_tiff(pages: &[TiffPage], output: &mut dyn Write) -> Result<()> {
    let mut file = Cursor::new(Vec::new());
    let written = match pages.iter().map(|page| page.page.samples() * 2).sum() {
        ..CLASSIC_BYTES => TiffEncoder::new(&mut file).and_then(|encoder| write_pages(encoder, pages)),
        _ => TiffEncoder::new_big(&mut file).and_then(|encoder| write_pages(encoder, pages)),
    };
    written.map_err(io::Error::other)?;
    Ok(output.write_all(file.get_ref())?)
}

fn write_pages<K: TiffKind>(
    mut encoder: TiffEncoder<&mut Cursor<Vec<u8>>, K>,
    pages: &[TiffPage],
) -> TiffResult<()> {
    for &TiffPage { page, planes, tags } in pages {
        let mut directory = encoder.image_directory()?;
        let samples = samples(page, planes);
        let start = directory.write_data(&samples[..])?;
        directory.write_tag(Tag::StripOffsets, K::convert_offset(start)?)?;
        directory.write_tag(Tag::StripByteCounts, K::convert_offset(samples.len() as u64)?)?;
        for (tag, size) in
            [(Tag::ImageWidth, page.width), (Tag::ImageLength, page.height), (Tag::RowsPerStrip, page.height)]
        {
            directory.write_tag(tag, u32::try_from(size)?)?;
        }
        let (photometric, colours) = match page.channels {
            3 | 4 if !tags.is_not_rgb => (2, 3),
            _ => (u16::from(!page.min_is_white), 1),
        };
        let shorts = [
            (Tag::BitsPerSample, page.bits.next_multiple_of(8).into(), page.channels),
            (Tag::Compression, 1, 1),
            (Tag::PhotometricInterpretation, photometric, 1),
            (Tag::SamplesPerPixel, u16::try_from(page.channels)?, 1),
            (Tag::PlanarConfiguration, 1, 1),
            (Tag::ExtraSamples, 0, page.channels - colours),
            (Tag::SampleFormat, 1 + u16::from(page.signed), page.channels),
        ];
        for (tag, value, count) in shorts.into_iter().filter(|&(_, _, count)| count > 0) {
            directory.write_tag(tag, &vec![value; count][..])?;
        }
        let kept = tags.values.iter().map(|(&tag, (kind, bytes))| {
            Ok((Tag::from_u16_exhaustive(tag), directory.write_entry_bytes(*kind, bytes)?))
        });
        let kept = kept.collect::<TiffResult<Directory>>()?;
        directory.extend_from(&kept);
        directory.finish()?;
    }
    Ok(())
}

/// The true values, widened to whole bytes, in this machine's byte order as the crate has it.
fn samples(page: &Page, planes: &[Plane]) -> Vec<u8> {
    let whole = Page { bits: page.bits.next_multiple_of(8), ..*page };
    let big_endian = cfg!(target_endian = "big");
    let Some(shift @ 1..) = whole.zero().checked_sub(page.zero()) else {
        return interleave(&whole, planes, big_endian);
    };
    let widen = |plane: &Plane| Plane {
        samples: plane.samples.iter().map(|sample| sample + shift).collect(),
        ..*plane
    };
    interleave(&whole, &planes.iter().map(widen).collect::<Vec<_>>(), big_endian)
}
