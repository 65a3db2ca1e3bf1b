//! The public functions for whole files: in memory, as streams and on disk.

use std::io::{Cursor, Read, Write};
use std::path::Path;

pub use super::bundle::{MemberInfo, MemberKind};
pub use super::image_crate::{Encoder, register_image_hooks};
pub use super::info::{Info, Kind, PageInfo, PlaneInfo};
pub use super::open::Archive;
pub use super::pack::{Report, method_names};
pub use super::picture::{ImageFile, read_image, read_pages, write_image};
use super::{bundle, pack, sequence};
use crate::container::{Variant, read_header, write_header};
pub use crate::files::{Input, Output};
pub use crate::formats::image::ImageFormat;
use crate::options::Progress;
use crate::{Limits, Options, Result};

/// Compresses the bytes of any file.
///
/// ```
/// let file = b">one\nACGTACGTTTGACCA\n";
/// let archive = spotpack::compress(file, &spotpack::Options::default())?;
/// assert_eq!(spotpack::decompress(&archive)?, file);
/// # Ok::<(), spotpack::Error>(())
/// ```
pub fn compress(file: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut archive = Vec::new();
    compress_stream(Input::from_bytes(file), &mut archive, options)?;
    Ok(archive)
}

/// Gives back the file that an archive was made from, within the default [`Limits`].
pub fn decompress(archive: &[u8]) -> Result<Vec<u8>> {
    Archive::new(Cursor::new(archive), &Limits::default())?.restore_to_vec()
}

/// Compresses an input into a writer. An image is held in memory whole; anything else is streamed.
pub fn compress_stream(input: Input, mut output: impl Write, options: &Options) -> Result<Report> {
    let report = pack::pack(input, options, &mut output)?;
    output.flush()?;
    Ok(report)
}

/// Restores the file from an archive that cannot seek. On an error, discard what was written.
pub fn decompress_stream(mut archive: impl Read, mut output: impl Write, limits: &Limits) -> Result<()> {
    match read_header(&mut archive)? {
        Variant::Sequence => drop(sequence::restore(archive, limits, &Progress::default(), &mut output)?),
        variant => {
            let mut header = Vec::new();
            write_header(&mut header, variant)?;
            Archive::from_stream(header.chain(archive), limits)?.restore(&mut output)?;
        }
    }
    Ok(output.flush()?)
}

/// Compresses files and folders into one bundle.
///
/// The content of a lone folder becomes the bundle's; otherwise each input goes in under its own name.
pub fn compress_bundle(
    inputs: &[impl AsRef<Path>],
    mut output: impl Write,
    options: &Options,
) -> Result<Report> {
    let report = bundle::write(&inputs.iter().map(AsRef::as_ref).collect::<Vec<_>>(), options, &mut output)?;
    output.flush()?;
    Ok(report)
}

/// Compresses a file, as [`Input::open`] reads it, or a folder. The archive appears only once it is whole.
pub fn compress_file(
    input: impl AsRef<Path>,
    archive: impl AsRef<Path>,
    overwrite: bool,
    options: &Options,
) -> Result<Report> {
    let path = input.as_ref();
    let file = (!path.is_dir()).then(|| Input::open(path)).transpose()?;
    let mut output = Output::create(archive, overwrite, &[path])?;
    let report = match file {
        Some(file) => compress_stream(file, &mut output, options),
        None => compress_bundle(&[path], &mut output, options),
    };
    let report = report.map_err(|error| error.in_file(path))?;
    output.commit_archive(options)?;
    Ok(report)
}

/// Restores a file, or unpacks a bundle into a folder. A file appears only once it has matched its hash.
pub fn decompress_file(
    archive: impl AsRef<Path>,
    output: impl AsRef<Path>,
    overwrite: bool,
    limits: &Limits,
) -> Result<()> {
    let (path, archive) = (archive.as_ref(), Archive::open(&archive, limits)?);
    if archive.kind() == Kind::Bundle {
        return archive.extract(output, overwrite).map_err(|error| error.in_file(path));
    }
    let mut output = Output::create(output, overwrite, &[path])?;
    archive.restore(&mut output).map_err(|error| error.in_file(path))?;
    output.commit()
}
