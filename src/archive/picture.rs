//! Pictures in and out of files: read from an image or an archive alike, and written for other programs.

use std::io::{Cursor, Write};
use std::path::Path;

use super::open::Archive;
use super::scan::{Image, Picture, Region, TruncationPoint, View};
use crate::container::MAGIC;
use crate::files::read_input;
use crate::formats::image::{self, ImageFormat, Page, Tags, TiffPage};
use crate::raster::Rect;
use crate::{Error, Result};

/// A page that was read from a file, and what the file says of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImageFile {
    /// The samples, as they are stored: never rescaled, inverted or looked up in a palette.
    pub image: Image,
    /// How many pages the file has.
    pub pages: usize,
    /// The width and height of a pixel in micrometres, if TIFF tags give them.
    pub pixel_microns: Option<[f64; 2]>,
    /// For an archive, where it was cut and how near the original that is.
    pub point: Option<TruncationPoint>,
}

/// Reads a page of a TIFF, PNG, PGM or Affymetrix DAT file, gzipped or not, or of an archive of one.
pub fn read_image(path: impl AsRef<Path>, view: &View) -> Result<ImageFile> {
    let pages = read(path.as_ref(), view, Some(view.page));
    pages.map(|mut pages| pages.swap_remove(0)).map_err(|error| error.in_file(path))
}

/// As [`read_image`], but reads every page, whichever `view` names.
pub fn read_pages(path: impl AsRef<Path>, view: &View) -> Result<Vec<ImageFile>> {
    read(path.as_ref(), view, None).map_err(|error| error.in_file(path))
}

/// Reads one page, or all.
fn read(path: &Path, view: &View, only: Option<usize>) -> Result<Vec<ImageFile>> {
    if path.is_file() {
        match Archive::open(path, &view.limits) {
            Err(error) if matches!(error.cause(), Error::NotAnArchive) => {}
            archive => return archive?.image_files(view, only),
        }
    }
    let file = read_input(path, &view.limits)?;
    if file.starts_with(&MAGIC) {
        return Archive::new(Cursor::new(file), &view.limits)?.image_files(view, only);
    }
    if view.cut.is_some() {
        return Err(Error::Parameter("only an archive can be read at a rate or an error".into()));
    }
    let mut reader = image::PageReader::new(&file, &view.limits);
    let tags = reader.tags();
    let read_page = |number: usize| {
        let (page, planes) = reader.read(number)?;
        let image = crop(Image { page, planes }, view.region)?;
        Ok(ImageFile { image, pages: tags.len(), pixel_microns: tags[number].pixel_microns(), point: None })
    };
    only.map_or(0..=tags.len() - 1, |page| page..=page).map(read_page).collect()
}

fn crop(image: Image, region: Option<Region>) -> Result<Image> {
    let Some(Region { x, y, width, height }) = region else { return Ok(image) };
    let fits =
        |start: usize, length: usize, whole: usize| length > 0 && start.saturating_add(length) <= whole;
    if !fits(x, width, image.width()) || !fits(y, height, image.height()) {
        let page = format!("{} x {}", image.width(), image.height());
        return Err(Error::Parameter(format!("the region is empty or leaves the page, which is {page}")));
    }
    let planes = image.planes.iter().map(|plane| plane.crop(Rect { x, y, width, height })).collect();
    Ok(Image { page: Page { width, height, ..image.page }, planes })
}

/// Writes an image as a TIFF, PNG or PGM file.
///
/// ```
/// let image = spotpack::Image::new(2, 1, vec![1, 256])?;
/// let mut file = Vec::new();
/// spotpack::write_image(&image, spotpack::ImageFormat::Pgm, &mut file)?;
/// assert_eq!(file, b"P5\n2 1\n65535\n\0\x01\x01\0");
/// # Ok::<(), spotpack::Error>(())
/// ```
pub fn write_image(image: &Image, format: ImageFormat, mut output: impl Write) -> Result<()> {
    image::write(&image.page, &image.planes, format, &mut output)?;
    Ok(output.flush()?)
}

impl Archive<'_> {
    /// The pages of an image. They start at 0, except that a bundle's member may follow its partner's
    /// in [`Self::info`] and in what [`Self::truncate`] writes. A [`View`] always counts from 0.
    pub fn pages(&self) -> Result<std::ops::Range<usize>> {
        Ok(self.own_pages(self.scan()?.pages()))
    }

    /// Decodes a page or a region of an image, at a rate or an error, within the limits of this archive.
    pub fn picture(&self, view: &View) -> Result<Picture> {
        let scan = self.scan()?;
        scan.picture(&self.among_all_pages(view, scan.pages())?)
    }

    /// Writes [`Self::picture`] as an image file. A TIFF keeps the original's descriptive tags, and
    /// says in its `ImageHistory` tag if it is lossy.
    pub fn write_picture(
        &self,
        view: &View,
        format: ImageFormat,
        mut output: impl Write,
    ) -> Result<TruncationPoint> {
        if format == ImageFormat::Tiff {
            return self.write_tiff(&[*view], &mut output);
        }
        let picture = self.picture(view)?;
        write_image(&picture.image, format, output)?;
        Ok(picture.point)
    }

    /// As [`Self::write_picture`], but writes every page, whichever `view` names, into one TIFF.
    pub fn write_pages(&self, view: &View, mut output: impl Write) -> Result<TruncationPoint> {
        let pages = 0..self.pages()?.len().max(1);
        self.write_tiff(&pages.map(|page| View { page, ..*view }).collect::<Vec<_>>(), &mut output)
    }

    fn write_tiff(&self, views: &[View], output: &mut dyn Write) -> Result<TruncationPoint> {
        let scan = self.scan()?;
        let mut all_tags = image::tags_in_envelope(&scan.envelope()?, scan.pages(), &self.limits)?;
        let mut pictures = Vec::new();
        for view in views {
            let view = self.among_all_pages(view, scan.pages())?;
            let picture = scan.picture(&view)?;
            let mut tags = std::mem::take(&mut all_tags[view.page]);
            if view.region.is_some() || self.own_pages(scan.pages()).len() > 1 {
                tags.disown_shape();
            }
            record_history(&mut tags, &view, &picture.point);
            pictures.push((picture, tags));
        }
        let pages = pictures.iter().map(|(Picture { image, .. }, tags)| TiffPage {
            page: &image.page,
            planes: &image.planes,
            tags,
        });
        image::write_tiff(&pages.collect::<Vec<_>>(), output)?;
        output.flush()?;
        Ok(pictures[0].0.point)
    }

    fn image_files(&self, view: &View, only: Option<usize>) -> Result<Vec<ImageFile>> {
        let scan = self.scan()?;
        let tags = image::tags_in_envelope(&scan.envelope()?, scan.pages(), &self.limits)?;
        let read_page = |page: usize| {
            let Picture { image, point } = scan.picture(&View { page, ..*view })?;
            Ok(ImageFile {
                image,
                pages: tags.len(),
                pixel_microns: tags[page].pixel_microns(),
                point: Some(point),
            })
        };
        only.map_or(0..=tags.len() - 1, |page| page..=page).map(read_page).collect()
    }

    /// A view of this file's pages as one of the archive's, which has a partner's pages too in a bundle.
    fn among_all_pages(&self, view: &View, pages: &[Page]) -> Result<View> {
        let own = self.own_pages(pages);
        let page = own.clone().nth(view.page).ok_or_else(|| image::no_page(view.page, own.len()))?;
        Ok(View { page, ..*view })
    }
}

fn record_history(tags: &mut Tags, view: &View, point: &TruncationPoint) {
    if point.max_error > 0 {
        let (rate, error) = (point.bpp, point.max_error);
        tags.add_history(&format!(
            "spotpack: lossy, decoded at {rate:.3} bpp; every sample is within {error} of the original"
        ));
    }
    if let Some(Region { x, y, width, height }) = view.region {
        tags.add_history(&format!("spotpack: the region {x},{y},{width},{height} of the original"));
    }
}
