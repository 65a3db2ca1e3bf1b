//! The list of a bundle's members.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

use super::index::{Index, Located};
use super::name::{Name, path_of};
use super::record::Entry;
use crate::archive::info::{Info, Kind};

/// What a member of a bundle is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MemberKind {
    /// A regular file.
    File,
    /// A folder.
    Folder,
    /// A symbolic link.
    Link,
}

/// One member of a bundle.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MemberInfo {
    /// Its path in the bundle, as the bundle has it: check it before writing to it.
    #[serde(serialize_with = "as_text")]
    pub path: PathBuf,
    /// What it is.
    pub kind: MemberKind,
    /// The length of a file.
    pub bytes: u64,
    /// Its data in the bundle. Partners split theirs evenly, and a copy has none.
    pub archive_bytes: u64,
    /// The method of a file, unless its data is cut short.
    pub method: Option<String>,
    /// Its Unix permissions.
    pub mode: u32,
    /// When it was last modified, in seconds from 1970.
    pub modified: i64,
    /// For people: what a link points to, or a file's partner or the file that it equals.
    pub remark: Option<String>,
}

fn as_text<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}

impl MemberInfo {
    fn new(name: &Name, kind: MemberKind, remark: Option<String>) -> Self {
        let (path, mode, modified) = (path_of(&name.path), name.mode, name.seconds);
        Self { path, kind, bytes: 0, archive_bytes: 0, method: None, mode, modified, remark }
    }
}

impl Index<'_> {
    /// Describes a bundle of this length; what is lost of a damaged one is in the details.
    pub fn info(&self, length: u64) -> Info {
        let mut members: Vec<_> = self.records.iter().flat_map(Located::members).collect();
        let folder = path_of(&self.folder);
        members.retain(|member| member.path.starts_with(&folder) && member.path != folder);
        members.sort_by(|a, b| a.path.cmp(&b.path));
        let methods: BTreeSet<_> =
            members.iter().flat_map(|member| &member.method).flat_map(|names| names.split('+')).collect();
        let files = || members.iter().filter(|member| member.kind == MemberKind::File);
        Info {
            method: Vec::from_iter(methods).join("+"),
            original_bytes: files().fold(0, |sum, file| file.bytes.saturating_add(sum)),
            lossless: self.faults.is_empty() && files().all(|file| file.method.is_some()),
            symbols: files().count() as u64,
            unit: "file",
            details: self.faults.iter().map(|fault| ("fault".into(), fault.to_string())).collect(),
            members,
            ..Info::new(Kind::Bundle, length, None)
        }
    }
}

impl Located<'_> {
    fn members(&self) -> Vec<MemberInfo> {
        let remark = |words: &str, path: &[u8]| Some(format!("{words} {}", String::from_utf8_lossy(path)));
        let others = self.record.entries.iter().filter_map(|entry| match entry {
            Entry::Folder(name) => Some(MemberInfo::new(name, MemberKind::Folder, None)),
            Entry::Link(name, target) => {
                Some(MemberInfo::new(name, MemberKind::Link, remark("link to", target)))
            }
            Entry::File(_) => None,
        });
        let mut members: Vec<_> = others.collect();
        let files: Vec<_> = self.files().collect();
        let is_whole = self.data.length() == self.record.data_length;
        let method = is_whole.then(|| self.record.method.clone());
        for (number, (file, _)) in files.iter().enumerate() {
            let partner = (files.len() > 1).then(|| &files[usize::from(number == 0)].0.names[0]);
            for (copy, name) in file.names.iter().enumerate() {
                let (archive_bytes, remark) = match copy {
                    0 => (
                        self.record.data_length / files.len() as u64,
                        partner.and_then(|partner| remark("paired with", &partner.path)),
                    ),
                    _ => (0, remark("same as", &file.names[0].path)),
                };
                let member = MemberInfo::new(name, MemberKind::File, remark);
                members.push(MemberInfo {
                    bytes: file.length,
                    archive_bytes,
                    method: method.clone(),
                    ..member
                });
            }
        }
        members
    }
}
