//! The gaps and bases of a row, a stretch at a time. Most take a single decision.

use super::SPECIES;
use super::bases::{BaseModel, BaseRow};
use super::closeness::{Closeness, STRETCH};
use super::columns::{Columns, Forecast, SUPPORTS};
use super::gaps::{GapModel, GapRow};
use crate::context::BitProbability;
use crate::entropy::Coder;
use crate::sequence::maf::block::Row;
use crate::sequence::maf::grid::{GAP, Grid, OTHER};
use crate::sequence::maf::{MEMORY, context, flag};

pub(super) struct SymbolModel {
    closeness: Closeness,
    columns: Vec<Columns>,
    gaps: GapModel,
    bases: BaseModel,
    /// Whether a wrong guess in a calm column is a gap.
    openings: [BitProbability; SUPPORTS * 4],
    species: Vec<BaseRow>,
}

impl SymbolModel {
    pub fn new(mixing: bool) -> Self {
        Self {
            closeness: Closeness::new(),
            columns: Vec::new(),
            gaps: GapModel::new(mixing),
            bases: BaseModel::new(mixing),
            openings: [BitProbability::default(); _],
            species: (0..SPECIES).map(BaseRow::new).collect(),
        }
    }

    /// Starts a grid.
    pub fn clear(&mut self, width: usize) {
        self.closeness.clear(width);
        self.columns.clear();
        self.columns.resize(width.div_ceil(STRETCH), Columns::EMPTY);
    }

    /// Codes the symbols that are not marked [`OTHER`] already.
    pub fn code(&mut self, coder: &mut impl Coder, above: &Grid, row: Row, symbols: &mut [u8]) {
        let (mut gaps, mut before) = (GapRow::new(row, above.height()), OTHER);
        let mut columns = std::mem::take(&mut self.columns);
        for (stretch, (symbols, columns)) in symbols.chunks_mut(STRETCH).zip(&mut columns).enumerate() {
            let kin = self.closeness.kin(above, row.species, stretch);
            let forecast = columns.forecast(&kin);
            let mut lanes = [OTHER; STRETCH];
            lanes[..symbols.len()].copy_from_slice(symbols);
            gaps.origin = stretch * STRETCH;
            self.code_stretch(coder, &mut gaps, &forecast, before, &mut lanes[..symbols.len()]);
            symbols.copy_from_slice(&lanes[..symbols.len()]);
            let guess = forecast.guess;
            columns.learn(before, &lanes, &guess);
            self.closeness.learn(row.species, stretch, &lanes);
            before = lanes[STRETCH - 1];
        }
        self.columns = columns;
        self.closeness.finish_row(row.species);
    }

    #[inline(always)]
    fn code_stretch(
        &mut self,
        coder: &mut impl Coder,
        gaps: &mut GapRow,
        forecast: &Forecast,
        mut before: u8,
        symbols: &mut [u8],
    ) {
        let mut row = self.species[gaps.species];
        for (at, symbol) in (0..STRETCH).zip(symbols) {
            if *symbol != OTHER {
                let (given, guess) = (*symbol, forecast.guess[at]);
                let calm = before < GAP && forecast.calm[at] != 0;
                *symbol = if !calm && self.gaps.code(coder, gaps, forecast, at, before == GAP, given == GAP) {
                    GAP
                } else if guess == GAP {
                    self.bases.code_novel(coder, row, given)
                } else if self.bases.code_hit(coder, &mut row, forecast, at, given) {
                    guess
                } else if calm && self.code_opening(coder, forecast, at, given == GAP) {
                    gaps.switched = gaps.origin + at;
                    GAP
                } else {
                    self.bases.code_change(coder, row, forecast, at, given)
                };
                if *symbol != GAP {
                    row.push(*symbol);
                }
            }
            before = *symbol;
        }
        self.species[gaps.species] = row;
    }

    fn code_opening(&mut self, coder: &mut impl Coder, forecast: &Forecast, at: usize, gap: bool) -> bool {
        let others = forecast.columns.moves[1].each_ref().map(|counts| flag(counts[at] > 0));
        let opening = context([(forecast.support[at].into(), SUPPORTS), others[0], others[1]]);
        self.openings[opening].code(coder, gap, MEMORY)
    }
}
