//! The case of the bases, which marks repeats. Related rows change case at nearly the same columns.

use super::SPECIES;
use crate::context::BitProbability;
use crate::entropy::Coder;
use crate::sequence::maf::grid::{GAP, LETTERS};
use crate::sequence::maf::{COARSE, MEMORY, context, flag};

pub(super) struct CaseModel {
    /// By species: whether its latest base was in lower case.
    lower: Vec<bool>,
    /// By column: how many earlier rows left upper case there, and how many left lower case.
    columns: Vec<[u8; 2]>,
    /// How many earlier rows left each case anywhere.
    rows: [usize; 2],
    any: [BitProbability; 2 * 4 * 2],
    here: [BitProbability; 2 * 4 * 2 * 2 * 2],
    /// Whether the row above changed case.
    above: bool,
}

impl CaseModel {
    pub fn new() -> Self {
        let fresh = BitProbability::default();
        let lower = vec![false; SPECIES];
        Self { lower, columns: Vec::new(), rows: [0; 2], any: [fresh; _], here: [fresh; _], above: false }
    }

    /// Starts a grid.
    pub fn clear(&mut self, width: usize) {
        self.columns.clear();
        self.columns.resize(width, [0; 2]);
        (self.rows, self.above) = ([0; 2], false);
    }

    /// Codes the case of each base, and writes the letters of the bases and gaps.
    pub fn code(&mut self, coder: &mut impl Coder, species: usize, symbols: &[u8], letters: &mut [u8]) {
        let mut lower = self.lower[species];
        let differs = |(&symbol, letter): (&u8, &u8)| symbol < GAP && letter.is_ascii_lowercase() != lower;
        let rows = context([flag(lower), COARSE.of(self.rows[usize::from(lower)]), flag(self.above)]);
        self.above = self.any[rows].code(coder, symbols.iter().zip(&*letters).any(differs), MEMORY);
        // `passed` counts the earlier rows' changes since this row's last base, for each case.
        let (mut first, mut changed, mut passed, mut overdue) = (true, false, [0_u8; 2], false);
        for ((&symbol, letter), column) in symbols.iter().zip(letters).zip(&mut self.columns) {
            if self.above {
                passed = [0, 1].map(|case| passed[case].saturating_add(column[case]));
                if symbol < GAP {
                    let case = usize::from(lower);
                    let here = context([
                        flag(lower),
                        COARSE.of(passed[case]),
                        flag(first),
                        flag(changed),
                        flag(overdue),
                    ]);
                    overdue |= passed[case] > 0;
                    if self.here[here].code(coder, letter.is_ascii_lowercase() != lower, MEMORY) {
                        column[case] = column[case].saturating_add(1);
                        self.rows[case] += 1;
                        (lower, changed, overdue) = (!lower, true, false);
                    }
                    (first, passed) = (false, [0; 2]);
                }
            }
            if let Some(upper) = LETTERS.get(usize::from(symbol)) {
                *letter = if lower { upper.to_ascii_lowercase() } else { *upper };
            }
        }
        self.lower[species] = lower;
    }
}
