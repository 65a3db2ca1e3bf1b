//! Which unused values are worth telling the decoder about.
//!
//! A camera that scales its samples leaves regular gaps, and knowing them saves bits on every
//! sample. Values that merely did not come up cost more to list than they save.

use rayon::prelude::*;

use super::{Plane, UsedValues};

/// How many neighbouring places are judged together.
const BLOCK: usize = 128;

/// Listing any gaps at all must save this many bits.
const LEAST_SAVING: f64 = 400.0;

/// The values that a plane is coded over.
pub(crate) struct Alphabet {
    pub used: UsedValues,
    /// How many samples have each rank.
    pub counts: Vec<u64>,
}

impl Alphabet {
    pub fn of(plane: &Plane) -> Self {
        let histogram = histogram(&plane.samples);
        let exact = UsedValues::of(&histogram);
        let (first, last) = (exact.values()[0], exact.values()[exact.values().len() - 1]);
        let places: Vec<u16> = (first..=last).step_by(exact.step()).collect();
        let count = |value: &u16| histogram[usize::from(*value)];
        // Clipping piles samples on the two ends, and they are cheap without a list too.
        let inner = |value: &u16| if [first, last].contains(value) { 1 } else { count(value) };

        let (mut kept, mut total, mut lists_gaps) = (Vec::new(), 0.0, false);
        for block in places.chunks(BLOCK) {
            if let Some(saving) = saving(block.iter().map(inner)) {
                lists_gaps = saving > 0.0;
                total += saving.max(0.0);
            }
            kept.extend(block.iter().filter(|value| !lists_gaps || count(value) > 0));
        }
        let values = if total < LEAST_SAVING { places } else { kept };
        Self { counts: values.iter().map(count).collect(), used: UsedValues::new(values) }
    }
}

fn histogram(samples: &[u16]) -> Vec<u64> {
    let part = |samples: &[u16]| {
        let mut counts = vec![0; 1 << 16];
        samples.iter().for_each(|&sample| counts[usize::from(sample)] += 1);
        counts
    };
    let add = |a: Vec<u64>, b: Vec<u64>| a.into_iter().zip(b).map(|(a, b)| a + b).collect();
    samples.par_chunks(1 << 22).map(part).reduce_with(add).expect("planes are never empty")
}

/// The bits saved on a block's samples by listing its gaps, less the bits of the list.
/// An empty block has no say, and goes the way of the one before it.
fn saving(counts: impl Iterator<Item = u64>) -> Option<f64> {
    let (places, used, samples) = counts
        .fold((0, 0, 0), |(places, used, samples), count| (places + 1, used + count.min(1), samples + count));
    if used == 0 || used == places {
        return (used > 0).then_some(0.0);
    }
    let share = used as f64 / places as f64;
    let list = -(places as f64) * (share * share.log2() + (1.0 - share) * (1.0 - share).log2());
    Some(samples as f64 * -share.log2() - list)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size(sample: impl FnMut(usize) -> u16) -> usize {
        Alphabet::of(&Plane::new(200, 200, (0..40_000).map(sample).collect())).used.values().len()
    }

    #[test]
    fn gaps_by_design_are_listed_and_gaps_by_chance_are_not() {
        let mut random = fastrand::Rng::with_seed(1);
        assert_eq!(size(|_| random.u16(..1000) * 16), 1000);
        assert_eq!(size(|_| random.u16(..1000) * 5 / 2), 1000);
        assert!(size(|_| random.u16(..)) > 65_500);
        assert!(size(|_| random.u16(..200) * 301 + random.u16(..2)) < 700);
    }
}
