//! The flags of `compress` that set the parameters of single methods.

mod dna;
mod ecg;
mod maf;
mod thesis;

use spotpack::Options;

#[derive(clap::Args, Debug)]
pub struct Tuning {
    #[command(flatten)]
    thesis: thesis::ThesisFlags,
    #[command(flatten)]
    dna: dna::DnaFlags,
    #[command(flatten)]
    maf: maf::MafFlags,
    #[command(flatten)]
    ecg: ecg::EcgFlags,
}

impl Tuning {
    pub fn apply(&self, options: &mut Options) {
        self.thesis.apply(options);
        self.dna.apply(options);
        self.maf.apply(options);
        self.ecg.apply(options);
    }
}
