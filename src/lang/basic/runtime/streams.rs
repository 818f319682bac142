//! The ten output streams: eight windows, the printer and the open file.

use std::io::Write;

use super::{Flow, Interpreter};
use crate::finding::Finding;
use crate::lang::basic::charset;
use crate::machine::cpc::firmware::CONTROL_PARAMETERS;

/// This width turns the printer's line breaks off.
const ENDLESS: u8 = 255;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stream(u8);

impl Stream {
    pub const SCREEN: Self = Self(0);
    pub const PRINTER: Self = Self(8);
    pub const FILE: Self = Self(9);

    pub fn is_window(self) -> bool {
        self.0 < Self::PRINTER.0
    }
}

/// Turns what a device is sent into plain text: control codes go, with their parameters, and line ends stay.
#[derive(Default)]
struct Transcriber {
    parameters_due: u8,
    shows_parameter: bool,
}

impl Transcriber {
    fn transcribe(&mut self, byte: u8, is_screen: bool) -> Option<char> {
        if self.parameters_due > 0 {
            self.parameters_due -= 1;
            return self.shows_parameter.then(|| charset::character(byte));
        }
        match byte {
            b'\n' => Some('\n'),
            b'\t' | b'\x0C' if !is_screen => Some(byte.into()),
            ..b' ' => {
                self.parameters_due = if is_screen {
                    CONTROL_PARAMETERS[usize::from(byte)]
                } else {
                    u8::from(byte == 0x1B)
                };
                self.shows_parameter = matches!(byte, 1 | 5);
                None
            }
            _ => Some(charset::character(byte)),
        }
    }
}

pub(super) struct Streams<'a> {
    pub output: &'a mut (dyn Write + Send),
    pub current: Stream,
    pub zone: u8,
    pub printer_width: u8,
    printer_column: u8,
    pub file_column: u8,
    screen_text: Transcriber,
    printer_text: Transcriber,
}

impl<'a> Streams<'a> {
    pub const FIRST_ZONE: u8 = 13;

    pub fn new(output: &'a mut (dyn Write + Send), printer_width: u8) -> Self {
        Self {
            output,
            current: Stream::SCREEN,
            zone: Self::FIRST_ZONE,
            printer_width,
            printer_column: 1,
            file_column: 1,
            screen_text: Transcriber::default(),
            printer_text: Transcriber::default(),
        }
    }
}

fn column_after(column: u8, byte: u8) -> u8 {
    if byte == b'\r' {
        1
    } else {
        column.saturating_add(u8::from(byte >= b' '))
    }
}

impl Interpreter<'_> {
    pub(super) fn select(&mut self, stream: Stream) {
        self.streams.current = stream;
        if stream.is_window() {
            self.cpc.text.select(stream.0);
        }
    }

    pub(super) fn on_stream<T>(
        &mut self,
        stream: Stream,
        work: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<T> {
        let previous = self.streams.current;
        self.select(stream);
        let result = work(self);
        self.select(previous);
        result
    }

    pub(super) fn stream(&mut self) -> Flow<Stream> {
        self.expect(b'#')?;
        self.byte_in(0..=Stream::FILE.0).map(Stream)
    }

    /// Runs a command on the stream that its arguments may start with.
    pub(super) fn on_given_stream(&mut self, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let mut stream = Stream::SCREEN;
        if self.peek() == b'#' {
            stream = self.stream()?;
            if !self.accept(b',') {
                self.expect_end()?;
            }
        }
        self.on_stream(stream, work)
    }

    /// Counts from 1.
    pub(super) fn column(&mut self) -> u8 {
        match self.streams.current {
            Stream::PRINTER => self.streams.printer_column,
            Stream::FILE => self.streams.file_column,
            _ => self.cpc.text.window().position().0,
        }
    }

    pub(super) fn width(&mut self) -> Option<u8> {
        match self.streams.current {
            Stream::PRINTER => Some(self.streams.printer_width).filter(|&width| width != ENDLESS),
            Stream::FILE => None,
            _ => Some(self.cpc.text.window().width()),
        }
    }

    pub(super) fn put(&mut self, byte: u8) -> Flow {
        match self.streams.current {
            Stream::PRINTER => {
                if byte >= b' '
                    && self
                        .width()
                        .is_some_and(|width| self.streams.printer_column == width + 1)
                {
                    self.new_line()?;
                }
                self.streams.printer_column = column_after(self.streams.printer_column, byte);
                if !self.options.shows_printer && self.options.raw {
                    self.remark(
                        Finding::note,
                        "what goes to the printer is left out; see it with --device printer",
                    );
                }
                // The printer port has seven data lines.
                if self.options.shows_printer {
                    self.show(byte & 0x7F, false)
                } else {
                    Ok(())
                }
            }
            Stream::FILE => {
                self.streams.file_column = column_after(self.streams.file_column, byte);
                self.write_to_file(byte)
            }
            _ => {
                self.cpc.output(byte);
                if self.options.shows_screen {
                    self.show(byte, true)
                } else {
                    Ok(())
                }
            }
        }
    }

    fn show(&mut self, byte: u8, is_screen: bool) -> Flow {
        let Streams {
            output,
            screen_text,
            printer_text,
            ..
        } = &mut self.streams;
        let written = if self.options.raw {
            output.write_all(&[byte])
        } else {
            let character =
                if is_screen { screen_text } else { printer_text }.transcribe(byte, is_screen);
            character.map_or(Ok(()), |character| {
                output.write_all(character.encode_utf8(&mut [0; 4]).as_bytes())
            })
        };
        self.console(written)
    }

    /// Ends the line in the transcript alone. On the machine that line end belongs to "Ready".
    pub(super) fn end_shown_line(&mut self) -> Flow {
        if self.options.shows_screen && !self.options.raw {
            self.show(b'\n', true)
        } else {
            Ok(())
        }
    }

    pub(super) fn put_all(&mut self, bytes: &[u8]) -> Flow {
        bytes.iter().try_for_each(|&byte| self.put(byte))
    }

    pub(super) fn new_line(&mut self) -> Flow {
        self.put_all(b"\r\n")
    }

    pub(super) fn put_spaces(&mut self, count: usize) -> Flow {
        (0..count).try_for_each(|_| self.put(b' '))
    }
}
