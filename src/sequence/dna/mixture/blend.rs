//! All the models' predictions of one base, mixed as log-odds.

use super::copy::Repeat;
use super::frames::{FrameModel, STATES};
use super::node::NODES;
use super::orders::{DenseModel, SparseModel};
use super::recipe::Recipe;
use super::votes::{TRUSTS, Votes};
use crate::Result;
use crate::context::{LogisticMixer, squash};
use crate::entropy::Coder;
use crate::sequence::dna::strands::Strands;

/// The first weights add up to one and a half.
const FIRST_WEIGHTS: i32 = 3 << 15;
const RATE: i32 = 160;
/// Added to the learning rate at first, and halved after every 2¹⁴ bases.
const EARLY_RATE: i32 = 600;
const COARSE_TRUSTS: usize = 3;

/// What is known before a base.
#[derive(Clone, Copy)]
pub(super) struct Known<'a> {
    pub past: &'a [u8],
    pub repeats: &'a [Repeat],
    pub strands: Strands,
    /// Ends [`super::frames::LAG`] bases before the base at hand.
    pub lagging: Strands,
}

pub(super) struct Blend<const N: usize> {
    votes: Votes,
    frames: FrameModel,
    dense: Vec<DenseModel>,
    sparse: Vec<SparseModel>,
    by_trust: [[LogisticMixer<N>; NODES]; TRUSTS],
    by_frame: Option<[[[LogisticMixer<N>; NODES]; COARSE_TRUSTS]; STATES]>,
    bases: u32,
}

impl<const N: usize> Blend<N> {
    /// No table has more than 2^`bits` entries.
    pub fn new(recipe: &Recipe<N>, bits: u32) -> Result<Self> {
        let mixers = [LogisticMixer::new([FIRST_WEIGHTS / N as i32; N]); NODES];
        let sparse = recipe.high_orders.iter().map(|&order| SparseModel::new(order, bits));
        Ok(Self {
            votes: Votes::new(),
            frames: FrameModel::new(recipe.frame_orders),
            dense: recipe.low_orders.iter().map(|&shape| DenseModel::new(shape)).collect(),
            sparse: sparse.collect::<Result<_>>()?,
            by_trust: [mixers; _],
            by_frame: recipe.mixes_by_frame.then_some([[mixers; _]; _]),
            bases: 0,
        })
    }

    /// Codes a base and learns from it.
    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, base: u8, known: Known) -> u8 {
        self.sparse.iter_mut().for_each(|model| model.select(known.strands));
        self.dense.iter_mut().for_each(|model| model.select(known.strands, self.frames.state()));
        self.frames.select(known.strands);
        self.votes.select(known.repeats, known.past);
        let low = self.decide(coder, 0, base & 1 == 1);
        let high = self.decide(coder, 1 + usize::from(low), base & 2 == 2);
        let base = u8::from(high) << 1 | u8::from(low);
        self.sparse.iter_mut().for_each(|model| model.learn(base));
        self.dense.iter_mut().for_each(|model| model.learn(base));
        self.frames.learn(known.strands, base, known.lagging);
        self.votes.learn(base);
        self.bases += 1;
        base
    }

    /// Lets the high orders learn the last `batch` bases from the other strand.
    pub fn learn_inverted(&mut self, strands: Strands, batch: u32) {
        self.sparse.iter_mut().for_each(|model| model.learn_inverted(strands, batch));
    }

    #[inline]
    fn inputs(&self, node: usize) -> [i32; N] {
        let (mut inputs, mut filled) = ([0; N], 0);
        let mut add = |input| {
            inputs[filled] = input;
            filled += 1;
        };
        self.votes.predict(node).into_iter().for_each(&mut add);
        self.frames.predict(node).for_each(&mut add);
        self.dense.iter().for_each(|model| add(model.predict(node)));
        self.sparse.iter().for_each(|model| add(model.predict(node)));
        inputs
    }

    #[inline]
    fn decide(&mut self, coder: &mut impl Coder, node: usize, bit: bool) -> bool {
        let (inputs, trust) = (self.inputs(node), self.votes.trust());
        let rate = RATE + (EARLY_RATE >> (self.bases >> 14).min(16));
        let first = &mut self.by_trust[trust][node];
        let odds = first.mix(&inputs);
        let bit = if let Some(by_frame) = &mut self.by_frame {
            let second = &mut by_frame[self.frames.state()][trust.div_ceil(2).min(COARSE_TRUSTS - 1)][node];
            let second_odds = second.mix(&inputs);
            let bit = coder.bit(bit, squash((odds + second_odds) >> 1));
            second.update(&inputs, squash(second_odds), bit, rate);
            bit
        } else {
            coder.bit(bit, squash(odds))
        };
        first.update(&inputs, squash(odds), bit, rate);
        bit
    }
}
