//! What every image method provides.

use super::Plane;
use crate::container::MethodId;
use crate::{Options, Result};

/// A way to code planes. Planes and tiles are never empty.
pub(crate) trait Method: Sync {
    fn id(&self) -> MethodId;

    /// The name that `--method` takes and `info` shows.
    fn name(&self) -> &'static str;

    /// The longest side of a tile. Tiles of a plane are cut as nearly equal as this allows.
    fn tile_side(&self) -> usize;

    /// Whether the method can use a guide: a coarse picture of a related plane of the same size.
    fn takes_guide(&self) -> bool {
        false
    }

    /// Studies a whole plane, and returns the parameters that all its tiles share.
    fn prepare(&self, plane: &Plane, guide: Option<&Plane>, options: &Options) -> Result<Vec<u8>>;

    /// Builds the coder, for either direction, from stored parameters that may be damaged.
    fn open(&self, parameters: &[u8]) -> Result<Box<dyn TileCoder>>;
}

/// Codes the tiles of one plane, each on its own.
pub(crate) trait TileCoder: Send + Sync {
    fn encode(&self, tile: &Plane, guide: Option<&Plane>) -> CodedTile;

    /// Decodes a tile's stream, or any prefix of it that reaches its first [`Mark`].
    /// Damaged bytes give an error or wrong samples, never a panic or unbounded work.
    fn decode(&self, bytes: &[u8], width: usize, height: usize, guide: Option<&Plane>) -> Result<Plane>;

    /// What was chosen for this plane, as labelled lines for `info`.
    /// `tiles` holds each tile's stream, which may be cut short.
    fn describe(&self, tiles: &[&[u8]]) -> Vec<(String, String)>;
}

/// A tile's stream, ordered coarse to fine.
pub(crate) struct CodedTile {
    pub bytes: Vec<u8>,
    /// Lengths never fall and errors never rise. The last is the whole stream, with no error.
    pub marks: Vec<Mark>,
}

/// A promise: from a prefix of at least `length` bytes, no sample is off by more than `max_error`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub length: usize,
    pub max_error: u16,
}

impl CodedTile {
    /// A stream that is of use only when whole.
    pub fn whole(bytes: Vec<u8>) -> Self {
        Self { marks: vec![Mark { length: bytes.len(), max_error: 0 }], bytes }
    }
}
