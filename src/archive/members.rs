//! What can be asked of an open bundle.

use std::path::Path;

use super::bundle::{Index, bytes_of};
use super::open::Archive;
use crate::Result;
use crate::container::Variant;

impl<'a> Archive<'a> {
    /// A file of a bundle as an archive of its own, or a folder as a bundle. No other member's data is read.
    pub fn member(&self, path: impl AsRef<Path>) -> Result<Self> {
        let path =
            [&self.folder[..], &bytes_of(path.as_ref())].join(&b"/"[..usize::from(!self.folder.is_empty())]);
        let Some(part) = self.index()?.find(&path)? else { return Ok(Self { folder: path, ..self.clone() }) };
        let holder = part.holder(&self.limits)?.with_progress(self.progress.clone());
        Ok(Self { part: Some(part), ..holder })
    }

    /// Unpacks a bundle into a folder, and never outside it. Every sound member is written, and the
    /// error names each of the others.
    pub fn extract(&self, folder: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        self.index()?.extract(folder.as_ref(), overwrite, false, self.path.as_deref(), &self.progress)
    }

    /// As [`Self::extract`], but writes what is sound of damaged members too. The error says what is missing.
    pub fn salvage_into(&self, folder: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        self.index()?.extract(folder.as_ref(), overwrite, true, self.path.as_deref(), &self.progress)
    }

    pub(super) fn index(&self) -> Result<Index<'a>> {
        self.expect(Variant::Bundle)?;
        Index::read(&self.window, &self.folder, &self.limits)
    }
}
