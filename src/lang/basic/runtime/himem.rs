//! What lies above HIMEM: the user's characters, the buffers for files, and machine code.

use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::machine::cpc::firmware::entries::Txt;
use crate::machine::cpc::firmware::{Address, FIRST_FREE, Regs};

const FIRST_SYMBOL: u16 = 240;
const SYMBOL_COUNT: u16 = 256;
/// The firmware must reach the table of characters while the lower ROM covers what lies below this.
const LOWEST_SYMBOLS: Address = 0x4000;
const FILE_BUFFERS: u16 = 4096;

/// The bytes of a table of characters from this code on.
fn table_size(first: u16) -> u16 {
    (SYMBOL_COUNT - first) * 8
}

impl Interpreter<'_> {
    /// MEMORY. HIMEM cannot rise over the user's characters or the buffers of an open file.
    pub(super) fn set_memory(&mut self) -> Flow {
        let himem = self.address()?;
        let symbols = self.ask(Txt::GetMTable, Regs::NONE)?;
        let is_uncovered = |start: Address| self.layout.himem < start && start <= himem;
        let frees_buffers = self.layout.buffers.is_some_and(is_uncovered);
        let is_blocked =
            symbols.carry() && is_uncovered(symbols.hl) || frees_buffers && self.files.any_open();
        require(
            himem <= self.layout.ceiling && !is_blocked,
            BasicError::MEMORY_FULL,
        )?;
        self.move_himem(himem)?;
        if frees_buffers {
            self.layout.buffers = None;
        }
        Ok(())
    }

    /// Makes the table that BASIC starts with.
    pub(super) fn install_first_symbols(&mut self) -> Flow {
        self.make_symbols(FIRST_SYMBOL)
    }

    fn make_symbols(&mut self, first: u16) -> Flow {
        let himem = self.layout.himem.saturating_sub(table_size(first));
        require(himem >= LOWEST_SYMBOLS, BasicError::MEMORY_FULL)?;
        self.move_himem(himem)?;
        self.tell(Txt::SetMTable, Regs::with_de_hl(first, himem + 1))
    }

    /// SYMBOL AFTER. The old table can be given back only while it lies straight above HIMEM.
    pub(super) fn set_first_symbol(&mut self) -> Flow {
        let first = self.expression()?.within(0..=SYMBOL_COUNT as i16)? as u16;
        let old = self.ask(Txt::GetMTable, Regs::NONE)?;
        if old.carry() {
            require(
                old.hl == self.layout.himem + 1,
                BasicError::IMPROPER_ARGUMENT,
            )?;
            let himem = self.layout.himem + table_size(old.a.into());
            self.move_himem(himem.min(self.layout.ceiling))?;
            self.tell(Txt::SetMTable, Regs::with_de_hl(SYMBOL_COUNT, 0))?;
            self.drop_file_buffers()?;
        }
        if first < SYMBOL_COUNT {
            self.make_symbols(first)
        } else {
            Ok(())
        }
    }

    /// Returns where they start.
    pub(super) fn make_file_buffers(&mut self) -> Flow<Address> {
        if let Some(buffers) = self.layout.buffers {
            return Ok(buffers);
        }
        self.move_himem(self.layout.himem.saturating_sub(FILE_BUFFERS))?;
        self.layout.buffers = Some(self.layout.himem + 1);
        Ok(self.layout.himem + 1)
    }

    /// A binary file must lie outside BASIC's memory. It may take the place of the buffers, and
    /// HIMEM then drops to it.
    pub(super) fn make_room_for_binary(&mut self, start: Address, length: u16) -> Flow {
        let buffers = self.make_file_buffers()?;
        let lies_below = start.saturating_add(length) <= FIRST_FREE;
        require(
            start > self.layout.himem || lies_below,
            BasicError::MEMORY_FULL,
        )?;
        if (buffers..buffers + FILE_BUFFERS).contains(&start) {
            self.layout.buffers = None;
            if buffers == self.layout.himem + 1 {
                self.move_himem(start - 1)?;
            }
        }
        Ok(())
    }

    /// Buffers that MEMORY has cut off from HIMEM stay for good, which programs use to keep them in place.
    pub(super) fn drop_file_buffers(&mut self) -> Flow {
        if !self.files.any_open() && self.layout.buffers == Some(self.layout.himem + 1) {
            self.layout.buffers = None;
            self.move_himem(self.layout.himem + FILE_BUFFERS)?;
        }
        Ok(())
    }
}
