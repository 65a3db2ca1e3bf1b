//! The answers of `identify` as a table, CSV or JSON.

use std::path::Path;

use spotpack::Result;
use spotpack::analysis::ecg::Identification;
use spotpack::text::{printable, spreadsheet_cell};

const TITLES: [&str; 7] = ["record", "person", "score", "runner_up", "runner_up_score", "margin", "beats"];

/// One record. One that could not be identified has only its name and the `error`.
#[derive(Default, serde::Serialize)]
pub struct Row {
    pub record: String,
    person: Option<String>,
    score: Option<f64>,
    runner_up: Option<String>,
    runner_up_score: Option<f64>,
    margin: Option<f64>,
    beats: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl Row {
    pub fn new(path: &Path, answer: &Result<Identification>) -> Self {
        let record = path.to_string_lossy().into();
        match answer {
            Err(error) => Self { record, error: Some(error.cause().to_string()), ..Self::default() },
            Ok(answer) => Self {
                record,
                person: Some(answer.best().person.clone()),
                score: Some(answer.best().score),
                runner_up: answer.runner_up().map(|next| next.person.clone()),
                runner_up_score: answer.runner_up().map(|next| next.score),
                margin: answer.margin(),
                beats: Some(answer.beats()),
                error: None,
            },
        }
    }

    fn cells(&self, escape: fn(&str) -> String) -> [String; TITLES.len()] {
        let name = |name: &Option<String>| name.as_deref().map(escape).unwrap_or_default();
        let number = |number: Option<f64>| number.map(|number| format!("{number:.4}")).unwrap_or_default();
        [
            escape(&self.record),
            name(&self.person),
            number(self.score),
            name(&self.runner_up),
            number(self.runner_up_score),
            number(self.margin),
            self.beats.map(|beats| beats.to_string()).unwrap_or_default(),
        ]
    }
}

pub fn table(rows: &[Row]) -> String {
    let lines = [TITLES.map(String::from)].into_iter().chain(rows.iter().map(|row| row.cells(printable)));
    crate::table::aligned(&lines.map(Vec::from).collect::<Vec<_>>(), TITLES.len())
}

pub fn csv(rows: &[Row]) -> std::io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(TITLES)?;
    rows.iter().try_for_each(|row| writer.write_record(row.cells(spreadsheet_cell)))?;
    writer.into_inner().map_err(|error| error.into_error())
}
