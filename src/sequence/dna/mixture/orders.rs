//! Finite-context models of one order each, which learn from both strands (thesis, section 2.1.4).

use super::node::{NODES, path, sides};
use crate::Result;
use crate::context::{BitProbability, stretch};
use crate::limits::zeroed;
use crate::sequence::dna::strands::{Strands, hash};

/// A low order, whose contexts are seen often enough to learn probabilities of their own.
#[derive(Clone, Copy)]
pub(super) struct LowOrder {
    pub order: u32,
    /// Of its [`BitProbability`]: a short one follows the local composition.
    pub memory: u32,
    /// Whether the state of the reading frame is part of the context.
    pub framed: bool,
}

pub(super) struct DenseModel {
    shape: LowOrder,
    rows: Vec<[BitProbability; NODES]>,
    row: usize,
}

impl DenseModel {
    pub fn new(shape: LowOrder) -> Self {
        let rows = if shape.framed { super::frames::STATES } else { 1 } << (2 * shape.order);
        Self { shape, rows: vec![Default::default(); rows], row: 0 }
    }

    #[inline]
    pub fn select(&mut self, strands: Strands, frame: usize) {
        let frame = if self.shape.framed { frame } else { 0 };
        self.row = frame << (2 * self.shape.order) | strands.word(self.shape.order, 0) as usize;
    }

    #[inline]
    pub fn predict(&self, node: usize) -> i32 {
        stretch(self.rows[self.row][node].one_in())
    }

    #[inline]
    pub fn learn(&mut self, base: u8) {
        for (node, bit) in path(base) {
            self.rows[self.row][node].update(bit, self.shape.memory);
        }
    }
}

const LARGEST_COUNT: u16 = 15;
const SIDE_COUNTS: usize = 2 * LARGEST_COUNT as usize + 1;
const MEMORY: u32 = 1023;

/// A high order: four small counts a context, and what such counts have turned out to mean.
pub(super) struct SparseModel {
    order: u32,
    bits: u32,
    /// Four bits a base, A lowest.
    counts: Vec<u16>,
    slot: usize,
    selected: [u32; 4],
    meanings: Vec<[BitProbability; NODES]>,
}

impl SparseModel {
    /// A model with at most 2^`bits` slots, which contexts share if there are more of them.
    pub fn new(order: u32, bits: u32) -> Result<Self> {
        let bits = bits.min(2 * order);
        let meanings = vec![Default::default(); SIDE_COUNTS * SIDE_COUNTS];
        Ok(Self { order, bits, counts: zeroed(1 << bits)?, slot: 0, selected: [0; 4], meanings })
    }

    #[inline]
    fn slot(&self, context: u64) -> usize {
        (if self.bits == 2 * self.order { context } else { hash(context) >> (64 - self.bits) }) as usize
    }

    #[inline]
    pub fn select(&mut self, strands: Strands) {
        self.slot = self.slot(strands.word(self.order, 0));
        let counts = self.counts[self.slot];
        self.selected = [0, 4, 8, 12].map(|shift| u32::from(counts >> shift & LARGEST_COUNT));
    }

    #[inline]
    fn meaning(&self, node: usize) -> usize {
        let (zeros, ones) = sides(self.selected, node);
        zeros as usize * SIDE_COUNTS + ones as usize
    }

    #[inline]
    pub fn predict(&self, node: usize) -> i32 {
        stretch(self.meanings[self.meaning(node)][node].one_in())
    }

    #[inline]
    pub fn learn(&mut self, base: u8) {
        for (node, bit) in path(base) {
            let meaning = self.meaning(node);
            self.meanings[meaning][node].update(bit, MEMORY);
        }
        self.count(self.slot, base);
    }

    /// Counts the last `batch` bases as the other strand has them, oldest first.
    #[inline]
    pub fn learn_inverted(&mut self, strands: Strands, batch: u32) {
        for ago in (0..batch).rev() {
            let word = strands.inverted(self.order + 1, ago);
            self.count(self.slot(word >> 2), word as u8 & 3);
        }
    }

    #[inline]
    fn count(&mut self, slot: usize, base: u8) {
        let (counts, shift) = (self.counts[slot], 4 * base);
        let full = counts >> shift & LARGEST_COUNT == LARGEST_COUNT;
        self.counts[slot] =
            std::hint::select_unpredictable(full, counts >> 1 & 0x7777, counts) + (1 << shift);
    }
}
