//! The rules that the PS440 manual gives with a worked value, each by its section.

use super::{leaves, lochwerk, prints, run};

/// The words of a record, as IOC22 prints them.
fn words(declaration: &str, count: usize) -> Vec<String> {
    let each = format!(
        "INDEX I; FOR I BY 2 TO {} DO BEGIN BB := REF V[I]; IOC22; IOC8 END",
        2 * count - 2
    );
    prints(&format!("{declaration}; {each}"))
        .lines()
        .map(str::to_owned)
        .collect()
}

fn holds(condition: &str) -> bool {
    prints(&format!(
        "FULL P := 1, N := -1; IF {condition} THEN RA := 1 ELSE RA := 0 FI; IOC10"
    ))
    .trim()
        == "1"
}

#[test]
fn constant_lists_are_laid_out_as_in_ii_4_3_2_3() {
    let (pair, text) = ("1 000005000006", "3 B40000000000");
    assert_eq!(
        words(
            "RECORD 12 FULL V IS FULL (1, SHORT (2,3), 2 (''4''), SHORT 2 (5,6))",
            6
        ),
        ["1 000000000001", "1 000002000003", text, text, pair, pair]
    );
    let mixed = "((1,2), FULL 3, LONG 4, SHORT 4(5), (6,7))";
    leaves(
        &format!("RECORD 18 FULL V PRESET {mixed}"),
        "V = 1 2 3 0 4 83886085 83886085 6 7",
    );
    leaves(
        &format!("RECORD 26 LONG V PRESET {mixed}"),
        "V = 0 1 0 2 3 0 4 83886085 83886085 0 6 0 7",
    );
    let string = "(''ABCDEFG'', '1H1')";
    let start = ["3 C0C1C2C3C4C5", "3 C60000000000"];
    assert_eq!(
        words(&format!("RECORD 4 FULL V IS SHORT {string}"), 2),
        [start[0], "3 C60000000001"]
    );
    assert_eq!(
        words(&format!("RECORD 6 FULL V IS {string}"), 3),
        [start[0], start[1], "1 000000000001"]
    );
    assert_eq!(
        words(&format!("RECORD 8 LONG V IS {string}"), 4),
        [start[0], start[1], "1 000000000000", "1 000000000001"]
    );
}

#[test]
fn addresses_in_a_list_need_no_ref() {
    let program = "FULL A; RECORD 8 FULL B; RECORD 8 SHORT V PRESET 2 (A, B[3], REF A, REF B); LONG L PRESET REF B";
    let dump = run(
        program,
        &["--dump", "--place", "A=5000", "--place", "B=6000"],
    )
    .exits(0)
    .text();
    assert!(
        dump.ends_with("V = 5000 6003 5000 6000 5000 6003 5000 6000\nL = 0 6000\n"),
        "{dump}"
    );
}

#[test]
fn the_spellings_of_a_constant_agree_as_in_i_3_4() {
    leaves(
        "RECORD 6 FULL V PRESET ('1H 3E8', '1O1750', '1B 11 1110 1000')",
        "V = 1000 1000 1000",
    );
    assert_eq!(
        words(
            "RECORD 6 FULL V IS ('2H.AFFE', '20.537 77', '2B.1010 1111 1111 111')",
            3
        ),
        ["2 AFFE00000000"; 3]
    );
    assert_eq!(
        prints("RA := REF ''*207*210*180*180*176 A''''B*120*037X''; IOC7"),
        "PS440 A''B*\n"
    );
    assert_eq!(
        words("RECORD 8 FULL V IS (1.0, .0625, 1E0, 10⏨-1)", 4),
        [
            "0 040000000001",
            "0 040000000000",
            "0 040000000001",
            "0 040000000001"
        ]
    );
    leaves(
        "LONG L PRESET 4951760157141521099596496895",
        "L = 70368744177663 70368744177663",
    );
}

#[test]
fn part_selectors_cut_and_shift_as_in_ii_4_7() {
    leaves(
        "RECORD 4 FULL A IS SHORT (1, 2, '2HFF0101', 3); PART SELECT OPS = [2] '2H FF0000 FFFFFF'; PART ADR = OPS OF A, TWIN = ADR;
         FULL F := TWIN; SHORT S := 1; S +:= ADR",
        "F = 257; S = 258",
    );
    let scattered = "RECORD 6 FULL A; A[4] := '1H1234567890AB'; PART SELECT XY = [4] '2H 00FFFF 00FFFF'; FULL V := XY OF A";
    assert_eq!(words(scattered, 1), ["1 000012000078"]);
    leaves(
        "PART SELECT B40 = '2HFFFFFFFFFEFF'; FULL W := 256, X := B40 OF W; RA := 255; FULL Y := B40 OF RA",
        "X = 1; Y = 0",
    );
    leaves(
        "PART SELECT P = '2HFFFFFFFFFF0F'; FULL W := '1H123'; FULL X := P OF W +:= 15",
        "W = 275; X = 1",
    );
}

#[test]
fn a_chained_assignment_works_from_the_right_as_in_ii_5_1_2() {
    leaves(
        "INDEX I1 := 6, I2; SHORT S; FULL F := 10; FULL V := F -:= S := I1 +:= I2 := 2",
        "I1 = 8; I2 = 2; S = 8; F = 2; V = 2",
    );
}

#[test]
fn values_are_lengthened_and_shortened_as_in_i_7_2_1() {
    leaves(
        "FULL A := - FULL 1, B := - SHORT 1; LONG L := - FULL 1",
        "A = -1; B = -1; L = 0 -1",
    );
    assert_eq!(words("LONG V := - FULL 1", 1), ["1 000000000000"]);
    assert_eq!(words("LONG V := - LONG 1", 1), ["1 7FFFFFFFFFFF"]);
    leaves(
        "SHORT S; FULL F := S := '1H1000005', G := LONG 70368744177669",
        "F = 5; G = 5",
    );
    leaves(
        "RA := '1H1000005'; SHORT S := RA; FULL F := RA",
        "S = 5; F = 5",
    );
}

#[test]
fn comparison_across_tags_is_not_transitive_as_on_page_130_1() {
    assert!(holds("P > N") && holds("N > ''1''") && holds("''1'' > P"));
    assert!(
        holds("+0 = -0")
            && holds("TK2 (+0) NE TK2 (-0)")
            && holds("-1 LE 1")
            && holds("TK2 (-1) > TK2 (1)")
    );
    assert!(holds("-2.5 < 0.125") && !holds("1E3 < 999.0"));
}

#[test]
fn the_factorial_recurses_as_in_i_5_4_2() {
    let source = "SEGMENT MAIN; SPEC IOC PROC IOC10; GLOBAL [0:99] FULL STACK; GLOBAL INDEX TOP := -2;
        RA := 14; CALL FACTORIAL; CALL IOC10;
        SEGMENT PROC FACTORIAL IS BEGIN TOP +:= 2; FULL N = STACK[TOP]; N := RA;
          IF ¬ TK 1 RA ∨ RA < 0 ∨ RA > 16 THEN RA := 0 ELSIF N = 0 THEN RA := 1 ELSE RA := N - 1; FACTORIAL; RA := RA × N FI;
          TOP -:= 2 END; FINIS";
    assert_eq!(
        lochwerk("run", "f.ps440", source, &[]).exits(0).text(),
        " 87178291200\n"
    );
}

#[test]
fn products_and_quotients_have_the_sizes_of_i_7_2_4() {
    let big = "FULL X := 35184372088833, Y := 6;";
    leaves(
        &format!(
            "{big} FULL F := X * Y; LONG L := X * Y; FULL Q := X * Y / 12; LONG M := X * Y + X"
        ),
        "F = 6; L = 3 6; Q = 17592186044416; M = 3 35184372088839",
    );
    leaves(
        "LONG L := 23 DMOD 5; FULL Q := (-23) / 5, R := (-23) MOD 5; SHORT S := 2000; FULL P := S * S * 2",
        "L = 4 3; Q = -4; R = -3; P = 8000000",
    );
    leaves(
        "FULL X := 1 + 2 * 3 LEFT 2 + 4, Y := (1 + 2 * 3) LEFT (2 + 4), Z := 12 ET 10 VEL 1 AUT 3",
        "X = 29; Y = 448; Z = 10",
    );
}

#[test]
fn floating_operators_work_in_both_lengths() {
    assert!(holds("1.5 ++ 2.25 ** 2.0 -- 1.0 // 4.0 = 5.75"));
    let third = words("LONG A := LONG 1.0, B := LONG 3.0, V := A // B", 2);
    assert_eq!(third, ["0 155555555500", "1 155555555555"]);
    assert_eq!(
        words(
            "LONG V := 1.5 *** 2.0 ++ LONG 1.0 ** LONG 0.5; V --:= LONG 2.5",
            2
        ),
        ["0 040000000001", "1 000000000000"]
    );
    assert_eq!(
        words("FULL V := 0.25; V ++:= 1.0; V --:= 0.25", 1),
        ["0 040000000001"]
    );
}

#[test]
fn shifts_heed_the_tag_and_only_the_last_halfword_of_the_count() {
    leaves(
        "FULL N := '1H7000002', A := (-20) RIGHT N, B := TK1 (TK2 (-1) RIGHT 44)",
        "A = -5; B = 15",
    );
    assert_eq!(
        words("FULL V := ''ABCDEF'' LEFTC 8 RIGHTC 16", 1),
        ["3 C5C0C1C2C3C4"]
    );
    assert_eq!(
        words("LONG V := LONG ''ABCDEFG'' LEFT 16", 1),
        ["3 C2C3C4C5C600"]
    );
    run("RA := 1 LEFT 46; IOC10", &[])
        .exits(1)
        .says("arithmetic alarm");
}

#[test]
fn equivalences_are_worked_out_at_each_use_as_in_ii_4_5() {
    leaves(
        "RECORD 10 SHORT A PRESET (1, 2, 3, 4, 5, 6, 7, 8, 9, 10); INDEX I; SHORT D = A[I]; FULL SUM := 0; FOR I TO 9 DO SUM +:= D",
        "SUM = 55",
    );
    leaves(
        "RECORD 10 FULL A; RECORD 2 SHORT ADR IS (A[6], A[8]); FULL F = FVAL ADR[1]; F := 7; SHORT H = F[1], S := H",
        "A = 0 0 0 0 7; S = 7",
    );
    leaves(
        "FULL X := 0; PROC P IS BEGIN X +:= 10; P1: X +:= 1 END P; PROC SIDE = P1; CALL SIDE; P",
        "X = 12",
    );
    leaves(
        "RECORD 8 FULL F PRESET (1, 2, 3, 4); LONG SELECT L2 = [2]; SHORT SELECT S5 = (5); LONG L := L2 OF F; SHORT S := S5 OF F",
        "L = 2 3; S = 3",
    );
}

#[test]
fn parameters_pass_through_a_block_as_in_ii_4_4_2_7() {
    leaves(
        "SHORT S := 30; FULL F; INDEX I := 12; RECORD 3 SHORT V IS (S, F, I);
         PROC UP IS BEGIN SHORT AT := RA; SHORT BLOCK = SVAL AT; SHORT P1 = SVAL BLOCK[0]; FULL P2 = FVAL BLOCK[1];
           INDEX P3 = IVAL BLOCK[2]; P2 := P1 + P3; RA := P2 END UP;
         RA := REF V; CALL UP; FULL R := RA",
        "F = 42; R = 42",
    );
}

#[test]
fn indices_are_sums_with_factors() {
    leaves(
        "RECORD 60 SHORT A; INDEX I := 2, K := 3; SHORT S := 1; FULL F := 2; A[6] := 5;
         A[I + 4*K] := 1; A[6*K - 2] := 2; A[2*A[2*K] - 2*I + 4] := 3; A(/20*I/) := 4; A[S*7][F] := 5; A[I*K*K] := 6;
         RECORD 6 SHORT R; R := A[14]; R[1] := A[16]; R[2] := A[10]; R[3] := A[40]; R[4] := SVAL (REF A + 9); R[5] := A[18]",
        "R = 1 2 3 4 5 6",
    );
    leaves(
        "RECORD 3 INDEX X; INDEX J := 1; X[J] := 7; X[J+1] := X[J] + 1; X[J-1] := -1",
        "X = -1 7 8",
    );
}

#[test]
fn swaps_exchange_all_sizes() {
    leaves(
        "SHORT S1 := 1, S2 := 2; INDEX I1 := 3, I2 := 4; FULL F1 := 5, F2 := 6; LONG L1 := 7, L2 := 8;
         S1 :=: S2; I1 :=: I2; F1 .=: F2; L1 :=: L2; RA := 9; RQ := 10; RA :=: RQ; RQ :=: F1; FULL A := RA, Q := RQ",
        "S1 = 2; S2 = 1; I1 = 4; I2 = 3; F1 = 9; F2 = 5; L1 = 0 8; L2 = 0 7; A = 10; Q = 6",
    );
    leaves(
        "RECORD 3 SHORT S PRESET (7, 2, 9); SHORT K := 1; K :=: S[K]",
        "S = 7 1 9; K = 2",
    );
    leaves(
        "RECORD 4 FULL V PRESET (1, 2); INDEX I := 2, J := 2; V[I] :=: V[J]; V :=: V[I]",
        "V = 2 1",
    );
}

#[test]
fn every_test_decides_both_ways() {
    for (before, condition, expected) in [
        ("RQ := ''A''", "TK 3 RQ AND NOT TK 1 RQ AND TK 1 5", 1),
        (
            "RH := 2",
            "BIT 47 RH AND NOT BIT 48 RH AND BIT 1 SHORT '1H800000'",
            1,
        ),
        ("RA := -2; BB := 3", "ODD AND BODD", 1),
        ("RA := 2; BB := 4", "ODD OR BODD", 0),
        (
            "*/LZL 3 0/*",
            "ML 2, 3 AND NOT ML 1 AND MLL 3 AND NOT ML 3",
            1,
        ),
        ("*/B (1/M)/*", "RM AND NOT RM", 1),
        ("RA := 1 / 0", "ARAL AND NOT ARAL AND NOT TKAL", 1),
        ("RA := 1 ++ 1.0", "TKAL", 1),
        (
            "RA := 5",
            "RA EQ 5 AND RA NOTLESS 5 AND RA 'NOT GREATER' 5 AND RA ¬= 4 AND RA <= 6 AND 4 LESS RA",
            1,
        ),
    ] {
        leaves(
            &format!("FULL V; {before}; IF {condition} THEN V := 1 ELSE V := 0 FI"),
            &format!("V = {expected}"),
        );
    }
    run("IF WS 1 THEN FI", &[])
        .exits(1)
        .says("SW is allowed only in system mode");
    leaves(
        &format!(
            "FULL V := 0; IF TK 3 V THEN {} FI; IF BIT 1 V THEN V := 9 FI",
            "V +:= 1;".repeat(200)
        ),
        "V = 0",
    );
}

#[test]
fn loops_count_as_in_i_6_2_3() {
    for variable in ["INDEX", "SHORT", "FULL"] {
        let sum = |head: &str| {
            format!("{variable} I; SHORT UP := 3, DOWN := -3, N := 10; FULL S := 0; {head}")
        };
        leaves(
            &sum("FOR I FROM 1 TO N DO BEGIN S +:= I; N := 2 END"),
            "S = 55",
        );
        leaves(&sum("FOR I FROM N BY -4 TO -3 DO S +:= I"), "S = 16");
        leaves(&sum("FOR I BY UP TO N DO S +:= I"), "S = 18");
        leaves(&sum("FOR I FROM 9 BY DOWN TO 3 DO S +:= I"), "S = 18");
        leaves(&sum("FOR I FROM 5 TO 4 DO S := 1"), "S = 0");
        leaves(&sum("FOR I WHILE I < 4 DO S +:= 1"), "S = 4");
        leaves(
            &sum("FOR I FROM 1 DO S +:= I UNTIL I = 3 CONTINUE S := S * 10"),
            "S = 123; I = 3",
        );
    }
    leaves(
        "FULL S := 0; PROC P IS TO 2 DO S +:= 1; FROM 1 TO 4 DO P; DO S +:= 100 UNTIL S > 200",
        "S = 212",
    );
}

#[test]
fn case_and_computed_jumps_choose_from_zero() {
    leaves(
        "INDEX I; FULL S := 0; PROC P IS S +:= 100; FOR I TO 4 DO CASE I FROM S +:= 1, P, , CASE I - 2 FROM , S +:= 20 ESAC, GOTO OUT ESAC; S := 0; OUT:",
        "S = 121",
    );
    leaves(
        "FULL V; RECORD 2 SHORT T IS (M0, M1); INDEX I := 1; GOTO T[I]; M0: V := 0; E; M1: V := 1; RA := REF E; GOTO RA; V := 2; E:",
        "V = 1",
    );
}

#[test]
fn sfb_procedures_exec_and_instruct_run_real_instructions() {
    leaves(
        "FULL V := 1; PROCSFB P IS BEGIN SHORT BACK := BB; V +:= 1; BB := BACK END; CALLSFB P; SHORT AT := REF P; CALLSFB AT; P",
        "V = 4",
    );
    leaves(
        "SHORT CODE IS '2H8E002A'; EXEC CODE; FULL V := RA",
        "V = 42",
    );
    leaves(
        "INSTRUCT (RQ) BB3 = */BQB/*; INSTRUCT (RH) BC3 = */CR/*; INSTRUCT EZC = */EZ C/*; FULL B := 5, A := BB3 B + 1;
         RH := 8; RA := 7; FULL C := BC3 B; RECORD 4 FULL V; INDEX IX := REF V; RA := 3; EZC IX",
        "A = 6; B = 7; C = 8; V = 0 3",
    );
    leaves(
        "RECORD 2 SHORT V PRESET */4/H, 5/H/*; V +:= 1; FULL L := LEIT[2]",
        "V = 5 5; L = 0",
    );
}

#[test]
fn registers_are_kept_as_i_8_4_and_ii_8_promise() {
    let all = "FULL A := RA, Q := RQ, D := RD, H := RH";
    let set = "INDEX I, J := 2; RECORD 8 FULL V PRESET 4 (9); PROC P IS; RA := 1; RQ := 2; RD := 3; RH := 4";
    for statement in [
        "I := J",
        "I +:= 40000",
        "I -:= J",
        "I :=: J",
        "P",
        "V[2*J] := RQ",
        "IF RA = RH OR RA > 0 AND BB = 0 OR TK 0 RD THEN FI",
    ] {
        leaves(
            &format!("{set}; {statement}; {all}"),
            "A = 1; Q = 2; D = 3; H = 4",
        );
    }
    leaves(
        &format!("{set}; RD := V[J]; RH := J; {all}"),
        "A = 1; Q = 2; D = 9; H = 2",
    );
    leaves(
        "FULL X := 5, Y; RA := 3; Y := X * X - RA; RQ := 4; X := X * 2 + RQ; RA := REF Y; FVAL RA := Y + 1",
        "Y = 23; X = 14",
    );
    leaves(
        "RECORD 4 SHORT S; INDEX I := 1; BB := 7; S[I] := S[I] + BB; RAQ := LONG 5; FULL F := 1 + HW OF RAQ + RQ",
        "S = 0 7 0 0; F = 6",
    );
}

#[test]
fn an_equivalence_for_the_helper_store_makes_loops_recursive_as_in_i_7_3() {
    let program = "RECORD 100 FULL STACK; INDEX TOP := 0; FULL &HILF& = STACK[TOP + 2], N = STACK[TOP], K = STACK[TOP + 4], CALLS := 0;
        PROC TREE IS BEGIN TOP +:= 8; N := RA; CALLS +:= 1; FOR K FROM 1 TO N DO BEGIN RA := N - 1; TREE END; TOP -:= 8 END; RA := 4; TREE";
    leaves(program, "CALLS = 65");
    run(program, &[]).says("needs 1 full word(s)");
}

#[test]
fn segments_keep_their_names_apart_and_data_lies_beyond_16_bits() {
    let source = "'SEGM' ONE., 'GLOB' FULL G .= 1., FULL L .= 2., 'COMMENT' ANY TEXT., GOTO TWO; L := 0;
        segment two; full l := 3; g plus l; record 200000 short data far; index i := 100000; far[i + 99999] := 6;
        full data k is 7; m.. l := far[199999] * k; g minus 1; finis";
    let dump = lochwerk("run", "s.ps440", source, &["--dump"])
        .exits(0)
        .text();
    assert!(
        dump.starts_with("G = 3\nL = 2\nL = 42\n"),
        "{}",
        &dump[..60]
    );
}
