//! `compress`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use spotpack::options::{Raw, RawShape};
use spotpack::text::printable;
use spotpack::{Input, Level, Options, Report, Result};

use super::{EXTENSION, Taken, for_each, has_extension, names_folder, place, rate, wrong_usage};
use crate::limits::LimitFlags;
use crate::output::{Destination, grouped, is_standard, say, shown};
use crate::progress::Bar;
use crate::raw::TypeName;
use crate::tuning::Tuning;

#[derive(clap::Args, Debug)]
pub struct Compress {
    /// Files or folders; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The archive, or a folder for one archive an input; - is standard output [default: INPUT.spk]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[arg(long, value_name = "M", value_parser = method, help = format!("The method ({})", method_list()))]
    method: Option<String>,
    /// How much time to spend for a smaller archive
    #[arg(long, value_enum, default_value = "default")]
    level: LevelName,
    /// Give an image truncation points at low rates too
    #[arg(long)]
    progressive: bool,
    /// Read the input as bare samples of this type
    #[arg(long, value_enum, value_name = "TYPE", requires = "shape")]
    raw: Option<TypeName>,
    /// With --raw: an image with rows of W pixels
    #[arg(long, value_name = "W", group = "shape", requires = "raw", value_parser = clap::value_parser!(u32).range(1..))]
    width: Option<u32>,
    /// With --raw: a recording with N interleaved leads
    #[arg(long, value_name = "N", group = "shape", requires = "raw", value_parser = clap::value_parser!(u32).range(1..))]
    channels: Option<u32>,
    /// Do not decode the archive, compare it with the input and sync it to disk before keeping it
    #[arg(long)]
    no_verify: bool,
    /// Replace an output that exists
    #[arg(short, long)]
    force: bool,
    /// Pass over an input whose archive exists
    #[arg(long, conflicts_with = "force")]
    skip_existing: bool,
    /// Print no summary and no progress bar; notes and errors are still shown
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    limits: LimitFlags,
    #[arg(skip)]
    taken: Taken,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum LevelName {
    Fast,
    Default,
    Best,
}

fn method_list() -> String {
    let kinds =
        spotpack::method_names().into_iter().map(|(kind, names)| format!("{kind}: {}", names.join(", ")));
    kinds.collect::<Vec<_>>().join("; ")
}

fn method(name: &str) -> Result<String, String> {
    let known = spotpack::method_names().iter().any(|(_, names)| names.contains(&name));
    if known { Ok(name.into()) } else { Err(format!("the methods are, for {}", method_list())) }
}

impl Compress {
    pub fn run(self) -> Result<ExitCode> {
        let options = self.options();
        let inputs: Vec<_> = self.inputs.iter().map(PathBuf::as_path).collect();
        if inputs.len() > 1 && inputs.iter().any(|input| is_standard(input)) {
            return wrong_usage("standard input can only be compressed alone");
        }
        match self.output.as_deref().filter(|output| inputs.len() > 1 && !names_folder(output)) {
            None => Ok(for_each(&self.inputs, |path| self.one_input(path, &options))),
            Some(bundle) if is_standard(bundle) || has_extension(bundle) => {
                self.bundle(&inputs, bundle, &options).map(|()| ExitCode::SUCCESS)
            }
            Some(_) => wrong_usage(
                "for several inputs, -o is NAME.spk for one bundle, or FOLDER/ for an archive each",
            ),
        }
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.method = self.method.clone();
        options.level = match self.level {
            LevelName::Fast => Level::Fast,
            LevelName::Default => Level::Default,
            LevelName::Best => Level::Best,
        };
        options.progressive = self.progressive;
        let shape = self.width.map(RawShape::Width).or(self.channels.map(RawShape::Channels));
        options.raw = self.raw.zip(shape).map(|(sample, shape)| Raw::new(sample.into(), shape));
        options.verify = !self.no_verify;
        options.limits = self.limits.limits();
        self.tuning.apply(&mut options);
        options
    }

    fn one_input(&self, path: &Path, options: &Options) -> Result<()> {
        if !is_standard(path) && path.is_dir() {
            // This drops a last slash, and finds a name for `.` and `..`.
            let named =
                if path.file_name().is_some() { path.components().collect() } else { path.canonicalize()? };
            return self.bundle(
                &[path],
                &place(named.with_added_extension(EXTENSION), self.output.as_deref())?,
                options,
            );
        }
        let bar = Bar::new(path);
        let input = if is_standard(path) { Input::from_reader(std::io::stdin()) } else { Input::open(path)? };
        let default = input.name().map_or("-".into(), |name| name.with_added_extension(EXTENSION));
        let target = place(default, self.output.as_deref())?;
        self.write(&[path], &target, bar, options, |output, options| {
            spotpack::compress_stream(input, output, options)
        })
    }

    fn bundle(&self, inputs: &[&Path], target: &Path, options: &Options) -> Result<()> {
        self.write(inputs, target, Bar::new(target), options, |output, options| {
            spotpack::compress_bundle(inputs, output, options)
        })
    }

    /// Makes one archive, and tells of it.
    fn write(
        &self,
        inputs: &[&Path],
        target: &Path,
        bar: Bar,
        options: &Options,
        compress: impl FnOnce(&mut Destination, &Options) -> Result<Report>,
    ) -> Result<()> {
        let source = if let [only] = inputs { shown(only) } else { format!("{} inputs", inputs.len()) };
        self.taken.take(target)?;
        if self.skip_existing && target.is_file() {
            if !self.quiet {
                say(format_args!("{source}: skipped, as {} exists", shown(target)));
            }
            return Ok(());
        }
        if is_standard(target) && std::io::stdout().is_terminal() && !self.force {
            return wrong_usage("an archive is not written to a terminal; name a file with -o");
        }
        let mut output = Destination::create(target, self.force, inputs)?;
        let mut options = options.clone();
        if !self.quiet {
            options.progress = bar.progress();
        }
        let report = compress(&mut output, &options)?;
        match output {
            Destination::File(file) => file.commit_archive(&options)?,
            standard => standard.commit()?,
        }
        let seconds = bar.finish();
        report.notes.iter().for_each(|note| say(format_args!("{source}: note: {}", printable(note))));
        if !self.quiet {
            say(format_args!("{source} -> {}: {}, {seconds:.2} s", shown(target), summary(&report)));
        }
        Ok(())
    }
}

fn summary(report: &Report) -> String {
    let (before, after) = (report.original_bytes, report.archive_bytes);
    let sizes =
        format!("{} -> {} bytes, ratio {:.3}", grouped(before), grouped(after), before as f64 / after as f64);
    let rate =
        (report.symbols > 0 && report.unit != "byte").then(|| rate(after, report.symbols, report.unit));
    let method = Some(report.method.clone()).filter(|method| !method.is_empty());
    [Some(sizes), rate, method].into_iter().flatten().collect::<Vec<_>>().join(", ")
}
