//! `identify`: what files are, and why.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::Value;

use super::arguments::Listing;
use super::{Status, messages};
use crate::finding::Finding;
use crate::pipeline::collection::Condition;
use crate::pipeline::{self, Error, Item, Options};
use crate::report::safe::printable;
use crate::report::table::{Row, Style, Table};

/// On the terminal, for each file.
const MAX_FINDINGS_SHOWN: usize = 10;

/// Tell the format, code page and language of files from their content
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk identify dumps/")]
pub(super) struct Identify {
    /// Files or folders
    #[arg(required = true)]
    path: Vec<PathBuf>,
    #[command(flatten)]
    listing: Listing,
}

impl Identify {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let is_for_terminal = self.listing.style() == Style::Aligned;
        let mut table = Table::new(&["path", "format"]);
        let mut status = Status::Well;
        for file in self
            .path
            .iter()
            .flat_map(|root| pipeline::files_below(root))
        {
            let description = match file.and_then(|path| Description::of(&path, options)) {
                Ok(description) => description,
                Err(error) => {
                    status = status.max(messages::failure(&error));
                    continue;
                }
            };
            status = status.max(description.status());
            if is_for_terminal {
                description.print(&mut io::stdout())?;
            } else {
                table.push(description.into_row());
            }
        }
        if !is_for_terminal {
            self.listing.print(&table)?;
        }
        Ok(status)
    }
}

/// What is known of one file.
struct Description {
    path: String,
    facts: Row,
    findings: Vec<Finding>,
}

impl Description {
    /// A file that its format refuses has that refusal among its findings.
    fn of(path: &Path, options: &Options) -> Result<Self, Error> {
        let mut description = Self {
            path: path.display().to_string(),
            facts: Row::new(),
            findings: Vec::new(),
        };
        match Item::open_to_describe(path, options).and_then(|item| description.examine(&item)) {
            Ok(()) => {}
            Err(Error::Material(refusal)) => description.findings.push(*refusal),
            Err(error) => return Err(error),
        }
        Ok(description)
    }

    fn examine(&mut self, item: &Item) -> Result<(), Error> {
        let (recognised, findings) = item.examine()?;
        let mut evidence = vec![item.evidence.clone()];
        let mut language_name = None;
        if let Some((language, detection)) = recognised {
            language_name = Some(language.info().name);
            evidence.push(detection.evidence);
        }
        if let Some(wrapper) = &item.parent {
            evidence.push(format!("inside a {}", wrapper.title));
        }
        self.facts = vec![
            ("format", item.format().into()),
            ("title", item.title.as_str().into()),
            ("codepage", item.medium.codepage().into()),
            ("language", language_name.into()),
            ("pronom", item.pronom.into()),
            ("evidence", evidence.join("; ").into()),
        ];
        for (name, value) in item.medium.details() {
            self.facts.push((name, value.into()));
        }
        self.findings = findings;
        Ok(())
    }

    fn status(&self) -> Status {
        if self.findings.iter().any(Finding::is_failure) {
            Status::MaterialAtFault
        } else {
            Status::Well
        }
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", printable(&self.path))?;
        for (name, value) in &self.facts {
            if let Value::String(value) = value {
                writeln!(out, "  {name}: {}", printable(value))?;
            }
        }
        for finding in self.findings.iter().take(MAX_FINDINGS_SHOWN) {
            writeln!(out, "  {}", printable(&finding.to_string()))?;
        }
        if self.findings.len() > MAX_FINDINGS_SHOWN {
            writeln!(out, "  and further findings, which --json lists")?;
        }
        Ok(())
    }

    fn into_row(self) -> Row {
        let mut row: Row = vec![("path", self.path.into())];
        row.extend(self.facts);
        row.push(("status", status_word(&self.findings).into()));
        row.push(("findings", findings_cell(&self.findings)));
        row
    }
}

/// The column `status` of `identify` and `ls`. Warnings do not change it.
pub(super) fn status_word(findings: &[Finding]) -> &'static str {
    match Condition::of(findings) {
        Condition::Doubtful => Condition::Ok.name(),
        condition => condition.name(),
    }
}

/// The column `findings` of `identify` and `ls`.
pub(super) fn findings_cell(findings: &[Finding]) -> Value {
    findings.iter().map(Finding::to_string).collect()
}
