//! Flags for method parameters.

use spotpack::Options;

#[derive(clap::Args, Debug)]
pub struct ThesisFlags {}

impl ThesisFlags {
    pub fn apply(&self, _options: &mut Options) {}
}
