//! What earlier beats did at each phase of the heartbeat.

use super::beats::Lags;
use super::lead::MARGIN;

/// How far each mean moves toward the latest beat, in 64ths.
const KIN_RATE: i64 = 20;
const RECENT_RATE: i64 = 4;
const SIZE_RATE: i64 = 12;

/// What is remembered of one sample.
#[derive(Clone, Copy, Default)]
pub(super) struct Memory {
    /// What the filter missed.
    pub miss: i32,
    /// The mean miss at this phase, over the chain of beats that resemble each other.
    pub kin: i32,
    /// The mean miss at this phase, over all recent beats.
    pub recent: i32,
    /// The mean size of the final error, over the same beats as `kin`.
    pub size: i32,
}

/// The memories around the present phase: a sample before, at it, and a sample after.
#[derive(Clone, Copy)]
pub(super) struct Recall {
    pub parent: [Memory; 3],
    pub previous: [Memory; 3],
}

pub(super) struct Templates(Vec<Memory>);

impl Templates {
    pub fn new(length: usize) -> Self {
        Self(vec![Memory::default(); length + 2 * MARGIN])
    }

    /// `at` counts from the start of the margin, whose zeros stand for a phase never seen.
    #[inline]
    pub fn recall(&self, at: usize, lags: Lags) -> Recall {
        let around = |lag: usize| {
            let first = if lag == 0 { 0 } else { at.saturating_sub(lag + 1) };
            *self.0[first..].first_chunk().expect("a margin follows the last sample")
        };
        Recall { parent: around(lags.parent), previous: around(lags.previous) }
    }

    #[inline]
    pub fn remember(&mut self, at: usize, recall: &Recall, miss: i32, error: i32) {
        let toward =
            |mean: i32, latest: i32, rate| mean + ((i64::from(latest - mean) * rate + 32) >> 6) as i32;
        self.0[at] = Memory {
            miss,
            kin: toward(recall.parent[1].kin, miss, KIN_RATE),
            recent: toward(recall.previous[1].recent, miss, RECENT_RATE),
            size: toward(recall.parent[1].size, error.abs(), SIZE_RATE),
        };
    }
}
