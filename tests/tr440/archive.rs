//! The run of 1972.

use std::collections::BTreeMap;

use crate::support::{TestDir, shared};

const CASE: &str = "archive/tr440-leseprogramm-1972";

/// A copy of the case with one change in one file.
fn changed(file: &str, from: &str, to: &str) -> TestDir {
    let dir = TestDir::new();
    for entry in std::fs::read_dir(shared().join(CASE))
        .unwrap()
        .map(Result::unwrap)
    {
        let (name, text) = (
            entry.file_name().into_string().unwrap(),
            std::fs::read_to_string(entry.path()).unwrap(),
        );
        assert!(name != file || text.contains(from));
        dir.write(
            &name,
            if name == file {
                text.replacen(from, to, 1)
            } else {
                text
            },
        );
    }
    dir
}

#[test]
#[ignore = "needs the outside samples"]
fn the_run_of_1972_happens_again() {
    let ran = changed("", "", "").run(["verify", ".", "--json"]).exits(0);
    let listings: serde_json::Value = serde_json::from_slice(&ran.stdout).unwrap();
    assert_eq!(listings[0]["lines"], 514);
    assert_eq!(listings[0]["verdict"], "identical after 25 errata");
    assert_eq!(listings[1]["lines"], 272);
    assert_eq!(listings[1]["verdict"], "identical after 15 errata");
}

#[test]
#[ignore = "needs the outside samples"]
fn any_change_is_noticed() {
    assert!(
        changed("listing.txt", "5406", "5408")
            .run(["verify", "."])
            .exits(1)
            .text()
            .contains("listing line 109:")
    );
    changed("leseprogramm.ps440", "'1H.3E7F'", "'1H.3E7D'")
        .run(["verify", "."])
        .exits(1);
    changed("case.toml", "errata = \"listing-errata.csv\"", "")
        .run(["verify", "."])
        .exits(1);
}

#[test]
#[ignore = "needs the outside samples"]
fn all_25_misread_lines_are_proposed_and_a_wrong_place_is_seen() {
    let dir = changed("case.toml", "errata = \"listing-errata.csv\"", "");
    dir.run(["verify", ".", "--suggest-errata"])
        .exits(1)
        .says("0 real differences");
    let numbers = |name: &str| -> Vec<String> {
        String::from_utf8(dir.read(name))
            .unwrap()
            .lines()
            .map(|row| row.split(',').next().unwrap().to_owned())
            .collect()
    };
    assert_eq!(
        numbers("listing-proposed-errata.csv"),
        numbers("listing-errata.csv")
    );
    changed("case.toml", "4818", "4918")
        .run(["verify", ".", "--suggest-errata"])
        .exits(1)
        .says("in column 1, all")
        .says("the run's -100");
}

/// The chain of a name by the program's own rule, in plain arithmetic: its first three letters as a signed halfword.
fn chain(name: &str) -> i128 {
    let code = |c: u8| {
        i128::from(if c.is_ascii_digit() {
            176 + c - b'0'
        } else {
            192 + (c - b'A')
        })
    };
    let half = (0..3).fold(0, |bits, place| {
        bits << 8 | name.as_bytes().get(place).map_or(0, |&c| code(c))
    });
    63 - (((0xFF_FFFF - half) * (0x3E7F << 32)) >> 46) % 64
}

#[test]
#[ignore = "needs the outside samples"]
fn the_program_builds_the_right_tables_for_other_texts_and_places() {
    let mut random = fastrand::Rng::with_seed(72);
    for place in [2, 600, 30_000, 65_000, 1_000_000] {
        let name = |_| {
            (0..random.usize(1..=12))
                .map(|at| {
                    if at > 0 && random.bool() {
                        random.digit(10)
                    } else {
                        random.uppercase()
                    }
                })
                .collect()
        };
        let names: Vec<String> = (0..150).map(name).collect();
        let (mut chains, mut next) = (BTreeMap::<i128, Vec<(&str, i64)>>::new(), place);
        for name in &names {
            let members = chains.entry(chain(name)).or_default();
            if members.iter().all(|member| member.0 != name) {
                members.push((name, next + 2));
                next += if name.len() > 6 { 6 } else { 4 };
            }
        }
        let dir = changed("", "", "");
        let ran = dir.write("other", names.join(" + ")).run([
            "run",
            "leseprogramm.ps440",
            "--input",
            "other",
            "--place",
            &format!("IDLIST={place}"),
        ]);
        let output = ran.exits(0).text();
        let words = |from: &str, to: &str| {
            output
                .split(from)
                .nth(1)
                .unwrap()
                .split(to)
                .next()
                .unwrap()
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
        };
        let heads: Vec<_> = (0..64)
            .map(|number| format!("{}", chains.get(&number).map_or(0, |members| members[0].1)))
            .collect();
        assert_eq!(words("\nIDVEKT\n", "IDLIST"), heads.join(" "));
        let row = |(number, members): (&i128, &Vec<(&str, i64)>)| {
            format!(
                "{number} {}",
                members
                    .iter()
                    .map(|member| member.0)
                    .collect::<Vec<_>>()
                    .join(" ")
            )
        };
        assert_eq!(
            words("TEILLISTEN VON IDLIST", "ENDE "),
            chains.iter().map(row).collect::<Vec<_>>().join(" ")
        );
    }
}
