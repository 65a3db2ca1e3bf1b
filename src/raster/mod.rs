//! Image methods: each codes the tiles of one plane of samples, behind one trait and one registry.

mod method;
mod plane;
pub(crate) mod registry;
pub(crate) mod thesis;

pub(crate) use method::{CodedTile, Mark, Method, TileCoder};
pub(crate) use plane::{Plane, Rect};
