//! Codes every plane of a file, linking a plane to an earlier one where that pays.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::grid::Grid;
use super::pieces;
use super::tiles::assemble;
use crate::raster::registry::Recipe;
use crate::raster::{CodedTile, Method, Plane, likeness};
use crate::{Options, Result};

/// A plane guides at most this many later ones, which bounds what one damaged tile can cost.
const FAMILY: usize = 3;

/// Planes whose noise is less alike than this are not worth a trial together.
const LEAST_LIKENESS: f64 = 0.05;

/// About what a piece adds to the archive beside its bytes.
const PIECE_OVERHEAD: usize = 12;

pub struct CodedPlane {
    pub method: &'static dyn Method,
    pub parameters: Vec<u8>,
    pub guide: Option<usize>,
    pub grid: Grid,
    pub tiles: Vec<CodedTile>,
}

impl CodedPlane {
    fn size(&self) -> usize {
        let tiles = self.tiles.iter().map(|tile| tile.bytes.len() + tile.marks.len() * PIECE_OVERHEAD);
        self.parameters.len() + tiles.sum::<usize>()
    }

    /// The picture that each tile's first piece gives.
    fn coarse_picture(&self) -> Result<Plane> {
        let coder = self.method.open(&self.parameters)?;
        assemble(&self.grid, self.grid.whole(), |number| {
            let (tile, place) = (&self.tiles[number], self.grid.tile(number));
            coder.decode(&tile.bytes[..tile.marks[0].length], place.width, place.height, None)
        })
    }
}

/// One run over the planes of a file.
pub struct Coding<'a> {
    pub planes: &'a [Plane],
    pub recipe: Recipe,
    pub options: &'a Options,
    /// Samples coded so far, and how many there will be.
    pub done: &'a AtomicU64,
    pub total: u64,
}

impl Coding<'_> {
    pub fn run(&self) -> Result<Vec<CodedPlane>> {
        let alone: Vec<_> = self.planes.par_iter().map(|plane| self.alone(plane)).collect::<Result<_>>()?;
        let guides = self.find_guides(&alone);
        let linked = guides.par_iter().enumerate().map(|(number, guide)| {
            let Some(guide) = *guide else { return Ok(None) };
            let picture = alone[guide].coarse_picture()?;
            let coded = self.code(self.recipe.method, &self.planes[number], Some(&picture), false)?;
            Ok((coded.size() < alone[number].size()).then_some(CodedPlane { guide: Some(guide), ..coded }))
        });
        let linked: Vec<_> = linked.collect::<Result<_>>()?;
        Ok(linked.into_iter().zip(alone).map(|(linked, alone)| linked.unwrap_or(alone)).collect())
    }

    fn alone(&self, plane: &Plane) -> Result<CodedPlane> {
        let code = |method, counted| self.code(method, plane, None, counted);
        let (coded, other) = rayon::join(
            || code(self.recipe.method, true),
            || self.recipe.fallback.map(|method| code(method, false)),
        );
        let coded = coded?;
        Ok(other.transpose()?.filter(|other| other.size() < coded.size()).unwrap_or(coded))
    }

    /// For each plane, the latest earlier one of its size that is like it and has no guide itself.
    fn find_guides(&self, alone: &[CodedPlane]) -> Vec<Option<usize>> {
        let mut latest = rustc_hash::FxHashMap::<(usize, usize), (usize, usize)>::default();
        let method = self.recipe.method;
        let find = |(number, plane): (usize, &Plane)| {
            let (guide, family) = latest.entry((plane.width, plane.height)).or_insert((number, FAMILY));
            let fits = method.takes_guide()
                && *family < FAMILY
                && alone[*guide].grid == Grid::new(plane.width, plane.height, method.tile_side())
                && likeness(&self.planes[*guide], plane) >= LEAST_LIKENESS;
            (*guide, *family) = if fits { (*guide, *family + 1) } else { (number, 0) };
            fits.then_some(*guide)
        };
        self.planes.iter().enumerate().map(find).collect()
    }

    fn code(
        &self,
        method: &'static dyn Method,
        plane: &Plane,
        guide: Option<&Plane>,
        counted: bool,
    ) -> Result<CodedPlane> {
        let parameters = method.prepare(plane, guide, self.options)?;
        let coder = method.open(&parameters)?;
        let grid = Grid::new(plane.width, plane.height, method.tile_side());
        let tiles = (0..grid.count()).into_par_iter().with_max_len(1).map(|number| {
            let place = grid.tile(number);
            let mut tile = coder.encode(&plane.crop(place), guide.map(|guide| guide.crop(place)).as_ref());
            tile.marks = pieces::thin(&tile.marks);
            tile.bytes.shrink_to_fit();
            if counted {
                let samples = (place.width * place.height) as u64;
                self.options
                    .progress
                    .report(self.done.fetch_add(samples, Ordering::Relaxed) + samples, Some(self.total));
            }
            tile
        });
        Ok(CodedPlane { method, tiles: tiles.collect(), parameters, guide: None, grid })
    }
}
