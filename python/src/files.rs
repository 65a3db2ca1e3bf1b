//! Whole files. What the library reports of them goes to Python as JSON.

use std::fs::File;
use std::io::{BufReader, ErrorKind};
use std::path::PathBuf;

use flate2::bufread::MultiGzDecoder;
use pyo3::prelude::*;
use spotpack::{Archive, Error, Input, Kind, Output};

use crate::settings::{Limits, Options};
use crate::threads::run;

fn json(value: &impl serde::Serialize) -> spotpack::Result<String> {
    Ok(serde_json::to_string(value).map_err(std::io::Error::from)?)
}

/// Without an archive's name, it is the content's with `.spk` added. `as_is` keeps a gzip file unopened.
#[pyfunction]
pub fn compress_file(
    python: Python,
    paths: (PathBuf, Option<PathBuf>),
    as_is: bool,
    overwrite: bool,
    options: Options,
    threads: Option<usize>,
) -> PyResult<(PathBuf, String)> {
    let (source, archive) = paths;
    let options = options.into();
    let compress = || {
        if source.is_dir() {
            let archive = archive.unwrap_or(source.canonicalize()?.with_added_extension("spk"));
            let report = spotpack::compress_file(&source, &archive, overwrite, &options)?;
            return Ok((archive, json(&report)?));
        }
        let input = if as_is { Input::from_reader(File::open(&source)?) } else { Input::open(&source)? };
        let archive = archive.unwrap_or_else(|| input.name().unwrap_or(&source).with_added_extension("spk"));
        let mut output = Output::create(&archive, overwrite, &[&source])?;
        let report = spotpack::compress_stream(input, &mut output, &options)?;
        output.commit_archive(&options)?;
        Ok((archive, json(&report)?))
    };
    run(python, threads, || compress().map_err(|error: Error| error.in_file(&source)))
}

#[pyfunction]
pub fn decompress_file(
    python: Python,
    paths: (PathBuf, PathBuf),
    part: (Option<PathBuf>, Option<String>),
    overwrite: bool,
    limits: Limits,
    threads: Option<usize>,
) -> PyResult<()> {
    let ((path, target), (member, region)) = (paths, part);
    let decompress = || {
        let mut archive = Archive::open(&path, &limits.into())?;
        if let Some(member) = member {
            archive = archive.member(member)?;
        }
        if archive.kind() == Kind::Bundle && region.is_none() {
            return archive.extract(target, overwrite);
        }
        let mut output = Output::create(target, overwrite, &[&path])?;
        match region {
            Some(region) => archive.select(&region, &mut output)?,
            None => archive.restore(&mut output)?,
        }
        output.commit()
    };
    run(python, threads, || decompress().map_err(|error| error.in_file(&path)))
}

#[pyfunction]
pub fn info(python: Python, path: PathBuf, limits: Limits) -> PyResult<String> {
    let info = || json(&Archive::open(&path, &limits.into())?.info()?);
    run(python, Some(1), || info().map_err(|error| error.in_file(&path)))
}

#[pyfunction]
pub fn verify(python: Python, path: PathBuf, limits: Limits, threads: Option<usize>) -> PyResult<()> {
    run(python, threads, || {
        Archive::open(&path, &limits.into())?.verify().map_err(|error| error.in_file(&path))
    })
}

/// The BLAKE3 hash of a file, or with `gunzip` of its content, which is `None` unless it is sound gzip.
#[pyfunction]
pub fn hash_file(python: Python, path: PathBuf, gunzip: bool) -> PyResult<Option<String>> {
    let hash = || {
        let (file, mut hasher) = (BufReader::new(File::open(&path)?), blake3::Hasher::new());
        let read =
            if gunzip { hasher.update_reader(MultiGzDecoder::new(file)) } else { hasher.update_reader(file) };
        let unsound = [ErrorKind::InvalidInput, ErrorKind::InvalidData, ErrorKind::UnexpectedEof];
        match read {
            Err(error) if gunzip && unsound.contains(&error.kind()) => Ok(None),
            read => Ok(Some(read?.finalize().to_string())),
        }
    };
    run(python, Some(1), || hash().map_err(|error: Error| error.in_file(&path)))
}
