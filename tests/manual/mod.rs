//! The README, the pages under `docs/` and the help say what is true.

use std::path::{Path, PathBuf};

use crate::support::{TestDir, repository};

fn files(folder: &str, suffix: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(repository(folder))
        .sort_by_file_name()
        .into_iter()
        .map(Result::unwrap);
    entries
        .map(walkdir::DirEntry::into_path)
        .filter(|path| path.extension().is_some_and(|own| own == suffix))
        .collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = files("docs", "md")
        .into_iter()
        .chain([repository("README.md")]);
    paths
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each page runs in a fresh folder with the examples. A block that calls Cargo is for a checkout, and is left out.
#[cfg(unix)]
#[test]
fn the_commands_of_each_page_run() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_lochwerk")).parent().unwrap();
    let search_path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut failures = String::new();
    for (path, page) in pages() {
        let blocks = page
            .split("```sh\n")
            .skip(1)
            .filter_map(|rest| rest.split("```").next());
        let script: String = blocks.filter(|block| !block.contains("cargo ")).collect();
        let dir = TestDir::new();
        dir.run(["examples"]).exits(0);
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-exc", &script])
            .env("PATH", &search_path)
            .current_dir(dir.path(""))
            .output()
            .unwrap();
        if !output.status.success() {
            failures += &format!(
                "{}:\n{}\n",
                path.display(),
                String::from_utf8_lossy(&output.stderr)
            );
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(repository("README.md")).unwrap();
    for (path, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        for target in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|target| !target.contains(':'))
        {
            assert!(
                path.with_file_name(target).exists(),
                "{}: {target}",
                path.display()
            );
        }
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(
            name == "README.md" || readme.contains(&format!("(docs/{name})")),
            "{name}"
        );
    }
}

#[test]
fn each_command_has_an_example_a_man_page_and_completions() {
    let dir = TestDir::new();
    let (help, completions) = (
        dir.run(["--help"]).exits(0).text(),
        dir.run(["completions", "bash"]).exits(0).text(),
    );
    dir.run(["man", "-o", "pages"]).exits(0);
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() >= 9);
    for command in commands {
        assert!(
            dir.run([command, "--help"])
                .exits(0)
                .text()
                .contains(&format!("  lochwerk {command}")),
            "{command}"
        );
        assert!(
            dir.text(&format!("pages/lochwerk-{command}.1"))
                .contains(".SH SYNOPSIS")
                && completions.contains(command)
        );
    }
}

#[test]
fn imports_follow_the_layers() {
    let layers = [
        "finding", "settings", "volume", "physical", "codepage", "media", "machine", "lang",
        "pipeline", "verify", "report", "cli",
    ];
    for path in files("src", "rs") {
        let own = path
            .strip_prefix(repository("src"))
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".rs");
        let Some(level) = layers.iter().position(|&layer| layer == own) else {
            continue;
        };
        let source = std::fs::read_to_string(&path).unwrap();
        let also_barred = matches!(own, "machine" | "lang").then_some(&"media");
        for barred in layers[level + 1..].iter().chain(also_barred) {
            assert!(
                !source.contains(&format!("crate::{barred}::")),
                "{} uses {barred}",
                path.display()
            );
        }
    }
}
