//! `run`: a program on its machine.

use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::{Destination, Selection};
use super::compile::report;
use super::{Status, messages};
use crate::lang::cpc::{Recording, Wishes};
use crate::lang::{Ending, Screenshot};
use crate::pipeline::{Error, Options, Program, RunRequest, RunResult, SideText};
use crate::report::output::{OutputFile, refuse_existing, write_file};

/// Decode, compile and run a program
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lochwerk run reader.ps440 --input text.txt --width 69\n  \
                  lochwerk run games.dsk MENU.BAS --screen menu.png\n  \
                  lochwerk run game.dsk --seconds 30 --picture title.png --sound title.wav"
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
    /// Save the picture as a CPC's monitor shows it, with border and rasters, as PNG
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
    /// Save a CPC's sound as WAV
    #[arg(long, value_name = "FILE")]
    sound: Option<PathBuf>,
    /// Save the state in which a CPC ends, as an SNA snapshot
    #[arg(long, value_name = "FILE")]
    save_snapshot: Option<PathBuf>,
    /// Save the disk or cassette as the program left it, to a new image
    #[arg(long, value_name = "FILE")]
    save_medium: Option<PathBuf>,
    /// Write each step to standard error
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Run {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        self.check_output_names()?;
        let mut program = self.selection.open(options)?.program_to_run()?;
        if program.launch.is_none() && self.recording_paths().next().is_some() {
            let message = "--picture, --sound and --save-snapshot are for programs of the CPC";
            return Err(Error::Usage(message.to_owned()));
        }
        // What decoding found comes first: a doubtful character may be why the run goes wrong.
        let decoding = std::mem::take(&mut program.findings).into_vec();
        let decoded = messages::findings(&program.source.name, &decoding);
        let input = self.read_input(options)?;
        let mut run = self.run(&program, input.as_deref())?;
        let status = report(&program, std::mem::take(&mut run.outcome.findings)).max(decoded);

        if let Some(path) = &self.screen {
            if let Some(screen) = &run.outcome.screen {
                self.save_screen(screen, path)?;
            } else if status == Status::Well {
                let machine = program.language.info().machine;
                return Err(Error::Usage(format!(
                    "--screen: the {machine} has no screen"
                )));
            }
        }
        if let Some(path) = &self.save_medium {
            let Some(image) = program.medium_after(&run)? else {
                let message = "--save-medium: the program came from no disk or cassette";
                return Err(Error::Usage(message.to_owned()));
            };
            write_file(path, &image, self.destination.force)?;
        }
        if run.outcome.ending != Ending::NotStarted {
            self.save_recording(&run.recording)?;
        }
        Ok(status)
    }

    fn recording_paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.picture, &self.sound, &self.save_snapshot]
            .into_iter()
            .flatten()
    }

    fn save_recording(&self, recording: &Recording) -> Result<(), Error> {
        let force = self.destination.force;
        if let (Some(path), Some(picture)) = (&self.picture, &recording.picture) {
            write_file(path, &picture.to_png()?, force)?;
        }
        if let (Some(path), Some(snapshot)) = (&self.save_snapshot, &recording.snapshot) {
            write_file(path, snapshot, force)?;
        }
        if let Some(path) = &self.sound {
            let mut file = OutputFile::create(path, force)?;
            recording.write_wav(&mut file).map_err(Error::io(path))?;
            file.finish()?;
        }
        Ok(())
    }

    /// A run can take long, so a name that will not do is refused before it.
    fn check_output_names(&self) -> Result<(), Error> {
        for path in self
            .screen
            .iter()
            .chain(&self.save_medium)
            .chain(self.recording_paths())
        {
            refuse_existing(path, self.destination.force)?;
        }
        if let Some(path) = &self.screen
            && !has_suffix(path, "png")
            && !has_suffix(path, "scr")
        {
            let name = path.display();
            return Err(Error::Usage(format!(
                "--screen {name}: the name must end in .png or .scr"
            )));
        }
        Ok(())
    }

    /// The text of `--input`. What decoding it found is said before the run.
    fn read_input(&self, options: &Options) -> Result<Option<String>, Error> {
        let Some(path) = &self.input else {
            return Ok(None);
        };
        let name = path.display().to_string();
        let input = SideText::read(path, &name, options)?;
        messages::findings(&name, &input.findings.into_vec());
        Ok(Some(input.text))
    }

    /// Runs the program, and writes its output and the dump.
    fn run(&self, program: &Program, input: Option<&str>) -> Result<RunResult, Error> {
        let mut keyboard = BufReader::new(io::stdin());
        let mut trace = BufWriter::new(io::stderr());
        let mut request = RunRequest {
            input,
            wants_dump: self.dump,
            wants_screen: self.screen.is_some(),
            wishes: Wishes {
                picture: self.picture.is_some(),
                sound: self.sound.is_some(),
                snapshot: self.save_snapshot.is_some(),
                ..Wishes::default()
            },
            ..RunRequest::default()
        };
        if input.is_none() {
            request.keyboard = Some(&mut keyboard);
        }
        if self.trace {
            request.trace = Some(&mut trace);
        }
        let run = self.destination.write(|out| {
            let mut out = LineWatch::new(out);
            let run = program.run(request, &mut out)?;
            if let Some(dump) = &run.outcome.dump {
                out.end_line()?;
                out.write_all(dump.as_bytes())?;
            }
            Ok(run)
        })?;
        trace.flush()?;
        Ok(run)
    }

    fn save_screen(&self, screen: &Screenshot, path: &Path) -> Result<(), Error> {
        let bytes = if has_suffix(path, "png") {
            &screen.png
        } else {
            &screen.memory
        };
        write_file(path, bytes, self.destination.force)
    }
}

fn has_suffix(path: &Path, suffix: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(suffix))
}

/// Passes writes on, and remembers whether they ended a line.
struct LineWatch<'a> {
    out: &'a mut (dyn Write + Send),
    is_line_open: bool,
}

impl<'a> LineWatch<'a> {
    fn new(out: &'a mut (dyn Write + Send)) -> Self {
        Self {
            out,
            is_line_open: false,
        }
    }

    /// Ends the last line, if it was left open.
    fn end_line(&mut self) -> io::Result<()> {
        if self.is_line_open {
            self.write_all(b"\n")?;
        }
        Ok(())
    }
}

impl Write for LineWatch<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        if let Some(&last) = bytes[..written].last() {
            self.is_line_open = last != b'\n';
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
