//! Fetches the pieces of tiles, and decodes tiles into planes.

use std::io::{Read, Seek, SeekFrom};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::PIECE;
use super::grid::Grid;
use super::head::Head;
use crate::container::{ChunkReader, chunk_length};
use crate::error::intact;
use crate::options::Progress;
use crate::raster::{Plane, Rect, TileCoder};
use crate::{Error, Result};

/// Reads any piece of an archive, from any thread.
pub struct PieceReader<R> {
    input: Mutex<R>,
    /// Where each piece starts, and where the last ends.
    offsets: Vec<u64>,
    /// The numbers of each tile's pieces.
    pub of_tile: Vec<Vec<usize>>,
}

impl<R: Read + Seek> PieceReader<R> {
    pub fn new(input: R, head: &Head, first_piece: u64) -> Self {
        let mut of_tile = vec![Vec::new(); head.tile_count()];
        let mut offsets = vec![first_piece];
        for (number, piece) in head.pieces.iter().enumerate() {
            of_tile[piece.tile].push(number);
            offsets.push(offsets[number] + chunk_length(piece.length as u64));
        }
        Self { input: Mutex::new(input), offsets, of_tile }
    }

    pub fn chunks_at<T>(
        &self,
        offset: u64,
        read: impl FnOnce(&mut ChunkReader<&mut R>) -> Result<T>,
    ) -> Result<T> {
        let mut input = self.input.lock().unwrap_or_else(PoisonError::into_inner);
        input.seek(SeekFrom::Start(offset))?;
        read(&mut ChunkReader::new(&mut *input, offset))
    }

    pub fn read(&self, piece: usize) -> Result<Vec<u8>> {
        let (start, end) = (self.offsets[piece], self.offsets[piece + 1]);
        self.chunks_at(start, |chunks| {
            let agrees = chunks.begin()? == Some(PIECE) && chunks.end() == end;
            intact(agrees, &format!("the chunk at byte {start} is not the piece that the index names"))?;
            chunks.payload()
        })
    }

    /// As much of a tile's stream as is sound among the first `pieces` of the archive, the number
    /// of the last piece in it, and what stopped it short.
    pub fn stream(&self, tile: usize, pieces: usize) -> (Vec<u8>, Option<usize>, Result<()>) {
        let (mut stream, mut last) = (Vec::new(), None);
        let outcome = self.of_tile[tile].iter().take_while(|&&piece| piece < pieces).try_for_each(|&piece| {
            let bytes = self.read(piece)?;
            if last.replace(piece).is_none() {
                stream = bytes
            } else {
                stream.extend(bytes)
            }
            Ok(())
        });
        (stream, last, outcome)
    }
}

/// The lines that tell of lost tiles, each with its tile's number.
pub type Losses = Mutex<Vec<(usize, String)>>;

/// Decodes tiles from the first `pieces` of an archive.
pub struct Tiles<'a, R> {
    head: &'a Head,
    reader: &'a PieceReader<R>,
    pieces: usize,
    progress: &'a Progress,
    done: AtomicU64,
    losses: Option<&'a Losses>,
}

/// The coders of a plane and of its guide.
struct Coders {
    own: Box<dyn TileCoder>,
    guide: Option<(usize, Box<dyn TileCoder>)>,
}

impl<'a, R: Read + Seek + Send> Tiles<'a, R> {
    pub fn new(head: &'a Head, reader: &'a PieceReader<R>, pieces: usize, progress: &'a Progress) -> Self {
        Self { head, reader, pieces, progress, done: AtomicU64::new(0), losses: None }
    }

    /// Notes damaged tiles in place of failing on them.
    pub fn salvaging(self, losses: &'a Losses) -> Self {
        Self { losses: Some(losses), ..self }
    }

    pub fn all_planes(&self) -> Result<Vec<Plane>> {
        let planes = self.head.planes.par_iter().enumerate();
        planes.map(|(number, plane)| self.plane(number, plane.grid.whole())).collect()
    }

    pub fn plane(&self, number: usize, part: Rect) -> Result<Plane> {
        let open = |plane: usize| self.head.planes[plane].method.open(&self.head.planes[plane].parameters);
        let plane = &self.head.planes[number];
        let guide = plane.guide.map(|guide| open(guide).map(|coder| (guide, coder))).transpose()?;
        let coders = Coders { own: open(number)?, guide };
        assemble(&plane.grid, part, |tile| {
            let samples = self.tile(number, tile, &coders);
            let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
            self.progress.report(done, Some(self.reader.of_tile.len() as u64));
            samples
        })
    }

    fn tile(&self, plane: usize, tile: usize, coders: &Coders) -> Result<Plane> {
        let Rect { x, y, width, height } = self.head.planes[plane].grid.tile(tile);
        let number = self.head.planes[plane].first_tile + tile;
        let (stream, last, outcome) = self.reader.stream(number, self.pieces);
        let decode = || {
            let guide = coders.guide.as_ref().map(|(guide, coder)| {
                coder.decode(
                    &self.reader.read(self.head.planes[*guide].first_tile + tile)?,
                    width,
                    height,
                    None,
                )
            });
            coders.own.decode(&stream, width, height, guide.transpose()?.as_ref())
        };
        let Some(losses) = self.losses else { return outcome.and_then(|()| decode()) };
        if let Err(Error::Io(error)) = outcome {
            return Err(error.into());
        }
        let (samples, state) = match last.map(|last| (decode(), self.head.pieces[last].max_error)) {
            Some((Ok(samples), _)) if outcome.is_ok() => return Ok(samples),
            Some((Ok(samples), max_error)) => {
                (samples, format!("is only within {max_error} of the original"))
            }
            _ => (Plane::zeroed(width, height)?, "is lost, and left blank".into()),
        };
        let line = format!("plane {plane}: the region {x},{y},{width},{height} {state}");
        losses.lock().unwrap_or_else(PoisonError::into_inner).push((number, line));
        Ok(samples)
    }
}

/// Builds a part of a plane from the tiles that it touches, side by side.
pub fn assemble(grid: &Grid, part: Rect, tile: impl Fn(usize) -> Result<Plane> + Sync) -> Result<Plane> {
    if grid.count() == 1 && part == grid.whole() {
        return tile(0);
    }
    let mut plane = Plane::zeroed(part.width, part.height)?;
    let mut rest = &mut plane.samples[..];
    let mut bands = Vec::new();
    for tiles in grid.bands(part) {
        let rows;
        (rows, rest) = rest.split_at_mut(grid.tile(tiles.start).overlap(part).height * part.width);
        bands.push((tiles, Mutex::new(rows)));
    }
    let work: Vec<_> =
        bands.iter().flat_map(|(tiles, rows)| tiles.clone().map(move |number| (number, rows))).collect();
    work.into_par_iter().with_max_len(1).try_for_each(|(number, rows)| {
        let (samples, place) = (tile(number)?, grid.tile(number));
        let shared = place.overlap(part);
        let mut rows = rows.lock().unwrap_or_else(PoisonError::into_inner);
        for (row, y) in rows.chunks_exact_mut(part.width).zip(shared.y - place.y..) {
            row[shared.x - part.x..][..shared.width]
                .copy_from_slice(&samples.row(y)[shared.x - place.x..][..shared.width]);
        }
        Ok::<(), Error>(())
    })?;
    Ok(plane)
}
