//! `decompress`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use spotpack::Result;

use super::{EXTENSION, for_each, open, place, wrong_usage};
use crate::limits::LimitFlags;
use crate::output::{Destination, is_standard};

#[derive(clap::Args, Debug)]
pub struct Decompress {
    /// Archives; - is standard input
    #[arg(required = true, value_name = "ARCHIVE")]
    archives: Vec<PathBuf>,
    /// The file or folder to write; - is standard output [default: ARCHIVE without .spk]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Decode only X,Y,W,H of an image, or NAME:START-END of a sequence
    #[arg(long)]
    region: Option<String>,
    /// Replace an output that exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Decompress {
    pub fn run(self) -> Result<ExitCode> {
        Ok(for_each(&self.archives, |path| self.one_archive(path)))
    }

    fn one_archive(&self, path: &Path) -> Result<()> {
        let archive = open(path, &self.limits.limits())?;
        let default =
            if is_standard(path) || self.region.is_some() { "-".into() } else { path.with_extension("") };
        if self.output.is_none() && !is_standard(&default) && path.extension() != Some(EXTENSION.as_ref()) {
            return wrong_usage("its name does not end in .spk; name the output with -o");
        }
        let mut output = Destination::create(&place(default, self.output.as_deref())?, self.force, &[path])?;
        match &self.region {
            Some(region) => archive.select(region, &mut output)?,
            None => archive.restore(&mut output)?,
        }
        output.commit()
    }
}
