//! The kernel: restarts, ROM states, bar commands, events and the interrupt.

mod commands;
mod events;
mod interrupt;
mod restarts;

pub(crate) use commands::FarAddress;
pub(super) use events::{ASYNCHRONOUS, List};
use interrupt::TIME;
pub(super) use interrupt::{FRAME_TICKS, TICKS_TO_SCAN};
pub(super) use restarts::{BOTH_ROMS_OFF, FAR_CALL_FRAME, LOWER_ROM_ONLY};

use super::entries::Kl;
use super::jumpblock::{MAIN_BLOCK, UPPER_ROM};
use super::{Address, Firmware, Regs, Served, pair};
use events::{EVENT_IN_FRAME_BLOCK, EVENT_SIZE};
use restarts::{LOWER_ROM_OFF, UPPER_ROM_OFF};

const RAM_CONFIGURATION: Address = 0xB8D5;
/// The ROM and the address at which the foreground program was started.
pub(super) const FOREGROUND_ENTRY: Address = 0xB8D7;
pub(super) const FOREGROUND_ROM: Address = 0xB8D9;
const RAM_PORT: u16 = 0x7F00;
const RAM_COMMAND: u8 = 0xC0;
/// Of `LDIR` and `LDDR`.
const COPY_TIME: u64 = 6;

impl Firmware<'_> {
    pub(super) fn serve_kernel(&mut self, entry: Kl, r: &mut Regs) -> Served {
        match entry {
            Kl::URomEnable => r.a = self.switch_roms(self.rom_bits() & !UPPER_ROM_OFF),
            Kl::URomDisable => r.a = self.switch_roms(self.rom_bits() | UPPER_ROM_OFF),
            Kl::LRomEnable => r.a = self.switch_roms(self.rom_bits() & !LOWER_ROM_OFF),
            Kl::LRomDisable => r.a = self.switch_roms(self.rom_bits() | LOWER_ROM_OFF),
            Kl::RomRestore => _ = self.switch_roms(r.a),
            Kl::RomSelect => {
                let bits = self.switch_roms(self.rom_bits() & !UPPER_ROM_OFF);
                r.bc = pair(bits, self.select_rom(r.c()));
            }
            Kl::RomDeselect => {
                self.switch_roms(r.b());
                r.set_c(self.select_rom(r.c()));
            }
            Kl::CurrSelection => r.a = self.rom_state().selection,
            Kl::ProbeRom => {
                r.a = self.rom_byte(r.c(), UPPER_ROM);
                r.hl = self.rom_word(r.c(), UPPER_ROM + 1);
                r.set_b(r.a);
            }
            Kl::Ldir => self.copy_block(r, 1),
            Kl::Lddr => self.copy_block(r, -1),
            Kl::BankSwitch => r.a = self.switch_banks(r.a),
            Kl::JumpRestore => self.restore_entries(MAIN_BLOCK),

            Kl::RomWalk => {
                for rom in (0..commands::BACKGROUND_ROMS).rev() {
                    self.initialise_background_rom(rom, r)?;
                }
            }
            Kl::InitBack => self.initialise_background_rom(r.c(), r)?,
            Kl::LogExt => self.log_commands(r.hl, r.bc),
            Kl::FindCommand => {
                let found = self.find_command(r.hl)?;
                if let Some(command) = found {
                    r.hl = command.address;
                    r.set_c(command.rom);
                }
                r.set_carry(found.is_some());
            }

            Kl::ChokeOff => {
                self.choke_off();
                r.de = self.word(FOREGROUND_ENTRY);
                // C names only a program in RAM.
                let rom = self.byte(FOREGROUND_ROM);
                r.bc = pair(rom, if r.de >= UPPER_ROM { u8::MAX } else { rom });
            }
            Kl::NewFrameFly | Kl::NewFastTicker => {
                let event = r.hl.wrapping_add(EVENT_IN_FRAME_BLOCK);
                self.initialise_event(
                    event,
                    r.b(),
                    FarAddress {
                        address: r.de,
                        rom: r.c(),
                    },
                );
                let list = if entry == Kl::NewFrameFly {
                    List::FRAME_FLYBACK
                } else {
                    List::FAST_TICKERS
                };
                self.link(list, r.hl);
            }
            Kl::AddFrameFly => self.link(List::FRAME_FLYBACK, r.hl),
            Kl::AddFastTicker => self.link(List::FAST_TICKERS, r.hl),
            Kl::DelFrameFly => r.set_carry(self.unlink(List::FRAME_FLYBACK, r.hl)),
            Kl::DelFastTicker => r.set_carry(self.unlink(List::FAST_TICKERS, r.hl)),
            Kl::AddTicker => self.add_ticker(r.hl, r.de, r.bc),
            Kl::DelTicker => {
                r.de = self.ticks_left(r.hl);
                r.set_carry(self.unlink(List::TICKERS, r.hl));
            }
            Kl::InitEvent => {
                self.initialise_event(
                    r.hl,
                    r.b(),
                    FarAddress {
                        address: r.de,
                        rom: r.c(),
                    },
                );
                r.hl = r.hl.wrapping_add(EVENT_SIZE);
            }
            Kl::Event => self.kick(r.hl)?,
            Kl::DisarmEvent => self.disarm(r.hl),
            Kl::SyncReset => self.reset_synchronous(),
            Kl::DelSynchronous => self.delete_synchronous(r.hl),
            Kl::PollSynchronous => r.set_carry(self.urgent_event().is_some()),
            Kl::NextSync => self.start_synchronous(r),
            Kl::DoSync => self.run_event_routine(r.hl)?,
            Kl::DoneSync => self.finish_synchronous(r.hl, r.a),
            Kl::EventDisable => self.allow_synchronous(false),
            Kl::EventEnable => self.allow_synchronous(true),
            Kl::ScanNeeded => self.set_byte(TICKS_TO_SCAN, 1),
            Kl::TimePlease => {
                r.hl = self.word(TIME);
                r.de = self.word(TIME + 2);
            }
            Kl::TimeSet => {
                self.set_word(TIME, r.hl);
                self.set_word(TIME + 2, r.de);
            }
        }
        Ok(())
    }

    /// Returns the configuration that held before.
    pub(super) fn switch_banks(&mut self, configuration: u8) -> u8 {
        let before = self.byte(RAM_CONFIGURATION);
        self.set_byte(RAM_CONFIGURATION, configuration);
        self.output(RAM_PORT, RAM_COMMAND | configuration);
        before
    }

    /// `LDIR` or `LDDR` on RAM.
    fn copy_block(&mut self, r: &mut Regs, step: i16) {
        loop {
            self.set_byte(r.de, self.byte(r.hl));
            self.spend(COPY_TIME);
            r.hl = r.hl.wrapping_add_signed(step);
            r.de = r.de.wrapping_add_signed(step);
            r.bc = r.bc.wrapping_sub(1);
            if r.bc == 0 {
                return;
            }
        }
    }
}
