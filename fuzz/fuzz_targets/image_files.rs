//! Any bytes as a TIFF, PNG, PGM or DAT file come back exact. The first byte chooses what else is tried.
#![no_main]

use std::io::sink;

use libfuzzer_sys::fuzz_target;
use spotpack::{Input, Kind, View};
use spotpack_fuzz::{limits, options, round_trip, scratch_file, use_one_thread};

fuzz_target!(init: use_one_thread(), |data: &[u8]| {
    let Some((&choice, file)) = data.split_first() else { return };
    let mut view = View::default();
    view.limits = limits();
    if choice % 4 == 1 {
        let _ = spotpack::read_pages(scratch_file("image", file), &view);
    } else if let Some(archive) = round_trip(Input::from_bytes(file), file, &options())
        && archive.kind() == Kind::Image
        && choice % 4 == 2
    {
        archive.write_pages(&view, sink()).unwrap();
    }
});
