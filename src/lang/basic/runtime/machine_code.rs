//! Where BASIC meets the machine: CALL, bar commands, PEEK, POKE, INP, OUT and WAIT.

use std::ops::Range;

use super::value::Value;
use super::{Flow, Interpreter, require};
use crate::finding::{Finding, Position};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::program;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::entries::Kl;
use crate::machine::cpc::firmware::{Address, FIRST_FREE, FarAddress, MAX_PARAMETERS, Regs};
use crate::machine::cpc::{Model, Time};

/// 256 bytes for a typed line, and for texts that are handed to the firmware.
pub(super) const LINE_BUFFER: Address = 0xAC8A;
/// The ROM's BASIC keeps its variables here. Ours keeps only a few of them there.
const BASIC_VARIABLES: Range<Address> = 0xAC00..0xB100;
/// Eight words that tell how memory is shared out.
const LAYOUT_VARIABLES: Range<Address> = 0xAE5E..0xAE6E;
/// The firmware's variables and jump blocks.
const FIRMWARE_AREA: Range<Address> = 0xB100..0xC000;
/// Where most configurations switch banks.
const BANKED: Range<Address> = 0x4000..0x8000;

/// Of one look at a port.
const WAIT_TIME: Time = 64;
/// Of finding a bar command.
const SEARCH_TIME: Time = 700;

impl Interpreter<'_> {
    /// Puts the bounds of BASIC's memory where programs look for them.
    fn publish_layout(&mut self) {
        let layout = &self.layout;
        let words = [
            layout.himem,
            layout.ceiling,
            // The start and the end of the buffer for a line's tokens.
            FIRST_FREE,
            program::START - 1,
            // The end of the program, which is also the start of the variables.
            layout.variables,
            layout.variables,
            layout.arrays,
            layout.free,
        ];
        self.ram_mut().write(
            LAYOUT_VARIABLES.start,
            words.into_iter().flat_map(u16::to_le_bytes),
        );
    }

    /// PEEK.
    pub(super) fn peek_memory(&mut self, address: Address) -> Flow<u8> {
        if FIRMWARE_AREA.contains(&address) {
            self.firmware.settle()?;
        }
        if LAYOUT_VARIABLES.contains(&address) {
            self.publish_layout();
        } else if BASIC_VARIABLES.contains(&address) && self.firmware.byte(address) == 0 {
            let message = "PEEK reads a variable of the ROM's BASIC, which holds 0 here; \
                --rom gives its value";
            self.remark(Finding::conjecture, message);
        }
        Ok(self.firmware.byte(address))
    }

    /// POKE.
    pub(super) fn poke(&mut self) -> Flow {
        let address = self.address()?;
        let byte = self.next(Self::byte)?;
        if FIRMWARE_AREA.contains(&address) || address < FIRST_FREE {
            // The interrupts so far belong to the old value.
            self.firmware.settle()?;
        }
        if LAYOUT_VARIABLES.contains(&address) {
            self.remark(
                Finding::warning,
                "POKE changes the bounds of BASIC's memory, which has no effect without --rom",
            );
        }
        self.firmware.set_byte(address, byte);
        if (program::START..self.layout.variables).contains(&address) {
            self.control.forget_searches();
        }
        Ok(())
    }

    /// INP.
    pub(super) fn read_port(&mut self, port: Address) -> Flow<u8> {
        self.firmware.settle()?;
        Ok(self.firmware.machine.input(port))
    }

    /// OUT.
    pub(super) fn write_port(&mut self) -> Flow {
        let port = self.address()?;
        let byte = self.next(Self::byte)?;
        self.firmware.settle()?;
        self.firmware.output_for_basic(port, byte)?;
        self.check_banks();
        Ok(())
    }

    /// WAIT. Events are not served meanwhile.
    pub(super) fn wait_for_port(&mut self) -> Flow {
        let port = self.address()?;
        let mask = self.next(Self::byte)?;
        let inversion = self.optional(Self::byte)?.unwrap_or(0);
        while (self.read_port(port)? ^ inversion) & mask == 0 {
            self.firmware.idle(WAIT_TIME)?;
        }
        Ok(())
    }

    /// The interpreter's own data stays in the first 64 KB, where the ROM's would be switched away.
    fn check_banks(&mut self) {
        let layout = &self.layout;
        let has_strings_there = layout.strings <= layout.himem
            && layout.strings < BANKED.end
            && layout.himem >= BANKED.start;
        let is_affected = layout.free > BANKED.start || has_strings_there;
        if is_affected && self.firmware.machine.memory().ram_configuration() > 1 {
            self.remark(
                Finding::warning,
                "a bank is switched in over BASIC's own data; only --rom shows what that does",
            );
        }
    }

    /// For when machine code runs.
    pub(super) fn note_edition(&mut self) {
        if self.firmware.machine.model() != Model::Cpc6128 {
            let message = "without ROMs, machine code finds the firmware's variables \
                and maths entries where a 6128 has them";
            self.findings
                .push_once(message, || Finding::note(Position::Whole, message));
        }
    }

    /// CALL.
    pub(super) fn call_address(&mut self) -> Flow {
        let address = self.address()?;
        self.call_machine_code(FarAddress::in_ram(address))
    }

    /// A bar command, at its `|`.
    pub(super) fn bar_command(&mut self) -> Flow {
        // The name follows the bar and one more byte.
        let name = self
            .rest()
            .get(2..t::element_length(self.rest()))
            .unwrap_or_default()
            .to_vec();
        self.skip_element()?;
        self.firmware
            .write(LINE_BUFFER, &name[..name.len().min(u8::MAX.into())]);
        self.firmware.spend(SEARCH_TIME);
        let found = self.ask(Kl::FindCommand, Regs::with_hl(LINE_BUFFER))?;
        if !found.carry() && name.starts_with(b"TAP") && self.at_end() {
            // A cassette runs without the disk ROM, so there is nothing to switch away from.
            return Ok(());
        }
        require(found.carry(), BasicError::UNKNOWN_COMMAND)?;
        self.call_machine_code(FarAddress {
            address: found.hl,
            rom: found.c(),
        })
    }

    /// BASIC 1.1 hands over a string as the address of its descriptor, which 1.0 needs `@` for.
    fn call_machine_code(&mut self, target: FarAddress) -> Flow {
        let mut parameters = Vec::new();
        let mut strings = Vec::new();
        while parameters.len() < MAX_PARAMETERS.into()
            && let Some(value) = self.optional(Self::expression)?
        {
            match value {
                Value::String(string) if self.is_1_1() => {
                    strings.push(string);
                    parameters.push(string.0);
                }
                number => parameters.push(number.address()?),
            }
        }
        self.expect_end()?;
        self.publish_layout();
        self.note_edition();
        self.firmware.set_basic_caller(self.place.at);
        self.firmware.call_with_parameters(target, &parameters)?;
        for string in strings.into_iter().rev() {
            self.release(string);
        }
        // The code may have changed the program.
        self.control.forget_searches();
        self.check_banks();
        Ok(())
    }
}
