//! The commands that make and read archives.

mod compress;
mod cut;
mod decompress;
mod info;
mod truncate;
mod verify;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use spotpack::{Archive, Error, Limits, Result};

use crate::output::{complain, is_standard, shown};

/// The extension of an archive.
const EXTENSION: &str = "spk";

#[derive(clap::Subcommand, Debug)]
pub enum Command {
    /// Compress files, each into an archive of its own or all into one bundle
    Compress(Box<compress::Compress>),
    /// Restore files byte for byte, or decode a part or a preview
    Decompress(decompress::Decompress),
    /// Cut an image archive down to a rate or an error, without recoding
    Truncate(truncate::Truncate),
    /// Describe an archive
    Info(info::Describe),
    /// Decode archives and check them against the hashes of the originals
    Verify(verify::Verify),
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        match self {
            Self::Compress(command) => command.run(),
            Self::Decompress(command) => command.run(),
            Self::Truncate(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Verify(command) => command.run(),
        }
    }
}

/// Does the work for each file, going on after one has failed.
fn for_each(paths: &[PathBuf], work: impl Fn(&Path) -> Result<()>) -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for path in paths {
        if let Err(error) = work(path) {
            complain(&error.in_file(if is_standard(path) { Path::new("standard input") } else { path }));
            status = ExitCode::FAILURE;
        }
    }
    status
}

fn open(path: &Path, limits: &Limits) -> Result<Archive<'static>> {
    if is_standard(path) {
        Archive::from_stream(std::io::stdin().lock(), limits)
    } else {
        Archive::open(path, limits)
    }
}

/// The member that `--member` names, or else the archive itself.
fn narrow(archive: Archive<'static>, member: Option<&Path>) -> Result<Archive<'static>> {
    match member {
        Some(member) => archive.member(member),
        None => Ok(archive),
    }
}

fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

fn wrong_usage<T>(cause: impl Into<String>) -> Result<T> {
    Err(Error::Parameter(cause.into()))
}

/// Whether `-o` names a folder to put results in: one that exists, or a name that ends in a slash.
fn names_folder(path: &Path) -> bool {
    !is_standard(path) && (path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator))
}

/// Where a result goes whose name would be `default` without `-o`.
fn place(default: PathBuf, output: Option<&Path>) -> Result<PathBuf> {
    match output {
        None => Ok(default),
        Some(folder) if names_folder(folder) && is_standard(&default) => {
            wrong_usage("there is no name for the output in that folder; give -o the name of a file")
        }
        Some(folder) if names_folder(folder) => {
            std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
            Ok(folder.join(default.file_name().unwrap_or_default()))
        }
        Some(file) => Ok(file.into()),
    }
}

/// The outputs of this run, so that no result takes another's place, whatever the flags.
#[derive(Debug, Default)]
struct Taken(RefCell<BTreeSet<PathBuf>>);

impl Taken {
    fn take(&self, target: &Path) -> Result<()> {
        if is_standard(target) || self.0.borrow_mut().insert(target.into()) {
            return Ok(());
        }
        wrong_usage(format!(
            "{} is the output of an earlier input too; give this one another with -o",
            shown(target)
        ))
    }
}

/// Bits for each unit that was modelled, as a summary shows it.
fn rate(bytes: u64, symbols: u64, unit: &str) -> String {
    let bits = bytes as f64 * 8.0 / symbols.max(1) as f64;
    match unit {
        "pixel" => format!("{bits:.3} bpp"),
        "file" => format!("{symbols} file{}", if symbols == 1 { "" } else { "s" }),
        _ => format!("{bits:.3} bits a {unit}"),
    }
}
