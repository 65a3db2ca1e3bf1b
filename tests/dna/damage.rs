//! Cut and altered archives.

use crate::{bases, every_method, round_trip, wrapped};

#[test]
fn a_cut_or_a_flipped_bit_is_an_error() {
    let file = format!(">a\n{}>b\nacgNNRu\n", wrapped(&bases(100, 1).repeat(2), 60, "\n"));
    for options in every_method() {
        let archive = round_trip(file.as_bytes(), &options).0;
        for at in 0..archive.len() {
            assert!(spotpack::decompress(&archive[..at]).is_err());
            let mut flipped = archive.clone();
            flipped[at] ^= 1 << (at % 8);
            assert!(spotpack::decompress(&flipped).is_err());
        }
    }
}
