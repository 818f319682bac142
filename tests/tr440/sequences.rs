//! The TAS that the manual prints for its examples. Where ours differs, `docs/ps440.md` says why.

use super::lochwerk;

/// The units on the given source line, with generated labels numbered in order as `*1`, `*2`.
fn units(source: &str, line: usize) -> String {
    let tas = lochwerk("compile", "t.ps440", source, &["--emit", "tas"])
        .exits(0)
        .text();
    let own = tas
        .lines()
        .filter_map(|unit| unit.strip_suffix(&format!("--{line}--")));
    let mut labels = Vec::new();
    let mut word = |word: &str| match word.trim_end_matches(['=', '.']) {
        name if name.starts_with("&0") => {
            let number = labels
                .iter()
                .position(|known| known == name)
                .unwrap_or_else(|| (labels.push(name.to_owned()), labels.len() - 1).1);
            format!("*{}{}", number + 1, &word[name.len()..])
        }
        _ => word.to_owned(),
    };
    own.map(|unit| {
        unit.split_whitespace()
            .map(&mut word)
            .collect::<Vec<_>>()
            .join(" ")
    })
    .collect::<Vec<_>>()
    .join(", ")
}

#[track_caller]
fn check(declarations: &str, examples: &[(&str, &str)]) {
    for (statement, expected) in examples {
        assert_eq!(
            units(
                &format!("SEGMENT T; {declarations};\n{statement};\nM0: FINIS"),
                2
            ),
            *expected,
            "{statement}"
        );
    }
}

#[test]
fn segments_of_i_4_3() {
    let source =
        "SEGMENT PROC P IS\nBEGIN RA := 1 END;\nSEGMENT Q; FULL X; M: P; X := RA; GOTO M FINIS";
    assert_eq!(units(source, 1), "P.= SEGM, START Q");
    assert_eq!(units(source, 2), "BA 1, MU S 0");
    assert_eq!(
        units(source, 3),
        "Q.= SEGM, X= ASP 2/G, M= SU P, C X, S M, ENDE"
    );
}

#[test]
fn declarations_of_i_5_4() {
    check(
        "FULL A, BC",
        &[
            ("ENTRY A, BC", "EINGG (A, BC)"),
            ("SPEC RAHMEN LABEL ERROR", "EXTERN RAHMEN (ERROR)"),
            (
                "SHORT S; GLOBAL [0:999] FULL KELLER; LONG DATA L",
                "S= ASP 1, KELLER.= ASP 1000/G, L= ASP 4/DG",
            ),
            (
                "RECORD 4 FULL R1 IS (SHORT 2 ('2HA'), 1)",
                "R1= 'A'/2HG, 'A'/2H, 1",
            ),
            ("LONG LA PRESET REF A", "LA= 0/VG, 0/HV, A/1AV"),
            ("GLOBAL INDEX I, J := 0", "INDEX (I.), INDEX (J.), ZX 0 J"),
        ],
    );
    check(
        "[0:499] FULL KELLER; INDEX I; FULL N = KELLER[I]",
        &[
            ("I +:= 2; N := RA", "HXP 2 I, MF I, C KELLER"),
            (
                "IF NOT TK 1 RA OR RA < 0 OR RA > 16 THEN I -:= 2 FI",
                "STN *1 1A, SK0 *1, BH (16), SKG *2, *1= HXP -2 I",
            ),
            (
                "IF N = 0 THEN RA := REF ''TEXT'' FI",
                "MF I, B KELLER, SN0 *1, BA (''TEXT'')",
            ),
            (
                "RA := N - 1; RA := RA * N",
                "MF I, B KELLER, SBA 1, MF I, ML KELLER, R B Q",
            ),
        ],
    );
}

#[test]
fn statements_of_i_6_3() {
    check(
        "FULL A, B, X; INDEX I; SHORT N",
        &[
            (
                "IF A = 0 THEN A := 0; GOTO M0 ELSE A := 1 FI",
                "B A, SN0 *1, BA 0, C A, S M0, S *2, *1= BA 1, C A",
            ),
            (
                "CASE I FROM A := 1, GOTO M0, A := 2, I := 1 ESAC",
                "TXR AN I, SBA 1, S *1, *2= BA 1, C A, S *3, *4= BA 2, C A, S *3, ZX 1 I, S *4, S M0, S *2, *1= RLR T A",
            ),
            ("A :=: B", "BC A, BC B, BC A"),
            (
                "FOR I BY 2 TO N DO A[I] := 0",
                "ZX -2 I, B2V N, C2 &HILF&, *1= HXP 2 I, VBC &HILF&, SXG *2, BA 0, MF I, C A, S *1",
            ),
            (
                "WHILE I LE N DO I +:= A[I] UNTIL I = A[I]",
                "*1= XB I, VBC N, SXG *2, MF I, B A, RX AC I, MF I, B A, TXR H I, SN *1",
            ),
            (
                "FOR I BY 2 DO X := A[I] ++ A[I+2] UNTIL X = 0.0 CONTINUE A[I] := A[I] // X",
                "ZX -2 I, *1= HXP 2 I, MF I, B A, MF I, GA A+2, C X, B X, SI0 *2, MF I, B A, GDV X, MF I, C A, S *1",
            ),
        ],
    );
}

#[test]
fn formulas_and_tests_of_i_7_4() {
    check(
        "INDEX I; SHORT M; FULL X, Y; LONG A, B; PART SELECT P = '2HF'",
        &[
            (
                "A := I * M + B",
                "TXR A I, M2 M, C &HILF&, BZ B, AQ &HILF&, CZ A",
            ),
            ("X := X + Y + M", "B X, A Y, C &HILF&, B2V M, A &HILF&, C X"),
            ("X := M + X + Y", "B2V M, A X, A Y, C X"),
            ("X := X * Y + A", "B X, ML Y, A A, AQ A+2, CQ X"),
            (
                "P OF X := P OF X + P OF Y",
                "BQ ('F'/2), BT X, C &HILF&, BQ ('F'/2), BT Y, A &HILF&, BQ ('F'/2), CT X",
            ),
            ("A := X / Y", "BQ X, BA 0, DVD Y, C A+2, BA 0, C A"),
            ("A := A // B ++ B", "SFB &DDV, A/AB, B/AB, DA B, CZ A"),
            (
                "IF NOT ARAL AND TKAL THEN GOTO M FI",
                "SAA *1, SAT *2, S *1, *2= SE M",
            ),
            (
                "IF 0 LE X AND (ML 1, 2 OR MLL 3) THEN GOTO M FI",
                "B X, SK0 *1, SL *2 12, SNL *1 3, *2= SE M",
            ),
            (
                "IF ODD AND WS 2 AND X GE 0 THEN GOTO M FI",
                "SRN *1, SW *2 2, S *1, *2= B X, SK0 *1, SE M",
            ),
        ],
    );
}

#[test]
fn designations_of_i_8_3() {
    let declarations =
        "[0:3] INDEX I; INDEX J; [0:99] FULL X; FULL Y = X[J+2]; SHORT M; LONG A; SHORT SELECT HW2 = [2];
        FULL SELECT GW6 = [6]; PART SELECT P1 = [2] '2HF', P2 = [0] '2HF'"
            .replace('\n', "");
    check(
        &declarations,
        &[
            ("I[2] := J", "TXX I+2 J"),
            ("Y := GW6 OF X", "B X+6, MF J, C X+2"),
            (
                "X[I][J+2] := P1 OF GW6 OF Y",
                "BQ ('F'/2), MF J, BT X+10, M I, MF J, C X+2",
            ),
            (
                "X[2*J] := P1 OF FVAL Y",
                "BQ ('F'/2), MF J, MCF X+3, BT 2, XBA X, HBPX 2 J, MAB C 0",
            ),
            (
                "P1 OF X[Y[I]] := P2 OF RA",
                "BQ ('F'/2), R BT A, BQ ('F'/2), M I, MF J, MCF X+3, CT X+2",
            ),
            ("HW2 OF A := HW OF RA", "R B2V AL, C2 A+2"),
            (
                "IVAL LVAL FVAL A := VAL VAL M",
                "MCF M, MCF 0, B2V 0, MCF A+3, MCF 1, MCF 3, TRX A 0",
            ),
        ],
    );
}
