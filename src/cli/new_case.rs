//! `new-case`: starts a case from a program and a listing.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{Status, messages};
use crate::pipeline::collection::HostNames;
use crate::pipeline::{Error, Item, Options};
use crate::report::output::{refuse_existing, write_file};
use crate::verify::{CASE_FILE, Origin, Spacing};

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
    #[arg(long, value_name = "WHAT", default_value = "output")]
    of: String,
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
    pub fn execute(self) -> Result<Status, Error> {
        let item = Item::open(&self.program, &Options::new())?;
        let info = self
            .member
            .iter()
            .try_fold(item, |item, name| item.member(name))?
            .program()?
            .language
            .info();
        let (mut names, mut files) = (HostNames::default(), Vec::new());
        let [case, errata] = [CASE_FILE, "errata.csv"].map(|name| names.file("", name));
        let mut copy = |path: &Path| -> Result<String, Error> {
            let name = names.file("", &path.file_name().unwrap_or_default().to_string_lossy());
            files.push((name.clone(), std::fs::read(path).map_err(Error::io(path))?));
            Ok(name)
        };
        let (program, listing, input) = (
            copy(&self.program)?,
            copy(&self.listing)?,
            self.input.as_deref().map(copy).transpose()?,
        );
        let keys = |keys: &[(&str, Option<&str>)]| -> String {
            keys.iter()
                .filter_map(|&(key, value)| {
                    Some(format!("{key} = {}\n", toml::Value::from(value?)))
                })
                .collect()
        };
        let text = [
            keys(&[("title", Some(&program)), ("citation", Some(""))]),
            keys(&[
                ("file", Some(&program)),
                ("member", self.member.as_deref()),
                ("language", Some(info.name)),
                ("input", input.as_deref()),
            ]),
            keys(&[
                ("file", Some(&listing)),
                ("of", Some(&self.of)),
                ("origin", Some(self.origin.name())),
                ("spacing", Some(self.spacing.name())),
                ("errata", Some(&errata)),
            ]),
        ];
        files.push((errata, b"line,transcribed,corrected,reason\n".to_vec()));
        files.push((
            case,
            format!(
                "{}\n[program]\n{}\n[[listing]]\n{}",
                text[0], text[1], text[2]
            )
            .into_bytes(),
        ));
        files
            .iter()
            .try_for_each(|(name, _)| refuse_existing(&self.output.join(name), self.force))?;
        std::fs::create_dir_all(&self.output).map_err(Error::io(&self.output))?;
        files
            .iter()
            .try_for_each(|(name, bytes)| write_file(&self.output.join(name), bytes, self.force))?;
        let (folder, origin) = (self.output.display(), self.origin.name());
        messages::say(&format!(
            "{folder}/{CASE_FILE} calls the listing {origin}; add its citation, then try `lochwerk verify {folder} --suggest-errata`"
        ));
        Ok(Status::Well)
    }
}
