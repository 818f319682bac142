//! A proof says exactly what was shown.

use serde_json::Value;

use super::verify;
use crate::support::{TestDir, repository};

/// A case that prints the squares from 1 to `count`, with loose spacing and an errata file.
fn squares(count: usize, listing: &str) -> TestDir {
    let dir = TestDir::new();
    dir.write("p.bas", format!("10 FOR i=1 TO {count}:PRINT i*i:NEXT\n"))
        .write("listing.txt", listing);
    dir.run([
        "new-case",
        "p.bas",
        "listing.txt",
        "--width",
        "69",
        "-o",
        "c",
    ])
    .exits(0);
    dir
}

fn results(dir: &TestDir, code: i32) -> Value {
    let ran = dir.run(["verify", "c", "--json"]).exits(code);
    serde_json::from_slice::<Value>(&ran.stdout).unwrap()[0].take()
}

fn accept_the_proposal(dir: &TestDir) -> String {
    dir.run(["verify", "c", "--suggest-errata"]).exits(1);
    let proposal = dir.text("listing-proposed-errata.csv");
    dir.write("c/errata.csv", &proposal);
    proposal
}

#[test]
fn proposals_that_were_copied_unread_are_no_clean_pass() {
    let dir = squares(3, "7\n88\n555\n");
    let proposal = accept_the_proposal(&dir);
    let said = verify(&dir).exits(0).says("warning").text();
    assert!(said.contains("3 errata, 3 unreviewed"), "{said}");
    assert_eq!(results(&dir, 0)["unreviewed_errata"], 3);

    dir.write(
        "c/errata.csv",
        proposal.replace("real difference, unless", "checked:"),
    );
    assert_eq!(verify(&dir).exits(0).stderr, "");
}

#[test]
fn the_verdict_says_how_much_was_compared_and_under_which_options() {
    let dir = squares(5000, "[...]\n4\n[...]\n");
    assert!(verify(&dir).exits(0).text().contains("1 of 5000 lines"));
    let result = results(&dir, 0);
    assert_eq!(result["compared_lines"], 1);
    assert_eq!(result["result_lines"], 5000);

    dir.run(["verify", "c", "-o", "out", "--bag"]).exits(0);
    let manifest = dir.text("out/manifest-sha256.txt");
    let case_line = manifest
        .lines()
        .find(|line| line.ends_with("case.toml"))
        .unwrap();
    assert_eq!(result["case_sha256"], case_line[..64]);
    let page = dir.text("out/data/report.html");
    for shown in ["width = 69", &case_line[..64], "1 of 5000"] {
        assert!(page.contains(shown), "{shown}");
    }
}

#[test]
fn a_lost_line_is_proposed_as_an_erratum_of_two_lines() {
    for listing in ["1\n4\n16\n25\n", "4\n9\n16\n25\n", "1\n4\n9\n16\n"] {
        let dir = squares(5, listing);
        accept_the_proposal(&dir);
        assert!(
            verify(&dir)
                .exits(0)
                .text()
                .contains("identical after 1 erratum")
        );
    }
}

#[test]
fn a_long_listing_stays_aligned_however_many_lines_are_misread() {
    const LINES: usize = 100_000;
    let mut random = fastrand::Rng::with_seed(17);
    for percent_misread in [0, 100] {
        let mut listing = String::new();
        let mut differing = 0;
        for number in 1..=LINES {
            let mut line = format!("{number} {}", 7 * number).into_bytes();
            let is_lost = number == 5 || (60_000..60_200).contains(&number);
            let is_misread = random.u32(..100) < percent_misread;
            if is_misread {
                let last = line.len() - 1;
                line[if random.bool() { 0 } else { last }] = b'?';
            }
            if !is_lost {
                listing += &format!("{}\n", String::from_utf8(line).unwrap());
            }
            differing += usize::from(is_lost || is_misread);
        }
        let dir = squares(1, &listing);
        dir.write(
            "c/p.bas",
            format!("10 FOR i=1 TO {LINES}:PRINT i;7*i:NEXT\n"),
        );
        dir.run(["verify", "c", "--suggest-errata", "-o", "out"])
            .exits(1);
        let result: Value = serde_json::from_slice(&dir.read("out/results.json")).unwrap();
        assert_eq!(result[0]["differing_lines"], differing);

        // A line that was paired with another than its own would be corrected beyond its one `?`.
        let proposal = dir.read("out/listing-proposed-errata.csv");
        for row in csv::Reader::from_reader(&proposal[..])
            .records()
            .map(Result::unwrap)
        {
            let is_its_own = |corrected: &str| {
                let corrected = corrected.split_whitespace().collect::<Vec<_>>().join(" ");
                let mut pairs = row[1].chars().zip(corrected.chars());
                corrected.len() == row[1].len()
                    && pairs.all(|(read, own)| read == own || read == '?')
            };
            assert!(row[2].lines().any(is_its_own), "{row:?}");
        }
    }
}

#[test]
fn new_case_keeps_every_kind_of_option() {
    let dir = TestDir::new();
    dir.write("p.bas", "10 PRINT 1\n")
        .write("listing", "1\n")
        .write("more.txt", "text\n");
    let options = "--codepage 037 --period-limits --place A=1 --place B=2 --link more.txt";
    dir.run(format!("new-case p.bas listing -o c {options}").split(' '))
        .exits(0);
    let case = dir.text("c/case.toml");
    for line in [
        "codepage = \"037\"",
        "period-limits = true",
        "place = [\"A=1\", \"B=2\"]",
        "link = \"more.txt\"",
    ] {
        assert!(case.contains(line), "{case}");
    }
    verify(&dir).exits(0);
}

#[test]
fn the_terminal_has_a_line_for_each_case_that_matches() {
    let dir = TestDir::new();
    let corpora = repository("corpora").display().to_string();
    let calm = dir.run(["verify", &corpora]).exits(0);
    let text = calm.text();
    let (cases, total) = text.trim_end().rsplit_once('\n').unwrap();
    let count = cases.lines().count();
    assert_eq!(total, format!("{count} of {count} cases match"));
    assert!(cases.contains("conjecture"));
    assert!(!calm.stderr.contains("conjecture:") && !calm.stderr.contains("note:"));
    dir.run(["verify", &corpora, "--verbose"])
        .exits(0)
        .says("conjecture:");
}
