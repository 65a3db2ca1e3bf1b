//! The WFDB header (`.hea`) that describes a signal file (PhysioNet, *WFDB Applications Guide*, header(5)).

use std::io::Read;
use std::path::{Path, PathBuf};

use super::frames::{LONGEST_FRAME, Layout, Packing, Promise, Signal};
use super::{MOST_LEADS, lead_name};
use crate::text::{self, printable};

/// The sampling rate of a header that gives none.
const DEFAULT_RATE: f64 = 250.0;
const LONGEST_HEADER: u64 = 4 << 20;
/// How many files of a folder are looked at for a header of another name.
const NEIGHBOURS: usize = 64;

pub(super) struct Header {
    rate: f64,
    frames: Option<u64>,
    pub lines: Vec<SignalLine>,
}

pub(super) struct SignalLine {
    pub file: String,
    pub name: String,
    /// The format, then maybe `x` and the samples a frame, `:` and the skew, `+` and the byte offset.
    format: String,
    initial: i32,
    checksum: Option<i64>,
}

/// The layout of a signal file, or why it has none; `None` if no header beside it names it.
pub(super) fn beside(path: &Path) -> Option<Result<(Layout, Promise), String>> {
    let name = path.file_name()?.to_string_lossy();
    let naming = |header: &Header| header.lines.iter().any(|line| line.file.eq_ignore_ascii_case(&name));
    if let Some(header) =
        ["hea", "HEA"].iter().find_map(|extension| Header::open(&path.with_extension(extension)))
    {
        // The two may have been renamed together.
        let file = if naming(&header) { &*name } else { &header.lines.first()?.file };
        let is_alike = Path::new(file).extension() == path.extension();
        return (naming(&header) || is_alike).then(|| header.layout(file));
    }
    path.extension().filter(|extension| extension.eq_ignore_ascii_case("dat"))?;
    let mut headers = headers_near(path).into_iter().filter_map(|path| Header::open(&path));
    headers.find(naming).map(|header| header.layout(&name))
}

/// Headers whose names begin this file's name, and then those of a small folder.
fn headers_near(path: &Path) -> Vec<PathBuf> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let shorter =
        stem.char_indices().rev().map(|(end, _)| path.with_file_name(format!("{}.hea", &stem[..end])));
    let folder = std::fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten();
    let mut others: Vec<_> = folder.take(NEIGHBOURS + 1).map(|entry| entry.path()).collect();
    if others.len() > NEIGHBOURS {
        others.clear();
    }
    others.retain(|other| other.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hea")));
    others.sort();
    shorter.chain(others).collect()
}

impl Header {
    pub fn open(path: &Path) -> Option<Self> {
        let mut bytes = Vec::new();
        let file = path.is_file().then(|| std::fs::File::open(path))?.ok()?;
        file.take(LONGEST_HEADER).read_to_end(&mut bytes).ok()?;
        Self::parse(&text::decode(&bytes))
    }

    /// A header of segments has no signal lines.
    pub fn parse(text: &str) -> Option<Self> {
        let mut lines =
            text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let record: Vec<_> = lines.next()?.split_whitespace().collect();
        let count = record.get(1)?.parse().ok()?;
        let rate =
            record.get(2).and_then(|field| field.split(['/', '(']).next()?.replace(',', ".").parse().ok());
        Some(Self {
            rate: rate.filter(|&rate| rate > 0.0).unwrap_or(DEFAULT_RATE),
            frames: record.get(3).and_then(|field| field.parse().ok()).filter(|&frames| frames > 0),
            lines: lines
                .take(if record[0].contains('/') { 0 } else { count })
                .map(SignalLine::parse)
                .collect(),
        })
    }

    /// The layout of the signal file of this name.
    pub fn layout(&self, file: &str) -> Result<(Layout, Promise), String> {
        let lines: Vec<_> = self.lines.iter().filter(|line| line.file.eq_ignore_ascii_case(file)).collect();
        let first = lines.first().filter(|_| lines.len() <= MOST_LEADS);
        let first =
            first.ok_or(format!("its WFDB header does not give it from 1 to {MOST_LEADS} signals"))?;
        let packing = first.number_after("").and_then(Packing::from_wfdb).ok_or_else(|| {
            format!(
                "its WFDB header gives the format '{}', which spotpack does not unpack",
                printable(&first.format)
            )
        })?;
        let signal = |line: &&SignalLine| {
            let per_frame = line.number_after("x").unwrap_or(1).clamp(1, LONGEST_FRAME);
            Signal {
                name: line.name.clone(),
                per_frame,
                rate: Some(self.rate * per_frame as f64),
                is_text: false,
            }
        };
        let header = first.number_after("+").unwrap_or(0);
        let is_aligned = lines.iter().all(|line| line.number_after(":").unwrap_or(0) == 0);
        let promise = Promise {
            frames: self.frames,
            needs_length: true,
            initial: lines.iter().map(|line| line.initial).collect(),
            checksums: lines
                .iter()
                .map(|line| line.checksum.filter(|_| is_aligned).map(|sum| sum as i16))
                .collect(),
        };
        Ok((Layout { packing, header, signals: lines.iter().map(signal).collect() }, promise))
    }
}

impl SignalLine {
    fn parse(line: &str) -> Self {
        let fields: Vec<_> = line.split_whitespace().collect();
        let number = |index: usize| fields.get(index).and_then(|field| field.parse::<i64>().ok());
        let (zero, initial, checksum, description) = (4, 5, 6, 8);
        Self {
            file: fields[0].rsplit(['/', '\\']).next().unwrap_or_default().into(),
            name: lead_name(&fields.get(description..).unwrap_or_default().join(" ")),
            format: fields.get(1).copied().unwrap_or_default().into(),
            initial: number(initial).or(number(zero)).unwrap_or(0) as i32,
            checksum: number(checksum),
        }
    }

    fn number_after(&self, mark: &str) -> Option<u64> {
        self.format.split_once(mark)?.1.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_modifiers_and_optional_fields() {
        let text = "# a\r\nr 3 100/2(5)\r\nr.dat 16x4:1+24 200(3)/mV 12 7 -5 9 0 chest  lead\r\nr.dat 16\r\ns.dat 516\r\n";
        let header = Header::parse(text).unwrap();
        let (layout, promise) = header.layout("R.DAT").unwrap();
        let signals: Vec<_> =
            layout.signals.iter().map(|signal| (&*signal.name, signal.per_frame, signal.rate)).collect();
        assert_eq!(signals, [("chest lead", 4, Some(400.0)), ("", 1, Some(100.0))]);
        assert_eq!((layout.header, promise.frames, promise.initial), (24, None, vec![-5, 0]));
        assert!(header.layout("s.dat").is_err_and(|cause| cause.contains("'516'")));
    }
}
