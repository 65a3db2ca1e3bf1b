//! The list of golden archives, with the BLAKE3 hashes of what each must give.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    archive: String,
    /// The restored file. Bundles and truncated archives have none.
    pub file: Option<String>,
    /// The bytes kept at each truncation point, and the samples that they give.
    #[serde(default)]
    pub points: Vec<(usize, String)>,
    /// What `--region` writes, for some regions of a sequence.
    #[serde(default)]
    pub regions: BTreeMap<String, String>,
    /// For each path of a bundle: `folder`, `link TARGET` or `file HASH`.
    #[serde(default)]
    pub members: BTreeMap<String, String>,
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden")
}

/// Each archive's path, and its entry.
pub fn entries() -> BTreeMap<PathBuf, Entry> {
    let text = fs::read(folder().join("manifest.json")).unwrap();
    let entries: BTreeMap<String, Entry> = serde_json::from_slice(&text).unwrap();
    entries.into_iter().map(|(name, entry)| (folder().join(format!("archives/{name}.spk")), entry)).collect()
}

pub fn hash(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_string()
}

#[test]
fn every_archive_is_listed_and_unchanged() {
    let present = fs::read_dir(folder().join("archives")).unwrap().map(|file| file.unwrap().path());
    assert_eq!(present.collect::<BTreeSet<_>>(), entries().into_keys().collect());
    for (path, entry) in entries() {
        assert_eq!(hash(&fs::read(&path).unwrap()), entry.archive, "{path:?}");
        assert!(entry.file.is_some() || !entry.points.is_empty() || !entry.members.is_empty(), "{path:?}");
    }
}

#[test]
fn every_truncation_point_is_listed() {
    for (path, entry) in entries() {
        let points = spotpack::truncation_points(&fs::read(&path).unwrap()).unwrap_or_default();
        let found: Vec<_> = points.iter().map(|point| point.bytes as usize).collect();
        assert_eq!(found, entry.points.iter().map(|&(bytes, _)| bytes).collect::<Vec<_>>(), "{path:?}");
    }
}
