//! How a plane is cut into tiles.

use crate::raster::Rect;

/// Tile sides are multiples of this where they can be, which fills the rows of a wavefront.
const ALIGNMENT: usize = 32;

/// Tiles of nearly equal size, numbered in row order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub width: usize,
    pub height: usize,
    pub tile_width: usize,
    pub tile_height: usize,
}

impl Grid {
    pub fn new(width: usize, height: usize, side: usize) -> Self {
        let even =
            |length: usize| length.div_ceil(length.div_ceil(side)).next_multiple_of(ALIGNMENT).min(side);
        Self { width, height, tile_width: even(width), tile_height: even(height) }
    }

    pub fn columns(&self) -> usize {
        self.width.div_ceil(self.tile_width)
    }

    pub fn count(&self) -> usize {
        self.columns() * self.height.div_ceil(self.tile_height)
    }

    pub fn whole(&self) -> Rect {
        Rect { x: 0, y: 0, width: self.width, height: self.height }
    }

    pub fn tile(&self, number: usize) -> Rect {
        let (x, y) = (number % self.columns() * self.tile_width, number / self.columns() * self.tile_height);
        Rect {
            x,
            y,
            width: self.tile_width.min(self.width - x),
            height: self.tile_height.min(self.height - y),
        }
    }

    /// The tiles that a part of the plane touches, a row of tiles at a time.
    pub fn bands(&self, part: Rect) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let (first, last) = (part.x / self.tile_width, (part.x + part.width).div_ceil(self.tile_width));
        let columns = self.columns();
        let rows = part.y / self.tile_height..(part.y + part.height).div_ceil(self.tile_height);
        rows.map(move |row| row * columns + first..row * columns + last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_are_nearly_equal_and_cover_the_plane() {
        assert_eq!(Grid::new(1044, 1041, 704).tile(3), Rect { x: 544, y: 544, width: 500, height: 497 });
        for (width, height) in [(1, 1), (705, 1), (13800, 4400)] {
            let grid = Grid::new(width, height, 704);
            let tiles = grid.bands(grid.whole()).flatten().map(|number| grid.tile(number));
            assert_eq!(tiles.map(|tile| tile.width * tile.height).sum::<usize>(), width * height);
        }
    }
}
