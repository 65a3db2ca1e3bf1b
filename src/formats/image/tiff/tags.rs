//! The tags that describe a picture, as against those that say how it is stored.

use std::collections::BTreeMap;

use byteorder::{ByteOrder, NativeEndian};
use tiff::tags::{Tag, Type};

use super::directory::{Directory, Reader};

/// TIFF/EP's record of what has been done to an image.
const IMAGE_HISTORY: u16 = 37395;
const MICRONS_AN_INCH: f64 = 25_400.0;
const MICRONS_A_CENTIMETRE: f64 = 10_000.0;
/// The resolutions that programs write when they know none.
const PLACEHOLDER_DPI: [f64; 3] = [1.0, 72.0, 96.0];

/// Whether a tag says how samples are stored, or points elsewhere in its file.
fn is_structural(tag: u16) -> bool {
    matches!(
        tag,
        254..=259 | 262 | 266 | 273 | 277..=279 | 284 | 288 | 289 | 292 | 293 | 317 | 320 | 322..=325 | 330
            | 338 | 339 | 347 | 400 | 512..=532
            // MetaMorph, Zeiss LSM, Exif, GPS and interoperability.
            | 33628..=33631 | 34412 | 34665 | 34853 | 40965
    )
}

/// Each tag's field type, and its values in this machine's byte order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tags {
    pub(super) values: BTreeMap<u16, (Type, Vec<u8>)>,
    /// Whether the directory calls its channels something other than red, green and blue.
    pub(super) is_not_rgb: bool,
}

impl Tags {
    /// The tags of the directory at each offset, or none, in memory that the file's length bounds.
    pub fn read_all(file: &[u8], directories: impl Iterator<Item = usize>) -> Vec<Self> {
        let reader = Reader::new(file);
        let read = |offset| Some(Self::of(&reader.as_ref()?.directory(offset)?));
        directories.map(|offset| read(offset).unwrap_or_default()).collect()
    }

    fn of(directory: &Directory) -> Self {
        let descriptive =
            directory.entries.iter().filter(|entry| !is_structural(entry.tag) && !entry.bytes.is_empty());
        let values = descriptive.filter_map(|entry| {
            // The later types are pointers, or need BigTIFF.
            let kind = Type::from_u16(entry.kind).filter(|_| entry.kind <= Type::DOUBLE.to_u16())?;
            directory.reader.afford(entry.bytes.len())?;
            let mut bytes = entry.bytes.to_vec();
            if directory.reader.big_endian != cfg!(target_endian = "big") {
                bytes.chunks_exact_mut(entry.number_size()).for_each(<[u8]>::reverse);
            }
            Some((entry.tag, (kind, bytes)))
        });
        Self {
            values: values.collect(),
            is_not_rgb: directory.number(Tag::PhotometricInterpretation) != Some(2),
        }
    }

    fn text(&self, tag: u16) -> Option<&[u8]> {
        let (_, bytes) = self.values.get(&tag)?;
        Some(&bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)])
    }

    fn set_text(&mut self, tag: u16, parts: &[&[u8]]) {
        self.values.insert(tag, (Type::ASCII, [&parts.concat()[..], b"\0"].concat()));
    }

    /// Records what was done to the picture, and makes that its description if it has none.
    pub fn add_history(&mut self, line: &str) {
        let earlier = self.text(IMAGE_HISTORY).map_or(Vec::new(), |earlier| [earlier, b"\n"].concat());
        self.set_text(IMAGE_HISTORY, &[&earlier, line.as_bytes()]);
        if self.text(Tag::ImageDescription.to_u16()).is_none_or(<[u8]>::is_empty) {
            self.set_text(Tag::ImageDescription.to_u16(), &[line.as_bytes()]);
        }
    }

    /// Quotes a description from which ImageJ, OME or tifffile readers would take the old file's shape.
    pub fn disown_shape(&mut self) {
        let Some(text) = self.text(Tag::ImageDescription.to_u16()).map(<[u8]>::to_vec) else { return };
        let has = |word: &[u8]| memchr::memmem::find(&text, word).is_some();
        if (text.starts_with(b"ImageJ=") && has(b"\nimages=")) || has(b"<OME") || has(b"\"shape\":") {
            self.set_text(Tag::ImageDescription.to_u16(), &[b"The original file said: [", &text, b"]"]);
        }
    }

    /// The width and height of a pixel in micrometres, if the tags give them.
    pub fn pixel_microns(&self) -> Option<[f64; 2]> {
        let unit = self.values.get(&Tag::ResolutionUnit.to_u16());
        let unit = match unit
            .and_then(|(_, bytes)| bytes.first_chunk())
            .map_or(2, |bytes| u16::from_ne_bytes(*bytes))
        {
            2 => MICRONS_AN_INCH,
            3 => MICRONS_A_CENTIMETRE,
            _ => self.imagej_unit()?,
        };
        let size = |tag: Tag| {
            let (Type::RATIONAL, bytes) = self.values.get(&tag.to_u16())? else { return None };
            let pixels =
                f64::from(NativeEndian::read_u32(bytes)) / f64::from(NativeEndian::read_u32(&bytes[4..]));
            let is_placeholder = unit == MICRONS_AN_INCH && PLACEHOLDER_DPI.contains(&pixels);
            (pixels.is_normal() && !is_placeholder).then_some(unit / pixels)
        };
        let across = size(Tag::XResolution)?;
        Some([across, size(Tag::YResolution).unwrap_or(across)])
    }

    /// ImageJ names units that TIFF lacks in its description.
    fn imagej_unit(&self) -> Option<f64> {
        let mut lines = self.text(Tag::ImageDescription.to_u16())?.split(|&byte| byte == b'\n');
        match lines.find_map(|line| line.strip_prefix(b"unit="))? {
            b"micron" | b"microns" | b"um" | b"\\u00B5m" | b"\xb5m" | b"\xc2\xb5m" => Some(1.0),
            b"mm" => Some(1000.0),
            _ => None,
        }
    }
}
