//! `decompress`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use spotpack::text::printable;
use spotpack::{Archive, Cut, Error, ImageFormat, Kind, Region, Result, View};

use super::cut::{CutFlags, describe};
use super::{Taken, for_each, has_extension, names_folder, place, wrong_usage};
use crate::limits::LimitFlags;
use crate::output::{Destination, is_standard, say, shown};
use crate::progress::Bar;

#[derive(clap::Args, Debug)]
pub struct Decompress {
    /// Archives; - is standard input
    #[arg(required = true, value_name = "ARCHIVE")]
    archives: Vec<PathBuf>,
    /// The file or folder to write; - is standard output. A preview is a .tif, .png or .pgm [default: ARCHIVE without .spk]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    cut: CutFlags,
    /// Decode only this page of an image, counted from 0
    #[arg(long, value_name = "P")]
    page: Option<usize>,
    /// Decode only X,Y,W,H of an image, or NAME:START-END of a sequence
    #[arg(long)]
    region: Option<String>,
    /// Take only this file or folder of a bundle
    #[arg(long, value_name = "PATH")]
    member: Option<PathBuf>,
    /// Write what is sound of a damaged archive, say what is missing, and exit with 1 if anything is
    #[arg(long, conflicts_with_all = ["cut", "page", "region"])]
    salvage: bool,
    /// Replace an output that exists
    #[arg(short, long)]
    force: bool,
    /// Print no summary and no progress bar; notes and errors are still shown
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    limits: LimitFlags,
    #[arg(skip)]
    taken: Taken,
}

impl Decompress {
    pub fn run(self) -> Result<ExitCode> {
        if self.archives.len() > 1
            && self.output.as_deref().is_some_and(|output| !names_folder(output) && !is_standard(output))
        {
            return wrong_usage(
                "for several archives, -o is a folder that exists, or a name that ends in a slash",
            );
        }
        Ok(for_each(&self.archives, |path| self.one_archive(path)))
    }

    fn one_archive(&self, path: &Path) -> Result<()> {
        let limits = self.limits.limits();
        let is_plain =
            self.cut.cut().is_none() && self.page.is_none() && self.region.is_none() && self.member.is_none();
        if is_plain && !self.salvage && is_standard(path) && self.output.as_deref().is_none_or(is_standard) {
            // From pipe to pipe, a sequence flows through without a copy on disk.
            return self.write(path, path, |output| {
                spotpack::decompress_stream(std::io::stdin().lock(), output, &limits)
            });
        }
        let bar = Bar::new(path);
        let mut archive = self.cut.open(path, self.member.as_deref(), &limits)?;
        let is_picture =
            self.cut.cut().is_some() || self.page.is_some() || (!self.salvage && archive.max_error()? > 0);
        if !self.quiet {
            archive = archive.with_progress(bar.progress());
        }
        let (target, result) = match (archive.kind(), &self.region) {
            (Kind::Image, Some(_)) => self.picture(&archive, path)?,
            _ if is_picture => self.picture(&archive, path)?,
            (_, Some(region)) => {
                let target = place("-".into(), self.output.as_deref())?;
                return self.write(path, &target, |output| archive.select(region, output));
            }
            (Kind::Bundle, None) => (self.unpack(&archive, path)?, "unpacked".into()),
            _ if self.salvage => (self.salvage(&archive, path)?, "nothing was lost".into()),
            _ => {
                let target = self.target(path, |name| name.into())?;
                self.write(path, &target, |output| archive.restore(output))?;
                (target, "restored".into())
            }
        };
        let seconds = bar.finish();
        if !self.quiet {
            say(format_args!("{} -> {}: {result}, {seconds:.2} s", shown(path), shown(&target)));
        }
        Ok(())
    }

    /// Where a result goes. Without `-o`, its name is what `rename` makes of the original's.
    fn target(&self, path: &Path, rename: impl Fn(&Path) -> PathBuf) -> Result<PathBuf> {
        let default = match (&self.output, self.member.as_deref().and_then(Path::file_name)) {
            (Some(file), _) if !names_folder(file) => return Ok(file.clone()),
            (_, Some(member)) => rename(member.as_ref()),
            _ if is_standard(path) => "-".into(),
            _ if has_extension(path) => rename(&path.with_extension("")),
            _ => return wrong_usage("its name does not end in .spk; name the output with -o"),
        };
        place(default, self.output.as_deref())
    }

    fn write<T>(
        &self,
        path: &Path,
        target: &Path,
        fill: impl FnOnce(&mut Destination) -> Result<T>,
    ) -> Result<T> {
        self.taken.take(target)?;
        let mut output = Destination::create(target, self.force, &[path])?;
        let result = fill(&mut output)?;
        output.commit().map(|()| result)
    }

    fn unpack(&self, archive: &Archive, path: &Path) -> Result<PathBuf> {
        let folder = match &self.output {
            Some(folder) if self.archives.len() == 1 => folder.clone(),
            _ => self.target(path, |name| name.into())?,
        };
        if is_standard(&folder) {
            return wrong_usage("a bundle unpacks into a folder: name one with -o, or a file with --member");
        }
        if self.salvage {
            archive.salvage_into(&folder, self.force)?
        } else {
            archive.extract(&folder, self.force)?
        }
        Ok(folder)
    }

    fn salvage(&self, archive: &Archive, path: &Path) -> Result<PathBuf> {
        let target = self.target(path, |name| marked(name, "salvaged"))?;
        let losses = self.write(path, &target, |output| archive.salvage(output))?;
        if losses.is_empty() {
            return Ok(target);
        }
        let lines: Vec<_> = losses.iter().map(|loss| format!("\n  {}", printable(loss))).collect();
        Err(Error::Damaged(format!("{} holds the rest, but{}", shown(&target), lines.concat())))
    }

    /// Writes a preview, a page or a region, and says how near the original it is.
    fn picture(&self, archive: &Archive, path: &Path) -> Result<(PathBuf, String)> {
        let (pages, is_truncated) = (archive.pages()?.len(), archive.max_error()? > 0);
        let mut view = View::default();
        view.cut = self.cut.cut();
        view.page = self.page.unwrap_or(0);
        view.region = self.region.as_deref().map(region).transpose()?;
        let target = self.target(path, |name| self.picture_name(name, is_truncated))?;
        let format = match ImageFormat::from_path(&target) {
            Some(format) => format,
            None if target.extension().is_none() => ImageFormat::Tiff,
            None => return wrong_usage("a preview, a page or a region is written as .tif, .png or .pgm"),
        };
        let all_pages = self.page.is_none() && self.region.is_none() && format == ImageFormat::Tiff;
        let point = self.write(path, &target, |output| {
            if all_pages {
                archive.write_pages(&view, output)
            } else {
                archive.write_picture(&view, format, output)
            }
        })?;
        if pages > 1 && self.page.is_none() && !all_pages {
            say(format_args!("{}: note: this is page 0 of {pages}; --page chooses another", shown(path)));
        }
        Ok((target, describe(&point)))
    }

    /// A name that says what the picture is, and so is never the original's.
    fn picture_name(&self, original: &Path, is_truncated: bool) -> PathBuf {
        let cut = self.cut.cut().map(|cut| match cut {
            Cut::Bpp(rate) => format!("{rate}bpp"),
            Cut::MaxError(error) => format!("error{error}"),
            Cut::Bytes(bytes) => format!("{bytes}bytes"),
            _ => "cut".into(),
        });
        let cut = cut.or(is_truncated.then(|| "lossy".into()));
        let region = self.region.as_deref().and_then(|text| region(text).ok());
        let region = region.map(|Region { x, y, width, height }| format!("{width}x{height}+{x}+{y}"));
        let marks: Vec<_> =
            [self.page.map(|page| format!("page{page}")), region, cut].into_iter().flatten().collect();
        let is_gzip = original.extension().is_some_and(|extension| extension == "gz");
        let original = if is_gzip { original.with_extension("") } else { original.into() };
        let named = if ImageFormat::from_path(&original).is_some() {
            original
        } else {
            original.with_added_extension("tif")
        };
        marked(&named, &marks.join("."))
    }
}

/// A name with a mark before its extension.
fn marked(name: &Path, mark: &str) -> PathBuf {
    name.with_extension(mark).with_added_extension(name.extension().unwrap_or_default())
}

fn region(text: &str) -> Result<Region> {
    match text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[x, y, width, height]) => Ok(Region { x, y, width, height }),
        _ => wrong_usage(format!("an image's region is X,Y,W,H in pixels, not '{}'", printable(text))),
    }
}
