//! Cuts a binary recording into blocks, and holds it against what its header promises.

use std::io::{BufRead, Read};

use super::{Key, LONGEST_BLOCK, Layout, Packing};
use crate::Result;
use crate::formats::stream::{Cutter, Group};

/// A block of many leads grows until each has this many samples to learn from.
const LEAD_SAMPLES: usize = 1 << 15;

/// What a header says of its samples.
#[derive(Default)]
pub(crate) struct Promise {
    pub frames: Option<u64>,
    /// Whether a header without `frames` is worth a note.
    pub needs_length: bool,
    /// Each signal's value before its first difference.
    pub initial: Vec<i32>,
    /// The sum of each signal's samples.
    pub checksums: Vec<Option<i16>>,
}

pub(crate) struct FrameCutter {
    layout: Layout,
    promise: Promise,
    block_length: u64,
    header_left: u64,
    /// The bytes after the header, and the samples in them, so far.
    length: u64,
    samples: u64,
    latest: Vec<i32>,
    sums: Vec<i16>,
}

impl FrameCutter {
    pub fn new(layout: Layout, promise: Option<Promise>, block_samples: usize) -> Self {
        let (unit_length, unit_samples) = layout.packing.unit();
        let wanted = block_samples.max(layout.signals.len() * LEAD_SAMPLES).min(LONGEST_BLOCK) / unit_samples;
        // Blocks hold whole frames, unless a frame is longer than a block.
        let units = match wanted as u64 / layout.frame() {
            0 => wanted as u64,
            frames => frames * layout.frame(),
        };
        let promise = promise.unwrap_or_default();
        let latest =
            if layout.packing == Packing::Differences { promise.initial.clone() } else { Vec::new() };
        let (header_left, sums) = (layout.header, vec![0; promise.checksums.len()]);
        Self {
            layout,
            promise,
            block_length: units * unit_length as u64,
            header_left,
            length: 0,
            samples: 0,
            latest,
            sums,
        }
    }

    fn tally(&mut self, bytes: &[u8]) {
        let promised = self.promise.frames.unwrap_or(u64::MAX);
        let signals = self.layout.split(self.samples, bytes, &self.latest);
        for (index, (samples, seen)) in signals.iter().zip(self.layout.shares(self.samples)).enumerate() {
            let left = promised.saturating_mul(self.layout.signals[index].per_frame).saturating_sub(seen);
            let counted = &samples[..left.min(samples.len() as u64) as usize];
            self.sums[index] =
                counted.iter().fold(self.sums[index], |sum, &sample| sum.wrapping_add(sample as i16));
            if let (Some(latest), Some(&last)) = (self.latest.get_mut(index), samples.last()) {
                *latest = last;
            }
        }
    }
}

impl Cutter for FrameCutter {
    fn next_group(&mut self, input: &mut dyn BufRead) -> Result<Option<Group>> {
        let mut bytes = Vec::new();
        let in_header = self.header_left > 0;
        let length = if in_header { self.header_left.min(self.block_length) } else { self.block_length };
        input.take(length).read_to_end(&mut bytes)?;
        let mut key = Key::default();
        if in_header {
            self.header_left -= bytes.len() as u64;
        } else {
            let count = self.layout.packing.samples_in(bytes.len());
            key = Key { first: self.samples, count, before: self.latest.clone() };
            if !self.sums.is_empty() {
                self.tally(&bytes);
            }
            self.samples += count as u64;
            self.length += bytes.len() as u64;
        }
        Ok((!bytes.is_empty()).then(|| Group { bytes, carried: key.to_bytes() }))
    }

    fn notes(&self) -> Vec<String> {
        let note = |text: String| vec![format!("{text}; every byte is kept")];
        let held = self.samples / self.layout.frame();
        let Some(frames) = self.promise.frames else {
            let text = format!("its header gives no length, so all {held} frames were taken as samples");
            return if self.promise.needs_length { note(text) } else { Vec::new() };
        };
        let promised = frames.saturating_mul(self.layout.frame());
        let (unit_length, unit_samples) = self.layout.packing.unit();
        let padded = promised.div_ceil(unit_samples as u64).saturating_mul(unit_length as u64);
        if self.samples < promised || self.length > padded {
            let how = if self.samples < promised { "shorter" } else { "longer" };
            return note(format!(
                "it is {how} than its header says: {held} whole frames where {frames} are promised"
            ));
        }
        let sums = (1..).zip(self.sums.iter().zip(&self.promise.checksums));
        let wrong = sums.filter(|(_, (sum, promised))| promised.is_some_and(|promised| promised != **sum));
        let wrong: Vec<_> = wrong.map(|(number, _): (usize, _)| number.to_string()).collect();
        if wrong.is_empty() {
            return Vec::new();
        }
        note(format!("the checksum in its header does not match the samples of signal {}", wrong.join(", ")))
    }
}
