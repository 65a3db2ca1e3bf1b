//! Bare samples, whose layout the user gives.

use super::Page;
use super::layout::Layout;
use super::survey::{Source, Survey};
use crate::options::SampleType;

pub fn survey(file: &[u8], sample: SampleType, width: usize) -> Survey {
    let size = if sample == SampleType::U8 { 1 } else { 2 };
    let row = width.saturating_mul(size);
    if row == 0 || row > file.len() {
        return Survey::of_page(Err(format!("it does not hold one row of {width} pixels")));
    }
    let signed = matches!(sample, SampleType::I16Le | SampleType::I16Be);
    let page = Page { signed, ..Page::unsigned(width, file.len() / row, 1, 8 * size as u8) };
    let layout = Layout::plain(page, matches!(sample, SampleType::U16Be | SampleType::I16Be));
    let mut survey = Survey::of_page(Source::plain(layout, 0, file));
    if let left @ 1.. = file.len() % row {
        survey.notes.push(format!(
            "{left} bytes follow its last whole row and are kept as they are; is {width} its width?"
        ));
    }
    survey
}
