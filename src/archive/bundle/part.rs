//! One file of a bundle: how its bytes come from the archive that holds them.

use std::io::Write;
use std::ops::Range;

use super::gzip;
use super::record::{RECIPE, Share};
use crate::archive::open::Archive;
use crate::archive::window::Window;
use crate::container::{ChunkReader, Digest};
use crate::error::intact;
use crate::{Error, Kind, Limits, Result};

#[derive(Clone)]
pub(crate) struct Part<'a> {
    pub(super) archive: Window<'a>,
    /// The length of the file itself.
    pub length: u64,
    /// Starts at the recipe of a gzip file.
    pub(super) recipe: Option<Window<'a>>,
    pub(super) share: Option<Share>,
    /// The bytes and pages of the files that come before it in a shared archive.
    pub(super) skip: u64,
    pub(super) first_page: usize,
}

impl<'a> Part<'a> {
    /// The archive that holds the file, and perhaps its partner.
    pub fn holder(&self, limits: &Limits) -> Result<Archive<'a>> {
        match Archive::from_window(self.archive.clone(), limits) {
            Ok(archive) if archive.kind() != Kind::Bundle => Ok(archive),
            Ok(_) | Err(Error::NotAnArchive) => Err(Error::damaged("a member's data has a wrong header")),
            Err(error) => Err(error),
        }
    }

    /// The file's own pages, if it shares its archive.
    pub fn pages(&self) -> Option<Range<usize>> {
        self.share.map(|share| self.first_page..self.first_page.saturating_add(share.pages))
    }

    pub fn is_gzip(&self) -> bool {
        self.recipe.is_some()
    }

    /// Writes the file. `shared` keeps what a shared archive decoded to, for the partner.
    pub fn restore(
        &self,
        holder: &Archive,
        shared: &mut Option<Vec<u8>>,
        output: &mut dyn Write,
    ) -> Result<()> {
        let mut content = |output: &mut dyn Write| {
            let Some(share) = self.share else { return holder.restore(output) };
            let whole = match shared {
                Some(whole) => whole,
                None => shared.insert(decode_shared(holder)?),
            };
            let own = self.own_bytes(whole, &share)?;
            intact(
                share.content == Digest::of(own),
                "the data that it shares with its partner is altered or cut short",
            )?;
            Ok(output.write_all(own)?)
        };
        let Some(recipe) = &self.recipe else { return content(output) };
        let recipe = ChunkReader::new(recipe.reader(0), 0).expect(RECIPE).map_err(|error| match error {
            Error::Io(_) => error,
            _ => Error::damaged("the recipe for its gzip data is lost"),
        })?;
        gzip::rebuild(&recipe, &holder.limits, output, content)
    }

    /// Writes what is sound of the file, and returns a line for each loss.
    pub fn salvage(&self, holder: &Archive, output: &mut dyn Write) -> Result<Vec<String>> {
        if self.restore(holder, &mut None, &mut std::io::sink()).is_ok() {
            return self.restore(holder, &mut None, output).map(|()| Vec::new());
        }
        let mut losses = match holder.kind() {
            Kind::Image => holder.salvage_image(Some(self), output)?,
            _ => self.write_share(output, |whole| holder.salvage(whole))?,
        };
        losses.extend(
            self.is_gzip().then(|| "its gzip data cannot be made again, so its content is written".into()),
        );
        Ok(losses)
    }

    /// Writes this file's share of all that `write` gives for its archive.
    pub fn write_share<T>(
        &self,
        output: &mut dyn Write,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        let Some(share) = &self.share else { return write(output) };
        let mut whole = Vec::new();
        let result = write(&mut whole)?;
        output.write_all(self.own_bytes(&whole, share)?)?;
        Ok(result)
    }

    fn own_bytes<'b>(&self, whole: &'b [u8], share: &Share) -> Result<&'b [u8]> {
        let own = || {
            whole.get(usize::try_from(self.skip).ok()?..)?.get(..usize::try_from(share.content.length).ok()?)
        };
        own().ok_or_else(|| Error::damaged("a member lies outside its archive"))
    }
}

/// Damage to one partner's tiles may leave the other whole, which its own hash then shows.
fn decode_shared(holder: &Archive) -> Result<Vec<u8>> {
    holder.restore_to_vec().or_else(|error| {
        let mut whole = Vec::new();
        let is_damage =
            matches!(error, Error::Damaged(_) | Error::CutShort(_)) && holder.kind() == Kind::Image;
        let mut salvage = || holder.scan().and_then(|scan| scan.write_file(&scan.salvage()?.0, &mut whole));
        if is_damage && salvage().is_ok() { Ok(whole) } else { Err(error) }
    })
}
