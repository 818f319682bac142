use super::super::{InterruptMode, Rom, RomSlot, Roms, Setup, Stop, TRAP, disassemble, flag};
use super::{CODE, GATE_ARRAY, STACK, machine, machine_with, step, store};

const EI: u8 = 0xFB;
const HALT: u8 = 0x76;
const NOP: u8 = 0x00;

/// The times are those of the CRTC Compendium's chapter 26, and the texts follow Zilog's manual.
#[test]
fn instructions_have_their_documented_names_lengths_and_times() {
    let check = |text: &str, code: &[u8], microseconds: u64| {
        let mut machine = machine(code);
        let instruction = disassemble(CODE, |address| machine.memory().read(address));
        assert_eq!(instruction.text, text);
        assert_eq!(usize::from(instruction.length), code.len(), "{text}");
        step(&mut machine, 1);
        assert_eq!(machine.now(), microseconds, "{text}");
    };
    check("nop", &[0x00], 1);
    check("inc bc", &[0x03], 2);
    check("add hl,de", &[0x19], 3);
    check("djnz &8000", &[0x10, 0xFE], 4);
    check("jr z,&8007", &[0x28, 0x05], 2);
    check("ld (&1234),hl", &[0x22, 0x34, 0x12], 5);
    check("push af", &[0xF5], 4);
    check("ex (sp),hl", &[0xE3], 6);
    check("ret nz", &[0xC0], 4);
    check("ret z", &[0xC8], 2);
    check("call &BB5A", &[0xCD, 0x5A, 0xBB], 5);
    check("rst &38", &[0xFF], 4);
    check("out (&FF),a", &[0xD3, 0xFF], 3);
    check("in a,(c)", &[0xED, 0x78], 4);
    check("sbc hl,bc", &[0xED, 0x42], 4);
    check("ld a,r", &[0xED, 0x5F], 3);
    check("rld", &[0xED, 0x6F], 5);
    check("ldir", &[0xED, 0xB0], 6);
    check("cpi", &[0xED, 0xA1], 4);
    check("outi", &[0xED, 0xA3], 5);
    check("bit 7,(hl)", &[0xCB, 0x7E], 3);
    check("ld h,(ix-2)", &[0xDD, 0x66, 0xFE], 5);
    check("ld (iy+1),&07", &[0xFD, 0x36, 0x01, 0x07], 6);
    check("ld ixh,ixl", &[0xDD, 0x65], 2);
    check("sll (ix+3),b", &[0xDD, 0xCB, 0x03, 0x30], 7);
}

#[test]
fn daa_makes_every_sum_and_difference_of_two_decimal_bytes_decimal() {
    const ADD_B: u8 = 0x80;
    const SUB_B: u8 = 0x90;
    const DAA: u8 = 0x27;
    let decimal = |number: i32| (number / 10 * 16 + number % 10) as u8;
    let mut machine = machine(&[]);
    for (opcode, sign) in [(ADD_B, 1), (SUB_B, -1)] {
        store(&mut machine, CODE, &[opcode, DAA]);
        for left in 0..100 {
            for right in 0..100 {
                let registers = machine.registers_mut();
                registers.pc = CODE;
                registers.a = decimal(left);
                registers.bc = u16::from(decimal(right)) << 8;
                step(&mut machine, 2);
                let exact: i32 = left + sign * right;
                assert_eq!(machine.registers().a, decimal(exact.rem_euclid(100)));
                assert_eq!(
                    machine.registers().has(flag::CARRY),
                    !(0..100).contains(&exact)
                );
            }
        }
    }
}

#[test]
fn a_waiting_interrupt_comes_after_the_instruction_that_follows_ei() {
    let mut machine = machine(&[0x18, 0xFE, EI, EI, NOP, NOP]);
    machine.run_until(10_000, u64::MAX);
    machine.registers_mut().pc = CODE + 2;
    step(&mut machine, 3);
    let before = machine.now();
    step(&mut machine, 1);
    assert_eq!(machine.registers().pc, 0x0038);
    assert_eq!(machine.now() - before, 5);
    assert_eq!(machine.pop(), CODE + 5);
}

#[test]
fn mode_2_wakes_a_halt_through_the_last_entry_of_its_table() {
    let mut machine = machine(&[EI, HALT]);
    store(&mut machine, 0x20FF, &[0x34, 0x12]);
    machine.registers_mut().i = 0x20;
    machine.registers_mut().interrupt_mode = InterruptMode::Two;
    machine.watch(0x1234);
    assert_eq!(machine.run_until(10_000, u64::MAX), Stop::Watch(0x1234));
    // The 52nd sync ends at character 46 + 14, the Z80 sees it 1 later, and needs 7 to answer.
    assert_eq!(machine.now(), 51 * 64 + 60 + 1 + 7);
    assert_eq!(machine.registers().sp, STACK - 2);
}

#[test]
fn a_halt_without_interrupts_and_a_memory_of_prefixes_both_come_to_an_end() {
    assert_eq!(machine(&[HALT]).run_until(u64::MAX, u64::MAX), Stop::Dead);
    let mut machine = machine(&[]);
    store(&mut machine, 0, &[0xDD; 0x1_0000]);
    step(&mut machine, 100_000);
}

#[test]
fn a_synthetic_rom_stops_the_machine_at_a_trap_and_at_a_byte_that_it_lacks() {
    const LOWER_ROM_ON: u8 = 0x88;
    let mut roms = Roms::default();
    roms.insert(
        RomSlot::Lower,
        Rom::synthetic(vec![TRAP[0]; 0x4000], vec![0x3800..=0x3FFF]),
    );
    // LD A,(&3800); LD A,(&0123); JP &0456
    let code = [0x3A, 0x00, 0x38, 0x3A, 0x23, 0x01, 0xC3, 0x56, 0x04];
    let mut machine = machine_with(
        Setup {
            roms,
            ..Setup::default()
        },
        &code,
    );
    machine.output(GATE_ARRAY, LOWER_ROM_ON);
    assert_eq!(
        machine.run_until(100, 100),
        Stop::UnservedRead {
            rom: RomSlot::Lower,
            address: 0x0123
        }
    );
    assert_eq!(machine.run_until(100, 100), Stop::Trap(0x0456));
    assert_eq!(machine.registers().pc, 0x0456);
}
