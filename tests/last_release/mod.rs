//! What release 74109d3 stored still opens. `stored/README.md` says how it was made.

use serde_json::Value;

use crate::support::{TestDir, repository};

/// A scratch folder with a copy of all that is stored.
fn stored() -> TestDir {
    let dir = TestDir::new();
    let root = repository("tests/last_release/stored");
    for entry in walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap) {
        if entry.file_type().is_file() {
            let name = entry.path().strip_prefix(&root).unwrap();
            dir.write(name.to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
    }
    dir
}

fn rows(dir: &TestDir, file: &str) -> Vec<Value> {
    serde_json::from_slice(&dir.read(file)).unwrap()
}

/// Every key of `old` is in `new`, and has a value of the same type.
#[track_caller]
fn assert_keys_stay(old: &Value, new: &Value) {
    for (key, value) in old.as_object().unwrap() {
        assert_eq!(
            std::mem::discriminant(value),
            std::mem::discriminant(&new[key]),
            "{key}"
        );
    }
}

#[test]
fn its_bags_are_intact() {
    let ran = stored().run(["verify", "bag", "evidence"]).exits(0);
    assert_eq!(ran.text().matches("intact").count(), 2);
    assert_eq!(ran.stderr, "");
}

#[test]
fn its_cases_get_the_same_verdicts() {
    let dir = stored();
    dir.run(["verify", "cases", "-o", "now"]).exits(0);
    let old = rows(&dir, "evidence/data/results.json");
    let new = rows(&dir, "now/results.json");
    assert_eq!(old.len(), new.len());
    for (old, new) in old.iter().zip(&new) {
        assert_keys_stay(old, new);
        for key in ["verdict", "listing_sha256", "result_sha256"] {
            assert_eq!(old[key], new[key]);
        }
    }
}

#[test]
fn its_complete_conversion_is_resumed() {
    let dir = stored();
    let old = rows(&dir, "bag/data/inventory.json");
    let resume = || {
        dir.run(["convert", "gift", "-o", "bag", "--bag", "--resume"])
            .exits(0)
    };
    resume().says("complete already");

    dir.write("gift/new", "a late gift\n");
    resume();
    dir.run(["verify", "bag"]).exits(0);
    let new = rows(&dir, "bag/data/inventory.json");
    assert_eq!(new.len(), old.len() + 1);
    for old in &old {
        let same = new
            .iter()
            .find(|new| new["output_path"] == old["output_path"])
            .unwrap();
        assert_keys_stay(old, same);
        assert_eq!(old["sha256"], same["sha256"]);
    }
}

#[test]
fn its_interrupted_conversion_goes_on() {
    let dir = stored();
    dir.run(["convert", "gift", "-o", "interrupted"]).exits(0);
    dir.run(["convert", "gift", "-o", "whole"]).exits(0);
    assert_eq!(
        dir.text("interrupted/inventory.json"),
        dir.text("whole/inventory.json")
    );
    let count = |folder: &str| walkdir::WalkDir::new(dir.path(folder)).into_iter().count();
    assert_eq!(count("interrupted"), count("whole"));
}
