//! An open archive of any variant, and all that can be asked of it.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::Path;

use super::info::{Info, Kind};
use super::scan::{Cut, Picture, Scan, TruncationPoint, View};
use super::sequence;
use super::window::Window;
use crate::container::{HEADER_LENGTH, Variant, read_header, write_header};
use crate::options::Progress;
use crate::{Error, Limits, Result};

/// An archive from which only what is asked for is read.
#[derive(Clone)]
pub struct Archive<'a> {
    window: Window<'a>,
    variant: Variant,
    pub(super) limits: Limits,
    progress: Progress,
}

impl<'a> Archive<'a> {
    /// Opens a file.
    pub fn open(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let open = || {
            let file = File::open(&path)?;
            if file.metadata()?.is_file() { Self::new(file, limits) } else { Self::from_stream(file, limits) }
        };
        open().map_err(|error| error.in_file(&path))
    }

    /// Opens the archive that fills `source`, such as a [`Cursor`](std::io::Cursor) over bytes.
    pub fn new(source: impl Read + Seek + Send + 'a, limits: &Limits) -> Result<Self> {
        let window = Window::new(source)?;
        let variant = read_header(&mut window.reader(0))?;
        Ok(Self { window, variant, limits: *limits, progress: Progress::default() })
    }

    /// Opens an archive that cannot seek, by copying it to a temporary file.
    pub fn from_stream(mut source: impl Read, limits: &Limits) -> Result<Self> {
        let variant = read_header(&mut source)?;
        let mut copy = tempfile::tempfile()?;
        write_header(&mut copy, variant)?;
        io::copy(&mut source, &mut copy)?;
        Self::new(copy, limits)
    }

    /// Tells `progress` how far restoring and verifying have come.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// What the archive holds.
    pub fn kind(&self) -> Kind {
        match self.variant {
            Variant::Image => Kind::Image,
            Variant::Sequence => Kind::Sequence,
            Variant::Bundle => Kind::Bundle,
        }
    }

    /// Describes the archive without decoding it.
    pub fn info(&self) -> Result<Info> {
        match self.variant {
            Variant::Sequence => Ok(Info::of_sequence(sequence::inspect(self.body(), &self.limits)?)),
            _ => Ok(Info::of_scan(self.scan()?.info()?)),
        }
    }

    /// Writes the original file, and checks it against its hash. On an error, discard what was written.
    pub fn restore(&self, mut output: impl Write) -> Result<()> {
        match self.variant {
            Variant::Sequence => {
                let (progress, length) = (self.progress.clone(), self.window.length());
                let progress = Progress::new(move |done, _| progress.report(done, Some(length)));
                sequence::restore(self.body(), &self.limits, &progress, &mut output)?;
            }
            _ => self.scan()?.restore(&self.progress, &mut output)?,
        }
        Ok(output.flush()?)
    }

    /// The original file, which must fit the memory limit.
    pub(crate) fn restore_to_vec(&self) -> Result<Vec<u8>> {
        if self.variant == Variant::Sequence {
            self.limits.check_memory(self.info()?.original_bytes)?;
        }
        let mut file = Vec::new();
        self.restore(&mut file)?;
        Ok(file)
    }

    /// Decodes everything and checks every checksum and hash.
    pub fn verify(&self) -> Result<()> {
        match self.variant {
            Variant::Sequence => self.restore(io::sink()),
            _ => self.scan()?.verify(&self.progress),
        }
    }

    /// Writes what is sound of a damaged archive, and returns a line for each part that is not.
    pub fn salvage(&self, mut output: impl Write) -> Result<Vec<String>> {
        let losses = match self.variant {
            Variant::Sequence => sequence::salvage(self.window.reader(0), &self.limits, &mut output)?,
            _ => self.scan()?.salvage(&mut output)?,
        };
        output.flush()?;
        Ok(losses)
    }

    /// Writes a region of a sequence, such as `chr7:1000-2000`, decoding only the groups that hold it.
    pub fn select(&self, region: &str, mut output: impl Write) -> Result<()> {
        if self.variant != Variant::Sequence {
            return Err(Error::Parameter(
                "this archive holds no sequence; an image's region is X,Y,W,H".into(),
            ));
        }
        sequence::select(self.body(), region, &self.limits, &mut output)?;
        Ok(output.flush()?)
    }

    /// Writes a shorter image archive without recoding, and returns its last truncation point.
    pub fn truncate(&self, cut: Cut, mut output: impl Write) -> Result<TruncationPoint> {
        let point = self.scan()?.truncate(cut, &mut output)?;
        output.flush()?;
        Ok(point)
    }

    fn body(&self) -> BufReader<Window<'a>> {
        self.window.reader(HEADER_LENGTH)
    }

    pub(super) fn own_pages(&self, pages: &[crate::formats::image::Page]) -> std::ops::Range<usize> {
        0..pages.len()
    }

    pub(super) fn scan(&self) -> Result<Scan<BufReader<Window<'a>>>> {
        Scan::open(self.window.reader(0), &self.limits)
    }
}
