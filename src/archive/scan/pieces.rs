//! Cuts the streams of all tiles into pieces, and puts them in order.

use std::cmp::Reverse;

use super::head::Piece;
use crate::raster::Mark;

/// No piece is cut shorter than this, as each costs about a dozen bytes.
const SHORTEST: usize = 64;

/// Every tile's first piece, then always a piece of a tile with the largest error.
///
/// Past the first pieces, each is less than a tenth of the archive up to its end, so that any
/// budget from 1 bpp up can be nine tenths used. `preamble` is how many bytes come before the pieces, at least.
pub fn arrange(marks: &[Vec<Mark>], samples: u64, preamble: usize) -> Vec<Piece> {
    let first = |(tile, marks): (usize, &Vec<Mark>)| Piece {
        tile,
        length: marks[0].length,
        max_error: marks[0].max_error,
    };
    let mut pieces: Vec<_> = marks.iter().enumerate().map(first).collect();
    let steps = marks
        .iter()
        .enumerate()
        .flat_map(|(tile, marks)| marks.windows(2).map(move |pair| (tile, pair[0], pair[1])));
    let mut steps: Vec<_> = steps.collect();
    steps.sort_by_key(|&(_, from, _)| Reverse(from.max_error));

    let shortest = SHORTEST.max((samples / 90) as usize);
    let mut offset = preamble + pieces.iter().map(|piece| piece.length).sum::<usize>();
    for (tile, from, to) in steps {
        let mut left = to.length - from.length;
        while left > 0 {
            let length = left.min(shortest.max(offset * 2 / 19));
            left -= length;
            offset += length;
            pieces.push(Piece {
                tile,
                length,
                max_error: if left == 0 { to.max_error } else { from.max_error },
            });
        }
    }
    pieces
}

/// Drops the marks that a better one follows closely, since each costs a piece.
pub fn thin(marks: &[Mark]) -> Vec<Mark> {
    let mut kept: Vec<Mark> = Vec::new();
    for &mark in marks.iter().rev() {
        if kept.last().is_none_or(|next| next.length - mark.length >= SHORTEST.max(mark.length / 64)) {
            kept.push(mark);
        }
    }
    kept.reverse();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marks(marks: &[(usize, u16)]) -> Vec<Mark> {
        marks.iter().map(|&(length, max_error)| Mark { length, max_error }).collect()
    }

    #[test]
    fn the_largest_error_goes_first_and_long_steps_are_cut() {
        let tiles = [marks(&[(500, 4), (650, 0)]), marks(&[(500, 9), (580, 0)])];
        let pieces =
            arrange(&tiles, 0, 0).into_iter().map(|piece| (piece.tile, piece.length, piece.max_error));
        assert_eq!(
            pieces.collect::<Vec<_>>(),
            [(0, 500, 4), (1, 500, 9), (1, 80, 0), (0, 113, 4), (0, 37, 0)]
        );
    }

    #[test]
    fn the_best_of_close_marks_is_kept() {
        assert_eq!(thin(&marks(&[(10, 9), (20, 8), (900, 1), (901, 0)])), marks(&[(20, 8), (901, 0)]));
    }
}
