//! Arguments that several commands share.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use crate::pipeline::{Error, Item, Options};
use crate::report::bag_info::Field;
use crate::report::clock;
use crate::report::folder::Folder;
use crate::report::output::OutputFile;
use crate::report::table::{Style, Table};

const STDOUT_BUFFER: usize = 64 << 10;

// A file, or a member of one. (A doc comment here would replace the command's own help.)
#[derive(Args)]
pub(super) struct Selection {
    /// Any file that Lochwerk reads; `-` is standard input
    pub file: PathBuf,
    /// A member of a disk, cassette, tape or archive; further names go deeper
    pub member: Vec<String>,
}

impl Selection {
    /// Opens the file, and goes down to the member.
    pub fn open(&self, options: &Options) -> Result<Item, Error> {
        let mut item = Item::open(&self.file, options)?;
        for name in &self.member {
            item = item.member(name)?;
        }
        Ok(item)
    }
}

// The form in which a table is printed.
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
    /// The style that the flags ask for.
    pub fn style(&self) -> Style {
        if self.json {
            Style::Json
        } else if self.csv {
            Style::Csv
        } else {
            Style::Aligned
        }
    }

    /// Writes the table to standard output.
    pub fn print(&self, table: &Table) -> Result<(), Error> {
        let mut out = BufWriter::new(io::stdout());
        table.write(self.style(), &mut out)?;
        out.flush()?;
        Ok(())
    }
}

// Whether an output folder is a bag.
#[derive(Args)]
pub(super) struct Bagging {
    /// Make the output folder a BagIt bag, with the source files and PREMIS
    #[arg(long, requires = "output")]
    pub bag: bool,
    /// A field for bag-info.txt, such as 'Source-Organization: A museum'; may be repeated
    #[arg(long, value_name = "FIELD", requires = "bag")]
    bag_info: Vec<Field>,
}

impl Bagging {
    /// The output folder at `root`, in which nothing is written yet.
    pub fn folder(&self, root: &Path) -> Result<Folder, Error> {
        let bag = self.bag.then(|| self.bag_info.clone());
        Ok(Folder::new(root, bag, clock::now()?))
    }
}

// Where a command's result goes.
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
    /// The file named, or `None` for standard output.
    pub fn file(&self) -> Option<&Path> {
        self.output
            .as_deref()
            .filter(|&path| path != Path::new("-"))
    }

    /// Lets `work` write the result. A file appears only if `work` succeeds.
    pub fn write<T>(
        &self,
        work: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Some(path) = self.file() else {
            let mut out = BufWriter::with_capacity(STDOUT_BUFFER, io::stdout());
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
