//! Tells FASTA and bare sequence from other files, and reads their letters.

use super::lines::{Kind, Start, lines};

/// What a file of sequence holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// Records of DNA or RNA.
    Nucleotides,
    /// Records of other letters, such as amino acids.
    Residues,
    /// Nucleotides with no header.
    Bare,
}

/// How many letters of each sort some sequence has.
pub(super) struct Composition {
    all: usize,
    /// A, C, G, T and U.
    bases: usize,
    /// N and gaps, which say nothing about the alphabet.
    blanks: usize,
}

impl Composition {
    pub fn of(letters: &[u8]) -> Self {
        let count = |sort: &[u8]| {
            let is_of_sort =
                |letter: u8| sort.iter().fold(false, |is, &one| is | (one | 0x20 == letter | 0x20));
            // A count that fits a byte is one that the compiler vectorises.
            let in_part = |part: &[u8]| part.iter().map(|&letter| u8::from(is_of_sort(letter))).sum::<u8>();
            letters.chunks(128).map(|part| usize::from(in_part(part))).sum()
        };
        Self { all: letters.len(), bases: count(b"ACGTU"), blanks: count(b"N-.") }
    }

    /// Whether at least half of the letters that tell are bases. In a protein, a quarter look like one.
    pub fn is_nucleotides(&self) -> bool {
        self.bases * 2 >= self.all - self.blanks
    }
}

/// Judges a file by its first bytes.
pub(crate) fn detect(head: &[u8]) -> Option<Content> {
    let first = lines(head, Start::OfLine)
        .find(|line| line.kind == Kind::Header || line.letters().next().is_some())?;
    let sequence = lines(head, Start::OfLine).filter(|line| line.kind == Kind::Sequence);
    let letters: Vec<u8> =
        sequence.flat_map(|line| line.content).copied().filter(|&byte| byte != b' ').collect();
    let composition = Composition::of(&letters);
    if first.kind == Kind::Header {
        let usual = letters.iter().filter(|letter| letter.is_ascii_alphabetic() || b"-.*".contains(letter));
        let content = if composition.is_nucleotides() { Content::Nucleotides } else { Content::Residues };
        (usual.count() * 4 >= letters.len() * 3).then_some(content)
    } else {
        ((composition.bases + composition.blanks) * 10 >= letters.len() * 9).then_some(Content::Bare)
    }
}

/// A record as the similarity measures read it.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// The first word of its header; empty if it has none.
    pub name: String,
    /// In upper case, without spaces.
    pub letters: Vec<u8>,
}

/// The records of a whole file.
pub(crate) fn records(file: &[u8]) -> Vec<Record> {
    let mut records: Vec<Record> = Vec::new();
    for line in lines(file, Start::OfLine) {
        if line.kind == Kind::Header || (records.is_empty() && line.kind == Kind::Sequence) {
            let title = if line.kind == Kind::Header { crate::text::decode(line.title()) } else { "".into() };
            let name = title.split_whitespace().next().unwrap_or_default().into();
            records.push(Record { name, letters: Vec::new() });
        }
        if let Some(record) = records.last_mut() {
            record.letters.extend(line.letters().map(|letter| letter.to_ascii_uppercase()));
        }
    }
    records
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequence_is_told_from_other_text() {
        for (head, content) in [
            (&b"\xef\xbb\xbf;note\r\n\r\n>a\r\nACGURY-N\r\n"[..], Some(Content::Nucleotides)),
            (b">only a header", Some(Content::Nucleotides)),
            (b">p\nMKVLHEWIRS*\n", Some(Content::Residues)),
            (b"acgtnnacgt\n", Some(Content::Bare)),
            (b"AAABCC", None),
            (b">prompt\n1, 2, 3\n", None),
            (b"@read\nACGT\n+\nIIII\n", None),
            (b"\n\n", None),
            (b"", None),
        ] {
            assert_eq!(detect(head), content, "{}", head.escape_ascii());
        }
    }
}
