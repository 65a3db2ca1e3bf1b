//! Opens gzip and zlib data (RFC 1950 to 1952) so that the very same bytes can be made again.
//!
//! Beside the content, that takes a *recipe*: the framing as it was, and for the Deflate data the
//! corrections of the `preflate-rs` crate. See `format-spec/envelopes.md`.

mod open;
mod rebuild;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) use open::{open_gzip, open_zlib};
pub(crate) use rebuild::Rebuilder;

/// The steps of a recipe.
const BYTES: u8 = 0;
const FIRST_PART: u8 = 1;
const NEXT_PART: u8 = 2;
const ADLER: u8 = 3;

/// The most content that one part of a Deflate stream holds.
const LONGEST_PART: usize = 1 << 27;

/// Runs `preflate-rs`, which may panic on data that no real encoder writes.
fn guarded<T>(work: impl FnOnce() -> preflate_rs::Result<T>) -> Result<T, Option<preflate_rs::ExitCode>> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| None)?.map_err(|error| Some(error.exit_code()))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::{Compression, GzBuilder};

    use super::*;

    fn rebuilt(recipe: &[u8], content: &[u8]) -> crate::Result<Vec<u8>> {
        let mut output = Vec::new();
        let mut rebuilder = Rebuilder::new(recipe, &mut output)?;
        content.chunks(50_000).try_for_each(|part| rebuilder.write_all(part))?;
        rebuilder.finish()?;
        Ok(output)
    }

    #[test]
    fn long_named_and_empty_members_come_back_with_what_follows_them() {
        let mut random = fastrand::Rng::with_seed(1);
        let long: Vec<u8> = (0..3_000_000).map(|_| random.u8(..150)).collect();
        let mut file = Vec::new();
        for member in [&long[..], b"", b"spot spot spot"] {
            let mut encoder =
                GzBuilder::new().filename("a").extra([1, 2]).write(&mut file, Compression::new(6));
            encoder.write_all(member).unwrap();
            encoder.finish().unwrap();
        }
        file.extend([0; 9]);
        let mut content = Vec::new();
        let recipe = open_gzip(&mut &file[..], &mut content).unwrap().unwrap();
        assert!(content == [&long[..], b"spot spot spot"].concat());
        assert!(rebuilt(&recipe, &content).unwrap() == file);
        assert!(rebuilt(&recipe, &content[..9]).is_err());
        assert!(open_gzip(&mut &file[..999], &mut content).unwrap().is_none());
    }
}
