//! The bins of the base layer: runs of ranks, each a power of two long and narrow beside the noise.

use crate::Result;
use crate::entropy::{Fields, PutFields};
use crate::error::intact;
use crate::raster::knob;
use crate::raster::linear;
use crate::raster::neural::Axis;

/// The noise is measured in this many stretches of the axis, where they have enough examples.
const STRETCHES: i32 = 64;
const FEWEST_EXAMPLES: usize = 48;

/// The most bits that a rank has within its bin.
pub const MOST_DEPTH: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bin {
    pub first: u16,
    /// The bin has two to this power of ranks.
    pub depth: u8,
}

impl Bin {
    pub fn ranks(self) -> std::ops::Range<usize> {
        self.first.into()..usize::from(self.first) + (1 << self.depth)
    }
}

/// Bins for all ranks of a plane.
pub fn choose(axis: &Axis) -> Vec<Bin> {
    let (values, counts) = (axis.alphabet.used.values(), &axis.alphabet.counts);
    let (mut bins, mut first) = (Vec::new(), 0);
    for (end, widest) in widest_depths(axis) {
        while first < end {
            let fits = |&depth: &u8| {
                let ranks = first..first + (1 << depth);
                ranks.end <= values.len() && is_even(&values[ranks.clone()], &counts[ranks])
            };
            let depth = (1..=widest).rev().find(fits).unwrap_or(0);
            bins.push(Bin { first: first as u16, depth });
            first += 1 << depth;
        }
    }
    bins
}

/// Whether a bin has no wide gap, which would spoil the error bound, and no value that stands out,
/// such as saturation, which would waste its raw bits.
fn is_even(values: &[u16], counts: &[u64]) -> bool {
    let gaps = || values.windows(2).map(|pair| u32::from(pair[1] - pair[0]));
    let (most, sum) = counts.iter().fold((0, 0), |(most, sum), &count| (count.max(most), sum + count));
    let others = (sum - most) / (counts.len() as u64 - 1);
    most < 3 * others + 64 && gaps().max() <= gaps().min().map(|gap| 4 * gap)
}

/// For each stretch of the axis, the rank after it and the depth that its noise allows.
fn widest_depths(axis: &Axis) -> Vec<(usize, u8)> {
    let weights = linear::fit(&axis.examples, 1.0);
    let mut sizes = vec![Vec::new(); STRETCHES as usize + 1];
    let length = crate::raster::neural::RANGE / STRETCHES;
    for example in &axis.examples {
        sizes[(axis.edges[example.value as usize] / length) as usize].push(example.residual(&weights).abs());
    }
    let (mut depths, mut gathered) = (Vec::new(), Vec::new());
    for (stretch, sizes) in (1..).zip(sizes) {
        gathered.extend(sizes);
        if gathered.len() >= FEWEST_EXAMPLES {
            // The lower quartile is about a third of the noise of the best predicted samples.
            let quartile = gathered.len() / 4;
            let width = *gathered.select_nth_unstable_by(quartile, f32::total_cmp).1 * knob("WIDTH", 1.3);
            let end = axis.edges[1..].partition_point(|&edge| edge <= stretch * length);
            depths.push((end, (width as u16).max(1).ilog2() as u8));
            gathered.clear();
        }
    }
    depths.push((axis.edges.len() - 1, depths.last().map_or(0, |&(_, depth)| depth)));
    depths
}

/// Writes each run of equal bins as one number.
pub fn write(bins: &[Bin], bytes: &mut Vec<u8>) {
    for run in bins.chunk_by(|a, b| a.depth == b.depth) {
        bytes.put_varint(((run.len() as u64 - 1) << 4) | u64::from(run[0].depth));
    }
}

/// Reads the bins of this many ranks.
pub fn read(fields: &mut Fields, ranks: usize) -> Result<Vec<Bin>> {
    let (mut bins, mut first) = (Vec::new(), 0);
    while first < ranks {
        let run = fields.at_most(1 << 20)?;
        let (depth, count) = ((run & MOST_DEPTH) as u8, (run >> 4) + 1);
        intact(count <= (ranks - first) >> depth, "the bins run past the values")?;
        bins.extend((0..count).map(|number| Bin { first: (first + (number << depth)) as u16, depth }));
        first += count << depth;
    }
    Ok(bins)
}
