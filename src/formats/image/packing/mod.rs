//! How a file compresses its blocks. Each packing is undone, and done again exactly from a few hints.

mod idat;
mod lzw;
mod packbits;

use std::borrow::Cow;
use std::io::Read;

pub use idat::png_chunks;

use super::layout::Layout;
use crate::formats::deflate::{Rebuilder, open_zlib};
use crate::{Error, Result};

/// The numbers are those of the envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    None = 0,
    PackBits = 1,
    Lzw = 2,
    Zlib = 3,
    Png = 4,
    /// Can be read, but not made again, so no envelope has it.
    Zstandard,
}

/// What it takes to pack a block as it was.
pub struct Repacking {
    pub hints: Vec<u8>,
    /// How many of the stored bytes, from the first, are made again.
    pub length: usize,
}

impl Packing {
    pub fn from_number(number: u8) -> Option<Self> {
        [Self::None, Self::PackBits, Self::Lzw, Self::Zlib, Self::Png].get(usize::from(number)).copied()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "plain",
            Self::PackBits => "PackBits",
            Self::Lzw => "LZW",
            Self::Zlib | Self::Png => "Deflate",
            Self::Zstandard => "Zstandard",
        }
    }

    /// No stored byte stands for more bytes than this.
    pub fn expansion(self) -> usize {
        match self {
            Self::None => 1,
            Self::PackBits => 64,
            Self::Lzw | Self::Zlib | Self::Png => 4096,
            Self::Zstandard => 1 << 15,
        }
    }
}

/// As much of a block as decodes, up to a block of full height.
pub fn unpack<'a>(layout: &Layout, stored: &'a [u8]) -> Cow<'a, [u8]> {
    let most = layout.row_length() * layout.block_height;
    Cow::Owned(match layout.packing {
        Packing::None => return stored[..most.min(stored.len())].into(),
        Packing::PackBits => packbits::unpack(stored, most),
        Packing::Lzw => lzw::unpack(stored, most),
        Packing::Zlib => read_up_to(flate2::bufread::ZlibDecoder::new(stored), most),
        Packing::Png => idat::unpack(layout, stored),
        Packing::Zstandard => {
            zstd::Decoder::with_buffer(stored).map_or(Vec::new(), |decoder| read_up_to(decoder, most))
        }
    })
}

/// Finds how `raw`, which `stored` unpacked to, packs to it again.
pub fn learn(layout: &Layout, stored: &[u8], raw: &[u8]) -> Option<Repacking> {
    let hints = match layout.packing {
        Packing::None => return Some(Repacking { hints: Vec::new(), length: raw.len() }),
        Packing::PackBits => packbits::hints(stored, raw, layout.row_length()),
        Packing::Lzw => lzw::hints(stored, raw),
        Packing::Zlib => {
            let (content, hints, length) = open_zlib(stored, raw.len())?;
            return (content == raw).then_some(Repacking { hints, length });
        }
        Packing::Png => return idat::learn(layout, stored),
        Packing::Zstandard => return None,
    };
    let made = pack(layout, raw.into(), &hints).ok()?;
    Some(Repacking {
        hints,
        length: made.iter().zip(stored).take_while(|(ours, theirs)| ours == theirs).count(),
    })
}

pub fn pack<'a>(layout: &Layout, raw: Cow<'a, [u8]>, hints: &[u8]) -> Result<Cow<'a, [u8]>> {
    Ok(Cow::Owned(match layout.packing {
        Packing::None => return Ok(raw),
        Packing::PackBits => packbits::pack(&raw, hints, layout.row_length()),
        Packing::Lzw => lzw::pack(&raw, hints)?,
        Packing::Zlib => deflate(&raw, hints)?,
        Packing::Png => idat::pack(layout, &raw, hints)?,
        Packing::Zstandard => return Err(Error::damaged("a page has an unknown packing")),
    }))
}

fn deflate(content: &[u8], recipe: &[u8]) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    let mut rebuilder = Rebuilder::new(recipe, &mut packed)?;
    rebuilder.push(content)?;
    rebuilder.finish()?;
    Ok(packed)
}

/// What a decoder gives before it ends or fails.
fn read_up_to(decoder: impl Read, most: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    let _ = decoder.take(most as u64).read_to_end(&mut bytes);
    bytes
}
