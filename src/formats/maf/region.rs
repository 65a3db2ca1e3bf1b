//! The text of `--region`, and the stretch of its source that a row covers.

use std::ops::Range;
use std::str::FromStr;

use crate::sequence::maf::{Line, STRANDS};
use crate::text::printable;
use crate::{Error, Result};

/// Which blocks are wanted. Ranges here count from 0 and leave out their end.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Region {
    Blocks(Range<u64>),
    /// Those with a row that overlaps a stretch of the forward strand of a source.
    Source(String, Range<u64>),
}

impl FromStr for Region {
    type Err = Error;

    /// Reads `blocks:FIRST-LAST`, `NAME:START-END` or `NAME`, counting from 1 and taking in both ends.
    fn from_str(text: &str) -> Result<Self> {
        let refuse = |cause| Err(Error::Parameter(format!("the region {} {cause}", printable(text))));
        match text.rsplit_once(':').map(|(name, range)| (name, bounds(range, name == "blocks"))) {
            Some((_, Some((first, last)))) if last < first.max(1) => refuse("ends before it starts"),
            Some(("blocks", Some((0, _)))) => refuse("starts at 0, but blocks are numbered from 1"),
            Some(("blocks", Some((first, last)))) => Ok(Self::Blocks(first - 1..last)),
            Some(("blocks", None)) => refuse("is not of the form blocks:FIRST-LAST"),
            Some((name, Some((first, last)))) => Ok(Self::Source(name.into(), first.saturating_sub(1)..last)),
            _ => Ok(Self::Source(text.into(), 0..u64::MAX)),
        }
    }
}

/// Reads `FIRST-LAST` or `FIRST-`, with or without commas between thousands. One number stands for
/// itself if `lone_is_last`, and else runs to the end, as in samtools.
fn bounds(text: &str, lone_is_last: bool) -> Option<(u64, u64)> {
    let text = text.replace(',', "");
    let (first, last) = text.split_once('-').unwrap_or((&text, if lone_is_last { &text } else { "" }));
    Some((first.parse().ok()?, if last.is_empty() { u64::MAX } else { last.parse().ok()? }))
}

/// The stretch of the forward strand that a row covers.
pub(super) fn extent(row: &Line) -> Range<u64> {
    let end = row.start + row.size;
    match STRANDS[row.strand] {
        b'-' => row.source_size.saturating_sub(end)..row.source_size.saturating_sub(row.start),
        _ => row.start..end,
    }
}

pub(super) fn overlap(one: &Range<u64>, other: &Range<u64>) -> bool {
    one.start < other.end && other.start < one.end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_count_from_one_and_take_in_both_ends() {
        let source = |name: &str, stretch| Region::Source(name.into(), stretch);
        for (text, region) in [
            ("blocks:10-20", Region::Blocks(9..20)),
            ("blocks:3", Region::Blocks(2..3)),
            ("blocks:3-", Region::Blocks(2..u64::MAX)),
            ("hg19.chr22:16,000,001-16,000,100", source("hg19.chr22", 16_000_000..16_000_100)),
            ("HLA:A:0-5", source("HLA:A", 0..5)),
            ("x:7", source("x", 6..u64::MAX)),
            ("HLA:A", source("HLA:A", 0..u64::MAX)),
        ] {
            assert_eq!(text.parse::<Region>().unwrap(), region);
        }
        for text in ["blocks:0-2", "blocks:x", "x:9-8", "x:0-0"] {
            assert!(text.parse::<Region>().is_err(), "{text}");
        }
    }
}
