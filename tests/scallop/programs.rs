//! Programs with known results: those of `rules.txt`, and seeded random ones.

use std::fmt::Write;

use fastrand::Rng;

pub struct Case {
    pub title: String,
    pub source: String,
    dump: String,
}

impl Case {
    pub fn check(&self) {
        let ran = super::run(&self.source, &["--dump"]);
        let dump: String = ran
            .text()
            .lines()
            .take(self.dump.lines().count())
            .map(|line| format!("{line}\n"))
            .collect();
        assert_eq!(
            (ran.code, &dump),
            (0, &self.dump),
            "{}\n{}",
            self.title,
            ran.stderr
        );
    }
}

pub fn rules() -> Vec<Case> {
    let case = |text: &str| {
        let (title, rest) = text.split_once('\n').unwrap();
        let (program, dump) = rest.split_once("\n-> ").unwrap();
        Case {
            title: title.into(),
            source: format!("'PROGRAM' T\n{program}\n"),
            dump: dump.trim().replace("; ", "\n") + "\n",
        }
    };
    include_str!("rules.txt")
        .split("\n== ")
        .skip(1)
        .map(case)
        .collect()
}

pub fn awkward_word(rng: &mut Rng) -> i32 {
    match rng.u8(..4) {
        0 => rng
            .choice([0, 1, -1, i32::MIN, i32::MAX, 0x8000, 0xFFFF])
            .unwrap(),
        1 => rng.i32(-70..70),
        _ => rng.i32(..) >> rng.u8(..24),
    }
}

/// An expression on the array V, and its value by the rules of section 3.5.
fn expression(rng: &mut Rng, array: &[i32]) -> (String, i32) {
    let operand = |rng: &mut Rng| match (rng.u8(..5), rng.usize(..array.len()), awkward_word(rng)) {
        (0, index, _) => (format!("V[{index}]"), array[index]),
        (1, index, _) => (format!("V[ZERO+{index}]"), array[index]),
        (2, ..) => ("SEVEN".to_owned(), 7),
        (.., value) => (format!("0{value:X}"), value),
    };
    let (mut text, first) = operand(rng);
    // Of double length only right after a product.
    let mut wide = i64::from(first);
    for _ in 0..rng.u8(..4) {
        let operator = rng
            .choice([
                "+", "-", "*", "*", "/", "/.", "^", "|", "%", "^¬", "|¬", "%¬", ".+", ".-",
            ])
            .unwrap();
        let ((name, right), left) = (operand(rng), wide as i32);
        let quotient = wide
            .checked_div(right.into())
            .and_then(|quotient| i32::try_from(quotient).ok());
        let narrow = match operator {
            "+" => left.wrapping_add(right),
            "-" => left.wrapping_sub(right),
            "/" => quotient.unwrap_or(left),
            "/." => quotient.map_or(wide >> 32, |_| wide % i64::from(right)) as i32,
            "^" => left & right,
            "|" => left | right,
            "%" => left ^ right,
            "^¬" => left & !right,
            "|¬" => left | !right,
            "%¬" => left ^ !right,
            ".+" => (left as u32).unbounded_shl(right as u32 % 64) as i32,
            _ => (left as u32).unbounded_shr(right as u32 % 64) as i32,
        };
        wide = if operator == "*" {
            i64::from(left) * i64::from(right)
        } else {
            narrow.into()
        };
        write!(text, "{operator}{name}").unwrap();
    }
    (text + "\n", wide as i32)
}

fn condition(rng: &mut Rng, array: &[i32]) -> (String, bool) {
    let (mut text, mut holds) = (String::new(), false);
    for number in 0..rng.u8(1..5) {
        let is_and = number > 0 && rng.bool();
        text += if number == 0 {
            ""
        } else if is_and {
            "'AND'"
        } else {
            "'OR'"
        };
        let ((first, mut left), links) = (expression(rng, array), rng.u8(..3));
        let mut term = links > 0 || left != 0;
        text += &first;
        for _ in 0..links {
            let (next, right) = expression(rng, array);
            let relations = [
                ("LESS", left < right),
                ("EQUAL", left == right),
                ("GREATER", left > right),
            ];
            let ((name, truth), is_denied) = (rng.choice(relations).unwrap(), rng.bool());
            write!(text, "'{}{name}'{next}", if is_denied { "NOT" } else { "" }).unwrap();
            (term, left) = (term && truth != is_denied, right);
        }
        holds = if is_and { holds && term } else { holds || term };
    }
    (text, holds)
}

/// Some 30K of code inside one loop, which sums up results so that each of them counts.
pub fn random(seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let array: Vec<_> = (0..1500).map(|_| awkward_word(&mut rng)).collect();
    let fill: Vec<_> = array.iter().map(i32::to_string).collect();
    let mut source = format!("'PROGRAM' R 'NEW' SUM, V = {}, ZERO\n", fill.join(",\n"));
    source += "'PROCEDURE' SEVEN 'BEGIN' 49 / 7 =: &SEVEN 'END'\n'BEGIN' 'DO' 2 'TIMES' 'BEGIN'\n";
    let mut addends = Vec::new();
    for _ in 0..150 {
        let [(first, one), (second, two)] = [(); 2].map(|()| expression(&mut rng, &array));
        let [first, second] = [first, second].map(|text| text + "+SUM*31 =: SUM\n");
        let takes_first = if rng.bool() {
            let (text, holds) = condition(&mut rng, &array);
            writeln!(source, "'IF' {text} 'THEN' {first} 'ELSE' {second};").unwrap();
            holds
        } else {
            let selector = rng.choice([-1, 0, 2, 2, 2, 3]).unwrap();
            writeln!(
                source,
                "'CASE' {selector} 'OF' ; {first} 'OTHERWISE' {second};"
            )
            .unwrap();
            selector == 2
        };
        addends.push(if takes_first { one } else { two });
    }
    let sum = addends.repeat(2).into_iter().fold(0i32, |sum, addend| {
        sum.wrapping_add(addend).wrapping_mul(31)
    });
    Case {
        title: format!("seed {seed}"),
        source: source + "'END' 'END'\n",
        dump: format!("SUM = {sum}\n"),
    }
}
