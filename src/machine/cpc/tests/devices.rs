use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use super::super::rom_file::RomError;
use super::super::{
    FRAME, Frame, Machine, Model, RomSlot, SAMPLE_RATE, SECOND, Sample, Setup, Stop, UserRom,
    Viewer, fit_roms,
};
use super::{GATE_ARRAY, machine, machine_with, wait};
use crate::physical::Tape;

const PORT_A: u16 = 0xF400;
const PORT_B: u16 = 0xF500;
const PORT_C: u16 = 0xF600;
const CONTROL: u16 = 0xF700;

fn write_psg(machine: &mut Machine, register: u8, value: u8) {
    for (data, function) in [(register, 0xC0), (value, 0x80)] {
        machine.output(PORT_A, data);
        machine.output(PORT_C, function);
        machine.output(PORT_C, 0x00);
    }
}

fn read_keys(machine: &mut Machine, row: u8) -> u8 {
    machine.output(CONTROL, 0x82);
    machine.output(PORT_A, 14);
    machine.output(PORT_C, 0xC0);
    machine.output(PORT_C, 0x00);
    machine.output(CONTROL, 0x92);
    machine.output(PORT_C, 0x40 | row);
    machine.input(PORT_A)
}

/// Holds the space bar from its first frame on, and switches off after 50.
#[derive(Default)]
struct Player {
    frames: usize,
    pictures: usize,
    sound: Vec<Sample>,
}

impl Viewer for Player {
    fn show(&mut self, frame: Frame) -> ControlFlow<()> {
        self.frames += 1;
        self.pictures += usize::from(frame.picture.is_some());
        self.sound.extend(frame.sound);
        frame.keyboard.press("space".parse().unwrap());
        if self.frames < 50 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn is_live(&self) -> bool {
        true
    }
}

#[test]
fn a_viewer_gets_each_frame_with_its_sound_and_can_press_keys() {
    let player = Arc::new(Mutex::new(Player::default()));
    let mut machine = machine(&[0x76]);
    machine.plug_in_monitor();
    machine.listen();
    machine.connect(player.clone());
    // Channel A alone, at 62,500 Hz / 125 = 500 Hz.
    write_psg(&mut machine, 0, 125);
    write_psg(&mut machine, 7, 0x3E);
    write_psg(&mut machine, 8, 15);
    assert_eq!(read_keys(&mut machine, 5), 0xFF);
    assert_eq!(machine.run_until(u64::MAX, u64::MAX), Stop::Dead);
    assert_eq!(machine.run_until(u64::MAX, u64::MAX), Stop::Time);
    assert_eq!(machine.now(), 50 * FRAME);
    assert_eq!(read_keys(&mut machine, 5), 0x7F);

    let player = player.lock().unwrap();
    assert_eq!(player.pictures, 50);
    assert_eq!(
        player.sound.len() as u64,
        50 * FRAME * u64::from(SAMPLE_RATE) / SECOND
    );
    let rises = player
        .sound
        .windows(2)
        .filter(|pair| pair[0].left <= 0 && pair[1].left > 0);
    assert_eq!(rises.count() as u64, 50 * FRAME * 500 / SECOND);
    assert!(player.sound.iter().all(|sample| sample.right == 0));
}

#[test]
fn the_tape_moves_only_while_the_motor_is_on() {
    let mut tape = Tape::default();
    for seconds in [1.0, 0.5, 0.001] {
        tape.push(seconds);
    }
    let mut machine = machine(&[]);
    machine.insert_tape(tape);
    let is_high_after = |machine: &mut Machine, microseconds| {
        wait(machine, microseconds);
        machine.input(PORT_B) & 0x80 != 0
    };
    wait(&mut machine, 5 * SECOND);
    machine.output(PORT_C, 0x10);
    assert!(!is_high_after(&mut machine, SECOND - 1));
    assert!(is_high_after(&mut machine, 1));
    assert!(is_high_after(&mut machine, SECOND / 2 - 1));
    assert!(!is_high_after(&mut machine, 1));
}

#[test]
fn only_the_6128_has_a_second_bank_and_any_port_with_a15_low_switches_it() {
    for (model, expected) in [(Model::Cpc6128, 1), (Model::Cpc464, 2)] {
        let mut machine = machine_with(
            Setup {
                model,
                ..Setup::default()
            },
            &[],
        );
        machine.memory_mut().write(0x4000, 1);
        machine.output(0x3FFF, 0xC4);
        machine.memory_mut().write(0x4000, 2);
        machine.output(GATE_ARRAY, 0xC0);
        assert_eq!(machine.memory().read(0x4000), expected);
    }
}

#[test]
fn the_printer_takes_seven_bits_at_each_strobe() {
    let mut machine = machine(&[]);
    for value in [0x41, 0xC1, 0xC1, 0x41, 0x42, 0xC2] {
        machine.output(0xEF00, value);
    }
    assert_eq!(machine.take_printed(), b"AB");
}

/// A header as the firmware manual prescribes it, with one command.
fn upper_rom(kind: u8, version: u8, name: &str) -> Vec<u8> {
    let mut rom = vec![kind, 1, version, 0, 0x09, 0xC0, 0xC3, 0, 0];
    rom.extend(name.bytes());
    *rom.last_mut().unwrap() |= 0x80;
    rom.resize(0x4000, 0);
    rom
}

#[test]
fn roms_find_their_slots_by_content_in_any_order() {
    let mut firmware = vec![0x01, 0x00, 0x7F, 0xED, 0x49, 0xC3, 0x7B];
    firmware.resize(0x4000, 0);
    let basic = upper_rom(0x80, 1, "BASIC");
    let disk = upper_rom(1, 0, "DISC");
    let roms = UserRom::all_in(&[&disk[..], &firmware, &basic].concat()).unwrap();
    let (model, fitted) = fit_roms(&roms, None).unwrap();
    assert_eq!(model, Model::Cpc664);
    assert_eq!(fitted.get(RomSlot::DISK).unwrap().bytes(), disk);
    assert_eq!(fitted.get(RomSlot::BASIC).unwrap().bytes(), basic);
    assert_eq!(
        fit_roms(&roms[..2], None).unwrap_err(),
        RomError::NoBasic(Model::Cpc664)
    );
    assert_eq!(UserRom::all_in(&[0; 0x4000]).unwrap_err(), RomError::NoRom);
}
