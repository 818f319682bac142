//! Seeded random formulas and conditions, compiled and run, against a direct evaluator.

use fastrand::Rng;

use super::run;

const DECLARATIONS: &str = "FULL F := 1234567, G := -89; SHORT S := -321, T := 45; INDEX I := 6, J := -7; LONG L := 1000003;
    RECORD 16 FULL V PRESET (3, 1, 4, 1, 5, 9, 2, 6); SHORT DATA FAR := 77; PART SELECT P = '2HFFFFFFFFF00F'; SHORT AT := REF V;
    RECORD 400 FULL RESULT";
/// RA and RQ are set before each statement.
#[rustfmt::skip]
const OPERANDS: [(&str, i128); 17] = [
    ("F", 1234567), ("G", -89), ("S", -321), ("T", 45), ("I", 6), ("J", -7), ("V[I]", 1), ("V[2*I-2]", 9), ("V[V[I+6]+2]", 4),
    ("FAR", 77), ("P OF F", 1234567 >> 4 & 0xFF), ("FVAL (AT+4)", 4), ("RA", 1000), ("RQ", -13), ("SHORT 12", 12), ("70000", 70000),
    ("V[RQ+21]", 5),
];
/// Halfword sums must stay in range.
const LARGEST: i128 = (1 << 22) - 1;

/// The text, the value, and whether it is LONG.
fn formula(random: &mut Rng, depth: u32) -> (String, i128, bool) {
    if depth == 0 || random.u8(..6) == 0 {
        let (text, value) = OPERANDS[random.usize(..OPERANDS.len())];
        return if random.u8(..20) == 0 {
            ("L".to_owned(), 1000003, true)
        } else {
            (text.to_owned(), value, false)
        };
    }
    loop {
        let ((a, x, long_a), (b, y, long_b)) =
            (formula(random, depth - 1), formula(random, depth - 1));
        let count = random.u32(0..5);
        let (text, value, is_long) = match random.u8(..12) {
            0 | 1 => (format!("{a} + {b}"), x + y, long_a || long_b),
            2 | 3 => (format!("{a} - {b}"), x - y, long_a || long_b),
            4 | 5 => (format!("{a} * {b}"), x * y, false),
            6 if y != 0 => (format!("{a} / {b}"), x / y, false),
            7 if y != 0 => (format!("{a} MOD {b}"), x % y, false),
            8 => (format!("- {a}"), -x, long_a),
            9 => (format!("ABS {a}"), x.abs(), false),
            10 if x > 0 && y > 0 && !long_a && !long_b => (format!("{a} AUT {b}"), x ^ y, false),
            // In ones' complement a right shift rounds towards zero.
            11 if random.bool() => (format!("{a} RIGHT {count}"), x / (1 << count), long_a),
            11 => (format!("{a} LEFT (I - {})", 6 - count), x << count, long_a),
            _ => continue,
        };
        if value.abs() <= LARGEST {
            return (format!("({text})"), value, is_long);
        }
    }
}

fn condition(random: &mut Rng, depth: u32) -> (String, bool) {
    if depth == 0 {
        let mut operand = || {
            std::iter::repeat_with(|| formula(random, 1))
                .find(|formula| !formula.2)
                .unwrap()
        };
        let ((a, x, _), (b, y, _)) = (operand(), operand());
        let (b, y) = if random.u8(..5) == 0 {
            ("0".to_owned(), 0)
        } else {
            (b, y)
        };
        let relations = [
            ("=", x == y),
            ("NE", x != y),
            ("<", x < y),
            (">", x > y),
            ("LE", x <= y),
            ("GE", x >= y),
        ];
        let (sign, holds) = relations[random.usize(..6)];
        return (format!("{a} {sign} {b}"), holds);
    }
    let ((a, x), (b, y)) = (condition(random, depth - 1), condition(random, depth - 1));
    [
        (format!("({a} AND {b})"), x && y),
        (format!("({a} OR {b})"), x || y),
        (format!("NOT {a}"), !x),
    ][random.usize(..3)]
    .clone()
}

#[test]
fn compiled_formulas_give_the_values_of_a_direct_evaluator() {
    let mut random = Rng::with_seed(1969);
    for _ in 0..12 {
        let statement = |number: usize| {
            let place = format!("RESULT[{}]", 2 * number);
            let (text, value) = match number % 5 {
                0 => {
                    let (text, holds) = condition(&mut random, number as u32 / 5 % 3);
                    (
                        format!("IF {text} THEN {place} := 1 ELSE {place} := 0 FI"),
                        holds.into(),
                    )
                }
                target => {
                    let (text, value, _) = formula(&mut random, 1 + number as u32 % 3);
                    let by_way_of = ["", "LONG L", "SHORT S", "INDEX I"][target - 1];
                    match by_way_of.split_once(' ') {
                        Some((kind, name)) if kind != "INDEX" || number < 150 => (
                            format!("{kind} {name}{number} := {text}; {place} := {name}{number}"),
                            value,
                        ),
                        _ => (format!("{place} := {text}"), value),
                    }
                }
            };
            (format!("RA := 1000; RQ := -13; {text};\n"), value)
        };
        let statements: Vec<(String, i128)> = (0..200).map(statement).collect();
        let text: String = statements.iter().map(|(text, _)| text.as_str()).collect();
        let dump = run(&format!("{DECLARATIONS}; {text}"), &["--dump"])
            .exits(0)
            .text();
        let results: Vec<_> = dump
            .lines()
            .find_map(|line| line.strip_prefix("RESULT = "))
            .unwrap()
            .split(' ')
            .collect();
        assert_eq!(results.len(), statements.len());
        for ((text, value), found) in statements.iter().zip(results) {
            assert_eq!(found, value.to_string(), "{text}");
        }
    }
}
