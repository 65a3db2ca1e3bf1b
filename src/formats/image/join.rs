//! Puts an image file together again from its envelope and planes.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use rayon::prelude::*;

use super::envelope::{self, Envelope, Filling, Hole, PageRecord};
use super::layout::Block;
use super::packing::{self, Packing};
use super::rows::RowWriter;
use crate::entropy::Fields;
use crate::error::intact;
use crate::raster::Plane;
use crate::{Error, Limits, Result};

/// Plain rows are written in runs of about this many bytes, which stay in the cache.
const RUN: usize = 1 << 17;
/// Packed blocks are rebuilt side by side in batches of about this many bytes a thread.
const BATCH: usize = 1 << 22;

/// A block's hole has fewer bytes than this for each byte of its samples and hints, and one more.
pub const MOST_GROWTH: usize = 64;

/// Writes the file that was split, from first byte to last.
pub(crate) fn join(envelope: &[u8], planes: &[Plane], limits: &Limits, output: &mut dyn Write) -> Result<()> {
    let sizes: Vec<_> = planes.iter().map(|plane| (plane.width, plane.height)).collect();
    let mut planes = planes;
    for file in envelope::parse(envelope, &sizes, limits)? {
        let own = |page: &PageRecord| planes.split_off(..page.layout.page.channels).unwrap_or_default();
        Joiner { planes: file.pages.iter().map(own).collect(), file: &file }.write(output)?;
    }
    Ok(())
}

/// A hole, with the bytes between it and the one before.
type Piece<'a> = (&'a [u8], Hole);

impl<'a> Envelope<'a> {
    /// The file from hole to hole, and the bytes after the last.
    pub fn pieces(&self) -> Result<(Vec<Piece<'a>>, &'a [u8])> {
        let (mut rest, mut position) = (Fields::new(self.rest), 0);
        let pieces = envelope::holes(&self.pages, &self.zeros).into_iter().map(|hole| {
            let gap = hole.span.start.checked_sub(std::mem::replace(&mut position, hole.span.end));
            Ok((rest.take(gap.ok_or_else(|| Error::damaged("two holes of the envelope overlap"))?)?, hole))
        });
        Ok((pieces.collect::<Result<_>>()?, rest.rest()))
    }
}

struct Joiner<'a> {
    file: &'a Envelope<'a>,
    /// The planes of each page.
    planes: Vec<&'a [Plane]>,
}

impl Joiner<'_> {
    fn write(&self, output: &mut dyn Write) -> Result<()> {
        let (pieces, tail) = self.file.pieces()?;
        let mut pieces = &pieces[..];
        while let Some((before, hole)) = pieces.first() {
            let mut count = 1;
            if self.is_streamed(hole) {
                output.write_all(before)?;
                self.stream(hole, output)?;
            } else {
                count = self.batch_length(pieces);
                let filled: Vec<_> = pieces[..count].par_iter().map(|(_, hole)| self.fill(hole)).collect();
                for ((before, _), bytes) in pieces.iter().zip(filled) {
                    output.write_all(before)?;
                    output.write_all(&bytes?)?;
                }
            }
            pieces = &pieces[count..];
        }
        Ok(output.write_all(tail)?)
    }

    /// Whether a hole is just zeros or rows, which need never be in memory together.
    fn is_streamed(&self, hole: &Hole) -> bool {
        let Filling::Block(number) = hole.filling else { return matches!(hole.filling, Filling::Zeros) };
        let PageRecord { layout, blocks, .. } = &self.file.pages[hole.page];
        let is_rows = hole.span.len() == layout.row_length() * layout.block(number).place.height;
        layout.packing == Packing::None && is_rows && blocks[number].residue.is_empty()
    }

    fn batch_length(&self, pieces: &[Piece]) -> usize {
        let threads = rayon::current_num_threads();
        let mut bytes = 0usize;
        let ends_batch = |(count, (_, hole)): (usize, &Piece)| {
            let layout = &self.file.pages[hole.page].layout;
            let is_full = count >= threads && bytes >= threads * BATCH;
            bytes = bytes.saturating_add(layout.row_length() * layout.block_height);
            is_full || self.is_streamed(hole)
        };
        pieces.iter().enumerate().position(ends_batch).unwrap_or(pieces.len())
    }

    fn band(&self, page: usize, block: &Block) -> Vec<&[u16]> {
        let planes = self.planes[page][block.channels.clone()].iter();
        planes.map(|plane| &plane.samples[block.place.y * plane.width..]).collect()
    }

    fn stream(&self, hole: &Hole, output: &mut dyn Write) -> Result<()> {
        let Filling::Block(number) = hole.filling else {
            return Ok(io::copy(&mut io::repeat(0).take(hole.span.len() as u64), output).map(drop)?);
        };
        let layout = &self.file.pages[hole.page].layout;
        let block = layout.block(number);
        let band = self.band(hole.page, &block);
        let (mut rows, mut run) = (RowWriter::new(layout, &block, &band), Vec::new());
        for y in 0..block.place.height {
            rows.append_row(y, &mut run);
            if run.len() >= RUN || y + 1 == block.place.height {
                output.write_all(&run)?;
                run.clear();
            }
        }
        Ok(())
    }

    fn fill(&self, hole: &Hole) -> Result<Vec<u8>> {
        let page = &self.file.pages[hole.page];
        let (layout, spans) = (&page.layout, page.blocks.iter().map(|block| &block.span));
        let number = match hole.filling {
            Filling::Starts => return Ok(table(spans.map(|span| span.start), hole, layout.big_endian)),
            Filling::Lengths => return Ok(table(spans.map(|span| span.len()), hole, layout.big_endian)),
            Filling::Zeros => unreachable!("zeros are streamed"),
            Filling::Block(number) => number,
        };
        let (block, record) = (layout.block(number), &page.blocks[number]);
        let mut raw = RowWriter::new(layout, &block, &self.band(hole.page, &block)).into_block();
        raw.resize(raw.len().max(record.residue.len()), 0);
        raw.iter_mut().zip(&record.residue).for_each(|(byte, residue)| *byte ^= residue);
        intact(record.cut / MOST_GROWTH <= raw.len() + record.hints.len(), "a block cannot fill its place")?;
        // Damaged samples may not pack as the true ones did. The block then still takes its place, so
        // that a sound partner in a bundle stays where it belongs; this file's hash refuses it.
        let mut stored = packing::pack(layout, raw.into(), &record.hints).map_or(Vec::new(), Cow::into_owned);
        stored.resize(record.cut, 0);
        Ok(stored)
    }
}

fn table(values: impl ExactSizeIterator<Item = usize>, hole: &Hole, big_endian: bool) -> Vec<u8> {
    let entry = hole.span.len() / values.len();
    let byte =
        |value: usize, at: usize| (value as u64).to_le_bytes()[if big_endian { entry - 1 - at } else { at }];
    values.flat_map(|value| (0..entry).map(move |at| byte(value, at))).collect()
}
