//! Seeded checks of the arithmetic against big integers, and of the fast path against the definition.

use dashu_int::IBig;
use dashu_int::ops::Abs;
use fastrand::Rng;

use super::opcode::{Field, Op};
use super::*;

const OPERAND: Address = Address(100);
const INDEX_BASE: Address = Address(200);
const CODE: Address = Address(1000);

fn instruction(op: Op, part: u32) -> Half {
    Half::new(u32::from(op.definition().code) << 16 | op.definition().variant | part)
}

fn load_code(cpu: &mut Processor, code: &[Half]) {
    for (place, pair) in (0..).zip(code.chunks(2)) {
        let word = Word::from_halves(
            Tag::Instruction,
            pair[0],
            pair.get(1).copied().unwrap_or_default(),
        );
        cpu.store.load(CODE.plus(2 * place), word, Access::ReadOnly);
    }
}

/// Whether it raised the arithmetic alarm.
fn execute(cpu: &mut Processor, op: Op, operand: [Word; 2]) -> bool {
    (0..).zip(operand).for_each(|(place, word)| {
        cpu.store.load(
            OPERAND.plus(2 * place),
            word.with_mark(false),
            Access::Writable,
        )
    });
    load_code(cpu, &[instruction(op, OPERAND.0)]);
    cpu.f = CODE;
    cpu.step(&mut 1).unwrap();
    cpu.overflow.take().is_some()
}

/// Of any length up to `bits`, so that small values and the limits both come up.
fn number(random: &mut Rng, bits: u32) -> i64 {
    let largest = (1 << random.u32(0..=bits)) - 1;
    let magnitude = if random.u8(..8) == 0 {
        largest
    } else {
        random.i64(0..=largest)
    };
    if random.bool() { -magnitude } else { magnitude }
}

#[test]
fn fixed_point_agrees_with_big_integers() {
    let (mut random, mut cpu) = (
        Rng::with_seed(440),
        Processor::new(Store::new(), CODE, INDEX_BASE),
    );
    let (big, unit) = (|word: Word| IBig::from(word.value()), IBig::ONE << 46);
    for _ in 0..5000 {
        let [a, q, n] = [(); 3].map(|()| Word::from_value(number(&mut random, 46)));
        let mut run = |op| {
            (cpu.a, cpu.q) = (a, q);
            let alarm = execute(&mut cpu, op, [n, n]);
            (!alarm).then(|| (big(cpu.a), big(cpu.q)))
        };
        let fitting =
            |value: IBig| Some((value, big(q))).filter(|(value, _)| value.clone().abs() < unit);
        let split = |value: IBig| {
            Some((&value / &unit, &value % &unit)).filter(|(high, _)| high.clone().abs() < unit)
        };
        let double = big(a) * &unit + big(q);
        assert_eq!(run(Op::A), fitting(big(a) + big(n)));
        assert_eq!(run(Op::SB), fitting(big(a) - big(n)));
        assert_eq!(run(Op::ML), split(big(a) * big(n)));
        assert_eq!(run(Op::AQ), split(&double + big(n)));
        let quotient = (n.value() != 0).then(|| (&double / big(n), &double % big(n)));
        assert_eq!(
            run(Op::DVD),
            quotient.filter(|(quotient, _)| quotient.clone().abs() < unit)
        );
    }
}

#[test]
fn floating_results_are_normalised_and_within_half_a_last_place() {
    let (mut random, mut cpu) = (
        Rng::with_seed(16),
        Processor::new(Store::new(), CODE, INDEX_BASE),
    );
    // All values as whole multiples of 2^-600.
    let last_place =
        |high: Word, bits: i32| IBig::ONE << (600 + 4 * float::exponent(high) - bits) as usize;
    let value = |high: Word, low: Word| {
        ((IBig::from(float::mantissa(high)) << 46) + low.value()) * last_place(high, 84)
    };
    for round in 0..6000 {
        let (op, bits) = [
            (Op::GA, 38),
            (Op::GSB, 38),
            (Op::GML, 38),
            (Op::GDV, 38),
            (Op::DA, 84),
            (Op::DML, 84),
        ][round % 6];
        let [own, other] = [(); 2].map(|()| {
            let high = float::with_exponent(
                Word::new(Tag::Floating, random.u64(1 << 34..1 << 38) << 8),
                random.i32(-12..12),
            );
            let low = Word::from_value(if bits == 84 {
                random.i64(0..1 << 46)
            } else {
                0
            });
            if random.bool() {
                [high.negated(), low.negated()]
            } else {
                [high, low]
            }
        });
        [cpu.a, cpu.q] = own;
        assert!(!execute(&mut cpu, op, other));
        let (x, y, one) = (
            value(own[0], own[1]),
            value(other[0], other[1]),
            IBig::ONE << 600,
        );
        let (numerator, denominator) = match op {
            Op::GA | Op::DA => (x + y, IBig::ONE),
            Op::GSB => (x - y, IBig::ONE),
            Op::GDV => (x * one, y),
            _ => (x * y, one),
        };
        let error = (value(cpu.a, cpu.q) * &denominator - numerator).abs();
        assert!(
            error * 2 <= last_place(cpu.a, bits) * denominator.abs(),
            "{op:?} {own:?} {other:?}"
        );
        assert!(
            float::mantissa(cpu.a).abs() >= 1 << 34,
            "{op:?} {own:?} {other:?}"
        );
    }
}

fn random_program(random: &mut Rng) -> Vec<Half> {
    use Op::*;
    const LENGTH: u32 = 24;
    #[rustfmt::skip]
    let ops = [
        B, B2V, BQ, BH, C, CQ, C2, A, SB, AC, ET, ML, DVD, BA, BA, AA, SBA, MF, MF, MC, MCF, XB, XC, XBA, TCB, TBC, HXP, HXX, HBA,
        VBA, HBC, VBC, HBPX, TXX, ZX, TXR, TRX, RX, RT, R, S, SU, MU, SI0, SG0, SK, SGG, SN, SXG, SXKG, SXI, SAA, SAT,
    ];
    let phrases: [&[Op]; 4] = [
        &[TCB, SXKG, RX, VBA, SXG],
        &[HXP, VBC, SXG],
        &[XB, VBA, SXKG],
        &[BH, SN],
    ];
    let mut chosen = Vec::new();
    while chosen.len() < LENGTH as usize {
        chosen.extend(
            phrases
                .get(random.usize(..24))
                .copied()
                .unwrap_or(&ops[random.usize(..ops.len())..][..1]),
        );
    }
    let choose = |op: Op| {
        let cell = random.u32(0..4);
        let part = match op {
            _ if op.is_plain_jump() => CODE.0 + random.u32(0..LENGTH),
            BA | AA | SBA | XBA | HBA | VBA => random.u32(0..6),
            TXR | TRX => [0x8000, 0x1000][random.usize(..2)] | cell,
            RX => 0x0900 | cell,
            RT => 0xC0,
            R => 0x7041,
            MU => 0x3600,
            MC => OPERAND.0 + 33,
            _ if op.definition().fields == [Field::Wide] => OPERAND.0 + random.u32(0..16),
            XB | XC | MF => cell,
            HXX | TXX => random.u32(0..4) << 8 | cell,
            _ => [1, 2, 0xFE][random.usize(..3)] << 8 | cell,
        };
        instruction(op, part)
    };
    let mut code: Vec<Half> = chosen
        .into_iter()
        .take(LENGTH as usize)
        .map(choose)
        .collect();
    if random.u8(..4) == 0 {
        let (base, end) = (
            [OPERAND.0, INDEX_BASE.0 - 6][random.usize(..2)],
            random.u32(0..40),
        );
        let filling = [
            (HXP, random.u32(1..4) << 8),
            (VBA, end),
            (SXG, CODE.0 + 7),
            (BA, 3),
            (MF, 0),
            ([C, C2][random.usize(..2)], base),
            (S, CODE.0),
        ];
        code.splice(..7, filling.map(|(op, part)| instruction(op, part)));
    }
    code
}

#[test]
fn the_fast_path_leaves_the_same_state_as_single_steps() {
    let mut random = Rng::with_seed(1970);
    let mut spare = None;
    for _ in 0..3000 {
        let code = random_program(&mut random);
        let data = [(); 16].map(|()| match random.u8(..10) {
            0 => Word::new(Tag::of(random.u32(..)), random.u64(..)),
            1 => Word::from_value(number(&mut random, 46)),
            _ => Word::from_value(random.i64(-2..8)).with_mark(false),
        });
        let states = [0, 1].map(|which| {
            let store = spare
                .take()
                .map_or_else(Store::new, |cpu: Processor| cpu.store);
            let cpu = spare.insert(Processor::new(store, CODE, INDEX_BASE));
            load_code(cpu, &code);
            (0..).zip(data).for_each(|(place, word)| {
                cpu.store
                    .load(OPERAND.plus(2 * place), word, Access::Writable)
            });
            cpu.store
                .load(OPERAND.plus(32), Word::from_value(2), Access::ReadOnly);
            (0..128).for_each(|place| {
                cpu.store
                    .load(INDEX_BASE.plus(2 * place), Word::ZERO, Access::Writable)
            });
            cpu.u = 8;
            if which == 1 {
                cpu.prepare(CODE..CODE.plus(code.len() as i32));
            }
            let mut steps = 200;
            let stop = cpu.run(&mut steps);
            let words = (0..16)
                .map(|place| OPERAND.plus(2 * place))
                .chain((0..16).map(|place| INDEX_BASE.plus(2 * place)));
            let store: Vec<_> = words.map(|at| cpu.store.word(at)).collect();
            (
                stop,
                steps,
                [cpu.a, cpu.q, cpu.d, cpu.h],
                cpu.b,
                cpu.f,
                (cpu.u, cpu.y, cpu.mark),
                store,
            )
        });
        assert_eq!(
            states[0],
            states[1],
            "{:?}",
            code.iter()
                .map(|&bits| disassemble(bits))
                .collect::<Vec<_>>()
        );
    }
}
