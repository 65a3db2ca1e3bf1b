//! Spots, and the files that list them: plain lists, GenePix results and GenePix array lists.

mod array_list;
mod header;
mod number;
mod rows;
mod table;

use std::ops::Range;
use std::path::Path;

use header::Header;

use crate::{Error, Limits, Result};

/// The most spots that a file may describe.
const MOST_SPOTS: usize = 1 << 24;

/// A circle, in pixels. The centre of the top left pixel is at 0, 0.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Spot {
    /// The column of its centre.
    pub x: f64,
    /// The row of its centre.
    pub y: f64,
    /// Its radius.
    pub radius: f64,
}

impl Spot {
    /// The columns and the rows of an image that come within `beyond` of the circle.
    pub(super) fn reach(&self, beyond: f64, width: usize, height: usize) -> (Range<usize>, Range<usize>) {
        let reach = self.radius + beyond;
        let around = |centre: f64, size: usize| {
            ((centre - reach).ceil() as usize).min(size)..((centre + reach + 1.0) as usize).min(size)
        };
        (around(self.x, width), around(self.y, height))
    }
}

/// How the micrometres of a GenePix file become pixels. Each pair is x, then y.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Placement {
    /// The size of a pixel, whatever the spot file says.
    pub pixel_microns: Option<[f64; 2]>,
    /// The size of a pixel as the image file gives it, for a spot file that does not.
    pub image_pixel_microns: Option<[f64; 2]>,
    /// Where on the slide the image starts, whatever the spot file says.
    pub origin_microns: Option<[f64; 2]>,
}

/// Reads a spot file, gzipped or not. See [`parse_spots`].
pub fn read_spots(path: impl AsRef<Path>, placement: &Placement, limits: &Limits) -> Result<Vec<Spot>> {
    let path = path.as_ref();
    parse_spots(&crate::files::read_input(path, limits)?, placement).map_err(|error| error.in_file(path))
}

/// Parses a list of `x y radius` in pixels, GenePix results (`.gpr`) or a GenePix array list (`.gal`),
/// told apart by their content. At least one spot comes back.
///
/// ```
/// use spotpack::analysis::image::{Placement, Spot, parse_spots};
///
/// let results = "ATF\t1.0\n1\t3\n\"PixelSize=10\"\nX\tY\tDia.\n1200\t800\t100\n";
/// let spots = parse_spots(results.as_bytes(), &Placement::default())?;
/// assert_eq!(spots, [Spot { x: 120.0, y: 80.0, radius: 5.0 }]);
/// # Ok::<(), spotpack::Error>(())
/// ```
pub fn parse_spots(bytes: &[u8], placement: &Placement) -> Result<Vec<Spot>> {
    let text = crate::text::decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let titles = table::Titles::find(&text);
    let header = Header::read(&text[..titles.as_ref().map_or(text.len(), |titles| titles.start)]);
    let spots = match &titles {
        Some(titles) => titles.read_rows(&text)?,
        None if header.is_genepix() => array_list::lay_out(&header)?,
        None => table::read_bare_rows(&text)?,
    };
    if spots.is_empty() {
        return Err(Error::Input(
            "lists no spots; expected lines of 'x y radius', a .gpr or a .gal file".into(),
        ));
    }
    if header.is_genepix() || titles.is_some_and(|titles| titles.are_genepix) {
        return to_pixels(spots, &header, placement);
    }
    Ok(spots)
}

fn to_pixels(spots: Vec<Spot>, header: &Header, placement: &Placement) -> Result<Vec<Spot>> {
    let size = match placement.pixel_microns {
        None => header.numbers("pixelsize")?.map(|[size]| [size; 2]).or(placement.image_pixel_microns),
        given => given,
    };
    let Some([width, height]) = size else {
        let cause = "its spots are in micrometres, and neither it nor the image says how large a pixel is";
        return Err(Error::Input(format!("{cause}; give --pixel-size")));
    };
    if ![width, height].iter().all(|size| size.is_normal() && *size > 0.0) {
        return Err(Error::Input(format!("a pixel cannot be {width} x {height} micrometres")));
    }
    let [left, top] = match placement.origin_microns {
        None => header.numbers("imageorigin")?.unwrap_or_default(),
        Some(given) => given,
    };
    let place = |Spot { x, y, radius }| Spot {
        x: (x - left) / width,
        y: (y - top) / height,
        radius: radius / width.midpoint(height),
    };
    let spots: Vec<_> = spots.into_iter().map(place).collect();
    if !spots.iter().flat_map(|spot| [spot.x, spot.y, spot.radius]).all(f64::is_finite) {
        return Err(Error::Input("a spot's place or size is too large to be counted in pixels".into()));
    }
    Ok(spots)
}

/// Says what is wrong with a line, counted from 1.
fn on_line(line: usize, cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("line {line}: {cause}"))
}
