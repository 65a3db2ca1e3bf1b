//! The base layer of a tile: every sample's bin, coded with the network's forecast.

use super::layout::Claim;
use super::model::Model;
use super::states::{Reader, Writer};
use crate::Result;
use crate::entropy::Fields;
use crate::raster::Plane;
use crate::raster::neural::inputs::AROUND;
use crate::raster::neural::{Mixture, Network, SLOT_BITS, Workspace};
use crate::raster::wavefront::{Front, Past, Surround, steps};
use crate::simd::{Kernel, Lanes};

/// What both directions know of a tile.
#[derive(Clone, Copy)]
pub struct Tile<'a> {
    pub model: &'a Model,
    pub network: &'a Network,
    pub width: usize,
    pub height: usize,
    /// A picture of the same size, if the model has a guide.
    pub guide: Option<&'a Plane>,
}

/// Walks a tile, and forecasts each step from the ones before.
struct Walk<'a, V> {
    tile: Tile<'a>,
    front: Front<V>,
    past: Past,
    surround: Option<Surround>,
    space: Workspace<V>,
    mixture: Mixture<V>,
    claim: Claim<V>,
}

impl<'a, V: Lanes> Walk<'a, V> {
    #[inline(always)]
    fn new(tile: Tile<'a>) -> Self {
        let Tile { model, network, width, height, guide } = tile;
        let surround = guide.zip(model.guide.as_ref());
        Self {
            tile,
            front: Front::new(width, height),
            past: Past::new(width, model.blank),
            surround: surround
                .map(|(plane, guide)| Surround::new(&plane.samples, width, height, &guide.positions)),
            space: Workspace::new(network.shape),
            mixture: Mixture::new(network.shape.components),
            claim: Claim::blank(),
        }
    }

    #[inline(always)]
    fn forecast(&mut self) {
        let Tile { model, network, guide, .. } = self.tile;
        self.front.advance();
        let (frame, rest) = model.describe(&self.past, (self.front.x, self.front.y), self.space.inputs());
        if let (Some(surround), Some(plane), Some(guide)) = (&mut self.surround, guide, &model.guide) {
            surround.advance(&plane.samples, &guide.positions);
            guide.describe(&(&*surround, &AROUND[..]), rest);
        }
        self.mixture.set(network.run(&mut self.space), &frame);
    }
}

/// Appends the base layer to `bytes`.
pub struct Encode<'a> {
    pub tile: Tile<'a>,
    /// The samples' bins, and a spare one.
    pub bins: &'a [u16],
    pub bytes: &'a mut Vec<u8>,
}

impl Kernel for Encode<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let (mut walk, steps) = (Walk::<V>::new(self.tile), steps(self.tile.width, self.tile.height));
        let count = self.tile.network.shape.components + 1;
        let (mut runs, mut lanes) = (Vec::with_capacity(steps * count), Vec::with_capacity(steps));
        for _ in 0..steps {
            walk.forecast();
            self.tile.model.layout.claim(&walk.mixture, walk.front.read(self.bins), &mut walk.claim);
            walk.past.push(&walk.front, walk.claim.position);
            for &[start, end] in &walk.claim.runs[..count] {
                runs.push([start.row(), end.row()]);
            }
            lanes.push(walk.front.inside.bits());
        }
        let mut writer = Writer::new();
        for (runs, lanes) in runs.chunks_exact(count).zip(lanes).rev() {
            writer.put(runs, lanes);
        }
        writer.finish(self.bytes);
    }
}

/// Reads the base layer from `fields`, and gives the samples' bins.
pub struct Decode<'a, 'b> {
    pub tile: Tile<'a>,
    pub fields: &'a mut Fields<'b>,
}

impl Kernel for Decode<'_, '_> {
    type Output = Result<Vec<u16>>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Result<Vec<u16>> {
        let Tile { model, network, width, height, .. } = self.tile;
        let (mut walk, mut reader) = (Walk::<V>::new(self.tile), Reader::new(self.fields)?);
        let mut bins = vec![0; width * height + 1];
        for _ in 0..steps(width, height) {
            let slot = V::load(&reader.slots());
            walk.forecast();
            let inside = walk.front.inside;
            let bin = model.layout.find(&walk.mixture, slot, inside, &mut walk.claim);
            walk.past.push(&walk.front, walk.claim.position);
            let (count, below) = walk.claim.count(network.shape.components + 1, slot);
            reader.take(&inside.select(count, 1 << SLOT_BITS).row(), &inside.select(below, slot).row());
            walk.front.write(bin, &mut bins);
        }
        reader.finish()?;
        bins.pop();
        Ok(bins)
    }
}
