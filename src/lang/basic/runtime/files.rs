//! The one file that can be open for reading, and the one for writing.

use super::machine_code::LINE_BUFFER;
use super::{Ending, Flow, Interpreter, Stop, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::entries::Cas;
use crate::machine::cpc::firmware::{ASCII_FILE, Regs, WRONG_STATE, pair};

/// The input's buffer comes first, and the output's after it.
const BUFFER_SIZE: u16 = 2048;
const MAX_ITEM_LENGTH: usize = 255;

/// What BASIC knows of its files.
#[derive(Debug, Default)]
pub(super) struct Files {
    /// DERR.
    pub disc_error: u8,
    /// The program that has taken the place of the first one.
    pub running: Option<String>,
    has_input: bool,
    has_output: bool,
}

impl Files {
    pub fn any_open(&self) -> bool {
        self.has_input || self.has_output
    }
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n')
}

impl Interpreter<'_> {
    /// OPENIN, OPENOUT, CLOSEIN, CLOSEOUT and CAT.
    pub(super) fn file_command(&mut self, token: u8) -> Flow {
        match token {
            t::OPENIN => {
                let name = self.characters()?;
                if self.open_input(&name)?.a != ASCII_FILE {
                    self.close_input()?;
                    return Err(BasicError::FILE_TYPE.into());
                }
                Ok(())
            }
            t::OPENOUT => {
                let name = self.characters()?;
                self.open_output(&name)
            }
            t::CLOSEIN => self.close_input(),
            t::CLOSEOUT => self.close_output(),
            _ => {
                self.abandon_files()?;
                let buffer = self.make_file_buffers()?;
                let listed = self.ask(
                    Cas::Catalog,
                    Regs {
                        de: buffer,
                        ..Regs::NONE
                    },
                )?;
                self.drop_file_buffers()?;
                self.check_medium(listed)
            }
        }
    }

    /// A refusal of the medium as BASIC sees it. Version 1.0 takes it for a break, which cannot be
    /// trapped.
    pub(super) fn check_medium(&mut self, result: Regs) -> Flow {
        if result.carry() || !result.zero() {
            return Ok(());
        }
        self.files.disc_error = result.a;
        if self.is_1_1() {
            Err(BasicError::BROKEN_IN.into())
        } else {
            Err(Ending::Untrapped(BasicError::BROKEN_IN).into())
        }
    }

    /// A leading `!` silences the cassette's messages.
    fn open(&mut self, entry: Cas, given: &[u8], buffer_offset: u16) -> Flow<Regs> {
        let quiet_name = given.strip_prefix(b"!");
        let name = quiet_name.unwrap_or(given);
        self.tell(Cas::Noisy, Regs::with_a(quiet_name.is_some().into()))?;
        let buffer = self.make_file_buffers()? + buffer_offset;
        self.firmware.write(LINE_BUFFER, name);
        let opened = self.ask(
            entry,
            Regs {
                bc: pair(name.len() as u8, 0),
                ..Regs::with_de_hl(buffer, LINE_BUFFER)
            },
        )?;
        if !opened.carry() {
            self.drop_file_buffers()?;
            self.check_medium(opened)?;
            return Err(BasicError::FILE_ALREADY_OPEN.into());
        }
        Ok(opened)
    }

    /// Returns the file's type in A, its address in DE and its length in BC.
    pub(super) fn open_input(&mut self, name: &[u8]) -> Flow<Regs> {
        let opened = self.open(Cas::InOpen, name, 0)?;
        self.files.has_input = true;
        Ok(opened)
    }

    pub(super) fn open_output(&mut self, name: &[u8]) -> Flow {
        self.open(Cas::OutOpen, name, BUFFER_SIZE)?;
        self.files.has_output = true;
        self.streams.file_column = 1;
        Ok(())
    }

    pub(super) fn close_input(&mut self) -> Flow {
        self.files.has_input = false;
        self.tell(Cas::InClose, Regs::NONE)?;
        self.drop_file_buffers()
    }

    pub(super) fn close_output(&mut self) -> Flow {
        self.files.has_output = false;
        let closed = self.ask(Cas::OutClose, Regs::NONE)?;
        self.drop_file_buffers()?;
        self.check_medium(closed)
    }

    /// Closes the output at the end of the program.
    pub(super) fn close_own_output(&mut self) -> Flow {
        if self.files.has_output {
            self.close_output()
        } else {
            Ok(())
        }
    }

    /// What was written to an open file is lost.
    pub(super) fn abandon_files(&mut self) -> Flow {
        self.files.has_input = false;
        self.files.has_output = false;
        self.tell(Cas::InAbandon, Regs::NONE)?;
        self.tell(Cas::OutAbandon, Regs::NONE)?;
        self.drop_file_buffers()
    }

    pub(super) fn write_to_file(&mut self, byte: u8) -> Flow {
        let written = self.ask(Cas::OutChar, Regs::with_a(byte))?;
        self.check_medium(written)?;
        require(written.carry(), BasicError::FILE_NOT_OPEN)
    }

    /// EOF.
    pub(super) fn is_at_end_of_file(&mut self) -> Flow<bool> {
        let tested = self.ask(Cas::TestEof, Regs::NONE)?;
        self.check_medium(tested)?;
        Ok(!tested.carry())
    }

    fn not_open(&self) -> Stop {
        if self.is_1_1() {
            BasicError::FILE_NOT_OPEN.into()
        } else {
            BasicError::EOF_MET.into()
        }
    }

    /// `None` at the end of the file.
    pub(super) fn read_from_file(&mut self) -> Flow<Option<u8>> {
        let read = self.ask(Cas::InChar, Regs::NONE)?;
        self.check_medium(read)?;
        if !read.carry() && read.a == WRONG_STATE {
            return Err(self.not_open());
        }
        Ok(read.found())
    }

    fn peek_file(&mut self) -> Flow<Option<u8>> {
        if self.is_at_end_of_file()? {
            return Ok(None);
        }
        let byte = self.read_from_file()?;
        self.tell(Cas::Return, Regs::NONE)?;
        Ok(byte)
    }

    /// Takes the next byte if it is wanted. CR LF and LF CR count as their first.
    fn accept_from_file(&mut self, is_wanted: impl Fn(u8) -> bool) -> Flow<Option<u8>> {
        let Some(byte) = self.peek_file()?.filter(|&byte| is_wanted(byte)) else {
            return Ok(None);
        };
        self.read_from_file()?;
        let partner = match byte {
            b'\r' => Some(b'\n'),
            b'\n' => Some(b'\r'),
            _ => None,
        };
        if partner.is_some() && self.peek_file()? == partner {
            self.read_from_file()?;
        }
        Ok(Some(byte))
    }

    fn skip_file_spaces(&mut self) -> Flow {
        while self.accept_from_file(is_space)?.is_some() {}
        Ok(())
    }

    fn expect_more_in_file(&mut self) -> Flow {
        if self.peek_file()?.is_none() {
            // This tells a file that is not open from one that has ended.
            self.read_from_file()?;
            return Err(BasicError::EOF_MET.into());
        }
        Ok(())
    }

    /// Also takes the byte that ends it and, after a blank or a quote, a comma or line end that follows.
    fn read_until(&mut self, is_end: impl Fn(u8) -> bool) -> Flow<Vec<u8>> {
        let mut text = Vec::new();
        while text.len() < MAX_ITEM_LENGTH
            && let Some(byte) = self.accept_from_file(|_| true)?
        {
            if !is_end(byte) {
                text.push(byte);
                continue;
            }
            if byte == b'"' || is_space(byte) {
                self.skip_file_spaces()?;
                self.accept_from_file(|byte| matches!(byte, b',' | b'\r'))?;
            }
            break;
        }
        text.truncate(text.iter().take_while(|&&byte| byte != 0).count());
        Ok(text)
    }

    /// What LINE INPUT reads.
    pub(super) fn line_from_file(&mut self) -> Flow<Vec<u8>> {
        self.expect_more_in_file()?;
        self.read_until(|byte| byte == b'\r')
    }

    /// What INPUT reads for one variable.
    pub(super) fn item_from_file(&mut self, is_string: bool) -> Flow<Vec<u8>> {
        self.skip_file_spaces()?;
        self.expect_more_in_file()?;
        if is_string && self.accept_from_file(|byte| byte == b'"')?.is_some() {
            return self.read_until(|byte| byte == b'"');
        }
        self.read_until(|byte| matches!(byte, b',' | b'\r') || !is_string && is_space(byte))
    }
}
