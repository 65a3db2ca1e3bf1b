//! Names, pipes, messages and exit statuses of the command.

use std::io::Write;
use std::process::Stdio;

use spotpack::ImageFormat;

use crate::common::command;
use crate::support::{folder_with, gzip, image_file, names, noise, read, refuse, run, scan};

fn tiff() -> Vec<u8> {
    image_file(&scan(80, 60), ImageFormat::Tiff)
}

#[test]
fn a_file_goes_there_and_back_and_nothing_is_overwritten() {
    let folder = folder_with(&[("scan.tif", &tiff())]);
    let here = folder.path();
    let (printed, summary) = run(here, "compress scan.tif");
    assert!(printed.is_empty() && summary.lines().count() == 1 && summary.contains(" bpp"), "{summary}");
    refuse(here, 1, "compress scan.tif", "--force");
    refuse(here, 1, "decompress scan.tif.spk", "--force");
    refuse(here, 1, "compress scan.tif -o ./scan.tif --force", "replace an input");
    refuse(here, 1, "decompress scan.tif.spk -o scan.tif.spk --force", "replace an input");
    std::fs::write(here.join("scan.tif"), "other").unwrap();
    run(here, "decompress scan.tif.spk --force");
    run(here, "verify scan.tif.spk");
    assert_eq!(
        (read(here, "scan.tif"), names(here)),
        (tiff(), vec!["scan.tif".into(), "scan.tif.spk".into()])
    );

    let info: serde_json::Value = serde_json::from_str(&run(here, "info scan.tif.spk --json").0).unwrap();
    assert_eq!((&info["kind"], &info["pages"][0]["width"]), (&"image".into(), &80.into()));
    assert_eq!(info["blake3"], blake3::hash(&tiff()).to_string());
}

#[test]
fn a_gzip_file_stands_for_all_its_members() {
    let file = tiff();
    let members = [gzip(&file[..999]), gzip(&file[999..]), gzip(b"")].concat();
    let folder =
        folder_with(&[("scan.tif.gz", &members), ("cut.tif.gz", &members[..2000]), ("data.rds", &members)]);
    let here = folder.path();
    assert!(run(here, "compress scan.tif.gz --level fast").1.contains("without gzip"));
    run(here, "decompress scan.tif.spk");
    assert_eq!(read(here, "scan.tif"), file);

    // Without a sound stream, or a name that says gzip, the file itself comes back.
    run(here, "compress cut.tif.gz data.rds");
    run(here, "decompress cut.tif.gz.spk data.rds.spk -o back/");
    assert_eq!(
        (read(here, "back/cut.tif.gz"), read(here, "back/data.rds")),
        (members[..2000].to_vec(), members)
    );
}

#[test]
fn pipes_work_both_ways() {
    let folder = folder_with(&[]);
    let filter = |name: &str, input: &[u8]| {
        let mut child = command(folder.path())
            .args([name, "-", "-q"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success());
        output.stdout
    };
    for file in [tiff(), noise(5000), Vec::new()] {
        assert_eq!(filter("decompress", &filter("compress", &file)), file);
    }
}

#[test]
fn one_bad_input_does_not_stop_the_others_and_a_rerun_carries_on() {
    let folder = folder_with(&[("a", b"first"), ("c", b"third"), ("inner/c", b"another")]);
    let here = folder.path();
    refuse(here, 1, "compress a b c", "b: ");
    assert_eq!(names(here), ["a", "a.spk", "c", "c.spk", "inner"]);
    std::fs::write(here.join("b"), "second").unwrap();
    assert_eq!(run(here, "compress a b c --skip-existing").1.matches("skipped").count(), 2);
    run(here, "verify a.spk b.spk c.spk");
    refuse(here, 1, "compress c inner/c -o out/ --force", "earlier input");
}

#[test]
fn wrong_usage_exits_with_two() {
    let folder = folder_with(&[("a", b"first"), ("b", b"second"), ("scan.tif", &tiff())]);
    let wrong = [
        ("compress a --method none", "fitted"),
        ("compress a --raw u8", "--width"),
        ("compress a b -o both", "NAME.spk"),
        ("decompress a.spk --bpp 1 --bytes 9", "cannot be used"),
        ("decompress a.spk --bpp nan", "above zero"),
        ("truncate a.spk -o b.spk", "--bpp"),
    ];
    wrong.iter().for_each(|(line, words)| drop(refuse(folder.path(), 2, line, words)));
    refuse(folder.path(), 1, "compress scan.tif --method fcm", "not a method for images");
    assert_eq!(names(folder.path()), ["a", "b", "scan.tif"]);
}

#[test]
fn limits_can_be_lowered_and_raised() {
    let folder = folder_with(&[("scan.tif", &tiff())]);
    let here = folder.path();
    refuse(here, 1, "compress scan.tif --max-pixels 4K", "--max-pixels");
    run(here, "compress scan.tif --level fast --max-pixels 5K");
    refuse(here, 1, "verify scan.tif.spk --max-memory 1K", "--max-memory");
}

#[test]
fn the_binary_gives_completions_and_a_manual() {
    let folder = folder_with(&[]);
    assert!(run(folder.path(), "completions bash").0.contains("--max-error"));
    let manual = run(folder.path(), "man").0;
    assert!(manual.contains(".TH spotpack 1") && manual.contains(r"\-\-salvage"));
}
