//! Modules in assembler. The encodings are those of the System/360 formats, worked out field by field.

use super::run;
use crate::support::TestDir;

#[test]
fn statements_are_encoded() {
    let statements = [
        ("T START 0", ""),
        (" USING *,12", ""),
        ("R3 EQU 1+2", ""),
        ("FIELD DC CL6'A''B'", "C17DC2404040"),
        (" lr r3,4 a remark", "1834"),
        (" L 1,8(2,3)", "58123008"),
        (" ST 1,FIELD+4(2)", "5012C004"),
        (" BNE FIELD", "4770C000"),
        (" BR 14", "07FE"),
        (" STM 14,12,12(13)", "90ECD00C"),
        (" SRDA 2,32", "8E200020"),
        (" MVI FIELD,C','", "926BC000"),
        (" TM 1(2),B'101'", "91052001"),
        (" MVC FIELD,2(9)", "D205C0009002"),
        (" CLC FIELD(L'FIELD/2),FIELD", "D502C000C000"),
        (" PACK 0(8,1),FIELD", "F2751000C000"),
        (" DC F'-2',H'3,4'", "FFFFFFFE00030004"),
        (" DC XL3'ABC'", "000ABC"),
        (" DC 2P'-12'", "012D012D"),
        (" DC ZL3'45'", "F0F4C5"),
        (" DC AL2(*-FIELD)", "004A"),
    ];
    let dir = TestDir::new();
    dir.write("p.scallop", statements.map(|(text, _)| text).join("\n"));
    let listing = dir
        .run(["compile", "p.scallop", "--emit", "listing"])
        .exits(0)
        .text();
    let codes: Vec<_> = listing.lines().map(|line| line[7..24].trim()).collect();
    assert_eq!(
        codes,
        statements.map(|(text, code)| if text.contains("F'-2'") {
            &code[..8]
        } else {
            code
        })
    );
    let image = dir
        .run(["compile", "p.scallop", "--emit", "image"])
        .exits(0)
        .stdout;
    let digits: String = image.iter().map(|byte| format!("{byte:02X}")).collect();
    assert!(digits.contains("FFFFFFFE00030004000ABC"));
}

#[test]
fn modules_of_both_kinds_are_linked() {
    let dir = TestDir::new();
    dir.write(
        "p.scallop",
        "'PROGRAM' T 'NEW' A = \"1234\" 'EXTERNAL' VALUE\n'BEGIN' @A =: VALUE =: A 'END'",
    );
    dir.write(
        "twice",
        "'PROCEDURE' TWICE 'NEW' TWO = 2 'BEGIN' &TWICE * TWO =: &TWICE 'END'",
    );
    let value = "VALUE CSECT\n USING *,15\n PACK WORK,0(4,1)\n CVB 1,WORK\n L 15,=V(TWICE)\n BR 15\nWORK DS D\n END";
    dir.write("value", value);
    assert_eq!(
        dir.run([
            "run",
            "p.scallop",
            "--link",
            "value",
            "--link",
            "twice",
            "--dump"
        ])
        .exits(0)
        .text(),
        "A = 2468\n"
    );
}

#[test]
fn code_that_changes_itself_runs_as_changed() {
    let source = "T START\n USING *,15\n LA 5,3\nAGAIN L 1,SUM\nADD A 1,=F'10'\n ST 1,SUM\n MVI ADD,X'5B'\n\
                  \x20BCT 5,AGAIN\n SVC 16\n BR 14\nSUM DC F'100'";
    assert_eq!(run(source, &[]).exits(0).text(), "90");
}

#[test]
fn mistakes_and_faults_name_their_card() {
    let cases = [
        (" FOO 1", "`FOO` is not an operation"),
        (" L 1,ELSEWHERE", "ELSEWHERE is not defined"),
        (" L 1,T+5000", "no base register"),
        (" LR 16,1", "from 0 to 15"),
        (" DC H'40000'", "fits its length"),
        ("T DS F", "defined twice"),
        (" LH 1,1", "divisible by 2"),
        (" STM 1,2,2", "divisible by 4"),
        (" CVD 1,4", "divisible by 8"),
        (" B T+1", "divisible by 2"),
        (" MR 1,2", "even register"),
        (" DR 2,4", "divide error"),
        (" CVB 1,0", "data error"),
        (" EX 0,*", "another EX"),
        (" DC X'8000'", "operation code X'80'"),
        (" SVC 99", "SVC 99 is not provided"),
    ];
    for (statement, cause) in cases {
        run(&format!("T START\n USING *,15\n{statement}\n BR 14"), &[])
            .exits(1)
            .says("error: card 3:")
            .says(cause);
    }
    let masked = "T START\n USING *,15\n L 1,=X'48000000'\n SPM 1\n AR 1,1\n BR 14";
    run(masked, &[]).exits(1).says("card 5: overflow");
}
