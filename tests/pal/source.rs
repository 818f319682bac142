//! The source form (A.1, A.4, A.5).

use super::{HEAD, output_of, prints, program};
use crate::support::TestDir;

#[test]
fn all_spellings_of_a_delimiter_are_one() {
    for spellings in [
        "⏨ $SCALE",
        "< $LT",
        "≤ <= ¬> $LE $NG <\n=",
        "> $GT",
        "≥ >= ¬< $GE $NL",
        "= $ET",
        "≠ ¬= <> >< $NE",
        "¬ $NOT",
        "∧ $AND",
        "∨ $OR",
        "⟨ $IVIM",
        "⟩ $IMPL $\nIM\nPL",
        "≡ $EQUIV",
        "& : .. $CONC",
        ":= ..=",
        "; .,",
        "$DIV //",
        "$MOD /: /..",
    ] {
        let compile = |spelling| {
            let mut written = Vec::new();
            super::item(&program(&format!("A{spelling}B")))
                .compile("zw1", &mut written)
                .unwrap();
            written
        };
        let lists: Vec<_> = spellings.split(' ').map(compile).collect();
        assert!(
            !lists[0].is_empty() && lists.iter().all(|list| *list == lists[0]),
            "{spellings}"
        );
    }
}

#[test]
fn names_numbers_and_strings_may_be_broken_over_lines() {
    let actions =
        "$IDENT GRÖẞE.1, GRÖẞE1 = $LOC $LONG; GRÖ\n   ẞE.\n 1.=.1.000\n\n  .000; GRÖẞE1.=.2;
        $OUTGRÖẞE.1, 'AB''\n   'C\n D', \"A\"\"  \"B\" ''";
    assert_eq!(prints(actions), "1000000ABC D");
}

#[test]
fn definitions_may_change_anywhere() {
    assert_eq!(
        prints(
            "$OUT '$120\"$124' () F\" () , '$\"125' () X F§ S$ D§076! D+p () , $'!$, 1p2 () XF$ ()"
        ),
        "$\"'$\"'\n3"
    );
    // A sign has one special sign at most, so the first `!` is itself again.
    assert_eq!(prints("() D$076! D$076? () $OUT '!?'"), "!\n");
}

#[test]
fn escapes_have_the_values_of_a_1_1_5() {
    assert_eq!(
        prints("$OUT '$054$058$060$061$070$074$078$103$107$108$120$125$137'"),
        "+⏨>≤≡,azß%$\"§"
    );
    assert_eq!(prints("$OUT '$053$14 $140'"), "$053$14 $140");
}

#[test]
fn a_word_processor_does_no_harm() {
    let typed = "$BOP\t$BEGIN\u{A0}„NOTE“ $OUT ‘A’, –1, 'U\u{308}‘' $END $EOP";
    assert_eq!(output_of(&format!("{HEAD}{typed}")), "A-1Ü‘");
    assert_eq!(output_of(&program("$OUT ‘A’").replace("S'", "S’")), "A");
}

#[test]
fn input_takes_the_place_of_the_data() {
    let dir = TestDir::new();
    dir.write(
        "square",
        program("$IDENT N = $LOC $INT; $INP N; $OUT N * N") + "3;",
    )
    .write("n.txt", "\u{FEFF}12;\r\n");
    assert_eq!(dir.run(["run", "square"]).exits(0).text(), "9");
    assert_eq!(
        dir.run(["run", "square", "--input", "n.txt"])
            .exits(0)
            .text(),
        "144"
    );
}

#[test]
fn a_source_runs_from_a_deck_of_cards() {
    let dir = TestDir::new();
    dir.write("sum.pal", program("$OUT 6 * 7,\n'A'"));
    dir.run([
        "encode",
        "sum.pal",
        "--format",
        "column-binary",
        "-o",
        "deck.crd",
    ])
    .exits(0);
    assert_eq!(dir.run(["run", "deck.crd"]).exits(0).text(), "42A");
}
