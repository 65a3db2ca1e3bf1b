//! The decomposition methods of Matos, *Lossless compression algorithms for microarray images and whole
//! genome alignments* (2015), chapter 3: seven that code bitplanes, and one that grows a binary tree.

mod bitplanes;
mod cost;
mod grid;
mod minmax;
mod settings;
mod tree;

use bitplanes::{Bitplanes, Contexts, Transform};

use super::Method;

pub(crate) const METHODS: &[&dyn Method] = &[
    &Bitplanes::new(16, "bitplane", Transform::None, Contexts::Static),
    &Bitplanes::new(17, "greedy", Transform::None, Contexts::Greedy),
    &Bitplanes::new(18, "segmented", Transform::Segmentation, Contexts::Greedy),
    &Bitplanes::new(19, "hc", Transform::HistogramCompaction, Contexts::Greedy),
    &Bitplanes::new(20, "sbr", Transform::ScalableReduction, Contexts::Greedy),
    &Bitplanes::new(21, "sbc", Transform::None, Contexts::Estimates),
    &Bitplanes::new(22, "sbc-mix", Transform::None, Contexts::Mixture),
    &tree::BinaryTree,
];
