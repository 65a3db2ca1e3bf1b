//! How a table is written: its encoding, line ends, delimiter and titles, told from its first lines.

use super::encoding::Encoding;
use crate::entropy::{Fields, PutFields};
use crate::formats::ecg::{MOST_LEADS, lead_name};
use crate::{Result, text};

/// How much of a file is looked at.
const LOOKED_AT: usize = 1 << 17;
/// A file with fewer numbers is not a recording.
const FEWEST_NUMBERS: usize = 16;
/// Stands for any run of blanks.
pub(super) const BLANKS: u8 = b' ';

#[derive(Clone)]
pub(crate) struct Dialect {
    pub(super) encoding: Encoding,
    pub newline: u8,
    pub(super) delimiter: u8,
    /// The lines before the first row of numbers. An archive keeps this in the key of its first group.
    pub title_lines: usize,
    /// One for each column; empty where the table gives none.
    pub names: Vec<String>,
}

/// What one line holds.
#[derive(Clone, Copy, Default)]
struct Census {
    fields: usize,
    numbers: usize,
    words: usize,
}

impl Dialect {
    /// `None` unless at least a third of the filled cells are numbers.
    pub fn detect(head: &[u8]) -> Option<Self> {
        let start = &head[..head.len().min(LOOKED_AT)];
        let text = text::decode(start);
        let newline = if text.contains('\r') && !text.contains('\n') { b'\r' } else { b'\n' };
        let lines: Vec<_> = text.split(char::from(newline)).collect();
        let body: Vec<_> = lines.iter().copied().filter(|line| !line.trim().is_empty()).collect();
        let body = &body[body.len() / 2..];

        let occurs = |&delimiter: &u8| match delimiter {
            BLANKS => true,
            b',' if has_decimal_commas(body) => false,
            _ => 2 * body.iter().filter(|line| line.contains(char::from(delimiter))).count() >= body.len(),
        };
        let share = |delimiter: u8| {
            let add = |(numbers, words), line: Census| (numbers + line.numbers, words + line.words);
            let (numbers, words) = body.iter().map(|line| census(line, delimiter)).fold((0, 0), add);
            (2 * numbers >= FEWEST_NUMBERS.max(words))
                .then(|| (delimiter, 1000 * numbers / (numbers + words)))
        };
        // Of equals, the last is taken.
        let (delimiter, _) = [BLANKS, b',', b'|', b';', b'\t']
            .into_iter()
            .filter(occurs)
            .filter_map(share)
            .max_by_key(|found| found.1)?;

        let median = |part: fn(Census) -> usize| {
            let mut counts: Vec<_> = body.iter().map(|line| part(census(line, delimiter))).collect();
            *counts.select_nth_unstable(body.len() / 2).1
        };
        let (width, words) = (median(|line| line.fields), median(|line| line.words));
        let is_row = |line: Census| line.numbers > 0 && line.words <= words && line.fields >= width;
        let title_lines = lines.iter().position(|line| is_row(census(line, delimiter))).unwrap_or(0);
        let titles = lines[..title_lines].iter().map(|line| line.trim_start_matches(['#', '%']));
        // The first of the fullest lines: a report's name fills one cell, and units come after names.
        let titles =
            titles.map(|line| (line, census(line, delimiter))).filter(|(_, line)| line.fields == width);
        let title = titles.min_by_key(|(_, line)| width - line.numbers - line.words).map(|(line, _)| line);
        let mut names: Vec<_> =
            title.into_iter().flat_map(|line| split(line, delimiter)).map(lead_name).collect();
        names.resize(width.min(MOST_LEADS), String::new());
        Some(Self { encoding: Encoding::detect(head), newline, delimiter, title_lines, names })
    }

    pub fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend([self.encoding as u8, self.newline, self.delimiter]);
        bytes.put_varint(self.names.len() as u64);
        self.names.iter().for_each(|name| bytes.put_string(name.as_bytes()));
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let encoding = Encoding::ALL[fields.at_most(Encoding::ALL.len() - 1)?];
        let (newline, delimiter) = (fields.byte()?, fields.byte()?);
        let names =
            (0..fields.at_most(MOST_LEADS)?).map(|_| Ok(String::from_utf8_lossy(fields.string()?).into()));
        Ok(Self { encoding, newline, delimiter, title_lines: 0, names: names.collect::<Result<_>>()? })
    }

    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    /// Whether a line after the titles stands for a sample. In a table of one column, an empty one does.
    pub fn is_row(&self, line: &str) -> bool {
        self.names.len() == 1 || self.cells(line).any(|cell| !cell.is_empty())
    }

    /// The cells of a line, without quotes or padding.
    pub fn cells<'a>(&self, line: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        split(line, self.delimiter)
    }
}

/// The number in a cell, with a decimal point or comma.
pub(crate) fn number(cell: &str) -> Option<f64> {
    let parsed = cell.parse().or_else(|_| cell.replace(',', ".").replace('\u{2212}', "-").parse());
    parsed.ok().filter(|value: &f64| value.is_finite())
}

fn split(line: &str, delimiter: u8) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let ends = move |letter: char| {
        quoted ^= letter == '"';
        !quoted && (letter == char::from(delimiter) || delimiter == BLANKS && letter.is_whitespace())
    };
    let padding = |letter: char| letter.is_whitespace() || matches!(letter, '"' | '\'' | '\u{feff}');
    line.split(ends)
        .filter(move |cell| delimiter != BLANKS || !cell.is_empty())
        .map(move |cell| cell.trim_matches(padding))
}

fn census(line: &str, delimiter: u8) -> Census {
    split(line, delimiter).fold(Census::default(), |census, cell| {
        let is_number = number(cell).is_some();
        let is_word = !is_number && !cell.is_empty() && !cell.eq_ignore_ascii_case("nan");
        Census {
            fields: census.fields + 1,
            numbers: census.numbers + usize::from(is_number),
            words: census.words + usize::from(is_word),
        }
    })
}

/// Whether these are single numbers with a decimal comma: no pair of integers is written `-0,5` or `1,05`.
fn has_decimal_commas(lines: &[&str]) -> bool {
    let gives_away = |line: &&str| {
        line.trim()
            .split_once(',')
            .is_some_and(|(whole, part)| whole == "-0" || part.len() > 1 && part.starts_with('0'))
    };
    lines.iter().all(|line| !line.contains(['.', ':']) && line.matches(',').count() <= 1)
        && lines.iter().any(gives_away)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_delimiters_and_titles() {
        for (title, row, delimiter, names) in [
            ("t,\"I, raw\"\n", "0.5,-3\n", b',', &["t", "I, raw"][..]),
            ("export\r\n\r\nt;II\r\ns;mV\r\n", "0,5;-0,25\r\n", b';', &["t", "II"]),
            ("report,\n,\nt,I\n", "0.5,-3\n", b',', &["t", "I"]),
            ("# a b\n", "  1,5   2,25\n", BLANKS, &["a", "b"]),
            ("", "-0,25\r", BLANKS, &[""]),
            ("", "10,25\n", b',', &["", ""]),
            ("when\tV1\n", "2020-01-01 10:00\t7\n", b'\t', &["when", "V1"]),
        ] {
            let dialect = Dialect::detect((title.to_owned() + &row.repeat(30)).as_bytes()).unwrap();
            assert_eq!((dialect.delimiter, dialect.names()), (delimiter, names.to_vec()), "{row}");
            assert_eq!(dialect.title_lines, title.lines().count());
        }
        assert!(Dialect::detect("1 of the 2 words is no number\n".repeat(30).as_bytes()).is_none());
    }
}
