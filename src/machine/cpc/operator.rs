//! A person at a CPC with Amstrad's ROMs: types commands, reads what is printed, and sees when the
//! machine waits.
//!
//! The ROMs are not changed. The operator watches the addresses that the jump block leads to, and
//! so works with the ROMs of every model and language. The few variables that it reads are those
//! that "The Firmware Guide" by Taylor and Defoe lists.

use super::memory::PAGE;
use super::rom_file::firmware_model;
use super::{Machine, Model, RomSlot, Roms, SECOND, Setup, Stop, Time, flag};

/// Entries of the jump block.
const KM_WAIT_CHAR: u16 = 0xBB06;
const KM_READ_CHAR: u16 = 0xBB09;
const KM_WAIT_KEY: u16 = 0xBB18;
const KM_READ_KEY: u16 = 0xBB1B;
const KM_TEST_KEY: u16 = 0xBB1E;
const KM_GET_JOYSTICK: u16 = 0xBB24;
const TXT_OUTPUT: u16 = 0xBB5A;
const MC_START_PROGRAM: u16 = 0xBD16;
const POLLING_ENTRIES: [u16; 4] = [KM_READ_CHAR, KM_READ_KEY, KM_TEST_KEY, KM_GET_JOYSTICK];

/// `RST 1`, with which an entry that nobody has patched begins.
const LOW_JUMP: u8 = 0xCF;
/// Where a reset goes on once it has switched the lower ROM in.
const RESET: u16 = 0x0005;
const PROGRAM_START: u16 = 0x0170;
/// `LD SP,&C000`. BASIC begins each round of its command loop with a new stack.
const NEW_STACK: [u8; 3] = [0x31, 0x00, 0xC0];
/// A program in RAM is started with this in place of a ROM's number.
const NO_ROM: u16 = 0x00FF;
/// Starting up or taking a line never takes a sound machine this long.
const PATIENCE: Time = 30 * SECOND;
/// A look that finds nothing leads back to the start of its wait within so many steps. A program
/// that was given its key and waits anew needs more.
const STEPS_OF_A_ROUND: u64 = 24;
const RETURN: u8 = b'\r';

/// The longest line that the editor takes.
pub(crate) const MAX_LINE: usize = 255;

/// The addresses that differ between the models.
#[derive(Clone, Copy)]
struct Places {
    /// The jump block's entry to the line editor.
    editor: u16,
    /// BASIC's pointer to the statement that it is at.
    statement: u16,
    /// `ERR`.
    error: u16,
    /// Four pointers: the end of the program, and the bounds of variables and arrays.
    program_end: u16,
    himem: u16,
}

impl Places {
    fn of(model: Model) -> Self {
        let of_6128 = Self {
            editor: 0xBD5E,
            statement: 0xAE1B,
            error: 0xAD90,
            program_end: 0xAE66,
            himem: 0xAE5E,
        };
        match model {
            Model::Cpc464 => Self {
                editor: 0xBD3A,
                statement: 0xAE34,
                error: 0xADAA,
                program_end: 0xAE83,
                himem: 0xAE7B,
            },
            Model::Cpc664 => Self {
                editor: 0xBD5B,
                ..of_6128
            },
            Model::Cpc6128 => of_6128,
        }
    }
}

/// Where in the lower ROM the watched entries lead.
#[derive(Clone, Copy, Default)]
struct Routines {
    output: u16,
    wait_char: u16,
    wait_key: u16,
    read_key: u16,
}

/// The place in a program from which it looks for a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Caller {
    return_address: u16,
    statement: u16,
}

/// What the operator sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// A byte goes to TXT OUTPUT.
    Printed(u8),
    /// The firmware waits for a key. [`Operator::give_key`] may answer.
    Waits,
    /// A program looks into the key buffer. [`Operator::give_key`] may answer.
    PollsBuffer(Caller),
    /// A program asks whether a key is down.
    PollsKeys(Caller),
    /// BASIC is about to say "Ready".
    Ready,
    /// The machine starts afresh.
    Reset,
}

/// The ROMs did not come to BASIC's prompt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the ROMs do not come to BASIC's prompt")]
pub(crate) struct NoPrompt;

/// What the operator knows of one machine.
#[derive(Clone)]
pub(crate) struct Operator {
    places: Places,
    routines: Routines,
    command_loop: u16,
    wait: Wait,
}

/// How far the firmware is with a wait for a key. Its first look may find a key in the buffer, so
/// only a wait that goes round again is a true one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wait {
    None,
    Begun,
    HasLooked { step: u64 },
    GoesRound,
}

/// Runs to the next watched address.
fn next_watch(machine: &mut Machine, deadline: Time) -> Result<u16, NoPrompt> {
    match machine.run_until(deadline, u64::MAX) {
        Stop::Watch(address) => Ok(address),
        _ => Err(NoPrompt),
    }
}

/// Leaves the routine that has just been entered, with the carry flag set for success.
fn return_with_success(machine: &mut Machine) {
    let caller = machine.pop();
    let registers = machine.registers_mut();
    registers.pc = caller;
    registers.set_flag(flag::CARRY, true);
}

fn store(machine: &mut Machine, start: u16, bytes: &[u8]) {
    for (address, &byte) in (start..=u16::MAX).zip(bytes) {
        machine.memory_mut().write(address, byte);
    }
}

fn is_in_basic(machine: &Machine, address: u16) -> bool {
    machine.memory().rom_at(address) == Some(RomSlot::BASIC)
}

impl Operator {
    /// Runs a machine that has just been switched on, until BASIC asks for its first line.
    pub fn boot(machine: &mut Machine) -> Result<Self, NoPrompt> {
        let firmware = machine.memory().rom(RomSlot::Lower).ok_or(NoPrompt)?;
        let places = Places::of(firmware_model(firmware.bytes()).ok_or(NoPrompt)?);
        let basic = machine.memory().rom(RomSlot::BASIC).ok_or(NoPrompt)?;
        let stretches = (0xC000..=u16::MAX).zip(basic.bytes().windows(NEW_STACK.len()));
        let new_stacks: Vec<u16> = stretches
            .filter(|(_, code)| *code == NEW_STACK)
            .map(|(address, _)| address)
            .collect();

        // The last new stack before the first prompt is that of the command loop.
        machine.watch(places.editor);
        for &address in &new_stacks {
            machine.watch(address);
        }
        let deadline = machine.now() + PATIENCE;
        let mut command_loop = None;
        loop {
            let address = next_watch(machine, deadline)?;
            if address == places.editor {
                break;
            }
            if is_in_basic(machine, address) {
                command_loop = Some(address);
            }
        }
        for &address in &new_stacks {
            machine.unwatch(address);
        }
        machine.unwatch(places.editor);

        let target = |entry: u16| machine.memory().read_ram_word(entry + 1) % PAGE as u16;
        let routines = Routines {
            output: target(TXT_OUTPUT),
            wait_char: target(KM_WAIT_CHAR),
            wait_key: target(KM_WAIT_KEY),
            read_key: target(KM_READ_KEY),
        };
        Ok(Self {
            places,
            routines,
            command_loop: command_loop.ok_or(NoPrompt)?,
            wait: Wait::None,
        })
    }

    /// Gets to know the ROMs on a machine of its own, for one that will not be booted.
    pub fn learn(roms: Roms) -> Result<Self, NoPrompt> {
        Self::boot(&mut Machine::new(Setup {
            roms,
            ..Setup::default()
        }))
    }

    /// Hands BASIC a line at its prompt, as the editor would after it was typed. Editing keys
    /// among its characters stay characters.
    fn submit(&self, machine: &mut Machine, line: &[u8]) {
        let line = &line[..line.len().min(MAX_LINE)];
        store(machine, machine.registers().hl, &[line, &[0]].concat());
        machine.registers_mut().a = RETURN;
        return_with_success(machine);
    }

    /// Submits a line and waits for the next prompt. Returns what BASIC printed meanwhile.
    pub fn enter(&self, machine: &mut Machine, line: &[u8]) -> Result<Vec<u8>, NoPrompt> {
        self.submit(machine, line);
        machine.watch(self.places.editor);
        machine.watch(self.routines.output);
        let deadline = machine.now() + PATIENCE;
        let mut printed = Vec::new();
        while next_watch(machine, deadline)? != self.places.editor {
            if machine.memory().is_lower_rom_enabled() {
                printed.push(machine.registers().a);
            }
        }
        machine.unwatch(self.places.editor);
        machine.unwatch(self.routines.output);
        Ok(printed)
    }

    /// Types a command at the prompt, key by key, so that the screen shows it. Returns once
    /// BASIC has taken it and moved to the next line.
    pub fn type_command(&mut self, machine: &mut Machine, command: &[u8]) -> Result<(), NoPrompt> {
        let is_typable = command.iter().all(|byte| (b' '..=b'~').contains(byte));
        let mut keys = command.iter().copied().chain([RETURN]);
        if !is_typable {
            self.submit(machine, command);
        }
        self.watch_all(machine);
        let deadline = machine.now() + PATIENCE;
        loop {
            let address = next_watch(machine, deadline)?;
            match self.event_at(machine, address) {
                Some(Event::Waits) => self.give_key(machine, keys.next().ok_or(NoPrompt)?),
                Some(Event::Printed(b'\n')) => return Ok(()),
                _ => {}
            }
        }
    }

    /// Puts a tokenised program into memory at the prompt. Returns whether it fits.
    pub fn load_program(&self, machine: &mut Machine, program: &[u8]) -> bool {
        let himem = machine.memory().read_ram_word(self.places.himem);
        if program.len() > usize::from(himem.saturating_sub(PROGRAM_START)) {
            return false;
        }
        store(machine, PROGRAM_START, program);
        let end = PROGRAM_START + program.len() as u16;
        for pointer in (self.places.program_end..).step_by(2).take(4) {
            machine.memory_mut().write_word(pointer, end);
        }
        true
    }

    /// Puts machine code into memory at the prompt, and starts it as `RUN` would.
    pub fn start_binary(&self, machine: &mut Machine, load: u16, entry: u16, code: &[u8]) {
        store(machine, load, code);
        let registers = machine.registers_mut();
        registers.hl = entry;
        registers.bc = NO_ROM;
        registers.pc = MC_START_PROGRAM;
    }

    /// Makes the machine stop for every [`Event`].
    pub fn watch_all(&self, machine: &mut Machine) {
        let Routines {
            output,
            wait_char,
            wait_key,
            read_key,
        } = self.routines;
        let others = [
            output,
            wait_char,
            wait_key,
            read_key,
            self.command_loop,
            RESET,
        ];
        for address in others.into_iter().chain(POLLING_ENTRIES) {
            machine.watch(address);
        }
    }

    /// Spares the machine its stops for keys, once there are none to give.
    pub fn ignore_keys(&self, machine: &mut Machine) {
        machine.unwatch(self.routines.read_key);
        for entry in POLLING_ENTRIES {
            machine.unwatch(entry);
        }
    }

    /// What it means that the machine has stopped at a watched address.
    pub fn event_at(&mut self, machine: &mut Machine, address: u16) -> Option<Event> {
        if address == self.command_loop {
            return is_in_basic(machine, address).then_some(Event::Ready);
        }
        if POLLING_ENTRIES.contains(&address) {
            return self.poll(machine, address);
        }
        if machine.memory().rom_at(address) != Some(RomSlot::Lower) {
            return None;
        }
        let wait = std::mem::replace(&mut self.wait, Wait::None);
        if address == self.routines.read_key {
            if wait != Wait::None {
                self.wait = Wait::HasLooked {
                    step: machine.steps(),
                };
            }
            return (wait == Wait::GoesRound).then_some(Event::Waits);
        }
        if address == self.routines.output {
            return Some(Event::Printed(machine.registers().a));
        }
        if address == RESET {
            return Some(Event::Reset);
        }
        let caller = machine.memory().read_ram_word(machine.registers().sp);
        let has_tape = !machine.cassette_mut().has_ended();
        if address == self.routines.wait_key && usize::from(caller) < PAGE && has_tape {
            // Of the firmware's own routines, only "Press PLAY then any key" waits like this.
            self.give_key(machine, b' ');
        } else if matches!(wait, Wait::HasLooked { step } if machine.steps() - step <= STEPS_OF_A_ROUND)
        {
            self.wait = Wait::GoesRound;
        } else {
            self.wait = Wait::Begun;
        }
        None
    }

    fn poll(&mut self, machine: &Machine, entry: u16) -> Option<Event> {
        let memory = machine.memory();
        if memory.read(entry) != LOW_JUMP {
            return None;
        }
        self.wait = Wait::None;
        let caller = Caller {
            return_address: memory.read_ram_word(machine.registers().sp),
            statement: memory.read_ram_word(self.places.statement),
        };
        match entry {
            KM_READ_CHAR | KM_READ_KEY => Some(Event::PollsBuffer(caller)),
            _ => Some(Event::PollsKeys(caller)),
        }
    }

    /// Answers [`Event::Waits`] or [`Event::PollsBuffer`] with a character.
    pub fn give_key(&mut self, machine: &mut Machine, character: u8) {
        machine.registers_mut().a = character;
        return_with_success(machine);
        self.wait = Wait::None;
    }

    /// Whether BASIC is at no line of a program. The pointer to the line follows that to the statement.
    pub fn is_in_direct_command(&self, machine: &Machine) -> bool {
        machine.memory().read_ram_word(self.places.statement + 2) == 0
    }

    /// The number of BASIC's last error, or 0.
    pub fn error_number(&self, machine: &Machine) -> u8 {
        machine.memory().read_ram(self.places.error)
    }
}
