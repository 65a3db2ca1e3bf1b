//! `verify`.

use std::path::PathBuf;
use std::process::ExitCode;

use spotpack::Result;

use super::{for_each, open};
use crate::limits::LimitFlags;
use crate::output::{say, shown};
use crate::progress::Bar;

#[derive(clap::Args, Debug)]
pub struct Verify {
    /// Archives; - is standard input
    #[arg(required = true, value_name = "ARCHIVE")]
    archives: Vec<PathBuf>,
    /// Name only the archives that fail
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Verify {
    pub fn run(self) -> Result<ExitCode> {
        Ok(for_each(&self.archives, |path| {
            let archive = open(path, &self.limits.limits())?;
            if self.quiet {
                return archive.verify();
            }
            let bar = Bar::new(path);
            archive.clone().with_progress(bar.progress()).verify()?;
            drop(bar);
            match archive.max_error()? {
                0 => say(format_args!("{}: ok", shown(path))),
                error => say(format_args!("{}: ok, but truncated: largest error {error}", shown(path))),
            }
            Ok(())
        }))
    }
}
