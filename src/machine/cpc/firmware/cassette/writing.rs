//! Writing a file to the cassette, a block at a time.

use super::{
    BLOCK_LENGTH, BLOCK_NUMBER, BLOCK_SIZE, DATA_SYNC, HEADER_SIZE, HEADER_SYNC, IS_LAST_BLOCK,
    OPENED, OUTPUT,
};
use crate::machine::cpc::firmware::files::{
    ASCII_FILE, Attempt, BASIC_FILE, ENTRY_ADDRESS, FILE_TYPE, IS_FIRST_BLOCK, LOAD_ADDRESS,
    PROTECTED, Usage,
};
use crate::machine::cpc::firmware::{Firmware, Regs, Served};
use crate::volume::{FileKind, VolumeFile};

fn file_kind(file_type: u8) -> FileKind {
    match file_type {
        BASIC_FILE => FileKind::Basic,
        PROTECTED => FileKind::ProtectedBasic,
        ASCII_FILE => FileKind::Ascii,
        _ => FileKind::Binary,
    }
}

impl Firmware<'_> {
    pub(super) fn open_tape_output(&mut self, r: &mut Regs) -> Attempt {
        self.open_stream(OUTPUT, *r)?;
        self.set_byte(OUTPUT.state, OPENED);
        self.set_byte(OUTPUT.header + FILE_TYPE, ASCII_FILE);
        self.tape.written.clear();
        r.hl = OUTPUT.header;
        Ok(())
    }

    /// Writes what lies between the start of the buffer and its next byte.
    fn write_block(&mut self, is_last: bool) -> Served {
        let start = self.word(OUTPUT.buffer);
        let data = self.bytes(start, self.buffer_position(OUTPUT));
        self.set_flag(OUTPUT.header + IS_LAST_BLOCK, is_last);
        self.set_word(OUTPUT.header + BLOCK_LENGTH, data.len() as u16);
        self.set_word(OUTPUT.header + LOAD_ADDRESS, start);
        self.announce_block("Saving ", OUTPUT.header)?;
        self.write_record(HEADER_SYNC, &self.bytes(OUTPUT.header, HEADER_SIZE))?;
        self.write_record(DATA_SYNC, &data)?;
        self.tape.written.extend(data);
        self.set_flag(OUTPUT.header + IS_FIRST_BLOCK, false);
        self.set_byte(
            OUTPUT.header + BLOCK_NUMBER,
            self.byte(OUTPUT.header + BLOCK_NUMBER).wrapping_add(1),
        );
        self.set_word(OUTPUT.next, start);
        Ok(())
    }

    pub(super) fn write_tape_character(&mut self, character: u8) -> Attempt {
        self.use_stream(OUTPUT, Usage::Characters)?;
        if self.buffer_position(OUTPUT) >= BLOCK_SIZE {
            self.write_block(false)?;
        }
        let next = self.word(OUTPUT.next);
        self.set_byte(next, character);
        self.set_word(OUTPUT.next, next.wrapping_add(1));
        Ok(())
    }

    /// The data itself serves as the buffer. The last block is left for the close.
    pub(super) fn write_tape_file(&mut self, r: Regs) -> Attempt {
        self.use_stream(OUTPUT, Usage::Direct)?;
        self.fill_in_header(OUTPUT.header, r);
        let mut start = r.hl;
        let mut left = r.de;
        loop {
            self.set_word(OUTPUT.buffer, start);
            self.set_word(OUTPUT.next, start.wrapping_add(left.min(BLOCK_SIZE)));
            if left <= BLOCK_SIZE {
                return Ok(());
            }
            self.write_block(false)?;
            start = start.wrapping_add(BLOCK_SIZE);
            left -= BLOCK_SIZE;
        }
    }

    /// A file to which nothing was written is not made.
    pub(super) fn close_tape_output(&mut self) -> Attempt {
        let is_empty = self.byte(OUTPUT.state) == OPENED;
        self.close_stream(OUTPUT)?;
        if is_empty {
            return Ok(());
        }
        let start = self
            .word(OUTPUT.buffer)
            .wrapping_sub(self.tape.written.len() as u16);
        self.write_block(true)?;
        let kind = file_kind(self.byte(OUTPUT.header + FILE_TYPE));
        let file = VolumeFile {
            kind,
            load_address: if kind == FileKind::Ascii { 0 } else { start },
            entry_address: self.word(OUTPUT.header + ENTRY_ADDRESS),
            data: std::mem::take(&mut self.tape.written),
        };
        self.host.keep_tape_file(&self.name_in(OUTPUT.header), file);
        Ok(())
    }
}
