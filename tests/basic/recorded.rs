//! Against results recorded from the original ROMs; see `recorded/README.md`.

use std::path::PathBuf;

use crate::support::{TestDir, repository};

fn path(name: &str, suffix: &str) -> PathBuf {
    repository(&format!("tests/basic/recorded/{name}.{suffix}"))
}

fn text_path(name: &str, suffix: &str) -> String {
    path(name, suffix).display().to_string()
}

/// The 464's result has a file of its own only where it differs.
fn recorded(name: &str, suffix: &str, version: &str) -> Vec<u8> {
    let of_464 = path(name, &format!("{suffix}464"));
    if version == "1.0" && of_464.exists() {
        return std::fs::read(of_464).unwrap();
    }
    std::fs::read(path(name, suffix)).unwrap()
}

fn cases() -> Vec<String> {
    let index = std::fs::read_to_string(path("index", "tsv")).unwrap();
    let names: Vec<String> = index
        .lines()
        .skip(1)
        .map(|row| row.split('\t').next().unwrap().to_owned())
        .collect();
    assert_eq!(names.len(), 166);
    names
}

#[track_caller]
pub(super) fn assert_same(ours: &[u8], theirs: &[u8], name: &str) {
    assert_eq!(
        ours.escape_ascii().to_string(),
        theirs.escape_ascii().to_string(),
        "{name}"
    );
}

/// The last 48 bytes of each 2 KB are not shown.
pub(super) fn displayed(screen: &[u8]) -> Vec<u8> {
    screen
        .chunks(2048)
        .flat_map(|block| &block[..2000])
        .copied()
        .collect()
}

/// Whether a recording ends with an error message, such as `Overflow in 10`.
fn ends_with_error(recording: &[u8]) -> bool {
    let text = String::from_utf8_lossy(recording);
    let last_line = text.rsplit('\n').next().unwrap_or_default();
    let Some((message, line)) = last_line.rsplit_once(" in ") else {
        return false;
    };
    message != "Break" && line.parse::<u16>().is_ok()
}

fn check_runs(version: &str) {
    for name in cases() {
        let source = text_path(&name, "bas");
        let keys = text_path(&name, "stdin");
        let has_screen = version == "1.1" && path(&name, "scr").exists();
        let mut arguments = vec!["run", "--raw", "--basic", version, &source];
        if path(&name, "stdin").exists() {
            arguments.extend(["--input", &keys]);
        }
        if has_screen {
            arguments.extend(["--screen", "s.scr"]);
        }

        let dir = TestDir::new();
        let ran = dir.run(arguments);
        let output = recorded(&name, "out", version);
        let code = i32::from(ends_with_error(&output));
        assert_eq!(ran.code, code, "{name}: {}", ran.stderr);
        assert_same(&ran.stdout, &output, &name);
        if has_screen {
            let screen = recorded(&name, "scr", version);
            let is_same = displayed(&dir.read("s.scr")) == displayed(&screen);
            assert!(is_same, "{name}: the screens differ");
        }
    }
}

#[test]
fn output_and_screens_are_those_of_the_6128() {
    check_runs("1.1");
}

#[test]
fn output_is_that_of_the_464() {
    check_runs("1.0");
}

#[test]
fn tokens_are_those_of_both_machines() {
    for (name, version) in cases()
        .iter()
        .flat_map(|name| [(name, "1.0"), (name, "1.1")])
    {
        let ran = TestDir::new().run([
            "compile",
            "--emit",
            "tokens",
            "--basic",
            version,
            &text_path(name, "bas"),
        ]);
        assert_same(&ran.exits(0).stdout, &recorded(name, "tok", version), name);
    }
}

#[test]
fn listings_are_those_of_the_6128() {
    for name in cases() {
        let listing = String::from_utf8(recorded(&name, "lst", "1.1"))
            .unwrap()
            .replace('\r', "");
        assert_eq!(
            TestDir::new()
                .run(["decode", &text_path(&name, "tok")])
                .exits(0)
                .text(),
            listing,
            "{name}"
        );
    }
}

#[test]
fn reals_agree_to_the_last_bit() {
    let table = std::fs::read_to_string(path("real_vectors", "tsv")).unwrap();
    let vectors: Vec<Vec<&str>> = table
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    assert_eq!(vectors.len(), 1040);
    for group in vectors.chunk_by(|one, other| one[0] == other[0]) {
        let operators = [
            ("add", '+'),
            ("sub", '-'),
            ("mul", '*'),
            ("div", '/'),
            ("pow", '^'),
        ];
        let operator = operators.iter().find(|(name, _)| *name == group[0][0]);
        let term = operator.map_or_else(
            || format!("{}(a)", group[0][0]),
            |(_, sign)| format!("a{sign}b"),
        );
        let mut source = format!(
            "1 MODE 2:a=0:b=0:FOR n=1 TO {}:READ a$,b$:FOR i=0 TO 4\n\
             2 POKE @a+4-i,VAL(\"&0\"+MID$(a$,2*i+1,2)):POKE @b+4-i,VAL(\"&0\"+MID$(b$,2*i+1,2)):NEXT:x={term}\n\
             3 FOR i=4 TO 0 STEP -1:PRINT HEX$(PEEK(@x+i),2);:NEXT:PRINT \" \";x:NEXT\n",
            group.len()
        );
        source.extend(
            (10..)
                .zip(group)
                .map(|(line, vector)| format!("{line} DATA {},{}\n", vector[1], vector[2])),
        );
        let text = super::run(&source).exits(0).text();
        let ours: Vec<Vec<&str>> = text
            .lines()
            .map(|line| line.split_whitespace().collect())
            .collect();
        let theirs: Vec<Vec<&str>> = group
            .iter()
            .map(|vector| vec![vector[3], vector[4].trim()])
            .collect();
        assert_eq!(ours, theirs, "{term}");
    }
}

#[test]
fn the_picture_has_the_recorded_inks() {
    // The program fills a stripe 40 units wide with each ink.
    let dir = TestDir::new();
    dir.run(["run", &text_path("screen_ink", "bas"), "--screen", "s.png"])
        .exits(0);
    let picture = image::load_from_memory(&dir.read("s.png"))
        .unwrap()
        .into_rgb8();
    let palette = std::fs::read_to_string(path("screen_ink", "pal")).unwrap();
    let inks = palette
        .lines()
        .find_map(|line| line.strip_prefix("inks"))
        .unwrap()
        .split_whitespace();
    let colours: Vec<usize> = inks.map(|colour| colour.parse().unwrap()).collect();
    assert_eq!(colours.len(), 16);
    for (stripe, colour) in (0..).zip(colours) {
        let levels = [colour / 3 % 3, colour / 9, colour % 3].map(|level| [0, 128, 255][level]);
        assert_eq!(
            picture.get_pixel(stripe * 40 + 20, 200).0,
            levels,
            "ink {stripe}"
        );
    }
}
