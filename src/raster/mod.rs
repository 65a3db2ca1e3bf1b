//! Image methods: each codes the tiles of one plane of samples, behind one trait and one registry.

mod likeness;
mod method;
mod plain;
mod plane;
pub(crate) mod registry;
pub(crate) mod thesis;
mod used_values;

pub(crate) use likeness::likeness;
pub(crate) use method::{CodedTile, Mark, Method, TileCoder};
pub(crate) use plane::{Plane, Rect};
pub(crate) use used_values::UsedValues;
