//! Any bytes as a WFDB, EDF or CSV recording come back exact. The first byte chooses how they are read.
#![no_main]

use libfuzzer_sys::fuzz_target;
use spotpack::Input;
use spotpack_fuzz::{options, round_trip, scratch_file, select_regions, use_one_thread};

/// The bytes are `r.hea`, a zero byte, and `r.dat`.
const WITH_HEADER: u8 = 1;
const REGIONS: u8 = 2;

fuzz_target!(init: use_one_thread(), |data: &[u8]| {
    let Some((&choice, mut file)) = data.split_first() else { return };
    let mut options = options();
    if choice >> 2 == 1 {
        options.method = Some("antidictionary".into());
    }
    let input = match file.iter().position(|&byte| byte == 0) {
        Some(end) if choice & WITH_HEADER != 0 => {
            scratch_file("r.hea", &file[..end]);
            file = &file[end + 1..];
            Input::open(scratch_file("r.dat", file)).unwrap()
        }
        _ => Input::from_bytes(file),
    };
    if let Some(archive) = round_trip(input, file, &options)
        && choice & REGIONS != 0
    {
        select_regions(&archive);
    }
});
