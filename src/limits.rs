//! Bounds on what an input or an archive may ask for, checked before memory is taken.

use crate::{Error, Result};

/// The largest job that is accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Samples in one image file, over all its pages and channels. The default is 4 × 2³⁰.
    pub pixels: u64,
    /// Bytes in any one buffer or model. The default is 8 GiB.
    pub memory: u64,
    /// Members of a bundle, or planes of an image file. The default is 2²⁴.
    pub members: u64,
    /// Depth of folders in a bundle. The default is 256.
    pub nesting: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { pixels: 4 << 30, memory: 8 << 30, members: 1 << 24, nesting: 256 }
    }
}

impl Limits {
    pub(crate) fn check_pixels(&self, needed: u64) -> Result<()> {
        check("pixels", needed, self.pixels)
    }

    /// Checks a size in bytes, and returns it as a length.
    pub(crate) fn check_memory(&self, needed: u64) -> Result<usize> {
        check("bytes of memory", needed, self.memory.min(isize::MAX as u64))?;
        Ok(needed as usize)
    }

    pub(crate) fn check_members(&self, needed: u64) -> Result<()> {
        check("members", needed, self.members)
    }

    pub(crate) fn check_nesting(&self, needed: u64) -> Result<()> {
        check("levels of nesting", needed, self.nesting)
    }
}

fn check(what: &'static str, needed: u64, limit: u64) -> Result<()> {
    if needed <= limit { Ok(()) } else { Err(Error::Limit { what, needed, limit }) }
}

/// A zeroed buffer whose length an archive chose: an error, not an abort, if the system refuses it.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(length).map_err(|()| {
        let bytes = length as u128 * size_of::<T>() as u128;
        let cause = format!("the system refused {bytes} bytes of memory");
        std::io::Error::new(std::io::ErrorKind::OutOfMemory, cause).into()
    })
}
