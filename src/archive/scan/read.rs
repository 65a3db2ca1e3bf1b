//! An open image archive: restored whole, seen in part, or cut down.

use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use rayon::prelude::*;

use super::head::Head;
use super::samples::write_bare;
use super::tiles::{PieceReader, Tiles};
use super::{Cut, ENVELOPE, HEAD, Image, PIECE, Picture, TruncationPoint, View, points};
use crate::container::{
    ChunkReader, Digesting, HEADER_LENGTH, Variant, read_header, write_chunk, write_header,
};
use crate::entropy::general;
use crate::formats::image::{Page, join};
use crate::options::Progress;
use crate::raster::Plane;
use crate::{Error, Limits, Result};

/// An image archive, or a prefix of one, of which only the head and the envelope have been read.
pub(crate) struct Scan<R> {
    pub(super) head: Head,
    pub(super) pieces: PieceReader<R>,
    pub(super) packed_envelope: Vec<u8>,
    /// How many bytes the input has.
    pub(super) present: u64,
    points: Vec<TruncationPoint>,
    limits: Limits,
}

impl<R: Read + Seek + Send> Scan<R> {
    /// Opens the archive that fills `input` from its offset 0, wherever `input` stands.
    pub fn open(mut input: R, limits: &Limits) -> Result<Self> {
        let present = input.seek(SeekFrom::End(0))?;
        input.rewind()?;
        if read_header(&mut input)? != Variant::Image {
            return Err(Error::Parameter("this archive does not hold an image".into()));
        }
        let mut chunks = ChunkReader::new(&mut input, HEADER_LENGTH);
        let head = Head::parse(&chunks.expect(HEAD)?, limits)?;
        let packed_envelope = chunks.expect(ENVELOPE)?;
        let first_piece = chunks.end();
        let points = points::list(&head, first_piece);
        let pieces = PieceReader::new(input, &head, first_piece);
        Ok(Self { head, pieces, packed_envelope, present, points, limits: *limits })
    }

    pub fn pages(&self) -> &[Page] {
        &self.head.pages
    }

    /// Never empty. The last is the whole archive.
    pub fn points(&self) -> &[TruncationPoint] {
        &self.points
    }

    /// Whether the archive was written to hold the original, and not made by [`Self::truncate`].
    pub fn is_lossless(&self) -> bool {
        self.last_point().max_error == 0
    }

    /// Empty for an archive of bare samples.
    pub fn envelope(&self) -> Result<Vec<u8>> {
        general::unpack(&self.packed_envelope, self.limits.memory)
    }

    /// Writes the original file, and checks it against its hash. Progress counts tiles.
    pub fn restore(&self, progress: &Progress, output: &mut dyn Write) -> Result<()> {
        if !self.is_lossless() {
            return Err(Error::Parameter(format!(
                "this archive was truncated, so it holds a picture within {} of the original and not the file",
                self.last_point().max_error
            )));
        }
        let mut output = Digesting::new(output);
        self.write_file(&self.decode_whole(progress)?, &mut output)?;
        self.head.original.check(&output.digest())
    }

    /// Decodes everything; a lossless archive is checked against the original's hash too.
    pub fn verify(&self, progress: &Progress) -> Result<()> {
        if self.is_lossless() {
            self.restore(progress, &mut std::io::sink())
        } else {
            self.decode_whole(progress).map(drop)
        }
    }

    /// The planes with what each tile has that is sound, and a line for each loss.
    pub fn salvage(&self) -> Result<(Vec<Plane>, Vec<String>)> {
        let losses = Mutex::new(Vec::new());
        let progress = Progress::default();
        let tiles =
            Tiles::new(&self.head, &self.pieces, self.head.pieces.len(), &progress).salvaging(&losses);
        let planes = tiles.all_planes()?;
        let mut losses = losses.into_inner().unwrap_or_default();
        losses.sort();
        Ok((planes, losses.into_iter().map(|(_, line)| line).collect()))
    }

    /// Decodes a view, reading only the pieces that it needs.
    pub fn picture(&self, view: &View) -> Result<Picture> {
        let (page, part) = view.locate(self.pages())?;
        let (point, pieces) = self.choose(view.cut)?;
        let progress = Progress::default();
        let tiles = Tiles::new(&self.head, &self.pieces, pieces, &progress);
        let first: usize = self.pages()[..view.page].iter().map(|page| page.channels).sum();
        let planes = (first..first + page.channels).into_par_iter().map(|plane| tiles.plane(plane, part));
        let mut planes = planes.collect::<Result<Vec<_>>>()?;
        if page.bits < 16 {
            let largest = (1 << page.bits) - 1;
            planes
                .iter_mut()
                .flat_map(|plane| &mut plane.samples)
                .for_each(|sample| *sample = largest.min(*sample));
        }
        let page = Page { width: part.width, height: part.height, ..page };
        Ok(Picture { image: Image { page, planes }, point })
    }

    /// Writes a shorter archive without recoding, and returns its last point.
    pub fn truncate(&self, cut: Cut, output: &mut dyn Write) -> Result<TruncationPoint> {
        let (point, pieces) = self.choose(Some(cut))?;
        let mut head = self.head.clone();
        head.pieces.truncate(pieces);
        write_header(output, Variant::Image)?;
        let mut bytes = HEADER_LENGTH + write_chunk(output, HEAD, &head.to_bytes())?;
        bytes += write_chunk(output, ENVELOPE, &self.packed_envelope)?;
        for piece in 0..pieces {
            bytes += write_chunk(output, PIECE, &self.pieces.read(piece)?)?;
        }
        Ok(TruncationPoint { bytes, bpp: bytes as f64 * 8.0 / head.sample_count() as f64, ..point })
    }

    fn last_point(&self) -> TruncationPoint {
        self.points[self.points.len() - 1]
    }

    /// The point that a cut asks for, and how many pieces lie before it.
    fn choose(&self, cut: Option<Cut>) -> Result<(TruncationPoint, usize)> {
        let number = points::choose(&self.points, cut, self.present)?;
        Ok((self.points[number], self.head.tile_count() + number))
    }

    fn decode_whole(&self, progress: &Progress) -> Result<Vec<Plane>> {
        let (point, pieces) = self.choose(None)?;
        self.pieces.chunks_at(point.bytes, |chunks| chunks.expect_end())?;
        Tiles::new(&self.head, &self.pieces, pieces, progress).all_planes()
    }

    /// Writes the file with these samples, and checks nothing.
    pub fn write_file(&self, planes: &[Plane], output: &mut dyn Write) -> Result<()> {
        match &self.envelope()?[..] {
            [] => write_bare(self.pages(), planes, output),
            envelope => join(envelope, planes, &self.limits, output),
        }
    }
}
