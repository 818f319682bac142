//! How control passes between Rust and the Z80.
//!
//! The Z80 runs until it meets a trap. Rust then serves the routine and returns for it. When Rust
//! calls Z80 code, it pushes the address of a trap as the way back, and runs the Z80 until that.
//!
//! See `time` for how time passes meanwhile.

use super::entries::Entry;
use super::jumpblock::{RETURN_TRAPS, Routine};
use super::kernel::LOWER_ROM_ONLY;
use super::screen::WriteMode;
use super::{Address, Exit, FarAddress, Firmware, Regs, RomName, RomPlace, Served, pair};
use crate::machine::cpc::{FRAME, RomSlot, Stop, TRAP, Time};

/// The most parameters that machine code can be given. B tells how many are missing to that.
pub(crate) const MAX_PARAMETERS: u8 = 32;
/// Z80 code that Rust has called this often without a return is not going to return.
const MAX_DEPTH: u8 = 48;
/// A shorter time only delays an interrupt, which is cheaper than to wait for it.
const NEGLIGIBLE: Time = 200;
/// How often the typist sees whether the program reads the keyboard itself.
const SLICE: Time = 6 * FRAME;
/// About what an instruction takes.
const INSTRUCTION_TIME: Time = 3;
/// What even the shortest routine takes.
const ENTRY_TIME: Time = 15;

impl Firmware<'_> {
    /// Counts a step against the limit.
    #[inline(always)]
    pub fn count_step(&mut self) -> Served {
        self.limits.steps = self.limits.steps.checked_sub(1).ok_or(Exit::StepLimit)?;
        Ok(())
    }

    /// Calls an entry as Z80 code would, so that a patch of it has its effect.
    pub fn call(&mut self, entry: impl Into<Entry>, mut r: Regs) -> Served<Regs> {
        let entry = entry.into();
        if !matches!(entry, Entry::Txt(_) | Entry::Gra(_) | Entry::Scr(_)) {
            // The others may look at the clock, or give the interrupts work.
            self.settle()?;
        }
        if self.is_patched(entry) {
            return self.call_code(entry.address(), r);
        }
        self.serve(entry, &mut r)?;
        Ok(r)
    }

    /// Calls an indirection. Those are plain jumps, which need the lower ROM.
    pub(super) fn indirect(&mut self, entry: impl Into<Entry>, mut r: Regs) -> Served<Regs> {
        let entry = entry.into();
        if self.is_patched(entry) {
            return self.call_with_lower_rom(entry.address(), r);
        }
        self.serve(entry, &mut r)?;
        Ok(r)
    }

    pub(super) fn call_with_lower_rom(&mut self, address: Address, r: Regs) -> Served<Regs> {
        let before = self.switch_roms(LOWER_ROM_ONLY);
        let results = self.call_code(address, r)?;
        self.switch_roms(before);
        Ok(results)
    }

    /// Calls Z80 code anywhere in ROM or RAM.
    pub fn call_far(&mut self, target: FarAddress, r: Regs) -> Served<Regs> {
        let state = self.rom_state();
        let iy = self.registers().iy;
        self.enter_rom(target.rom);
        let results = self.call_code(target.address, r)?;
        self.registers_mut().iy = iy;
        self.restore_rom_state(state);
        Ok(results)
    }

    /// Calls Z80 code with these words on the stack, the last one at IX and in DE, and their count
    /// in A. This is how `CALL` and the bar commands hand over their parameters.
    pub fn call_with_parameters(&mut self, target: FarAddress, parameters: &[u16]) -> Served {
        self.settle()?;
        let stack = self.registers().sp;
        for &parameter in parameters {
            self.push(parameter);
        }
        self.registers_mut().ix = self.registers().sp;
        let count = parameters.len() as u8;
        let mut r = Regs {
            a: count,
            bc: pair(MAX_PARAMETERS - count, target.rom),
            de: parameters.last().copied().unwrap_or(target.address),
            ..Regs::NONE
        };
        r.set_zero(parameters.is_empty());
        self.call_far(target, r)?;
        self.registers_mut().sp = stack;
        self.enable_interrupts(true);
        Ok(())
    }

    /// Returns the registers as the code leaves them, and puts the caller's back.
    pub(super) fn call_code(&mut self, address: Address, r: Regs) -> Served<Regs> {
        let saved = Regs::of(self.registers());
        let resume = self.registers().pc;
        r.copy_to(self.registers_mut());
        self.push(self.return_trap());
        self.jump(address);
        self.run_nested()?;
        let results = Regs::of(self.registers());
        saved.copy_to(self.registers_mut());
        self.jump(resume);
        Ok(results)
    }

    pub(super) fn return_trap(&self) -> Address {
        RETURN_TRAPS.start + Address::from(self.depth) * TRAP.len() as Address
    }

    /// Runs the Z80 until it reaches [`Self::return_trap`].
    pub(super) fn run_nested(&mut self) -> Served {
        let depth = self.depth;
        if depth >= MAX_DEPTH {
            return Err(Exit::TakenOver);
        }
        // The time that the caller owes is not for the code that it calls to settle.
        let owed = std::mem::take(&mut self.owed);
        self.depth += 1;
        let exit = self.run_until_exit();
        self.depth = depth;
        self.owed = owed;
        self.credit = 0;
        if exit == Exit::Returned(depth) {
            Ok(())
        } else {
            Err(exit)
        }
    }

    /// Runs the Z80 as the foreground program, from where it stands.
    pub fn run(&mut self) -> Exit {
        loop {
            let exit = self.run_until_exit();
            if exit != Exit::TakenOver {
                return exit;
            }
        }
    }

    fn run_until_exit(&mut self) -> Exit {
        loop {
            if let Err(exit) = self.run_slice() {
                return exit;
            }
        }
    }

    fn run_slice(&mut self) -> Served {
        let mut steps = self.limits.steps;
        if self.host.is_tracing() {
            steps = steps.min(1);
            self.trace_instruction()?;
        }
        let before = self.machine.steps();
        let stop = self
            .machine
            .run_until(self.next_slice, before.saturating_add(steps));
        self.limits.steps = self
            .limits
            .steps
            .saturating_sub(self.machine.steps() - before);
        self.pass_on_printed()?;
        match stop {
            Stop::Time => {
                self.check_time()?;
                self.next_slice = self.machine.now() + SLICE;
                self.type_for_own_scans()
            }
            Stop::StepLimit if self.limits.steps == 0 => Err(Exit::StepLimit),
            Stop::StepLimit | Stop::Watch(_) => Ok(()),
            Stop::Trap(address) => self.take_trap(address),
            Stop::UnservedRead { rom, address } => {
                self.notice_rom_read(rom, address);
                Ok(())
            }
            Stop::Dead => Err(Exit::Halted(self.registers().pc.wrapping_sub(1))),
        }
    }

    /// What the firmware does on the way to a trap is not the program's.
    fn trace_instruction(&mut self) -> Served {
        let pc = self.registers().pc;
        let code = [pc, pc.wrapping_add(1)].map(|address| self.machine.memory().read(address));
        let is_firmwares = code == TRAP || self.machine.memory().rom_at(pc).is_some();
        if is_firmwares || self.machine.now() >= self.next_slice {
            return Ok(());
        }
        self.host.trace_instruction(&self.machine)
    }

    pub(super) fn notice_rom_read(&mut self, slot: RomSlot, address: Address) {
        let rom = RomName::in_slot(slot);
        let reads = &mut self.notices.rom_reads;
        if reads.iter().all(|read| read.rom != rom) {
            reads.push(RomPlace { rom, address });
        }
    }

    /// Hands the host what the printer has received.
    pub fn pass_on_printed(&mut self) -> Served {
        for byte in self.machine.take_printed() {
            self.host.print(byte)?;
        }
        Ok(())
    }

    fn take_trap(&mut self, address: Address) -> Served {
        let rom = self.machine.memory().rom_at(address).map(RomName::in_slot);
        let Some(routine) = Routine::at(address, rom) else {
            if let Some(rom) = rom.or(RomName::with_code_in_ram_at(address)) {
                return Err(Exit::RomJump(RomPlace { rom, address }));
            }
            // The program's own bytes, which do nothing on a Z80.
            self.jump(address.wrapping_add(TRAP.len() as Address));
            self.advance_clock(TRAP.len() as Time);
            return Ok(());
        };
        let mut r = Regs::of(self.registers());
        self.typist.set_caller(self.caller_of_entry());
        match routine {
            Routine::Entry(Entry::Restart(restart)) => return self.restart(restart),
            Routine::Return(depth) => return Err(Exit::Returned(depth)),
            Routine::StartBasic => return Err(Exit::Basic),
            Routine::LowReturn => {
                self.end_low_jump();
                return Ok(());
            }
            Routine::FarReturn => {
                self.end_far_call();
                return Ok(());
            }
            Routine::EnterFirmware => return self.enter_firmware(),
            Routine::Entry(entry) => self.serve(entry, &mut r)?,
            Routine::RestoreKernel => self.restore_kernel(),
            Routine::Control(code) => self.obey(code, r.a)?,
            Routine::WritePixels(mode) => self.write_pixels(WriteMode::numbered(mode), r),
            Routine::InkEvent => self.flash_inks(1),
            Routine::BasicEvent => {}
            Routine::DiskFile => self.serve_diverted_entry(&mut r)?,
            Routine::ReadId => self.serve_read_id(&mut r)?,
            Routine::MotorOff => self.stop_disk_motor(),
        }
        // The work counts as the instructions that it stands for, so that the limit on steps bounds it.
        self.limits.steps = self
            .limits
            .steps
            .saturating_sub(self.owed / INSTRUCTION_TIME);
        self.spend(ENTRY_TIME);
        if self.owed < NEGLIGIBLE {
            let owed = std::mem::take(&mut self.owed);
            self.advance_clock(owed);
        } else {
            self.settle()?;
        }
        r.copy_to(self.registers_mut());
        self.return_to_caller();
        Ok(())
    }

    /// Where an entry of the main jump block was called from. Two words of the restart lie on top.
    fn caller_of_entry(&self) -> Address {
        self.word(self.registers().sp.wrapping_add(4))
    }

    /// Runs an entry's own routine, whatever the jump block holds.
    pub(super) fn serve(&mut self, entry: Entry, r: &mut Regs) -> Served {
        match entry {
            Entry::Restart(restart) => self.restart(restart),
            Entry::Kl(entry) => self.serve_kernel(entry, r),
            Entry::Km(entry) => self.serve_keys(entry, r),
            Entry::Txt(entry) => self.serve_text(entry, r),
            Entry::Gra(entry) => self.serve_graphics(entry, r),
            Entry::Scr(entry) => self.serve_screen(entry, r),
            Entry::Cas(entry) => self.serve_cassette(entry, r),
            Entry::Sound(entry) => self.serve_sound(entry, r),
            Entry::Mc(entry) => self.serve_machine(entry, r),
            Entry::Maths(entry) => self.serve_maths(entry, r),
            Entry::Dos(entry) => self.serve_disk_command(entry, r),
            Entry::Bios(entry) => self.serve_bios(entry, r),
        }
    }
}
