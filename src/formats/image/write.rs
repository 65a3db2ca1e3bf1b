//! Writes samples as a new image file that other programs open.

use std::io::Write;
use std::path::Path;

use super::layout::Layout;
use super::rows::RowWriter;
use super::{Page, Tags, TiffPage, pgm, png, write_tiff};
use crate::Result;
use crate::raster::Plane;

/// A file format that images can be written in. Samples take 8 or 16 bits, and are never rescaled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageFormat {
    /// Uncompressed TIFF, which holds any image.
    Tiff,
    /// PNG, of up to four channels. Signed samples are written plus half their range.
    Png,
    /// Binary PGM, or PPM for three channels. Signed samples are written plus half their range.
    Pgm,
}

impl ImageFormat {
    /// The format that a file name's extension stands for.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "tif" | "tiff" => Some(Self::Tiff),
            "png" => Some(Self::Png),
            "pgm" | "ppm" | "pnm" => Some(Self::Pgm),
            _ => None,
        }
    }
}

pub(crate) fn write(
    page: &Page,
    planes: &[Plane],
    format: ImageFormat,
    output: &mut dyn Write,
) -> Result<()> {
    let whole = Page { signed: false, bits: page.bits.next_multiple_of(8), ..*page };
    match format {
        ImageFormat::Tiff => write_tiff(&[TiffPage { page, planes, tags: &Tags::default() }], output),
        ImageFormat::Png => png::write(&whole, &interleave(&whole, planes, true), output),
        ImageFormat::Pgm => {
            pgm::write_header(&whole, output)?;
            Ok(output.write_all(&interleave(&whole, planes, true))?)
        }
    }
}

/// The samples as they are held, row after row, in the bits that `page` gives them.
pub(crate) fn interleave(page: &Page, planes: &[Plane], big_endian: bool) -> Vec<u8> {
    let layout = Layout::plain(*page, big_endian);
    let band: Vec<_> = planes.iter().map(|plane| &plane.samples[..]).collect();
    RowWriter::new(&layout, &layout.block(0), &band).into_block()
}
