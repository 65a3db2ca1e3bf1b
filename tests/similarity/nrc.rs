//! The Normalized Relative Compression.

use std::collections::HashMap;

use spotpack::analysis::similarity::{ModelParameters, ReferenceModel};
use spotpack::options::Alpha;

use crate::{Folder, bases, number};

#[test]
fn the_papers_example_however_the_line_ends() {
    let folder = Folder::with(&[("x", "AAABCC"), ("y", "\u{feff}AAABCC\r\n")]);
    for (depth, bits, nrc) in [(1, 2.1272, 0.224), (2, 1.269, 0.133)] {
        let result = folder.json(&format!("nrc y --reference x -k 2 -d {depth} --alpha 0.01"));
        assert!((number(&result["bits"]) - bits).abs() < 1e-3 && (number(&result["nrc"]) - nrc).abs() < 1e-3);
    }
    assert_eq!(folder.json("nrc y --reference x --as-bytes")["target_symbols"], 11);
}

#[test]
fn bits_follow_equation_6() {
    let mut random = fastrand::Rng::with_seed(1);
    let reference: Vec<u8> = (0..3000).map(|_| random.u8(..3)).collect();
    let target = &reference[500..2900];
    let word = |circle: &[u8], start: usize, length: usize| -> Vec<u8> {
        (start..start + length).map(|at| circle[at % circle.len()]).collect()
    };
    for (k, d) in [(0, 1), (5, 1), (4, 3), (12, 8), (50, 2)] {
        let mut counts: HashMap<Vec<u8>, f64> = HashMap::new();
        for (start, length) in (0..3000).flat_map(|start| [(start, k), (start, k + d)]) {
            *counts.entry(word(&reference, start, length)).or_default() += 1.0;
        }
        let count =
            |at: usize, length| counts.get(&word(target, at + 2400 - k, length)).copied().unwrap_or(0.0);
        let chance = |at| (count(at, k + d) + 0.1) / (count(at, k) + 0.1 * 3_f64.powi(d as i32));
        let expected: f64 = (0..2400).step_by(d).map(|at| -chance(at).log2()).sum();
        let parameters = ModelParameters::new(k as u32, d as u32, Alpha::Given(0.1));
        let model = ReferenceModel::learn(&[&reference], 3, parameters, &Default::default()).unwrap();
        assert!((model.score(target).unwrap().bits - expected).abs() < 1e-6);
    }
}

#[test]
fn fasta_is_read_as_bases_however_it_was_saved() {
    let letters = bases(2000, 1);
    let (head, tail) = letters.split_at(900);
    let messy = format!(
        "\u{feff};note\r\n>a cat\r\n{}NNR-\r\n\r\n>b\r\n{}\r\n",
        head.to_lowercase(),
        tail.replace('T', "U")
    );
    let folder = Folder::with(&[("bare", &letters), ("messy.fa", &messy)]);
    folder.write("wide.fa", messy.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.run("compress messy.fa");
    let expected = folder.json("nrc bare --reference bare -k 8 -d 2");
    assert_eq!(expected["alphabet"], 4);
    for name in ["messy.fa", "wide.fa", "messy.fa.spk"] {
        assert_eq!(folder.json(&format!("nrc {name} --reference {name} -k 8 -d 2")), expected);
    }
}

#[test]
fn wrong_parameters_get_a_message() {
    let folder = Folder::with(&[("x", "AAABCC"), ("z", "AZZ"), ("empty", ""), ("n.fa", ">n\nNNN\n")]);
    for (line, status, cause) in [
        ("x --reference x -k 65", 2, "0..=64"),
        ("x --reference x -d 0", 2, "1..=32"),
        ("x --reference x --alpha -1", 2, "above 0"),
        ("x --reference empty", 1, "empty: it is empty"),
        ("n.fa --reference x", 1, "n.fa: it has no A, C, G or T"),
        ("x --reference missing", 1, "missing"),
        ("x --reference x --csv x --force", 1, "replace an input"),
        ("x --reference x --csv - --json", 2, "same place"),
        ("x --reference x --max-memory 100", 1, "over the limit"),
    ] {
        let message = folder.fail(status, &format!("nrc {line}"));
        assert!(message.contains(cause), "{line}: {message}");
    }
    assert!(folder.run("nrc z --reference x -k 1").1.contains("lacks 1 of the target's symbols"));
}
