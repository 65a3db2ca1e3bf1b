//! Flags for method parameters.

use spotpack::Options;

#[derive(clap::Args, Debug)]
pub struct MafFlags {}

impl MafFlags {
    pub fn apply(&self, _options: &mut Options) {}
}
