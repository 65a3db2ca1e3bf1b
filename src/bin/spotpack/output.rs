//! Where every command's results and messages go.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use spotpack::{Error, Output, Result};

/// Whether a name stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// A file that appears only once it is whole, or standard output.
pub enum Destination {
    File(Output),
    Standard(BufWriter<io::Stdout>),
}

impl Destination {
    /// Refuses a file that is one of `inputs`, or that exists unless `force` is set. `-` is standard output.
    pub fn create(path: &Path, force: bool, inputs: &[&Path]) -> Result<Self> {
        if is_standard(path) {
            return Ok(Self::Standard(BufWriter::with_capacity(1 << 16, io::stdout())));
        }
        Output::create(path, force, inputs).map(Self::File)
    }

    /// Gives the file its name. Without this, nothing is kept.
    pub fn commit(self) -> Result<()> {
        match self {
            Self::File(file) => file.commit(),
            Self::Standard(mut output) => Ok(output.flush()?),
        }
    }

    /// Writes the whole content and commits it.
    pub fn finish(mut self, content: impl AsRef<[u8]>) -> Result<()> {
        self.write_all(content.as_ref())?;
        self.commit()
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::File(file) => file,
            Self::Standard(output) => output,
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// Writes a line to standard output. Unlike `println!`, it does not panic on a closed pipe.
pub fn print(line: impl Display) -> Result<()> {
    Ok(writeln!(io::stdout().lock(), "{line}")?)
}

/// Writes a value to standard output as JSON.
pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value).map_err(io::Error::from)?)
}

/// Writes a line to standard error, if anything still reads it.
pub fn say(line: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{line}");
}

/// Tells of a failure, unless it is only that the reader of a pipe has had enough.
pub fn complain(error: &Error) {
    match error.cause() {
        Error::Io(cause) if cause.kind() == ErrorKind::BrokenPipe => {}
        Error::Limit { what, .. } => {
            let flags = ["pixels", "memory", "members", "nesting"];
            match flags.into_iter().find(|flag| what.contains(flag)) {
                Some(flag) => {
                    say(format_args!("spotpack: {error}; if you trust the file, raise --max-{flag}"))
                }
                None => say(format_args!("spotpack: {error}")),
            }
        }
        _ => say(format_args!("spotpack: {error}")),
    }
}

/// A file's name, safe for a terminal.
pub fn shown(path: &Path) -> String {
    spotpack::text::printable(&path.to_string_lossy())
}

/// A number with its thousands marked.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}
