//! Commands on the whole program: RUN, LOAD, CHAIN, MERGE, SAVE, LIST and CLEAR.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::control::Control;
use super::cursor::Place;
use super::interrupts::Interrupts;
use super::streams::{Stream, Streams};
use super::variables::Variables;
use super::{Ending, Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::number::blanks;
use crate::lang::basic::program::{self, Lines};
use crate::lang::basic::token as t;
use crate::lang::basic::{lexer, lister};
use crate::machine::cpc::firmware::Address;
use crate::machine::cpc::firmware::events::Events;
use crate::machine::cpc::firmware::maths::Angle;
use crate::volume::{FileKind, VolumeFile};

impl Interpreter<'_> {
    fn stored_program(&self) -> &[u8] {
        self.cpc.memory.range(program::START, self.layout.variables)
    }

    pub(super) fn unlink_program(&mut self) {
        program::unlink_variables(
            self.cpc
                .memory
                .range_mut(program::START, self.layout.variables),
        );
    }

    /// Replaces the program, and moves the variables up behind it.
    pub(super) fn install_program(&mut self, stored: &[u8]) -> Flow {
        let (old_end, kept) = (
            self.layout.variables,
            self.layout.free - self.layout.variables,
        );
        let end = usize::from(program::START) + stored.len().max(2);
        require(
            end + usize::from(kept) < self.layout.strings.into(),
            BasicError::MEMORY_FULL,
        )?;
        let end = end as Address;
        self.cpc.memory.copy(old_end, end, kept);
        self.cpc.memory.set_word(program::START, 0);
        self.cpc
            .memory
            .write(program::START, stored.iter().copied());
        self.layout.arrays = self.layout.arrays - old_end + end;
        (self.layout.variables, self.layout.free) = (end, end + kept);
        self.forget_run();
        self.place = Place::before(program::START);
        Ok(())
    }

    /// Drops all that points into the program.
    fn forget_run(&mut self) {
        let Interrupts {
            error_number,
            error_line,
            ..
        } = self.interrupts;
        self.interrupts = Interrupts::default();
        (self.interrupts.error_number, self.interrupts.error_line) = (error_number, error_line);
        (self.control, self.cpc.events) = (Control::default(), Events::default());
        self.cpc.sound.silence();
        self.variables.functions.forget_definitions();
        self.data = Place::before(program::START);
        self.unlink_program();
    }

    pub(super) fn clear(&mut self) -> Flow {
        self.variables = Variables::default();
        let layout = &mut self.layout;
        (layout.arrays, layout.free, layout.strings) =
            (layout.variables, layout.variables, layout.himem + 1);
        self.angle = Angle::Radians;
        self.forget_run();
        self.abandon_files()
    }

    pub(super) fn program_command(&mut self, token: u8) -> Flow {
        match token {
            t::RUN if self.at_end() || matches!(self.peek(), t::LINE_NUMBER | t::LINE_ADDRESS) => {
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
                let (_, file) = self.named_file()?;
                self.merged(&file, None)
                    .and_then(|stored| self.clear().and_then(|()| self.install_program(&stored)))?;
                Err(Ending::Finished.into())
            }
            t::SAVE => self.save(),
            _ => {
                let range = self.line_range()?;
                self.accept(b',');
                self.on_given_stream(|this| this.expect_end().and_then(|()| this.list(range)))?;
                Err(Ending::Finished.into())
            }
        }
    }

    fn named_file(&mut self) -> Flow<(String, VolumeFile)> {
        let name = self.characters()?;
        self.abandon_files()?;
        self.read_file(&name)
    }

    /// Enters the lines of a file, tokenised or in ASCII, over those given.
    fn enter(&self, mut lines: BTreeMap<u16, Vec<u8>>, file: &VolumeFile) -> Flow<Vec<u8>> {
        match file.kind {
            FileKind::Binary => return Err(BasicError::FILE_TYPE.into()),
            FileKind::Basic | FileKind::ProtectedBasic => {
                lines.append(&mut program::disassemble(&file.data))
            }
            FileKind::Ascii => {
                let text = file
                    .data
                    .split(|byte| [0, 0x1A].contains(byte))
                    .next()
                    .unwrap_or_default();
                for typed in text
                    .split(|byte| b"\r\n".contains(byte))
                    .filter(|typed| blanks(typed) < typed.len())
                {
                    lexer::line(typed, self.options.version)?.enter_into(&mut lines);
                }
            }
        }
        Ok(program::assemble(&lines))
    }

    fn program_in(&self, file: VolumeFile) -> Flow<Vec<u8>> {
        match file.kind {
            FileKind::Basic | FileKind::ProtectedBasic => Ok(file.data),
            _ => self.enter(BTreeMap::new(), &file),
        }
    }

    fn merged(&self, file: &VolumeFile, deleted: Option<RangeInclusive<u16>>) -> Flow<Vec<u8>> {
        let mut lines = program::disassemble(self.stored_program());
        lines.retain(|number, _| !deleted.as_ref().is_some_and(|range| range.contains(number)));
        self.enter(lines, file)
    }

    fn load_file(&mut self, runs: bool) -> Flow {
        let (name, file) = self.named_file()?;
        let address = if runs {
            None
        } else {
            self.optional(Self::address)?
        };
        self.expect_end()?;
        if file.kind == FileKind::Binary {
            let start = address.unwrap_or(file.load_address);
            if runs {
                return Err(Ending::MachineCode(file.entry_address).into());
            }
            self.make_room_for_binary(start, file.data.len())?;
            self.cpc.memory.write(start, file.data);
            return Ok(());
        }
        let stored = self.program_in(file)?;
        self.clear()?;
        self.install_program(&stored)?;
        (self.files.running, self.streams.zone, self.shows_lines) =
            (Some(name), Streams::FIRST_ZONE, false);
        if runs {
            Ok(())
        } else {
            Err(Ending::Finished.into())
        }
    }

    /// The variables stay.
    fn chain(&mut self) -> Flow {
        let merges = self.accept(t::MERGE);
        let (name, file) = self.named_file()?;
        let start = self
            .optional(|this| this.omissible(Self::address))?
            .flatten()
            .filter(|&number| number > 0);
        let deleted =
            self.optional(|this| this.expect(t::DELETE).and_then(|()| this.line_range()))?;
        self.expect_end()?;
        let stored = if merges {
            self.merged(&file, deleted)?
        } else {
            self.program_in(file)?
        };
        self.string_variables()
            .into_iter()
            .try_for_each(|string| self.move_to_heap(string))?;
        self.collect_garbage();
        self.install_program(&stored)?;
        self.files.running = Some(name);
        if let Some(number) = start {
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
                // On the screen, the code 1 makes a control code show its glyph.
                let shows_glyph = byte < b' ' && self.streams.current.is_window();
                self.put_all(&[1, byte][usize::from(!shows_glyph)..])?;
            }
            self.new_line()?;
        }
        Ok(())
    }

    fn save(&mut self) -> Flow {
        let name = self.characters()?;
        let form = self.optional(|this| {
            let letter = (this.byte_at(this.ahead(3)) ^ t::LAST).to_ascii_uppercase();
            this.mention().map(|_| letter)
        })?;
        self.abandon_files()?;
        let mut file = VolumeFile {
            kind: FileKind::Basic,
            load_address: program::START,
            entry_address: 0,
            data: Vec::new(),
        };
        match form {
            Some(b'A') => {
                self.expect_end().and_then(|()| self.open_output(&name))?;
                return self
                    .on_stream(Stream::FILE, |this| this.list(1..=u16::MAX))
                    .and_then(|()| self.close_output());
            }
            Some(b'B') => {
                let (start, length) = (self.next(Self::address)?, self.next(Self::address)?);
                (file.kind, file.load_address) = (FileKind::Binary, start);
                file.entry_address = self.optional(Self::address)?.unwrap_or(0);
                file.data = (0..length)
                    .map(|offset| self.byte_at(start.wrapping_add(offset)))
                    .collect();
            }
            None | Some(b'P') => {
                file.kind = if form.is_some() {
                    FileKind::ProtectedBasic
                } else {
                    FileKind::Basic
                };
                file.data = program::as_typed(self.stored_program());
            }
            Some(_) => return Err(BasicError::SYNTAX.into()),
        }
        self.expect_end()?;
        self.file_name(&name)
            .and_then(|name| self.write_file(name, file))
    }
}
