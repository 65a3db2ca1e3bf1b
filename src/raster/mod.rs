//! Image methods: each codes the tiles of one plane of samples, behind one trait and one registry.

mod alphabet;
mod fast;
mod fitted;
mod likeness;
mod linear;
mod method;
mod neural;
mod plane;
mod progressive;
pub(crate) mod registry;
mod survey;
pub(crate) mod thesis;
mod used_values;
mod wavefront;

pub(crate) use likeness::likeness;
pub(crate) use method::{CodedTile, Mark, Method, TileCoder};
pub(crate) use plane::{Plane, Rect};
pub(crate) use used_values::UsedValues;
