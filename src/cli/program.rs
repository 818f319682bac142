//! `compile` and `run`.

use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::{Destination, Selection};
use super::{Status, messages};
use crate::finding::Findings;
use crate::pipeline::{Error, Options, Program, RunRequest, read_side_text};
use crate::report::output::{refuse_existing, write_file};

fn report(program: &Program, more: Findings) -> Status {
    let decoding = messages::findings(
        &program.source.name,
        "",
        &program.findings.clone().into_vec(),
    );
    decoding.max(messages::findings(
        &program.source.name,
        &program.source.text,
        &more.into_vec(),
    ))
}

/// Translate a program and write one stage of the translation
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk compile sieve.ps440 --emit tas")]
pub(super) struct Compile {
    #[command(flatten)]
    selection: Selection,
    /// A stage that the language has, such as protocol, tas, asm, words, tape, names, zw3, bcpl or tokens; a wrong name lists them
    #[arg(long, value_name = "STAGE")]
    emit: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl Compile {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let program = self.selection.open(options)?.program()?;
        let stage = self
            .emit
            .as_deref()
            .or(program.language.info().stages.first().copied());
        let emitted = program.compile(&stage.unwrap_or_default().to_lowercase())?;
        if !emitted.bytes.is_empty() || !emitted.findings.has_errors() {
            self.destination
                .write(|out| Ok(out.write_all(&emitted.bytes)?))?;
        }
        Ok(report(&program, emitted.findings))
    }
}

/// Decode, compile and run a program
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lochwerk run reader.ps440 --input text.txt --width 69\n  lochwerk run games.dsk MENU.BAS --screen menu.png"
)]
pub(super) struct Run {
    #[command(flatten)]
    selection: Selection,
    /// What the program reads: any file that `decode` reads [default: standard input]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Afterwards, print each outermost variable as `NAME = v1 v2 ...`
    #[arg(long)]
    dump: bool,
    /// Save the screen: FILE.png, or FILE.scr for its 16,384 bytes
    #[arg(long, value_name = "FILE")]
    screen: Option<PathBuf>,
    /// Save the disk or cassette as the program left it, to a new image
    #[arg(long, value_name = "FILE")]
    save_medium: Option<PathBuf>,
    /// Write each step to standard error
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    destination: Destination,
}

/// Passes writes on, and remembers whether they ended a line.
struct LineWatch<'a> {
    out: &'a mut (dyn Write + Send),
    line_open: bool,
}

impl Write for LineWatch<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.line_open = bytes[..written]
            .last()
            .map_or(self.line_open, |&last| last != b'\n');
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Run {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let force = self.destination.force;
        self.screen
            .iter()
            .chain(&self.save_medium)
            .try_for_each(|path| refuse_existing(path, force))?;
        let has_suffix = |path: &Path, suffix: &str| {
            path.extension()
                .is_some_and(|own| own.eq_ignore_ascii_case(suffix))
        };
        if let Some(path) = self
            .screen
            .as_ref()
            .filter(|path| !has_suffix(path, "png") && !has_suffix(path, "scr"))
        {
            return Err(Error::Usage(format!(
                "--screen {}: the name must end in .png or .scr",
                path.display()
            )));
        }
        let program = self.selection.open(options)?.program()?;
        let input = self.input.as_deref().map(read_side_text).transpose()?;
        let (mut keyboard, mut trace) = (BufReader::new(io::stdin()), BufWriter::new(io::stderr()));
        let request = RunRequest {
            input: input.as_deref(),
            keyboard: input.is_none().then_some(&mut keyboard as _),
            trace: self.trace.then_some(&mut trace as _),
            wants_dump: self.dump,
            wants_screen: self.screen.is_some(),
            wants_stages: false,
        };
        let run = self.destination.write(|out| {
            let mut out = LineWatch {
                out,
                line_open: false,
            };
            let run = program.run(request, &mut out)?;
            if let Some(dump) = run.outcome.dump.as_ref().filter(|_| self.dump) {
                let line_end = if out.line_open { "\n" } else { "" };
                write!(out, "{line_end}{dump}")?;
            }
            Ok(run)
        })?;
        trace.flush()?;
        let status = report(&program, run.outcome.findings);
        match (&self.screen, run.outcome.screen) {
            (Some(path), Some(screen)) => write_file(
                path,
                if has_suffix(path, "png") {
                    &screen.png
                } else {
                    &screen.memory
                },
                force,
            )?,
            (Some(_), None) if status == Status::Well => {
                return Err(Error::Usage(format!(
                    "--screen: the {} has no screen",
                    program.language.info().machine
                )));
            }
            _ => {}
        }
        if let Some(path) = &self.save_medium {
            let volume = run.volume.ok_or_else(|| {
                Error::Usage("--save-medium: the program came from no disk or cassette".to_owned())
            })?;
            write_file(path, &volume.image(), force)?;
        }
        Ok(status)
    }
}
