//! Seeded property tests. The model works in `i128`, straight from the definitions of A.2.

use fastrand::Rng;

use super::{item, output_of, prints, program, stage};

const INT_MAX: i128 = 4_194_303;

fn entier(a: i128, b: i128) -> i128 {
    if b < 0 {
        (-a).div_euclid(-b)
    } else {
        a.div_euclid(b)
    }
}

fn model(operator: &str, a: i128, b: i128) -> Option<i128> {
    match operator {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "$MOD" if b == 0 => Some(a),
        _ if b == 0 => None,
        "$DIV" => Some(entier(a, b)),
        "$MOD" => Some(a - entier(a, b) * b),
        _ => [entier(a, b), entier(a, b) + 1]
            .into_iter()
            .min_by_key(|q| ((a - q * b).abs(), q.rem_euclid(2))),
    }
}

/// Writes expressions of type int or long, each with its value.
struct Writer {
    rng: Rng,
    is_long: bool,
}

impl Writer {
    fn constant(&self, value: i128) -> String {
        format!(
            "{}{}{}",
            if value < 0 { "-" } else { "" },
            if self.is_long { "." } else { "" },
            value.abs()
        )
    }

    fn fits(&self, value: i128) -> bool {
        value.unsigned_abs()
            <= if self.is_long {
                1 << 120
            } else {
                INT_MAX as u128
            }
    }

    fn number(&mut self) -> i128 {
        let bits = self.rng.u32(0..=if self.is_long { 110 } else { 22 });
        let magnitude = match self.rng.u8(0..5) {
            0 => (1 << bits) - self.rng.i128(0..2),
            1 => 10i128.pow(bits * 3 / 10) - self.rng.i128(0..2),
            2 => self.rng.i128(0..7),
            _ => self.rng.i128(0..1 << bits),
        };
        let magnitude = if self.fits(magnitude) {
            magnitude
        } else {
            INT_MAX
        };
        if self.rng.bool() {
            magnitude
        } else {
            -magnitude
        }
    }

    fn condition(&mut self, depth: u32) -> (String, bool) {
        let (mut text, mut left) = self.expression(depth);
        let mut holds = true;
        for _ in 0..self.rng.u8(1..4) {
            let (right_text, right) = self.expression(depth);
            let relations = [
                ("<", left < right),
                ("≤", left <= right),
                ("=", left == right),
            ];
            let opposites = [
                ("≥", left >= right),
                (">", left > right),
                ("≠", left != right),
            ];
            let (sign, truth) = if self.rng.bool() {
                relations
            } else {
                opposites
            }[self.rng.usize(0..3)];
            (text, left, holds) = (format!("{text} {sign} {right_text}"), right, holds && truth);
        }
        (text, holds)
    }

    fn expression(&mut self, depth: u32) -> (String, i128) {
        if depth == 0 {
            let value = self.number();
            let places = [
                ("X", 3),
                ("A(-1)", -4),
                ("M(1, 2)", 5),
                ("P", -4),
                ("Q(1, 2)", 5),
            ];
            let place = places
                .get(self.rng.usize(0..8))
                .map(|&(name, value)| (name.to_owned(), value));
            return place.unwrap_or((self.constant(value), value));
        }
        let mut operand = || {
            let depth = self.rng.u32(0..depth);
            self.expression(depth)
        };
        let ((left, a), (right, b)) = (operand(), operand());
        let (text, value) = match self.rng.u8(0..10) {
            0..3 => {
                let (condition, holds) = self.condition(depth / 2);
                (
                    format!("$IF {condition} $THEN {left} $ELSE {right} $FI"),
                    Some(if holds { a } else { b }),
                )
            }
            3 => {
                let signs = [
                    ("$SGP", if a < 0 { -1 } else { 1 }),
                    ("$SGN", if a > 0 { 1 } else { -1 }),
                ];
                let all = [
                    signs[0],
                    signs[1],
                    ("$SIGN", a.signum()),
                    ("$ABS", a.abs()),
                    ("-", -a),
                    ("+", a),
                ];
                let (operator, value) = all[self.rng.usize(0..all.len())];
                (format!("{operator} {left}"), Some(value))
            }
            4 => {
                let exponent = self.rng.i32(-24..12);
                let power = 10i128.pow(exponent.unsigned_abs());
                (
                    format!("({left} ⏨ {exponent})"),
                    if exponent < 0 {
                        Some(a / power)
                    } else {
                        a.checked_mul(power)
                    },
                )
            }
            _ => {
                let operator = ["+", "-", "*", "/", "$DIV", "$MOD"][self.rng.usize(0..6)];
                (
                    format!("({left} {operator} {right})"),
                    model(operator, a, b),
                )
            }
        };
        value
            .filter(|&value| self.fits(value))
            .map_or((left, a), |value| (text, value))
    }

    /// Actions, and what they print.
    fn actions(&mut self, count: usize) -> (String, String) {
        let ty = if self.is_long { "$LONG" } else { "$INT" };
        let [x, a, m] = [3, -4, 5].map(|value| self.constant(value));
        let mut actions = format!(
            "$IDENT X, Y = $LOC {ty}; $IDENT A = $LOC 1 {ty}; $IDENT M = $LOC 2 {ty}; $IDENT P = $LOC $REF {ty};
            $IDENT Q = $LOC $REF $DIM {ty}; P := A(-1); Q := M; X .= {x}; P .= {a}; M(1, 2) .= {m}"
        );
        let mut printed = String::new();
        for n in 0..count {
            let ((text, value), (condition, holds)) = (self.expression(4), self.condition(1));
            let target = [
                "Y".to_owned(),
                format!("A({n})"),
                format!("A(-2-{n})"),
                format!("Q(-{n}, {n} $MOD 5)"),
            ];
            let target = &target[self.rng.usize(0..4)];
            let (choice, skips) = [
                (format!(".L{n} $ELSE $HERE"), holds),
                (format!("$HERE $ELSE .L{n}"), !holds),
                (
                    format!("$IF X > P $THEN $HERE $ELSE .L{n} $FI $ELSE .L{n}"),
                    !holds,
                ),
            ][self.rng.usize(0..3)]
            .clone();
            actions += &format!(
                ";\n{target} .= {text}; $OUT {target}, ' ', $DIG {target}; $GOTO $IF {condition} $THEN {choice} $FI;
                $OUT '!'; .L{n}; $OUT '$076'"
            );
            printed += &format!(
                "{value} {}{}\n",
                value.abs().to_string().len(),
                if skips { "" } else { "!" }
            );
        }
        (actions, printed)
    }
}

#[test]
fn int_and_long_operators_follow_their_definitions() {
    for seed in 0..24 {
        let (actions, expected) = Writer {
            rng: Rng::with_seed(seed),
            is_long: seed % 2 == 1,
        }
        .actions(100);
        assert_eq!(prints(&actions), expected, "seed {seed}");
    }
}

#[test]
fn the_three_divisions_are_right_for_all_signs_and_ties() {
    for (point, unit) in [("", 1), (".", 1), (".", 10i128.pow(25))] {
        let (mut actions, mut expected) = (Vec::new(), String::new());
        for (a, b) in
            (-9..=9).flat_map(|a| [-4, -3, -2, -1, 1, 2, 3, 4].map(|b: i128| (a * unit, b * unit)))
        {
            let [left, right] =
                [a, b].map(|n| format!("{}{point}{}", if n < 0 { "-" } else { "" }, n.abs()));
            for operator in ["/", "$DIV", "$MOD"] {
                actions.push(format!("$OUT {left} {operator} {right}, ' '"));
                expected += &format!("{} ", model(operator, a, b).unwrap());
            }
        }
        assert_eq!(prints(&actions.join(";")), expected);
    }
}

/// Random parameters, and comments, feeds, strings and data that are hard to write back.
fn decorated(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let parameters: Vec<_> = (1..=18)
        .map(|number| if number == 8 { 6 } else { rng.u8(0..25) }.to_string())
        .collect();
    let quoted = |rng: &mut Rng| -> String {
        let pieces = [
            "A", " ", "  ", "$124", "$125", "$120", "$076", "§", "ä", "≤", "%", "()", "!",
        ];
        (0..rng.usize(0..50))
            .map(|_| pieces[rng.usize(0..pieces.len())])
            .collect()
    };
    let (actions, _) = Writer {
        rng: rng.fork(),
        is_long: rng.bool(),
    }
    .actions(3);
    let mut text = format!(
        "{}\n() F$ S' K\" D$077! () $BOP $BEGIN $IDENT C = $LOC $CHAIN; $INP C;",
        parameters.join(" ")
    );
    text += &format!(
        "$OUT C, '{}', .{};",
        quoted(&mut rng),
        "0.12".repeat(rng.usize(1..40))
    );
    for piece in actions.split_inclusive([';', ',', '(']) {
        text += piece;
        text += &match rng.u8(0..14) {
            0 => format!(" \"{}\" ", quoted(&mut rng)),
            1 => format!("\n\"{}\" ", quoted(&mut rng)),
            2 => format!(
                "${}{}$",
                ["LINE", "PAGE", "BLANK"][rng.usize(0..3)],
                rng.u8(0..40)
            ),
            _ => String::new(),
        };
    }
    text + ["$END $EOP\n'!';", "$END () X F\" S§ D+% () \"EOP\n§'%§;"][rng.usize(0..2)]
}

#[test]
fn a_rereadable_protocol_compiles_to_the_same_zw3() {
    for seed in 0..60 {
        let source = decorated(seed);
        let written = stage(&source, "source");
        for name in ["zw3", "protocol", "source"] {
            assert_eq!(stage(&written, name), stage(&source, name), "seed {seed}");
        }
        assert_eq!(output_of(&written), output_of(&source), "seed {seed}");
    }
}

#[test]
fn no_line_of_the_protocol_is_wider_than_its_six_intervals() {
    for seed in 0..60 {
        let source = decorated(seed);
        let parameters = source
            .split_whitespace()
            .skip(6)
            .take(6)
            .map(|word| word.parse::<usize>().unwrap());
        let width: usize = parameters
            .zip([0, 2, 1, 0, 0, 20])
            .map(|(given, least)| given.max(least))
            .sum();
        let protocol = stage(&source, "protocol").replace('\u{C}', "");
        assert!(
            protocol.lines().all(|line| line.chars().count() <= width),
            "seed {seed}:\n{protocol}"
        );
    }
}

#[test]
fn a_damaged_source_gives_findings_and_never_a_panic() {
    let mut rng = Rng::with_seed(1975);
    let pieces = [
        "$BEGIN", "$END", "$IF", "$FI", "$HERE", "$LWB", "(", ")", ",", ";", ":=", ".=", "A", "P",
        "Q", "'", ".",
    ];
    let mut refused = 0;
    for seed in 0..300 {
        let (actions, _) = Writer {
            rng: Rng::with_seed(seed),
            is_long: rng.bool(),
        }
        .actions(1);
        let mut words: Vec<_> = actions.split(' ').collect();
        let place = rng.usize(0..words.len());
        words[place] = pieces[rng.usize(0..pieces.len())];
        let findings = item(&program(&words.join(" ")))
            .compile("bcpl", &mut Vec::new())
            .unwrap();
        refused += usize::from(
            findings
                .iter()
                .any(|finding| finding.severity() == lochwerk::Severity::Error),
        );
    }
    assert!(refused > 200, "{refused}");
}
