//! The default DNA model: finite-context models of several orders, a model of the reading frame and a
//! pool of repeats from both strands.

mod blend;
mod copy;
mod frames;
mod node;
mod orders;
mod recipe;
mod repeats;
mod seeds;
mod settled;
mod votes;

pub(super) use recipe::{BEST, DEFAULT};

use self::blend::{Blend, Known};
use self::copy::Repeat;
use self::recipe::Recipe;
use self::repeats::RepeatPool;
use self::settled::{SettledModel, marked};
use super::strands::Strands;
use super::{HOLE, StreamEnd};
use crate::Result;
use crate::entropy::Coder;

/// Codes `bases`, which a decoder overwrites. Both directions fill each [`HOLE`] with a guess.
pub(super) fn code<const N: usize>(
    coder: &mut impl Coder,
    recipe: &Recipe<N>,
    bases: &mut [u8],
    end: StreamEnd,
) -> Result<()> {
    let table_bits = (bases.len().max(1).ilog2() + 2).clamp(12, 26);
    let mut pool = RepeatPool::new(recipe.seeds, recipe.repeats, table_bits)?;
    let mut blend = Blend::new(recipe, table_bits + 2)?;
    let mut shortcut = SettledModel::new();
    let (mut strands, mut lagging) = (Strands::START, Strands::START);
    for at in 0..bases.len() {
        let (past, repeats) = (&bases[..at], pool.repeats());
        if let Some(back) = at.checked_sub(frames::LAG) {
            lagging.push(past[back] & 3);
        }
        let leader = repeats.first();
        let site = leader.map_or(0, |leader| leader.source.read(past));
        let settled = leader.is_some_and(|leader| leader.run >= recipe.settled_run);
        let base = match bases[at] {
            HOLE => site & 3,
            base if settled => shortcut.code(coder, base, repeats, past),
            base => blend.code(coder, base, Known { past, repeats, strands, lagging }),
        };
        let kept = if leader.is_some_and(Repeat::is_close) { marked(base, site) } else { base };
        pool.advance(past, base);
        bases[at] = kept;
        strands.push(base);
        if (at as u32 + 1) & (recipe.batch - 1) == 0 {
            if !settled {
                blend.learn_inverted(strands, recipe.batch);
            }
            end.check(coder)?;
            pool.search(&bases[..=at], strands, recipe.batch, settled);
        }
    }
    bases.iter_mut().for_each(|base| *base &= 3);
    Ok(())
}
