//! `verify`: cases, errata, reports and proposals.

mod proofs;

use crate::support::{Ran, TestDir, check_premis, in_browser, repository, validate_bag};
use serde_json::{Value, json};

const PROGRAM: &str = "SEGMENT T; SPEC IOC PROC IOC7; RA := REF ''ONE  1*021*021TWO <B>20*021=3*021FOUR*037''; IOC7; FINIS";
const OUTPUT: &str = "ONE  1\n\nTWO <B>20\n=3\nFOUR\n";
const CASE: &str = "title = \"A case\"\n[program]\nfile = \"t.ps440\"\n\n[[listing]]\nfile = \"listing.txt\"\nof = \"output\"\norigin = \"derived\"\n";

fn case(listing: &str, more_keys: &str) -> TestDir {
    let dir = TestDir::new();
    dir.write("c/t.ps440", PROGRAM)
        .write("c/listing.txt", listing)
        .write("c/case.toml", format!("{CASE}{more_keys}"));
    dir
}

fn with_errata(listing: &str, rows: &str) -> TestDir {
    let dir = case(listing, "errata = \"errata.csv\"");
    dir.write(
        "c/errata.csv",
        format!("line,transcribed,corrected,reason\n{rows}"),
    );
    dir
}

fn verify(dir: &TestDir) -> Ran {
    dir.run(["verify", "c"])
}

#[test]
fn our_own_cases_match_and_their_report_is_current() {
    let dir = TestDir::new();
    let mut command = dir.command([
        "verify".as_ref(),
        "corpora".as_ref(),
        "-o".as_ref(),
        dir.path("out").as_os_str(),
    ]);
    let output = command.current_dir(repository("")).output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stdout)
    );
    // A snapshot of our own output: it keeps `reports/` from going stale.
    let kept = std::fs::read_to_string(repository("reports/results.csv")).unwrap();
    assert_eq!(
        dir.text("out/results.csv"),
        kept,
        "run `cargo run --release -- verify corpora -o reports --force`"
    );
}

#[test]
fn gaps_and_loose_spacing_pass_only_what_they_promise() {
    let loose = "spacing = \"loose\"";
    for (listing, keys, code) in [
        (OUTPUT, "", 0),
        ("ONE 1\nTWO <B>20\n=3\nFOUR\n", "", 1),
        ("  ONE\t1 \nTWO <B>20\n\n\n=3\nFOUR", loose, 0),
        ("ONE1\nTWO <B>20\n=3\nFOUR\n", loose, 1),
        ("ONE  1\n\nTWO <B>20\n", "", 1),
        ("[...]\n=3\n[...]\n", "", 0),
        ("[...]\n=3\n", "", 1),
        ("[...]\nFOUR\n[...]\n=3\n[...]\n", "", 1),
        ("[...]\n", "", 1),
        ("", loose, 1),
    ] {
        assert_eq!(
            verify(&case(listing, keys)).code,
            code,
            "{listing:?} {keys}"
        );
    }
}

#[test]
fn a_mismatch_shows_the_lines_with_their_numbers() {
    let shown = verify(&case("[...]\nTWO <B>20\n=4\nFOUR\n", ""))
        .exits(1)
        .text();
    let lines: Vec<_> = shown
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(lines[0], "c: differs");
    assert_eq!(lines[2..], ["listing line 3: =4", "output line 4: =3"]);
}

#[test]
fn an_erratum_must_fit_its_line_and_is_reported_if_needless() {
    let misread = OUTPUT.replace("20", "2O");
    let mend = "3,TWO <B>2O,TWO <B>20,O for 0\n";
    assert!(
        verify(&with_errata(&misread, mend))
            .exits(0)
            .text()
            .contains("identical after 1 erratum")
    );
    verify(&with_errata(OUTPUT, mend))
        .exits(1)
        .says("does not fit line 3");
    verify(&with_errata(&misread, &mend.replacen('3', "9", 1)))
        .exits(1)
        .says("not a line of the listing");
    verify(&with_errata(&misread, &mend.repeat(2)))
        .exits(1)
        .says("second erratum");
    verify(&with_errata(&misread, "3,TWO <B>2O,[...],hides the line\n")).exits(1);
    assert!(
        verify(&with_errata(OUTPUT, "5,FOUR,FOUR,none\n"))
            .exits(0)
            .says("not needed")
            .text()
            .contains("c: identical, with 1 warning")
    );
    verify(&with_errata(OUTPUT, "5,FOUR,FIVE,wrong\n"))
        .exits(1)
        .says("not needed");
    verify(&with_errata(
        "ONE  1\n\nTWO <B>20\nFOUR\n",
        "4,FOUR,\"=3\nFOUR\",a line was skipped\n",
    ))
    .exits(0);
}

#[test]
fn a_broken_case_names_its_key() {
    for (from, to, said) in [
        ("origin", "orign", "orign"),
        ("\"derived\"", "\"guess\"", "origin = \"guess\""),
        ("of = \"output\"\n", "", "`of`"),
        ("\"output\"", "\"zw1\"", "`of` is `zw1`"),
        ("[program]", "[program]\nwidht = 3", "`widht`"),
        ("[program]", "[program]\nlanguage = \"cobol\"", "`language`"),
        ("[program]", "[program]\nwidth = \"wide\"", "width"),
        (
            "\"t.ps440\"",
            "\"../c/t.ps440\"",
            "outside the case's folder",
        ),
    ] {
        let dir = case(OUTPUT, "");
        assert!(
            verify(dir.write("c/case.toml", CASE.replace(from, to)))
                .exits(1)
                .says(said)
                .text()
                .contains("failed")
        );
    }
    verify(&case(OUTPUT, "errata = \"lost.csv\""))
        .exits(2)
        .says("`errata`");
    TestDir::new()
        .run(["verify", "."])
        .exits(2)
        .says("no case.toml");
}

#[test]
fn a_program_that_aborts_fails_unless_the_case_says_so() {
    let dir = case(OUTPUT, "");
    dir.write(
        "c/t.ps440",
        PROGRAM.replace("FINIS", "RA := 1 / 0; IOC7; FINIS"),
    );
    assert!(
        verify(&dir)
            .exits(1)
            .says("arithmetic alarm")
            .text()
            .contains("c: failed")
    );
    verify(dir.write(
        "c/case.toml",
        CASE.replace("[program]", "[program]\naborts = true"),
    ))
    .exits(0);
    verify(dir.write("c/t.ps440", PROGRAM))
        .exits(1)
        .says("without an error");
}

#[test]
fn files_are_read_as_people_save_them() {
    let utf16 = |text: &str| {
        ["\u{FEFF}", &text.replace('\n', "\r\n")]
            .concat()
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    let dir = TestDir::new();
    dir.write(
        "c/t.ps440",
        utf16(
            &PROGRAM
                .replace("SEGMENT T", "segment\u{A0}t")
                .replace("''", "’’"),
        ),
    );
    dir.write(
        "c/listing.txt",
        OUTPUT.replace("20", "2O").replace('\n', "\r") + "\x1A",
    );
    dir.write(
        "c/case.toml",
        utf16(&(CASE.replace("\"output\"", "“output”") + "errata = 'e.csv'")),
    );
    dir.write(
        "c/e.csv",
        b"Errata;;;\r\n\r\nLine;Transcribed;Corrected;Reason\r\n;;;\r\n3;TWO <B>2O;TWO <B>20;gr\xF6\xDFer\r\n",
    );
    verify(&dir).exits(0);
}

#[test]
fn the_results_hold_the_chain_and_replace_nothing_unasked() {
    let dir = case(OUTPUT, "");
    dir.run(["verify", "c", "-o", "out"]).exits(0);
    let results: Value = serde_json::from_slice(&dir.read("out/results.json")).unwrap();
    let chain = results[0]["chain"].as_array().unwrap();
    assert_eq!(
        chain
            .iter()
            .map(|step| step["action"].clone())
            .collect::<Value>(),
        json!(["read", "decode", "compile", "compile", "run"])
    );
    // By sha256sum.
    assert_eq!(
        chain[4]["sha256"],
        "f17c63628d861e3cbe748b523860851f8cf709981e635ca1b96ba9e5f6f0c27e"
    );
    dir.write("out/report.html", "mine")
        .run(["verify", "c", "-o", "out"])
        .exits(2)
        .says("--force");
    assert_eq!(dir.text("out/report.html"), "mine");
}

#[test]
fn proposed_errata_are_not_applied_but_can_be_adopted() {
    let dir = TestDir::new();
    dir.write("t.ps440", PROGRAM)
        .write("scan.txt", "0NE 1\nTWO <B>20\n=8\nFOUR\n");
    dir.run(["new-case", "t.ps440", "scan.txt", "-o", "c"])
        .exits(0);
    dir.run(["verify", "c", "--suggest-errata"])
        .exits(1)
        .says("1 likely misreadings, 0 unclear, 1 real differences");
    let proposal = dir.text("scan-proposed-errata.csv");
    assert!(
        proposal.contains("\n3,'=8,'=3,\"real difference"),
        "{proposal}"
    );
    verify(&dir).exits(1);
    verify(dir.write("c/errata.csv", proposal)).exits(0);
}

#[test]
fn a_bag_holds_the_case_and_its_history() {
    let dir = case(OUTPUT, "");
    dir.run(["verify", "c", "-o", "bag", "--bag"]).exits(0);
    check_premis(&dir.path("bag"));
    assert!(
        dir.run(["verify", "bag"])
            .exits(0)
            .text()
            .contains("intact")
    );
    dir.run(["verify", "bag/data/cases"]).exits(0);
}

#[test]
#[ignore = "needs bagit, xmllint and the outside samples"]
fn outside_tools_accept_the_bag_of_our_cases() {
    let dir = TestDir::new();
    dir.run([
        "verify",
        repository("corpora").to_str().unwrap(),
        "-o",
        "bag",
        "--bag",
    ])
    .exits(0);
    validate_bag(&dir.path("bag"));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_marks_the_differing_characters_and_stands_alone() {
    let dir = with_errata(
        "0NE  1\n\nTWO <B>27\n=3\nFOUR\n",
        "1,0NE  1,ONE  1,<i>zero</i> for O\n",
    );
    dir.run(["verify", "c", "-o", "out"]).exits(1);
    let script = "const all = selector => [...document.querySelectorAll(selector)];
        const texts = selector => all(selector).map(found => found.textContent);
        const shown = () => all('table.lines tbody tr').filter(row => row.offsetHeight > 0).length;
        const before = shown(); all('input.only')[0].click();
        return { marks: texts('mark'), remarks: texts('.remark'), verdict: texts('#summary .badge'), rows: [before, shown()],
          injected: all('table.lines b, table.lines i').length, fetched: performance.getEntriesByType('resource').length,
          overflows: document.documentElement.scrollWidth > innerWidth };";
    let expected = json!({
        "marks": ["0", "O", "7", "0"], "remarks": ["Erratum: <i>zero</i> for O"], "verdict": ["differs"], "rows": [6, 3],
        "injected": 0, "fetched": 0, "overflows": false,
    });
    for width in [500, 1300] {
        assert_eq!(
            in_browser(&dir.path("out/report.html"), width, script),
            expected
        );
    }
}
