//! The text of `--region` for a recording: `LEAD` or `LEAD:START-END`, counted from 1 with both ends.

use std::ops::Range;

use crate::text::printable;
use crate::{Error, Result};

pub(super) struct Region {
    pub lead: usize,
    /// Counted from 0.
    pub samples: Range<u64>,
}

impl Region {
    pub fn parse(text: &str, names: &[&str]) -> Result<Self> {
        let whole = find_lead(text, names).map(|lead| Self { lead, samples: 0..u64::MAX });
        let Some((name, range)) = text.rsplit_once(':').filter(|_| whole.is_err()) else { return whole };
        let (start, end) = range.split_once('-').unwrap_or((range, ""));
        let number = |text: &str| text.trim().replace([',', '_'], "").parse::<u64>().ok();
        match (number(start), if end.is_empty() { Some(u64::MAX) } else { number(end) }) {
            (Some(start @ 1..), Some(end)) if start <= end => {
                Ok(Self { lead: find_lead(name, names)?, samples: start - 1..end })
            }
            _ => Err(Error::Parameter(format!(
                "'{}' is not LEAD:START-END; samples count from 1, and START is at most END",
                printable(text)
            ))),
        }
    }

    pub fn meets(&self, samples: &Range<u64>) -> bool {
        self.samples.start.max(samples.start) < self.samples.end.min(samples.end)
    }

    /// Fails if the region starts after the last of a lead's samples.
    pub fn check(&self, length: u64) -> Result<()> {
        if self.samples.start < length {
            return Ok(());
        }
        Err(Error::Parameter(format!(
            "the region starts after the lead's last sample, which is number {length}"
        )))
    }
}

/// A lead by its name, in any case, or by its number from 1.
pub(super) fn find_lead(wanted: &str, names: &[&str]) -> Result<usize> {
    const LISTED: usize = 24;
    let named = names.iter().position(|name| !name.is_empty() && *name == wanted);
    let named =
        named.or_else(|| names.iter().position(|name| !name.is_empty() && name.eq_ignore_ascii_case(wanted)));
    let numbered = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    named.or(numbered.filter(|&lead| lead < names.len())).ok_or_else(|| {
        let listed = list(&names[..names.len().min(LISTED)]);
        let more =
            if names.len() > LISTED { format!(" and so on to {}", names.len()) } else { String::new() };
        Error::Parameter(format!("there is no lead '{}'; the leads are {listed}{more}", printable(wanted)))
    })
}

/// The leads by number and name, safe for a terminal.
pub(super) fn list(names: &[&str]) -> String {
    let entry = |(number, name): (usize, &&str)| match *name {
        "" => number.to_string(),
        name => format!("{number} ({})", printable(name)),
    };
    (1..).zip(names).map(entry).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leads_go_by_name_or_number() {
        let parse =
            |text| Region::parse(text, &["MLII", "a:b", ""]).map(|region| (region.lead, region.samples));
        assert_eq!(parse("mlii:1-1,000").unwrap(), (0, 0..1000));
        assert_eq!(parse("a:b").unwrap(), (1, 0..u64::MAX));
        assert_eq!(parse("3:5-").unwrap(), (2, 4..u64::MAX));
        assert!(
            ["4:1-2", "0:1-2", "MLII:0-5", "MLII:5-4", ":1-2", "MLII:x"]
                .iter()
                .all(|text| parse(text).is_err())
        );
    }
}
