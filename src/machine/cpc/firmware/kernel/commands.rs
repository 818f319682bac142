//! Background ROMs and bar commands.
//!
//! Both are logged in one chain of four-byte blocks: the next block, and then either the address of
//! a table in RAM or the number of a ROM. A table is the address of its names and a jump for each.

use super::List;
use crate::machine::cpc::firmware::jumpblock::{
    BACKGROUND_CLASS, BASIC_ROM, ENTRY_SIZE, FIRST_COMMAND, LAST_CHARACTER, NAMES_POINTER,
    UPPER_ROM,
};
use crate::machine::cpc::firmware::{Address, Exit, Firmware, Regs, Served};

/// The ROMs that can have a workspace.
pub(super) const BACKGROUND_ROMS: u8 = 16;
/// A word for each of those.
const WORKSPACES: Address = 0xB8DA;
const COMMAND_BLOCK_SIZE: u16 = 4;
/// Only so many characters of a name count.
const MAX_NAME_LENGTH: u16 = 16;
/// Keeps the search of a table without an end from going on for ever.
const MAX_TABLE_SIZE: u16 = 0x4000;

/// An address, and the ROM or the state of the ROMs that it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FarAddress {
    pub address: Address,
    pub rom: u8,
}

impl FarAddress {
    /// With both ROMs off.
    pub fn in_ram(address: Address) -> Self {
        Self { address, rom: 0xFF }
    }
}

/// How far the jump for a name lies from the first jump. `read` gives the bytes of the names.
fn jump_offset(name: &[u8], read: impl Fn(u16) -> u8) -> Option<u16> {
    let mut listed = Vec::new();
    let mut jump = 0u16;
    for offset in 0..MAX_TABLE_SIZE {
        let character = read(offset);
        if character == 0 && listed.is_empty() {
            break;
        }
        listed.push(character);
        if character & LAST_CHARACTER != 0 {
            listed.truncate(MAX_NAME_LENGTH.into());
            if listed == name {
                return Some(jump);
            }
            listed.clear();
            jump += ENTRY_SIZE;
        }
    }
    None
}

impl Firmware<'_> {
    /// What IY holds when the ROM is called.
    pub(in super::super) fn rom_workspace(&self, rom: u8) -> Option<Address> {
        (rom < BACKGROUND_ROMS).then(|| self.word(WORKSPACES + 2 * Address::from(rom)))
    }

    pub(super) fn rom_word(&self, rom: u8, address: Address) -> u16 {
        u16::from_le_bytes([self.rom_byte(rom, address), self.rom_byte(rom, address + 1)])
    }

    /// Lets the ROM take its workspace from the memory between DE and HL.
    pub(in super::super) fn initialise_background_rom(&mut self, rom: u8, r: &mut Regs) -> Served {
        if rom >= BACKGROUND_ROMS || self.rom_byte(rom, UPPER_ROM) != BACKGROUND_CLASS {
            return Ok(());
        }
        let left = self.call_far(
            FarAddress {
                address: FIRST_COMMAND,
                rom,
            },
            *r,
        )?;
        let workspace = left.hl.wrapping_add(1);
        self.set_word(WORKSPACES + 2 * Address::from(rom), workspace);
        let block = workspace.wrapping_sub(COMMAND_BLOCK_SIZE);
        self.log_commands(block, rom.into());
        r.de = left.de;
        r.hl = block.wrapping_sub(1);
        Ok(())
    }

    pub(super) fn log_commands(&mut self, block: Address, table: Address) {
        self.set_word(block.wrapping_add(2), table);
        self.link(List::COMMANDS, block);
    }

    fn command_name(&self, address: Address) -> Vec<u8> {
        let mut name = self.bytes(address, MAX_NAME_LENGTH);
        if let Some(last) = name
            .iter()
            .position(|character| character & LAST_CHARACTER != 0)
        {
            name.truncate(last + 1);
        }
        name
    }

    fn command_in_ram(&self, name: &[u8], table: Address) -> Option<FarAddress> {
        let names = self.word(table);
        let offset = jump_offset(name, |offset| self.byte(names.wrapping_add(offset)))?;
        Some(FarAddress::in_ram(table.wrapping_add(2 + offset)))
    }

    fn command_in_rom(&self, name: &[u8], rom: u8) -> Option<FarAddress> {
        let names = self.rom_word(rom, NAMES_POINTER);
        let offset = jump_offset(name, |offset| {
            self.rom_byte(rom, names.wrapping_add(offset))
        })?;
        Some(FarAddress {
            address: FIRST_COMMAND + offset,
            rom,
        })
    }

    /// The command that was logged last wins. The name of a foreground ROM starts that ROM.
    pub(super) fn find_command(&mut self, name: Address) -> Served<Option<FarAddress>> {
        let name = self.command_name(name);
        for block in self.blocks(List::COMMANDS) {
            let table = self.word(block.wrapping_add(2));
            let found = match u8::try_from(table) {
                Ok(rom) => self.command_in_rom(&name, rom),
                Err(_) => self.command_in_ram(&name, table),
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        if self.command_in_rom(&name, BASIC_ROM).is_some() {
            return Err(Exit::Basic);
        }
        Ok(None)
    }
}
