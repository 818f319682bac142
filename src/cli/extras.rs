//! `examples`, `completions` and `man`: what an installed binary needs no checkout for.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use include_dir::{Dir, File, include_dir};

use super::{Status, definition, messages};
use crate::pipeline::Error;
use crate::report::output::{refuse_existing, write_file};

static CORPORA: Dir = include_dir!("$CARGO_MANIFEST_DIR/corpora");

/// Write out the example cases and media
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk examples corpora && lochwerk verify corpora")]
pub(super) struct Examples {
    /// The folder to write them to
    #[arg(default_value = "corpora")]
    folder: PathBuf,
    /// Replace existing files
    #[arg(long)]
    force: bool,
}

fn files_below(folder: &'static Dir) -> Vec<&'static File<'static>> {
    let deeper = folder.dirs().flat_map(files_below);
    folder.files().chain(deeper).collect()
}

impl Examples {
    pub fn execute(self) -> Result<Status, Error> {
        let files = files_below(&CORPORA);
        for file in &files {
            refuse_existing(&self.folder.join(file.path()), self.force)?;
        }
        for file in &files {
            let path = self.folder.join(file.path());
            let parent = path.parent().unwrap_or(&self.folder);
            std::fs::create_dir_all(parent).map_err(Error::io(&path))?;
            write_file(&path, file.contents(), self.force)?;
        }
        messages::say(&format!(
            "wrote {} files; try `lochwerk verify {}`",
            files.len(),
            self.folder.display()
        ));
        Ok(Status::Well)
    }
}

/// Print a completion script for a shell
#[derive(Args)]
#[command(
    after_help = "Example:\n  lochwerk completions bash > ~/.local/share/bash-completion/completions/lochwerk"
)]
pub(super) struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn execute(self) -> Result<Status, Error> {
        // Through memory, because the generator panics on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition(), "lochwerk", &mut script);
        io::stdout().write_all(&script)?;
        Ok(Status::Well)
    }
}

/// Print the man page, or write the pages of all commands to a folder
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lochwerk man | man -l -\n  lochwerk man -o ~/.local/share/man/man1"
)]
pub(super) struct Man {
    /// The folder for lochwerk.1 and a page for each command
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Replace existing files
    #[arg(long)]
    force: bool,
}

impl Man {
    pub fn execute(self) -> Result<Status, Error> {
        let mut whole = definition().disable_help_subcommand(true);
        whole.build();
        let Some(folder) = self.output else {
            clap_mangen::Man::new(whole).render(&mut io::stdout())?;
            return Ok(Status::Well);
        };
        std::fs::create_dir_all(&folder).map_err(Error::io(&folder))?;
        for command in std::iter::once(&whole).chain(whole.get_subcommands()) {
            let page = clap_mangen::Man::new(command.clone());
            let mut text = Vec::new();
            page.render(&mut text)?;
            write_file(&folder.join(page.get_filename()), &text, self.force)?;
        }
        Ok(Status::Well)
    }
}
