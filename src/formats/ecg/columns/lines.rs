//! Cuts a table into groups of whole lines, and finds a stretch of one column again.

use std::io::{BufRead, Read, Write};
use std::ops::Range;

use super::Dialect;
use crate::Result;
use crate::entropy::{Fields, PutFields};
use crate::formats::ecg::region::Region;
use crate::formats::stream::{Cutter, Group, Selector};

/// A group ends with the first line that reaches this length,
const GROUP_LENGTH: usize = 2 << 20;
/// or within that line, at this length.
pub(super) const LONGEST_GROUP: usize = 4 << 20;

pub(crate) struct LineCutter {
    /// The end of a line as the file spells it.
    newline: Vec<u8>,
    lines: u64,
}

impl LineCutter {
    pub fn new(dialect: &Dialect) -> Self {
        Self { newline: dialect.encoding.widen(vec![dialect.newline]), lines: 0 }
    }
}

impl Cutter for LineCutter {
    fn next_group(&mut self, input: &mut dyn BufRead) -> Result<Option<Group>> {
        let (mut bytes, unit) = (Vec::new(), self.newline.len());
        input.take(GROUP_LENGTH as u64).read_to_end(&mut bytes)?;
        while (GROUP_LENGTH..LONGEST_GROUP).contains(&bytes.len()) && !bytes.ends_with(&self.newline) {
            if input.take(unit as u64).read_to_end(&mut bytes)? == 0 {
                break;
            }
        }
        let ended = bytes.chunks(unit).filter(|letter| letter.iter().eq(&self.newline)).count() as u64;
        let mut carried = Vec::new();
        carried.put_varint(self.lines);
        carried.put_varint(ended + u64::from(!bytes.ends_with(&self.newline)));
        self.lines += ended;
        Ok((!bytes.is_empty()).then_some(Group { bytes, carried }))
    }
}

/// Writes the cells of a column as they are spelled, one a line.
pub(super) struct ColumnSelector {
    dialect: Dialect,
    region: Region,
    /// The rows in the groups met so far.
    length: u64,
}

impl ColumnSelector {
    pub fn new(dialect: &Dialect, region: &str) -> Result<Self> {
        Ok(Self { dialect: dialect.clone(), region: Region::parse(region, &dialect.names())?, length: 0 })
    }

    /// How many title lines a group starts with, and the rows that follow them.
    fn held(&self, key: &[u8]) -> Result<(u64, Range<u64>)> {
        let (mut fields, titles) = (Fields::new(key), self.dialect.title_lines);
        let (first, count) = (fields.varint()?, fields.varint()?);
        Ok((
            titles.saturating_sub(first),
            first.saturating_sub(titles)..first.saturating_add(count).saturating_sub(titles),
        ))
    }
}

impl Selector for ColumnSelector {
    fn wants(&mut self, key: &[u8]) -> Result<bool> {
        let (_, rows) = self.held(key)?;
        self.length = self.length.max(rows.end);
        Ok(self.region.meets(&rows))
    }

    fn write(&mut self, key: &[u8], bytes: &[u8], output: &mut dyn Write) -> Result<()> {
        let ((titles, rows), text) = (self.held(key)?, self.dialect.encoding.show(bytes));
        let lines = rows.zip(text.split(char::from(self.dialect.newline)).skip(titles as usize));
        for (_, line) in lines.filter(|(row, _)| self.region.samples.contains(row)) {
            writeln!(output, "{}", self.dialect.cells(line).nth(self.region.lead).unwrap_or_default())?;
        }
        Ok(())
    }

    fn finish(&mut self, _output: &mut dyn Write) -> Result<()> {
        self.region.check(self.length)
    }
}
