//! Commands.

#[derive(clap::Subcommand, Debug)]
pub enum Command {}

impl Command {
    pub fn run(self) -> spotpack::Result<()> {
        match self {}
    }
}
