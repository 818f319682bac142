//! The one file that can be open for reading, and the one for writing.

use super::amsdos::FileName;
use super::{Ending, Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::volume::{FileKind, Volume, VolumeFile, VolumeKind};

const END_OF_FILE: u8 = 0x1A;
const LONGEST_ITEM: usize = 255;

pub(super) struct InputFile {
    data: Vec<u8>,
    read: usize,
    /// On a disk, the byte &1A ends a text.
    ends_softly: bool,
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n')
}

impl InputFile {
    fn peek(&self) -> Option<u8> {
        self.data
            .get(self.read)
            .copied()
            .filter(|&byte| !self.ends_softly || byte != END_OF_FILE)
    }

    /// CR LF and LF CR count as their first.
    fn next_if(&mut self, wanted: impl Fn(u8) -> bool) -> Option<u8> {
        let byte = self.peek().filter(|&byte| wanted(byte))?;
        self.read += 1;
        self.read += usize::from(matches!(
            (byte, self.peek()),
            (b'\r', Some(b'\n')) | (b'\n', Some(b'\r'))
        ));
        Some(byte)
    }

    fn skip_spaces(&mut self) {
        while self.next_if(is_space).is_some() {}
    }

    /// Also takes the byte that ends it and, after a blank or a quote, a comma or line end that follows.
    fn until(&mut self, is_end: impl Fn(u8) -> bool) -> Vec<u8> {
        let mut text: Vec<u8> = std::iter::from_fn(|| self.next_if(|byte| !is_end(byte)))
            .take(LONGEST_ITEM)
            .collect();
        if text.len() < LONGEST_ITEM
            && self
                .next_if(|_| true)
                .is_some_and(|end| end == b'"' || is_space(end))
        {
            self.skip_spaces();
            self.next_if(|byte| matches!(byte, b',' | b'\r'));
        }
        text.truncate(
            text.iter()
                .position(|&byte| byte == 0)
                .unwrap_or(text.len()),
        );
        text
    }

    pub fn line(&mut self) -> Option<Vec<u8>> {
        self.peek().map(|_| self.until(|byte| byte == b'\r'))
    }

    pub fn item(&mut self, is_string: bool) -> Option<Vec<u8>> {
        self.skip_spaces();
        self.peek()?;
        Some(
            match is_string && self.next_if(|byte| byte == b'"').is_some() {
                true => self.until(|byte| byte == b'"'),
                false => {
                    self.until(|byte| matches!(byte, b',' | b'\r') || !is_string && is_space(byte))
                }
            },
        )
    }
}

pub(super) struct Files<'a> {
    pub volume: &'a mut dyn Volume,
    pub has_amsdos: bool,
    pub user: u8,
    /// DERR.
    pub disc_error: u8,
    /// Why the last use of the medium failed. The screen has been told.
    pub complaint: Option<String>,
    /// The program that has taken the place of the first one.
    pub running: Option<String>,
    input: Option<InputFile>,
    output: Option<(FileName, Vec<u8>)>,
    writable_bytes: u64,
}

impl<'a> Files<'a> {
    pub fn new(volume: &'a mut dyn Volume, has_amsdos: bool, writable_bytes: u64) -> Self {
        let (complaint, running, input, output) = (None, None, None, None);
        Self {
            volume,
            has_amsdos,
            user: 0,
            disc_error: 0,
            complaint,
            running,
            input,
            output,
            writable_bytes,
        }
    }

    pub fn is_disk(&self) -> bool {
        self.volume.kind() == VolumeKind::Disk
    }

    pub fn any_open(&self) -> bool {
        self.input.is_some() || self.output.is_some()
    }

    pub fn is_at_end(&self) -> bool {
        self.input.as_ref().and_then(InputFile::peek).is_none()
    }

    pub fn charge(&mut self, bytes: usize) -> Flow {
        self.writable_bytes = self
            .writable_bytes
            .checked_sub(bytes as u64)
            .ok_or(Ending::WriteLimit)?;
        Ok(())
    }
}

impl Interpreter<'_> {
    pub(super) fn file_command(&mut self, token: u8) -> Flow {
        match token {
            t::OPENIN => {
                let name = self.characters()?;
                require(self.files.input.is_none(), BasicError::FILE_ALREADY_OPEN)?;
                let (_, file) = self.read_file(&name)?;
                require(file.kind == FileKind::Ascii, BasicError::FILE_TYPE)?;
                self.make_file_buffers()?;
                self.files.input = Some(InputFile {
                    data: file.data,
                    read: 0,
                    ends_softly: self.files.is_disk(),
                });
                Ok(())
            }
            t::OPENOUT => {
                let name = self.characters()?;
                require(self.files.output.is_none(), BasicError::FILE_ALREADY_OPEN)?;
                self.open_output(&name)
            }
            t::CLOSEIN => {
                self.files.input = None;
                self.drop_file_buffers()
            }
            t::CLOSEOUT => self.close_output(),
            _ => self.abandon_files().and_then(|()| self.catalogue()),
        }
    }

    pub(super) fn open_output(&mut self, name: &[u8]) -> Flow {
        let name = self.file_name(name)?;
        self.make_file_buffers()?;
        (self.files.output, self.streams.file_column) = (Some((name, Vec::new())), 1);
        Ok(())
    }

    /// A file to which nothing was written is not made.
    pub(super) fn close_output(&mut self) -> Flow {
        let Some((name, mut data)) = self.files.output.take() else {
            return Ok(());
        };
        self.drop_file_buffers()?;
        if data.is_empty() {
            return Ok(());
        }
        data.extend(self.files.is_disk().then_some(END_OF_FILE));
        self.write_file(
            name,
            VolumeFile {
                kind: FileKind::Ascii,
                load_address: 0,
                entry_address: 0,
                data,
            },
        )
    }

    /// What was written to an open file is lost.
    pub(super) fn abandon_files(&mut self) -> Flow {
        (self.files.input, self.files.output) = (None, None);
        self.drop_file_buffers()
    }

    fn not_open(&self) -> BasicError {
        if self.is_1_1() {
            BasicError::FILE_NOT_OPEN
        } else {
            BasicError::EOF_MET
        }
    }

    pub(super) fn input_file(&mut self) -> Flow<&mut InputFile> {
        let error = self.not_open();
        Ok(self.files.input.as_mut().ok_or(error)?)
    }

    pub(super) fn write_to_file(&mut self, byte: u8) -> Flow {
        self.files.charge(1)?;
        self.files
            .output
            .as_mut()
            .ok_or(BasicError::FILE_NOT_OPEN)?
            .1
            .push(byte);
        Ok(())
    }
}
