//! The flags that formats and languages declare.

use clap::{Arg, ArgAction, ArgMatches};

use crate::pipeline::{self, Error, Options};
use crate::settings::{Setting, Takes};

fn settings_of(command: &str) -> Vec<(&'static str, &'static Setting)> {
    let group = |heading, settings: Vec<&'static Setting>| {
        settings.into_iter().map(move |setting| (heading, setting))
    };
    let limits = group("Limits", pipeline::limits());
    let all = group("Media", pipeline::media_settings())
        .chain(group("Languages", pipeline::language_settings()));
    let mut settings: Vec<_> = match command {
        "identify" | "ls" | "decode" | "encode" | "convert" | "compile" | "run" => {
            limits.chain(all).collect()
        }
        "verify" => group("Limits", pipeline::all_limits()).collect(),
        _ => Vec::new(),
    };
    let mut seen = std::collections::HashSet::new();
    settings.retain(|(_, setting)| seen.insert(setting.name));
    settings.sort_by_key(|(_, setting)| setting.name.starts_with("max-"));
    settings
}

pub(super) fn add_to(definition: clap::Command) -> clap::Command {
    definition.mut_subcommands(|command| {
        let runs_programs = matches!(command.get_name(), "compile" | "run");
        let flags = settings_of(command.get_name())
            .into_iter()
            .map(|(heading, setting)| {
                let heading = if setting.name.starts_with("max-") {
                    "Limits"
                } else {
                    heading
                };
                let flag = Arg::new(setting.name)
                    .long(setting.name)
                    .help(setting.help)
                    .help_heading(heading);
                let flag =
                    flag.hide(heading == "Languages" && !runs_programs && setting.name != "lang");
                match setting.takes {
                    Takes::Nothing => flag
                        .action(ArgAction::Append)
                        .num_args(0)
                        .default_missing_value(""),
                    Takes::Word(placeholder) => {
                        flag.action(ArgAction::Append).value_name(placeholder)
                    }
                    Takes::File | Takes::TextFile => {
                        flag.action(ArgAction::Append).value_name("FILE")
                    }
                    Takes::WordOrFile(_) => flag.action(ArgAction::Append).value_name("NAME|FILE"),
                }
            });
        command.args(flags)
    })
}

pub(super) fn options(matches: &ArgMatches) -> Result<Options, Error> {
    let mut options = Options::new();
    let Some((command, matches)) = matches.subcommand() else {
        return Ok(options);
    };
    for (_, setting) in settings_of(command) {
        for value in matches
            .get_many::<String>(setting.name)
            .into_iter()
            .flatten()
        {
            options.set(setting, value, &|path| Ok(path.into()))?;
        }
    }
    Ok(options)
}
