//! The command line: arguments, messages and exit codes.

mod arguments;
mod codepages;
mod media;
mod messages;
mod program;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::pipeline::{Error, Options};

/// Convert, run and prove historical software
#[derive(Parser)]
#[command(name = "lochwerk", version, max_term_width = 110)]
#[command(
    after_help = "Exit codes: 0 all well; 1 the material is at fault; 2 the call is wrong, or a file cannot be read or written."
)]
enum Command {
    Identify(media::Identify),
    Ls(media::List),
    Decode(media::Decode),
    Encode(media::Encode),
    Compile(program::Compile),
    Run(program::Run),
    Codepages(codepages::Codepages),
    Formats(media::Formats),
}

/// How a command that ran to its end went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Well = 0,
    MaterialAtFault = 1,
    CallAtFault = 2,
}

impl Command {
    fn execute(self, options: &Options) -> Result<Status, Error> {
        match self {
            Self::Identify(command) => command.execute(options),
            Self::Ls(command) => command.execute(options),
            Self::Decode(command) => command.execute(options),
            Self::Encode(command) => command.execute(options),
            Self::Compile(command) => command.execute(options),
            Self::Run(command) => command.execute(options),
            Self::Codepages(command) => command.execute(),
            Self::Formats(command) => command.execute(),
        }
    }
}

fn definition() -> clap::Command {
    arguments::with_settings(Command::command())
}

/// The whole of the `lochwerk` binary.
pub fn main() -> ExitCode {
    let matches = definition().get_matches();
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let status = match arguments::options(&matches).and_then(|options| command.execute(&options)) {
        Ok(status) => status,
        Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => Status::Well,
        Err(error) => messages::failure(&error),
    };
    ExitCode::from(status as u8)
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_two_settings_share_a_flag() {
        super::definition().debug_assert();
    }
}
