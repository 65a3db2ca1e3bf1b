//! The on-line antidictionary coder of Ota and Morita (*On-line electrocardiogram lossless compression
//! using antidictionary codes for a finite alphabet*, 2010), for bytes that arrive over time.
//!
//! Both ends grow the same automaton from the first bytes, and then keep it as it is, so memory is
//! bounded and time is linear. The [`Encoder`] gives out a packet at least every [`Settings::delay`]
//! bytes, and the [`Decoder`] gives back all of a packet's bytes as soon as it has the packet.
//! Packets carry no checksum, and must arrive whole and in order.
//!
//! ```
//! use spotpack::antidictionary::{Decoder, Encoder, Settings};
//!
//! let (mut encoder, mut decoder) = (Encoder::new(Settings::default())?, Decoder::new());
//! let second: Vec<u8> = (0..360_u16).flat_map(|time| (1000 + time % 9).to_le_bytes()).collect();
//! for _ in 0..10 {
//!     let sent = encoder.push(&second);
//!     assert_eq!(decoder.push(&sent)?, second);
//! }
//! decoder.push(&encoder.finish())?;
//! decoder.finish()?;
//! # Ok::<(), spotpack::Error>(())
//! ```

mod automaton;
pub(crate) mod block;
mod model;
mod packets;
mod words;

pub use packets::{Decoder, Encoder};
pub use words::minimal_forbidden_words;

use crate::entropy::{Fields, PutFields};
use crate::{Error, Result};

const DEEPEST: u32 = 16;
const LONGEST_DELAY: usize = 1 << 16;

/// The parameters of the coder. Start from [`Settings::default`] and set the fields that matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The paper's d: forbidden words have up to d + 1 bytes. At most 16; the default is 2.
    pub depth: u32,
    /// The paper's l: how many bytes the automaton is built from. The default is 100,000.
    pub train_bytes: u64,
    /// The bytes in a packet, and so the longest that one waits. From 1 to 65,536; the default is 720,
    /// a second of one 16-bit lead at 360 Hz. A packet costs about four bytes.
    pub delay: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { depth: 2, train_bytes: 100_000, delay: 720 }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        let refuse = |cause: String| Err(Error::Parameter(cause));
        if self.depth > DEEPEST {
            refuse(format!("the antidictionary's depth is at most {DEEPEST}, not {}", self.depth))
        } else if !(1..=LONGEST_DELAY).contains(&self.delay) {
            refuse(format!("the delay is from 1 to {LONGEST_DELAY} bytes, not {}", self.delay))
        } else {
            Ok(())
        }
    }

    /// Writes what a decoder must know.
    pub(crate) fn write(&self, bytes: &mut Vec<u8>) {
        bytes.put_varint(self.depth.into());
        bytes.put_varint(self.train_bytes);
    }

    pub(crate) fn read(fields: &mut Fields) -> Result<Self> {
        Ok(Self {
            depth: fields.at_most(DEEPEST as usize)? as u32,
            train_bytes: fields.varint()?,
            ..Self::default()
        })
    }
}
