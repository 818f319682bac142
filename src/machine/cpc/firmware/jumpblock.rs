//! The jump blocks in RAM, the traps that they lead to, and which routine a trap stands for.
//!
//! The entries hold the same instructions as Amstrad's, so programs can patch, chain and copy them.
//! But where those lead to code, ours lead to a trap: an opcode that hands control to Rust.
//!
//! | Addresses | Hold | Lead to traps at |
//! |---|---|---|
//! | &0000 to &003F | `JP` | &B980 on, in RAM |
//! | &B900 to &B92C | `JP` | &B9C0 on, in RAM |
//! | &BB00 to &BD5E | `RST 1` | &3480 on, in the lower ROM |
//! | &BD61 to &BDBE, the maths pack | `RST 5` | The same |
//! | &BDCD to &BDF4, the indirections | `JP` | The same |
//! | &C006 to &C04B of the disk ROM | `JP` | &DF06 on |

use std::ops::{Range, RangeInclusive};

use super::entries::{Bios, Entry, Kl, Km, Mc, Restart};
use super::{Address, Firmware, RomName};
use crate::machine::cpc::TRAP;

pub(super) const JP: u8 = 0xC3;
pub(super) const RET: u8 = 0xC9;
const RST_0: u8 = 0xC7;
pub(super) const RST_1: u8 = 0xCF;
pub(super) const RST_3: u8 = 0xDF;
pub(super) const RST_5: u8 = 0xEF;
const PUSH_BC: u8 = 0xC5;
const PUSH_DE: u8 = 0xD5;
const JP_HL: u8 = 0xE9;
/// `LD BC,&7F89` and `OUT (C),C`.
const ENABLE_LOWER_ROM: [u8; 5] = [0x01, 0x89, 0x7F, 0xED, 0x49];

pub(super) const LOW_BLOCK: Range<Address> = 0x0000..0x0040;
const EXTERNAL_INTERRUPT: Address = 0x003B;
pub(super) const HIGH_BLOCK: Range<Address> = 0xB900..0xB92D;
pub(super) const MAIN_BLOCK: Range<Address> = 0xBB00..0xBDCD;
const MATHS_BLOCK: Range<Address> = 0xBD5E..0xBDCD;
pub(super) const INDIRECTIONS: Range<Address> = 0xBDCD..0xBDF7;

// Traps in RAM.
/// Where Amstrad's firmware copies code to. Here it is filled with traps.
pub(super) const KERNEL_CODE: Range<Address> = 0xB92D..0xBAE4;
/// Programs chain their own interrupt routines to this address.
pub(super) const INTERRUPT_ROUTINE: Address = 0xB941;
const LOW_TRAPS: Address = 0xB980;
const HIGH_TRAPS: Address = 0xB9C0;
pub(super) const LOW_RETURN: Address = 0xB9F0;
pub(super) const FAR_RETURN: Address = 0xB9F2;
/// Code that Rust has called returns to the trap for its depth of nesting.
pub(super) const RETURN_TRAPS: Range<Address> = 0xBA00..0xBA80;
/// A plain `RET`.
pub(super) const RETURN_INSTRUCTION: Address = 0xBA80;

/// After `|CPM`, the rest of the jump block for CP/M's BIOS. Only its first entry is served.
pub(super) const CPM_TRAPS: Range<Address> = ENTER_FIRMWARE..0xBEBF;
const ENTER_FIRMWARE: Address = 0xBE9B;

// Traps in the lower ROM. Programs rely on the first seven addresses.
const RESTORE_KERNEL: Address = 0x0044;
const RESET_ROUTINE: Address = 0x0591;
const BOOT_PROGRAM_ROUTINE: Address = 0x05ED;
const START_PROGRAM_ROUTINE: Address = 0x061C;
const RESTORE_JUMPS: Address = 0x08BD;
const READ_KEY_ROUTINE: Address = 0x1CE1;
const SCAN_KEYS_ROUTINE: Address = 0x1D40;
/// The main jump block's traps lie in runs of 64, one run in each page from here on. So both bytes
/// of an entry's address are instructions that touch only A and the flags, and a program that calls
/// the middle of an entry by mistake runs on into the next, as it often does on the machine.
const MAIN_TRAPS: Address = 0x3480;
const TRAPS_PER_PAGE: Address = 64;
const PAGE: Address = 256;
pub(super) const ENTRY_SIZE: Address = 3;
pub(super) const CONTROL_ROUTINES: RangeInclusive<Address> = 0x3700..=0x371F;
pub(super) const WRITE_MODE_ROUTINES: RangeInclusive<Address> = 0x3720..=0x3723;
pub(super) const INK_EVENT_ROUTINE: Address = 0x3724;
pub(super) const FONT: Address = 0x3800;

// The upper ROMs.
pub(super) const UPPER_ROM: Address = 0xC000;
/// Holds the address of the table of command names.
pub(super) const NAMES_POINTER: Address = 0xC004;
pub(super) const FIRST_COMMAND: Address = 0xC006;
pub(super) const BASIC_ROM: u8 = 0;
pub(super) const DISK_ROM: u8 = 7;
pub(super) const BACKGROUND_CLASS: u8 = 0x01;
/// BASIC's event blocks name this as their routine. BASIC itself runs their handlers.
pub(crate) const BASIC_EVENT_ROUTINE: Address = 0xFF00;
const DISK_TRAP_DISTANCE: Address = 0xDF00 - UPPER_ROM;
// Programs rely on these addresses, or the Firmware Guide names them.
const READ_ID_ROUTINE: Address = 0xC56C;
const GET_STATUS_ROUTINE: Address = 0xC630;
const WRITE_SECTOR_ROUTINE: Address = 0xC64E;
const READ_SECTOR_ROUTINE: Address = 0xC666;
const MOVE_TRACK_ROUTINE: Address = 0xC763;
pub(super) const MOTOR_OFF_ROUTINE: Address = 0xC9D6;
pub(super) const FILE_ROUTINE: Address = 0xCD30;

/// Marks the last character of a command's name.
pub(super) const LAST_CHARACTER: u8 = 0x80;

/// What a trap stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Routine {
    Entry(Entry),
    /// The end of a `LOW JUMP` or `FIRM JUMP`.
    LowReturn,
    /// The end of a `FAR CALL` or `SIDE CALL`.
    FarReturn,
    /// The end of code that Rust called at this depth.
    Return(u8),
    RestoreKernel,
    /// What this control code does.
    Control(u8),
    /// Writes pixels in this write mode.
    WritePixels(u8),
    InkEvent,
    StartBasic,
    BasicEvent,
    /// Where the disk ROM diverts the `CAS` entries to.
    DiskFile,
    ReadId,
    MotorOff,
    /// Calls the entry whose address follows the call.
    EnterFirmware,
}

impl Routine {
    /// `rom` is the ROM that the trap lies in, if any.
    pub fn at(address: Address, rom: Option<RomName>) -> Option<Self> {
        match rom {
            None => Self::in_ram(address),
            Some(RomName::Lower) => Self::in_lower_rom(address),
            Some(RomName::Disk) => Self::in_disk_rom(address),
            Some(RomName::Basic) => match address {
                FIRST_COMMAND => Some(Self::StartBasic),
                BASIC_EVENT_ROUTINE => Some(Self::BasicEvent),
                _ => None,
            },
        }
    }

    fn entry(address: Address) -> Option<Self> {
        Entry::at(address).map(Self::Entry)
    }

    fn in_ram(address: Address) -> Option<Self> {
        if RETURN_TRAPS.contains(&address) && address.is_multiple_of(2) {
            return Some(Self::Return(((address - RETURN_TRAPS.start) / 2) as u8));
        }
        match address {
            INTERRUPT_ROUTINE => Some(Self::Entry(Restart::InterruptEntry.into())),
            LOW_TRAPS..HIGH_TRAPS => Self::entry(address - LOW_TRAPS),
            HIGH_TRAPS..LOW_RETURN => Self::entry(address - HIGH_TRAPS + HIGH_BLOCK.start),
            LOW_RETURN => Some(Self::LowReturn),
            FAR_RETURN => Some(Self::FarReturn),
            ENTER_FIRMWARE => Some(Self::EnterFirmware),

            _ => None,
        }
    }

    fn in_lower_rom(address: Address) -> Option<Self> {
        if CONTROL_ROUTINES.contains(&address) {
            return Some(Self::Control((address - CONTROL_ROUTINES.start()) as u8));
        }
        if WRITE_MODE_ROUTINES.contains(&address) {
            return Some(Self::WritePixels(
                (address - WRITE_MODE_ROUTINES.start()) as u8,
            ));
        }
        match address {
            RESTORE_KERNEL => Some(Self::RestoreKernel),
            RESET_ROUTINE => Some(Self::Entry(Restart::Reset.into())),
            BOOT_PROGRAM_ROUTINE => Some(Self::Entry(Mc::BootProgram.into())),
            START_PROGRAM_ROUTINE => Some(Self::Entry(Mc::StartProgram.into())),
            RESTORE_JUMPS => Some(Self::Entry(Kl::JumpRestore.into())),
            READ_KEY_ROUTINE => Some(Self::Entry(Km::ReadKey.into())),
            SCAN_KEYS_ROUTINE => Some(Self::Entry(Km::ScanKeys.into())),
            INK_EVENT_ROUTINE => Some(Self::InkEvent),
            _ => {
                let offset = address.checked_sub(MAIN_TRAPS)?;
                let index = offset / PAGE * TRAPS_PER_PAGE + offset % PAGE;
                let entry = Entry::at(MAIN_BLOCK.start + index * ENTRY_SIZE)?;
                (trap_of(entry) == address).then_some(Self::Entry(entry))
            }
        }
    }

    fn in_disk_rom(address: Address) -> Option<Self> {
        match address {
            READ_ID_ROUTINE => Some(Self::ReadId),
            GET_STATUS_ROUTINE => Some(Self::Entry(Bios::GetStatus.into())),
            WRITE_SECTOR_ROUTINE => Some(Self::Entry(Bios::WriteSector.into())),
            READ_SECTOR_ROUTINE => Some(Self::Entry(Bios::ReadSector.into())),
            MOVE_TRACK_ROUTINE => Some(Self::Entry(Bios::MoveTrack.into())),
            MOTOR_OFF_ROUTINE => Some(Self::MotorOff),
            FILE_ROUTINE => Some(Self::DiskFile),
            _ => {
                let entry = Entry::at(address - DISK_TRAP_DISTANCE)?;
                (trap_of(entry) == address).then_some(Self::Entry(entry))
            }
        }
    }
}

/// Where an entry leads.
#[inline]
fn trap_of(entry: Entry) -> Address {
    let address = entry.address();
    match entry {
        Entry::Restart(Restart::InterruptEntry) => INTERRUPT_ROUTINE,
        Entry::Restart(_) => LOW_TRAPS + address,
        Entry::Bios(Bios::ReadSector) => READ_SECTOR_ROUTINE,
        Entry::Bios(Bios::MoveTrack) => MOVE_TRACK_ROUTINE,
        Entry::Bios(_) | Entry::Dos(_) => address + DISK_TRAP_DISTANCE,
        Entry::Kl(_) if HIGH_BLOCK.contains(&address) => address - HIGH_BLOCK.start + HIGH_TRAPS,
        Entry::Mc(Mc::BootProgram) => BOOT_PROGRAM_ROUTINE,
        Entry::Mc(Mc::StartProgram) => START_PROGRAM_ROUTINE,
        Entry::Km(Km::ScanKeys) => SCAN_KEYS_ROUTINE,
        _ => {
            let index = (address - MAIN_BLOCK.start) / ENTRY_SIZE;
            MAIN_TRAPS + index / TRAPS_PER_PAGE * PAGE + index % TRAPS_PER_PAGE
        }
    }
}

/// An instruction with an address.
pub(super) fn instruction(opcode: u8, address: Address) -> [u8; 3] {
    let [low, high] = address.to_le_bytes();
    [opcode, low, high]
}

/// What an entry holds until a program patches it.
#[inline]
pub(super) fn original_code(entry: Entry) -> [u8; 3] {
    /// In the operand of `RST 1`.
    const UPPER_ROM_OFF: Address = 0x8000;
    let address = entry.address();
    if MATHS_BLOCK.contains(&address) {
        instruction(RST_5, trap_of(entry))
    } else if MAIN_BLOCK.contains(&address) {
        instruction(RST_1, trap_of(entry) | UPPER_ROM_OFF)
    } else {
        instruction(JP, trap_of(entry))
    }
}

/// The first 64 bytes of the lower ROM, which RAM has a copy of.
pub(super) fn low_block() -> Vec<u8> {
    let mut block = vec![0; LOW_BLOCK.len()];
    for entry in Entry::all() {
        let Entry::Restart(restart) = entry else {
            continue;
        };
        let code = match restart {
            Restart::Reset => [&ENABLE_LOWER_ROM[..], &instruction(JP, RESET_ROUTINE)].concat(),
            Restart::Pcbc => vec![PUSH_BC, RET],
            Restart::Pcde => vec![PUSH_DE, RET],
            Restart::Pchl => vec![JP_HL],
            _ => original_code(entry).to_vec(),
        };
        block[usize::from(entry.address())..][..code.len()].copy_from_slice(&code);
    }
    block[usize::from(EXTERNAL_INTERRUPT)] = RET;
    block
}

impl Firmware<'_> {
    /// Writes the low and the high jump block, and the traps that they lead to.
    pub(super) fn restore_kernel(&mut self) {
        self.write(LOW_BLOCK.start, &low_block());
        self.set_byte(Restart::UserRestart as Address, RST_0);
        self.restore_entries(HIGH_BLOCK);
        self.restore_kernel_traps();
    }

    pub(super) fn restore_kernel_traps(&mut self) {
        self.fill(KERNEL_CODE.start, KERNEL_CODE.len() as u16, TRAP[0]);
        self.set_byte(RETURN_INSTRUCTION, RET);
    }

    /// Undoes any patches of the entries at these addresses.
    pub(super) fn restore_entries(&mut self, addresses: Range<Address>) {
        for entry in addresses.filter_map(Entry::at) {
            self.restore_entry(entry);
        }
    }

    pub(super) fn restore_entry(&mut self, entry: impl Into<Entry>) {
        let entry = entry.into();
        self.write(entry.address(), &original_code(entry));
    }

    /// Whether a program, or the disk ROM, has changed the entry.
    #[inline]
    pub(super) fn is_patched(&self, entry: impl Into<Entry>) -> bool {
        let entry = entry.into();
        self.array(entry.address()) != original_code(entry)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_leads_to_its_own_routine() {
        for entry in Entry::all() {
            let trap = trap_of(entry);
            let rom = match trap {
                ..0x4000 => Some(RomName::Lower),
                UPPER_ROM.. => Some(RomName::Disk),
                _ => None,
            };
            assert_eq!(Routine::at(trap, rom), Some(Routine::Entry(entry)));
        }
    }

    #[test]
    fn the_main_jump_block_has_no_gap() {
        // The Firmware Guide counts 202 entries before the line editor and the maths pack.
        let addresses = (MAIN_BLOCK.start..).step_by(ENTRY_SIZE.into()).take(202);
        let names: Vec<String> = addresses.filter_map(Entry::at).map(Entry::name).collect();
        assert_eq!(names.len(), 202);
        assert_eq!(names[30], "TXT OUTPUT");
        assert_eq!(names[201], "KL BANK SWITCH");
    }
}
