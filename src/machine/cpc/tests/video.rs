use super::super::{Action, CrtcType, FRAME, Interrupts, Machine, Picture, SECOND, Setup};
use super::{BOTH_ROMS_OFF, CODE, GATE_ARRAY, machine, machine_with, store, wait};
use crate::physical::Snapshot;

const BOTH_TYPES: [CrtcType; 2] = [CrtcType::Hd6845s, CrtcType::Um6845r];
const BORDER: u8 = 0x10;
const BRIGHT_RED: u8 = 0x0C;
const BRIGHT_GREEN: u8 = 0x12;
const BRIGHT_WHITE: u8 = 0x0B;

fn with_crtc(crtc: CrtcType) -> Machine {
    machine_with(
        Setup {
            crtc,
            ..Setup::default()
        },
        &[0x18, 0xFE],
    )
}

fn set_crtc(machine: &mut Machine, register: u8, value: u8) {
    machine.output(0xBC00, register);
    machine.output(0xBD00, value);
}

fn set_ink(machine: &mut Machine, pen: u8, colour: u8) {
    machine.output(GATE_ARRAY, pen);
    machine.output(GATE_ARRAY, 0x40 | colour);
}

fn wait_for_flyback(machine: &mut Machine) -> u64 {
    for wanted in [false, true] {
        while machine.is_in_flyback() != wanted {
            wait(machine, 16);
        }
    }
    machine.now()
}

fn pixel(picture: &Picture, x: usize, y: usize) -> u8 {
    picture.pixels[y * Picture::WIDTH + x]
}

#[test]
fn a_frame_has_six_interrupts_and_one_of_them_is_in_the_flyback() {
    let mut machine = machine(&[]);
    wait(&mut machine, 2 * FRAME);
    let counted = machine.idle_until(1002 * FRAME);
    assert_eq!(
        counted,
        Interrupts {
            count: 6000,
            in_flyback: 1000
        }
    );
}

#[test]
fn a_frame_lasts_its_rows_times_their_lines_and_the_adjustment() {
    for crtc in BOTH_TYPES {
        let mut machine = with_crtc(crtc);
        set_crtc(&mut machine, 4, 40);
        set_crtc(&mut machine, 5, 11);
        set_crtc(&mut machine, 9, 5);
        let first = wait_for_flyback(&mut machine);
        assert_eq!(wait_for_flyback(&mut machine) - first, (41 * 6 + 11) * 64);
    }
}

#[test]
fn only_type_0_lets_its_start_address_be_read() {
    for (crtc, expected) in BOTH_TYPES.into_iter().zip([0x30, 0]) {
        let mut machine = with_crtc(crtc);
        machine.output(0xBC00, 12);
        assert_eq!(machine.input(0xBF00), expected);
    }
}

#[test]
fn the_usual_screen_lies_in_the_middle_of_the_picture() {
    let mut machine = with_crtc(CrtcType::default());
    machine.output(GATE_ARRAY, BOTH_ROMS_OFF | 1);
    set_ink(&mut machine, BORDER, BRIGHT_RED);
    set_ink(&mut machine, 0, BRIGHT_GREEN);
    set_ink(&mut machine, 2, BRIGHT_WHITE);
    // In mode 1, bit 3 is the upper bit of the first pixel's pen.
    store(&mut machine, 0xC000, &[0x08]);
    let picture = machine.last_screenshot().picture;
    assert_eq!(pixel(&picture, 63, 36), BRIGHT_RED);
    assert_eq!(pixel(&picture, 64, 35), BRIGHT_RED);
    assert_eq!(pixel(&picture, 65, 36), BRIGHT_WHITE);
    assert_eq!(pixel(&picture, 66, 36), BRIGHT_GREEN);
    assert_eq!(pixel(&picture, 703, 235), BRIGHT_GREEN);
    assert_eq!(pixel(&picture, 704, 235), BRIGHT_RED);
    assert_eq!(pixel(&picture, 703, 236), BRIGHT_RED);
    assert_eq!(Picture::rgb(BRIGHT_RED), [255, 0, 0]);
}

#[test]
fn an_ink_that_changes_within_a_frame_splits_the_picture_at_that_line() {
    let mut machine = machine(&[]);
    machine.schedule(10 * FRAME, Action::Screenshot);
    for _ in 0..10 {
        set_ink(&mut machine, 0, BRIGHT_RED);
        wait(&mut machine, 100 * 64);
        set_ink(&mut machine, 0, BRIGHT_GREEN);
        wait(&mut machine, FRAME - 100 * 64);
    }
    let picture = machine.take_screenshots().remove(0).picture;
    assert_eq!(pixel(&picture, 300, 36 + 99), BRIGHT_RED);
    assert_eq!(pixel(&picture, 300, 36 + 100), BRIGHT_GREEN);
}

#[test]
fn the_screen_is_taken_from_the_crtcs_base_and_turned_to_its_offset() {
    let mut machine = with_crtc(CrtcType::default());
    set_crtc(&mut machine, 12, 0x10);
    set_crtc(&mut machine, 13, 3);
    store(&mut machine, 0x4805, &[1, 2]);
    let memory = machine.last_screenshot().memory;
    assert_eq!([memory[0x800], memory[0xFFF]], [2, 1]);
}

/// Random bytes that write to the CRTC and the gate array, and wait for interrupts and flybacks.
fn meddler(random: &mut fastrand::Rng) -> Vec<u8> {
    let out = |port: u8, value: u8| [0x01, value, port, 0xED, 0x49];
    let mut code = Vec::new();
    for _ in 0..6 {
        let register = random.u8(..14);
        let usual: u8 =
            [63, 40, 46, 0x8E, 38, 0, 25, 30, 0, 7, 0, 0, 0x30, 0][usize::from(register)];
        code.extend(out(0xBC, register));
        code.extend(out(0xBD, usual.wrapping_add_signed(random.i8(-3..4))));
        code.extend(out(0x7F, BOTH_ROMS_OFF | (random.u8(..) & 0x13)));
        // EI or DI; LD DE,n; then B=&F5, IN A,(C), ADD A,L, LD L,A, and count DE down.
        code.extend([
            if random.bool() { 0xFB } else { 0xF3 },
            0x11,
            0,
            random.u8(1..30),
        ]);
        code.extend([
            0x06, 0xF5, 0xED, 0x78, 0x85, 0x6F, 0x1B, 0x7A, 0xB3, 0x20, 0xF5,
        ]);
    }
    code.extend([0x18, 0xFE]);
    code
}

/// Without a monitor the circuit skips repeating frames. With one it runs every character.
#[test]
fn watching_the_picture_changes_nothing_in_the_run() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let setup = Setup {
            crtc: BOTH_TYPES[random.usize(..2)],
            ..Setup::default()
        };
        let mut unwatched = machine_with(setup, &meddler(&mut random));
        // INC IX; EI; RET
        store(&mut unwatched, 0x0038, &[0xDD, 0x23, 0xFB, 0xC9]);
        let mut watched = unwatched.clone();
        watched.plug_in_monitor();
        unwatched.run_until(SECOND / 3, u64::MAX);
        watched.run_until(SECOND / 3, u64::MAX);
        assert_eq!(watched.registers(), unwatched.registers(), "seed {seed}");
        assert!(watched.to_sna() == unwatched.to_sna(), "seed {seed}");
    }
}

fn restored(file: &[u8], crtc: CrtcType) -> Machine {
    let (header, memory) = file.split_at(0x100);
    let mut machine = with_crtc(crtc);
    machine.restore(&Snapshot {
        header: header.to_vec(),
        memory: memory.to_vec(),
    });
    machine
}

#[test]
fn a_run_goes_on_from_its_snapshot_as_it_would_have() {
    // EI; then INC HL for ever. The interrupt routine adds HL to IX.
    let mut original = machine(&[0xFB, 0x23, 0x18, 0xFD]);
    store(&mut original, 0x0038, &[0xEB, 0xDD, 0x19, 0xEB, 0xFB, 0xC9]);
    original.run_until(3 * FRAME + 1234, u64::MAX);
    let mut copy = restored(&original.to_sna(), CrtcType::default());
    original.run_until(original.now() + 3 * FRAME, u64::MAX);
    copy.run_until(3 * FRAME, u64::MAX);
    assert_ne!(original.registers().ix, 0);
    assert!(copy.to_sna() == original.to_sna());
}

#[test]
fn any_bytes_run_as_a_snapshot_without_a_panic() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut file = vec![0; 0x100 + 0x1_0000];
        random.fill(&mut file);
        // Random code seldom reaches a port, so every few bytes are made to: OUT (C),r or IN r,(C).
        for code in file[0x100..].chunks_exact_mut(8) {
            code[..5].copy_from_slice(&[
                0x01,
                random.u8(..),
                random.u8(..),
                0xED,
                0x40 | (random.u8(..) & 0x39),
            ]);
        }
        let mut machine = restored(&file, BOTH_TYPES[random.usize(..2)]);
        machine.plug_in_monitor();
        machine.listen();
        machine.registers_mut().pc = CODE;
        machine.run_until(FRAME, u64::MAX);
        assert_eq!(machine.last_screenshot().memory.len(), 0x4000);
    }
}
