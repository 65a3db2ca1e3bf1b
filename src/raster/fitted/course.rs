//! Fits the network of a plane: how large, for how long, and on which examples.

use super::model::Model;
use crate::Level;
use crate::raster::neural::inputs::AROUND;
use crate::raster::neural::train::{self, BATCH, Course, Examples, Plan};
use crate::raster::neural::{Axis, Network, Shape};
use crate::raster::survey::{self, Place};
use crate::raster::wavefront::CAUSAL;
use crate::raster::{Plane, knob};
use crate::simd::{LANES, Lanes, Row};

/// How many causal neighbours the network of a plane with this many samples takes.
pub fn taps(samples: usize, level: Level) -> usize {
    knob("TAPS", 18.0) as usize
}

pub fn fit(model: &Model, axis: &Axis, plane: &Plane, guide: Option<&Plane>, level: Level) -> Network {
    let samples = plane.samples.len();
    let hidden = [knob("H1", 24.0) as usize, knob("H2", 16.0) as usize];
    let shape = Shape { inputs: model.inputs(), hidden, components: knob("K", 2.0) as usize };
    let steps = (samples * 8 / BATCH).min(knob("STEPS", 8000.0) as usize);
    let first_guess = axis.first_guess[..axis.first_guess.len().min(6 + model.taps)].to_vec();
    let plan = Plan { shape, steps, precision: knob("PREC", 6.0) as u8, first_guess };

    let bins = model.bins_of_values();
    let middles = model.layout.middles();
    let positions = bins.iter().map(|&bin| middles[usize::from(bin)]).collect();
    let places = survey::places(plane);
    train::fit(&plan, Samples { model, plane, guide, bins, positions, places, near: [[0; _]; _] })
}

/// Examples drawn at random from a plane.
struct Samples<'a, P> {
    model: &'a Model,
    plane: &'a Plane,
    guide: Option<&'a Plane>,
    /// The bin of each value, and the middle of that bin.
    bins: Vec<u16>,
    positions: Vec<i32>,
    places: P,
    near: [Row; CAUSAL.len()],
}

impl<P: Iterator<Item = Place>> Course for Samples<'_, P> {
    #[inline(always)]
    fn draw<V: Lanes>(&mut self, inputs: &mut [V]) -> Examples<V> {
        let places: [Place; LANES] = std::array::from_fn(|_| self.places.next().unwrap_or_default());
        let bins = places.map(|(x, y)| self.bins[usize::from(self.plane.row(y)[x])].into());
        for (lane, &place) in places.iter().enumerate() {
            survey::neighbours(
                self.plane,
                place,
                &CAUSAL[..self.model.taps],
                survey::as_in_the_past,
                |tap, sample| {
                    self.near[tap][lane] = self.positions[usize::from(sample)];
                },
            );
        }
        let (x, y) = (V::load(&places.map(|(x, _)| x as i32)), V::load(&places.map(|(_, y)| y as i32)));
        let (frame, rest) = self.model.describe(&self.near[..], (x, y), inputs);
        if let Some((plane, guide)) = self.guide.zip(self.model.guide.as_ref()) {
            for (lane, &place) in places.iter().enumerate() {
                survey::neighbours(plane, place, &AROUND, survey::nearest, |tap, sample| {
                    self.near[tap][lane] = guide.positions[usize::from(sample)];
                });
            }
            guide.describe(&self.near[..], rest);
        }
        Examples { frame, found: self.model.layout.place(V::load(&bins)).0, known: None }
    }
}
