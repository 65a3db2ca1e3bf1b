//! Where a row has gaps: at each column, whether it switches between gaps and bases.

use super::SPECIES;
use super::closeness::View;
use crate::entropy::Coder;
use crate::sequence::maf::blend::Blend;
use crate::sequence::maf::block::Row;
use crate::sequence::maf::{COARSE, FINE, MEDIUM, context, flag};

const RATE: i32 = 400;

/// How many earlier rows came into a column with a base or a gap, and then stayed or switched.
#[derive(Clone, Copy, Default)]
pub(super) struct GapColumn([[u8; 2]; 2]);

/// The state of the row being coded.
pub(super) struct GapRow {
    species: usize,
    /// What it means for a column to have no base yet: the fewer rows follow, the likelier one is now.
    outlook: usize,
    in_gap: bool,
    /// Columns since the last switch.
    run: usize,
    /// [`View::gaps`] at the column before.
    kin_gaps: usize,
}

pub(super) struct GapModel(Blend<4>);

impl GapModel {
    pub fn new(sure: u32) -> Self {
        Self(Blend::new(16, RATE, sure))
    }

    pub fn start_row(&self, row: Row, rows_above: usize) -> GapRow {
        let outlook = 1 + row.following.min(2) + 3 * usize::from(rows_above == 0);
        GapRow { species: row.species, outlook, in_gap: false, run: 0, kin_gaps: 0 }
    }

    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        row: &mut GapRow,
        column: &mut GapColumn,
        view: View,
        gap: bool,
    ) -> bool {
        let side = usize::from(row.in_gap);
        let ([stayed, switched], [kept_off, came_over]) = (column.0[side], column.0[1 - side]);
        let no_base = column.0[0][0] | column.0[1][1] == 0;
        let outlook = (if no_base { row.outlook } else { 0 }, 7);
        let (before, now) = (row.kin_gaps, view.gaps());
        let closest = (before >> 2 << 1 | now >> 2, 4);
        let (side, fresh) = (flag(row.in_gap), flag(row.run == 0));
        let contexts = [
            context([
                side,
                fresh,
                (before >> 1, 4),
                (now >> 1, 4),
                COARSE.of(switched),
                COARSE.of(stayed),
                outlook,
            ]),
            context([
                side,
                FINE.of(switched),
                FINE.of(stayed),
                MEDIUM.of(came_over),
                COARSE.of(kept_off),
                fresh,
            ]),
            context([
                side,
                (before, 8),
                (now, 8),
                view.distances[0],
                MEDIUM.of(row.run),
                flag(view.next > 4),
            ]),
            context([(row.species, SPECIES), side, closest, flag(switched > 0), flag(no_base), fresh]),
        ];
        let mixer = context([side, closest, flag(switched > 0)]);
        let switches = self.0.code(coder, gap != row.in_gap, contexts, mixer);
        let count = &mut column.0[side.0][usize::from(switches)];
        *count = count.saturating_add(1);
        row.run = if switches { 1 } else { row.run + 1 };
        row.in_gap ^= switches;
        row.kin_gaps = now;
        row.in_gap
    }
}
