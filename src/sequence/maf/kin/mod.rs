//! The default model of an alignment: each row is predicted from its kin, the earlier rows that its
//! species has lately been closest to, and from what its column has held.

mod bases;
mod case;
mod closeness;
mod gaps;
mod others;
mod quality;

use bases::{BaseColumn, BaseModel};
use case::CaseModel;
use closeness::{Closeness, STRETCH};
use gaps::{GapColumn, GapModel};
use others::OtherModel;
use quality::QualityModel;

use super::AlignmentModel;
use super::block::Row;
use super::grid::{GAP, Grid, OTHER, symbol_of};
use crate::Level;
use crate::entropy::{Coder, ONE};

/// Species are told apart by their number modulo this.
const SPECIES: usize = 512;

/// How sure a decision's first context must be to decide alone, as the chance of the rarer bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effort {
    pub gaps: u16,
    /// For bases and qualities.
    pub rest: u16,
}

impl Effort {
    pub fn of(level: Level) -> Self {
        let [gaps, rest] = match level {
            Level::Fast => [ONE / 2 + 1; 2],
            Level::Default => [ONE / 256, ONE / 64],
            Level::Best => [0; 2],
        };
        Self { gaps: gaps as u16, rest: rest as u16 }
    }

    /// The level that has this effort.
    pub fn level(self) -> Option<Level> {
        [Level::Fast, Level::Default, Level::Best].into_iter().find(|&level| Self::of(level) == self)
    }
}

pub(crate) struct KinModel {
    closeness: Closeness,
    others: OtherModel,
    gaps: GapModel,
    bases: BaseModel,
    case: CaseModel,
    quality: QualityModel,
    columns: Vec<(GapColumn, BaseColumn)>,
    symbols: Vec<u8>,
}

impl KinModel {
    pub fn new(effort: Effort) -> Self {
        let sure = u32::from(effort.rest);
        Self {
            closeness: Closeness::new(),
            others: OtherModel::new(),
            gaps: GapModel::new(effort.gaps.into()),
            bases: BaseModel::new(sure),
            case: CaseModel::new(),
            quality: QualityModel::new(sure),
            columns: Vec::new(),
            symbols: Vec::new(),
        }
    }

    /// Codes the gaps and bases of `self.symbols`, in which the other letters are marked already.
    fn code_symbols(&mut self, coder: &mut impl Coder, above: &Grid, row: Row) {
        let mut gaps = self.gaps.start_row(row, above.height());
        let mut bases = self.bases.start_row(row.species);
        let stretches = self.symbols.chunks_mut(STRETCH).zip(self.columns.chunks_mut(STRETCH));
        for (stretch, (symbols, columns)) in stretches.enumerate() {
            let kin = self.closeness.kin(above, row.species, stretch);
            for (at, (symbol, (gap_column, base_column))) in symbols.iter_mut().zip(columns).enumerate() {
                if *symbol == OTHER {
                    continue;
                }
                let view = kin.view(at);
                *symbol = if self.gaps.code(coder, &mut gaps, gap_column, view, *symbol == GAP) {
                    GAP
                } else {
                    self.bases.code(coder, &mut bases, base_column, view, *symbol)
                };
            }
            self.closeness.learn(row.species, stretch, symbols);
        }
        self.closeness.finish_row(row.species);
        self.bases.finish_row(bases);
    }
}

impl AlignmentModel for KinModel {
    fn letters(&mut self, coder: &mut impl Coder, above: &Grid, row: Row, letters: &mut [u8]) {
        if above.height() == 0 {
            self.columns.clear();
            self.columns.resize(letters.len(), Default::default());
            self.closeness.clear(letters.len());
            self.case.clear(letters.len());
        }
        let row = Row { species: row.species % SPECIES, ..row };
        self.symbols.clear();
        self.symbols.extend(letters.iter().map(|&letter| symbol_of(letter)));
        self.others.code(coder, row.species, letters, &mut self.symbols);
        self.code_symbols(coder, above, row);
        self.case.code(coder, row.species, &self.symbols, letters);
    }

    fn qualities(&mut self, coder: &mut impl Coder, species: usize, qualities: &mut [u8]) {
        self.quality.code(coder, species % SPECIES, qualities);
    }
}
