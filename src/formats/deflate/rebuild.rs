//! From content and a recipe back to gzip or zlib data.

use std::io::{self, Write};

use adler2::Adler32;
use preflate_rs::RecreateStreamProcessor;

use super::{ADLER, BYTES, FIRST_PART, LONGEST_PART, NEXT_PART, guarded};
use crate::entropy::Fields;
use crate::error::intact;
use crate::{Error, Result};

/// Is written the content, and writes the data that a recipe was taken from.
pub(crate) struct Rebuilder<'a> {
    recipe: Fields<'a>,
    output: &'a mut dyn Write,
    processor: Option<RecreateStreamProcessor>,
    checksum: Adler32,
    /// The length and corrections of the part whose content is being gathered.
    part: Option<(usize, &'a [u8])>,
    content: Vec<u8>,
}

impl<'a> Rebuilder<'a> {
    pub fn new(recipe: &'a [u8], output: &'a mut dyn Write) -> Result<Self> {
        let (recipe, checksum) = (Fields::new(recipe), Adler32::new());
        let mut rebuilder =
            Self { recipe, output, processor: None, checksum, part: None, content: Vec::new() };
        rebuilder.advance()?;
        Ok(rebuilder)
    }

    /// Takes more of the content.
    pub fn push(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (length, _) = self.part.ok_or_else(|| Error::damaged("a Deflate recipe ends early"))?;
            let wanted;
            (wanted, bytes) = bytes.split_at(bytes.len().min(length - self.content.len()));
            self.content.extend_from_slice(wanted);
            self.advance()?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        intact(self.part.is_none(), "a Deflate recipe needs more content than there is")
    }

    /// Follows the recipe until it needs more content, or ends.
    fn advance(&mut self) -> Result<()> {
        loop {
            match self.part {
                Some((length, _)) if self.content.len() < length => return Ok(()),
                Some((_, corrections)) => self.write_part(corrections)?,
                None if self.recipe.is_empty() => return Ok(()),
                None => self.read_step()?,
            }
        }
    }

    fn read_step(&mut self) -> Result<()> {
        match self.recipe.byte()? {
            BYTES => self.output.write_all(self.recipe.string()?)?,
            ADLER => self.output.write_all(&self.checksum.checksum().to_be_bytes())?,
            step @ (FIRST_PART | NEXT_PART) => {
                if step == FIRST_PART {
                    (self.processor, self.checksum) = (None, Adler32::new());
                }
                self.part = Some((self.recipe.at_most(LONGEST_PART)?, self.recipe.string()?));
            }
            _ => return Err(Error::damaged("a Deflate recipe has an unknown step")),
        }
        Ok(())
    }

    fn write_part(&mut self, corrections: &[u8]) -> Result<()> {
        let processor = self.processor.get_or_insert_with(RecreateStreamProcessor::new);
        let made = guarded(|| processor.recompress(&mut &self.content[..], corrections));
        let (bytes, _) = made.map_err(|_| Error::damaged("Deflate data cannot be rebuilt"))?;
        self.checksum.write_slice(&self.content);
        self.content.clear();
        self.part = None;
        Ok(self.output.write_all(&bytes)?)
    }
}

impl Write for Rebuilder<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.push(bytes) {
            Ok(()) => Ok(bytes.len()),
            Err(Error::Io(error)) => Err(error),
            Err(damage) => Err(io::Error::new(io::ErrorKind::InvalidData, damage)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
