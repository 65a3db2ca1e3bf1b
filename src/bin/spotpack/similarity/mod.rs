//! The commands that use compression as a measure of similarity.

mod distance;
mod flags;
mod nrc;
mod profile;

#[derive(clap::Subcommand, Debug)]
pub enum Command {
    /// Measure how well a reference predicts a target: the Normalized Relative Compression
    Nrc(nrc::Arguments),
    /// Show where along a target a reference predicts it
    Profile(profile::Arguments),
    /// Compute the distances between files, a heat map and a tree
    Distance(distance::Arguments),
}

impl Command {
    pub fn run(self) -> spotpack::Result<()> {
        match self {
            Self::Nrc(arguments) => nrc::run(&arguments),
            Self::Profile(arguments) => profile::run(&arguments),
            Self::Distance(arguments) => distance::run(&arguments),
        }
    }
}
