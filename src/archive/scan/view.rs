//! What to decode of an image archive, and what comes of it.

use super::{Cut, Image, TruncationPoint};
use crate::formats::image::Page;
use crate::raster::Rect;
use crate::{Error, Limits, Result};

/// What to decode. The default is all of the first page, as exact as the archive has it.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct View {
    /// How much of the archive to use.
    pub cut: Option<Cut>,
    /// Which page, counted from 0.
    pub page: usize,
    /// Which part of the page.
    pub region: Option<Region>,
    /// The largest job that is accepted.
    pub limits: Limits,
}

/// A rectangle of a page, in pixels from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    /// The first column.
    pub x: usize,
    /// The first row.
    pub y: usize,
    /// How many columns.
    pub width: usize,
    /// How many rows.
    pub height: usize,
}

/// A decoded image, and how near the original it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// The samples.
    pub image: Image,
    /// Where the archive was cut for them.
    pub point: TruncationPoint,
}

impl View {
    /// The page, and the part of it, that this view asks for.
    pub(super) fn locate(&self, pages: &[Page]) -> Result<(Page, Rect)> {
        let Some(&page) = pages.get(self.page) else {
            let last = pages.len() - 1;
            return Err(Error::Parameter(format!(
                "there is no page {}; pages run from 0 to {last}",
                self.page
            )));
        };
        let whole = Region { x: 0, y: 0, width: page.width, height: page.height };
        let Region { x, y, width, height } = self.region.unwrap_or(whole);
        if width == 0
            || height == 0
            || x.saturating_add(width) > page.width
            || y.saturating_add(height) > page.height
        {
            return Err(Error::Parameter(format!(
                "the region {x},{y},{width},{height} is empty or leaves the page, which is {} x {}",
                page.width, page.height
            )));
        }
        Ok((page, Rect { x, y, width, height }))
    }
}
