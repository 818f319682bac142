//! A report says only what happened.

use serde_json::Value;

use super::json;
use crate::support::{TestDir, repository};

/// A case of one program, whose output is compared with `listing`.
fn case(program: &str, source: &str, keys: &str, listing: impl AsRef<[u8]>) -> TestDir {
    let dir = TestDir::new();
    let text = format!(
        "[program]\nfile = '{program}'\n{keys}\n\
         [[listing]]\nfile = 'listing'\nof = 'output'\norigin = 'derived'\nspacing = 'loose'\n"
    );
    dir.write("case/case.toml", text);
    dir.write(&format!("case/{program}"), source);
    dir.write("case/listing", listing);
    dir
}

/// The first row of the results, from a bag in `out`.
#[track_caller]
fn verified(dir: &TestDir, code: i32) -> Value {
    dir.run(["verify", "case", "-o", "out", "--bag"])
        .exits(code);
    json(dir, "out/data/results.json")[0].take()
}

fn steps<'a>(result: &'a Value, action: &str) -> Vec<&'a Value> {
    let chain = result["chain"].as_array().unwrap();
    chain
        .iter()
        .filter(|step| step["action"] == action)
        .collect()
}

/// The outcome of each PREMIS event of this type.
fn outcomes(dir: &TestDir, kind: &str) -> Vec<String> {
    let premis = dir.text("out/data/metadata/premis.xml");
    let outcome = |event: &str| {
        let (_, rest) = event.split_once("<eventOutcome>").unwrap();
        rest.split('<').next().unwrap().to_owned()
    };
    let start = format!("<eventType>{kind}<");
    premis.split(&start).skip(1).map(outcome).collect()
}

#[test]
fn aborts_accepts_an_error_of_the_language() {
    let dir = case(
        "p.bas",
        "10 NEXT\n",
        "aborts = true",
        "Unexpected NEXT in 10\n",
    );
    assert_eq!(verified(&dir, 0)["verdict"], "identical");
}

#[test]
fn aborts_accepts_no_stop_of_ours() {
    let endless = "aborts = true\nmax-steps = 1000";
    let stopped = [
        ("p.bas", "10 GOTO 10\n", endless),
        ("p.ps440", "SEGMENT P; L: GOTO L; FINIS", endless),
        ("p.tas", "P= SEGM, START L, L= S L, ENDE,", endless),
        (
            "p.tas",
            "P= SEGM, START L, L= SSR 200 200, ENDE,",
            "aborts = true",
        ),
        ("p.symbol", "0000 0 55\n", "aborts = true"),
    ];
    for (program, source, keys) in stopped {
        let dir = case(program, source, keys, "");
        let result = verified(&dir, 1);
        assert_eq!(result["verdict"], "failed");
        let detail = steps(&result, "run")[0]["detail"].as_str().unwrap();
        assert!(detail.contains("gave up"), "{source}: {detail}");
        assert_eq!(outcomes(&dir, "execution"), ["failure"]);
    }
}

#[test]
fn what_did_not_compile_has_a_failed_compile_step_and_no_run() {
    for suffix in ["ps440", "tas", "scallop", "symbol", "pal", "bas"] {
        let dir = case(&format!("p.{suffix}"), "?? no program ((\n", "", "1\n");
        let result = verified(&dir, 1);
        assert!(steps(&result, "run").is_empty(), "{suffix}");
        let compiled = steps(&result, "compile");
        assert_eq!(compiled.len(), 1, "{suffix}");
        assert_eq!(compiled[0]["failed"], true);
        assert_eq!(outcomes(&dir, "compiling"), ["failure"]);
        assert!(outcomes(&dir, "execution").is_empty());
    }
}

#[test]
fn an_interpreter_is_not_called_a_machine() {
    let mut corpora = std::fs::read_dir(repository("corpora"))
        .unwrap()
        .map(Result::unwrap);
    let is_pal = |name: &str| name.starts_with("pal-");
    let folder = corpora.find(|entry| is_pal(entry.file_name().to_str().unwrap()));
    let dir = TestDir::new();
    let path = folder.unwrap().path();
    dir.run(["verify", path.to_str().unwrap(), "-o", "out"])
        .exits(0);
    let report = dir.text("out/report.html");
    assert!(report.contains("interpreter of PAL"));
    assert!(!report.contains("emulated TR 440"));
}

#[test]
fn a_guess_about_the_listing_reaches_the_verdict() {
    // These are 8700 in one 2-out-of-5 weighting and 4711 in another, and four frames cannot tell.
    let dir = case(
        "p.bas",
        "10 PRINT \"8700\"\n",
        "",
        [0b01001, 0b10001, 0b00011, 0b00011],
    );
    let decoded = dir.run(["decode", "case/listing"]).exits(0);
    assert_eq!(decoded.says("conjecture").text().trim(), "8700");

    let verdict = dir.run(["verify", "case"]).exits(0).text();
    assert!(verdict.contains("1 warning and 1 conjecture"), "{verdict}");
    let result = verified(&dir, 0);
    assert_eq!(result["conjecture"], true);
    assert_eq!(result["findings"].as_array().unwrap().len(), 2);
    let report = dir.text("out/data/report.html");
    assert!(report.contains("rests in part on conjecture") && report.contains("from 2of5-"));
}

#[test]
fn a_guess_about_the_input_reaches_the_results_and_the_terminal() {
    let dir = case("p.bas", "10 PRINT 1\n", "input = 'keys'", "1\n");
    dir.write("case/keys", b"Gr\x94\xE1e\r\n");
    let findings = verified(&dir, 0)["findings"].to_string();
    assert!(
        findings.contains("keys: Windows-1252 is a doubtful guess"),
        "{findings}"
    );
    dir.run(["run", "case/p.bas", "--input", "case/keys"])
        .exits(0)
        .says("doubtful guess");
}
