//! Users' files on disk: read through gzip where they have it, and written whole or not at all.

mod input;
mod output;

pub use input::Input;
pub(crate) use input::{GZIP_MAGIC, changed, open_input, read_input};
pub use output::Output;
pub(crate) use output::exists;
