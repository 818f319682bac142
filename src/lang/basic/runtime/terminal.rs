//! The run's console, as the firmware's host.

use std::io;

use crate::finding::{Finding, Findings, Position};
use crate::lang::basic::charset;
use crate::lang::cpc::{Transcript, Typist, trace_line};
use crate::lang::{Console, at_output_limit};
use crate::machine::cpc::Machine;
use crate::machine::cpc::firmware::{Exit, Host, Served};
use crate::settings::Settings;
use crate::volume::VolumeFile;

/// Writes the machine's output, and reads its keys.
pub(super) struct Terminal<'a, 'c> {
    console: &'a mut Console<'c>,
    transcript: Transcript,
    typist: Typist,
    findings: Findings,
    /// Why the console has failed.
    error: Option<io::Error>,
}

impl<'a, 'c> Terminal<'a, 'c> {
    pub fn new(console: &'a mut Console<'c>, settings: &Settings) -> Self {
        Self {
            transcript: Transcript::new(settings),
            typist: Typist::new(console),
            console,
            findings: Findings::default(),
            error: None,
        }
    }

    /// Returns what there is to say about the console. `is_line_open` tells of a closing message,
    /// whose line end on the machine belongs to "Ready".
    pub fn finish(mut self, is_line_open: bool) -> io::Result<Findings> {
        if is_line_open && self.error.is_none() {
            self.error = self.transcript.end_line(self.console.output).err();
        }
        if let Some(error) = self.error {
            self.findings.push(at_output_limit(error)?);
        }
        Ok(self.findings)
    }

    fn checked<T>(&mut self, result: io::Result<T>) -> Served<T> {
        result.map_err(|error| {
            self.error.get_or_insert(error);
            Exit::HostFailed
        })
    }

    fn key_code(&mut self, character: char) -> u8 {
        if character == '\n' {
            return b'\r';
        }
        charset::code(character).unwrap_or_else(|| {
            let message =
                "the input has a character that the CPC lacks; a question mark is typed instead";
            self.findings
                .push_once(message, || Finding::warning(Position::Whole, message));
            b'?'
        })
    }
}

impl Host for Terminal<'_, '_> {
    fn show(&mut self, byte: u8) -> Served {
        let written = self.transcript.screen(byte, self.console.output);
        self.checked(written)
    }

    fn print(&mut self, byte: u8) -> Served {
        if self.transcript.hides_printer() {
            let message = "what goes to the printer is left out; see it with --device printer";
            self.findings
                .push_once(message, || Finding::note(Position::Whole, message));
        }
        let written = self.transcript.printer(byte, self.console.output);
        self.checked(written)
    }

    fn next_key(&mut self) -> Served<Option<u8>> {
        let read = self.typist.next_key(self.console);
        Ok(self
            .checked(read)?
            .map(|character| self.key_code(character)))
    }

    fn next_known_key(&mut self) -> Option<u8> {
        let character = self.typist.next_known_key()?;
        Some(self.key_code(character))
    }

    fn keep_tape_file(&mut self, name: &[u8], file: VolumeFile) {
        let Some(volume) = &mut self.console.volume else {
            return;
        };
        if let Err(error) = volume.append(name, file) {
            let message = format!("a file that was saved to the cassette is not kept: {error}");
            self.findings
                .push_once("tape file", || Finding::warning(Position::Whole, message));
        }
    }

    fn is_tracing(&self) -> bool {
        self.console.trace.is_some()
    }

    fn trace(&mut self, line: &str) -> Served {
        let Some(trace) = &mut self.console.trace else {
            return Ok(());
        };
        let written = writeln!(trace, "{line}");
        self.checked(written)
    }

    fn trace_instruction(&mut self, machine: &Machine) -> Served {
        trace_line(machine).map_or(Ok(()), |line| self.trace(&line))
    }
}
