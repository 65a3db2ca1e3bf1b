//! Codes how each piece is spelled, given its value: its shape, and any digits that the value lacks.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::grid::{Cursor, Grid};
use super::piece::{Digits, MOST_DIGITS, Piece};
use crate::context::{BitProbability, FiniteContextModel, IntegerModel, Lidstone};
use crate::entropy::{Coder, Fields, PutFields};
use crate::error::intact;
use crate::{Error, Result};

const FLAG_MEMORY: u32 = 1023;
/// Further digits are predicted from the three before, apart for this many columns.
const DIGIT_COLUMNS: usize = 16;
const DIGIT_CONTEXTS: u64 = 1000;

/// A piece with zeros for the digits of its number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    text: Vec<u8>,
    digits: Digits,
}

impl Shape {
    /// The distinct shapes in the order in which they turn up, and the number of each piece's.
    pub fn list(pieces: &[Piece]) -> (Vec<Self>, Vec<u32>) {
        let (mut shapes, mut known) = (Vec::new(), FxHashMap::default());
        let mut shape = Self { text: Vec::new(), digits: Digits::default() };
        let number = |piece: &Piece| {
            piece.text.clone_into(&mut shape.text);
            shape.digits = piece.digits.unwrap_or_default();
            shape.digits.places(piece.text).for_each(|(at, _)| shape.text[at] = b'0');
            known.get(&shape).copied().unwrap_or_else(|| {
                known.insert(shape.clone(), shapes.len() as u32);
                shapes.push(shape.clone());
                shapes.len() as u32 - 1
            })
        };
        let numbers = pieces.iter().map(number).collect();
        (shapes, numbers)
    }

    pub fn write(&self, bytes: &mut Vec<u8>) {
        bytes.put_string(&self.text);
        bytes.put_varint(self.digits.count.into());
        bytes.put_varint(self.digits.start.into());
        bytes.put_signed(self.digits.place.into());
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let text = fields.string()?.to_vec();
        intact(!text.is_empty(), "a piece of a table is empty")?;
        let (count, start) = (fields.at_most(MOST_DIGITS)? as u8, fields.at_most(text.len())? as u32);
        Ok(Self { text, digits: Digits { start, count, place: fields.signed()? as i16 } })
    }
}

/// The shapes last used for one kind of value, the latest first, and how often each is right.
#[derive(Default)]
struct Habit {
    shapes: [u32; 2],
    right: [BitProbability; 2],
}

pub(super) struct Speller<'a> {
    grid: &'a Grid,
    shapes: &'a [Shape],
    /// Where the text last spelled each sample of each column.
    spelled: FxHashMap<(u32, i32), Range<u32>>,
    as_before: Vec<BitProbability>,
    habits: FxHashMap<(usize, bool, u32, usize), Habit>,
    shape_numbers: IntegerModel,
    introduced: u32,
    further_digits: FiniteContextModel,
}

impl<'a> Speller<'a> {
    pub fn new(grid: &'a Grid, shapes: &'a [Shape]) -> Result<Self> {
        let contexts = DIGIT_COLUMNS as u128 * u128::from(DIGIT_CONTEXTS);
        Ok(Self {
            grid,
            shapes,
            spelled: FxHashMap::default(),
            as_before: vec![BitProbability::default(); grid.columns.len()],
            habits: FxHashMap::default(),
            shape_numbers: IntegerModel::default(),
            introduced: 0,
            further_digits: FiniteContextModel::new(10, contexts, Lidstone::LAPLACE, usize::MAX)?,
        })
    }

    /// Spells a text of `length` bytes. The encoder gives each piece with the number of its shape.
    pub fn code<'t>(
        mut self,
        coder: &mut impl Coder,
        leads: &[Vec<i32>],
        length: usize,
        mut source: impl Iterator<Item = (&'t [u8], u32)>,
    ) -> Result<Vec<u8>> {
        let (mut text, mut cursor) = (Vec::with_capacity(length), Cursor::default());
        while text.len() < length {
            let Cursor { row, column } = cursor;
            let sample = *leads[column].get(row).ok_or_else(|| Error::damaged("a table runs out of rows"))?;
            let ((given, shape), start) = (source.next().unwrap_or_default(), text.len());
            let before = self
                .spelled
                .get(&(column as u32, sample))
                .map(|range| range.start as usize..range.end as usize);
            match before.filter(|range| {
                self.as_before[column].code(coder, text[range.clone()] == *given, FLAG_MEMORY)
            }) {
                Some(range) => text.extend_from_within(range),
                None => {
                    let value = self.grid.columns[column].base.wrapping_add(sample.into());
                    let shape = self.code_shape(coder, column, value, shape)?;
                    text.extend(&shape.text);
                    self.fill(coder, column, value, shape, given, &mut text[start..]);
                    self.spelled.insert((column as u32, sample), start as u32..text.len() as u32);
                }
            }
            cursor.pass(&text[start..], leads.len());
        }
        Ok(text)
    }

    /// A shape is expected from the sign, the length and the final zeros of the value.
    fn code_shape(
        &mut self,
        coder: &mut impl Coder,
        column: usize,
        value: i64,
        given: u32,
    ) -> Result<&'a Shape> {
        let size = value.unsigned_abs();
        let length = size.checked_ilog10().map_or(0, |power| power + 1);
        let zeros = (1..length).take_while(|&power| size.is_multiple_of(10_u64.pow(power))).count();
        let habit = self.habits.entry((column, value < 0, length, zeros)).or_default();
        let expected =
            (0..2).find(|&rank| habit.right[rank].code(coder, habit.shapes[rank] == given, FLAG_MEMORY));
        let number = expected.map(|rank| habit.shapes[rank]).unwrap_or_else(|| {
            let coded = self
                .shape_numbers
                .code(coder, if given == self.introduced { 0 } else { u64::from(given) + 1 });
            coded.checked_sub(1).map_or(self.introduced, |number| number as u32)
        });
        if number != habit.shapes[0] {
            habit.shapes = [number, habit.shapes[0]];
        }
        self.introduced += u32::from(number == self.introduced);
        self.shapes.get(number as usize).ok_or_else(|| Error::damaged("a piece of a table has no shape"))
    }

    fn fill(
        &mut self,
        coder: &mut impl Coder,
        column: usize,
        value: i64,
        shape: &Shape,
        given: &[u8],
        piece: &mut [u8],
    ) {
        let (scale, mut recent) = (self.grid.columns[column].scale, 0);
        for (at, place) in shape.digits.places(&shape.text) {
            let digit = match u32::try_from(place + scale) {
                Ok(power) => 10_u64.checked_pow(power).map_or(0, |worth| value.unsigned_abs() / worth % 10),
                Err(_) => {
                    let context = (column % DIGIT_COLUMNS) as u64 * DIGIT_CONTEXTS + recent;
                    self.further_digits.code(
                        coder,
                        context,
                        given.get(at).map_or(0, |digit| usize::from(digit - b'0')),
                    ) as u64
                }
            };
            piece[at] = b'0' + digit as u8;
            recent = (10 * recent + digit) % DIGIT_CONTEXTS;
        }
    }
}
