//! PNG (ISO 15948): the run of `IDAT` chunks is one packed block.

use std::io::{Cursor, Write};

use byteorder::{BE, ByteOrder};
use png::{BitDepth, ColorType, Transformations};

use super::Page;
use super::layout::Layout;
use super::packing::{Packing, png_chunks};
use super::read::deinterleave;
use super::survey::{Source, Survey};
use crate::raster::Plane;
use crate::{Error, Limits, Result};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// The most bytes that one byte of Deflate data can stand for.
const DEFLATE_EXPANSION: usize = 1032;

pub fn recognises(head: &[u8]) -> bool {
    head.starts_with(SIGNATURE)
}

pub fn survey(file: &[u8]) -> Survey {
    Survey::of_page(source(file).map_err(String::from))
}

fn source(file: &[u8]) -> Result<Source, &'static str> {
    let mut chunks = png_chunks(&file[SIGNATURE.len()..]).peekable();
    let header = chunks.peek().filter(|chunk| chunk.kind == b"IHDR" && chunk.data.len() == 13);
    let header = header.ok_or("its PNG header is missing")?.data;
    let &[bits @ (1 | 2 | 4 | 8 | 16), colour, 0, 0, interlace] = &header[8..] else {
        return Err("its PNG header is not valid");
    };
    if interlace != 0 {
        return Err("it is an interlaced PNG");
    }
    let channels = ColorType::from_u8(colour).ok_or("its PNG colour type is not valid")?.samples();
    let page =
        Page::unsigned(BE::read_u32(header) as usize, BE::read_u32(&header[4..]) as usize, channels, bits);
    let layout = Layout { packing: Packing::Png, ..Layout::plain(page, true) };
    layout.padded_samples().ok_or("its PNG header claims an impossible size")?;

    let mut start = SIGNATURE.len();
    while let Some(chunk) = chunks.next_if(|chunk| chunk.kind != b"IDAT") {
        start += chunk.length();
    }
    match chunks.take_while(|chunk| chunk.kind == b"IDAT").map(|chunk| chunk.length()).sum::<usize>() {
        0 => Err("its PNG data is missing or cut short"),
        length => Ok(Source::single(layout, start..start + length)),
    }
}

/// Reads any PNG through the `png` crate, with its values as they are stored.
pub fn read_any(file: &[u8], limits: &Limits) -> Option<(Page, Vec<Plane>)> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(Transformations::IDENTITY);
    let mut reader = decoder.read_info().ok()?;
    let length = reader.output_buffer_size().filter(|length| length / DEFLATE_EXPANSION <= file.len())?;
    let mut bytes = crate::limits::zeroed(limits.check_memory(length as u64).ok()?).ok()?;
    let frame = reader.next_frame(&mut bytes).ok()?;
    let page = Page::unsigned(
        frame.width as usize,
        frame.height as usize,
        frame.color_type.samples(),
        frame.bit_depth as u8,
    );
    limits.check_pixels(page.samples()).ok()?;
    // Interleaved rows read as one channel that is as many times wider.
    let flat = Layout::plain(Page::unsigned(page.width * page.channels, page.height, 1, page.bits), true);
    let mut samples = crate::limits::zeroed(page.samples() as usize).ok()?;
    super::rows::read_block(&flat, &flat.block(0), &bytes, &mut [&mut samples]);
    Some((page, deinterleave(&page, &samples)))
}

/// Writes a file around interleaved big-endian samples of 8 or 16 bits.
pub fn write(page: &Page, samples: &[u8], output: &mut dyn Write) -> Result<()> {
    let colours = [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba];
    let Some(&colour) = colours.get(page.channels - 1) else {
        return Err(Error::Parameter(format!("PNG cannot hold {} channels; write a TIFF", page.channels)));
    };
    let mut encoder = png::Encoder::new(output, page.width as u32, page.height as u32);
    encoder.set_color(colour);
    encoder.set_depth(if page.bits == 8 { BitDepth::Eight } else { BitDepth::Sixteen });
    let written = encoder.write_header().and_then(|mut writer| {
        writer.write_image_data(samples)?;
        writer.finish()
    });
    written.map_err(|error| match error {
        png::EncodingError::IoError(error) => error.into(),
        other => Error::Parameter(format!("PNG cannot hold this image: {other}")),
    })
}
