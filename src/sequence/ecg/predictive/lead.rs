//! The model of one lead, sample by sample, for both directions.

use super::beats::Beats;
use super::clamp;
use super::corrector::{Corrector, Inputs, Pace, TAPS};
use super::filter::Filter;
use super::levels::Levels;
use super::spread::{ACTIVITIES, HINTS, SPREAD_FRACTION, Spread};
use super::student::{Forecast, STUDENT};
use super::templates::{Recall, Templates};
use crate::entropy::Coder;

/// Zeros before and after every series, so that no tap falls outside.
pub(super) const MARGIN: usize = 64;
/// A surprise of one spread, as a power of two.
const SURPRISE_BITS: u32 = 8;
const LARGEST_SURPRISE: i64 = 8 << SURPRISE_BITS;
/// Where one class of activity ends and the next begins, in usual errors.
const ACTIVITY_BOUNDS: [i64; ACTIVITIES - 1] = [2, 4, 10];
const SHAPE_PACE: Pace = Pace { head_start: 256, lasting: 32 };
const ECHO_PACE: Pace = Pace { head_start: 16, lasting: 10 };

/// What a coded lead leaves for those after it. Both series have margins.
pub(super) struct Trace {
    pub steps: Vec<i32>,
    /// Each error as a multiple of its spread.
    surprises: Vec<i16>,
}

impl Trace {
    pub fn length(&self) -> usize {
        self.steps.len() - 2 * MARGIN
    }
}

pub(super) fn with_margins(series: &[i32]) -> Vec<i32> {
    [&[0; MARGIN], series, &[0; MARGIN]].concat()
}

/// What is stored of a lead, and the leads before it, the latest first.
pub(super) struct Model<'a> {
    pub levels: &'a Levels,
    pub filter: &'a Filter,
    pub beats: &'a Beats,
    pub references: &'a [Trace],
}

impl Model<'_> {
    /// Codes the ranks of a lead that has two levels or more.
    pub fn code(&self, coder: &mut impl Coder, ranks: &mut [u32]) -> Trace {
        let (levels, student, padded) = (self.levels, &*STUDENT, ranks.len() + 2 * MARGIN);
        let highest = (levels.count() - 1) as u32;
        ranks[0] = (coder.raw_bits(ranks[0].into(), highest.ilog2() + 1) as u32).min(highest);
        let mut position = levels.position(ranks[0]);

        let (mut steps, mut errors, mut surprises) = (vec![0; padded], vec![0; padded], vec![0; padded]);
        let mut templates = Templates::new(ranks.len());
        let mut spreads = Spread::new(clamp(levels.position(highest) / 64));
        // One corrector follows the shape of the beat, and the other what echoes in the errors.
        let (mut shapes, mut echo) = ([Corrector::default(); ACTIVITIES], Corrector::default());
        // The last misses less their templates, the latest first.
        let mut departures = [0; 3];
        let limit = i64::from(self.filter.limit);
        let limited = |value: i64| value.clamp(-limit, limit) as i32;
        for ((at, rank), lags) in (MARGIN..).zip(ranks).zip(self.beats.lags()).skip(1) {
            let scene = Scene {
                filtered: self.filter.predict(&steps, self.references, at),
                last_step: steps[at - 1],
                recall: templates.recall(at, lags),
                surprises: self.surprises(at),
                usual: spreads.usual(),
            };
            let activity = scene.activity();
            let spread = spreads.predict(scene.hints(), activity);
            let whole_spread = spread >> SPREAD_FRACTION;
            let shape = Inputs::new(&scene.shape(departures, whole_spread), whole_spread);
            let past = Inputs::new(errors[..at].last_chunk().expect("a margin comes first"), whole_spread);
            let predicted =
                i64::from(scene.filtered + shapes[activity].predict(&shape) + echo.predict(&past));

            *rank = student.code(coder, levels, Forecast { position: position + predicted, spread }, *rank);

            let step = levels.position(*rank) - position;
            let (error, miss) = (limited(step - predicted), limited(step - i64::from(scene.filtered)));
            position += step;
            shapes[activity].update(&shape, error, SHAPE_PACE);
            echo.update(&past, error, ECHO_PACE);
            spreads.update(clamp(step - predicted), activity);
            templates.remember(at, &scene.recall, miss, error);
            departures = [miss - scene.recall.parent[1].kin, departures[0], departures[1]];
            let surprise = (i64::from(error) << SURPRISE_BITS) / whole_spread;
            surprises[at] = surprise.clamp(-LARGEST_SURPRISE, LARGEST_SURPRISE) as i16;
            (steps[at], errors[at]) = (limited(step), error);
        }
        Trace { steps, surprises }
    }

    /// The last lead's surprises just before, at and just after `at`; then those at `at` of two more leads.
    #[inline]
    fn surprises(&self, at: usize) -> [i16; 5] {
        let of = |back: usize, at: usize| self.references.get(back).map_or(0, |trace| trace.surprises[at]);
        [of(0, at - 1), of(0, at), of(0, at + 1), of(1, at), of(2, at)]
    }
}

/// What is known just before a sample.
struct Scene {
    /// The step that the filter predicts.
    filtered: i32,
    last_step: i32,
    recall: Recall,
    surprises: [i16; 5],
    /// The size of recent errors.
    usual: i64,
}

impl Scene {
    /// From 0 on the baseline to 3 in a QRS complex.
    #[inline]
    fn activity(&self) -> usize {
        let busy = around(self.recall.parent.map(|memory| memory.kin)) / 2 + size(self.last_step) / 2;
        ACTIVITY_BOUNDS.iter().filter(|&&bound| busy > bound * self.usual).count()
    }

    #[inline]
    fn hints(&self) -> [i64; HINTS] {
        let [before, now, after, ..] = self.surprises.map(i32::from);
        [
            around(self.recall.parent.map(|memory| memory.size)) / 4,
            around(self.recall.parent.map(|memory| memory.kin)) / 8,
            (size(self.filtered) + size(self.last_step)) / 8,
            (around([before, now, after]) * self.usual) >> (SURPRISE_BITS + 2),
        ]
    }

    #[inline]
    fn shape(&self, departures: [i32; 3], spread: i64) -> [i32; TAPS] {
        let Recall { parent, previous } = self.recall;
        let others = self.surprises.map(|surprise| clamp((i64::from(surprise) * spread) >> SURPRISE_BITS));
        [
            parent[0].kin >> 1,
            parent[1].kin,
            parent[2].kin >> 1,
            parent[1].miss >> 1,
            previous[1].recent,
            (previous[2].recent - previous[0].recent) >> 1,
            previous[1].miss >> 1,
            self.filtered >> 2,
            departures[0],
            departures[1],
            departures[2],
            others[0],
            others[1],
            others[2],
            others[3],
            others[4],
        ]
    }
}

#[inline]
fn size(value: i32) -> i64 {
    value.abs().into()
}

/// Three sizes, weighted 1, 2, 1.
#[inline]
fn around([before, now, after]: [i32; 3]) -> i64 {
    size(before) + 2 * size(now) + size(after)
}
