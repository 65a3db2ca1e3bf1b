//! The default model of an alignment: each row is predicted from its kin, the earlier rows that its
//! species has lately been closest to, and from what its column has held.

mod bases;
mod case;
mod closeness;
mod columns;
mod gaps;
mod others;
mod quality;
mod symbols;

use case::CaseModel;
use others::OtherModel;
use quality::QualityModel;
use symbols::SymbolModel;

use super::AlignmentModel;
use super::block::Row;
use super::grid::{Grid, symbol_of};
use crate::entropy::Coder;

/// Species are told apart by their number modulo this.
const SPECIES: usize = 512;

pub(crate) struct KinModel {
    others: OtherModel,
    symbols: SymbolModel,
    case: CaseModel,
    quality: QualityModel,
    row: Vec<u8>,
}

impl KinModel {
    /// Without `mixing`, each decision rests on its first context alone.
    pub fn new(mixing: bool) -> Self {
        Self {
            others: OtherModel::new(),
            symbols: SymbolModel::new(mixing),
            case: CaseModel::new(),
            quality: QualityModel::new(mixing),
            row: Vec::new(),
        }
    }
}

impl AlignmentModel for KinModel {
    fn letters(&mut self, coder: &mut impl Coder, above: &Grid, row: Row, letters: &mut [u8]) {
        if above.height() == 0 {
            self.symbols.clear(letters.len());
            self.case.clear(letters.len());
        }
        let row = Row { species: row.species % SPECIES, ..row };
        self.row.clear();
        self.row.extend(letters.iter().map(|&letter| symbol_of(letter)));
        self.others.code(coder, row.species, letters, &mut self.row);
        self.symbols.code(coder, above, row, &mut self.row);
        self.case.code(coder, row.species, &self.row, letters);
    }

    fn qualities(&mut self, coder: &mut impl Coder, species: usize, qualities: &mut [u8]) {
        self.quality.code(coder, species % SPECIES, qualities);
    }
}
