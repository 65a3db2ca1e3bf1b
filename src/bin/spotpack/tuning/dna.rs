//! Flags for method parameters.

use spotpack::Options;

#[derive(clap::Args, Debug)]
pub struct DnaFlags {}

impl DnaFlags {
    pub fn apply(&self, _options: &mut Options) {}
}
