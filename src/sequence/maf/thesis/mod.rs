//! The streams into which the thesis splits an alignment (sections 4.4.1 and 4.4.2, table 4.9).
//! `mafco` and `saco` differ only in the model of the main stream.

mod mafco;
mod saco;
mod templates;

pub(crate) use mafco::Mafco;
pub(crate) use saco::Saco;

use super::block::Row;
use super::grid::{GAP, Grid, LETTERS, OTHER, symbol_of};
use super::{AlignmentModel, QUALITIES};
use crate::context::{FiniteContextModel, History, Lidstone};
use crate::entropy::Coder;
use crate::{Error, Result};

/// The symbols of the main stream: four bases and the gap.
const ALPHABET: usize = 5;
/// The main symbol that C shares with the letters that are not bases.
const SHARED: u8 = 1;
const ORDER: u32 = 5;

/// A model of the main stream.
pub(crate) trait MainModel {
    /// Codes the symbols of the row below those of `above`, in place.
    fn code(&mut self, coder: &mut impl Coder, above: &Grid, symbols: &mut [u8]);
}

/// What a symbol of a [`Grid`] is in the main stream.
#[inline]
fn main_symbol(symbol: u8) -> u8 {
    if symbol == OTHER { SHARED } else { symbol }
}

/// The memory that one table of counts may take, for a group of `length` bytes.
fn table_memory(length: usize) -> usize {
    length.saturating_mul(64).min(1 << 27)
}

/// A finite-context model with its own history.
struct Stream {
    model: FiniteContextModel,
    history: History,
}

impl Stream {
    fn new(alphabet: usize, order: u32) -> Result<Self> {
        let history = History::new(alphabet, order).ok_or_else(|| Error::damaged("an order is too high"))?;
        let model = FiniteContextModel::new(alphabet, history.contexts(), Lidstone::JEFFREYS, usize::MAX)?;
        Ok(Self { model, history })
    }

    #[inline]
    fn code(&mut self, coder: &mut impl Coder, symbol: impl Into<usize>) -> u8 {
        let symbol = self.model.code(coder, self.history.context(), symbol.into());
        self.history.push(symbol);
        symbol as u8
    }
}

pub(crate) struct Streams<M> {
    main: M,
    extra: Stream,
    /// Which letter an extra symbol stands for, in upper case. The thesis knows only N.
    letter: Stream,
    case: Stream,
    quality: Stream,
}

impl<M> Streams<M> {
    pub fn new(main: M) -> Result<Self> {
        Ok(Self {
            main,
            extra: Stream::new(2, ORDER)?,
            letter: Stream::new(1 << u8::BITS, 0)?,
            case: Stream::new(2, ORDER)?,
            quality: Stream::new(QUALITIES.len(), ORDER)?,
        })
    }
}

impl<M: MainModel> AlignmentModel for Streams<M> {
    fn letters(&mut self, coder: &mut impl Coder, above: &Grid, _: Row, letters: &mut [u8]) {
        let mut symbols: Vec<_> = letters.iter().map(|&letter| main_symbol(symbol_of(letter))).collect();
        self.main.code(coder, above, &mut symbols);
        for (letter, symbol) in letters.iter_mut().zip(symbols) {
            let mut upper = LETTERS[usize::from(symbol)];
            if symbol == SHARED && self.extra.code(coder, symbol_of(*letter) == OTHER) == 1 {
                upper = self.letter.code(coder, letter.to_ascii_uppercase());
            }
            let lower = symbol != GAP && self.case.code(coder, letter.is_ascii_lowercase()) == 1;
            *letter = if lower { upper.to_ascii_lowercase() } else { upper };
        }
    }

    fn qualities(&mut self, coder: &mut impl Coder, _: usize, qualities: &mut [u8]) {
        qualities.iter_mut().for_each(|quality| *quality = self.quality.code(coder, *quality));
    }
}
