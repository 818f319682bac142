//! The ten output streams: eight windows, the printer and the open file.

use super::{Flow, Interpreter};
use crate::machine::cpc::firmware::Regs;
use crate::machine::cpc::firmware::entries::{Mc, Txt};

/// This width turns the printer's line breaks off.
const ENDLESS: u8 = 255;

/// The number after a `#`.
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

/// What BASIC knows of its streams. The firmware knows the windows.
pub(super) struct Streams {
    pub current: Stream,
    pub zone: u8,
    pub printer_width: u8,
    printer_column: u8,
    pub file_column: u8,
}

impl Streams {
    pub const FIRST_ZONE: u8 = 13;

    pub fn new(printer_width: u8) -> Self {
        Self {
            current: Stream::SCREEN,
            zone: Self::FIRST_ZONE,
            printer_width,
            printer_column: 1,
            file_column: 1,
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
    pub(super) fn select(&mut self, stream: Stream) -> Flow {
        self.streams.current = stream;
        if stream.is_window() {
            self.tell(Txt::StrSelect, Regs::with_a(stream.0))?;
        }
        Ok(())
    }

    /// Does some work with a stream selected. An error leaves the selection to its handler.
    pub(super) fn on_stream<T>(
        &mut self,
        stream: Stream,
        work: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<T> {
        let previous = self.streams.current;
        self.select(stream)?;
        let result = work(self)?;
        self.select(previous)?;
        Ok(result)
    }

    /// Reads `#` and a number.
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

    /// Where in its window the next character goes: the column in H and the row in L, from 1.
    pub(super) fn window_position(&mut self) -> Flow<Regs> {
        let cursor = self.ask(Txt::GetCursor, Regs::NONE)?;
        self.ask(Txt::Validate, cursor)
    }

    /// Counts from 1.
    pub(super) fn column(&mut self) -> Flow<u8> {
        Ok(match self.streams.current {
            Stream::PRINTER => self.streams.printer_column,
            Stream::FILE => self.streams.file_column,
            _ => self.window_position()?.h(),
        })
    }

    /// `None` for a stream whose lines have no limit.
    pub(super) fn width(&mut self) -> Flow<Option<u8>> {
        Ok(match self.streams.current {
            Stream::PRINTER => Some(self.streams.printer_width).filter(|&width| width != ENDLESS),
            Stream::FILE => None,
            _ => {
                let window = self.ask(Txt::GetWindow, Regs::NONE)?;
                window.d().wrapping_sub(window.h()).checked_add(1)
            }
        })
    }

    /// Sends a byte to the selected stream.
    pub(super) fn put(&mut self, byte: u8) -> Flow {
        match self.streams.current {
            Stream::PRINTER => self.put_on_printer(byte),
            Stream::FILE => {
                self.streams.file_column = column_after(self.streams.file_column, byte);
                self.write_to_file(byte)
            }
            _ => self.tell(Txt::Output, Regs::with_a(byte)),
        }
    }

    fn put_on_printer(&mut self, byte: u8) -> Flow {
        let is_full = self
            .width()?
            .is_some_and(|width| self.streams.printer_column == width + 1);
        if is_full && byte >= b' ' {
            self.new_line()?;
        }
        self.streams.printer_column = column_after(self.streams.printer_column, byte);
        while !self.ask(Mc::PrintChar, Regs::with_a(byte))?.carry() {
            self.count_step()?;
        }
        Ok(())
    }

    pub(super) fn put_all(&mut self, bytes: &[u8]) -> Flow {
        for &byte in bytes {
            self.put(byte)?;
        }
        Ok(())
    }

    pub(super) fn new_line(&mut self) -> Flow {
        self.put_all(b"\r\n")
    }

    pub(super) fn put_spaces(&mut self, count: usize) -> Flow {
        self.put_all(&vec![b' '; count])
    }
}
