//! Fits the network of a plane, on samples at depths drawn at random.

use super::model::{INPUTS, LATER, Model, Step, TAPS};
use super::tree::Interval;
use crate::Level;
use crate::raster::Plane;
use crate::raster::neural::train::{self, Course, Examples, Plan};
use crate::raster::neural::{Axis, Network};
use crate::raster::survey::{Outside, Survey};
use crate::raster::wavefront::CAUSAL;
use crate::simd::{Lanes, Row};

pub fn fit(model: &Model, axis: &Axis, plane: &Plane, level: Level) -> Network {
    let mut plan = Plan::for_rungs(axis, plane, level, INPUTS, TAPS);
    if model.modelled == 0 {
        plan.steps = 0;
    }
    let leaves = model.tree.leaves_of_values();
    let positions = (0..2 << model.tree.depth).map(|node: u32| model.tree.position(node.max(1))).collect();
    let (survey, random) = (Survey::of(plane), fastrand::Rng::with_seed(2));
    train::fit(
        &plan,
        Samples { model, plane, leaves, positions, survey, random, earlier: [[0; _]; _], later: [[0; _]; _] },
    )
}

struct Samples<'a> {
    model: &'a Model,
    plane: &'a Plane,
    /// The leaf of each value, and the middle of each node.
    leaves: Vec<u32>,
    positions: Vec<i32>,
    survey: Survey,
    random: fastrand::Rng,
    earlier: [Row; TAPS],
    later: [Row; LATER.len()],
}

impl Course for Samples<'_> {
    #[inline(always)]
    fn draw<V: Lanes>(&mut self, inputs: &mut [V]) -> Examples<V> {
        let Self { model, plane, leaves, positions, survey, random, earlier, later } = self;
        let tree = &model.tree;
        survey.draw();
        // The coarsest rungs are nearly free, so the finer of two draws is taken.
        let mut depth = || random.i32(0..model.modelled as i32);
        let depths: Row = std::array::from_fn(|_| depth().max(depth()));
        let heights = depths.map(|depth| tree.depth as i32 - depth);
        let position = |sample: u16, height: i32| positions[(leaves[usize::from(sample)] >> height) as usize];
        survey.read(plane, (&CAUSAL, Outside::Past), earlier, |lane, sample| {
            position(sample, heights[lane] - 1)
        });
        survey.read(plane, (&LATER, Outside::Nearest), later, |lane, sample| position(sample, heights[lane]));

        let leaf = V::load(&survey.samples(plane).map(|sample| leaves[usize::from(sample)] as i32));
        let (depth, half) = (V::load(&depths), leaf >> (V::load(&heights) - 1));
        let interval = tree.interval(half >> 1, depth);
        let step = Step { place: (V::load(&survey.x), V::load(&survey.y)), depth, interval };
        let frame = model.describe(&earlier[..], &later[..], &step, inputs);

        let Interval { low, split, high } = interval;
        let (low, split, high, is_upper) =
            (tree.open(low), tree.open(split), tree.open(high), (half & 1).above(0));
        Examples {
            frame,
            found: [is_upper.select(split, low), is_upper.select(high, split)],
            known: Some([low, high]),
        }
    }
}
