//! Takes an image file apart: decodes each page's blocks, and cuts out those that can be made again.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::envelope::{self, BlockRecord, PageRecord};
use super::join::MOST_GROWTH;
use super::layout::{Block, Layout};
use super::packing::{self, Packing};
use super::rows::{RowWriter, read_block};
use super::survey::{Source, survey};
use super::{Split, Unmodelled};
use crate::Limits;
use crate::options::Raw;
use crate::raster::Plane;

/// Notes past this many are only counted.
const MOST_NOTES: usize = 5;
/// An ending that differs by no more bytes than this is not worth a note.
const ODD_ENDING: usize = 8;

/// Takes a file apart, with notes on what could not be modelled.
pub(crate) fn split(
    file: &[u8],
    raw: Option<Raw>,
    limits: &Limits,
) -> Result<(Split, Vec<String>), Unmodelled> {
    let survey = survey(file, raw);
    let mut splitter = Splitter { file, limits, claims: BTreeMap::new(), samples: 0, notes: survey.notes };
    let (mut planes, mut records, mut first_cause) = (Vec::new(), Vec::new(), None);
    for (number, source) in survey.pages.into_iter().enumerate() {
        match source.map_err(Unmodelled::Because).and_then(|source| splitter.page(&source)) {
            Ok((record, own)) => {
                records.push(record);
                planes.extend(own);
                limits.check_members(planes.len() as u64)?;
            }
            Err(Unmodelled::Because(cause)) => {
                splitter.notes.push(format!(
                    "image {number} of the file is kept as it is, and is not a page of the archive: {cause}"
                ));
                first_cause.get_or_insert(cause);
            }
            Err(refusal) => return Err(refusal),
        }
    }
    if records.is_empty() {
        return Err(Unmodelled::Because(first_cause.unwrap_or_default()));
    }
    let pages = records.iter().map(|record| record.layout.page).collect();
    Ok((Split { planes, pages, envelope: envelope::write(file, &records) }, summarise(splitter.notes)))
}

fn summarise(mut notes: Vec<String>) -> Vec<String> {
    notes.dedup();
    if notes.len() > MOST_NOTES {
        let more = notes.drain(MOST_NOTES..).count();
        notes.push(format!("{more} more notes are left out"));
    }
    notes
}

struct Splitter<'a> {
    file: &'a [u8],
    limits: &'a Limits,
    /// The start and end of every stretch that a block or table has taken; they never overlap.
    claims: BTreeMap<usize, usize>,
    samples: u64,
    notes: Vec<String>,
}

impl Splitter<'_> {
    fn claim(&mut self, span: Range<usize>) -> bool {
        let is_free = self.claims.range(..span.end).next_back().is_none_or(|(_, &end)| end <= span.start);
        is_free && !span.is_empty() && self.claims.insert(span.start, span.end).is_none()
    }

    fn page(&mut self, source: &Source) -> Result<(PageRecord, Vec<Plane>), Unmodelled> {
        let layout = source.layout;
        // Plain rows end where the samples do, whatever the byte count says.
        let used = |(number, span): (usize, &Range<usize>)| match layout.packing {
            Packing::None => span.start..span.end.min(span.start + layout.raw_length(&layout.block(number))),
            _ => span.clone(),
        };
        let used: Vec<_> = source.spans.iter().enumerate().map(used).collect();
        let owned: Vec<bool> = used.iter().map(|span| self.claim(span.clone())).collect();
        let stored = used.iter().map(|span| span.len() as u128).sum::<u128>();
        let own = used.iter().zip(&owned).filter(|(_, owned)| **owned).map(|(span, _)| span.len() as u128);
        if own.clone().count() * 2 < used.len() || own.sum::<u128>() * 2 < stored {
            return Err("most of its strips are shared, overlapping or empty".into());
        }
        check_plausible(source)?;
        let samples = layout.page.admit(self.samples, self.limits)?;

        let (planes, blocks) = decode(self.file, &layout, &used, &owned)?;
        let kept = |(block, span): (&BlockRecord, &Range<usize>)| span.len() - block.cut;
        let kept: Vec<_> = blocks.iter().zip(&used).map(kept).filter(|&kept| kept > ODD_ENDING).collect();
        if kept.iter().map(|&kept| kept as u128).sum::<u128>() * 2 > stored {
            return Err(Unmodelled::Because(format!(
                "its {} data cannot be rebuilt exactly",
                layout.packing.name()
            )));
        }
        if !kept.is_empty() {
            let (kept, all) = (kept.len(), used.len());
            self.notes.push(format!("{kept} of {all} strips or tiles overlap others or cannot be rebuilt, and are also kept as they are"));
        }
        self.samples = samples;
        let blocks = blocks
            .into_iter()
            .zip(&source.spans)
            .map(|(block, span)| BlockRecord { span: span.clone(), ..block });
        let tables = source.tables.map(|table| table.filter(|table| self.claim(table.span(used.len()))));
        Ok((PageRecord { layout, directory: source.directory, tables, blocks: blocks.collect() }, planes))
    }
}

/// Refuses a page whose blocks are too short for the size it claims, before memory is taken.
pub fn check_plausible(source: &Source) -> Result<(), Unmodelled> {
    let layout = &source.layout;
    let fits = |(number, span): (usize, &Range<usize>)| {
        span.is_empty() || layout.raw_length(&layout.block(number)) / layout.packing.expansion() <= span.len()
    };
    if source.spans.iter().enumerate().all(fits) {
        return Ok(());
    }
    let (width, height) = (layout.page.width, layout.page.height);
    Err(Unmodelled::Because(format!(
        "its header claims {width} x {height} pixels, more than its data can hold"
    )))
}

/// Decodes a page, a band of blocks to a thread, and learns how to make the `owned` blocks again.
pub fn decode(
    file: &[u8],
    layout: &Layout,
    spans: &[Range<usize>],
    owned: &[bool],
) -> Result<(Vec<Plane>, Vec<BlockRecord>), Unmodelled> {
    let page = layout.page;
    let planes = (0..page.channels).map(|_| Plane::zeroed(page.width, page.height));
    let mut planes = planes.collect::<crate::Result<Vec<_>>>()?;
    let mut bands = Vec::new();
    for group in planes.chunks_mut(layout.interleaved()) {
        let rows = group.iter_mut().map(|plane| plane.samples.chunks_mut(page.width * layout.block_height));
        let mut rows: Vec<_> = rows.collect();
        bands.extend(std::iter::from_fn(|| rows.iter_mut().map(Iterator::next).collect::<Option<Vec<_>>>()));
    }
    let across = layout.blocks_across();
    let blocks = bands.into_par_iter().enumerate().flat_map_iter(|(row, mut band)| {
        (row * across..(row + 1) * across).map(move |number| {
            decode_block(
                layout,
                &layout.block(number),
                &file[spans[number].clone()],
                owned[number],
                &mut band,
            )
        })
    });
    let damaged = || Unmodelled::Because(format!("its {} data is damaged", layout.packing.name()));
    let blocks = blocks.collect::<Option<_>>().ok_or_else(damaged)?;
    Ok((planes, blocks))
}

fn decode_block(
    layout: &Layout,
    block: &Block,
    stored: &[u8],
    owned: bool,
    band: &mut [&mut [u16]],
) -> Option<BlockRecord> {
    let length = layout.raw_length(block);
    let raw = if stored.is_empty() { vec![0; length].into() } else { packing::unpack(layout, stored) };
    read_block(layout, block, raw.get(..length)?, band);
    let Some(repacking) = owned.then(|| packing::learn(layout, stored, &raw)).flatten() else {
        return Some(BlockRecord::default());
    };
    if repacking.length / MOST_GROWTH > raw.len() + repacking.hints.len() {
        return Some(BlockRecord::default());
    }
    let mut residue = Vec::new();
    if raw.len() * 8 != block.place.width * block.place.height * band.len() * usize::from(layout.page.bits) {
        let band: Vec<&[u16]> = band.iter().map(|rows| &**rows).collect();
        residue = RowWriter::new(layout, block, &band).into_block();
        residue.resize(raw.len(), 0);
        residue.iter_mut().zip(&*raw).for_each(|(ours, theirs)| *ours ^= theirs);
        if raw.len() == length {
            residue.truncate(residue.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
            residue.shrink_to_fit();
        }
    }
    Some(BlockRecord { span: 0..0, cut: repacking.length, hints: repacking.hints, residue })
}
