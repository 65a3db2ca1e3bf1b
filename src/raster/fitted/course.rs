//! Fits the network of a plane, on samples drawn at random.

use super::model::Model;
use crate::Level;
use crate::raster::Plane;
use crate::raster::neural::inputs::AROUND;
use crate::raster::neural::train::{self, Course, Examples, Plan};
use crate::raster::neural::{Axis, Network};
use crate::raster::survey::{Outside, Survey};
use crate::raster::wavefront::CAUSAL;
use crate::simd::{Lanes, Row};

pub fn fit(model: &Model, axis: &Axis, plane: &Plane, guide: Option<&Plane>, level: Level) -> Network {
    let plan = Plan::new(axis, plane, level, model.inputs(), model.taps);
    let bins = model.bins_of_values();
    let middles = model.layout.middles();
    let positions = bins.iter().map(|&bin| middles[usize::from(bin)]).collect();
    train::fit(
        &plan,
        Samples { model, plane, guide, bins, positions, survey: Survey::of(plane), near: [[0; _]; _] },
    )
}

/// Examples drawn at random from a plane.
struct Samples<'a> {
    model: &'a Model,
    plane: &'a Plane,
    guide: Option<&'a Plane>,
    /// The bin of each value, and the middle of that bin.
    bins: Vec<u16>,
    positions: Vec<i32>,
    survey: Survey,
    near: [Row; CAUSAL.len()],
}

impl Course for Samples<'_> {
    #[inline(always)]
    fn draw<V: Lanes>(&mut self, inputs: &mut [V]) -> Examples<V> {
        let Self { model, plane, positions, survey, near, .. } = self;
        let positions = &positions[..1 << 16];
        survey.draw();
        let bins = survey.samples(plane).map(|sample| self.bins[usize::from(sample)].into());
        survey.read(plane, (&CAUSAL[..model.taps], Outside::Past), near, |_, sample| {
            positions[usize::from(sample)]
        });
        let (frame, rest) = model.describe(&near[..], (V::load(&survey.x), V::load(&survey.y)), inputs);
        if let Some((plane, guide)) = self.guide.zip(model.guide.as_ref()) {
            survey.read(plane, (&AROUND, Outside::Nearest), near, |_, sample| {
                guide.positions[usize::from(sample)]
            });
            guide.describe(&near[..], rest);
        }
        Examples { frame, found: model.layout.place(V::load(&bins)).0, known: None }
    }
}
