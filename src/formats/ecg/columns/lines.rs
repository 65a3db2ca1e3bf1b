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

/// Which lines of the table a group holds.
pub(super) struct Key {
    /// How many title lines it starts with.
    pub titles: usize,
    rows: Range<u64>,
}

impl Key {
    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for number in [self.titles as u64, self.rows.start, self.rows.end - self.rows.start] {
            bytes.put_varint(number);
        }
        bytes
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let mut fields = Fields::new(bytes);
        let (titles, first) = (fields.at_most(LONGEST_GROUP)?, fields.varint()?);
        Ok(Self { titles, rows: first..first.saturating_add(fields.varint()?) })
    }
}

fn rows<'a>(dialect: &Dialect, text: &'a str, titles: usize) -> impl Iterator<Item = &'a str> {
    text.split_terminator(char::from(dialect.newline)).skip(titles).filter(|line| dialect.is_row(line))
}

pub(crate) struct LineCutter {
    dialect: Dialect,
    /// The end of a line as the file spells it.
    newline: Vec<u8>,
    rows: u64,
}

impl LineCutter {
    pub fn new(dialect: Dialect) -> Self {
        Self { newline: dialect.encoding.widen(vec![dialect.newline]), dialect, rows: 0 }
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
        let (titles, first) = (std::mem::take(&mut self.dialect.title_lines), self.rows);
        self.rows += rows(&self.dialect, &self.dialect.encoding.show(&bytes), titles).count() as u64;
        let carried = Key { titles, rows: first..self.rows }.to_bytes();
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
}

impl Selector for ColumnSelector {
    fn wants(&mut self, key: &[u8]) -> Result<bool> {
        let rows = Key::parse(key)?.rows;
        self.length = self.length.max(rows.end);
        Ok(self.region.meets(&rows))
    }

    fn write(&mut self, key: &[u8], bytes: &[u8], output: &mut dyn Write) -> Result<()> {
        let (key, text) = (Key::parse(key)?, self.dialect.encoding.show(bytes));
        let lines = key.rows.zip(rows(&self.dialect, &text, key.titles));
        for (_, line) in lines.filter(|(row, _)| self.region.samples.contains(row)) {
            writeln!(output, "{}", self.dialect.cells(line).nth(self.region.lead).unwrap_or_default())?;
        }
        Ok(())
    }

    fn finish(&mut self, _output: &mut dyn Write) -> Result<()> {
        self.region.check(self.length)
    }
}
