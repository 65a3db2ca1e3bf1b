//! A gzip member: its content is coded, and a recipe makes the same gzip bytes from that.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::Path;

use tempfile::SpooledTempFile;

use super::collect::digest_file;
use crate::container::{Digest, Digesting};
use crate::entropy::{Fields, general};
use crate::files::GZIP_MAGIC;
use crate::formats::deflate::{Rebuilder, open_gzip};
use crate::{Level, Limits, Result};

/// Anything longer waits in a temporary file.
const IN_MEMORY: usize = 16 << 20;

pub fn spool() -> SpooledTempFile {
    tempfile::spooled_tempfile(IN_MEMORY)
}

/// The content of a gzip file, and the payload of its recipe chunk.
pub struct Opened {
    pub content: SpooledTempFile,
    pub length: u64,
    pub recipe: Vec<u8>,
}

pub fn is_gzip(path: &Path) -> Result<bool> {
    let mut magic = Vec::new();
    File::open(path)?.take(GZIP_MAGIC.len() as u64).read_to_end(&mut magic)?;
    Ok(magic == GZIP_MAGIC)
}

/// Gives `None` unless the file has been made again from what is returned.
pub fn open(path: &Path, limits: &Limits) -> Result<Option<Opened>> {
    let mut content = spool();
    let Some(steps) = open_gzip(&mut File::open(path)?, &mut content)? else { return Ok(None) };
    let length = content.stream_position()?;
    let mut recipe = Vec::new();
    digest_file(path)?.write(&mut recipe);
    recipe.extend(general::pack(&steps, Level::Default));
    content.rewind()?;
    let trial = rebuild(&recipe, limits, &mut io::sink(), |rebuilder| {
        Ok(io::copy(&mut BufReader::with_capacity(1 << 16, &mut content), rebuilder).map(drop)?)
    });
    content.rewind()?;
    Ok(trial.is_ok().then_some(Opened { content, length, recipe }))
}

/// Writes the gzip file whose content `fill` writes, and checks it against its hash.
pub fn rebuild(
    recipe: &[u8],
    limits: &Limits,
    output: &mut dyn Write,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut fields = Fields::new(recipe);
    let original = Digest::read(&mut fields)?;
    let steps = general::unpack(fields.rest(), limits.memory)?;
    let mut output = Digesting::new(output);
    let mut rebuilder = Rebuilder::new(&steps, &mut output)?;
    fill(&mut rebuilder)?;
    rebuilder.finish()?;
    original.check(&output.digest())
}
