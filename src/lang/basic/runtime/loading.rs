//! Commands on the whole program: RUN, LOAD, CHAIN, MERGE, SAVE, LIST and CLEAR.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::control::Control;
use super::cursor::Place;
use super::streams::{Stream, Streams};
use super::variables::Variables;
use super::{Ending, Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::number::blanks;
use crate::lang::basic::program::{self, Lines};
use crate::lang::basic::token as t;
use crate::lang::basic::{charset, lexer, lister};
use crate::machine::cpc::firmware::entries::Cas;
use crate::machine::cpc::firmware::maths::functions::Angle;
use crate::machine::cpc::firmware::{
    ASCII_FILE, Address, BASIC_FILE, BINARY_FILE, END_OF_TEXT, FarAddress, PROTECTED, Regs,
};

/// More characters never fit into the tokens of a line.
const MAX_TYPED: usize = 4096;
/// The bits of a file's type that tell what it holds.
const CONTENTS: u8 = 0x0E;
/// On the screen, this code makes the control code after it show its shape.
const SHOW_NEXT: u8 = 1;

/// The file that is open for loading.
struct OpenFile {
    name: Vec<u8>,
    file_type: u8,
    address: Address,
    length: u16,
}

impl OpenFile {
    fn holds(&self, file_type: u8) -> bool {
        self.file_type & CONTENTS == file_type & CONTENTS
    }
}

impl Interpreter<'_> {
    fn stored_program(&self) -> &[u8] {
        self.ram().range(program::START, self.layout.variables)
    }

    pub(super) fn unlink_program(&mut self) {
        let end = self.layout.variables;
        program::unlink_variables(self.ram_mut().range_mut(program::START, end));
    }

    /// Replaces the program, and moves the variables up behind it.
    pub(super) fn install_program(&mut self, stored: &[u8]) -> Flow {
        let old_end = self.layout.variables;
        let kept = self.layout.free - old_end;
        let end = usize::from(program::START) + stored.len().max(2);
        require(
            end + usize::from(kept) < self.layout.strings.into(),
            BasicError::MEMORY_FULL,
        )?;
        let end = end as Address;
        self.ram_mut().copy(old_end, end, kept);
        self.ram_mut().set_word(program::START, 0);
        self.ram_mut().write(program::START, stored.iter().copied());
        self.layout.arrays = self.layout.arrays - old_end + end;
        self.layout.variables = end;
        self.layout.free = end + kept;
        self.forget_run()?;
        self.place = Place::before(program::START);
        Ok(())
    }

    /// Drops all that points into the program.
    fn forget_run(&mut self) -> Flow {
        self.errors.handler = None;
        self.errors.failed = None;
        self.control = Control::default();
        self.variables.functions.forget_definitions();
        self.data = Place::before(program::START);
        self.unlink_program();
        self.reset_events()
    }

    /// CLEAR.
    pub(super) fn clear(&mut self) -> Flow {
        self.variables = Variables::default();
        self.layout.arrays = self.layout.variables;
        self.layout.free = self.layout.variables;
        self.layout.strings = self.layout.himem + 1;
        self.firmware.set_angle(Angle::Radians);
        self.forget_run()?;
        self.abandon_files()
    }

    pub(super) fn program_command(&mut self, token: u8) -> Flow {
        match token {
            t::RUN if self.at_end() || self.at_line_number() => {
                let start = if self.at_end() {
                    Place::before(program::START)
                } else {
                    self.destination()?
                };
                self.clear()?;
                self.place = start;
                Ok(())
            }
            t::RUN | t::LOAD => self.load_file(token == t::RUN),
            t::CHAIN => self.chain(),
            t::MERGE => {
                let file = self.open_named_file()?;
                let stored = self.merged(&file, None)?;
                self.clear()?;
                self.install_program(&stored)?;
                Err(Ending::Finished.into())
            }
            t::SAVE => self.save(),
            _ => {
                let range = self.line_range()?;
                self.accept(b',');
                self.on_given_stream(|this| {
                    this.expect_end()?;
                    this.list(range)
                })?;
                Err(Ending::Finished.into())
            }
        }
    }

    fn open_named_file(&mut self) -> Flow<OpenFile> {
        let name = self.characters()?;
        self.abandon_files()?;
        let opened = self.open_input(&name)?;
        Ok(OpenFile {
            name,
            file_type: opened.a,
            address: opened.de,
            length: opened.bc,
        })
    }

    /// Reads the whole file to this address, closes it, and returns its entry address.
    fn read_directly(&mut self, address: Address) -> Flow<Address> {
        let read = self.ask(Cas::InDirect, Regs::with_hl(address))?;
        self.close_input()?;
        self.check_medium(read)?;
        require(read.carry(), BasicError::EOF_MET)?;
        Ok(read.hl)
    }

    /// The bytes of a tokenised program. They pass through the place of the old one, which stays.
    fn read_tokens(&mut self, file: &OpenFile) -> Flow<Vec<u8>> {
        let fits = file.length <= self.layout.ceiling.saturating_sub(program::START);
        require(fits, BasicError::MEMORY_FULL)?;
        let covered = self.firmware.bytes(program::START, file.length);
        let read = self.ask(Cas::InDirect, Regs::with_hl(program::START))?;
        let tokens = self.firmware.bytes(program::START, file.length);
        self.firmware.write(program::START, &covered);
        self.close_input()?;
        self.check_medium(read)?;
        Ok(tokens)
    }

    /// Enters the lines of a text as if typed. A last line without a line end is dropped.
    fn read_text(&mut self, lines: &mut BTreeMap<u16, Vec<u8>>) -> Flow {
        let mut typed = Vec::new();
        while let Some(byte) = self.read_from_file()? {
            match byte {
                0 | END_OF_TEXT => break,
                b'\r' | b'\n' => {
                    if blanks(&typed) < typed.len() {
                        lexer::line(&typed, self.options.version)?.enter_into(lines);
                    }
                    typed.clear();
                }
                _ => {
                    if typed.len() < MAX_TYPED {
                        typed.push(byte);
                    }
                }
            }
        }
        self.close_input()
    }

    /// Enters the lines of the file, tokenised or in ASCII, over those given.
    fn enter(&mut self, mut lines: BTreeMap<u16, Vec<u8>>, file: &OpenFile) -> Flow<Vec<u8>> {
        if file.holds(BASIC_FILE) {
            lines.append(&mut program::disassemble(&self.read_tokens(file)?));
        } else {
            require(file.holds(ASCII_FILE), BasicError::FILE_TYPE)?;
            self.read_text(&mut lines)?;
        }
        Ok(program::assemble(&lines))
    }

    /// A tokenised program keeps whatever follows its last line.
    fn program_in(&mut self, file: &OpenFile) -> Flow<Vec<u8>> {
        if file.holds(BASIC_FILE) {
            self.read_tokens(file)
        } else {
            self.enter(BTreeMap::new(), file)
        }
    }

    fn merged(&mut self, file: &OpenFile, deleted: Option<RangeInclusive<u16>>) -> Flow<Vec<u8>> {
        let mut lines = program::disassemble(self.stored_program());
        if let Some(deleted) = deleted {
            lines.retain(|number, _| !deleted.contains(number));
        }
        self.enter(lines, file)
    }

    /// Messages name the file of a program that another one has started.
    fn note_successor(&mut self, file: &OpenFile) {
        if self.line_number() > 0 {
            self.files.running = Some(charset::text(&file.name).to_uppercase());
        }
    }

    /// LOAD, and RUN with a file's name.
    fn load_file(&mut self, runs: bool) -> Flow {
        let file = self.open_named_file()?;
        if file.holds(BINARY_FILE) {
            return self.load_binary(&file, runs);
        }
        self.expect_end()?;
        let stored = self.program_in(&file)?;
        self.note_successor(&file);
        self.clear()?;
        self.install_program(&stored)?;
        self.streams.zone = Streams::FIRST_ZONE;
        self.shows_lines = false;
        if runs {
            Ok(())
        } else {
            Err(Ending::Finished.into())
        }
    }

    /// A binary file that is run may go anywhere, since BASIC ends with that.
    fn load_binary(&mut self, file: &OpenFile, runs: bool) -> Flow {
        let start = self.optional(Self::address)?.unwrap_or(file.address);
        self.expect_end()?;
        if !runs {
            if let Err(stop) = self.make_room_for_binary(start, file.length) {
                self.abandon_files()?;
                return Err(stop);
            }
            self.read_directly(start)?;
            return Ok(());
        }
        self.note_successor(file);
        self.firmware.prepare_boot()?;
        let read = self.ask(Cas::InDirect, Regs::with_hl(start))?;
        self.tell(Cas::InClose, Regs::NONE)?;
        if !read.carry() {
            return Err(Ending::Untrapped(BasicError::BROKEN_IN).into());
        }
        Ok(self.firmware.start_program(FarAddress::in_ram(read.hl))?)
    }

    /// CHAIN. The variables stay.
    fn chain(&mut self) -> Flow {
        let merges = self.accept(t::MERGE);
        let file = self.open_named_file()?;
        let start = self
            .optional(|this| this.omissible(Self::address))?
            .flatten();
        let mut deleted = None;
        if self.accept(b',') {
            self.expect(t::DELETE)?;
            deleted = Some(self.line_range()?);
        }
        self.expect_end()?;
        let stored = if merges {
            self.merged(&file, deleted)?
        } else {
            self.program_in(&file)?
        };
        for string in self.string_variables() {
            self.move_to_heap(string)?;
        }
        self.collect_garbage();
        self.note_successor(&file);
        self.install_program(&stored)?;
        if let Some(number @ 1..) = start {
            self.place = self.find_line(number)?;
        }
        Ok(())
    }

    fn list(&mut self, range: RangeInclusive<u16>) -> Flow {
        let stored = self.stored_program().to_vec();
        let lines = Lines::of(&stored);
        for line in lines
            .lines
            .iter()
            .filter(|line| range.contains(&line.number))
        {
            for byte in lister::line(&stored, line, &lines).text {
                if byte < b' ' && self.streams.current.is_window() {
                    self.put(SHOW_NEXT)?;
                }
                self.put(byte)?;
            }
            self.new_line()?;
        }
        Ok(())
    }

    /// The A, B or P of SAVE, which is stored as a variable's name.
    fn form_letter(&mut self) -> Flow<u8> {
        let mention = self.mention()?;
        let first = self.name(mention).first().copied().unwrap_or(0);
        Ok((first ^ t::LAST).to_ascii_uppercase())
    }

    fn save(&mut self) -> Flow {
        let name = self.characters()?;
        let form = self.optional(Self::form_letter)?;
        self.abandon_files()?;
        let file = match form {
            Some(b'A') => None,
            Some(b'B') => Some(Regs {
                a: BINARY_FILE,
                hl: self.next(Self::address)?,
                de: self.next(Self::address)?,
                bc: self.optional(Self::address)?.unwrap_or(0),
                f: 0,
            }),
            Some(b'P') => Some(self.program_to_save(PROTECTED)),
            None => Some(self.program_to_save(BASIC_FILE)),
            Some(_) => return Err(BasicError::SYNTAX.into()),
        };
        self.expect_end()?;
        self.open_output(&name)?;
        match file {
            Some(file) => {
                let written = self.ask(Cas::OutDirect, file)?;
                self.check_medium(written)?;
            }
            None => self.on_stream(Stream::FILE, |this| this.list(1..=u16::MAX))?,
        }
        self.close_output()
    }

    /// Makes the program as it was typed, and returns the arguments of `CAS OUT DIRECT` for it.
    fn program_to_save(&mut self, file_type: u8) -> Regs {
        let stored = program::as_typed(self.stored_program());
        let length = stored.len() as u16;
        self.ram_mut().write(program::START, stored);
        Regs {
            a: file_type,
            ..Regs::with_de_hl(length, program::START)
        }
    }
}
