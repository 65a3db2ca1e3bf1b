//! The bases of a row, each coded as a change from the guess.

use super::SPECIES;
use super::columns::{Forecast, SUPPORTS, support};
use crate::entropy::Coder;
use crate::sequence::maf::blend::Blend;
use crate::sequence::maf::grid::GAP;
use crate::sequence::maf::{COARSE, FINE, MEDIUM, Scale, context, flag};

const RATE: i32 = 256;
/// The changes that are offered in turn, as exclusive-ors: none, the transition, and two transversions.
const OFFERS: [u8; 4] = [0, 2, 1, 3];
/// The last offer needs no decision.
const TURNS: usize = OFFERS.len() - 1;

static MISS_RATES: Scale<7> = Scale::new([3, 9, 18, 30, 45, 64, 90]);

/// The state of a species, carried from each of its rows to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct BaseRow {
    species: u16,
    /// Its latest bases, two bits each, the newest lowest.
    history: u16,
    /// A bit for each of its latest guesses, set if it was wrong.
    misses: u8,
    /// The share of wrong guesses among about the last 32, in 32768ths.
    miss_rate: u16,
}

impl BaseRow {
    pub fn new(species: usize) -> Self {
        Self { species: species as u16, ..Self::default() }
    }

    #[inline(always)]
    pub fn push(&mut self, base: u8) {
        self.history = self.history << 2 | u16::from(base);
    }

    #[inline(always)]
    fn score(&mut self, missed: bool) {
        self.misses = self.misses << 1 | u8::from(missed);
        self.miss_rate = self.miss_rate - self.miss_rate.div_ceil(32) + 1020 * u16::from(missed);
    }
}

pub(super) struct BaseModel {
    offers: Blend<6>,
    novel: Blend<3>,
}

impl BaseModel {
    pub fn new(mixing: bool) -> Self {
        Self { offers: Blend::new(TURNS * 4, RATE, mixing), novel: Blend::new(4, RATE, mixing) }
    }

    /// Codes the first base of a column, from the 2, 4 and 7 bases before it.
    pub fn code_novel(&mut self, coder: &mut impl Coder, row: BaseRow, base: u8) -> u8 {
        let latest = |order: u32| usize::from(row.history) % (1 << (2 * order));
        self.novel.code_tree(coder, base, 2, [latest(2), latest(4), latest(7)])
    }

    /// Codes whether a symbol is the guess.
    #[inline(always)]
    pub fn code_hit(
        &mut self,
        coder: &mut impl Coder,
        row: &mut BaseRow,
        forecast: &Forecast,
        at: usize,
        symbol: u8,
    ) -> bool {
        let missed = self.refuses(coder, *row, (forecast, at), 0, forecast.support[at], symbol);
        row.score(missed);
        !missed
    }

    /// Codes a base that is not the guess.
    pub fn code_change(
        &mut self,
        coder: &mut impl Coder,
        row: BaseRow,
        forecast: &Forecast,
        at: usize,
        base: u8,
    ) -> u8 {
        let (guess, [_, second, third]) = (forecast.guess[at], &forecast.kin.rows);
        for (turn, change) in OFFERS.into_iter().enumerate().take(TURNS).skip(1) {
            let (offer, [backing, against]) = (guess ^ change, votes(forecast, at, turn));
            let support = support([second[at + 1] == offer, third[at + 1] == offer], backing, against);
            if !self.refuses(coder, row, (forecast, at), turn, support, base) {
                return offer;
            }
        }
        guess ^ OFFERS[TURNS]
    }

    #[inline(always)]
    fn refuses(
        &mut self,
        coder: &mut impl Coder,
        row: BaseRow,
        (forecast, at): (&Forecast, usize),
        turn: usize,
        support: u8,
        symbol: u8,
    ) -> bool {
        let refused = symbol != forecast.guess[at] ^ OFFERS[turn];
        let (guess, miss_rate) = (usize::from(forecast.guess[at]), MISS_RATES.of((row.miss_rate >> 7) as u8));
        let first = context([(turn, TURNS), (guess, 4), (usize::from(support), SUPPORTS), miss_rate]);
        match self.offers.code_alone(coder, refused, first) {
            Some(refused) => refused,
            None => {
                let (contexts, mixer) = all_contexts(first, row, forecast, at, turn);
                self.offers.code_mixed(coder, refused, contexts, mixer)
            }
        }
    }
}

/// How many earlier rows have the base on offer, and how many have one that is yet to be offered.
#[inline(always)]
fn votes(forecast: &Forecast, at: usize, turn: usize) -> [u8; 2] {
    let count = |change: &u8| forecast.columns.bases[usize::from((forecast.guess[at] ^ change) % GAP)][at];
    [count(&OFFERS[turn]), OFFERS[turn + 1..].iter().map(count).fold(0, u8::saturating_add)]
}

/// The contexts of an offer, and its mixer.
#[inline(always)]
fn all_contexts(
    first: usize,
    row: BaseRow,
    forecast: &Forecast,
    at: usize,
    turn: usize,
) -> ([usize; 6], usize) {
    let (kin, guess) = (forecast.kin, forecast.guess[at]);
    let [backing, against] = votes(forecast, at, turn);
    let change = |rank: usize| (usize::from((kin.rows[rank][at + 1] ^ guess).min(GAP)), 5);
    let (closest, second, third) = (change(0), change(1), change(2));
    let backs = flag(second.0 == usize::from(OFFERS[turn]));
    let (turn, guess, dissent) = ((turn, TURNS), (usize::from(guess), 4), COARSE.of(against));
    let (last, next) = ((usize::from(row.history) % 4, 4), (usize::from(kin.rows[0][at + 2].min(GAP)), 5));
    let (misses, changes) = (usize::from(row.misses), MEDIUM.of(forecast.columns.changes[at]));
    let contexts = [
        first,
        context([turn, flag(closest.0 == 0), second, third, kin.distances[0], kin.distances[1]]),
        context([turn, last, guess, next, (misses % 2, 2), dissent, flag(backing > 0)]),
        context([turn, (row.species.into(), SPECIES), guess, dissent, backs]),
        context([turn, changes, COARSE.of(backing / 4), (misses % 64, 64)]),
        context([turn, FINE.of(backing), FINE.of(against), changes, guess]),
    ];
    (contexts, context([turn, dissent]))
}
