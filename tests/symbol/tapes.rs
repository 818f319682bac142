//! The chain of tapes, the disassembler, and damage.

use lochwerk::{Finding, Item, Options, Severity, View};

use super::at;
use crate::support::{TestDir, repository};

/// The frames of the digits under the weights 7 4 2 1 0.
const FRAMES: [u8; 10] = [
    0b11000, 0b00011, 0b00101, 0b00110, 0b01001, 0b01010, 0b01100, 0b10001, 0b10010, 0b10100,
];

fn punched(words: &[String]) -> Vec<u8> {
    (words.concat() + "99999999999999")
        .bytes()
        .map(|digit| FRAMES[usize::from(digit - b'0')])
        .collect()
}

fn errors(findings: &[Finding]) -> Vec<String> {
    findings
        .iter()
        .filter(|finding| finding.severity() == Severity::Error)
        .map(Finding::to_string)
        .collect()
}

/// Instructions, near-numbers and near-texts, so that the disassembler has to choose.
fn random_words(random: &mut fastrand::Rng, count: usize) -> Vec<String> {
    let mut words = Vec::new();
    while words.len() < count {
        let code = |random: &mut fastrand::Rng| {
            random
                .choice([9, 9, 16, 17, 25, 39, 41, 42, 45, 60, 89, 99])
                .unwrap()
        };
        match random.u8(..6) {
            0 => words.push(format!("{:07}", random.u32(..9_999_999))),
            1 => words.push(format!(
                "{:04}9{}",
                random.usize(..=count),
                random.choice([10, 13, 31, 93, 95]).unwrap()
            )),
            2 => words.push("9001019".to_owned()),
            3 => {
                words.push(format!(
                    "{}{:06}",
                    random.choice([1, 2, 4, 5]).unwrap(),
                    random.u32(..11) * 99_999
                ));
                words.push(format!(
                    "{:05}{:02}",
                    random.u32(..2) * random.u32(..99_999),
                    random.u8(..100)
                ));
            }
            _ => {
                let sign = random.choice([3, 3, 6, 6, 9]).unwrap();
                words.push(format!(
                    "{sign}{:02}{:02}{:02}",
                    code(random),
                    code(random),
                    code(random).min(98)
                ));
            }
        }
    }
    words.truncate(count);
    words
}

#[test]
fn disassembling_and_translating_again_gives_the_same_words() {
    let (mut random, mut seen) = (fastrand::Rng::with_seed(1964), String::new());
    for round in 0..300 {
        let count = if round % 100 == 0 {
            998
        } else {
            random.usize(..40)
        };
        let words = random_words(&mut random, count);
        let profile = ["default", "conjecture"][round % 2];
        let options = Options::new().with("profile", profile).unwrap();
        let (mut source, mut again) = (Vec::new(), Vec::new());
        let tape = Item::from_bytes(
            "tape",
            punched(&words),
            &options.clone().with("tape-kind", "program").unwrap(),
        );
        assert_eq!(
            errors(&tape.unwrap().decode(View::Text, &mut source).unwrap()),
            [""; 0]
        );
        let text = String::from_utf8(source).unwrap();
        let findings = Item::from_bytes("p.symbol", text.clone(), &options)
            .unwrap()
            .compile("tape", &mut again);
        assert_eq!(again, punched(&words), "{text}\n{findings:?}");
        seen += &text;
    }
    assert!(
        [" '", " ++", "⏨", ": ", "␍␊"]
            .iter()
            .all(|form| seen.contains(form)),
        "each form was tried"
    );
}

#[test]
fn any_single_wrong_hole_is_found_and_located() {
    let mut random = fastrand::Rng::with_seed(56);
    let alpha = ["3013901", "3094241"].map(String::from).to_vec();
    let long = random_words(&mut random, 200);
    for words in [Vec::new(), alpha, random_words(&mut random, 5), long] {
        let sound = [&[0; 4][..], &punched(&words), &[0; 4]].concat();
        let mut holes: Vec<_> = (4..sound.len() - 4)
            .flat_map(|frame| (0..5).map(move |track| (frame, track)))
            .collect();
        random.shuffle(&mut holes);
        for (frame, track) in holes
            .into_iter()
            .take(if words.len() > 5 { 20 } else { usize::MAX })
        {
            let mut tape = sound.clone();
            tape[frame] ^= 1 << track;
            let mut out = Vec::new();
            let findings = Item::from_bytes("tape", tape, &Options::new())
                .unwrap()
                .compile("words", &mut out)
                .unwrap();
            let located: Vec<_> = errors(&findings)
                .into_iter()
                .filter(|error| error.contains("frame"))
                .collect();
            assert!(
                located.len() == 1 && located[0].contains(&format!("frame {}:", frame + 1)),
                "{findings:?}"
            );
            assert!(out.is_empty());
        }
    }
}

#[test]
fn a_stray_hole_in_the_leader_or_a_torn_tape_is_an_error() {
    let (dir, tape) = (TestDir::new(), punched(&["9001019".to_owned()]));
    dir.write("stray", [&[0, 4, 0, 0, 0, 0][..], &tape].concat())
        .write("torn", &tape[..17]);
    at(&dir, "run stray --format stored-program --lang symbol")
        .exits(1)
        .says("frame 2: 00100");
    at(&dir, "run torn --format stored-program --lang symbol")
        .exits(1)
        .says("does not end in omega");
}

#[test]
fn each_tape_is_written_read_and_drawn() {
    let (dir, case) = (TestDir::new(), repository("corpora/symbol-roots"));
    let read = |name: &str| std::fs::read(case.join(name)).unwrap();
    dir.write("p.symbol", read("roots.symbol"))
        .write("short.symbol", "go: 1 5 93 (count)\n⏨2 go 10\n");
    for (from, stage, expected) in [
        ("p.symbol", "teleprinter", "teleprinter.ptp"),
        ("teleprinter", "alpha", "alpha/alpha.ptp"),
        ("alpha", "tape", "alpha/program/program.ptp"),
    ] {
        at(&dir, &format!("compile {from} --emit {stage} -o {stage}"))
            .exits(0)
            .says("conjectured");
        assert_eq!(dir.read(stage), read(expected), "{stage}");
        at(
            &dir,
            &format!("compile short.symbol --emit {stage} -o s --force"),
        )
        .exits(0);
        for drawing in [
            "encode s --format papertape-drawn",
            "encode s --format papertape-hex",
            "decode s --as png",
        ] {
            at(&dir, &format!("{drawing} -o drawn --force")).exits(0);
            let words = at(&dir, "compile drawn --emit words").exits(0).text();
            assert_eq!(
                words, "0001593\n1100000\n0000053\n0000910\n9999999\n9999999\n",
                "{stage}: {drawing}"
            );
        }
    }
    assert_eq!(
        at(&dir, "decode alpha").exits(0).stdout,
        read("roots.symbol")
    );
    assert_eq!(
        at(&dir, "run tape --profile conjecture").exits(0).stdout,
        read("alpha/program/output.txt")
    );
    assert!(
        at(&dir, "decode tape --codepage 2of5-74210")
            .exits(0)
            .text()
            .starts_with("00319700000074")
    );
}

#[test]
fn the_disassembly_has_names_numbers_and_texts() {
    let dir = TestDir::new();
    dir.write("p.symbol", "t 70 x 31 0 9 93 0 19 x: --12.5 t: 'ab c'");
    at(&dir, "compile p.symbol --emit tape -o tape").exits(0);
    let source = at(&dir, "decode tape")
        .exits(0)
        .says("sign digits 3 5 6")
        .text();
    let expected = "m6 0 70 (0000) m4 0 31 (0001) 0000 9 93 (0002 to 0003) 0000 0 19 (0003 stop) \
        m4: --12.5 (0004) m6: 'ab c' (0006)";
    assert_eq!(
        source.split_whitespace().collect::<Vec<_>>().join(" "),
        expected
    );
    assert_eq!(
        at(&dir, "compile p.symbol --emit disassembly")
            .exits(0)
            .text(),
        source
    );
}

#[test]
fn words_punched_a_line_at_a_time_are_a_program_too() {
    let dir = TestDir::new();
    dir.write("words", "0005193\n0000019\n9999999\n9999999\n");
    at(
        &dir,
        "encode words --format papertape --codepage 2of5-01236 -o tape",
    )
    .exits(0);
    assert!(
        at(&dir, "run tape --codepage 2of5-01236 --dump")
            .exits(0)
            .text()
            .starts_with("J1 = 5\n")
    );
}

#[test]
fn a_tape_that_would_not_read_back_is_not_punched_in_silence() {
    super::call("9999 9 99 9999 9 99 0 19", "compile --emit tape")
        .exits(1)
        .says("are omega");
    super::call("3394 1 39", "compile --emit tape")
        .exits(0)
        .says("--tape-kind program");
    super::call("(€)", "compile --emit alpha")
        .exits(1)
        .says("line 1, column 2");
    super::call("wäuwau: 0 19", "compile --emit teleprinter")
        .exits(1)
        .says("has no 'ä'");
}
