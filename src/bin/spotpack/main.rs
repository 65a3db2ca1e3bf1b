//! The `spotpack` command.
#![allow(dead_code)]

mod archive;
mod identify;
mod measure;
mod similarity;
mod tuning;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser, Debug)]
#[command(version, about)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand, Debug)]
enum Command {
    #[command(flatten)]
    Archive(archive::Command),
    #[command(flatten)]
    Measure(measure::Command),
    #[command(flatten)]
    Similarity(similarity::Command),
    #[command(flatten)]
    Identify(identify::Command),
}

fn run(command: Command) -> spotpack::Result<()> {
    match command {
        Command::Archive(command) => command.run(),
        Command::Measure(command) => command.run(),
        Command::Similarity(command) => command.run(),
        Command::Identify(command) => command.run(),
    }
}

fn main() -> ExitCode {
    match Arguments::try_parse().map(|arguments| run(arguments.command)) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(error)) => {
            eprintln!("spotpack: {error}");
            ExitCode::FAILURE
        }
        Err(usage) => usage.exit(),
    }
}
