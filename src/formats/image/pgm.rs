//! Netpbm's PGM and PPM. Values are never rescaled, whatever the maximum in the header.

use std::io::Write;

use super::Page;
use super::layout::Layout;
use super::survey::{Source, Survey};
use crate::raster::Plane;
use crate::{Error, Result};

/// The page that a header describes, whether its samples are text, and what follows it.
fn header(bytes: &[u8]) -> Option<(Page, bool, &[u8])> {
    let [b'P', kind @ (b'2' | b'3' | b'5' | b'6'), rest @ ..] = bytes else { return None };
    let mut rest = rest;
    let (width, height, maximum) = (number(&mut rest)?, number(&mut rest)?, number(&mut rest)?);
    let bits = if u16::try_from(maximum).ok()? < 256 { 8 } else { 16 };
    let page = Page::unsigned(width, height, if matches!(kind, b'2' | b'5') { 1 } else { 3 }, bits);
    if rest.first() == Some(&b'#') {
        rest = &rest[memchr::memchr2(b'\n', b'\r', rest)?..];
    }
    // One white-space byte ends the header, but some writers on Windows put two.
    let crlf = rest
        .strip_prefix(b"\r\n")
        .filter(|body| body.len() as u64 == page.samples().saturating_mul(u64::from(bits / 8)));
    rest.first().filter(|byte| byte.is_ascii_whitespace())?;
    Some((page, *kind < b'5', crlf.unwrap_or(&rest[1..])))
}

/// Takes a decimal number, with the white space and comments before it.
fn number(bytes: &mut &[u8]) -> Option<usize> {
    let mut rest = bytes.trim_ascii_start();
    while rest.first() == Some(&b'#') {
        rest = rest[memchr::memchr2(b'\n', b'\r', rest)?..].trim_ascii_start();
    }
    let digits;
    (digits, *bytes) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    std::str::from_utf8(digits).ok()?.parse().ok()
}

pub fn recognises(head: &[u8]) -> bool {
    header(head).is_some()
}

/// A file may hold several images, one after another.
pub fn survey(file: &[u8]) -> Survey {
    let mut survey = Survey::default();
    let mut rest = file;
    while let Some((page, is_text, body)) = header(rest) {
        let source = match is_text {
            true => Err("its samples are written as text".into()),
            false => Source::plain(Layout::plain(page, true), file.len() - body.len(), file),
        };
        rest = source.as_ref().map_or(&[], |source| file[source.spans[0].end..].trim_ascii_start());
        survey.pages.push(source);
    }
    survey
}

/// Reads a file whose samples are text.
pub fn read_text(file: &[u8]) -> Option<(Page, Vec<Plane>)> {
    let (page, true, mut rest) = header(file)? else { return None };
    let sample = |_| u16::try_from(number(&mut rest)?).ok().filter(|&value| page.bits == 16 || value < 256);
    let samples: Vec<u16> = (0..page.samples()).map(sample).collect::<Option<_>>()?;
    (!samples.is_empty()).then(|| (page, super::read::deinterleave(&page, &samples)))
}

pub fn write_header(page: &Page, output: &mut dyn Write) -> Result<()> {
    let kind = match page.channels {
        1 => 5,
        3 => 6,
        channels => {
            return Err(Error::Parameter(format!("PGM cannot hold {channels} channels; write a TIFF")));
        }
    };
    Ok(write!(output, "P{kind}\n{} {}\n{}\n", page.width, page.height, u16::MAX >> (16 - page.bits))?)
}
