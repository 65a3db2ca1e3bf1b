//! Images in and out of Python, as buffers of samples channel after channel.

use std::path::PathBuf;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use spotpack::analysis::image::{self as analysis, Placement, Spot};
use spotpack::{Image, Picture};

use crate::errors::exception;
use crate::settings::{Options, View};
use crate::threads::run;

/// Channels, rows and columns.
type Shape = (usize, usize, usize);

/// A buffer of three dimensions, its bits a sample, and whether it holds signed values plus half their range.
#[derive(FromPyObject)]
pub struct Samples(PyBuffer<u16>, u8, bool);

impl Samples {
    fn image(&self, python: Python) -> PyResult<Image> {
        let Self(buffer, bits, signed) = self;
        let &[channels @ (1..), height, width] = buffer.shape() else {
            return Err(PyValueError::new_err("samples have three dimensions and at least one channel"));
        };
        let mut first = buffer.to_vec(python)?;
        let mut planes: Vec<_> = (1..channels).rev().map(|at| first.split_off(at * height * width)).collect();
        first.shrink_to_fit();
        planes.push(first);
        planes.reverse();
        Image::from_channels(width, height, planes, *bits, *signed).map_err(exception)
    }
}

/// The samples, their shape, bits and signedness as in [`Samples`], and their largest error.
type Decoded<'py> = (Bound<'py, PyByteArray>, Shape, u8, bool, u16);

fn decoded<'py>(python: Python<'py>, image: &Image, max_error: u16) -> PyResult<Decoded<'py>> {
    let (channels, length) = (image.channels().len(), size_of_val(image.samples()));
    let bytes = PyByteArray::new_with(python, channels * length, |bytes| {
        for (bytes, samples) in bytes.chunks_mut(length).zip(image.channels()) {
            bytes.copy_from_slice(bytemuck::cast_slice(samples));
        }
        Ok(())
    })?;
    Ok((bytes, (channels, image.height(), image.width()), image.bits(), image.is_signed(), max_error))
}

#[pyfunction]
pub fn encode(
    python: Python,
    samples: Samples,
    options: Options,
    threads: Option<usize>,
) -> PyResult<Vec<u8>> {
    let image = samples.image(python)?;
    run(python, threads, || spotpack::encode(&image, &options.into()))
}

#[pyfunction]
pub fn decode<'py>(
    python: Python<'py>,
    archive: &[u8],
    view: View,
    threads: Option<usize>,
) -> PyResult<Decoded<'py>> {
    let view = spotpack::View::from(view);
    let open = || spotpack::Archive::new(std::io::Cursor::new(archive), &view.limits)?.picture(&view);
    let Picture { image, point, .. } = run(python, threads, open)?;
    decoded(python, &image, point.max_error)
}

#[pyfunction]
pub fn truncate(python: Python, archive: &[u8], view: View) -> PyResult<Vec<u8>> {
    let view = spotpack::View::from(view);
    let cut = view.cut.ok_or_else(|| PyValueError::new_err("give one of bpp, max_error and max_bytes"))?;
    run(python, None, || {
        let mut shorter = Vec::new();
        spotpack::Archive::new(std::io::Cursor::new(archive), &view.limits)?.truncate(cut, &mut shorter)?;
        Ok(shorter)
    })
}

#[pyfunction]
pub fn imread(
    python: Python<'_>,
    path: PathBuf,
    view: View,
    threads: Option<usize>,
) -> PyResult<Decoded<'_>> {
    let file = run(python, threads, || spotpack::read_image(path, &view.into()))?;
    decoded(python, &file.image, file.point.map_or(0, |point| point.max_error))
}

/// An image in memory or in a file.
#[derive(FromPyObject)]
pub enum Source {
    File(PathBuf),
    Memory(Samples),
}

/// A spot file, or the x, y and radius of each spot.
#[derive(FromPyObject)]
pub enum Spots {
    File(PathBuf),
    Listed(Vec<[f64; 3]>),
}

impl Source {
    /// The image, and the size of its pixels if a file gives it.
    fn load(self, python: Python, page: usize) -> PyResult<(Image, Option<[f64; 2]>)> {
        let mut view = spotpack::View::default();
        view.page = page;
        match self {
            Self::Memory(samples) => Ok((samples.image(python)?, None)),
            Self::File(path) => {
                let file = run(python, None, || spotpack::read_image(path, &view))?;
                Ok((file.image, file.pixel_microns))
            }
        }
    }
}

/// RMSE, largest error, PSNR, MDM, and how many spots MDM rests on.
#[pyfunction]
pub fn compare(
    python: Python,
    sources: (Source, Source),
    page: usize,
    spots: Option<Spots>,
    pixel_size: Option<f64>,
) -> PyResult<(f64, u32, f64, Option<f64>, usize)> {
    let mut placement = Placement::default();
    let (original, pixel_microns) = sources.0.load(python, page)?;
    let (picture, _) = sources.1.load(python, page)?;
    (placement.image_pixel_microns, placement.pixel_microns) =
        (pixel_microns, pixel_size.map(|size| [size; 2]));
    let measures = run(python, None, || {
        let spots = match spots {
            None => analysis::find_spots(&original),
            Some(Spots::File(path)) => analysis::read_spots(path, &placement, &spotpack::Limits::default())?,
            Some(Spots::Listed(spots)) => {
                spots.into_iter().map(|[x, y, radius]| Spot { x, y, radius }).collect()
            }
        };
        analysis::compare(&original, &picture, &spots)
    })?;
    Ok((measures.rmse, measures.mae, measures.psnr, measures.mdm, measures.spots))
}
