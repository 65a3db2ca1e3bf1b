//! Samples drawn at random with their neighbours, from which an encoder chooses its parameters.

use super::Plane;
use super::wavefront::Tap;

/// How far from a sample any tap lies.
const MARGIN: usize = 4;

/// A sample's column and row.
pub(crate) type Place = (usize, usize);

/// Places in a plane, without end, and the same on every run.
pub(crate) fn places(plane: &Plane) -> impl Iterator<Item = Place> + use<> {
    let (width, height, mut random) = (plane.width as u64, plane.height as u64, fastrand::Rng::with_seed(1));
    std::iter::repeat_with(move || {
        let bits = random.u64(..);
        ((((bits >> 32) * width) >> 32) as usize, (((bits & 0xffff_ffff) * height) >> 32) as usize)
    })
}

/// Hands over each tap's number and its sample. Outside the plane, `outside` names a stand-in.
#[inline(always)]
pub(crate) fn neighbours(
    plane: &Plane,
    (x, y): Place,
    taps: &[Tap],
    outside: fn(isize, isize) -> (isize, isize),
    mut take: impl FnMut(usize, u16),
) {
    let (width, height) = (plane.width as isize, plane.height as isize);
    let is_clear = x >= MARGIN && y >= MARGIN && x + MARGIN < plane.width && y + MARGIN < plane.height;
    let (x, y) = (x as isize, y as isize);
    let taps = taps.iter().map(|&(dx, dy)| (dx as isize, dy as isize)).enumerate();
    if is_clear {
        let centre = y * width + x;
        taps.for_each(|(tap, (dx, dy))| take(tap, plane.samples[(centre + dy * width + dx) as usize]));
    } else {
        for (tap, (dx, dy)) in taps {
            let (x, y) = outside(x + dx, y + dy);
            take(tap, plane.samples[(y.clamp(0, height - 1) * width + x.clamp(0, width - 1)) as usize]);
        }
    }
}

/// The stand-in that a wavefront's past has for a place outside the tile.
pub(crate) fn as_in_the_past(x: isize, y: isize) -> (isize, isize) {
    if y < 0 { (x - 3, 0) } else { (x, y + x.min(0)) }
}

/// The stand-in that a wavefront's surround has: the nearest sample.
pub(crate) fn nearest(x: isize, y: isize) -> (isize, isize) {
    (x, y)
}
