//! From gzip or zlib data to its content and a recipe.

use std::io::{self, Read, Write};

use preflate_rs::{ExitCode, PreflateConfig, PreflateStreamProcessor};

use super::{ADLER, BYTES, FIRST_PART, LONGEST_PART, NEXT_PART, guarded};
use crate::entropy::PutFields;

/// How much Deflate data is analysed at once, unless one of its blocks is longer.
const WINDOW: usize = 1 << 20;
const GZIP_TRAILER: usize = 8;

/// Writes the content of every member, and returns the recipe; `None` if there can be none.
/// The recipe has not been tried: that is for the caller, who has the content.
pub(crate) fn open_gzip(input: &mut dyn Read, content: &mut dyn Write) -> io::Result<Option<Vec<u8>>> {
    let mut opener = Opener::new(input);
    while let Some(header) = gzip_header_length(opener.look(WINDOW)?) {
        opener.keep(header);
        if !opener.deflate(content, false)? || opener.look(GZIP_TRAILER)?.len() < GZIP_TRAILER {
            return Ok(None);
        }
        opener.keep(GZIP_TRAILER);
    }
    let left = opener.look(WINDOW)?.len();
    if opener.recipe.is_empty() || left >= WINDOW {
        return Ok(None);
    }
    opener.keep(left);
    Ok(Some(opener.recipe))
}

/// The content and recipe of the zlib stream that `bytes` starts with, and how many bytes that makes again.
pub(crate) fn open_zlib(mut bytes: &[u8], most: usize) -> Option<(Vec<u8>, Vec<u8>, usize)> {
    let mut content = vec![0; most];
    let mut room = &mut content[..];
    let mut opener = Opener::new(&mut bytes);
    opener.look(2).ok()?.get(..2)?;
    opener.keep(2);
    opener.deflate(&mut room, true).ok()?.then_some(())?;
    let length = most - room.len();
    content.truncate(length);
    if opener.look(4).ok()?.starts_with(&adler2::adler32_slice(&content).to_be_bytes()) {
        opener.recipe.push(ADLER);
        opener.taken += 4;
    }
    Some((content, opener.recipe, opener.taken))
}

/// The length of the member header that `bytes` starts with (RFC 1952, section 2.3).
fn gzip_header_length(bytes: &[u8]) -> Option<usize> {
    const CHECKSUM: u8 = 2;
    const EXTRA: u8 = 4;
    const NAME: u8 = 8;
    const COMMENT: u8 = 16;
    let &[0x1f, 0x8b, 8, flags, ..] = bytes else { return None };
    let mut length = 10;
    if flags & EXTRA != 0 {
        length += 2 + usize::from(u16::from_le_bytes(*bytes.get(length..)?.first_chunk()?));
    }
    for _ in 0..(flags & (NAME | COMMENT)).count_ones() {
        length += memchr::memchr(0, bytes.get(length..)?)? + 1;
    }
    Some(length + usize::from(flags & CHECKSUM)).filter(|&length| length <= bytes.len())
}

struct Opener<'a> {
    input: &'a mut dyn Read,
    buffer: Vec<u8>,
    /// How many bytes of the input came before the buffer, and how many the recipe covers.
    dropped: usize,
    taken: usize,
    recipe: Vec<u8>,
}

impl<'a> Opener<'a> {
    fn new(input: &'a mut dyn Read) -> Self {
        Self { input, buffer: Vec::new(), dropped: 0, taken: 0, recipe: Vec::new() }
    }

    /// The next `length` bytes, or all that are left.
    fn look(&mut self, length: usize) -> io::Result<&[u8]> {
        if self.dropped + self.buffer.len() < self.taken + length {
            self.buffer.drain(..self.taken - self.dropped);
            self.dropped = self.taken;
            self.input.take((length + WINDOW) as u64).read_to_end(&mut self.buffer)?;
        }
        let ahead = &self.buffer[self.taken - self.dropped..];
        Ok(&ahead[..length.min(ahead.len())])
    }

    /// Puts bytes that have been looked at into the recipe as they are.
    fn keep(&mut self, length: usize) {
        self.recipe.push(BYTES);
        self.recipe.put_string(&self.buffer[self.taken - self.dropped..][..length]);
        self.taken += length;
    }

    /// Takes one Deflate stream, and tells whether it can be made again.
    fn deflate(&mut self, content: &mut dyn Write, verify_compression: bool) -> io::Result<bool> {
        let config = PreflateConfig {
            plain_text_limit: LONGEST_PART / 2,
            verify_compression,
            ..PreflateConfig::default()
        };
        let mut processor = PreflateStreamProcessor::new(&config);
        let (mut step, mut window) = (FIRST_PART, WINDOW);
        while !processor.is_done() {
            let ahead = self.look(window)?;
            let can_grow = ahead.len() == window && window < LONGEST_PART;
            let used = match guarded(|| processor.decompress(ahead)) {
                Ok(part) => {
                    let text = processor.plain_text().text();
                    content.write_all(text)?;
                    self.recipe.push(std::mem::replace(&mut step, NEXT_PART));
                    self.recipe.put_varint(text.len() as u64);
                    self.recipe.put_string(&part.corrections);
                    processor.shrink_to_dictionary();
                    part.compressed_size
                }
                Err(Some(ExitCode::ShortRead)) => 0,
                Err(_) => return Ok(false),
            };
            match used {
                0 if !can_grow => return Ok(false),
                0 => window *= 2,
                _ => self.taken += used,
            }
        }
        Ok(true)
    }
}
