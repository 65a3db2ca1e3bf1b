//! The bases of a row, each coded as a change from the base of its closest kin.

use super::SPECIES;
use super::closeness::View;
use crate::entropy::Coder;
use crate::sequence::maf::blend::Blend;
use crate::sequence::maf::grid::GAP;
use crate::sequence::maf::{COARSE, FINE, MEDIUM, Scale, context, flag};

const RATE: i32 = 300;
/// The changes that are offered in turn, as exclusive-ors: none, the transition, a transversion.
const OFFERS: [u8; 3] = [0, 2, 1];
const LAST_OFFER: u8 = 3;

static MISS_RATES: Scale = Scale::new(&[3, 9, 18, 30, 45, 64, 90]);

#[derive(Clone, Copy, Default)]
pub(super) struct BaseColumn {
    counts: [u8; 4],
    /// How many rows differed from their kin here: nearly the number of mutations.
    changes: u8,
}

/// The state of a species, carried from each of its rows to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct BaseRow {
    species: usize,
    /// Its latest bases, two bits each, the newest lowest.
    history: usize,
    /// A bit for each of its latest guessed bases, set if the guess was wrong.
    misses: usize,
    /// The share of wrong guesses over about 32 bases, in 65536ths.
    miss_rate: usize,
}

pub(super) struct BaseModel {
    guessed: Blend<6>,
    /// For the first base of a column.
    novel: Blend<3>,
    rows: Vec<BaseRow>,
}

impl BaseModel {
    pub fn new(sure: u32) -> Self {
        Self {
            guessed: Blend::new(OFFERS.len() * 4, RATE, sure),
            novel: Blend::new(4, RATE, sure),
            rows: vec![BaseRow::default(); SPECIES],
        }
    }

    pub fn start_row(&self, species: usize) -> BaseRow {
        BaseRow { species, ..self.rows[species] }
    }

    pub fn finish_row(&mut self, row: BaseRow) {
        self.rows[row.species] = row;
    }

    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        row: &mut BaseRow,
        column: &mut BaseColumn,
        view: View,
        mut base: u8,
    ) -> u8 {
        if column.counts == [0; 4] {
            let history = row.history;
            base = self.novel.code_tree(coder, base, 2, [history % (1 << 4), history % (1 << 8), history]);
        } else {
            let commonest = || (0..GAP).max_by_key(|&base| column.counts[usize::from(base)]).unwrap_or(0);
            let guess = view.symbols.into_iter().find(|&symbol| symbol < GAP).unwrap_or_else(commonest);
            base = self.code_change(coder, row, column, view, guess, base);
            let missed = base != guess;
            column.changes = column.changes.saturating_add(missed.into());
            row.misses = row.misses << 1 | usize::from(missed);
            row.miss_rate = row.miss_rate - row.miss_rate / 32 + usize::from(missed) * (1 << 11);
        }
        let count = &mut column.counts[usize::from(base % GAP)];
        *count = count.saturating_add(1);
        row.history = (row.history << 2 | usize::from(base)) % (1 << 14);
        base
    }

    #[inline(always)]
    fn code_change(
        &mut self,
        coder: &mut impl Coder,
        row: &BaseRow,
        column: &BaseColumn,
        view: View,
        guess: u8,
        base: u8,
    ) -> u8 {
        let depth: usize = column.counts.iter().map(|&count| usize::from(count)).sum();
        let [closest, second, third] = view.symbols.map(|symbol| (usize::from((symbol ^ guess).min(GAP)), 5));
        let (guessed, changes) = ((usize::from(guess), 4), MEDIUM.of(column.changes));
        let miss_rate = MISS_RATES.of(row.miss_rate >> 8);
        let neighbours = (context([(row.history % 4, 4), guessed, (usize::from(view.next.min(GAP)), 5)]), 80);
        let mut against = depth;
        for (turn, change) in OFFERS.into_iter().enumerate() {
            let offer = guess ^ change;
            let backing = usize::from(column.counts[usize::from(offer % GAP)]);
            against -= backing;
            let turn = (turn, OFFERS.len());
            let backs = |kin: (usize, usize)| flag(kin.0 == usize::from(change));
            let dissent = COARSE.of(against);
            let contexts = [
                context([turn, backs(second), backs(third), COARSE.of(backing), dissent, miss_rate]),
                context([turn, flag(closest.0 == 0), second, third, view.distances[0], view.distances[1]]),
                context([turn, neighbours, (row.misses % 2, 2), dissent, flag(backing > 0)]),
                context([turn, (row.species, SPECIES), guessed, dissent, backs(second)]),
                context([turn, changes, COARSE.of(depth / 4), (row.misses % 64, 64)]),
                context([turn, FINE.of(backing), FINE.of(against), changes, guessed]),
            ];
            if !self.guessed.code(coder, base != offer, contexts, context([turn, dissent])) {
                return offer;
            }
        }
        guess ^ LAST_OFFER
    }
}
