//! Recordings: WFDB, EDF, BDF and bare samples as [`frames`], and tables of numbers as [`columns`].
//! See `format-spec/ecg.md`.

mod columns;
mod edf;
mod frames;
mod method;
pub(crate) mod recording;
mod region;
mod source;
mod wfdb;

use std::io::BufRead;

use self::columns::{ColumnCodec, Dialect, LineCutter};
use self::frames::{FrameCodec, FrameCutter, Layout, Packing};
use self::method::{ANTIDICTIONARY, Method, PREDICTIVE};
use self::source::Source;
use super::STORED;
use super::stream::{Cutter, Group, GroupCodec, Plan, Probe, StreamFormat};
use crate::container::MethodId;
use crate::entropy::{Fields, general};
use crate::{Error, Level, Limits, Options, Result};

/// The most leads that a recording may have.
const MOST_LEADS: usize = 1 << 14;
/// The longest name of a lead that is kept, in characters.
const LONGEST_NAME: usize = 64;
const LONGEST_DESCRIPTION: u64 = (MOST_LEADS * (4 * LONGEST_NAME + 32)) as u64;
const FRAMES: u8 = 0;
const COLUMNS: u8 = 1;

pub(crate) struct Ecg;

impl StreamFormat for Ecg {
    fn methods(&self) -> (&'static str, &'static [&'static str]) {
        ("ECG", &[PREDICTIVE, ANTIDICTIONARY])
    }

    fn plan(&self, probe: &Probe, options: &Options) -> Result<Option<Plan>> {
        let method = Method::new(options)?;
        let source = match (Source::detect(probe, options.raw)?, method) {
            // The antidictionary coder needs no more than bytes.
            (Source::Unknown | Source::Unreadable(_), Method::Antidictionary(_)) => {
                Source::Frames(Layout::interleaved(Packing::U8, 1), None)
            }
            (source, _) => source,
        };
        let mut description = Vec::new();
        let cutter: Box<dyn Cutter> = match source {
            Source::Frames(layout, promise) => {
                description.push(FRAMES);
                layout.write(&mut description);
                Box::new(FrameCutter::new(layout, promise, method.block_samples()))
            }
            Source::Columns(dialect) => {
                description.push(COLUMNS);
                dialect.write(&mut description);
                Box::new(LineCutter::new(dialect))
            }
            Source::Unreadable(cause) => {
                let note = format!("stored with the general-purpose coder, because {cause}");
                let noted = |plan: Plan| Plan { cutter: Box::new(Noted(plan.cutter, note)), ..plan };
                return Ok(STORED.plan(probe, options)?.map(noted));
            }
            Source::Unknown => return Ok(None),
        };
        let mut parameters = Vec::new();
        method.write(&mut parameters);
        parameters.extend(general::pack(&description, Level::Default));
        Ok(Some(Plan { method: method.id(), parameters, cutter }))
    }

    fn open(&self, id: MethodId, parameters: &[u8], _: &Limits) -> Result<Option<Box<dyn GroupCodec>>> {
        let mut fields = Fields::new(parameters);
        let Some(method) = Method::read(id, &mut fields)? else { return Ok(None) };
        let description = general::unpack(fields.rest(), LONGEST_DESCRIPTION)?;
        let mut fields = Fields::new(&description);
        Ok(Some(match fields.byte()? {
            FRAMES => Box::new(FrameCodec { method, layout: Layout::read(&mut fields)? }),
            COLUMNS => Box::new(ColumnCodec { method, dialect: Dialect::read(&mut fields)? }),
            kind => return Err(Error::Newer(format!("ECG layout {kind}"))),
        }))
    }
}

/// Another format's cutter, with something to tell.
struct Noted(Box<dyn Cutter>, String);

impl Cutter for Noted {
    fn next_group(&mut self, input: &mut dyn BufRead) -> Result<Option<Group>> {
        self.0.next_group(input)
    }

    fn notes(&self) -> Vec<String> {
        vec![self.1.clone()]
    }
}

/// The name of a lead as it is kept.
fn lead_name(text: &str) -> String {
    text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0')
        .chars()
        .take(LONGEST_NAME)
        .collect()
}

#[cfg(test)]
mod tests;
