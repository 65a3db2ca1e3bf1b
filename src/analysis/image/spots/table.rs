//! Spots listed one a row: under column titles, as in GenePix results, or as bare numbers.

use super::number::{Comma, ambiguous, bare, is_number, quoted};
use super::rows::{DELIMITERS, cells, content};
use super::{Spot, on_line};
use crate::{Error, Result};

/// A line's number, and its cells for x, y and the size.
type Row = (usize, [String; 3]);

/// The line that names the columns.
pub struct Titles {
    /// Where it lies in the text.
    pub start: usize,
    line: usize,
    delimiter: u8,
    /// Of x, y and the size.
    columns: [usize; 3],
    /// The radius is the size times this.
    to_radius: f64,
    /// Only GenePix says `Dia.`, and it measures in micrometres.
    pub are_genepix: bool,
}

impl Titles {
    pub fn find(text: &str) -> Option<Self> {
        let mut start = 0;
        (1..).zip(text.split_inclusive('\n')).find_map(|(line, text)| {
            start += text.len();
            let text = Some(text).filter(|text| text.contains(['x', 'X']))?;
            DELIMITERS.into_iter().find_map(|delimiter| Self::of(text, start - text.len(), line, delimiter))
        })
    }

    fn of(text: &str, start: usize, line: usize, delimiter: u8) -> Option<Self> {
        // A title in a comment counts only if it stands alone there, and is no part of a sentence.
        let is_comment = text.trim_start().starts_with('#') && delimiter == b' ';
        let cells = cells(if is_comment { text.trim_start_matches(['#', ' ']) } else { text }, delimiter);
        let titles: Vec<_> =
            cells.iter().map(|cell| bare(cell.trim_start_matches('#')).to_lowercase()).collect();
        let column = |names: &[&str]| {
            titles
                .iter()
                .position(|title| names.contains(&title.split([' ', '(', '[', '_']).next().unwrap_or("")))
        };
        let (radius, diameter) = (column(&["radius", "r"]), column(&["dia.", "dia", "diameter"]));
        let columns = [column(&["x"])?, column(&["y"])?, diameter.or(radius)?];
        let (to_radius, are_genepix) =
            (if diameter.is_some() { 0.5 } else { 1.0 }, titles[columns[2]] == "dia.");
        (!is_comment || titles.len() == 3).then_some(Self {
            start,
            line,
            delimiter,
            columns,
            to_radius,
            are_genepix,
        })
    }

    /// The spots below the titles, in the file's own unit.
    pub fn read_rows(&self, text: &str) -> Result<Vec<Spot>> {
        let mut rows = Vec::new();
        let title_line = text[self.start..].lines().next().unwrap_or("");
        // Titles in a comment say nothing of how the rows are parted.
        if title_line.trim_start().starts_with('#') && self.columns == [0, 1, 2] && self.to_radius == 1.0 {
            return read_bare_rows(text);
        }
        for (line, text) in content(text).filter(|(line, text)| *line > self.line && text != title_line) {
            let cells = cells(&text, self.delimiter);
            let row = self.columns.map(|column| cells.get(column).map_or("", |cell| bare(cell)).to_owned());
            rows.push((line, row));
        }
        // Micrometres are whole numbers, so 1.200 may well have been 1200.
        let mut cells = rows.iter().flat_map(|(line, cells)| cells.iter().map(move |cell| (*line, cell)));
        if self.are_genepix
            && comma_of(&rows) == Comma::Unknown
            && let Some((line, cell)) = cells.find(|(_, cell)| cell.contains('.') && is_number(cell))
        {
            return Err(on_line(line, ambiguous(cell)));
        }
        to_spots(&rows, self.to_radius)
    }
}

/// The spots of a list without titles. Text above the first spot is taken for a heading.
pub fn read_bare_rows(text: &str) -> Result<Vec<Spot>> {
    let mut rows = Vec::new();
    for (line, text) in content(text) {
        let text = text.split('#').next().filter(|data| !bare(data).is_empty()).unwrap_or(&text);
        let parted = |separators: &[char]| -> Vec<_> {
            let cells = text.split(separators).map(|cell| bare(cell.trim_matches(',')));
            cells.filter(|cell| !cell.is_empty()).map(String::from).collect()
        };
        let numbers = |cells: &[String]| cells.iter().take_while(|cell| is_number(cell)).count();
        let is_heading =
            |cells: &Vec<String>| numbers(cells) == 0 && numbers(cells.get(1..).unwrap_or_default()) < 2;
        let mut by_comma = cells(text, b',');
        by_comma.retain(|cell| !bare(cell).is_empty());
        let readings = [parted(&['\t', ';', '|']), parted(&[' ', '\u{a0}', '\t', ';']), by_comma];
        match readings.iter().find(|cells| numbers(cells) >= 3) {
            Some(cells) if numbers(cells) == 3 => {
                rows.push((line, [0, 1, 2].map(|column| cells[column].clone())))
            }
            Some(_) => {
                return Err(on_line(line, "has over three numbers; name the columns x, y and radius above"));
            }
            None if rows.is_empty() && readings.iter().all(is_heading) => {}
            None => return Err(on_line(line, format!("{} is not 'x y radius'", quoted(text)))),
        }
    }
    to_spots(&rows, 1.0)
}

fn comma_of(rows: &[Row]) -> Comma {
    Comma::of(rows.iter().flat_map(|(_, cells)| cells).map(String::as_str))
}

fn to_spots(rows: &[Row], to_radius: f64) -> Result<Vec<Spot>> {
    let comma = comma_of(rows);
    let spot = |(line, cells): &Row| {
        let number = |column: usize| comma.number(&cells[column]).map_err(|cause| on_line(*line, cause));
        let spot = Spot { x: number(0)?, y: number(1)?, radius: number(2)? * to_radius };
        if spot.radius < 0.0 {
            Err(on_line(*line, "a spot's size is negative"))
        } else {
            Ok::<_, Error>(spot)
        }
    };
    rows.iter().map(spot).collect()
}
