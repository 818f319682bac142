//! The command line: arguments, messages and exit codes. Each command has a file of its own.

mod arguments;
mod codepages;
mod compile;
mod convert;
mod decode;
mod encode;
mod extras;
mod flags;
mod formats;
mod identify;
mod list;
mod messages;
mod new_case;
mod run;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::pipeline::{Error, Options};

/// Convert, run and prove historical software
#[derive(Parser)]
#[command(name = "lochwerk", version, max_term_width = 110)]
#[command(
    after_help = "Exit codes: 0 all well; 1 the material is at fault; 2 the call is wrong, or a \
                  file cannot be read or written."
)]
enum Command {
    Identify(identify::Identify),
    Ls(list::List),
    Decode(decode::Decode),
    Encode(encode::Encode),
    Convert(convert::Convert),
    Compile(compile::Compile),
    Run(run::Run),
    Verify(verify::Verify),
    NewCase(new_case::NewCase),
    Codepages(codepages::Codepages),
    Formats(formats::Formats),
    Examples(extras::Examples),
    Completions(extras::Completions),
    Man(extras::Man),
}

/// How a command went, from best to worst. The value is the exit code.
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
            Self::Convert(command) => command.execute(options),
            Self::Verify(command) => command.execute(options),
            Self::NewCase(command) => command.execute(options),
            Self::Codepages(command) => command.execute(),
            Self::Examples(command) => command.execute(),
            Self::Completions(command) => command.execute(),
            Self::Man(command) => command.execute(),
            Self::Formats(command) => command.execute(),
        }
    }
}

/// The commands, with the flags that formats and languages declare.
fn definition() -> clap::Command {
    flags::add_to(Command::command())
}

/// The whole of the `lochwerk` binary.
pub fn main() -> ExitCode {
    let matches = definition().get_matches();
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let result = flags::options(&matches).and_then(|options| command.execute(&options));
    let status = match result {
        Ok(status) => status,
        Err(error) if error.is_closed_pipe() => Status::Well,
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
