//! The lists between the passes. Expected values are the manual's examples, or follow from its tables.

use super::{program, stage};

/// The instructions in words (0) or in codes (1), without line entries.
fn zw3(actions: &str, column: usize) -> Vec<String> {
    let listing = stage(&program(actions), "zw3");
    let instructions = listing.lines().filter(|line| !line.starts_with("line"));
    instructions
        .map(|line| line.split(" | ").nth(column).unwrap().trim().to_owned())
        .collect()
}

/// The statements for the last line of the protocol that has any.
fn bcpl(actions: &str) -> Vec<String> {
    let text = stage(&program(actions), "bcpl");
    let statements = text
        .rsplit("  Z := ")
        .next()
        .unwrap()
        .lines()
        .skip(1)
        .map(str::trim);
    statements
        .take_while(|line| !line.starts_with("MELDUNG"))
        .map(str::to_owned)
        .collect()
}

fn codes(source: &str, name: &str) -> Vec<i64> {
    stage(source, name)
        .lines()
        .map(|line| line.split_whitespace().next().unwrap().parse().unwrap())
        .collect()
}

#[test]
fn the_chained_relation_of_b_iv_takes_nine_instructions() {
    assert_eq!(
        zw3(
            "$IDENT A, B, C, D, E, F, G, H = $LOC $LONG; $OUT A+B < C+D > E+F = G+H",
            0
        ),
        [
            "HZ1 := long A + b long B ;",
            "HZ2 := long C + b long D ;",
            "HZ1 := bool HZ1 < long HZ2 save ;",
            "HZ3 := long E + b long F ;",
            "HZ2 := bool HZ2 > long HZ3 save ;",
            "HZ1 := bool HZ1 ∧ HZ2 ;",
            "HZ2 := long G + b long H ;",
            "HZ2 := bool HZ3 = long HZ2 ;",
            "HZ1 := bool HZ1 ∧ HZ2 ;",
            "out bool HZ1 ;",
        ]
    );
}

const POINTERS: &str =
    "$IDENT P, Q, R = $LOC $REF $INT; $IDENT B = $LOC $BOOL; P .= $IF B $THEN Q $ELSE R $FI";

/// The manual's i, j, k, l and n are 5, 6, 7, 8 and 11.
#[test]
fn the_first_pointer_assignment_of_b_v() {
    assert_eq!(
        zw3(POINTERS, 0),
        [
            "HZ1 := ptr cond B ref Q ref R ;",
            "val P := int val val HZ1 ;"
        ]
    );
    assert_eq!(
        zw3(POINTERS, 1),
        ["11 -63 -55 8 -52 6 -52 7 -74", "-51 5 -57 -51 -51 11 -74"]
    );
    assert_eq!(
        bcpl(POINTERS),
        [
            "IF V.B.8 EQ U DO GOTO AL;",
            "HZ.11 := V.B.8 COND LV P.V.I.6 , LV P.V.I.7;",
            "IF P.V.I.5 EQ U DO GOTO AL;",
            "IF RV HZ.11 EQ U DO GOTO AL;",
            "RV P.V.I.5 := RV RV HZ.11;",
        ]
    );
}

/// The constant 1 is m = 4, and moves the others up by one.
#[test]
fn the_second_pointer_assignment_of_b_v() {
    let actions = &format!("{POINTERS} + 1");
    assert_eq!(
        zw3(actions, 0),
        [
            "HZ1 := ptr cond B ref Q ref R ;",
            "HZ1 := int val val HZ1 + b int 1 ;",
            "val P := int HZ1 ;"
        ]
    );
    assert_eq!(zw3(actions, 1)[1], "12 -57 -51 -51 12 -28 4 -74");
    assert_eq!(
        bcpl(actions),
        [
            "IF V.B.9 EQ U DO GOTO AL;",
            "HZ.12 := V.B.9 COND LV P.V.I.7 , LV P.V.I.8;",
            "IF RV HZ.12 EQ U DO GOTO AL;",
            "IF RV RV HZ.12 EQ U DO GOTO AL;",
            "HZ.12 := RV RV HZ.12 + K.I.4;",
            "IF P.V.I.6 EQ U DO GOTO AL;",
            "RV P.V.I.6 := HZ.12;",
        ]
    );
}

#[test]
fn operators_have_the_codes_of_b_iv() {
    let declarations = "$IDENT I = $LOC $INT; $IDENT L = $LOC $LONG; $IDENT A = $LOC 1 $INT";
    for (expression, code) in [
        ("+I", -1),
        ("-L", -4),
        ("$SGP I", -7),
        ("$SIGN L", -12),
        ("$DIG L", -14),
        ("¬$TRUE", -15),
        ("I $LWB A", -16),
        ("I $UPB A", -17),
        ("L $SCALE I", -19),
        ("I/I", -22),
        ("L $MOD L", -27),
        ("I-I", -30),
        ("L>L", -35),
        ("I≤I", -36),
        ("L≠L", -43),
        ("$TRUE∧$TRUE", -44),
        ("$TRUE⟨$TRUE", -46),
        ("$TRUE≡$TRUE", -48),
        ("'' & ''", -49),
    ] {
        let instruction = zw3(&format!("{declarations}; $OUT {expression}"), 1).remove(0);
        assert!(
            instruction.contains(&format!(" {code} ")),
            "{expression}: {instruction}"
        );
    }
    assert_eq!(
        zw3("$IDENT C = $LOC $CHAIN; $INP C; $OUT C", 1),
        ["-69 5 -74", "-73 5 -74"]
    );
}

/// The list of designations has true, false and here in cells 10 to 19, and three cells for each short name.
#[test]
fn zw1_and_zw2_have_the_codes_of_b_ii_and_b_iii() {
    let source = &program("$IDENT A = $LOC 1 $INT; $OUT -A(01), 1-1");
    let (a, one) = (20 * 16 + 1, 23 * 16 + 3);
    let line = |number: i64| -1_000_000 - number;
    let zw1 = [
        &[line(1), -36, line(2), -34][..],
        &[line(3), -45, a, -20, -46, one, -50, -44],
        &[line(4), -40, -8, a, -28, one, -29, -43, one, -8, one],
        &[line(5), -35, line(6), -37],
    ];
    assert_eq!(codes(source, "zw1"), zw1.concat());
    let zw2 = [
        &[line(1), -39, line(2), -39][..],
        &[
            line(4),
            -46,
            -2,
            a,
            -32,
            one,
            -34,
            -47,
            -46,
            one,
            -17,
            one,
            -47,
        ],
        &[line(5), -40, -47, line(6), -40, -47],
    ];
    assert_eq!(codes(source, "zw2"), zw2.concat());
}

#[test]
fn the_identifier_list_is_in_the_order_of_b_iii() {
    let list = stage(
        &program("$IDENT A = $LOC 2 $LONG; $BEGIN $IDENT B = A; $GOTO $HERE $END; $OUT -2"),
        "names",
    );
    let columns = |line: &str| {
        line.split_whitespace()
            .skip(1)
            .take(7)
            .map(|n| n.parse().unwrap())
            .collect()
    };
    let rows: Vec<Vec<u32>> = list.lines().skip(1).map(columns).collect();
    let expected = [
        [2, 0, 0, 0, 0, 0, 0],
        [1, 1, 12, 1, 0, 0, 0],
        [2, 10, 0, 0, 1, 1, 0],
        [2, 13, 0, 0, 1, 1, 0],
        [2, 23, 0, 0, 2, 1, 0],
        [1, 1, 10, 2, 0, 0, 0],
        [2, 20, 0, 3, 3, 3, 2],
        [1, 1, 9, 4, 0, 0, 0],
        [2, 26, 6, 5, 3, 3, 2],
        [1, 2, 7, 7, 0, 0, 0],
        [1, 2, 5, 9, 0, 0, 0],
        [2, 29, 0, 6, 4, 1, 0],
        [1, 2, 1, 10, 0, 0, 0],
        [2, 0, 1, 0, 0, 6, 0],
    ];
    assert_eq!(rows, expected);
}

#[test]
fn bcpl_presets_constants_and_registers_auxiliary_cells() {
    let actions = "$OUT .1234567 * .1234567 + .0";
    let text = stage(&program(actions), "bcpl");
    assert!(
        text.contains("K.L.4 = TABLE U, U, 7, 1, 1, 234567;")
            && text.contains("K.L.5 = TABLE U, U, 1, 0;")
    );
    assert_eq!(
        bcpl(actions),
        [
            "HZ.9 := MULT( K.L.4 , K.L.4 );",
            "VHZ ! 3 := - VHZ ! 3;",
            "HZ.9 := PLUS( HZ.9 , K.L.5 );",
            "VHZ ! 3 := - VHZ ! 3;",
            "OUTLONG( HZ.9 );",
        ]
    );
}
