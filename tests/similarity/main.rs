//! `nrc`, `profile` and `distance`, on files that the tests generate and on real genomes.

#[path = "../common/mod.rs"]
mod common;

mod corpus;
mod distance;
mod nrc;
mod profile;

use serde_json::Value;

/// A temporary folder in which to run the command.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run(&self, line: &str) -> (String, String) {
        common::succeed(self.0.path(), &Vec::from_iter(line.split(' ')))
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).0).unwrap()
    }

    fn fail(&self, status: i32, line: &str) -> String {
        common::fail(self.0.path(), status, &Vec::from_iter(line.split(' ')))
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Generated bases, with no pattern.
fn bases(length: usize, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| ['A', 'C', 'G', 'T'][random.usize(..4)]).collect()
}

/// Whether a Newick tree of plain names has a clade of exactly these leaves.
fn has_clade(newick: &str, clade: &[&str]) -> bool {
    let mut open = Vec::new();
    newick.char_indices().any(|(at, mark)| {
        open.extend((mark == '(').then_some(at));
        mark == ')' && {
            let inside = newick[open.pop().unwrap()..at].split(['(', ')', ',']);
            let leaves: Vec<_> =
                inside.filter_map(|part| part.split(':').next()).filter(|name| !name.is_empty()).collect();
            leaves.len() == clade.len() && clade.iter().all(|name| leaves.contains(name))
        }
    })
}
