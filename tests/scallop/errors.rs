//! Each number of the manual's table, at its card and column.

use super::run;
use crate::support::TestDir;

/// The number, and a program in which `§` stands before the place of the error.
const ERRORS: &[(u8, &str)] = &[
    (1, "'PROGRAM' T 'BEGIN' 2 * (§1 + 2) 'END'"),
    (2, "'PROGRAM' T 'NEW' A 'BEGIN' 2 * (A §+ 2) 'END'"),
    (3, "'PROGRAM' T 'BEGIN' @§4 'END'"),
    (3, "'PROGRAM' T 'BEGIN' &§; 'END'"),
    (4, "'PROGRAM' T 'BEGIN' 1§.5 'END'"),
    (5, "'PROGRAM' T 'BEGIN' 1 §? 2 'END'"),
    (5, "'PROGRAM' T 'BEGIN' 01§G 'END'"),
    (5, "'PROGRAM' T 'BEGIN' #§€# 'END'"),
    (6, "'PROGRAM' T 'BEGIN' §'WHILE' 1 'END'"),
    (6, "'PROGRAM' T 'BEGIN' §'GOTO L; 'END'"),
    (7, "'PROGRAM' T 'BEGIN' §2147483648 'END'"),
    (7, "'PROGRAM' T 'NEW' A = -§2147483649 'BEGIN' 'END'"),
    (8, "'PROGRAM' T 'BEGIN' §0123456789 'END'"),
    (9, "'PROGRAM' T 'BEGIN' §#ABCDE# 'END'"),
    (9, "'PROGRAM' T 'BEGIN' §'('\n\n\n\n')' 'END'"),
    (10, "'PROGRAM' T 'BEGIN' §'('OPEN 'END'"),
    (10, "'PROGRAM' T 'BEGIN' §\"12 'END'"),
    (31, "§'BEGIN' 'END'"),
    (31, "'PROGRAM' T 'BEGIN' 'END' §'END'"),
    (32, "'PROGRAM' T §; 'BEGIN' 'END'"),
    (
        33,
        "'PROGRAM' T 'PROCEDURE' P 'BEGIN' 'END' §'NEW' A 'BEGIN' 'END'",
    ),
    (34, "'PROGRAM' T 'PROCEDURE' §'BEGIN' 'END' 'BEGIN' 'END'"),
    (35, "'PROGRAM' §1AB 'BEGIN' 'END'"),
    (36, "'PROGRAM' T 'NEW' §4 'BEGIN' 'END'"),
    (37, "'PROGRAM' T 'NEW' A[§B] 'BEGIN' 'END'"),
    (37, "'PROGRAM' T 'NEW' A, §A 'BEGIN' 'END'"),
    (38, "'PROGRAM' T 'NEW' A = @§B 'BEGIN' 'END'"),
    (39, "'PROGRAM' T 'FOREWARD' §1 'BEGIN' 'END'"),
    (
        39,
        "'PROGRAM' T 'PROCEDURE' P 'FOREWARD' §Q 'BEGIN' Q 'END'\n'PROCEDURE' Q 'BEGIN' 'END' 'BEGIN' 'END'",
    ),
    (
        40,
        "'PROGRAM' T 'PROCEDURE' P 'BEGIN' 'END'\n'PROCEDURE' §P 'BEGIN' 'END' 'BEGIN' 'END'",
    ),
    (41, "'PROGRAM' T 'BEGIN' 1§;"),
    (41, "'PROGRAM' T 'BEGIN' 'BEGIN' 'END' §1 'END'"),
    (42, "'PROGRAM' T 'BEGIN' L: 1;\n§L: 2 'END'"),
    (43, "'PROGRAM' T 'BEGIN' 'GOTO' §L 'END'"),
    (
        43,
        "'PROGRAM' T 'BEGIN' 1 + 1 'OVERFLOW' §L; 'DO' 2 'TIMES' L: 1 'END'",
    ),
    (
        43,
        "'PROGRAM' T 'PROCEDURE' P 'BEGIN' 'GOTO' §L 'END' 'BEGIN' L: 'END'",
    ),
    (
        43,
        "'PROGRAM' T 'PROCEDURE' P 'BEGIN' L: 'END' 'BEGIN' 'GOTO' §L 'END'",
    ),
    (44, "'PROGRAM' T 'BEGIN' 'DO' 2 §'BEGIN' 'END' 'END'"),
    (45, "'PROGRAM' T 'BEGIN' 'CASE' 2 §'THEN' 1 'END'"),
    (46, "'PROGRAM' T 'BEGIN' 'CASE' 2 'OF' 1; 2 §'END'"),
    (47, "'PROGRAM' T 'BEGIN' 'IF' 2 §'GOTO' L; L: 'END'"),
    (48, "'PROGRAM' T 'BEGIN' 1 + §; 'END'"),
    (49, "'PROGRAM' T 'BEGIN' 1 + 1 'OVERFLOW' §5 'END'"),
    (50, "'PROGRAM' T 'BEGIN' 1 .+ 1 §'OVERFLOW' L; L: 'END'"),
    (51, "'PROGRAM' T 'BEGIN' 7§AB67 'END'"),
    (52, "'PROGRAM' T 'BEGIN' §NOWHERE 'END'"),
    (52, "'PROGRAM' T 'BEGIN' 1 =: §2 'END'"),
    (53, "'PROGRAM' T 'NEW' A 'BEGIN' A[5 + §A[6]] 'END'"),
    (53, "'PROGRAM' T 'NEW' A 'BEGIN' A[§STACK] 'END'"),
    (54, "'PROGRAM' T 'NEW' A 'BEGIN' A[A §* A] 'END'"),
    (55, "'PROGRAM' T 'BEGIN' 'GOTO' §5 'END'"),
    (56, "'PROGRAM' T 'EXTERNAL' A, §'BEGIN' 'END'"),
    (57, "'PROGRAM' T 'EXTERNAL' A, §A 'BEGIN' 'END'"),
    (58, "'PROGRAM' T 'EXTERNAL' A§; B 'BEGIN' 'END'"),
    (
        59,
        "'PROGRAM' T 'PROCEDURE' P 'BEGIN' 'END' 'BEGIN' &§P 'END'",
    ),
    (
        59,
        "'PROGRAM' T 'PROCEDURE' P 'PROCEDURE' Q 'BEGIN' &§P 'END'\n'BEGIN' 'END' 'BEGIN' 'END'",
    ),
];

#[test]
fn each_number_is_raised_at_its_place_and_alone() {
    assert!(
        (1..=10)
            .chain(31..=59)
            .all(|number| ERRORS.iter().any(|error| error.0 == number))
    );
    for (number, marked) in ERRORS {
        let before: Vec<_> = marked.split('§').next().unwrap().split('\n').collect();
        let place = format!(
            "error: card {}, column {}: ",
            before.len(),
            before.last().unwrap().chars().count() + 1
        );
        let ran = run(&marked.replace('§', ""), &[])
            .exits(1)
            .says(&place)
            .says(&format!("[E {number} "));
        assert_eq!(ran.stderr.matches("error:").count(), 1, "{}", ran.stderr);
    }
}

#[test]
fn the_protocol_shows_every_error_below_its_card() {
    let dir = TestDir::new();
    dir.write("p.scallop", "'PROGRAM' T 'BEGIN'\nL: 1 + ;\n L: 2 'END'\n");
    let protocol = dir
        .run(["compile", "p.scallop", "--emit", "protocol"])
        .exits(1)
        .text();
    let lines: Vec<_> = protocol
        .lines()
        .map(|line| line.split(" (").next().unwrap())
        .collect();
    let expected = [
        "    1  'PROGRAM' T 'BEGIN'",
        "    2  L: 1 + ;",
        "              *",
        "*****  E 48 unzulässiger Operand",
        "    3   L: 2 'END'",
        "        *",
        "*****  E 42 Label doppelt",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn no_damage_to_a_program_causes_a_panic() {
    let (mut rng, cases) = (fastrand::Rng::with_seed(1), super::programs::rules());
    let options = lochwerk::Options::new()
        .with("lang", "scallop")
        .unwrap()
        .with("max-steps", "2000")
        .unwrap();
    let open = |text: &str| lochwerk::Item::from_bytes("p", text.as_bytes(), &options).unwrap();
    for case in cases {
        let mut assembler = Vec::new();
        open(&case.source).compile("asm", &mut assembler).unwrap();
        for text in [case.source, String::from_utf8(assembler).unwrap()]
            .iter()
            .cycle()
            .take(12)
        {
            let mut signs: Vec<_> = text.chars().collect();
            for _ in 0..rng.u8(1..4) {
                let (from, to) = (rng.usize(..signs.len()), rng.usize(..signs.len()));
                signs[to] = signs[from];
            }
            signs.truncate(rng.usize(1..4 * signs.len()));
            assert!(
                open(&String::from_iter(signs))
                    .run(Some(""), &mut std::io::sink())
                    .is_ok()
            );
        }
    }
}
