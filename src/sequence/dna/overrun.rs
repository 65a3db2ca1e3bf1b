//! Stops a decoder that has left its stream behind, so that a few bytes cannot claim minutes of work.

use crate::Result;
use crate::entropy::Coder;
use crate::error::intact;

/// The most zeros that the short ending of a stream leaves out.
const OMITTED: usize = 8;

/// The farthest that a coder may go.
#[derive(Clone, Copy)]
pub(crate) struct StreamEnd(usize);

impl StreamEnd {
    /// For an encoder.
    pub const NONE: Self = Self(usize::MAX);

    pub fn of(stream: &[u8]) -> Self {
        Self(stream.len() + OMITTED)
    }

    #[inline]
    pub fn check(self, coder: &impl Coder) -> Result<()> {
        intact(coder.position() <= self.0, "a stream ends before its symbols do")
    }
}
