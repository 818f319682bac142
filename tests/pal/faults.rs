//! Each message of the manual, in its wording.

use super::{HEAD, program, run};

#[test]
fn pass_1() {
    let parameters = HEAD.lines().next().unwrap();
    for (source, message) in [
        ("1 2 x".to_owned(), "parameter 3 of 18"),
        (
            format!("{parameters} $BOP"),
            "Abbruch: Programmanfang falsch",
        ),
        (
            format!("{parameters} () FA ()"),
            "Abbruch: Elementarer Fehler in Spezialzeichendefinition",
        ),
        (
            format!("{HEAD}$BOP $BEGIN $OUT 'A $END $EOP"),
            "Abbruch: End-of-medium gefunden",
        ),
        (
            format!("{HEAD}$BOP $BEGIN $OUT 1 $END"),
            "Abbruch: End-of-medium gefunden",
        ),
        (
            format!("{HEAD}\"FIRST\" $BOP"),
            "Abbruch: Programm beginnt nicht mit BOP",
        ),
        (
            program("$OUT 1").replacen("1 1", "999998 1", 1),
            "Abbruch: Platz für Zeilennumerierung zu klein",
        ),
        (
            program("$OUT x"),
            "Quelle lexikalisch falsch (siehe die mit + markierten Zeilen)",
        ),
        (program("$OUT '€'"), "U+20AC is no PAL sign"),
        (program("$OUT 4194304"), "beyond the largest int"),
    ] {
        run(&source, &[]).exits(1).says(message);
    }
}

#[test]
fn passes_2_and_3() {
    for (actions, message) in [
        ("$BOP", "Zeile 3: Weiteres BOP gefunden"),
        ("$OUT 1 $BEGIN $OUT 2 $END", "Zeile 4: BEGIN ergibt Fehler"),
        ("$BEGIN $OUT 1", "Zeile 6: Falsche Blockstruktur"),
        ("$OUT 1 $END", "Zeile 5: Falsche Blockstruktur"),
        (
            "$IDENT A = B; $IDENT B = 1",
            "Zeile 3: Unausführbare Deklaration",
        ),
        ("$IDENT A = .B", "Zeile 3: Unausführbare Deklaration"),
        (".A; $BEGIN .A $END", "Zeile 5: Marke mehrfach definiert"),
        (
            "$IDENT A, A = 1",
            "Zeile 3: Mehrfachdeklaration im selben Block",
        ),
        ("$IDENT A = $LOC 0 $INT", "Zeile 3: Fehlerhafte Deklaration"),
        ("$IDENT A = -1", "Zeile 3: Fehlerhafte Deklaration"),
        ("$OUT 1 A", "Zeile 3: Identifikator ergibt Fehler"),
        ("1 .= 1", "Zeile 3: Konstante ergibt Fehler"),
        ("$OUT 1 $ABS", "Zeile 3: Unärer Operator ergibt Fehler"),
        ("$OUT * 1", "Zeile 3: Binärer Operator ergibt Fehler"),
        ("$OUT 1;", "Zeile 4: END ergibt Fehler"),
        ("$OUT (1; $OUT 1)", "Zeile 4: ) ergibt Fehler"),
        ("$OUT A", "`A` is not declared"),
        ("$GOTO .A", "`.A` is defined nowhere"),
        (
            "$OUT 1 + .1",
            "`+` needs a value of type int, but this is a value of type long",
        ),
        (
            "$OUT $TRUE = $TRUE",
            "`=` needs a value of type int or long",
        ),
        ("$OUT $HERE", "`out` needs"),
        ("$IDENT A = 1; A .= 2", "needs a variable"),
        ("$IDENT A = $LOC $INT; A := A", "needs a pointer"),
        (
            "$IDENT P = $LOC $REF $INT; P := 1",
            "needs a variable of type int",
        ),
        ("$IDENT A = $LOC 1 $INT; $OUT A", "but this is an array"),
        ("$IDENT A = $LOC 2 $INT; A(1) .= 1", "the array takes 2"),
        ("$OUT $IF $TRUE $THEN 1 $ELSE '' $FI", "`else` needs"),
    ] {
        run(&program(actions), &[])
            .exits(1)
            .says(message)
            .says("test.pal:3:");
    }
    run(&format!("{HEAD}$BOP $OUT 1 $EOP"), &[])
        .exits(1)
        .says("Zeile 2: Falscher Programmanfang");
}

#[test]
fn list_sizes_count_only_on_request() {
    for (sizes, actions, message) in [
        ("21 99", "$OUT 1", "Abbruch: Bezeichnungsliste zu klein"),
        (
            "24 99",
            "$GOTO $HERE; $GOTO $HERE",
            "Abbruch in Zeile 4: BZLI im Lauf 2 zu klein",
        ),
        ("99 6", "$OUT 1", "Identifikatorenliste im Lauf 2 zu klein"),
        (
            "99 7",
            "$OUT -1",
            "Abbruch in Zeile 3: Identifikatorenliste für Lauf 3 zu klein",
        ),
    ] {
        let source = program(actions).replacen("999 99", sizes, 1);
        run(&source, &[]).exits(0);
        run(&source, &["--period-limits"]).exits(1).says(message);
    }
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    let nested = |depth| {
        program(&format!(
            "$OUT {}1{}",
            "$IF $FALSE $THEN 0 $ELSE 0 + 1 * ".repeat(depth),
            " $FI".repeat(depth)
        ))
    };
    assert_eq!(run(&nested(999), &[]).exits(0).text(), "1");
    run(&nested(1000), &[])
        .exits(1)
        .says("Keller des 2ten Laufs zu klein")
        .says("--max-nesting");
    run(&program(&format!("$OUT {}1", "-".repeat(1001))), &[])
        .exits(1)
        .says("Keller für Lauf 3 zu klein");
    assert_eq!(
        run(&program(&format!("$OUT 0{}", "+1".repeat(20_000))), &[])
            .exits(0)
            .text(),
        "20000"
    );
}

#[test]
fn at_run_time() {
    let declarations = "$IDENT I = $LOC $INT; $IDENT L = $LOC $LONG; $IDENT M = $LOC $LABEL; $IDENT A = $LOC 2 $INT;
        $IDENT P = $LOC $REF $INT; $IDENT Q = $LOC $REF $DIM $INT; $IDENT C = $LOC $CHAIN";
    for (actions, message) in [
        (
            "$OUT I - I",
            "Abbruch in Zeile 10: Undefinierte Größe unzulässig",
        ),
        ("$OUT .0 * L", "`L` is used"),
        ("$OUT I + I", "`I` is used"),
        ("$OUT -4194303 - I", "`I` is used"),
        (
            "$IDENT J = $LOC $INT; J .= 0; .L; J .= J + 1; $GOTO $IF J < I $THEN .L $ELSE $HERE $FI",
            "Zeile 14: Undef",
        ),
        (
            "I .= 4194300; .L; I .= I + 1; $GOTO $IF I > 0 $THEN .L $ELSE $HERE $FI",
            "int overflow",
        ),
        ("$GOTO M", "`M` is used"),
        ("P .= 1", "`P` is used"),
        ("$OUT A(1, 1)", "Undefinierte Größe"),
        ("A(1, I) .= 1", "Undefinierte Größe"),
        ("I .= $IF $TRUE $THEN I $ELSE 1 $FI", "Undefinierte Größe"),
        (
            "Q := A; Q(1) .= 1",
            "Abbruch in Zeile 11: Falsche Anzahl von Indizes",
        ),
        (
            "$OUT 0 $LWB A",
            "Abbruch in Zeile 10: Untere Feldgrenze existiert nicht",
        ),
        (
            "$OUT 1 $LWB A",
            "Abbruch in Zeile 10: Untere Feldgrenze undefiniert",
        ),
        (
            "$OUT 3 $UPB A",
            "Abbruch in Zeile 10: Obere Feldgrenze existiert nicht",
        ),
        (
            "$OUT 2 $UPB A",
            "Abbruch in Zeile 10: Obere Feldgrenze undefiniert",
        ),
        ("$OUT 1 / 0", "Abbruch in Zeile 10: Division / durch 0"),
        ("$OUT .1 / .0", "Division / durch 0"),
        ("$OUT 1 // 0", "Abbruch in Zeile 10: Division div durch 0"),
        ("$OUT .1 // .0", "Division div durch 0"),
        ("$OUT -4194303 - 1", "int overflow"),
        ("$OUT 1 $SCALE 4194303", "int overflow"),
        (
            "A(0, 0) .= 1; A(4000000, 4000000) .= 1",
            "Abbruch in Zeile 11: Halde zu klein",
        ),
        ("$OUT .1 $SCALE 4000000", "Halde zu klein"),
        (
            "L .= .3; .AGAIN; L .= L * L; $GOTO .AGAIN",
            "Halde zu klein",
        ),
        (
            "C .= 'A'; .AGAIN; C .= C & C; $GOTO .AGAIN",
            "Halde zu klein",
        ),
        (".AGAIN; $GOTO .AGAIN", "--max-steps"),
        ("$INP I", "no more data"),
    ] {
        let source = program(&format!("{declarations}; {actions}"));
        run(&source, &["--max-store", "256K", "--max-steps", "1M"])
            .exits(1)
            .says(message)
            .says("test.pal:4:");
    }
}

#[test]
fn faulty_data_is_located() {
    for (data, message) in [
        (
            "1, .2;",
            "the data, line 4, column 4: `inp` needs a constant of type int",
        ),
        ("1, 4194304;", "beyond the largest int"),
        ("1 2;", "line 4, column 3: a comma"),
        ("1; 2;", "no more data"),
    ] {
        run(&(program("$IDENT I = $LOC $INT; $INP I, I") + data), &[])
            .exits(1)
            .says(message);
    }
}
