//! `new-case`: starts a case from a program and a listing.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::Args;
use toml::Value;

use super::compile::parse_stage;
use super::{Status, messages};
use crate::codepage;
use crate::pipeline::collection::HostNames;
use crate::pipeline::{Error, Item, Options};
use crate::report::output::{refuse_existing, write_file};
use crate::settings::Form;
use crate::verify::{CASE_FILE, Origin, Spacing, Subject};

const EMPTY_ERRATA: &str = "line,transcribed,corrected,reason\n";

/// Start a case for `verify` from a program and a listing
#[derive(Args)]
#[command(
    after_help = "Example:\n  lochwerk new-case reader.ps440 printout.txt --input data.txt -o reader-1972"
)]
pub(super) struct NewCase {
    /// Any file that `run` takes
    program: PathBuf,
    /// What it must print; a line `[...]` stands for lines left out
    listing: PathBuf,
    /// The new folder; the files are copied into it
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The program's name on a disk, cassette or tape
    #[arg(long, value_name = "NAME")]
    member: Option<String>,
    /// What the program reads
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// What the listing shows: output, protocol, screen, dump, or a stage of `compile --emit`
    #[arg(long, value_name = "WHAT", default_value = "output", value_parser = parse_subject)]
    of: Subject,
    /// Where the listing comes from
    #[arg(long, default_value = "archival")]
    origin: Origin,
    /// How blanks are compared
    #[arg(long, default_value = "loose")]
    spacing: Spacing,
    /// Replace existing files
    #[arg(long)]
    force: bool,
}

impl NewCase {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let mut item = Item::open(&self.program, options)?;
        if let Some(member) = &self.member {
            item = item.member(member)?;
        }
        let language = item.program()?.language.info();
        self.of.check(language).map_err(Error::Usage)?;

        // The case's own two files get their names first, so that no copy can take them.
        let mut files = CaseFiles::default();
        let case = files.names.file("", CASE_FILE);
        let errata = files.names.file("", "errata.csv");
        let program = files.copy(&self.program)?;
        let listing = files.copy(&self.listing)?;

        let mut text = key("title", program.as_str()) + &key("citation", "");
        text += "\n[program]\n";
        text += &key("file", program.as_str());
        if let Some(member) = &self.member {
            text += &key("member", member.as_str());
        }
        text += &key("language", language.name);
        if let Some(input) = &self.input {
            text += &key("input", files.copy(input)?);
        }
        text += &option_keys(options, &mut files)?;
        text += "\n[[listing]]\n";
        text += &key("file", listing.as_str());
        text += &key("of", self.of.name());
        text += &key("origin", self.origin.name());
        text += &key("spacing", self.spacing.name());
        text += &key("errata", errata.as_str());

        files.add(errata, EMPTY_ERRATA.into());
        files.add(case, text.into_bytes());
        files.write(&self.output, self.force)?;

        let folder = self.output.display();
        let origin = self.origin.name();
        messages::say(&format!(
            "{folder}/{CASE_FILE} calls the listing {origin}; add its citation, then try \
             `lochwerk verify {folder} --suggest-errata`"
        ));
        Ok(Status::Well)
    }
}

fn parse_subject(word: &str) -> Result<Subject, String> {
    match Subject::from(word.to_owned()) {
        Subject::Stage(stage) => parse_stage(&stage).map(Subject::Stage),
        subject => Ok(subject),
    }
}

/// The lines of `[program]` for the options. A file that one names is copied into the case.
fn option_keys(options: &Options, files: &mut CaseFiles) -> Result<String, Error> {
    let mut values: BTreeMap<&str, Vec<Value>> = BTreeMap::new();
    // The language has its own key.
    for (name, given) in options
        .settings()
        .given()
        .filter(|&(name, _)| name != "lang")
    {
        let word = &given.word;
        let is_flag = Options::setting(name).is_some_and(|setting| setting.form() == Form::Nothing);
        let is_own_page = name == "codepage" && codepage::find(word).is_none();
        // `037` must stay as it is written.
        let number = word
            .parse::<i64>()
            .ok()
            .filter(|number| number.to_string() == *word);
        let value = if is_flag {
            values.remove(name);
            Value::from(true)
        } else if given.file.is_some() || is_own_page {
            Value::from(files.copy(Path::new(word))?)
        } else {
            number.map_or_else(|| Value::from(word.as_str()), Value::from)
        };
        values.entry(name).or_default().push(value);
    }
    let line = |(name, mut values): (&str, Vec<Value>)| match values.len() {
        1 => key(name, values.remove(0)),
        _ => key(name, values),
    };
    Ok(values.into_iter().map(line).collect())
}

/// One line of TOML.
fn key(name: &str, value: impl Into<Value>) -> String {
    format!("{name} = {}\n", value.into())
}

/// The files of the new case. They are gathered first, so that all are written or none.
#[derive(Default)]
struct CaseFiles {
    names: HostNames,
    contents: Vec<(String, Vec<u8>)>,
}

impl CaseFiles {
    fn add(&mut self, name: String, bytes: Vec<u8>) {
        self.contents.push((name, bytes));
    }

    /// Takes a copy of a file, and returns its name in the case.
    fn copy(&mut self, path: &Path) -> Result<String, Error> {
        let own_name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = self.names.file("", &own_name);
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        self.add(name.clone(), bytes);
        Ok(name)
    }

    fn write(&self, folder: &Path, force: bool) -> Result<(), Error> {
        for (name, _) in &self.contents {
            refuse_existing(&folder.join(name), force)?;
        }
        std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
        for (name, bytes) in &self.contents {
            write_file(&folder.join(name), bytes, force)?;
        }
        Ok(())
    }
}
