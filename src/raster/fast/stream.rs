//! Codes a tile's tokens and raw bits with 32 interleaved rANS states (Duda, *Asymmetric numeral
//! systems*, 2013), which share one stack of 16-bit words.

use super::model::{CONTEXTS, Model, Predictor, TOKENS};
use super::tables::{FREQUENCY_SHIFT, Frequencies, PRECISION, TOKEN_SHIFT, TOTAL};
use crate::Result;
use crate::entropy::{Fields, PutFields};
use crate::error::intact;
use crate::raster::wavefront::{Front, steps};
use crate::simd::{Kernel, LANES, Lanes, Row, Words};

/// A state lies from this up to 2³¹.
const LEAST_STATE: i32 = 1 << 15;

/// The symbol of a lane that stands on padding.
const NOTHING: usize = CONTEXTS * TOKENS;

/// Between the encoder's two passes, a sample is its symbol, its count of raw bits, and those bits.
const COUNT_SHIFT: i32 = 11;
const RAW_SHIFT: i32 = 15;

/// Appends the stream of a tile to `bytes`.
pub struct Encode<'a> {
    pub predictor: &'a Predictor,
    /// The tile's ranks, and a spare one.
    pub ranks: &'a [u16],
    pub width: usize,
    pub bytes: &'a mut Vec<u8>,
}

impl Kernel for Encode<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let (rows, frequencies) = self.model::<V>();
        self.bytes.put_string(&frequencies.to_bytes());
        self.bytes.reserve(self.ranks.len() * 2);
        let (table, mut state) = (frequencies.for_encoding(), V::from(LEAST_STATE));
        for row in rows.iter().rev() {
            let sample = V::load(row);
            let count = (sample >> COUNT_SHIFT) & 15;
            state = spill(state, (state >> (V::from(31) - count)).above(0), self.bytes);
            state = (state << count) | (sample >> RAW_SHIFT);

            let entry = (sample & ((1 << COUNT_SHIFT) - 1)).look_up(&table);
            let frequency = entry >> FREQUENCY_SHIFT;
            state = spill(state, (state >> (31 - PRECISION)).above(frequency - 1), self.bytes);
            state = state + state.divide(frequency) * (V::from(TOTAL) - frequency) + (entry & (TOTAL - 1));
        }
        self.bytes.extend(state.row().iter().flat_map(|state| state.to_le_bytes()));
    }
}

impl Encode<'_> {
    /// The first pass: what each step must code, and how often each symbol comes.
    #[inline(always)]
    fn model<V: Lanes>(&self) -> (Vec<Row>, Frequencies) {
        let height = (self.ranks.len() - 1) / self.width;
        let (mut front, mut model) =
            (Front::<V>::new(self.width, height), Model::new(self.predictor, self.width));
        let mut rows = Vec::with_capacity(steps(self.width, height));
        let mut counts = [0; 1 << COUNT_SHIFT];
        for _ in 0..steps(self.width, height) {
            front.advance();
            let (forecast, rank) = (model.forecast::<V>(), front.read(self.ranks));
            let folded = forecast.fold(rank);
            let token = forecast.token(folded);
            let (least, count) = forecast.span(token);
            let symbol = forecast.context * TOKENS as i32 + token;
            let sample = symbol | (count << COUNT_SHIFT) | ((folded - least) << RAW_SHIFT);
            let row = front.inside.select(sample, NOTHING as i32).row();
            for sample in row {
                counts[sample as usize % counts.len()] += 1;
            }
            rows.push(row);
            model.learn(&front, &forecast, rank, folded);
        }
        (rows, Frequencies::from_counts(&counts))
    }
}

/// Moves the low word of each `full` state onto the stack.
#[inline(always)]
fn spill<V: Lanes>(state: V, full: V, stack: &mut Vec<u8>) -> V {
    let length = stack.len();
    stack.extend_from_slice(&[0; size_of::<Words>()]);
    full.collect(state, stack.last_chunk_mut().expect("room was made"));
    stack.truncate(length + 2 * full.bits().count_ones() as usize);
    state >> (full & 16)
}

/// Gives a tile's ranks.
pub struct Decode<'a> {
    pub predictor: &'a Predictor,
    pub fields: Fields<'a>,
    pub width: usize,
    pub height: usize,
}

impl Kernel for Decode<'_> {
    type Output = Result<Vec<u16>>;

    #[inline(always)]
    fn run<V: Lanes>(mut self) -> Result<Vec<u16>> {
        let table = Frequencies::parse(self.fields.string()?)?.for_decoding();
        let stream = self.fields.rest();
        intact(stream.len() >= size_of::<Row>(), "a tile has no coder states")?;
        let mut top = stream.len() - size_of::<Row>();
        let (states, _) = stream[top..].as_chunks();
        let mut state = V::load(&std::array::from_fn::<_, LANES, _>(|lane| i32::from_le_bytes(states[lane])));

        let mut front = Front::<V>::new(self.width, self.height);
        let mut model = Model::new(self.predictor, self.width);
        let mut ranks = vec![0; self.width * self.height + 1];
        for _ in 0..steps(self.width, self.height) {
            front.advance();
            let forecast = model.forecast::<V>();
            let entry = ((forecast.context << PRECISION) | (state & (TOTAL - 1))).look_up(&table);
            let frequency = (entry >> FREQUENCY_SHIFT) & (2 * TOTAL - 1);
            state = front.inside.select((state >> PRECISION) * frequency + (entry & (TOTAL - 1)), state);
            state = refill(state, stream, &mut top);

            let (least, count) = forecast.span(entry >> TOKEN_SHIFT);
            let count = count & front.inside;
            let folded = (least + (state & ((V::from(1) << count) - 1))) & 0xffff;
            state = refill(state >> count, stream, &mut top);

            let rank = forecast.unfold(folded);
            front.write(rank, &mut ranks);
            model.learn(&front, &forecast, rank, folded);
        }
        intact(top == 0 && state.row() == [LEAST_STATE; LANES], "a tile does not end where it should")?;
        ranks.pop();
        Ok(ranks)
    }
}

/// Gives each state that has run low a word from the stack, which the states themselves follow.
#[inline(always)]
fn refill<V: Lanes>(state: V, stream: &[u8], top: &mut usize) -> V {
    let low = state.below(LEAST_STATE);
    *top = top.saturating_sub(2 * low.bits().count_ones() as usize);
    (state << (low & 16)) | low.deal(stream[*top..].first_chunk().expect("the states follow the stack"))
}
