//! TIFF 6.0 and BigTIFF, by a walk of our own over the directories: the `tiff` crate cannot say
//! where each byte lies, and changes min-is-white samples.

mod directory;
mod jpeg;
mod page;
mod tags;
mod write;

use rustc_hash::FxHashSet;
use tiff::tags::Tag;

pub use jpeg::read_jpeg;
pub(crate) use tags::Tags;
pub(crate) use write::{TiffPage, write_tiff};

use super::layout::Layout;
use super::packing::Packing;
use super::survey::{Source, Survey};
use directory::{Directory, Reader};

/// MetaMorph's tag with one entry for each plane of a stack.
const METAMORPH_PLANES: Tag = Tag::Unknown(33629);

pub fn recognises(head: &[u8]) -> bool {
    Reader::new(head).is_some()
}

/// The offset of the first directory; 0 for another format.
pub fn first_directory(file: &[u8]) -> usize {
    Reader::new(file).map_or(0, |reader| reader.first_directory())
}

/// The pages are the main chain of directories, then their sub-directories.
pub fn survey(file: &[u8]) -> Survey {
    let mut survey = Survey::default();
    let Some(reader) = Reader::new(file) else { return Survey::of_page(Err("it is not a TIFF".into())) };
    let mut chains = std::collections::VecDeque::from([reader.first_directory()]);
    let (mut seen, mut planes) = (FxHashSet::default(), 0);
    while let Some(offset) = chains.pop_front() {
        if !seen.insert(offset) {
            survey.notes.push("its directories form a loop, which is followed once".into());
            continue;
        }
        let Some(directory) = reader.directory(offset) else {
            survey.notes.push(format!("its directory at byte {offset} cannot be read"));
            continue;
        };
        if directory.next != 0 {
            chains.push_front(directory.next);
        }
        chains.extend(directory.numbers(Tag::SubIfd).into_iter().flatten().filter(|&offset| offset != 0));
        if directory.entry(Tag::StripOffsets).or(directory.entry(Tag::TileOffsets)).is_some() {
            planes = stacked_planes(&directory);
            survey.pages.push(page::source(&directory, &mut survey.notes));
        }
    }
    match &survey.pages[..] {
        [] => {
            return Survey::of_page(Err(survey
                .notes
                .pop()
                .unwrap_or("it has no directory with an image".into())));
        }
        [Ok(first)] => survey.pages.extend(rest_of_stack(first, planes, file).into_iter().map(Ok)),
        _ => {}
    }
    survey
}

/// How many planes ImageJ or MetaMorph say there are.
fn stacked_planes(directory: &Directory) -> usize {
    let description = directory.entry(Tag::ImageDescription).map_or(&[][..], |entry| entry.bytes);
    let imagej = description.starts_with(b"ImageJ=").then(|| {
        let count = description
            .split(|&byte| byte == b'\n' || byte == 0)
            .find_map(|line| line.strip_prefix(b"images="));
        std::str::from_utf8(count?).ok()?.trim().parse().ok()
    });
    imagej.flatten().or(directory.entry(METAMORPH_PLANES).map(|entry| entry.count())).unwrap_or(1)
}

/// The planes that follow the first of a stack with one directory, as far as the file has them.
fn rest_of_stack(first: &Source, planes: usize, file: &[u8]) -> Vec<Source> {
    let Layout {
        page,
        big_endian,
        packing: Packing::None,
        tiled: false,
        planar: false,
        differenced: false,
        ..
    } = first.layout
    else {
        return Vec::new();
    };
    let layout = Layout::plain(page, big_endian);
    let length = layout.raw_length(&layout.block(0));
    let plane = |number: usize| Source::plain(layout, first.spans[0].start + number * length, file).ok();
    // A page has a cost of its own, which planes of a few bytes would not repay.
    let most = planes.min(file.len() / 16);
    (1..most).map_while(plane).map(|source| Source { directory: first.directory, ..source }).collect()
}
