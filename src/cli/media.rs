//! `identify`, `ls`, `decode`, `encode` and `formats`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::Value;

use super::arguments::{Destination, Listing, Selection};
use super::{Status, messages};
use crate::finding::{Finding, Position, Severity};
use crate::media::View;
use crate::pipeline::{self, Error, Item, Options};
use crate::report::safe::printable;
use crate::report::table::{Row, Style, Table};

fn finding_cells(findings: &[Finding]) -> Row {
    let damaged = findings
        .iter()
        .any(|finding| finding.severity == Severity::Error);
    vec![
        ("status", if damaged { "damaged" } else { "ok" }.into()),
        (
            "findings",
            findings.iter().map(Finding::to_string).collect(),
        ),
    ]
}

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
    fn describe(path: &Path, options: &Options) -> Result<(Row, Vec<Finding>), Error> {
        let item = Item::open(path, options)?;
        let (language, findings) = item.examine()?;
        let mut evidence = vec![item.evidence.clone()];
        evidence.extend(
            language
                .as_ref()
                .map(|(_, detection)| detection.evidence.clone()),
        );
        evidence.extend(
            item.parent
                .as_ref()
                .map(|wrapper| format!("inside a {}", wrapper.title)),
        );
        let mut row: Row = vec![
            ("path", path.display().to_string().into()),
            ("format", item.format().into()),
            ("title", item.title.as_str().into()),
            ("codepage", item.medium.codepage().into()),
            (
                "language",
                language.map(|(language, _)| language.info().name).into(),
            ),
            ("pronom", item.info.and_then(|info| info.pronom).into()),
            ("evidence", evidence.join("; ").into()),
        ];
        row.extend(
            item.medium
                .details()
                .into_iter()
                .map(|(name, value)| (name, value.into())),
        );
        Ok((row, findings))
    }

    fn print_block(row: &Row, findings: &[Finding], out: &mut dyn Write) -> io::Result<()> {
        for (name, value) in row {
            match (*name, value) {
                ("path", Value::String(path)) => writeln!(out, "{}", printable(path))?,
                (_, Value::String(value)) => writeln!(out, "  {name}: {}", printable(value))?,
                _ => {}
            }
        }
        findings
            .iter()
            .take(10)
            .try_for_each(|finding| writeln!(out, "  {}", printable(&finding.to_string())))?;
        if findings.len() > 10 {
            writeln!(out, "  and further findings, which --json lists")
        } else {
            Ok(())
        }
    }

    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let (mut table, mut status) = (Table::new(&["path", "format"]), Status::Well);
        for root in &self.path {
            for file in pipeline::files_below(root) {
                let described = file.and_then(|path| match Self::describe(&path, options) {
                    Err(Error::Material(finding)) => Ok((
                        vec![("path", path.display().to_string().into())],
                        vec![*finding],
                    )),
                    described => described,
                });
                match described {
                    Err(error) => status = status.max(messages::failure(&error)),
                    Ok((row, findings)) => {
                        if findings
                            .iter()
                            .any(|finding| finding.severity == Severity::Error)
                        {
                            status = status.max(Status::MaterialAtFault);
                        }
                        match self.listing.style() {
                            Style::Aligned => {
                                Self::print_block(&row, &findings, &mut io::stdout())?
                            }
                            _ => table.push([row, finding_cells(&findings)].concat()),
                        }
                    }
                }
            }
        }
        if self.listing.style() != Style::Aligned {
            self.listing.print(&table)?;
        }
        Ok(status)
    }
}

/// List the members of a disk, cassette, tape image or archive
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk ls games.dsk")]
pub(super) struct List {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    listing: Listing,
}

impl List {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let item = self.selection.open(options)?;
        let Some(members) = item.medium.members() else {
            let message = format!("{} has no members: it is {}", item.name, item.title);
            return Err(Finding::error(Position::Whole, message)
                .with_help("`lochwerk decode` reads it")
                .into());
        };
        let (mut table, mut findings) = (
            Table::new(&["name", "type", "size", "status"]),
            item.findings().into_vec(),
        );
        for member in members {
            let own = member.findings.clone().into_vec();
            let mut row: Row = vec![
                ("name", member.name.as_str().into()),
                ("type", member.kind.as_str().into()),
                ("size", member.size.into()),
            ];
            row.extend(
                member
                    .details
                    .iter()
                    .map(|(name, value)| (*name, value.as_str().into())),
            );
            row.extend(finding_cells(&own).into_iter().take(
                if self.listing.style() == Style::Aligned {
                    1
                } else {
                    2
                },
            ));
            table.push(row);
            findings.extend(own.into_iter().map(|finding| finding.in_file(&member.name)));
        }
        self.listing.print(&table)?;
        Ok(messages::findings(&item.name, "", &findings))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum ViewName {
    /// UTF-8, LF, without the trailing blanks of a record
    Text,
    /// The exact payload
    Raw,
    /// A line per record; for paper tape, the frames
    Hex,
    /// A line per card: 80 values of four octal digits
    Columns,
    /// A picture of the card, tape, disk or screen
    Png,
    /// A line per block of a tape image: its length, and the text of a label
    Blocks,
}

/// Write one file or member as text, bytes or a picture
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lochwerk decode deck.crd\n  lochwerk decode games.dsk TITLE.SCR --as png -o title.png"
)]
pub(super) struct Decode {
    #[command(flatten)]
    selection: Selection,
    /// What to write [default: text, if the item has any]
    #[arg(long = "as", value_name = "VIEW")]
    view: Option<ViewName>,
    #[command(flatten)]
    destination: Destination,
}

impl Decode {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let mut item = self.selection.open(options)?;
        if matches!(self.view, None | Some(ViewName::Text)) {
            item = item.sole_member()?;
        }
        let view = match self.view {
            None => item.default_view(),
            Some(ViewName::Text) => View::Text,
            Some(ViewName::Raw) => View::Raw,
            Some(ViewName::Hex) => View::Hex,
            Some(ViewName::Columns) => View::Columns,
            Some(ViewName::Png) => View::Png,
            Some(ViewName::Blocks) => View::Blocks,
        };
        let findings = self.destination.write(|out| item.decode(view, out))?;
        Ok(messages::findings(&item.name, "", &findings))
    }
}

/// Write text or files to a deck, tape, data set, disk or cassette
#[derive(Args)]
#[command(
    after_help = "Example:\n  lochwerk encode program.ps440 --format crd -o program.crd\n\n--format and --codepage describe the output here."
)]
pub(super) struct Encode {
    /// What goes onto the medium; `-` is standard input
    #[arg(required = true)]
    file: Vec<PathBuf>,
    /// The format of the files given, where detection fails
    #[arg(long, value_name = "FORMAT")]
    from: Option<String>,
    /// Their code page, where detection fails
    #[arg(long, value_name = "NAME|CSV")]
    from_codepage: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl Encode {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let mut reading = Options::new();
        reading.take_limits(options);
        for (name, value) in [("format", &self.from), ("codepage", &self.from_codepage)] {
            if let Some(value) = value {
                reading = reading.with(name, value)?;
            }
        }
        let items = self
            .file
            .iter()
            .map(|path| Item::open(path, &reading))
            .collect::<Result<Vec<_>, _>>()?;
        let name = self
            .destination
            .file()
            .unwrap_or(Path::new("-"))
            .display()
            .to_string();
        let mut status = Status::Well;
        let written = self.destination.write(|out| {
            // Standard output cannot be taken back, so it gets nothing until all is known to be well.
            let mut held = Vec::new();
            let target: &mut dyn Write = if self.destination.file().is_some() {
                out
            } else {
                &mut held
            };
            status = messages::findings(&name, "", &pipeline::encode(&items, options, target)?);
            if status != Status::Well {
                return Err(Finding::error(Position::Whole, "nothing was written").into());
            }
            Ok(out.write_all(&held)?)
        });
        written.map(|()| status)
    }
}

/// List the file formats
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk formats --csv")]
pub(super) struct Formats {
    #[command(flatten)]
    listing: Listing,
}

impl Formats {
    pub fn execute(self) -> Result<Status, Error> {
        let mut table = Table::default();
        for info in pipeline::formats().map(|format| format.info()) {
            table.push(vec![
                ("name", info.name.into()),
                ("title", info.title.into()),
                ("aliases", info.aliases.into()),
            ]);
        }
        self.listing.print(&table)?;
        Ok(Status::Well)
    }
}
