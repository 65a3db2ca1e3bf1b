//! Reads the records of a bundle, passing over their data and over any damage.

use std::io::Read;

use super::name::Name;
use super::part::Part;
use super::record::{Entry, FileEntry, MARKER, RECORD, Record};
use crate::archive::window::Window;
use crate::container::{ChunkReader, HEADER_LENGTH};
use crate::{Error, Limits, Result};

/// The most bytes between the start of a chunk and its payload.
const LONGEST_HEAD: u64 = 9;

/// All that a bundle says of its members.
pub(crate) struct Index<'a> {
    pub(super) records: Vec<Located<'a>>,
    /// What kept other records from being read.
    pub(super) faults: Vec<Error>,
    pub(super) limits: Limits,
    /// Only the members inside this folder are listed and unpacked.
    pub(super) folder: Vec<u8>,
}

/// A record, and the data that follows it.
pub(super) struct Located<'a> {
    pub record: Record,
    pub data: Window<'a>,
}

impl<'a> Index<'a> {
    pub fn read(bundle: &Window<'a>, folder: &[u8], limits: &Limits) -> Result<Self> {
        let mut index =
            Self { records: Vec::new(), faults: Vec::new(), limits: *limits, folder: folder.into() };
        let (mut offset, mut members) = (HEADER_LENGTH, 0);
        loop {
            let (record, start) = match read_record(bundle, offset) {
                Ok(found) => found,
                Err(error @ (Error::Damaged(_) | Error::CutShort(_))) => {
                    match next_record(bundle, offset + 1)? {
                        Some(next) => {
                            index.faults.push(Error::damaged(format!(
                                "the members between bytes {offset} and {next} are lost, names and all"
                            )));
                            offset = next;
                            continue;
                        }
                        None => {
                            let lost =
                                format!("any members after byte {} are lost", offset.min(bundle.length()));
                            index.faults.push(if matches!(error, Error::CutShort(_)) {
                                Error::CutShort(lost)
                            } else {
                                Error::Damaged(lost)
                            });
                            return Ok(index);
                        }
                    }
                }
                Err(error) => return Err(error),
            };
            if record.entries.is_empty() {
                index.faults.extend(ChunkReader::new(bundle.reader(start), start).expect_end().err());
                return Ok(index);
            }
            for name in record.entries.iter().flat_map(Entry::names) {
                members += 1;
                limits.check_members(members)?;
                limits.check_nesting(name.depth())?;
            }
            offset = start + record.data_length;
            index.records.push(Located { data: bundle.part(start, record.data_length), record });
        }
    }

    /// The file of this name, or `None` for a folder.
    pub fn find(&self, path: &[u8]) -> Result<Option<Part<'a>>> {
        let named = |name: &Name| name.path == path;
        let mut files = self.records.iter().flat_map(Located::files);
        if let Some((_, part)) = files.find(|(file, _)| file.names.iter().any(named)) {
            return Ok(Some(part));
        }
        let shown = crate::text::printable(&String::from_utf8_lossy(path));
        let entries = || self.records.iter().flat_map(|located| &located.record.entries);
        if entries().any(|entry| matches!(entry, Entry::Link(name, _) if named(name))) {
            return Err(Error::Parameter(format!("the member '{shown}' is a link; name what it points to")));
        }
        if entries().flat_map(Entry::names).any(|name| name.within(path).is_some()) {
            return Ok(None);
        }
        let why = self.faults.first().map_or("`spotpack info` lists the members".into(), Error::to_string);
        Err(Error::Parameter(format!("there is no member '{shown}'; {why}")))
    }
}

impl<'a> Located<'a> {
    /// Each file of the record, with the way to its bytes.
    pub fn files(&self) -> impl Iterator<Item = (&FileEntry, Part<'a>)> {
        let (mut skip, mut first_page) = (0u64, 0usize);
        self.record.entries.iter().filter_map(move |entry| {
            let Entry::File(file) = entry else { return None };
            let part = Part {
                archive: self.data.part(0, self.record.archive_length),
                length: file.length,
                recipe: file.recipe.map(|start| self.data.part(start, u64::MAX)),
                share: file.share,
                skip,
                first_page,
            };
            if let Some(share) = file.share {
                (skip, first_page) =
                    (skip.saturating_add(share.content.length), first_page.saturating_add(share.pages));
            }
            Some((file, part))
        })
    }
}

/// The record at an offset, and where its data starts.
fn read_record(bundle: &Window, offset: u64) -> Result<(Record, u64)> {
    let mut chunks = ChunkReader::new(bundle.reader(offset), offset);
    Ok((Record::parse(&chunks.expect(RECORD)?, offset)?, chunks.end()))
}

/// Where the next thing starts that has a record's marker and knows its own offset.
fn next_record(bundle: &Window, from: u64) -> Result<Option<u64>> {
    const STRETCH: u64 = 1 << 16;
    /// Stretches overlap by a marker and an offset.
    const OVERLAP: u64 = 16;
    for start in (from..bundle.length()).step_by(STRETCH as usize) {
        let mut bytes = Vec::new();
        bundle.part(start, STRETCH + OVERLAP).read_to_end(&mut bytes)?;
        let found = memchr::memmem::find_iter(&bytes, MARKER).find_map(|at| {
            let (marker, claimed) =
                (start + at as u64, crate::entropy::Fields::new(&bytes[at + MARKER.len()..]).varint().ok()?);
            (marker.saturating_sub(LONGEST_HEAD).max(from)..marker).contains(&claimed).then_some(claimed)
        });
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}
