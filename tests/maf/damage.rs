//! Archives that were cut or altered.

use crate::generate::alignment;
use crate::{every_method, round_trip, select};

#[test]
fn every_cut_and_every_flipped_byte_is_noticed() {
    let file = alignment(3, 3, 1);
    for options in every_method() {
        let (archive, _) = round_trip(&file, &options);
        let region = select(&archive, "blocks:2").unwrap();
        for at in 0..archive.len() {
            assert!(spotpack::decompress(&archive[..at]).is_err());
            let mut damaged = archive.clone();
            damaged[at] ^= 1 << (at % 8);
            assert!(spotpack::decompress(&damaged).ok().is_none_or(|bytes| bytes == file.as_bytes()));
            assert!(select(&damaged, "blocks:2").ok().is_none_or(|text| text == region));
        }
    }
}
