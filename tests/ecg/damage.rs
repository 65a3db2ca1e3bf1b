//! Damaged archives and streams, and inputs that only start as recordings.

use proptest::prelude::*;
use spotpack::antidictionary::{Decoder, Encoder, Settings};

use crate::common::cases;
use crate::generate::{i16le, interleave, leads};
use crate::write::csv;
use crate::{METHODS, Packed, options, raw_options};

fn small_archives() -> impl Iterator<Item = (Vec<u8>, Packed)> {
    METHODS.into_iter().flat_map(|method| {
        let files = [
            (i16le(&interleave(&leads(2, 300))), raw_options(method, 2)),
            (csv(&leads(1, 200), |value| value.to_string()).into_bytes(), options(method)),
            (crate::edf::mixed(2, "-1")[..2100].to_vec(), options(method)),
        ];
        files.map(|(file, options)| {
            let packed = Packed::bytes(&file, &options);
            assert!(packed.report.symbols > 0);
            (file, packed)
        })
    })
}

#[test]
fn a_cut_or_a_flipped_bit_never_gives_wrong_bytes() {
    for (file, Packed { archive, .. }) in small_archives() {
        for at in 0..archive.len() {
            assert!(spotpack::decompress(&archive[..at]).is_err());
            let mut flipped = archive.clone();
            flipped[at] ^= 1 << (at % 8);
            assert!(spotpack::decompress(&flipped).map_or(true, |bytes| bytes == file));
        }
    }
}

#[test]
fn a_damaged_stream_gives_an_error_or_a_bounded_output() {
    let mut encoder = Encoder::new(Settings::default()).unwrap();
    let stream = [encoder.push(&i16le(&leads(1, 800)[0])), encoder.finish()].concat();
    for at in 0..stream.len() {
        let mut decoder = Decoder::new();
        assert!(decoder.push(&stream[..at]).is_ok() && decoder.finish().is_err());
        let mut flipped = stream.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(Decoder::new().push(&flipped).map_or(true, |bytes| bytes.len() < 1 << 20));
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn any_text_within_a_table_comes_back(noise in "([-+0-9.,;eE\"' \t\r\nµ]|[0-9]{0,45}){0,60}", method in 0..2_usize) {
        let table = csv(&leads(1, 150), |value| format!("{value:.3}"));
        let text = [&table[..500], &noise, &table[500..], &noise].concat();
        prop_assert_eq!(Packed::bytes(text.as_bytes(), &options(METHODS[method])).report.method, METHODS[method]);
    }

    #[test]
    fn an_edf_with_any_header_comes_back(changes in prop::collection::vec((184..1280_usize, b'-'..=b'9'), 0..30)) {
        let mut file = crate::edf::mixed(2, "8");
        changes.into_iter().for_each(|(at, byte)| file[at] = byte);
        prop_assert!(Packed::bytes(&file, &Default::default()).archive.len() < file.len());
    }
}
