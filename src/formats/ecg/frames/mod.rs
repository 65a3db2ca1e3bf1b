//! Binary recordings: a header, then frames that each hold a fixed number of samples of every signal.

mod codec;
mod cutter;
mod layout;
mod packing;
mod select;

pub(super) use codec::FrameCodec;
pub(super) use cutter::{FrameCutter, Promise};
pub(super) use layout::{LONGEST_FRAME, Layout, Signal};
pub(super) use packing::Packing;

use crate::Result;
use crate::entropy::{Fields, PutFields};

/// The most samples in a group.
const LONGEST_BLOCK: usize = 1 << 22;

/// Which samples of the file a group holds. A group of the header holds none.
#[derive(Default)]
struct Key {
    /// How many samples of all signals come before.
    first: u64,
    count: usize,
    /// Where samples are differences: the value of each signal before the group.
    before: Vec<i32>,
}

impl Key {
    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.put_varint(self.first);
        bytes.put_varint(self.count as u64);
        self.before.iter().for_each(|&value| bytes.put_signed(value.into()));
        bytes
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let mut fields = Fields::new(bytes);
        let mut key =
            Self { first: fields.varint()?, count: fields.at_most(LONGEST_BLOCK)?, before: Vec::new() };
        crate::error::intact(key.first < 1 << 62, "a group starts at an impossible sample")?;
        while !fields.is_empty() {
            key.before.push(fields.signed()? as i32);
        }
        Ok(key)
    }
}
