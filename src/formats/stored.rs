//! Any file at all, through the general-purpose coder.

use std::io::{BufRead, Read};

use super::stream::{CodedGroup, Cutter, Group, GroupCodec, Plan, Probe, StreamFormat};
use crate::container::MethodId;
use crate::entropy::general;
use crate::{Level, Limits, Options, Result};

const STORED: MethodId = MethodId { id: 0, version: 1 };
const GROUP_LENGTH: usize = 8 << 20;
const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Best];

pub(crate) struct Stored;

impl StreamFormat for Stored {
    fn methods(&self) -> (&'static str, &'static [&'static str]) {
        ("data of no known format", &["stored"])
    }

    fn plan(&self, _probe: &Probe, options: &Options) -> Result<Option<Plan>> {
        let level = LEVELS.iter().position(|&level| level == options.level).unwrap_or(1);
        Ok(Some(Plan { method: STORED, parameters: vec![level as u8], cutter: Box::new(Stored) }))
    }

    fn open(&self, method: MethodId, parameters: &[u8], _: &Limits) -> Result<Option<Box<dyn GroupCodec>>> {
        let level = parameters.first().and_then(|&level| LEVELS.get(usize::from(level)));
        let codec = Packer(level.copied().unwrap_or_default());
        Ok((method == STORED).then(|| Box::new(codec) as _))
    }
}

impl Cutter for Stored {
    fn next_group(&mut self, input: &mut dyn BufRead) -> Result<Option<Group>> {
        let mut bytes = Vec::new();
        input.take(GROUP_LENGTH as u64).read_to_end(&mut bytes)?;
        Ok((!bytes.is_empty()).then_some(Group { bytes, carried: Vec::new() }))
    }
}

struct Packer(Level);

impl GroupCodec for Packer {
    fn name(&self) -> String {
        "stored".into()
    }

    fn unit(&self) -> &'static str {
        "byte"
    }

    fn describe(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    fn longest_group(&self) -> usize {
        GROUP_LENGTH
    }

    fn encode(&self, group: &Group) -> Result<CodedGroup> {
        let payload = general::pack(&group.bytes, self.0);
        Ok(CodedGroup { key: Vec::new(), payload, symbols: group.bytes.len() as u64 })
    }

    fn decode(&self, _key: &[u8], payload: &[u8], length: usize) -> Result<Vec<u8>> {
        general::unpack(payload, length as u64)
    }
}
