//! The frame of every archive: a header, then checksummed chunks. See `format-spec/container.md`.

mod chunk;
mod digest;
mod header;

pub(crate) use chunk::{ChunkReader, Tag, chunk_length, write_chunk};
pub(crate) use digest::{Digest, Digesting};
pub(crate) use header::{HEADER_LENGTH, MAGIC, MethodId, Variant, read_header, write_header};
