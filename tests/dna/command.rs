//! The command line.

use std::fs;
use std::io::Write;

use flate2::write::GzEncoder;

use crate::common::{fail, succeed};
use crate::{bases, wrapped};

#[test]
fn every_member_of_a_gzip_file_is_modelled_with_the_parameters_given() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let records = [1, 2].map(|number| format!(">r{number}\n{}", wrapped(&bases(500, number), 60, "\n")));
    let gzip = |text: &String| {
        let mut encoder = GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    fs::write(folder.join("a.fa.gz"), records.each_ref().map(gzip).concat()).unwrap();
    succeed(folder, &["compress", "a.fa.gz", "--method", "xafcm", "-k", "3", "-d", "4", "--alpha", "1/16"]);
    let info = succeed(folder, &["info", "a.fa.spk"]).0;
    assert!(info.contains("xafcm") && info.contains("0.0625"), "{info}");
    assert_eq!(succeed(folder, &["decompress", "a.fa.spk", "-o", "-"]).0, records.concat());
    assert_eq!(succeed(folder, &["decompress", "a.fa.spk", "--region", "r2", "-o", "-"]).0, records[1]);
}

#[test]
fn wrong_parameters_are_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.fa"), ">a\nACGT\n").unwrap();
    for (flags, status, cause) in [
        ("--method fcm -k 32", 1, "at most 32"),
        ("--method fcm -k 4294967295", 1, "at most 32"),
        ("--method xafcm -d 16", 1, "from 1 to 15"),
        ("--method fcm -d 2", 1, "xafcm"),
        ("-k 5", 1, "fcm or xafcm"),
        ("--method fcm --alpha 0", 2, "above 0"),
    ] {
        let arguments: Vec<_> = ["compress", "a.fa"].into_iter().chain(flags.split(' ')).collect();
        assert!(fail(folder.path(), status, &arguments).contains(cause), "{flags}");
    }
}
