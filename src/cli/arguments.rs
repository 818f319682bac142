//! Arguments that several commands share, and the flags that formats and languages declare.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Args};

use crate::pipeline::{self, Error, Item, Options};
use crate::report::output::OutputFile;
use crate::report::table::{Style, Table};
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

pub(super) fn with_settings(definition: clap::Command) -> clap::Command {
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

#[derive(Args)]
pub(super) struct Selection {
    /// Any file that Lochwerk reads; `-` is standard input
    pub file: PathBuf,
    /// A member of a disk, cassette, tape or archive; further names go deeper
    pub member: Vec<String>,
}

impl Selection {
    pub fn open(&self, options: &Options) -> Result<Item, Error> {
        self.member
            .iter()
            .try_fold(Item::open(&self.file, options)?, |item, name| {
                item.member(name)
            })
    }
}

#[derive(Args)]
pub(super) struct Listing {
    /// List as JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// List as CSV
    #[arg(long)]
    csv: bool,
}

impl Listing {
    pub fn style(&self) -> Style {
        match (self.json, self.csv) {
            (true, _) => Style::Json,
            (_, true) => Style::Csv,
            _ => Style::Aligned,
        }
    }

    pub fn print(&self, table: &Table) -> Result<(), Error> {
        let mut out = BufWriter::new(io::stdout());
        table.write(self.style(), &mut out)?;
        Ok(out.flush()?)
    }
}

#[derive(Args)]
pub(super) struct Destination {
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace existing files
    #[arg(long)]
    pub force: bool,
}

impl Destination {
    pub fn file(&self) -> Option<&Path> {
        self.output
            .as_deref()
            .filter(|&path| path != Path::new("-"))
    }

    /// A file appears only if `work` succeeds.
    pub fn write<T>(
        &self,
        work: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Some(path) = self.file() else {
            let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
            let result = work(&mut out);
            out.flush()?;
            return result;
        };
        let mut file = OutputFile::create(path, self.force)?;
        let result = work(&mut file)?;
        file.finish()?;
        Ok(result)
    }
}
