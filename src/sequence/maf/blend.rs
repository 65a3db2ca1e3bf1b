//! One binary decision, predicted from several contexts at once.

use super::MEMORY;
use crate::context::{BitProbability, LogisticMixer, squash, stretch};
use crate::entropy::Coder;

const CONTEXTS: usize = 1 << 16;

/// A table of probabilities for each of `N` contexts, and mixers that weigh them.
pub(super) struct Blend<const N: usize> {
    tables: Box<[[u32; CONTEXTS]; N]>,
    mixers: Vec<LogisticMixer<N>>,
    rate: i32,
    mixing: bool,
}

impl<const N: usize> Blend<N> {
    /// Without `mixing` the first context decides alone, to save time.
    pub fn new(mixers: usize, rate: i32, mixing: bool) -> Self {
        let tables = bytemuck::allocation::zeroed_box();
        Self { tables, mixers: vec![LogisticMixer::new([80_000 / N as i32; N]); mixers], rate, mixing }
    }

    /// Codes a bit. Only the low 16 bits of each context count.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, bit: bool, contexts: [usize; N], mixer: usize) -> bool {
        self.code_alone(coder, bit, contexts[0])
            .unwrap_or_else(|| self.code_mixed(coder, bit, contexts, mixer))
    }

    /// The first half of [`Self::code`], for callers that would rather not work out the other contexts.
    #[inline(always)]
    pub fn code_alone(&mut self, coder: &mut impl Coder, bit: bool, first: usize) -> Option<bool> {
        if self.mixing {
            return None;
        }
        let cell = &mut self.tables[0][first % CONTEXTS];
        let mut probability = BitProbability(*cell);
        let bit = probability.code(coder, bit, MEMORY);
        *cell = probability.0;
        Some(bit)
    }

    /// The second half of [`Self::code`].
    #[inline(always)]
    pub fn code_mixed(
        &mut self,
        coder: &mut impl Coder,
        bit: bool,
        contexts: [usize; N],
        mixer: usize,
    ) -> bool {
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
    #[inline(always)]
    pub fn code_tree(&mut self, coder: &mut impl Coder, value: u8, bits: u32, contexts: [usize; N]) -> u8 {
        let mut node = 1;
        for place in (0..bits).rev() {
            let mut extended = contexts;
            extended.iter_mut().for_each(|context| *context = *context << bits | node);
            node = 2 * node + usize::from(self.code(coder, value >> place & 1 == 1, extended, node));
        }
        (node - (1 << bits)) as u8
    }
}
