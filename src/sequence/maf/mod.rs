//! Models of whole-genome alignments (Matos, *Lossless compression algorithms for microarray images and
//! whole genome alignments*, 2015, chapter 4). See `format-spec/maf.md`.
//!
//! A [`BlockModel`] codes what the lines of a block say. Its [`AlignmentModel`], which codes the aligned
//! letters and their qualities, is all that tells one method from another.

mod blend;
mod block;
mod fields;
mod grid;
mod kin;
mod line;
mod number;
mod roster;
mod score;
mod spelling;
mod thesis;

pub(crate) use block::{AlignmentModel, BlockModel, MOST_LINES};
pub(crate) use kin::KinModel;
pub(crate) use line::{Kind, Line, QUALITIES, STATUSES, STRANDS, Side};
pub(crate) use spelling::{Budget, Speller};
pub(crate) use thesis::{Mafco, Saco, Streams};

use crate::Result;
use crate::context::{FiniteContextModel, Lidstone};

/// The longest memory of a learned probability.
pub(crate) const MEMORY: u32 = 1023;

/// A direct model for the small choices that describe a line, most of which are nearly certain.
pub(crate) fn choices(alphabet: usize, contexts: usize) -> Result<FiniteContextModel> {
    const SHARP: Lidstone = Lidstone::new(1, 16).unwrap();
    FiniteContextModel::new(alphabet, contexts as u128, SHARP, usize::MAX)
}

/// Joins `(digit, base)` pairs into one context number, the first digit highest.
#[inline(always)]
fn context<const N: usize>(digits: [(usize, usize); N]) -> usize {
    digits.into_iter().fold(0, |context, (digit, base)| {
        debug_assert!(digit < base);
        context * base + digit
    })
}

/// Sorts counts into `STEPS + 1` classes: the class of a count is how many of the steps it reaches.
struct Scale<const STEPS: usize>([u8; 256]);

impl<const STEPS: usize> Scale<STEPS> {
    const fn new(steps: [u8; STEPS]) -> Self {
        let (mut classes, mut count, mut class) = ([0; 256], 0, 0);
        while count < classes.len() {
            if class < STEPS && steps[class] as usize == count {
                class += 1;
            }
            classes[count] = class as u8;
            count += 1;
        }
        Self(classes)
    }

    /// The class of a count, as a digit for [`context`].
    #[inline(always)]
    fn of(&self, count: impl Into<usize>) -> (usize, usize) {
        (self.0[count.into().min(255)].into(), STEPS + 1)
    }
}

static COARSE: Scale<3> = Scale::new([1, 2, 5]);
static MEDIUM: Scale<7> = Scale::new([1, 2, 3, 5, 8, 14, 28]);
static FINE: Scale<11> = Scale::new([1, 2, 3, 4, 6, 8, 11, 15, 21, 32, 56]);

/// A truth as a digit for [`context`].
#[inline(always)]
fn flag(holds: bool) -> (usize, usize) {
    (holds.into(), 2)
}
