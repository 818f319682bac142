//! Options are checked before any work, and the help shows those that matter.

use crate::support::TestDir;

/// An option as `--help` shows it.
struct Shown {
    flag: String,
    takes_a_value: bool,
    default: Option<String>,
}

/// The options that formats and languages declare. They follow the command's own.
fn declared(dir: &TestDir, command: &str) -> Vec<Shown> {
    let help = dir.run([command, "-h"]).exits(0).text();
    let (_, declared) = help.split_once("\nMedia:").unwrap();
    let declared = declared.split("\nExample").next().unwrap();
    let mut options = Vec::new();
    for entry in declared.split("\n      --").skip(1) {
        let words: Vec<&str> = entry.split_whitespace().collect();
        let after_default = words.iter().skip_while(|&&word| word != "[default:").nth(1);
        options.push(Shown {
            flag: format!("--{}", words[0]),
            takes_a_value: words[1].starts_with('<'),
            default: after_default
                .and_then(|word| word.strip_suffix(']'))
                .map(str::to_owned),
        });
    }
    options
}

fn all_declared(dir: &TestDir) -> Vec<Shown> {
    let commands = ["decode", "encode", "run"];
    let mut all: Vec<Shown> = commands
        .iter()
        .flat_map(|command| declared(dir, command))
        .collect();
    all.sort_by(|a, b| a.flag.cmp(&b.flag));
    all.dedup_by(|a, b| a.flag == b.flag);
    assert!(all.len() > 50);
    all
}

#[test]
fn a_wrong_value_is_refused_even_where_it_would_not_be_used() {
    let dir = TestDir::new();
    dir.write("letter", "plain text\n");
    for option in all_declared(&dir) {
        // Any word is a name.
        if !option.takes_a_value || option.flag == "--name" {
            continue;
        }
        dir.run(["identify", "letter", &option.flag, "no good?"])
            .exits(2)
            .says("no good?");
    }
}

#[test]
fn each_default_in_the_help_is_a_value_that_its_option_takes() {
    let dir = TestDir::new();
    dir.write("letter", "plain text\n");
    let mut arguments = vec!["identify".to_owned(), "letter".to_owned()];
    for option in all_declared(&dir) {
        if let Some(default) = option.default.filter(|default| default != "guessed") {
            arguments.extend([option.flag, default]);
        }
    }
    assert!(arguments.len() > 40);
    dir.run(arguments).exits(0);
}

#[test]
fn a_mistyped_option_stops_a_conversion_before_it_writes() {
    let dir = TestDir::new();
    dir.run(["examples"]).exits(0);
    for [flag, value] in [["--recfm", "XYZ"], ["--max-pulses", "lots"]] {
        dir.run(["convert", "corpora/media", "-o", "out", flag, value])
            .exits(2)
            .says(flag);
        assert!(!dir.path("out").exists());
    }
    dir.write("p.bas", "10 PRINT 1\n");
    dir.run(["compile", "p.bas", "--emit", "banana"]).exits(2);
    dir.run(["new-case", "p.bas", "p.bas", "--of", "zw3", "-o", "out"])
        .exits(2);
}

#[test]
fn a_wrong_value_in_a_case_names_its_key() {
    let dir = TestDir::new();
    let case = "[program]\nfile = 'p.bas'\nmax_store = 'banana'\n\
                [[listing]]\nfile = 'p.bas'\nof = 'output'\norigin = 'derived'\n";
    dir.write("case.toml", case).write("p.bas", "10 PRINT 1\n");
    dir.run(["verify", "case.toml"])
        .exits(1)
        .says("`max_store`");
}

#[test]
fn the_help_shows_only_what_bears_on_the_command() {
    let dir = TestDir::new();
    let shows = |command, flag| {
        declared(&dir, command)
            .iter()
            .any(|option| option.flag == flag)
    };
    for command in ["identify", "ls", "convert", "run"] {
        assert!(shows(command, "--recfm"), "{command}");
        assert!(
            !shows(command, "--baud") && !shows(command, "--volser"),
            "{command}"
        );
    }
    assert!(shows("encode", "--baud") && !shows("encode", "--max-steps"));
    assert!(shows("run", "--width") && !shows("compile", "--width"));

    dir.write("letter", "plain text\n");
    dir.run(["identify", "letter", "--baud", "2000", "--width", "69"])
        .exits(0);
}
