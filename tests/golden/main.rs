//! Archives of format 1, which must decode for good. Their inputs were generated for this purpose, and
//! nothing here can write them again. `docs/testing.md` describes the manifest.

#[path = "../common/mod.rs"]
mod common;
mod decoding;
mod manifest;
mod methods;
