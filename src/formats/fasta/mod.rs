//! A file format.

use super::stream::{GroupCodec, Plan, Probe, StreamFormat};
use crate::container::MethodId;
use crate::{Limits, Options, Result};

pub(crate) struct Fasta;

impl StreamFormat for Fasta {
    fn methods(&self) -> (&'static str, &'static [&'static str]) {
        ("Fasta", &[])
    }

    fn plan(&self, _: &Probe, _: &Options) -> Result<Option<Plan>> {
        Ok(None)
    }

    fn open(&self, _: MethodId, _: &[u8], _: &Limits) -> Result<Option<Box<dyn GroupCodec>>> {
        Ok(None)
    }
}
