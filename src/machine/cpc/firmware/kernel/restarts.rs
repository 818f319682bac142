//! The restarts of the low jump block, and the state of the ROMs that they switch.
//!
//! As documented, the alternate BC holds the gate array's port and the byte that was last sent to
//! it, with the screen mode and the two ROM switches. Programs read and change it.

use super::FOREGROUND_ROM;
use super::commands::FarAddress;
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::entries::Restart;
use crate::machine::cpc::firmware::jumpblock::{FAR_RETURN, LOW_RETURN, UPPER_ROM};
use crate::machine::cpc::firmware::{Address, Exit, Firmware, Served, pair};

pub(super) const LOWER_ROM_OFF: u8 = 0x04;
pub(super) const UPPER_ROM_OFF: u8 = 0x08;
pub(crate) const BOTH_ROMS_OFF: u8 = LOWER_ROM_OFF | UPPER_ROM_OFF;
pub(crate) const LOWER_ROM_ONLY: u8 = UPPER_ROM_OFF;

const SELECTED_ROM: Address = 0xB8D6;
const ROM_SELECT_PORT: u16 = 0xDF00;
/// From this ROM number up, a far address only switches ROMs, by its two lowest bits.
const FIRST_ROM_STATE: u8 = 0xFC;
/// Where `RST 6` in the ROM leaves the state for the user's routine to restore.
const USER_RESTART_STATE: Address = 0x002B;
/// The bits of a low or side address that are an address.
const WITHIN_ROM: Address = 0x3FFF;

/// The bytes that a far call leaves on the stack while its routine runs.
pub(crate) const FAR_CALL_FRAME: u16 = 6;

const LOW_JUMP_TIME: Time = 50;
const FAR_CALL_TIME: Time = 90;
const RETURN_TIME: Time = 25;

/// Which ROMs the processor sees.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RomState {
    pub bits: u8,
    pub selection: u8,
}

impl Firmware<'_> {
    /// The byte that the gate array was last sent.
    pub(in super::super) fn rom_bits(&self) -> u8 {
        self.registers().alternates.bc as u8
    }

    /// Sends a byte to the gate array, and remembers it.
    pub(in super::super) fn set_gate_array(&mut self, byte: u8) {
        let [port, _] = self.registers().alternates.bc.to_be_bytes();
        self.registers_mut().alternates.bc = pair(port, byte);
        self.output(pair(port, byte), byte);
    }

    /// Takes only the ROM switches from `bits`. Returns the state before.
    pub(in super::super) fn switch_roms(&mut self, bits: u8) -> u8 {
        let before = self.rom_bits();
        self.set_gate_array(before & !BOTH_ROMS_OFF | bits & BOTH_ROMS_OFF);
        before
    }

    /// Returns the upper ROM that was selected before.
    pub(in super::super) fn select_rom(&mut self, rom: u8) -> u8 {
        let before = self.byte(SELECTED_ROM);
        self.set_byte(SELECTED_ROM, rom);
        self.output(ROM_SELECT_PORT, rom);
        before
    }

    pub(in super::super) fn rom_state(&self) -> RomState {
        RomState {
            bits: self.rom_bits(),
            selection: self.byte(SELECTED_ROM),
        }
    }

    pub(in super::super) fn restore_rom_state(&mut self, state: RomState) {
        self.select_rom(state.selection);
        self.switch_roms(state.bits);
    }

    /// Sets up the ROMs as the third byte of a far address asks.
    pub(in super::super) fn enter_rom(&mut self, rom: u8) {
        if rom >= FIRST_ROM_STATE {
            self.switch_roms((rom - FIRST_ROM_STATE) * LOWER_ROM_OFF);
            return;
        }
        self.select_rom(rom);
        self.switch_roms(LOWER_ROM_OFF);
        if let Some(workspace) = self.rom_workspace(rom) {
            self.registers_mut().iy = workspace;
        }
    }

    /// The word that the processor sees at this address, in ROM or RAM.
    fn visible_word(&mut self, address: Address) -> u16 {
        u16::from_le_bytes([
            self.visible_byte(address),
            self.visible_byte(address.wrapping_add(1)),
        ])
    }

    /// The word after a restart instruction, which the return then steps over.
    fn inline_operand(&mut self) -> u16 {
        let address = self.pop();
        self.push(address.wrapping_add(2));
        self.visible_word(address)
    }

    fn far_address_at(&mut self, address: Address) -> FarAddress {
        FarAddress {
            address: self.visible_word(address),
            rom: self.visible_byte(address.wrapping_add(2)),
        }
    }

    /// Leaves the processor at the address where it is to go on.
    pub(in super::super) fn restart(&mut self, restart: Restart) -> Served {
        let registers = self.registers().clone();
        match restart {
            Restart::Reset => return Err(Exit::Reset),
            Restart::InterruptEntry => self.interrupt()?,
            Restart::Pcbc => self.jump(registers.bc),
            Restart::Pcde => self.jump(registers.de),
            Restart::Pchl => self.jump(registers.hl),
            Restart::LowJump => {
                let operand = self.pop();
                let target = self.visible_word(operand);
                self.low_jump(target);
            }
            Restart::LowPchl => self.low_jump(registers.hl),
            Restart::FirmJump => {
                let operand = self.pop();
                let target = self.visible_word(operand);
                let before = self.switch_roms(self.rom_bits() & !LOWER_ROM_OFF);
                self.enter_low(target, before | LOWER_ROM_OFF);
            }
            Restart::SideCall => {
                let target = self.inline_operand();
                self.side_call(target);
            }
            Restart::SidePchl => self.side_call(registers.hl),
            Restart::FarCall => {
                let pointer = self.inline_operand();
                let target = self.far_address_at(pointer);
                self.far_call(target);
            }
            Restart::FarPchl => self.far_call(FarAddress {
                address: registers.hl,
                rom: registers.bc as u8,
            }),
            Restart::FarIcall => {
                let target = self.far_address_at(registers.hl);
                self.far_call(target);
            }
            Restart::RamLam => {
                self.registers_mut().a = self.byte(registers.hl);
                self.advance_clock(RETURN_TIME);
                self.return_to_caller();
            }
            Restart::UserRestart => {
                let before = self.switch_roms(self.rom_bits() | LOWER_ROM_OFF);
                self.set_byte(USER_RESTART_STATE, before);
                self.jump(Restart::UserRestart as Address);
            }
        }
        // Each of them switches ROMs with interrupts off, and then turns them on.
        self.enable_interrupts(true);
        Ok(())
    }

    /// The two top bits of a low address are the ROM switches.
    fn low_jump(&mut self, target: Address) {
        let before = self.switch_roms((target >> 14) as u8 * LOWER_ROM_OFF);
        self.enter_low(target & WITHIN_ROM, before);
    }

    fn enter_low(&mut self, address: Address, bits_on_return: u8) {
        self.push(bits_on_return.into());
        self.push(LOW_RETURN);
        self.advance_clock(LOW_JUMP_TIME);
        self.jump(address);
    }

    pub(in super::super) fn end_low_jump(&mut self) {
        let bits = self.pop();
        self.switch_roms(bits as u8);
        self.end_restart();
    }

    /// The two top bits of a side address count ROMs from the foreground program's.
    fn side_call(&mut self, target: Address) {
        let rom = self.byte(FOREGROUND_ROM).wrapping_add((target >> 14) as u8);
        self.far_call(FarAddress {
            address: UPPER_ROM | target & WITHIN_ROM,
            rom,
        });
    }

    /// Leaves three words on the stack: IY, the state of the ROMs and the way back.
    fn far_call(&mut self, target: FarAddress) {
        let state = self.rom_state();
        self.push(self.registers().iy);
        self.push(pair(state.selection, state.bits));
        self.push(FAR_RETURN);
        self.enter_rom(target.rom);
        self.advance_clock(FAR_CALL_TIME);
        self.jump(target.address);
    }

    pub(in super::super) fn end_far_call(&mut self) {
        let [selection, bits] = self.pop().to_be_bytes();
        self.restore_rom_state(RomState { bits, selection });
        self.registers_mut().iy = self.pop();
        self.end_restart();
    }

    fn end_restart(&mut self) {
        self.advance_clock(RETURN_TIME);
        self.enable_interrupts(true);
        self.return_to_caller();
    }
}
