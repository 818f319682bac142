//! The cassette manager. A file is a row of blocks, each a header record and up to 2 KB of data.
//!
//! While a tape is in the deck, "Press PLAY then any key" does not wait for that key. A search that
//! reaches the end of the tape winds back once, and then fails as if ESC had been pressed.

mod messages;
mod signal;
mod writing;

use super::entries::Cas;
use super::files::{Attempt, ENTRY_ADDRESS, Failure, IS_FIRST_BLOCK, Usage, report};
use super::machine_pack::{PPI_C, TAPE_MOTOR};
use super::{Address, Firmware, Regs, Served};
use crate::volume::VolumeError;
use signal::{ReadError, WRITE_SPEED};

/// Not 0 if no messages are to be shown.
const IS_QUIET: Address = 0xB118;
/// Half a zero bit at 1,000 baud, in microseconds.
const DEFAULT_SPEED: u16 = 333;

const HEADER_SYNC: u8 = 0x2C;
const DATA_SYNC: u8 = 0x16;
const HEADER_SIZE: u16 = 64;
const BLOCK_SIZE: u16 = 2048;
// Offsets in a header, besides those that a disk file has too.
const NAME_SIZE: usize = 16;
const BLOCK_NUMBER: u16 = 16;
const IS_LAST_BLOCK: u16 = 17;
const BLOCK_LENGTH: u16 = 19;

/// The header that was read last, whichever file it belongs to.
const FOUND_HEADER: Address = 0xB1A4;

/// The variables of the input or the output stream.
#[derive(Clone, Copy)]
struct Stream {
    state: Address,
    buffer: Address,
    /// The next byte in the buffer.
    next: Address,
    header: Address,
}

const INPUT: Stream = Stream {
    state: 0xB11A,
    buffer: 0xB11B,
    next: 0xB11D,
    header: 0xB11F,
};
const OUTPUT: Stream = Stream {
    state: 0xB15F,
    buffer: 0xB160,
    next: 0xB162,
    header: 0xB164,
};

// The states of a stream.
const CLOSED: u8 = 0;
const OPENED: u8 = 1;
const DIRECT: u8 = 2;
const CHARACTERS: u8 = 5;

/// What the cassette manager keeps outside the machine.
#[derive(Debug, Default)]
pub(super) struct Buffers {
    /// What the buffer could not hold of a block. Some tools write longer ones than the firmware.
    overflow: Vec<u8>,
    /// The file that is being written, for the host.
    written: Vec<u8>,
}

impl Firmware<'_> {
    pub(super) fn serve_cassette(&mut self, entry: Cas, r: &mut Regs) -> Served {
        let attempt = match entry {
            Cas::Initialise => {
                self.set_byte(INPUT.state, CLOSED);
                self.set_byte(OUTPUT.state, CLOSED);
                self.set_byte(IS_QUIET, 0);
                self.set_byte(WRITE_SPEED, (DEFAULT_SPEED / 4) as u8);
                self.switch_tape_motor(false);
                Ok(())
            }
            Cas::SetSpeed => {
                self.set_byte(WRITE_SPEED, (r.hl / 4) as u8);
                Ok(())
            }
            Cas::Noisy => {
                self.set_byte(IS_QUIET, r.a);
                Ok(())
            }
            Cas::StartMotor | Cas::StopMotor | Cas::RestoreMotor => {
                let is_on =
                    entry == Cas::StartMotor || entry == Cas::RestoreMotor && r.a & TAPE_MOTOR != 0;
                r.a = if self.switch_tape_motor(is_on) {
                    TAPE_MOTOR
                } else {
                    0
                };
                Ok(())
            }
            Cas::InOpen => self.open_tape_input(r),
            Cas::InClose => self.close_stream(INPUT),
            Cas::InAbandon => self.close_stream(INPUT).or(Ok(())),
            Cas::InChar => self.read_tape_character().map(|character| r.a = character),
            Cas::InDirect => self.read_tape_file(r),
            Cas::Return => {
                self.unread_tape_character();
                return Ok(());
            }
            Cas::TestEof => self
                .read_tape_character()
                .map(|_| self.unread_tape_character()),
            Cas::OutOpen => self.open_tape_output(r),
            Cas::OutClose => self.close_tape_output(),
            Cas::OutAbandon => self.close_stream(OUTPUT).or(Ok(())),
            Cas::OutChar => self.write_tape_character(r.a),
            Cas::OutDirect => self.write_tape_file(*r),
            Cas::Catalog => self.list_tape(),
            Cas::Write => {
                self.notices.wrote_bare_records = true;
                self.write_record(r.a, &self.bytes(r.hl, r.de))?;
                Ok(())
            }
            Cas::Read | Cas::Check => return self.read_bare_record(entry, r),
        };
        report(attempt, r)
    }

    /// Returns whether it was on.
    fn switch_tape_motor(&mut self, is_on: bool) -> bool {
        let port = self.machine.input(PPI_C);
        self.output(
            PPI_C,
            if is_on {
                port | TAPE_MOTOR
            } else {
                port & !TAPE_MOTOR
            },
        );
        port & TAPE_MOTOR != 0
    }

    fn read_bare_record(&mut self, entry: Cas, r: &mut Regs) -> Served {
        let length = usize::from(r.de.wrapping_sub(1)) + 1;
        let record = self.read_record(r.a, length)?;
        let mut error = record.error;
        if entry == Cas::Read {
            self.write(r.hl, &record.data);
        } else if self.bytes(r.hl, record.data.len() as u16) != record.data {
            error = Some(ReadError::Different);
        }
        r.set_carry(error.is_none());
        r.a = error.map_or(0, |error| error as u8);
        Ok(())
    }

    /// Takes the name at HL, of length B, and the buffer at DE.
    fn open_stream(&mut self, stream: Stream, r: Regs) -> Attempt {
        if self.byte(stream.state) != CLOSED {
            return Err(Failure::WrongState);
        }
        let mut name = self.bytes(r.hl, r.b().into()).to_ascii_uppercase();
        name.truncate(NAME_SIZE);
        self.fill(stream.header, HEADER_SIZE, 0);
        self.write(stream.header, &name);
        self.set_byte(stream.header + BLOCK_NUMBER, 1);
        self.set_flag(stream.header + IS_FIRST_BLOCK, true);
        self.set_word(stream.buffer, r.de);
        self.set_word(stream.next, r.de);
        Ok(())
    }

    fn close_stream(&mut self, stream: Stream) -> Attempt {
        let was_open = self.byte(stream.state) != CLOSED;
        self.set_byte(stream.state, CLOSED);
        if was_open {
            Ok(())
        } else {
            Err(Failure::WrongState)
        }
    }

    fn use_stream(&mut self, stream: Stream, usage: Usage) -> Attempt {
        let state = self.byte(stream.state);
        match usage {
            Usage::Characters if state == OPENED || state == CHARACTERS => {
                self.set_byte(stream.state, CHARACTERS)
            }
            Usage::Direct if state == OPENED => self.set_byte(stream.state, DIRECT),
            _ => return Err(Failure::WrongState),
        }
        Ok(())
    }

    fn name_in(&self, header: Address) -> Vec<u8> {
        let name = self.array::<NAME_SIZE>(header);
        let length = name
            .iter()
            .rposition(|&character| character != 0)
            .map_or(0, |last| last + 1);
        name[..length].to_vec()
    }

    /// Reads on to the next sound header. False at the end of the tape.
    fn find_header(&mut self) -> Served<bool> {
        loop {
            let record = self.read_record(HEADER_SYNC, HEADER_SIZE.into())?;
            match record.error {
                None => {
                    self.write(FOUND_HEADER, &record.data);
                    return Ok(true);
                }
                Some(ReadError::EndOfTape) => return Ok(false),
                Some(_) => {}
            }
        }
    }

    /// An empty name stands for any file.
    fn has_found_block(&self, is_first: bool) -> bool {
        let wanted = self.name_in(INPUT.header);
        let has_name = wanted.eq_ignore_ascii_case(&self.name_in(FOUND_HEADER));
        if is_first {
            return self.byte(FOUND_HEADER + IS_FIRST_BLOCK) != 0
                && (has_name || wanted.is_empty());
        }
        has_name
            && self.byte(FOUND_HEADER + BLOCK_NUMBER)
                == self.byte(INPUT.header + BLOCK_NUMBER).wrapping_add(1)
    }

    /// Finds the input's first or next block, and makes its header the input's.
    fn read_block(&mut self, is_first: bool) -> Attempt<Vec<u8>> {
        let mut error = if is_first {
            VolumeError::NotFound
        } else {
            VolumeError::Damaged
        };
        for is_second_pass in [false, true] {
            if is_second_pass {
                self.machine.cassette_mut().rewind();
            }
            while self.find_header()? {
                if !self.has_found_block(is_first) {
                    continue;
                }
                self.announce_block("Loading ", FOUND_HEADER)?;
                let length = self.word(FOUND_HEADER + BLOCK_LENGTH);
                let record = self.read_record(DATA_SYNC, length.into())?;
                if record.error.is_none() {
                    self.write(INPUT.header, &self.bytes(FOUND_HEADER, HEADER_SIZE));
                    return Ok(record.data);
                }
                error = VolumeError::Damaged;
            }
        }
        self.notice_file_error(&self.name_in(INPUT.header), error);
        Err(Failure::Refused(0))
    }

    fn fill_input_buffer(&mut self, is_first: bool) -> Attempt {
        let mut data = self.read_block(is_first)?;
        self.tape.overflow = data.split_off(data.len().min(BLOCK_SIZE.into()));
        self.write(self.word(INPUT.buffer), &data);
        self.set_word(INPUT.next, self.word(INPUT.buffer));
        Ok(())
    }

    fn open_tape_input(&mut self, r: &mut Regs) -> Attempt {
        self.open_stream(INPUT, *r)?;
        self.ask_for_play()?;
        self.fill_input_buffer(true)?;
        self.set_byte(INPUT.state, OPENED);
        self.describe_file(INPUT.header, r);
        Ok(())
    }

    /// The bytes that have been taken from a stream's buffer, or put into it.
    fn buffer_position(&self, stream: Stream) -> u16 {
        self.word(stream.next)
            .wrapping_sub(self.word(stream.buffer))
    }

    fn read_tape_character(&mut self) -> Attempt<u8> {
        self.use_stream(INPUT, Usage::Characters)?;
        while self.buffer_position(INPUT) >= self.word(INPUT.header + BLOCK_LENGTH) {
            if self.byte(INPUT.header + IS_LAST_BLOCK) != 0 {
                return Err(Failure::EndOfFile);
            }
            self.fill_input_buffer(false)?;
        }
        let next = self.word(INPUT.next);
        let beyond_buffer = self.buffer_position(INPUT).checked_sub(BLOCK_SIZE);
        let overflown =
            beyond_buffer.and_then(|index| self.tape.overflow.get(usize::from(index)).copied());
        self.set_word(INPUT.next, next.wrapping_add(1));
        Ok(overflown.unwrap_or(self.byte(next)))
    }

    fn unread_tape_character(&mut self) {
        self.set_word(INPUT.next, self.word(INPUT.next).wrapping_sub(1));
    }

    fn read_tape_file(&mut self, r: &mut Regs) -> Attempt {
        self.use_stream(INPUT, Usage::Direct)?;
        let length = self.word(INPUT.header + BLOCK_LENGTH).min(BLOCK_SIZE);
        let mut data = self.bytes(self.word(INPUT.buffer), length);
        data.append(&mut self.tape.overflow);
        let mut address = r.hl;
        loop {
            self.write(address, &data);
            address = address.wrapping_add(data.len() as u16);
            if self.byte(INPUT.header + IS_LAST_BLOCK) != 0 {
                r.hl = self.word(INPUT.header + ENTRY_ADDRESS);
                return Ok(());
            }
            data = self.read_block(false)?;
        }
    }
}
