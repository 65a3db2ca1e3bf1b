//! Where a row has gaps: whether it switches between gaps and bases.

use super::SPECIES;
use super::columns::Forecast;
use crate::entropy::Coder;
use crate::sequence::maf::blend::Blend;
use crate::sequence::maf::block::Row;
use crate::sequence::maf::grid::GAP;
use crate::sequence::maf::{COARSE, FINE, MEDIUM, context, flag};

const RATE: i32 = 400;

/// The state of the row being coded.
#[derive(Clone, Copy)]
pub(super) struct GapRow {
    pub species: usize,
    /// What it means for a column to have no base yet: the fewer rows follow, the likelier one is now.
    outlook: usize,
    /// The first column of the stretch.
    pub origin: usize,
    /// The column of the latest switch.
    pub switched: usize,
}

impl GapRow {
    pub fn new(row: Row, rows_above: usize) -> Self {
        let outlook = 1 + row.following.min(2) + 3 * usize::from(rows_above == 0);
        Self { species: row.species, outlook, origin: 0, switched: 0 }
    }
}

pub(super) struct GapModel(Blend<4>);

impl GapModel {
    pub fn new(mixing: bool) -> Self {
        Self(Blend::new(16, RATE, mixing))
    }

    /// Codes whether the row has a gap at a column of the stretch.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        row: &mut GapRow,
        forecast: &Forecast,
        at: usize,
        was_gap: bool,
        gap: bool,
    ) -> bool {
        let (side, column) = (flag(was_gap), row.origin + at);
        let moves = &forecast.columns.moves;
        let moves = |side: usize| [moves[side][0][at], moves[side][1][at]];
        let [stayed, switched] = moves(side.0);
        let kin_gaps = |rank: usize| {
            let symbols = &forecast.kin.rows[rank];
            (context([flag(symbols[at] == GAP), flag(symbols[at + 1] == GAP)]), 4)
        };
        let (no_base, fresh) = (forecast.guess[at] == GAP, flag(column == 0));
        let outlook = (if no_base { row.outlook } else { 0 }, 7);
        let (closest, second) = (kin_gaps(0), kin_gaps(1));
        let first = context([side, fresh, closest, second, COARSE.of(switched), COARSE.of(stayed), outlook]);
        let switches = self.0.code_alone(coder, gap != was_gap, first).unwrap_or_else(|| {
            let [kept_off, came_over] = moves(1 - side.0);
            let (distance, run) = (forecast.kin.distances[0], MEDIUM.of(column - row.switched));
            let contexts = [
                first,
                context([
                    side,
                    FINE.of(switched),
                    FINE.of(stayed),
                    MEDIUM.of(came_over),
                    COARSE.of(kept_off),
                    fresh,
                ]),
                context([side, closest, second, kin_gaps(2), distance, run]),
                context([(row.species, SPECIES), side, closest, flag(switched > 0), flag(no_base), fresh]),
            ];
            self.0.code_mixed(coder, gap != was_gap, contexts, context([side, closest, flag(switched > 0)]))
        });
        if switches {
            row.switched = column;
        }
        was_gap != switches
    }
}
