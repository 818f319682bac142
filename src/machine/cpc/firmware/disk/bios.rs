//! The disk ROM's commands &81 to &89, which work on sectors, and the start of CP/M.

use super::controller::{
    DEFAULT_TIMINGS, RESULTS, RETRIES, SectorPlace, TIMINGS, Transfer, Verdict,
};
use super::format::{Format, SYSTEM};
use super::{ARE_MESSAGES_OFF, BAD_COMMAND};
use crate::machine::cpc::TRAP;
use crate::machine::cpc::firmware::entries::{Bios, Kl};
use crate::machine::cpc::firmware::files::{Attempt, Failure};
use crate::machine::cpc::firmware::jumpblock::{CPM_TRAPS, DISK_ROM, JP, instruction};
use crate::machine::cpc::firmware::{
    Address, Entry, Exit, FIRST_FREE, FarAddress, Firmware, LAST_FREE, Regs, Served,
};

/// Where the boot sector is loaded and started, and its stack.
const BOOT_ADDRESS: Address = 0x0100;
const BOOT_STACK: Address = 0xAD33;
/// A boot program finds a jump to each of the commands here.
const BOOT_JUMPS: Address = 0xBE80;
/// The bytes that `FORMAT TRACK` takes for each sector.
const ID_SIZE: u16 = 4;

impl Firmware<'_> {
    pub(in super::super) fn serve_bios(&mut self, entry: Bios, r: &mut Regs) -> Served {
        let place = SectorPlace {
            drive: r.e() & 1,
            track: r.d(),
            id: r.c(),
        };
        let format = self.format(place.drive);
        match entry {
            Bios::SetMessage => r.a = self.exchange_byte(ARE_MESSAGES_OFF, r.a),
            Bios::SetRetryCount => r.a = self.exchange_byte(RETRIES, r.a),
            Bios::SetupDisc => self.write(TIMINGS, &self.bytes(r.hl, DEFAULT_TIMINGS.len() as u16)),
            Bios::SelectFormat => self.set_format(place.drive, Format::standard(r.a)),
            Bios::ReadSector => {
                let Transfer { data, verdict } = self.read_sector(place)?;
                self.write(r.hl, &data);
                self.report_verdict(place.drive, verdict, "read fail", r)?;
            }
            Bios::WriteSector => {
                self.charge(format.sector_size())?;
                let verdict =
                    self.write_sector(place, &self.bytes(r.hl, format.sector_size() as u16))?;
                self.report_verdict(place.drive, verdict, "write fail", r)?;
            }
            Bios::FormatTrack => {
                let ids = self.bytes(r.hl, u16::from(format.sectors) * ID_SIZE);
                let verdict = self.format_track(place.drive, place.track, &ids)?;
                self.report_verdict(place.drive, verdict, "write fail", r)?;
            }
            Bios::MoveTrack => {
                self.seek(place.drive, format.cylinder(place.track))?;
                r.set_found(Some(0));
            }
            Bios::GetStatus => r.set_found(Some(self.sense_drive(r.a & 1)?)),
        }
        Ok(())
    }

    pub(in super::super) fn serve_read_id(&mut self, r: &mut Regs) -> Served {
        let drive = r.e() & 1;
        let verdict = self.read_id(drive)?;
        self.report_verdict(drive, verdict, "read fail", r)
    }

    /// `ENTER FIRMWARE`: the two bytes after its call are the address of the entry to call.
    pub(in super::super) fn enter_firmware(&mut self) -> Served {
        let operand = self.pop();
        self.push(operand.wrapping_add(2));
        self.jump(self.word(operand));
        self.count_step()
    }

    fn exchange_byte(&mut self, address: Address, byte: u8) -> u8 {
        let before = self.byte(address);
        self.set_byte(address, byte);
        before
    }

    /// After a failure, HL points to the controller's results.
    fn report_verdict(
        &mut self,
        drive: u8,
        verdict: Verdict,
        complaint: &str,
        r: &mut Regs,
    ) -> Served {
        if let Err(Failure::Exit(exit)) = self.check_drive(drive, verdict, complaint) {
            return Err(exit);
        }
        r.set_carry(verdict.is_ok());
        r.a = 0;
        if let Err(error) = verdict {
            r.a = error.0;
            r.hl = RESULTS;
        }
        Ok(())
    }

    /// `|CPM` starts the firmware afresh, and runs the first sector of a system disk.
    pub(super) fn boot_from_disk(&mut self) -> Attempt {
        self.set_format(0, SYSTEM);
        let Transfer {
            data: sector,
            verdict,
        } = self.read_sector(SectorPlace {
            drive: 0,
            track: 0,
            id: SYSTEM.first_id,
        })?;
        if verdict.is_err() || sector.iter().all(|&byte| Some(&byte) == sector.first()) {
            self.notices.file_error = Some("the disk has no boot sector".to_owned());
            self.say(b"\r\nFailed to load boot sector\r\n")?;
            return Err(Failure::Refused(BAD_COMMAND));
        }
        match self.start_program(FarAddress {
            address: BOOT_ADDRESS,
            rom: DISK_ROM,
        }) {
            Ok(()) | Err(Exit::TakenOver) => {}
            Err(exit) => return Err(exit.into()),
        }
        self.call(
            Kl::InitBack,
            Regs {
                bc: DISK_ROM.into(),
                ..Regs::with_de_hl(FIRST_FREE, LAST_FREE)
            },
        )?;
        self.sense_drive(0)?;
        let commands = Entry::all().filter(|entry| matches!(entry, Entry::Bios(_)));
        let jumps: Vec<u8> = commands
            .flat_map(|command| instruction(JP, command.address()))
            .collect();
        self.write(BOOT_JUMPS, &jumps);
        self.fill(CPM_TRAPS.start, CPM_TRAPS.len() as u16, TRAP[0]);
        self.write(BOOT_ADDRESS, &sector);
        self.registers_mut().sp = BOOT_STACK;
        Err(Exit::TakenOver.into())
    }
}
