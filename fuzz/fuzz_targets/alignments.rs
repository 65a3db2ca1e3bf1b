//! Any bytes as a MAF or FASTA file come back exact. The first byte chooses the method and the groups.
#![no_main]

use libfuzzer_sys::fuzz_target;
use spotpack::{Input, Level};
use spotpack_fuzz::{options, round_trip, select_regions, use_one_thread};

const SMALL_GROUPS: u8 = 1;
const REGIONS: u8 = 2;

fuzz_target!(init: use_one_thread(), |data: &[u8]| {
    let Some((&choice, file)) = data.split_first() else { return };
    let mut options = options();
    if choice & SMALL_GROUPS != 0 {
        options.dna.group_length = Some(256);
        options.maf.group_size = 512;
    }
    // The slower models get a small share of the choices.
    match choice >> 2 {
        1 => options.level = Level::Default,
        2 => options.method = Some("mafco".into()),
        3 => options.method = Some("saco".into()),
        4 => (options.method, options.dna.order) = (Some("xafcm".into()), Some(3)),
        _ => {}
    }
    if let Some(archive) = round_trip(Input::from_bytes(file), file, &options)
        && choice & REGIONS != 0
    {
        select_regions(&archive);
    }
});
