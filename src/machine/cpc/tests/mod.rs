//! The chips, driven through their ports by small programs.

mod devices;
mod floppy;
mod processor;
mod video;

use super::{Machine, Setup, Stop};

const CODE: u16 = 0x8000;
const STACK: u16 = 0xBF00;
const GATE_ARRAY: u16 = 0x7F00;
const BOTH_ROMS_OFF: u8 = 0x8C;

/// A machine without ROMs that is about to execute `code`.
fn machine_with(setup: Setup, code: &[u8]) -> Machine {
    let mut machine = Machine::new(setup);
    machine.output(GATE_ARRAY, BOTH_ROMS_OFF);
    store(&mut machine, CODE, code);
    machine.registers_mut().pc = CODE;
    machine.registers_mut().sp = STACK;
    machine
}

fn machine(code: &[u8]) -> Machine {
    machine_with(Setup::default(), code)
}

fn store(machine: &mut Machine, start: u16, bytes: &[u8]) {
    for (address, &byte) in (start..=u16::MAX).zip(bytes) {
        machine.memory_mut().write(address, byte);
    }
}

fn step(machine: &mut Machine, count: u64) {
    assert_eq!(
        machine.run_until(u64::MAX, machine.steps() + count),
        Stop::StepLimit
    );
}

fn wait(machine: &mut Machine, microseconds: u64) {
    machine.idle_until(machine.now() + microseconds);
}
