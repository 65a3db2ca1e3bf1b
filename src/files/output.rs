//! A file that takes its name only once it is whole.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::text::printable;
use crate::{Error, Options, Result};

/// The temporary files of this process, for [`Output::abandon_all`].
static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn unfinished() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that is written under a temporary name beside its own, and removed unless it is committed.
#[derive(Debug)]
pub struct Output {
    file: BufWriter<File>,
    path: PathBuf,
    /// `None` for a device or a pipe, which is written directly.
    temporary: Option<TempPath>,
    overwrite: bool,
}

impl Output {
    /// Starts a file that is made from `inputs`: it may be none of them, and is no more public than they are.
    pub fn create(path: impl AsRef<Path>, overwrite: bool, inputs: &[&Path]) -> Result<Self> {
        let path = path.as_ref();
        Self::start(path, overwrite, inputs).map_err(|error| error.in_file(path))
    }

    fn start(path: &Path, overwrite: bool, inputs: &[&Path]) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| existing.is_dir()) {
            return Err(Error::Input("this is a folder; give the name of a file to write".into()));
        }
        if existing.is_some_and(|existing| !existing.is_file()) {
            let file = BufWriter::new(File::options().write(true).open(path)?);
            return Ok(Self { file, path: path.into(), temporary: None, overwrite });
        }
        let real = path.canonicalize().ok();
        if real.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == real) {
            return Err(Error::Input("the output would replace an input; choose another name".into()));
        }
        if !overwrite && path.symlink_metadata().is_ok() {
            return Err(exists());
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".spotpack-").suffix(".part");
        #[cfg(unix)]
        {
            use std::os::unix::fs::PermissionsExt;
            let sources =
                inputs.iter().filter_map(|input| input.metadata().ok()).filter(|input| input.is_file());
            let mode = sources.fold(0o666, |mode, input| mode & (input.permissions().mode() | 0o622));
            builder.permissions(fs::Permissions::from_mode(mode));
        }
        let mut unfinished = unfinished();
        // The error as it comes names the temporary file, which would only confuse.
        let refused = |error: io::Error| match error.kind() {
            kind @ ErrorKind::NotFound => io::Error::new(kind, "its folder does not exist"),
            kind => io::Error::new(kind, format!("cannot write in its folder: {kind}")),
        };
        let (file, temporary) = builder.tempfile_in(folder_of(path)).map_err(refused)?.into_parts();
        unfinished.insert(temporary.to_path_buf());
        Ok(Self {
            file: BufWriter::with_capacity(1 << 16, file),
            path: path.into(),
            temporary: Some(temporary),
            overwrite,
        })
    }

    /// Commits an archive that was made with `options`. A verified one is synced to disk, with its name.
    pub fn commit_archive(mut self, options: &Options) -> Result<()> {
        if !options.verify || self.temporary.is_none() {
            return self.commit();
        }
        self.flush()?;
        // Some file systems cannot be asked.
        if let Err(error) = self.file.get_ref().sync_all()
            && !matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
        {
            return Err(self.failed(error).into());
        }
        let folder = folder_of(&self.path).to_owned();
        self.commit()?;
        // Not every system lets a folder be opened, and the file is whole either way.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Gives the file its name.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        let Some(temporary) = self.temporary.take() else { return Ok(()) };
        let mut unfinished = unfinished();
        unfinished.remove(&*temporary);
        let named = if self.overwrite {
            temporary.persist(&self.path)
        } else {
            temporary.persist_noclobber(&self.path)
        };
        named.map_err(|failure| match failure.error.kind() {
            ErrorKind::AlreadyExists => exists().in_file(&self.path),
            _ => Error::from(failure.error).in_file(&self.path),
        })
    }

    /// Another handle on the file, with all that has been written in it.
    pub(crate) fn file(&mut self) -> Result<File> {
        self.flush()?;
        Ok(self.file.get_ref().try_clone()?)
    }

    /// Whether a file is one that this process is writing.
    pub(crate) fn is_unfinished(path: &Path) -> bool {
        unfinished().iter().any(|own| own.file_name() == path.file_name())
    }

    /// Removes every unfinished file and ends the process; for a handler of Ctrl-C.
    #[doc(hidden)]
    pub fn abandon_all(status: i32) -> ! {
        let unfinished = unfinished();
        for path in unfinished.iter() {
            let _ = fs::remove_file(path);
        }
        std::process::exit(status)
    }

    /// Says which file failed, since the caller knows only of its input.
    fn failed(&self, error: io::Error) -> io::Error {
        io::Error::new(
            error.kind(),
            format!("cannot write {}: {error}", printable(&self.path.to_string_lossy())),
        )
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

pub(crate) fn exists() -> Error {
    io::Error::new(ErrorKind::AlreadyExists, "it exists already; use --force to replace it").into()
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| self.failed(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|error| self.failed(error))
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let Some(temporary) = self.temporary.take() {
            let mut unfinished = unfinished();
            unfinished.remove(&*temporary);
            drop(temporary);
        }
    }
}
