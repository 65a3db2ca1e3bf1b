//! A small network, fitted to one plane and stored with it, that forecasts each sample as a mixture
//! of bell curves. The `fitted` and `progressive` methods share it. See `format-spec/network.md`.
//!
//! A [`Compander`] places every value on one axis of *positions*. [`inputs`] describes a sample's
//! neighbourhood there, the [`Network`] turns that into a [`Mixture`], and [`train`] finds its weights.

mod axis;
mod bell;
mod compander;
pub(crate) mod inputs;
mod mixture;
mod network;
pub(crate) mod train;

pub(crate) use axis::Axis;
pub(crate) use compander::{BEYOND, Compander, RANGE};
pub(crate) use mixture::{MOST_COMPONENTS, Mixture, SLOT_BITS, SPARE_SLOTS};
pub(crate) use network::{Network, Shape, Workspace};
