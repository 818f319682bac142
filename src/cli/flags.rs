//! The flags that formats and languages declare.

use clap::{Arg, ArgAction, ArgMatches};

use crate::pipeline::{self, Error, Options};
use crate::settings::{Declared, Form, Job};

/// What a command does with the declared options.
struct Scope {
    /// The options that it accepts.
    accepted: Vec<&'static dyn Declared>,
    /// Its help shows those that bear on one of these.
    jobs: &'static [Job],
}

impl Scope {
    fn of(command: &str) -> Self {
        let jobs: &[Job] = match command {
            "identify" | "ls" => &[Job::Read],
            "decode" | "convert" => &[Job::Read, Job::Show],
            "encode" => &[Job::Write],
            "compile" => &[Job::Read, Job::Compile],
            "run" | "verify" | "new-case" => &[Job::Read, Job::Compile, Job::Run],
            _ => &[],
        };
        let mut accepted = pipeline::settings();
        if jobs.is_empty() {
            accepted.clear();
        }
        // A case brings its own options. Only the limits are for whoever verifies it to set.
        if command == "verify" {
            accepted.retain(|setting| setting.is_limit());
        }
        Self { accepted, jobs }
    }

    fn flag(&self, setting: &'static dyn Declared) -> Arg {
        let bears_on_command = setting.jobs().iter().any(|job| self.jobs.contains(job));
        let flag = Arg::new(setting.name())
            .long(setting.name())
            .help(setting.help())
            .help_heading(heading(setting))
            .hide(!bears_on_command)
            .action(ArgAction::Append);
        match setting.form() {
            Form::Nothing => flag.num_args(0).default_missing_value(""),
            Form::Word(placeholder) => flag.value_name(placeholder),
            Form::Choice(words) => {
                let help = format!("{} [one of: {}]", setting.help(), words.join(", "));
                flag.value_name("NAME").help(help)
            }
            Form::File | Form::TextFile => flag.value_name("FILE"),
            Form::WordOrFile(_) => flag.value_name("NAME|FILE"),
        }
    }
}

fn heading(setting: &dyn Declared) -> &'static str {
    let is_for_programs = |job: &Job| matches!(job, Job::Compile | Job::Run);
    if setting.is_limit() {
        "Limits"
    } else if setting.jobs().iter().any(is_for_programs) {
        "Languages"
    } else {
        "Media"
    }
}

/// Gives each command its flags.
pub(super) fn add_to(definition: clap::Command) -> clap::Command {
    definition.mut_subcommands(|command| {
        let scope = Scope::of(command.get_name());
        command.args(scope.accepted.iter().map(|&setting| scope.flag(setting)))
    })
}

/// Parses every value that was given, whether or not the command will use it.
pub(super) fn options(matches: &ArgMatches) -> Result<Options, Error> {
    let mut options = Options::new();
    let Some((command, matches)) = matches.subcommand() else {
        return Ok(options);
    };
    for setting in Scope::of(command).accepted {
        let values = matches.get_many::<String>(setting.name());
        for value in values.into_iter().flatten() {
            options.set(setting, value, &|path| Ok(path.into()))?;
        }
    }
    Ok(options)
}
