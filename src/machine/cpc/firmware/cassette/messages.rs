//! What the cassette manager shows. Only the catalogue goes through `TXT OUTPUT`.

use super::{
    BLOCK_LENGTH, BLOCK_NUMBER, DATA_SYNC, FOUND_HEADER, IS_LAST_BLOCK, IS_QUIET, NAME_SIZE,
};
use crate::machine::cpc::firmware::entries::{Km, Txt};
use crate::machine::cpc::firmware::files::{
    Attempt, BASIC_FILE, BINARY_FILE, FILE_TYPE, PROTECTED,
};
use crate::machine::cpc::firmware::{Address, Firmware, Regs, Served};

impl Firmware<'_> {
    /// Moves to the start of the next line, unless the cursor is at the start of one.
    fn start_line(&mut self) -> Served {
        let mut cursor = Regs::NONE;
        self.serve_text(Txt::GetCursor, &mut cursor)?;
        if cursor.h() > 1 {
            self.print_or_obey(b'\r')?;
            self.print_or_obey(b'\n')?;
        }
        Ok(())
    }

    /// Only an empty deck makes it wait for the key.
    pub(super) fn ask_for_play(&mut self) -> Served {
        if self.byte(IS_QUIET) != 0 {
            return Ok(());
        }
        self.start_line()?;
        self.show_text(b"Press PLAY then any key: ")?;
        if self.machine.cassette_mut().is_empty() {
            self.serve_text(Txt::CurOn, &mut Regs::default())?;
            self.serve_keys(Km::WaitKey, &mut Regs::default())?;
            self.serve_text(Txt::CurOff, &mut Regs::default())?;
        }
        self.start_line()
    }

    /// Each block's message covers that of the one before.
    pub(super) fn announce_block(&mut self, verb: &str, header: Address) -> Served {
        if self.byte(IS_QUIET) != 0 {
            return Ok(());
        }
        let number = self.byte(header + BLOCK_NUMBER);
        if number == 1 {
            self.start_line()?;
        }
        self.print_or_obey(b'\r')?;
        self.show_text(verb.as_bytes())?;
        self.show_text(&self.name_in(header))?;
        self.show_text(format!(" block {number} ").as_bytes())?;
        if self.byte(header + IS_LAST_BLOCK) != 0 {
            self.start_line()?;
        }
        Ok(())
    }

    /// Lists the blocks of the whole tape, and winds it back.
    pub(super) fn list_tape(&mut self) -> Attempt {
        self.machine.cassette_mut().rewind();
        while self.find_header()? {
            let length = self.word(FOUND_HEADER + BLOCK_LENGTH);
            let verdict = match self.read_record(DATA_SYNC, length.into())?.error {
                None => "Ok",
                Some(_) => "Read error",
            };
            let mark = match self.byte(FOUND_HEADER + FILE_TYPE) {
                BASIC_FILE => '$',
                PROTECTED => '%',
                BINARY_FILE => '&',
                _ => '*',
            };
            let mut line = self.name_in(FOUND_HEADER);
            line.retain(|&character| character >= b' ');
            line.resize(NAME_SIZE, b' ');
            let number = self.byte(FOUND_HEADER + BLOCK_NUMBER);
            line.extend(format!(" block {number} {mark} {verdict}\r\n").bytes());
            self.say(&line)?;
        }
        self.machine.cassette_mut().rewind();
        Ok(())
    }
}
