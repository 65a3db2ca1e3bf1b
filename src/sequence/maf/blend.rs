//! One binary decision, predicted from several contexts at once.

use super::MEMORY;
use crate::context::{BitProbability, LogisticMixer, squash, stretch};
use crate::entropy::{Coder, ONE};

const CONTEXTS: usize = 1 << 16;

/// A table of probabilities for each of `N` contexts, and mixers that weigh them.
pub(super) struct Blend<const N: usize> {
    tables: Box<[[u32; CONTEXTS]; N]>,
    mixers: Vec<LogisticMixer<N>>,
    rate: i32,
    sure: u32,
}

impl<const N: usize> Blend<N> {
    /// Where the first context gives either bit a chance below `sure`, it decides alone, to save time.
    pub fn new(mixers: usize, rate: i32, sure: u32) -> Self {
        let tables = bytemuck::allocation::zeroed_box();
        Self { tables, mixers: vec![LogisticMixer::new([80_000 / N as i32; N]); mixers], rate, sure }
    }

    /// Codes a bit. Only the low 16 bits of each context count.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, bit: bool, contexts: [usize; N], mixer: usize) -> bool {
        let cell = &mut self.tables[0][contexts[0] % CONTEXTS];
        let mut first = BitProbability(*cell);
        if first.one_in().min(ONE - first.one_in()) < self.sure {
            let bit = first.code(coder, bit, MEMORY);
            *cell = first.0;
            return bit;
        }
        let mut inputs = [0; N];
        for at in 0..N {
            inputs[at] = stretch(BitProbability(self.tables[at][contexts[at] % CONTEXTS]).one_in());
        }
        let mixer = &mut self.mixers[mixer];
        let one_in = squash(mixer.mix(&inputs));
        let bit = coder.bit(bit, one_in);
        mixer.update(&inputs, one_in, bit, self.rate);
        for (table, context) in self.tables.iter_mut().zip(contexts) {
            let mut probability = BitProbability(table[context % CONTEXTS]);
            probability.update(bit, MEMORY);
            table[context % CONTEXTS] = probability.0;
        }
        bit
    }

    /// Codes a value of `bits` bits, highest first. The bits so far extend each context and choose the mixer.
    #[inline]
    pub fn code_tree(&mut self, coder: &mut impl Coder, value: u8, bits: u32, contexts: [usize; N]) -> u8 {
        let leaf = (0..bits).rev().fold(1, |node, place| {
            let contexts = contexts.map(|context| context << bits | node);
            2 * node + usize::from(self.code(coder, value >> place & 1 == 1, contexts, node))
        });
        (leaf - (1 << bits)) as u8
    }
}
