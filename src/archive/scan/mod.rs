//! The image variant: planes in tiles, their streams cut into pieces and ordered coarse to fine.
//! See `format-spec/container.md`.

mod code;
mod feed;
mod grid;
mod head;
mod image;
mod info;
mod pieces;
mod points;
mod read;
mod samples;
mod tiles;
mod view;
mod write;

pub use feed::ProgressiveDecoder;
pub use image::Image;
pub(crate) use info::ScanInfo;
pub use points::{Cut, TruncationPoint};
pub(crate) use read::Scan;
pub use samples::{decode, decode_view, encode, truncation_points};
pub use view::{Picture, Region, View};
pub(crate) use write::write;

use crate::container::Tag;

const HEAD: Tag = b'H';
const ENVELOPE: Tag = b'V';
const PIECE: Tag = b'T';
