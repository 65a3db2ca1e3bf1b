//! A cut or altered archive gives an error or the right image.

use spotpack::{Image, decode, encode};

use crate::{METHODS, options};

#[test]
fn every_cut_and_a_flip_in_every_byte_are_noticed() {
    let image = Image::new(16, 12, (0..192).map(|at| at * at % 97 + at).collect()).unwrap();
    for method in METHODS {
        let archive = encode(&image, &options(method)).unwrap();
        for place in 0..archive.len() {
            assert!(decode(&archive[..place]).is_err(), "{method} cut at {place}");
            let mut flipped = archive.clone();
            flipped[place] ^= 1 << (place % 8);
            assert!(decode(&flipped).ok().is_none_or(|decoded| decoded == image), "{method} at {place}");
        }
    }
}
