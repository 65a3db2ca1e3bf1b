//! Codes one group of a FASTA file.

use super::detect::Composition;
use super::key::Key;
use super::layout::{Layout, Parts};
use super::letters;
use super::lines::Start;
use super::select::RecordSelector;
use crate::entropy::{Fields, PutFields};
use crate::formats::stream::{CodedGroup, Group, GroupCodec, Selector};
use crate::sequence::dna::{BaseCoder, names};
use crate::{Level, Result};

pub(super) struct FastaCodec {
    pub name: &'static str,
    pub coder: BaseCoder,
    pub longest: usize,
}

impl GroupCodec for FastaCodec {
    fn name(&self) -> String {
        self.name.into()
    }

    fn unit(&self) -> &'static str {
        "base"
    }

    fn describe(&self) -> Vec<(String, String)> {
        let mut lines = vec![("longest group".into(), format!("{} bytes", self.longest))];
        if let BaseCoder::Extended(model) = self.coder {
            lines.push(("k".into(), model.order.to_string()));
            lines.push(("d".into(), model.depth.to_string()));
            lines.push(("alpha".into(), (model.alpha() as f32).to_string()));
        }
        lines
    }

    fn longest_group(&self) -> usize {
        self.longest
    }

    fn encode(&self, group: &Group) -> Result<CodedGroup> {
        let level = match self.coder {
            BaseCoder::Copies => Level::Fast,
            BaseCoder::BestMixture => Level::Best,
            _ => Level::Default,
        };
        let start = Start::from_byte(group.carried[0])?;
        let parts = Parts::split(&group.bytes, start);
        let key = Key::write(&parts, start, level)?;
        let (mut payload, symbols) = (Vec::new(), parts.letters.len() as u64);
        parts.layout.write(level, &mut payload);
        drop((parts.layout, parts.text));
        let as_text = !Composition::of(&parts.letters).is_nucleotides();
        payload.put_varint(symbols * 2 + u64::from(as_text));
        if as_text {
            payload.extend(names::pack(&parts.letters, level)?);
        } else {
            letters::encode(parts.letters, self.coder, level, &mut payload)?;
        }
        Ok(CodedGroup { key, payload, symbols })
    }

    fn decode(&self, key: &[u8], payload: &[u8], length: usize) -> Result<Vec<u8>> {
        let mut fields = Fields::new(payload);
        let layout = Layout::read(&mut fields, length)?;
        let flagged = fields.at_most(length * 2 + 1)?;
        let letters = match (flagged / 2, flagged % 2) {
            (count, 0) => letters::decode(fields, count, self.coder)?,
            (count, _) => names::unpack(fields.rest(), count)?,
        };
        layout.join(&Key::read(key, length)?.text, &letters, length)
    }

    fn select(&self, region: &str) -> Result<Box<dyn Selector>> {
        Ok(Box::new(RecordSelector::new(region, self.longest)))
    }
}
