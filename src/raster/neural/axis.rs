//! An encoder's first look at a plane: which compander suits it, and how noisy it is.

use super::Compander;
use super::inputs::{LEAST_SPREAD, MOST_SPREAD, SUMMARIES};
use crate::raster::alphabet::Alphabet;
use crate::raster::linear::{self, Example};
use crate::raster::{Plane, knob};

/// A plane's values on the axis of positions.
pub(crate) struct Axis {
    pub alphabet: Alphabet,
    /// The rank of every value.
    pub ranks: Vec<u16>,
    /// Some samples and their neighbours, as ranks.
    pub examples: Vec<Example>,
    pub compander: Compander,
    /// The positions of the ranks' edges.
    pub edges: Vec<i32>,
    /// What is added to every spread: a fraction of the usual noise.
    pub floor: i32,
    /// The weights, for the network's inputs, of the best linear predictor.
    pub first_guess: Vec<f32>,
}

impl Axis {
    pub fn of(plane: &Plane) -> Self {
        let alphabet = Alphabet::of(plane);
        let ranks = alphabet.used.ranks();
        let examples = Example::draw(plane, &ranks, 8192);
        let compander = choose_compander(alphabet.used.values(), &examples);
        let edges = compander.edges(alphabet.used.values());

        let edge = |rank: f32, end: usize| edges[rank as usize + end] as f32;
        let placed: Vec<_> = examples
            .iter()
            .map(|example| example.map(|rank| (edge(rank, 0) + edge(rank, 1)) / 2.0))
            .collect();
        let grain = median(examples.iter().map(|example| edge(example.value, 1) - edge(example.value, 0)));
        let noise = median(placed.iter().map(Example::activity));
        let floor = (((noise + grain) * knob("FLOOR", 0.4)) as i32).clamp(LEAST_SPREAD, MOST_SPREAD);
        let first_guess = [&[0.0; SUMMARIES][..], &linear::fit(&placed, floor as f32)].concat();
        Self { alphabet, ranks, examples, compander, edges, floor, first_guess }
    }

    /// The middle of the ranks that are nearest the median sample's.
    pub fn usual_position(&self) -> i32 {
        self.edges[median(self.examples.iter().map(|example| example.value)) as usize]
    }
}

fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<_> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f32::total_cmp).1
}

fn choose_compander(values: &[u16], examples: &[Example]) -> Compander {
    let usual = values[median(examples.iter().map(|example| example.value)) as usize];
    let (above_lowest, below_highest) = (usual - values[0], values[values.len() - 1] - usual);
    let offset = (above_lowest.min(below_highest) as f32 * knob("OFFSET", 0.25)) as u16;
    Compander {
        strength: knob("STRENGTH", 2.0) as u8,
        offset: offset.max(8),
        mirrored: above_lowest > below_highest,
    }
}
