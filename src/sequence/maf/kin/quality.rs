//! The qualities of a row's bases: long runs of one value, broken by noisy patches.

use super::SPECIES;
use crate::context::BitProbability;
use crate::entropy::Coder;
use crate::sequence::maf::blend::Blend;
use crate::sequence::maf::{MEMORY, Scale, context};

const RATE: i32 = 800;
const BITS: u32 = 4;
const VALUES: usize = 1 << BITS;

static RUNS: Scale<11> = Scale::new([1, 2, 3, 4, 6, 9, 14, 22, 40, 90, 255]);

/// The latest qualities of a species.
#[derive(Clone, Copy, Default)]
struct Trend {
    latest: [usize; 3],
    /// How often the latest has been repeated.
    run: usize,
    /// The means of about the last 4 and the last 16, in 256ths.
    means: [usize; 2],
}

impl Trend {
    fn push(&mut self, quality: usize) {
        self.run = if quality == self.latest[0] { self.run + 1 } else { 0 };
        self.latest = [quality, self.latest[0], self.latest[1]];
        let [quick, slow] = self.means;
        self.means = [(3 * quick + 256 * quality) / 4, (15 * slow + 256 * quality) / 16];
    }
}

pub(super) struct QualityModel {
    trends: Vec<Trend>,
    any: Vec<BitProbability>,
    changed: Blend<3>,
    value: Blend<3>,
}

impl QualityModel {
    pub fn new(mixing: bool) -> Self {
        Self {
            trends: vec![Trend::default(); SPECIES],
            any: vec![BitProbability::default(); VALUES * RUNS.of(0_u8).1],
            changed: Blend::new(VALUES, RATE, mixing),
            value: Blend::new(VALUES, RATE, mixing),
        }
    }

    pub fn code(&mut self, coder: &mut impl Coder, species: usize, qualities: &mut [u8]) {
        let trend = &mut self.trends[species];
        let steady = trend.latest[0] as u8;
        let any = &mut self.any[context([(trend.latest[0], VALUES), RUNS.of(trend.run)])];
        if !any.code(coder, qualities.iter().any(|&quality| quality != steady), MEMORY) {
            qualities.fill(steady);
            *trend = Trend { run: trend.run + qualities.len(), ..*trend };
            return;
        }
        for quality in qualities {
            let latest = |age: usize| (trend.latest[age], VALUES);
            let (last, second, third) = (latest(0), latest(1), latest(2));
            let (quick, slow) = ((trend.means[0] / 128, 2 * VALUES), (trend.means[1] / 128, 2 * VALUES));
            let (recent, own) = (context([last, second, third]), context([(species, SPECIES), last]));
            let contexts = [context([last, RUNS.of(trend.run), slow]), recent, own * 8 + trend.run.min(7)];
            if self.changed.code(coder, usize::from(*quality) != last.0, contexts, last.0) {
                let contexts = [context([last, quick]), recent, context([last, slow])];
                *quality = self.value.code_tree(coder, *quality, BITS, contexts);
            } else {
                *quality = last.0 as u8;
            }
            trend.push(usize::from(*quality));
        }
    }
}
