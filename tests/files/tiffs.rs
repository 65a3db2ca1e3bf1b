//! TIFFs of every variant come back byte for byte, with their samples modelled.

use proptest::prelude::*;
use spotpack::{Archive, Limits, View};

use crate::support::{exact, fast, folder_with, noise, padded, round_trip, samples};
use crate::tiff_writer::*;

const SIDES: (usize, usize) = (61, 43);

fn form() -> Form {
    Form::new(SIDES.0, SIDES.1)
}

fn grey(seed: u64) -> Vec<Vec<u16>> {
    vec![samples(SIDES.0, SIDES.1, 16, seed)]
}

fn notes(file: &[u8]) -> (String, String) {
    let (_, report) = round_trip(file, &fast());
    (report.method, report.notes.join("\n"))
}

fn forms() -> impl Strategy<Value = Form> {
    let blocks =
        (proptest::option::of(prop_oneof![Just(32), Just(48)]), 12..60usize, prop_oneof![Just(0), Just(77)]);
    let coding = (proptest::sample::select(vec![1, 5, 8, 32773]), any::<bool>());
    (proptest::sample::select(vec![8, 12, 16]), any::<[bool; 2]>(), blocks, coding).prop_map(
        |(bits, [signed, planar], (tile, rows, padding), (compression, predictor))| {
            let predictor = predictor && matches!(compression, 5 | 8);
            Form { bits, signed, planar, tile, rows, padding, compression, predictor, ..form() }
        },
    )
}

/// Noise around the middle of the range, which is zero for signed samples.
fn noisy(bits: u8, seed: u64) -> Vec<u16> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..SIDES.0 * SIDES.1).map(|_| (1 << (bits - 1)) + random.u16(..40) + random.u16(..40) - 40).collect()
}

proptest! {
    #![proptest_config(crate::common::cases(200))]

    #[test]
    fn every_variant_is_exact(form in forms(), [big_endian, big_tiff] in any::<[bool; 2]>(), channels in 1..4u64) {
        let channels: Vec<_> = (0..channels).map(|seed| noisy(form.bits, seed)).collect();
        let mut tiff = Tiff::new(big_endian, big_tiff);
        let tags = tiff.samples(form, &channels);
        tiff.page(&tags);
        exact(&padded(&tiff.bytes), &[channels]);
    }

    #[test]
    fn any_altered_or_cut_file_comes_back(form in forms(), changes in any::<[(prop::sample::Index, u8, bool); 3]>(), cut: Option<prop::sample::Index>) {
        let mut file = Tiff::single(form, &[noisy(form.bits, 1)], |_| {});
        for (at, byte, is_in_directory) in changes {
            let start = if is_in_directory { file.len() - 180 } else { 0 };
            let at = start + at.index(file.len() - start);
            file[at] = byte;
        }
        file.truncate(cut.map_or(usize::MAX, |cut| file.len() - cut.index(99)));
        round_trip(&file, &fast());
        let folder = folder_with(&[("odd.tif", &file)]);
        let outcome = spotpack::read_image(folder.path().join("odd.tif"), &View::default());
        assert!(outcome.err().is_none_or(|error| error.to_string().contains("odd.tif")));
    }
}

#[test]
fn pages_of_any_size_and_sub_directories_are_modelled() {
    let mut tiff = Tiff::new(true, false);
    let preview = vec![samples(30, 20, 8, 9); 3];
    let (mut first, second, inner) = (
        tiff.samples(Form { bits: 8, ..Form::new(30, 20) }, &preview),
        tiff.samples(form(), &grey(1)),
        tiff.samples(form(), &grey(2)),
    );
    first.insert(SUB_DIRECTORIES, (LONG, vec![tiff.directory(&inner)]));
    tiff.page(&first);
    tiff.page(&Tags::from([(DESCRIPTION, text("a directory with no image"))]));
    tiff.page(&second);
    exact(&tiff.bytes, &[preview, grey(1), grey(2)]);
}

#[test]
fn min_is_white_and_ome_descriptions_are_kept() {
    let file = Tiff::single(form(), &grey(1), |tags| {
        tags.insert(262, (3, vec![0]));
        tags.insert(DESCRIPTION, text(r#"<OME><UUID FileName="scan.ome.tif">urn:uuid:1</UUID></OME>"#));
    });
    assert!(spotpack::decode(&exact(&file, &[grey(1)])).unwrap().is_min_white());
}

#[test]
fn an_imagej_stack_with_one_directory_has_all_its_planes_modelled() {
    let mut tiff = Tiff::new(true, false);
    let mut tags = tiff.samples(Form { rows: SIDES.1, ..form() }, &grey(0));
    (1..3).for_each(|seed| drop(tiff.samples(form(), &grey(seed))));
    tags.insert(DESCRIPTION, text("ImageJ=1.54f\nimages=3\nslices=3\n"));
    tags.remove(&259);
    tiff.page(&tags);
    exact(&tiff.bytes, &[grey(0), grey(1), grey(2)]);
}

#[test]
fn regular_strip_tables_cost_a_few_bytes() {
    let channels = [samples(8, 7000, 16, 1)];
    let size = |rows| {
        exact(&Tiff::single(Form { rows, ..Form::new(8, 7000) }, &channels, |_| {}), &[channels.to_vec()])
            .len()
    };
    assert!(size(1) <= size(7000) + 40, "{} against {}", size(1), size(7000));
}

#[test]
fn faulty_byte_counts_are_named() {
    type Fault = fn(&mut Tags);
    let faults: [(&str, Fault); 3] = [
        ("are missing", |tags| drop(tags.remove(&STRIP_BYTE_COUNTS))),
        ("are zero", |tags| tags.get_mut(&STRIP_BYTE_COUNTS).unwrap().1.fill(0)),
        ("run past the end", |tags| tags.get_mut(&STRIP_BYTE_COUNTS).unwrap().1[10] = 1 << 30),
    ];
    for (cause, fault) in faults {
        let (method, said) = notes(&Tiff::single(form(), &grey(1), fault));
        assert!(method == "fast" && said.contains(cause), "{said}");
        let (_, said) = notes(&Tiff::single(Form { compression: 5, ..form() }, &grey(1), fault));
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn strips_may_lie_anywhere() {
    let moves: [fn(&mut Vec<u64>); 4] = [
        |starts| starts[..10].reverse(),
        |starts| starts[3] = starts[2],
        |starts| starts[3] -= 51,
        |starts| starts[5] = 0,
    ];
    for change in moves {
        let file =
            Tiff::single(form(), &grey(1), |tags| change(&mut tags.get_mut(&STRIP_OFFSETS).unwrap().1));
        assert_eq!(notes(&[file, noise(333)].concat()).0, "fast");
    }
    let all_shared = Tiff::single(form(), &grey(1), |tags| tags.get_mut(&STRIP_OFFSETS).unwrap().1.fill(8));
    assert!(notes(&all_shared).1.contains("shared"));
}

#[test]
fn a_directory_loop_is_followed_once() {
    let mut tiff = Tiff::new(false, false);
    let tags = tiff.samples(form(), &grey(1));
    let first = tiff.page(&tags);
    tiff.point_to(first);
    let (method, said) = notes(&tiff.bytes);
    assert!(method == "fast" && said.contains("loop"), "{said}");
}

#[test]
fn what_is_not_modelled_is_kept_with_its_cause() {
    for (tag, value, cause) in
        [(259, 7, "JPEG"), (258, 32, "32 bits"), (339, 3, "floating-point"), (259, 8, "damaged")]
    {
        let (method, said) =
            notes(&Tiff::single(form(), &grey(1), |tags| drop(tags.insert(tag, (3, vec![value])))));
        assert!(method == "stored" && said.contains(cause), "{said}");
    }
    let huge = Tiff::single(Form { compression: 8, rows: 65535, ..form() }, &grey(1), |tags| {
        tags.extend([(256, (LONG, vec![60_000])), (257, (LONG, vec![60_000]))]);
    });
    assert!(notes(&huge).1.contains("60000 x 60000"));
}

#[test]
fn offsets_past_two_gibibytes_are_followed() {
    let mut tiff = Tiff::new(false, false);
    let mut tags = tiff.samples(form(), &grey(1));
    let (strips, far) = (tiff.bytes.split_off(8), (1 << 31) + 8);
    tags.get_mut(&STRIP_OFFSETS).unwrap().1.iter_mut().for_each(|start| *start += far as u64 - 8);
    tiff.page(&tags);
    let mut file = vec![0; far + strips.len()];
    file[..tiff.bytes.len()].copy_from_slice(&tiff.bytes);
    file[far..].copy_from_slice(&strips);

    // Compression checks the archive against the hash of all of the file.
    let archive = spotpack::compress(&file, &fast()).unwrap();
    let info = Archive::new(std::io::Cursor::new(&archive), &Limits::default()).unwrap().info().unwrap();
    assert!(archive.len() < strips.len() && info.original_bytes == file.len() as u64);
    assert_eq!(spotpack::decode(&archive).unwrap().into_channels(), grey(1));
}
