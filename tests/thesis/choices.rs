//! The flags of the methods, and what `info` shows of their choices.

use spotpack::synthetic::scan_pair;

use crate::common::{fail, succeed};

/// A folder with a generated scan in it, as `scan.pgm`.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let file = std::fs::File::create(folder.path().join("scan.pgm")).unwrap();
    spotpack::write_image(&scan_pair(120, 100, 1).green, spotpack::ImageFormat::Pgm, file).unwrap();
    folder
}

#[test]
fn info_shows_contexts_thresholds_and_bytes() {
    let folder = folder();
    let cases: [(&[&str], &[&str]); 5] = [
        (
            &["--method", "greedy", "--search-area", "full"],
            &["bitplane 9", "bytes, 3D context", "raw", "full"],
        ),
        (&["--method", "segmented", "--threshold", "1234"], &["1234", "mask", "foreground bitplane 0"]),
        (&["--method", "sbc-mix", "--plane-gamma", "0.9"], &["mixed with", "estimates"]),
        (&["--method", "hc", "--context-bits", "1"], &["values used", "3D context of 1 "]),
        (&["--method", "btd", "--size-search", "best"], &["tree steps", "best"]),
    ];
    for (flags, expected) in cases {
        succeed(folder.path(), &[&["compress", "scan.pgm", "--force"], flags].concat());
        let (info, _) = succeed(folder.path(), &["info", "scan.pgm.spk"]);
        assert!(expected.iter().all(|part| info.contains(part)), "{info}");
    }
}

#[test]
fn parameters_out_of_range_are_refused() {
    let folder = folder();
    for (flag, value) in
        [("--context-bits", "21"), ("--plane-alpha", "0"), ("--plane-gamma", "1"), ("--plane-gamma", "nan")]
    {
        let message = fail(folder.path(), 2, &["compress", "scan.pgm", "--method", "sbc-mix", flag, value]);
        assert!(message.contains(flag), "{message}");
    }
    let mut options = crate::options("btd");
    options.thesis.alpha = f64::NAN;
    assert!(spotpack::encode(&scan_pair(8, 8, 1).green, &options).is_err());
}
