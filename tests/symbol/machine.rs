//! The processor: attested operations, and the arithmetic of our conjecture.

use super::{at, call};
use crate::support::{TestDir, repository};

#[track_caller]
fn output(source: &str) -> String {
    call(source, "run --profile conjecture")
        .exits(0)
        .says("conjectured in the profile `conjecture`")
        .text()
}

#[test]
fn by_default_only_the_five_codes_on_record_run() {
    for code in (0..100).filter(|code| ![10, 19, 67, 93, 95].contains(code)) {
        let source = format!("1 1 93 5 1 {code:02} 0 19");
        let item =
            lochwerk::Item::from_bytes("p.symbol", source, &lochwerk::Options::new()).unwrap();
        let findings = item.run(None, &mut Vec::new()).unwrap();
        let expected = format!(
            "address 0001, 0005 1 {code:02}: the meaning of operation code {code:02} is not on record"
        );
        assert!(findings[0].message().starts_with(&expected), "{findings:?}");
    }
    call("31 32", "run").exits(1).says("--profile FILE.csv");
    call("1 1 93", "run").exits(1).says("run into omega");
    call("1 93", "run")
        .exits(1)
        .says("index digit 0 is not on record");
}

#[test]
fn a_program_runs_wherever_it_is_placed() {
    let source = "on 10 1 19 on: 3 8 95 2 19";
    for (place, stop) in [
        ("program=0", 3),
        ("program=4321", 4324),
        ("ON=2000", 2001),
        ("9998", 1),
    ] {
        let ran = call(source, &format!("run --dump --place {place}")).exits(0);
        assert!(
            ran.text().contains(&format!(
                "J8 = 9997\nBFZ = {}\non = 0003895 0002019\n",
                stop + 1
            )),
            "{place}"
        );
        assert_eq!(
            ran.stderr,
            format!("note: p.symbol: STOP 0002 0 19 at address {stop:04}\n")
        );
    }
    call(source, "run --place program=10000").exits(2);
    call(source, "run --place nowhere=1").exits(2);
}

#[test]
fn the_trace_has_a_line_for_each_instruction_and_start_goes_on() {
    let ran = call("7 2 93 1 19 2 19", "run --trace --restarts 1")
        .exits(0)
        .says("STOP 0002 0 19");
    let lines = [
        "0000  0007 2 93  index-add        J2=0007 BFZ=0001",
        "0001  0001 0 19  stop             BFZ=0002",
        "0002  0002 0 19  stop             BFZ=0003",
    ];
    assert_eq!(ran.stderr.lines().take(3).collect::<Vec<_>>(), lines);
}

#[test]
fn code_67_loads_a_tape_whose_addresses_are_relative_to_its_own_start() {
    let dir = TestDir::new();
    dir.write("boot.symbol", "1000 0 67 1000 0 10")
        .write("p.symbol", "on 10 1 19 on: 2 19");
    at(&dir, "compile p.symbol --emit tape -o tape").exits(0);
    at(&dir, "run boot.symbol --input tape")
        .exits(0)
        .says("STOP 0002 0 19 at address 1002")
        .says("operations 67");
    at(&dir, "run boot.symbol").exits(1).says("no more to read");
}

#[test]
fn limits_stop_a_run_and_keep_the_note_on_conjecture() {
    call("go: go 10", "run --max-steps 1000")
        .exits(1)
        .says("step limit");
    call(
        "go: 0 74 go 10",
        "run --profile conjecture --max-output 100",
    )
    .exits(1)
    .says("output limit")
    .says("codes 74");
    call("go: go 10", "run --trace --max-output 1K")
        .exits(1)
        .says("output limit");
}

#[test]
fn floating_results_are_rounded_to_eleven_digits() {
    for (left, code, right, expected) in [
        ("+2", 43, "+3", "+66666666667/50"),
        ("-1", 43, "+7", "-14285714286/50"),
        ("+99999999999", 40, ".5", "+10000000000/62"),
        ("+1", 41, "+1⏨-11", "+99999999999/50"),
        ("+1", 41, "+1", "+00000000000/00"),
        ("+1⏨40", 40, "+1⏨-40", "+10000000000/91"),
        ("+0", 40, "--3⏨-40", "-30000000000/11"),
        ("+11111111111", 42, "-11111111111", "-12345679012/71"),
        ("+1⏨-30", 42, "+1⏨-30", "+00000000000/00"),
    ] {
        assert_eq!(
            output(&format!("a 31 b {code} 0 72 0 19 a: {left} b: {right}")),
            expected,
            "{left} {code} {right}"
        );
    }
    assert_eq!(
        output("a 31 702 73 0 35 300 73 0 47 3 71 0 19 a: -2.996"),
        "  -3.00  3  2"
    );
}

#[test]
fn fixed_numbers_have_13_digits() {
    let source = "a=500 0  7 34 a 32  9999 34 9 26 a 20 14 71  a 23 14 71  3 27 0 35 14 71  a 24 3 71  0 36 a 21 a 22 4 71 0 19";
    // 1428428571 is 7 × 204061224 + 3.
    assert_eq!(
        output(source),
        " 9999000000007 1428428571429   -1428428571 -3 -28"
    );
}

#[test]
fn faults_of_arithmetic_abort_with_their_address() {
    for (source, cause) in [
        ("a 31 a 42 a: ⏨30", "too large"),
        ("1 34 13 26", "too large"),
        ("a 31 500 43 a: +1", "division by zero"),
        ("1 34 500 23", "division by zero"),
        ("a 31 a 40 a: 'text'", "sign digit of a number"),
        ("0 18 a 70 a: +1", "no alpha text"),
    ] {
        call(source, "run --profile conjecture")
            .exits(1)
            .says("address 0001")
            .says(cause);
    }
}

#[test]
fn each_conditional_jump_follows_the_comparison() {
    for (code, taken) in [(11, "100"), (12, "010"), (13, "001"), (14, "101")] {
        let jumps = |right| {
            output(&format!(
                "a 31 b 45 1 34 on {code} 0 34 on: 0 71 0 19 a: -2 b: {right}"
            ))
        };
        assert_eq!(["+0", "-2", "-30"].map(jumps).concat(), taken, "{code}");
    }
    assert_eq!(
        output("5 34 500 32 4 34 500 25 on 11 0 74 on: 0 71 0 19"),
        "4"
    );
}

#[test]
fn calls_registers_and_single_words() {
    let source = "42 34 0 3 96 500 3 92 500 4 90 sub 16 500 30 501 33 501 62 0 19 sub: 0 4 34 0 71 0 74 0 8 10";
    assert_eq!(output(source), "42\n0042000\n");
    let dump = call("a 31 700 32 0 19 a: +1", "run --profile conjecture --dump").text();
    assert!(dump.ends_with("A = 1100000 0000051\na = 1100000 0000051\n0700 = 1100000 0000051\n"));
}

#[test]
fn numbers_are_read_up_to_a_q_mark() {
    let dir = TestDir::new();
    let source =
        "s, x = 500 0 go: 0 60 x 32 s 40 s 32 x 31 end 15 go 10 end: s 31 2 73 0 61 x 33 x 62 0 19";
    dir.write("p.symbol", source)
        .write("data", "+1.5 -.25\n++10\n1234567\n");
    assert_eq!(
        at(&dir, "run p.symbol --profile conjecture --input data")
            .exits(0)
            .text(),
        "11.251234567\n"
    );
}

#[test]
fn the_cases_pass_and_their_report_names_the_conjectures() {
    let dir = TestDir::new();
    for (case, rests_on_operations) in [("symbol-jumps", false), ("symbol-roots", true)] {
        let folder = repository(&format!("corpora/{case}"));
        let ran = dir
            .run([
                "verify".as_ref(),
                folder.as_os_str(),
                "-o".as_ref(),
                case.as_ref(),
            ])
            .exits(0);
        let report = dir.text(&format!("{case}/report.html"));
        assert!(
            report.contains("rests on the 2-out-of-5 weighting"),
            "{}",
            ran.stderr
        );
        assert_eq!(
            report.contains("rests on the operation codes"),
            rests_on_operations
        );
    }
}
