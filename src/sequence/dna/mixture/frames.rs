//! A hidden Markov model of the reading frame, which trains itself as it goes. In a gene, a base
//! depends on its place in the codon, and most of a microbe's genome is genes.

use super::node::sides;
use crate::context::stretch;
use crate::entropy::ONE;
use crate::sequence::dna::strands::Strands;

/// States 0 to 2 are the places of a codon on this strand, 3 to 5 the places of one on the other
/// strand as they pass by (last place first), and 6 is outside any gene.
pub(super) const STATES: usize = 7;
const OUTSIDE: usize = 6;
const NEXT: [usize; STATES] = [1, 2, 0, 4, 5, 3, OUTSIDE];
/// The state that the same base has on the other strand.
const MIRROR: [usize; STATES] = [5, 4, 3, 2, 1, 0, OUTSIDE];

/// How far training lags, so that the bases on both sides of a base decide its state. Whole codons.
pub(super) const LAG: usize = 48;
/// The first counts by place in the codon: genes favour a purine, then any base, then a pyrimidine.
const CODON_PRIOR: [[u16; 4]; 3] = [[4, 3, 6, 3], [5, 4, 3, 4], [3, 5, 4, 4]];
/// The belief that every state gains at each base, since a gene may start or end anywhere.
const SWITCH: u32 = 12;
const COUNT_STEP: u16 = 4;
const COUNT_LIMIT: u16 = 8000;

#[derive(Clone, Copy)]
struct Row {
    counts: [u16; 4],
    /// The counts as shares of 2¹⁵.
    chances: [u16; 4],
}

impl Row {
    #[inline]
    fn new(counts: [u16; 4]) -> Self {
        let scale = (1 << 31) / counts.iter().map(|&count| u32::from(count)).sum::<u32>();
        Self { counts, chances: counts.map(|count| ((u32::from(count) * scale) >> 16) as u16) }
    }

    fn first(state: usize) -> Self {
        Self::new(std::array::from_fn(|base| match state {
            0..3 => CODON_PRIOR[state][base],
            OUTSIDE => 4,
            _ => CODON_PRIOR[MIRROR[state]][3 - base],
        }))
    }

    #[inline]
    fn count(&mut self, base: usize) {
        let mut counts = self.counts;
        counts[base] += COUNT_STEP;
        *self = Self::new(if counts[base] < COUNT_LIMIT {
            counts
        } else {
            counts.map(|count| count.div_ceil(2))
        });
    }
}

/// What each state emits after each context of one order.
struct Emissions {
    order: u32,
    rows: Vec<[Row; STATES]>,
    /// The chance of each base, over all states.
    expected: [u32; 4],
}

pub(super) struct FrameModel {
    /// The first drives the beliefs.
    tables: Vec<Emissions>,
    /// The chance of each state for the next base, as shares of about 2¹⁶.
    beliefs: [u32; STATES],
    likeliest: usize,
}

impl FrameModel {
    pub fn new(orders: &[u32]) -> Self {
        let table = |&order: &u32| Emissions {
            order,
            rows: vec![std::array::from_fn(Row::first); 1 << (2 * order)],
            expected: [0; 4],
        };
        Self { tables: orders.iter().map(table).collect(), beliefs: [ONE / 8; STATES], likeliest: 0 }
    }

    /// The likeliest state of the next base.
    #[inline]
    pub fn state(&self) -> usize {
        self.likeliest
    }

    #[inline]
    pub fn select(&mut self, strands: Strands) {
        for table in &mut self.tables {
            let mut sums = [0; 4];
            for (row, belief) in table.rows[strands.word(table.order, 0) as usize].iter().zip(self.beliefs) {
                sums = std::array::from_fn(|base| sums[base] + belief * u32::from(row.chances[base]));
            }
            table.expected = sums.map(|sum| (sum >> 17) + 1);
        }
    }

    /// The log-odds by each order.
    #[inline]
    pub fn predict(&self, node: usize) -> impl Iterator<Item = i32> {
        self.tables.iter().map(move |table| {
            let (zeros, ones) = sides(table.expected, node);
            stretch(ones * ONE / (zeros + ones))
        })
    }

    /// Weighs the states by the base that followed `strands`, and trains on the last base of `lagging`.
    #[inline]
    pub fn learn(&mut self, strands: Strands, base: u8, lagging: Strands) {
        let rows = &self.tables[0].rows[strands.word(self.tables[0].order, 0) as usize];
        let joint: [u64; STATES] = std::array::from_fn(|state| {
            u64::from(self.beliefs[state] * u32::from(rows[state].chances[usize::from(base)]) + 1)
        });
        let scale = (1 << 48) / joint.iter().sum::<u64>();
        let mut best = 0;
        for state in 0..STATES {
            self.beliefs[NEXT[state]] = ((joint[state] * scale) >> 32) as u32 + SWITCH;
            best = best.max(joint[state] << 3 | state as u64);
        }
        let state = best as usize & 7;
        self.likeliest = NEXT[state];
        for table in &mut self.tables {
            // Two steps on are one step back, so this is the state of the word's first base.
            let first = (0..2 * table.order % 3).fold(state, |state, _| NEXT[state]);
            let length = table.order + 1;
            for (word, state) in
                [(lagging.word(length, 0), state), (lagging.inverted(length, 0), MIRROR[first])]
            {
                table.rows[word as usize >> 2][state].count(word as usize & 3);
            }
        }
    }
}
