//! Writes an image archive.

use std::io::{Cursor, Write};
use std::sync::atomic::AtomicU64;

use super::code::{CodedPlane, Coding};
use super::head::{Head, PlaneHead, check_pages};
use super::{ENVELOPE, HEAD, PIECE, Scan, pieces};
use crate::container::{Digest, Variant, chunk_length, write_chunk, write_header};
use crate::entropy::general;
use crate::formats::image::Split;
use crate::options::Progress;
use crate::raster::{CodedTile, registry};
use crate::{Error, Options, Result};

/// What went into an image archive.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub length: u64,
    pub samples: u64,
    /// The names of the methods used, joined by `+`.
    pub method: String,
    /// How many planes are coded with another as their guide.
    pub linked: usize,
}

/// Writes a whole archive, header included, after verifying it if the options say so.
/// `split` has at least one page, and no page is empty.
pub(crate) fn write(
    split: Split,
    original: Digest,
    options: &Options,
    output: &mut dyn Write,
) -> Result<Written> {
    check_pages(&split.pages, &options.limits)?;
    let draft = smallest_draft(&split, original, options)?;
    drop(split);
    let written = draft.summary();
    if !options.verify {
        draft.write(output)?;
        return Ok(written);
    }
    let mut archive = Vec::with_capacity(written.length as usize);
    draft.write(&mut archive)?;
    let check = Scan::open(Cursor::new(&archive), &options.limits)
        .and_then(|scan| scan.restore(&Progress::default(), &mut std::io::sink()));
    check.map_err(|error| match error {
        Error::Io(_) | Error::Limit { .. } => error,
        fault => Error::Verification(fault.to_string()),
    })?;
    output.write_all(&archive)?;
    Ok(written)
}

fn smallest_draft(split: &Split, original: Digest, options: &Options) -> Result<Draft> {
    let recipes = registry::recipes(options)?;
    let samples: usize = split.planes.iter().map(|plane| plane.samples.len()).sum();
    let (done, total) = (AtomicU64::new(0), (samples * recipes.len()) as u64);
    let envelope = general::pack(&split.envelope, options.level);
    let mut drafts = recipes.into_iter().map(|recipe| {
        let options = &Options { level: recipe.level, ..options.clone() };
        let planes = Coding { planes: &split.planes, recipe, options, done: &done, total }.run()?;
        let head = Head { original, pages: split.pages.clone(), planes: Vec::new(), pieces: Vec::new() };
        Ok(Draft::new(head, planes, envelope.clone()))
    });
    let first = drafts.next().expect("there is always a recipe")?;
    drafts.try_fold(first, |best, draft: Result<Draft>| Ok(std::cmp::min_by_key(best, draft?, Draft::length)))
}

/// An archive that is coded and laid out but not yet written.
struct Draft {
    head: Head,
    envelope: Vec<u8>,
    tiles: Vec<CodedTile>,
}

impl Draft {
    fn new(mut head: Head, planes: Vec<CodedPlane>, envelope: Vec<u8>) -> Self {
        let mut tiles = Vec::new();
        for CodedPlane { method, parameters, guide, grid, tiles: coded } in planes {
            head.planes.push(PlaneHead { method, parameters, guide, grid, first_tile: tiles.len() });
            tiles.extend(coded);
        }
        let marks: Vec<_> = tiles.iter().map(|tile| tile.marks.clone()).collect();
        head.pieces = pieces::arrange(&marks, head.sample_count(), head.to_bytes().len() + envelope.len());
        Self { head, envelope, tiles }
    }

    fn length(&self) -> u64 {
        let preamble = [self.head.to_bytes().len(), self.envelope.len()];
        let payloads = preamble.into_iter().chain(self.head.pieces.iter().map(|piece| piece.length));
        crate::container::HEADER_LENGTH + payloads.map(|length| chunk_length(length as u64)).sum::<u64>()
    }

    fn summary(&self) -> Written {
        let mut methods: Vec<_> = self.head.planes.iter().map(|plane| plane.method.name()).collect();
        methods.sort_unstable();
        methods.dedup();
        let linked = self.head.planes.iter().filter(|plane| plane.guide.is_some()).count();
        Written {
            length: self.length(),
            samples: self.head.sample_count(),
            method: methods.join("+"),
            linked,
        }
    }

    fn write(self, output: &mut dyn Write) -> Result<()> {
        write_header(output, Variant::Image)?;
        write_chunk(output, HEAD, &self.head.to_bytes())?;
        write_chunk(output, ENVELOPE, &self.envelope)?;
        let mut unwritten: Vec<_> = self.tiles.iter().map(|tile| &tile.bytes[..]).collect();
        for piece in &self.head.pieces {
            let bytes;
            (bytes, unwritten[piece.tile]) = unwritten[piece.tile].split_at(piece.length);
            write_chunk(output, PIECE, bytes)?;
        }
        Ok(())
    }
}
