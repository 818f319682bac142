//! What programs mean (A.2, A.3). Expected values are worked out from the definitions there.

use super::{output_of, prints, program, run};

#[test]
fn priorities_are_those_of_a_2() {
    for (expression, value) in [
        ("-7 $MOD 2", "1"),
        ("$DIG 99 $SCALE 2", "200"),
        ("2 * 15 $SCALE -1", "2"),
        ("10 - 2 * 3 - 1", "3"),
        ("1 < 1 + 1 = 2", "true"),
        ("¬$FALSE ∧ $FALSE", "false"),
        ("$TRUE ∨ $TRUE ∧ $FALSE", "true"),
        ("$TRUE ∨ $TRUE ⟩ $FALSE", "false"),
        ("$FALSE ⟩ $FALSE ⟩ $FALSE", "false"),
        ("$FALSE ⟨ $TRUE", "false"),
        ("$FALSE ≡ $FALSE ⟩ $TRUE", "false"),
        ("'A' & $IF 3 > 2 > 2 $THEN 'B' $ELSE 'C' $FI & 'D'", "ACD"),
        ("5 / 2, 7 / 2, -5 / 2, 8 / 3, 7 $MOD 0", "24-237"),
        (
            "$DIG (.1 $SCALE 500), ' ', $DIG (.1 $SCALE 500 - .1)",
            "501 500",
        ),
    ] {
        assert_eq!(prints(&format!("$OUT {expression}")), value, "{expression}");
    }
}

#[test]
fn only_the_chosen_branch_is_evaluated() {
    let actions = "$IDENT A = $LOC 1 $INT; $IDENT U = $LOC $INT; A(1) .= 5;
        $OUT $IF $TRUE $THEN A(1) $ELSE A(9) / 0 + U $FI, 1 $UPB A";
    assert_eq!(prints(actions), "51");
}

#[test]
fn an_identity_looks_outside_its_block_and_holds_throughout_it() {
    let actions = "X .= 1; Y .= 2;
        $BEGIN $OUT X, Y, N; $IDENT X = Y; $IDENT Y = X; X .= 7 $END;
        $OUT Y; $IDENT X, Y = $LOC $INT; $IDENT N = 9";
    assert_eq!(prints(actions), "2197");
}

#[test]
fn labels_are_values_and_proper_labels_cross_blocks() {
    let actions = "$IDENT L = $LOC 1 $LABEL; $IDENT P = $LOC $REF $LABEL; $IDENT I = $LOC $INT;
        I .= 0; L(0) .= .IN; P := L(2); L(1) .= $HERE; $OUT I; I .= I + 1; P .= .OUT;
        $GOTO $IF I = 3 $THEN P $ELSE $IF I = 1 $THEN L(1) $ELSE L(0) $FI $FI;
        $BEGIN .IN; $OUT 'I'; $GOTO L(1) $END; .OUT";
    assert_eq!(prints(actions), "01I2");
}

#[test]
fn pointers_stay_right_while_an_array_grows_in_every_direction() {
    let actions = "$IDENT M = $LOC 3 $CHAIN; $IDENT P = $LOC $REF $CHAIN; $IDENT Q = $LOC $REF $DIM $CHAIN;
        $IDENT I = $LOC $INT; P := M(1, 2, 3); Q := M; P .= 'A'; I .= 0;
        .GROW; I .= I + 1; Q(I, -I, 3) .= 'X'; M(-I, 0, I) .= 'Y'; $GOTO $IF I < 20 $THEN .GROW $ELSE $HERE $FI;
        P .= P & 'B'; $OUT M(1, 2, 3), M(7, -7, 3), Q(-20, 0, 20), 1 $LWB Q, 2 $LWB M, 2 $UPB M, 3 $LWB M";
    assert_eq!(prints(actions), "ABXY-20-2021");
}

#[test]
fn the_target_of_an_assignment_survives_growth_on_its_right_side() {
    assert_eq!(
        prints(
            "$IDENT A = $LOC 1 $INT; A(5) .= $IF $TRUE $THEN A(-900) $ELSE A(0) $FI; A(6) .= 3;
        A(-1000) .= 1 $LWB A + 1 $UPB $IF $TRUE $THEN A $ELSE A $FI; $OUT A(6), A(-1000)"
        ),
        "3-994"
    );
}

#[test]
fn counting_loops_end_where_their_relation_says() {
    for (step, test, last) in [
        (1, "I < 3", "3"),
        (1, "I ≤ 3", "4"),
        (1, "3 > I", "3"),
        (1, "3 ≥ I", "4"),
        (1, "I ≠ 3", "3"),
        (-1, "-3 ≠ I", "-3"),
        (1, "1 = I", "2"),
        (-1, "I > -3", "-3"),
        (-1, "I ≥ -3", "-4"),
        (-1, "I = I + 1", "-1"),
    ] {
        let test = test.replace("-3", "M");
        let start = format!("$IDENT I, S, M = $LOC $INT; I .= 0; S .= {step}; M .= -3");
        let at_foot =
            format!("{start}; .L; I .= I + S; $GOTO $IF {test} $THEN .L $ELSE $HERE $FI; $OUT I");
        let at_head = format!(
            "{start}; I .= I + S; .L; $GOTO $IF {test} $THEN $HERE $ELSE .E $FI; I .= I + S; $GOTO .L; .E; $OUT I"
        );
        assert_eq!([prints(&at_foot), prints(&at_head)], [last; 2], "{test}");
    }
}

#[test]
fn a_program_may_have_more_than_65536_quantities() {
    let names: Vec<_> = (0..66_000).map(|number| format!("V{number}")).collect();
    let actions = format!(
        "$IDENT {} = $LOC $INT; V0 .= 1; V65536 .= 2; $OUT V0, V65536",
        names.join(",")
    );
    assert_eq!(prints(&actions), "12");
}

#[test]
fn values_are_copied_not_shared() {
    let actions = "$IDENT A, B = $LOC $LONG; $IDENT C, D = $LOC $CHAIN;
        A .= .1 $SCALE 40; B .= A; A .= A * .2; A .= A + A; C .= 'X'; D .= C; C .= C & C; C .= C & 'Y';
        $OUT A $DIV B, C, D";
    assert_eq!(prints(actions), "4XXYX");
}

#[test]
fn what_is_undefined_may_be_copied() {
    let source = program(
        "$IDENT U, V = $LOC $INT; $IDENT P, Q = $LOC $REF $INT; $IDENT A = $LOC 2 $LONG; $IDENT C = $LOC $CHAIN;
        V .= 1; V .= $IF $TRUE $THEN U $ELSE V $FI; P := Q; A(0, 1) .= A(1, 0); A(1, 0) .= -.5; C .= 'AB'",
    );
    let dump = "U = undefined\nV = undefined\nA = undefined undefined -5 undefined\nC = 'AB'\n";
    assert_eq!(run(&source, &["--dump"]).exits(0).text(), dump);
}

#[test]
fn inp_reads_every_sort_of_constant() {
    let source = program(
        "$IDENT I = $LOC $INT; $IDENT L = $LOC 1 $LONG; $IDENT B, D = $LOC $BOOL; $IDENT C = $LOC $CHAIN;
        $INP I, L(I), L(2), B, D, C; $OUT I, L(I), L(2), B, D, C",
    );
    let data =
        "-1.000, +.7, \"WHY\" -99999999999999999999\n   99, $TRUE, false, () S% () %A'$076%;";
    assert_eq!(
        output_of(&(source + data)),
        "-10007-9999999999999999999999truefalseA'\n"
    );
}

#[test]
fn garbage_does_not_count_against_the_store() {
    let source = program(
        "$IDENT X = $LOC $LONG; $IDENT I = $LOC $INT; I .= 0; X .= .1 $SCALE 2000;
        .AGAIN; X .= (X + .1) * .1; I .= I + 1; $GOTO $IF I < 5000 $THEN .AGAIN $ELSE $HERE $FI; $OUT X $MOD .10000",
    );
    assert_eq!(
        run(&source, &["--max-store", "32K"]).exits(0).text(),
        "5000"
    );
}

/// Moving elements costs steps, so a quadratic growth would pass the limit many times over.
#[test]
fn growing_by_single_elements_takes_linear_steps() {
    for (dimensions, element) in [
        (1, "A(I)"),
        (1, "A(-I)"),
        (1, "A(I * (I $MOD 2 * 2 - 1))"),
        (2, "A(I $MOD 2, -I)"),
    ] {
        let source = program(&format!(
            "$IDENT A = $LOC {dimensions} $INT; $IDENT I = $LOC $INT; I .= 0;
            .AGAIN; I .= I + 1; {element} .= I; $GOTO $IF I < 50000 $THEN .AGAIN $ELSE $HERE $FI"
        ));
        run(&source, &["--max-steps", "1000000"]).exits(0);
    }
}

#[test]
fn the_output_device_heeds_raw_and_width() {
    let source = program("$OUT 'A≡$076$075$077', 12345");
    assert_eq!(
        run(&source, &["--raw"]).exits(0).stdout[..6],
        [192, 131, 21, 22, 23, 177]
    );
    assert_eq!(
        run(&source, &["--width", "2"]).exits(0).text(),
        "A≡\n\r\u{C}12\n34\n5"
    );
    run(&source, &["--trace"])
        .says("out int 12345 ;")
        .says("Programm ohne Fehler beendet");
}
