//! Writes the blocks of a region as a MAF file of their own.

use std::io::{self, Seek, Write};

use tempfile::SpooledTempFile;

use super::index::{Edge, Index};
use super::parse::{lines, opens_block, parse};
use super::region::{Region, extent, overlap};
use super::without_mark;
use crate::formats::stream::Selector;
use crate::sequence::maf::Kind;
use crate::text::printable;
use crate::{Error, Result};

const PLAIN_HEADER: &[u8] = b"##maf version=1\n";
/// The part of a block that waits for a wanted row goes to a temporary file once it is this large.
const LARGEST_IN_MEMORY: usize = 64 << 20;

/// What becomes of the lines of the current block.
enum Fate {
    Dropped,
    /// No row has been in the region yet.
    Held(SpooledTempFile),
    Written,
}

pub(super) struct BlockSelector {
    region: Region,
    /// Emptied once it is written.
    header: Vec<u8>,
    fate: Fate,
    /// Whether the last line written lacked its line feed.
    line_is_open: bool,
    blocks: u64,
    source_exists: bool,
    /// A source that the archive has, to show when the one asked for is not there.
    example: Option<String>,
}

impl BlockSelector {
    pub fn new(region: Region, header: &[u8]) -> Self {
        let mut header = if header.is_empty() { PLAIN_HEADER } else { header }.to_vec();
        header.extend((!header.ends_with(b"\n")).then_some(b'\n'));
        Self {
            region,
            header,
            fate: Fate::Dropped,
            line_is_open: false,
            blocks: 0,
            source_exists: false,
            example: None,
        }
    }

    fn write_header(&mut self, output: &mut dyn Write) -> io::Result<()> {
        output.write_all(&std::mem::take(&mut self.header))
    }

    /// Ends the current block with a blank line.
    fn close_block(&mut self, blank: &[u8], output: &mut dyn Write) -> io::Result<()> {
        if let Fate::Written = std::mem::replace(&mut self.fate, Fate::Dropped) {
            output.write_all(if self.line_is_open { b"\n" } else { b"" })?;
            output.write_all(if blank.ends_with(b"\n") { blank } else { b"\n" })?;
        }
        Ok(())
    }

    fn open_block(&mut self, number: u64, output: &mut dyn Write) -> io::Result<()> {
        self.close_block(b"\n", output)?;
        match &self.region {
            Region::Source(..) => self.fate = Fate::Held(SpooledTempFile::new(LARGEST_IN_MEMORY)),
            Region::Blocks(wanted) if wanted.contains(&number) => {
                self.write_header(output)?;
                self.fate = Fate::Written;
            }
            Region::Blocks(_) => {}
        }
        Ok(())
    }

    /// Starts to write the current block if this line is a row in the region.
    fn judge(&mut self, line: &[u8], output: &mut dyn Write) -> io::Result<()> {
        let (Region::Source(name, stretch), Fate::Held(held)) = (&self.region, &mut self.fate) else {
            return Ok(());
        };
        let row = parse(line).0;
        if row.kind == Kind::Sequence && *row.name == *name.as_bytes() {
            self.source_exists = true;
            if overlap(&extent(&row), stretch) {
                output.write_all(&std::mem::take(&mut self.header))?;
                held.rewind()?;
                io::copy(held, output)?;
                self.fate = Fate::Written;
            }
        }
        Ok(())
    }

    fn pass(&mut self, text: &[u8], output: &mut dyn Write) -> io::Result<()> {
        self.line_is_open = !text.ends_with(b"\n");
        match &mut self.fate {
            Fate::Dropped => Ok(()),
            Fate::Held(held) => held.write_all(text),
            Fate::Written => output.write_all(text),
        }
    }
}

impl Selector for BlockSelector {
    fn wants(&mut self, key: &[u8]) -> Result<bool> {
        let Index { start, end, blocks, sources } = Index::parse(key)?;
        self.blocks = blocks.end;
        Ok(match &self.region {
            Region::Blocks(wanted) => {
                overlap(wanted, &(blocks.start.saturating_sub((start != Edge::Between).into())..blocks.end))
            }
            Region::Source(name, stretch) => {
                self.source_exists |= sources.listed().any(|listed| listed == name.as_bytes());
                if self.example.is_none() {
                    self.example =
                        sources.listed().next().map(|name| printable(&String::from_utf8_lossy(name)));
                }
                // A block that spans groups may have its wanted row in any of them.
                start != Edge::Between || end != Edge::Between || sources.may_hold(name.as_bytes(), stretch)
            }
        })
    }

    fn write(&mut self, key: &[u8], bytes: &[u8], output: &mut dyn Write) -> Result<()> {
        let index = Index::parse(key)?;
        let (mut lines, mut number) = (lines(bytes), index.blocks.start);
        if index.start == Edge::InLine {
            self.pass(lines.next().unwrap_or_default(), output)?;
        }
        for line in lines {
            if opens_block(line) {
                self.open_block(number, output)?;
                number = number.saturating_add(1);
                self.pass(without_mark(line), output)?;
            } else if line.trim_ascii_start().is_empty() {
                self.close_block(line, output)?;
            } else if !line.starts_with(b"##") {
                self.judge(line, output)?;
                self.pass(line, output)?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, output: &mut dyn Write) -> Result<()> {
        match &self.region {
            Region::Blocks(wanted) if wanted.start >= self.blocks => Err(Error::Parameter(format!(
                "there is no block {}: the alignment has {}",
                wanted.start + 1,
                self.blocks
            ))),
            Region::Source(name, _) if !self.source_exists => Err(Error::Parameter(format!(
                "no row of the alignment is named {}; a region is {}:START-END or blocks:FIRST-LAST",
                printable(name),
                self.example.as_deref().unwrap_or("NAME")
            ))),
            _ => {
                self.write_header(output)?;
                Ok(self.close_block(b"\n", output)?)
            }
        }
    }
}
