//! Reads one lead of a recording for analysis, with the same readers that the coders use.

use std::path::{Path, PathBuf};

use super::columns::{Dialect, number};
use super::frames::Layout;
use super::region::find_lead;
use super::source::Source;
use super::wfdb::Header;
use crate::files::read_input;
use crate::formats::stream::Probe;
use crate::options::Raw;
use crate::sequence::ecg::RATES;
use crate::{Error, Limits, Result, text};

/// The usual names of ECG leads, apart from those with "ECG" or "EKG" in them.
const LEAD_NAMES: [&str; 16] =
    ["i", "ii", "iii", "avr", "avl", "avf", "v", "v1", "v2", "v3", "v4", "v5", "v6", "mli", "mlii", "mliii"];

pub(crate) struct Recording {
    pub samples: Vec<f32>,
    pub rate: Option<f64>,
}

/// Reads the `wanted` lead, or else the first that is named like an ECG, or else the first.
/// A WFDB record may be named by its header, by a signal file, or without any extension.
pub(crate) fn read(
    path: &Path,
    wanted: Option<&str>,
    raw: Option<Raw>,
    limits: &Limits,
) -> Result<Recording> {
    if let Some(header) = header_of(path) {
        return read_record(&header, wanted, limits);
    }
    let bytes = read_input(path, limits)?;
    let plain = if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz")) {
        &path.with_extension("")
    } else {
        path
    };
    match Source::detect(&Probe { head: &bytes, path: Some(plain) }, raw)? {
        Source::Frames(layout, _) => {
            let is_lead = |index: usize| !layout.signals[index].is_text;
            Ok(lead_of(&layout, choose(wanted, &layout.names(), is_lead)?, &bytes))
        }
        Source::Columns(dialect) => read_table(&dialect, &text::decode(&bytes), wanted),
        Source::Unreadable(cause) => Err(Error::Input(cause)),
        Source::Unknown => Err(Error::Input("it is not WFDB, EDF, BDF or a table of numbers".into())),
    }
}

pub(crate) fn is_header(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hea"))
}

/// The files that a WFDB header names, as they are and gzipped.
pub(crate) fn signal_files(header: &Path) -> Vec<PathBuf> {
    let lines = Header::open(header).into_iter().flat_map(|header| header.lines);
    lines
        .map(|line| header.with_file_name(line.file))
        .flat_map(|file| [file.with_added_extension("gz"), file])
        .collect()
}

fn header_of(path: &Path) -> Option<PathBuf> {
    if is_header(path) {
        return path.is_file().then(|| path.into());
    }
    Some(path.with_added_extension("hea")).filter(|header| !path.exists() && header.is_file())
}

fn read_record(path: &Path, wanted: Option<&str>, limits: &Limits) -> Result<Recording> {
    let header = Header::open(path).filter(|header| !header.lines.is_empty());
    let header = header.ok_or_else(|| {
        Error::Input("it is not a WFDB header with signals; of a record in segments, name one segment".into())
    })?;
    let names: Vec<_> = header.lines.iter().map(|line| &*line.name).collect();
    let chosen = choose(wanted, &names, |_| true)?;
    let file = &header.lines[chosen].file;
    let (layout, _) = header.layout(file).map_err(Error::Input)?;
    let lead = header.lines[..chosen].iter().filter(|line| line.file.eq_ignore_ascii_case(file)).count();
    let named = path.with_file_name(file);
    let renamed = path.with_extension(named.extension().unwrap_or_default());
    let places = [named.clone(), named.with_added_extension("gz"), renamed];
    Ok(lead_of(
        &layout,
        lead,
        &read_input(places.iter().find(|place| place.is_file()).unwrap_or(&named), limits)?,
    ))
}

fn choose(wanted: Option<&str>, names: &[&str], is_lead: impl Fn(usize) -> bool) -> Result<usize> {
    if let Some(wanted) = wanted {
        return find_lead(wanted, names).map_err(|error| Error::Input(error.to_string()));
    }
    let is_ecg = |&index: &usize| {
        let name = names[index].to_lowercase();
        name.contains("ecg") || name.contains("ekg") || LEAD_NAMES.contains(&&*name)
    };
    let mut leads = (0..names.len()).filter(|&index| is_lead(index));
    leads.clone().find(is_ecg).or(leads.next()).ok_or_else(|| Error::Input("it holds no lead".into()))
}

fn lead_of(layout: &Layout, lead: usize, file: &[u8]) -> Recording {
    let frames = file.get(layout.header.min(file.len() as u64) as usize..).unwrap_or_default();
    let samples = layout.split(0, frames, &[]).swap_remove(lead);
    Recording { samples: centred(samples.into_iter().map(f64::from)), rate: layout.signals[lead].rate }
}

fn read_table(dialect: &Dialect, text: &str, wanted: Option<&str>) -> Result<Recording> {
    let lines = text.split_terminator(char::from(dialect.newline)).skip(dialect.title_lines);
    let rows: Vec<_> = lines.filter(|line| dialect.is_row(line)).collect();
    if let [row] = rows[..] {
        return Ok(Recording { samples: centred(dialect.cells(row).filter_map(number)), rate: None });
    }
    let cell = |row: &str, column: usize| dialect.cells(row).nth(column).and_then(number);
    // Times and counters are told from leads by the first rows.
    let first: Vec<Vec<_>> =
        rows.iter().take(2000).map(|row| dialect.cells(row).map(number).collect()).collect();
    let start = |column: usize| first.iter().filter_map(|row| *row.get(column)?).collect::<Vec<_>>();
    let is_lead = |column: usize| !start(column).is_sorted();
    let lead = choose(wanted, &dialect.names(), is_lead)?;

    let mut times = (0..dialect.names.len()).filter(|&column| !is_lead(column));
    let rate = times.find_map(|column| rate_of(&start(column), &dialect.names[column]));
    // An empty cell repeats the one above, so that time runs on.
    let held = rows.iter().scan(None, |latest, row| {
        *latest = cell(row, lead).or(*latest);
        Some(*latest)
    });
    Ok(Recording { samples: centred(held.flatten()), rate })
}

/// The rate that rising times give, in seconds or milliseconds. Steps of one count samples, unless titled so.
fn rate_of(times: &[f64], title: &str) -> Option<f64> {
    let step = (times.last()? - times.first()?) / (times.len() - 1) as f64;
    let counts = step == 1.0 && !title.to_lowercase().contains("ms");
    [1.0 / step, 1000.0 / step].into_iter().find(|rate| !counts && RATES.contains(rate))
}

/// Samples less the first, which keeps their precision.
fn centred(samples: impl Iterator<Item = f64>) -> Vec<f32> {
    let mut first = None;
    samples.map(|sample| (sample - *first.get_or_insert(sample)) as f32).collect()
}
