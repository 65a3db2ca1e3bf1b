//! The forecast for a sample: a few bell curves on the axis of positions, in integers.

use super::RANGE;
use super::bell::{BELL, Bell, DISTANCE_BITS, WHOLE};
use super::inputs::Frame;
use crate::simd::Lanes;

pub(crate) const MOST_COMPONENTS: usize = 3;

/// What the components' shares add up to.
const SHARES: i32 = 1 << 10;

/// Probability one is two to this power. Each component owns its share times [`WHOLE`] slots, in turn.
pub(crate) const SLOT_BITS: i32 = 30;

/// The slots that are left after those, for samples that no component expects.
pub(crate) const SPARE_SLOTS: i32 = (1 << SLOT_BITS) - SHARES * WHOLE;

/// The bounds of a component's scale, in octaves.
pub(super) const NARROWEST: i32 = 8;
pub(super) const WIDEST: i32 = 26;

#[derive(Clone, Copy)]
pub(crate) struct Component<V> {
    mean: V,
    /// The logarithm of the scale, with 8 bits of fraction.
    scale: V,
    reciprocal: V,
    pub share: V,
    pub first_slot: V,
}

pub(crate) struct Mixture<V> {
    components: [Component<V>; MOST_COMPONENTS],
    count: usize,
    bell: &'static Bell,
}

impl<V: Lanes> Mixture<V> {
    /// A mixture of this many components, which means nothing until it is [`set`](Self::set).
    #[inline(always)]
    pub fn new(count: usize) -> Self {
        let zero = V::from(0);
        let blank = Component { mean: zero, scale: zero, reciprocal: zero, share: zero, first_slot: zero };
        Self { components: [blank; _], count, bell: &BELL }
    }

    #[inline(always)]
    pub fn components(&self) -> &[Component<V>] {
        &self.components[..self.count]
    }

    /// Reads the network's outputs: each component's mean and scale, and then the shares.
    #[inline(always)]
    pub fn set(&mut self, outputs: &[V], frame: &Frame<V>) {
        let (unit, unit_shift) = (((frame.spread & 255) | 256) << 6, V::from(24) - (frame.spread >> 8));
        let mut left = V::from(SHARES);
        for (number, component) in self.components[..self.count].iter_mut().enumerate() {
            let offset = (outputs[2 * number].clamp(-32768, 32767) * unit) >> unit_shift;
            let scale = (frame.spread + (outputs[2 * number + 1] >> 2)).clamp(NARROWEST << 8, WIDEST << 8);
            let later = self.count - 1 - number;
            let share = if later == 0 {
                left
            } else {
                let odds = outputs[2 * self.count + number].clamp(-32768, 32767);
                (((left - later as i32) * self.bell.below(odds.abs() << 3, odds >> 31)) >> 20) + 1
            };
            *component = Component {
                mean: (frame.centre + offset).clamp(-RANGE, 2 * RANGE),
                scale,
                reciprocal: V::from(1 << 21).divide((scale & 255) | 256),
                share,
                first_slot: (V::from(SHARES) - left) * WHOLE,
            };
            left = left - share;
        }
    }

    /// How many of a component's slots lie below a position.
    #[inline(always)]
    pub fn slots_below(&self, component: &Component<V>, position: V) -> V {
        let (offset, shift) = (position - component.mean, V::from(WIDEST) - (component.scale >> 8));
        let reduced = (offset.abs().min(V::from((1 << 30) - 1) >> shift) << shift) >> 13;
        let distance = (reduced * component.reciprocal) >> (WIDEST - DISTANCE_BITS);
        self.bell.below(distance, offset >> 31) * component.share
    }

    /// How many slots of all components lie below a position.
    #[inline(always)]
    pub fn all_slots_below(&self, position: V) -> V {
        let mut sum = V::from(0);
        for component in self.components() {
            sum = sum + self.slots_below(component, position);
        }
        sum
    }

    /// Nearly the position that a slot stands for, unless it is a spare one.
    #[inline(always)]
    pub fn guess(&self, slot: V) -> V {
        let Component { mut mean, mut scale, mut share, mut first_slot, .. } = self.components[0];
        for later in &self.components()[1..] {
            let before = slot.below(later.first_slot);
            mean = before.select(mean, later.mean);
            scale = before.select(scale, later.scale);
            share = before.select(share, later.share);
            first_slot = before.select(first_slot, later.first_slot);
        }
        let (distance, left) = self.bell.guess((slot - first_slot).divide(share).min(WHOLE - 1));
        let offset = ((distance * ((scale & 255) | 256)) << 4) >> (V::from(WIDEST) - (scale >> 8));
        mean + offset.negate_where(left)
    }
}
