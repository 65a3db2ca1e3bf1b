//! Flags for method parameters.

use spotpack::Options;

#[derive(clap::Args, Debug)]
pub struct EcgFlags {}

impl EcgFlags {
    pub fn apply(&self, _options: &mut Options) {}
}
