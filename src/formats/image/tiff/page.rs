//! From one TIFF directory to where and how its samples lie (TIFF 6.0, sections 8, 14, 15 and 19).

use std::ops::Range;

use tiff::tags::Tag;

use super::super::Page;
use super::super::layout::Layout;
use super::super::packing::Packing;
use super::super::survey::{Source, Table};
use super::directory::Directory;

const WHITE_IS_ZERO: usize = 0;
const YCBCR: usize = 6;
const YCBCR_SUBSAMPLING: Tag = Tag::Unknown(530);

pub fn source(directory: &Directory, notes: &mut Vec<String>) -> Result<Source, String> {
    let layout = layout(directory)?;
    let (name, tags) = match layout.tiled && directory.entry(Tag::TileOffsets).is_some() {
        true => ("tile", [Tag::TileOffsets, Tag::TileByteCounts]),
        false => ("strip", [Tag::StripOffsets, Tag::StripByteCounts]),
    };
    let [starts, counts] = tags.map(|tag| directory.numbers(tag).unwrap_or_default());
    let blocks = layout.block_count();
    if starts.len() < blocks {
        let Page { width, height, .. } = layout.page;
        return Err(format!(
            "it lists {} of the {blocks} {name}s that {width} x {height} pixels need",
            starts.len()
        ));
    }
    let file_length = directory.reader.file.len();
    let (mut spans, mut fault) = (Vec::with_capacity(blocks), None);
    for (number, &start) in starts[..blocks].iter().enumerate() {
        let needed = (layout.packing == Packing::None).then(|| layout.raw_length(&layout.block(number)));
        let (span, flaw) = span(start, counts.get(number).copied(), needed, file_length);
        let flaw = flaw.map(|flaw| format!("its {name} byte counts {flaw}"));
        spans.push(span.ok_or_else(|| flaw.clone().unwrap_or_default())?);
        fault = fault.or(flaw);
    }
    notes.extend(fault.map(|fault| format!("{fault}; the samples were found without them")));
    let table = |tag: Tag, is_exact: bool| {
        let entry = directory.entry(tag).filter(|entry| is_exact && blocks > 2 && entry.number_size() > 1)?;
        Some(Table { start: entry.start, entry: entry.number_size() })
    };
    let counts_are_exact = counts.iter().copied().take(blocks).eq(spans.iter().map(Range::len));
    let tables = [table(tags[0], true), table(tags[1], counts_are_exact)];
    Ok(Source { layout, spans, tables, directory: directory.offset })
}

/// Where a block lies, if that can be told, and what is wrong with its byte count.
/// `needed` is known for unpacked blocks.
fn span(
    start: usize,
    count: Option<usize>,
    needed: Option<usize>,
    file_length: usize,
) -> (Option<Range<usize>>, Option<&'static str>) {
    const PAST_THE_END: &str = "run past the end of the file";
    let room = file_length.saturating_sub(start);
    let flaw = match count {
        None => "are missing",
        Some(0) if start == 0 => return (Some(0..0), None),
        Some(0) => "are zero",
        Some(count) if count > room => PAST_THE_END,
        Some(count) if needed.is_some_and(|needed| count < needed) => "are too small",
        Some(count) => return (Some(start..start + count), None),
    };
    let length =
        needed.or((flaw == PAST_THE_END).then_some(room)).filter(|length| (1..=room).contains(length));
    (length.map(|length| start..start + length), Some(flaw))
}

fn layout(directory: &Directory) -> Result<Layout, String> {
    let number = |tag: Tag, default: usize| directory.number(tag).unwrap_or(default);
    let packing = match number(Tag::Compression, 1) {
        0 | 1 => Packing::None,
        5 => Packing::Lzw,
        8 | 32946 => Packing::Zlib,
        32773 => Packing::PackBits,
        50000 => Packing::Zstandard,
        2..=4 => return Err("its samples are compressed as a fax".into()),
        6 | 7 => return Err("its samples are compressed with JPEG".into()),
        other => return Err(format!("its samples are compressed with TIFF scheme {other}")),
    };
    let page = page(directory)?;
    let differenced = match number(Tag::Predictor, 1) {
        _ if matches!(packing, Packing::None | Packing::PackBits) => false,
        0 | 1 => false,
        2 => true,
        other => return Err(format!("it uses TIFF predictor {other}")),
    };
    let tile = directory.number(Tag::TileWidth).zip(directory.number(Tag::TileLength));
    let rows = Some(number(Tag::RowsPerStrip, 0)).filter(|rows| (1..page.height).contains(rows));
    let (block_width, block_height) = tile.unwrap_or((page.width, rows.unwrap_or(page.height)));
    let layout = Layout {
        page,
        big_endian: directory.reader.big_endian,
        differenced,
        planar: page.channels > 1 && number(Tag::PlanarConfiguration, 1) == 2,
        tiled: tile.is_some(),
        block_width,
        block_height,
        packing,
    };
    let impossible = || {
        format!(
            "it claims {} x {} pixels in blocks of {block_width} x {block_height}",
            page.width, page.height
        )
    };
    layout.padded_samples().map(|_| layout).ok_or_else(impossible)
}

fn page(directory: &Directory) -> Result<Page, String> {
    let number = |tag: Tag, default: usize| directory.number(tag).unwrap_or(default);
    let uniform = |tag: Tag| match directory.numbers(tag).as_deref() {
        None | Some([]) => Ok(1),
        Some([first, others @ ..]) if others.iter().all(|other| other == first) => Ok(*first),
        Some(_) => Err("its channels differ in depth or type"),
    };
    let signed = match uniform(Tag::SampleFormat)? {
        2 => true,
        3 | 5 | 6 => return Err("its samples are floating-point or complex".into()),
        _ => false,
    };
    let bits = match uniform(Tag::BitsPerSample)? {
        bits @ 1..=16 => bits as u8,
        bits => return Err(format!("its samples have {bits} bits, and 1 to 16 are modelled")),
    };
    if number(Tag::FillOrder, 1) == 2 {
        return Err("its bits are stored in reverse order".into());
    }
    let photometric = number(Tag::PhotometricInterpretation, 1);
    if photometric == YCBCR && directory.numbers(YCBCR_SUBSAMPLING).is_none_or(|steps| steps != [1, 1]) {
        return Err("its colours are subsampled".into());
    }
    Ok(Page {
        width: number(Tag::ImageWidth, 0),
        height: number(Tag::ImageLength, 0),
        channels: number(Tag::SamplesPerPixel, 1),
        bits,
        signed,
        min_is_white: photometric == WHITE_IS_ZERO,
    })
}
