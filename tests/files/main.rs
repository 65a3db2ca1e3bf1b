//! Whole files through the library and the command: image formats, gzip, previews, bundles and mishaps.
//! Every input is generated here, except in the corpus tests.

#[path = "../common/mod.rs"]
mod common;

mod bundles;
mod command;
mod corpus;
mod damage;
mod images;
#[cfg(unix)]
mod mishaps;
mod previews;
mod support;
mod tiff_writer;
mod tiffs;
#[cfg(unix)]
mod unpacking;
