//! Every instruction of the TR 440, assembled and run. It stands here because the machine knows no TAS.

use std::collections::HashSet;

use super::assembler::Meaning;
use super::*;
use crate::machine::tr440::opcode::DEFINITIONS;
use crate::machine::tr440::{Alarm, Half, Processor, Stop, Tag, Word, disassemble};

const CASES: &str = include_str!("../../../tests/tr440/instructions.txt");
const DATA: &str =
    "W= 7/V, W2= -3/V, MARKED= -3/VM, T= ''ABCDEF''/V, F= 1.5/V, P= 5/HVG, -2/HV, 9/HV, 0/HV,
    TABLE= 10/V, 30/V, 20/V, '0'/V, BASE= BASE/AVG, 0/HV, ASP 256/G";

fn image(text: &str) -> Image {
    let mut findings = Findings::default();
    build(text, &Settings::default(), &mut findings)
        .unwrap()
        .unwrap_or_else(|| panic!("{text}: {findings:?}"))
}

/// By way of `f64`, which is exact for the numbers in the table and owes nothing to the code under test.
fn floating(value: f64) -> Word {
    let exponent = (value.abs().log2() / 4.0).floor() as i32 + 1;
    let mantissa = (value.abs() / 16f64.powi(exponent) * 2f64.powi(38)) as u64;
    Word::new(
        Tag::Floating,
        if value < 0.0 { !mantissa } else { mantissa } << 8 | exponent as u64,
    )
}

fn check(code: &str, expectations: &str) {
    let image = image(&format!(
        "TEST= SEGM, START= {code}, SSR 9 0, J= SSR 9 1, {DATA}, ENDE"
    ));
    let mut cpu = Processor::new(image.store, image.start, image.index_base);
    let address = |name: &str| match image.modules[0].meaning(name, 1) {
        Some(&Meaning::Item(item)) => image.addresses[0][item],
        _ => panic!("{code}: no {name}"),
    };
    let ending = match cpu.run(&mut 1000) {
        Stop::Service { number: (9, 0), .. } => "",
        Stop::Service { number: (9, 1), .. } => "J",
        Stop::Alarm(Alarm::Overflow, _) => "BÜ",
        Stop::Alarm(Alarm::WrongTag, _) => "TK",
        Stop::Alarm(Alarm::CallsTooDeep, _) => "DEEP",
        Stop::Alarm(Alarm::EndlessChain, _) => "ENDLESS",
        other => panic!("{code}: {other:?}"),
    };
    assert_eq!(
        ending,
        expectations
            .split_whitespace()
            .find(|word| !word.contains('='))
            .unwrap_or(""),
        "{code}"
    );
    for (name, text) in expectations
        .split_whitespace()
        .filter_map(|word| word.split_once('='))
    {
        let term = |term: &str| {
            term.strip_prefix('@')
                .map_or_else(|| term.parse().unwrap(), |name| i64::from(address(name).0))
        };
        let expected = match text.split_once(':') {
            Some((tag, bits)) => Word::new(
                Tag::of(tag.parse().unwrap()),
                u64::from_str_radix(bits, 16).unwrap(),
            ),
            None if text.contains('.') => floating(text.parse().unwrap()),
            None => Word::from_value(text.split('+').map(term).sum()),
        };
        let found = match name {
            "A" => cpu.a,
            "Q" => cpu.q,
            "D" => cpu.d,
            "H" => cpu.h,
            "B" => Word::extended(cpu.b),
            "K" | "U" | "Y" | "M" => Word::from_value(
                [cpu.k, cpu.u, cpu.y, cpu.mark.into()]["KUYM".find(name).unwrap()].into(),
            ),
            _ => match name.strip_prefix('X') {
                Some(cell) => Word::extended(cpu.index(cell.parse().unwrap()).unwrap()),
                None => cpu.store.word(address(name)).unwrap(),
            },
        };
        assert_eq!(found, expected, "{name} after {code}");
    }
}

#[test]
fn each_of_the_231_instructions_has_its_effect() {
    let cases: Vec<_> = CASES
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once('|'))
        .collect();
    let failed = cases.iter().filter(|(code, expectations)| {
        std::panic::catch_unwind(|| check(code, expectations)).is_err()
    });
    assert_eq!(failed.count(), 0);
    let used: HashSet<_> = cases
        .iter()
        .flat_map(|(code, _)| code.split(','))
        .filter_map(|unit| unit.split_whitespace().next())
        .collect();
    let untested: Vec<_> = DEFINITIONS
        .iter()
        .map(|definition| definition.name)
        .filter(|name| !used.contains(name))
        .collect();
    assert_eq!((DEFINITIONS.len(), untested), (231, vec![]));
}

#[test]
fn instructions_have_the_bits_of_the_instruction_list_and_disassemble_to_their_text() {
    for (text, bits) in [
        ("B 4660", 0x701234),
        ("XB 5", 0x084005),
        ("MFU 5", 0x082005),
        ("XCN 5", 0x188005),
        ("HXP -2 7", 0x2CFD07),
        ("MRX AN 3", 0x8D8603),
        ("SH ZLK 8", 0x9B3808),
        ("MU S 0", 0x053600),
        ("R B2V AL", 0x966F80),
        ("R BH U", 0x967349),
        ("STN -3 0Q", 0x91FC10),
        ("SBIT 2 44H", 0xF902EC),
        ("LZL 1 28", 0x108041),
        ("NRM FG", 0x9F00C0),
        ("SSR 6 16", 0xBB0610),
    ] {
        let image = image(&format!("TEST= SEGM, {text}, ENDE"));
        assert_eq!(image.store.half(image.start), Ok(Half::new(bits)), "{text}");
        assert_eq!(disassemble(Half::new(bits)), text);
    }
}
