//! The envelope: a file with holes where its samples and block tables were, and how to fill them.

use std::ops::Range;

use super::Page;
use super::layout::Layout;
use super::packing::Packing;
use super::survey::Table;
use crate::entropy::{Fields, PutFields};
use crate::error::intact;
use crate::{Error, Limits, Result};

/// The only form of envelope so far.
const FORM: u8 = 1;
/// No offset or length is larger, so that sums of a few cannot overflow.
const FARTHEST: usize = usize::MAX / 16;

/// Zeros between holes become a hole too, in whole stretches of this many, so a sparse file is never copied.
const ZEROS: usize = 1 << 16;

/// The envelope of one file.
pub struct Envelope<'a> {
    /// The bytes outside the holes.
    pub rest: &'a [u8],
    /// The holes that hold zeros.
    pub zeros: Vec<Range<usize>>,
    pub pages: Vec<PageRecord>,
}

pub struct PageRecord {
    pub layout: Layout,
    pub directory: usize,
    /// The holes that hold the starts of the blocks, and their lengths.
    pub tables: [Option<Table>; 2],
    pub blocks: Vec<BlockRecord>,
}

#[derive(Default)]
pub struct BlockRecord {
    pub span: Range<usize>,
    /// How much of the span, from its start, is a hole.
    pub cut: usize,
    pub hints: Vec<u8>,
    /// XORed over the block before it is packed: padding that is not zero.
    pub residue: Vec<u8>,
}

/// A stretch of the file that the envelope leaves out.
pub struct Hole {
    pub span: Range<usize>,
    pub page: usize,
    pub filling: Filling,
}

#[derive(Clone, Copy)]
pub enum Filling {
    Block(usize),
    Starts,
    Lengths,
    Zeros,
}

impl Table {
    pub fn span(&self, entries: usize) -> Range<usize> {
        self.start..self.start + self.entry * entries
    }
}

/// The holes of a file, in order.
pub fn holes(pages: &[PageRecord], zeros: &[Range<usize>]) -> Vec<Hole> {
    let zeros = zeros.iter().map(|span| Hole { span: span.clone(), page: 0, filling: Filling::Zeros });
    let mut holes: Vec<_> = zeros.collect();
    for (page, record) in pages.iter().enumerate() {
        for (number, block) in record.blocks.iter().enumerate().filter(|(_, block)| block.cut > 0) {
            let span = block.span.start..block.span.start + block.cut;
            holes.push(Hole { span, page, filling: Filling::Block(number) });
        }
        for (table, filling) in record.tables.iter().zip([Filling::Starts, Filling::Lengths]) {
            holes.extend(table.map(|table| Hole { span: table.span(record.blocks.len()), page, filling }));
        }
    }
    holes.sort_by_key(|hole| hole.span.start);
    holes
}

/// The envelope of `file`, whose holes do not overlap.
pub fn write(file: &[u8], pages: &[PageRecord]) -> Vec<u8> {
    let (mut rest, mut zeros, mut position) = (Vec::new(), Vec::<Range<usize>>::new(), 0);
    for hole in
        holes(pages, &[]).into_iter().map(|hole| hole.span).chain(std::iter::once(file.len()..file.len()))
    {
        for (start, stretch) in (position..).step_by(ZEROS).zip(file[position..hole.start].chunks(ZEROS)) {
            match zeros.last_mut() {
                _ if stretch != [0; ZEROS] => rest.extend_from_slice(stretch),
                Some(run) if run.end == start => run.end += ZEROS,
                _ => zeros.push(start..start + ZEROS),
            }
        }
        position = hole.end;
    }
    let mut bytes = vec![FORM];
    bytes.put_string(&rest);
    bytes.put_varint(zeros.len() as u64);
    zeros.iter().flat_map(|run| [run.start, run.len()]).for_each(|number| bytes.put_varint(number as u64));
    bytes.put_varint(pages.len() as u64);
    let mut end = 0;
    pages.iter().for_each(|page| page.write(&mut end, &mut bytes));
    bytes
}

/// Reads the envelopes of one or more files, given the width and height of every plane.
pub fn parse<'a>(
    bytes: &'a [u8],
    mut planes: &[(usize, usize)],
    limits: &Limits,
) -> Result<Vec<Envelope<'a>>> {
    let (mut fields, mut files) = (Fields::new(bytes), Vec::new());
    let (mut samples, mut zero_bytes) = (0u64, 0u64);
    while !fields.is_empty() {
        match fields.byte()? {
            FORM => {}
            form => return Err(Error::Newer(format!("envelope form {form}"))),
        }
        let (rest, mut zeros, mut pages, mut end) = (fields.string()?, Vec::new(), Vec::new(), 0);
        for _ in 0..fields.varint()? {
            let (start, length) = (fields.at_most(FARTHEST)?, fields.at_most(FARTHEST)?);
            zero_bytes = limits.check_memory(zero_bytes.saturating_add(length as u64))? as u64;
            zeros.push(start..start + length);
        }
        for _ in 0..fields.varint()? {
            let (layout, padded) = read_layout(&mut fields, &mut planes)?;
            samples = samples.saturating_add(padded);
            limits.check_pixels(samples / 4)?;
            limits.check_memory((layout.row_length() * layout.block_height) as u64)?;
            pages.push(PageRecord::read(layout, &mut end, &mut fields)?);
        }
        intact(!pages.is_empty(), "an envelope has no pages")?;
        files.push(Envelope { rest, zeros, pages });
    }
    intact(planes.is_empty(), "the envelope leaves planes unused")?;
    Ok(files)
}

impl PageRecord {
    /// `end` is where the block written last ends.
    fn write(&self, end: &mut usize, bytes: &mut Vec<u8>) {
        let Layout { page, big_endian, differenced, planar, tiled, block_width, block_height, packing } =
            self.layout;
        let flags = [big_endian, page.signed, differenced, planar, tiled];
        bytes.put_varint(page.channels as u64);
        bytes.extend([
            page.bits,
            flags.iter().rfold(0, |all, &flag| all << 1 | u8::from(flag)),
            packing as u8,
        ]);
        [block_width, block_height, self.directory]
            .into_iter()
            .for_each(|size| bytes.put_varint(size as u64));
        for table in self.tables {
            bytes.push(table.map_or(0, |table| table.entry as u8));
            table.iter().for_each(|table| bytes.put_varint(table.start as u64));
        }
        for block in &self.blocks {
            bytes.put_signed(block.span.start as i64 - std::mem::replace(end, block.span.end) as i64);
            bytes.put_varint(block.span.len() as u64);
            bytes.put_varint((block.span.len() - block.cut) as u64);
            bytes.put_string(&block.hints);
            bytes.put_string(&block.residue);
        }
    }

    fn read(layout: Layout, end: &mut usize, fields: &mut Fields) -> Result<Self> {
        let directory = fields.at_most(FARTHEST)?;
        let mut table = || match fields.byte()? {
            0 => Ok(None),
            entry @ (2 | 4 | 8) => Ok(Some(Table { start: fields.at_most(FARTHEST)?, entry: entry.into() })),
            _ => Err(Error::damaged("a table has an impossible entry size")),
        };
        let (tables, mut blocks) = ([table()?, table()?], Vec::new());
        for _ in 0..layout.block_count() {
            let start = usize::try_from(*end as i128 + i128::from(fields.signed()?)).ok();
            let start = start
                .filter(|&start| start <= FARTHEST)
                .ok_or_else(|| Error::damaged("a block lies nowhere"))?;
            let length = fields.at_most(FARTHEST)?;
            let cut = length - fields.at_most(length)?;
            *end = start + length;
            let (hints, residue) = (fields.string()?.to_vec(), fields.string()?.to_vec());
            blocks.push(BlockRecord { span: start..*end, cut, hints, residue });
        }
        Ok(Self { layout, directory, tables, blocks })
    }
}

/// Reads a page's layout, and takes its planes off the list. Also gives its samples, padding included.
fn read_layout(fields: &mut Fields, planes: &mut &[(usize, usize)]) -> Result<(Layout, u64)> {
    let impossible = || Error::damaged("a page's layout is impossible");
    let channels = fields.at_most(planes.len())?;
    let own = planes.split_off(..channels).unwrap_or_default();
    let &(width, height) =
        own.first().filter(|first| own.iter().all(|size| size == *first)).ok_or_else(impossible)?;
    let (bits, flags, packing) = (fields.byte()?, fields.byte()?, fields.byte()?);
    let [big_endian, signed, differenced, planar, tiled] = std::array::from_fn(|bit| flags >> bit & 1 == 1);
    intact(flags >> 5 == 0, "a page has unknown flags")?;
    let layout = Layout {
        page: Page { signed, ..Page::unsigned(width, height, channels, bits) },
        big_endian,
        differenced,
        planar,
        tiled,
        block_width: fields.at_most(FARTHEST)?,
        block_height: fields.at_most(FARTHEST)?,
        packing: Packing::from_number(packing).ok_or_else(|| Error::Newer(format!("packing {packing}")))?,
    };
    Ok((layout, layout.padded_samples().ok_or_else(impossible)?))
}
