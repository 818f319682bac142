//! `convert`: collections, inventories and bags.

mod archives;
mod folders;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use crate::support::{TestDir, check_premis, in_browser, shared, validate_bag};
use serde_json::{Value, json};

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn noise(length: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(10);
    (0..length).map(|_| random.u8(..)).collect()
}

/// A BASIC program on a disk in a zip archive, a deck, a text twice, and noise.
fn collection() -> TestDir {
    let dir = TestDir::new();
    dir.write("source.bas", "10 PRINT \"HELLO\"\n")
        .run([
            "compile",
            "source.bas",
            "--emit",
            "tokens",
            "-o",
            "HELLO.BAS",
        ])
        .exits(0);
    dir.run(["encode", "HELLO.BAS", "--format", "dsk", "-o", "disk"])
        .exits(0);
    dir.write("text", "HELLO WORLD\n")
        .run(["encode", "text", "--format", "crd", "-o", "deck"])
        .exits(0);
    dir.write(
        "in/a.zip",
        zip(&[("box/disk", &dir.read("disk")), ("hello", b"hello\n")]),
    )
    .write("in/sub/deck.gz", gzip(&dir.read("deck")));
    dir.write("in/copy", "hello\n")
        .write("in/noise", noise(1001));
    dir
}

fn inventory(dir: &TestDir, path: &str) -> Vec<Value> {
    serde_json::from_slice(&dir.read(path)).unwrap()
}

fn row<'a>(rows: &'a [Value], name: &str) -> &'a Value {
    rows.iter()
        .find(|row| row["original_name"] == name)
        .unwrap_or_else(|| panic!("no {name} in {rows:#?}"))
}

fn tree(root: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = walkdir::WalkDir::new(root)
        .into_iter()
        .map(Result::unwrap)
        .filter(|entry| entry.file_type().is_file());
    files
        .map(|entry| {
            (
                entry
                    .path()
                    .strip_prefix(root)
                    .unwrap()
                    .display()
                    .to_string(),
                std::fs::read(entry.path()).unwrap(),
            )
        })
        .collect()
}

#[test]
fn nesting_is_followed_down_to_a_listing() {
    let dir = collection();
    dir.run(["convert", "in", "-o", "out"]).exits(0);
    let rows = inventory(&dir, "out/inventory.json");
    let file =
        |row: &Value, column: &str| dir.read(&format!("out/{}", row[column].as_str().unwrap()));
    let program = row(&rows, "HELLO.BAS");
    assert_eq!(
        [&program["source"], &program["member"], &program["language"]],
        ["in/a.zip", "box/disk/HELLO.BAS", "basic"]
    );
    assert_eq!(
        (file(program, "output_path"), file(program, "readable_path")),
        (dir.read("HELLO.BAS"), dir.read("source.bas"))
    );
    assert_eq!(file(row(&rows, "deck"), "readable_path"), b"HELLO WORLD\n");
    assert!(file(row(&rows, "box/disk"), "picture_path").starts_with(b"\x89PNG"));
    assert_eq!(
        (
            &row(&rows, "noise")["status"],
            file(row(&rows, "noise"), "output_path")
        ),
        (&json!("unknown"), noise(1001))
    );
    // By `git hash-object` and `sha256sum`.
    let copy = row(&rows, "copy");
    assert_eq!(
        copy["swhid"],
        "swh:1:cnt:ce013625030ba8dba906f756967f9e9ca394464a"
    );
    assert_eq!(
        copy["sha256"],
        "5891b5b522d5df086d0ff0b110fbd9d21bb4fc7163af34d08286a2e846f6be03"
    );
    assert_eq!(copy["duplicate_of"], "in/a.zip/hello");
    let table = dir.read("out/inventory.csv");
    let sums: Vec<_> = csv::Reader::from_reader(&table[..])
        .deserialize()
        .map(|row: Result<BTreeMap<String, String>, _>| json!(row.unwrap()["sha256"]))
        .collect();
    assert_eq!(
        sums,
        rows.iter()
            .map(|row| row["sha256"].clone())
            .collect::<Vec<_>>()
    );
}

#[test]
fn a_bad_file_is_kept_and_stops_nothing() {
    let dir = collection();
    dir.write("in/cut.zip", &dir.read("in/a.zip")[..100])
        .run(["convert", "in", "-o", "out"])
        .exits(1)
        .says("in/cut.zip: the zip archive has lost its directory");
    let rows = inventory(&dir, "out/inventory.json");
    assert_eq!(
        [
            &row(&rows, "cut.zip")["status"],
            &row(&rows, "HELLO.BAS")["status"]
        ],
        ["damaged", "ok"]
    );
    dir.write("in/cut.zip", &dir.read("in/a.zip")[..20])
        .run(["convert", "in", "-o", "less"])
        .exits(1);
    assert_eq!(dir.read("less/files/in/cut.zip").len(), 20);
}

#[test]
fn hostile_names_stay_plain_text() {
    let names = [
        "../../escape",
        "/abs",
        "</script><script>alert(1)</script>",
        "=cmd()",
        "a\x1B[2Jb",
        "NUL",
        "same",
        "SAME",
        "50%",
    ];
    let dir = TestDir::new();
    dir.write("in/z", zip(&names.map(|name| (name, name.as_bytes()))))
        .write("in/\x1B[31m.gz", &gzip(&noise(999))[..500]);
    assert!(
        !dir.run(["convert", "in", "-o", "out/deep", "--bag"])
            .exits(1)
            .stderr
            .contains('\x1B')
    );
    let rows = inventory(&dir, "out/deep/data/inventory.json");
    for name in names {
        let path = row(&rows, name)["output_path"].as_str().unwrap();
        assert!(
            path.starts_with("files/in/z/")
                && path
                    .bytes()
                    .all(|c| c.is_ascii_alphanumeric() || b"/._-~".contains(&c)),
            "{path}"
        );
        assert!(!path.split('/').any(|part| part == ".."));
        assert_eq!(dir.text(&format!("out/deep/data/{path}")), name);
    }
    let [page, table, premis] = ["report.html", "inventory.csv", "metadata/premis.xml"]
        .map(|name| dir.text(&format!("out/deep/data/{name}")));
    assert!(
        ![&page, &table, &premis]
            .iter()
            .any(|text| text.contains('\x1B'))
    );
    assert!(
        !page.contains("<script>alert") && !premis.contains("<script>") && !table.contains(",=cmd")
    );
}

#[test]
fn nothing_is_overwritten_and_the_output_may_not_lie_in_the_input() {
    let dir = collection();
    dir.run(["convert", "in", "-o", "in/sub/out"])
        .exits(2)
        .says("one inside the other");
    assert!(!dir.path("in/sub/out").exists());
    dir.write("mine/files/letter", "mine")
        .run(["convert", "in", "-o", "mine", "--force"])
        .exits(2)
        .says("leaves it alone");
    dir.run(["convert", "in", "-o", "out"]).exits(0);
    let first = tree(&dir.path("out"));
    dir.run(["convert", "in", "-o", "out"])
        .exits(2)
        .says("--force");
    dir.run(["convert", "in", "-o", "out", "--force", "--jobs", "5"])
        .exits(0);
    assert!(first == tree(&dir.path("out")));
}

#[test]
fn archives_stop_at_the_limits_of_size_and_depth() {
    let dir = TestDir::new();
    let inner = zip(&[("zeros", &[0; 600_000])]);
    dir.write("bomb/z", zip(&[("a", &inner), ("b", &inner)]))
        .write(
            "deep/z",
            (0..9).fold(b"text\n".to_vec(), |bytes, _| gzip(&bytes)),
        );
    dir.run(["convert", "bomb", "-o", "1", "--max-unpacked", "1M"])
        .exits(1)
        .says("--max-unpacked");
    assert!(
        !dir.run(["convert", "bomb", "-o", "2", "--max-unpacked", "2M"])
            .stderr
            .contains("--max-unpacked")
    );
    dir.run(["convert", "deep", "-o", "3"])
        .exits(1)
        .says("--max-depth");
    dir.run(["convert", "deep", "-o", "4", "--max-depth", "9"])
        .exits(0);
}

#[cfg(unix)]
#[test]
fn link_loops_and_dangling_links_are_listed_as_unreadable() {
    let dir = collection();
    std::os::unix::fs::symlink("..", dir.path("in/sub/loop")).unwrap();
    std::os::unix::fs::symlink("nowhere", dir.path("in/dangling")).unwrap();
    dir.run(["convert", "in", "-o", "out"])
        .exits(2)
        .says("in/sub/loop: a symbolic link leads in a loop")
        .says("in/dangling");
    assert_eq!(
        row(&inventory(&dir, "out/inventory.json"), "HELLO.BAS")["status"],
        "ok"
    );
}

#[cfg(unix)]
#[test]
fn a_run_that_cannot_write_stops_clearly_and_goes_on_later() {
    let dir = collection();
    // A cap on the size of files fails a write as a full disk does.
    let script = format!(
        "trap '' XFSZ; ulimit -f 100; exec {} convert in -o out",
        env!("CARGO_BIN_EXE_lochwerk")
    );
    let capped = std::process::Command::new("sh")
        .args(["-c", &script])
        .current_dir(dir.path(""))
        .output()
        .unwrap();
    assert_eq!(capped.status.code(), Some(2));
    assert!(
        String::from_utf8_lossy(&capped.stderr).contains("the same command goes on")
            && !dir.path("out/files/in/a.zip").exists()
    );
    dir.run(["convert", "in", "-o", "out"]).exits(0);
    dir.run(["convert", "in", "-o", "whole"]).exits(0);
    assert!(tree(&dir.path("out")) == tree(&dir.path("whole")));
}

#[test]
fn a_run_killed_halfway_and_resumed_gives_the_same_files() {
    let dir = collection();
    (0..40).for_each(|number| _ = dir.write(&format!("in/{number:02}.zip"), dir.read("in/a.zip")));
    dir.run(["convert", "in", "-o", "whole", "--bag", "--jobs", "4"])
        .exits(0);
    let mut child = dir
        .command(["convert", "in", "-o", "out", "--bag", "--jobs", "1"])
        .spawn()
        .unwrap();
    while !dir.path("out/data/files/in/05.zip").exists() && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    let whole = tree(&dir.path("whole"));
    assert!(
        tree(&dir.path("out"))
            .iter()
            .all(|(name, bytes)| name.starts_with(".lochwerk-unfinished") || whole[name] == *bytes)
    );
    // The first source is done by now. What is lost of it must be made again.
    dir.write("out/data/files/in/00.zip/hello", "");
    dir.run(["convert", "in", "-o", "out", "--bag", "--resume"])
        .exits(0);
    assert!(tree(&dir.path("out")) == whole);
}

#[test]
fn verify_names_each_changed_missing_and_added_file_of_a_bag() {
    let dir = collection();
    dir.run(["convert", "in", "-o", "bag", "--bag"]).exits(0);
    let premis = dir.text("bag/data/metadata/premis.xml");
    check_premis(&dir.path("bag"));
    assert!(premis.contains("<eventDateTime>2000-01-01T00:00:00Z<"));
    dir.run(["verify", "bag"]).exits(0);
    std::fs::remove_file(dir.path("bag/data/files/in/noise")).unwrap();
    let said = dir
        .write("bag/data/files/in/copy", "jello\n")
        .write("bag/data/new", "")
        .write("bag/bag-info.txt", "")
        .run(["verify", "bag"])
        .exits(1)
        .text();
    for fault in [
        "in/noise: missing",
        "in/copy: changed",
        "data/new: added",
        "bag-info.txt: changed",
    ] {
        assert!(said.contains(fault), "{said}");
    }
}

#[test]
#[ignore = "needs bagit, xmllint and the outside samples"]
fn all_outside_samples_make_a_valid_bag() {
    let dir = TestDir::new();
    // Some of the samples are damaged.
    assert!(
        !dir.run([
            "convert",
            shared().join("samples").to_str().unwrap(),
            "-o",
            "bag",
            "--bag"
        ])
        .exits(1)
        .stderr
        .contains("panicked")
    );
    validate_bag(&dir.path("bag"));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_searches_sorts_and_shows_an_items_chain() {
    let dir = collection();
    let names: Vec<String> = (0..300)
        .map(|number| format!("<img src=x>{number}"))
        .collect();
    dir.write(
        "in/many.zip",
        zip(&names
            .iter()
            .map(|name| (name.as_str(), name.as_bytes()))
            .collect::<Vec<_>>()),
    );
    dir.run(["convert", "in", "-o", "out"]).exits(0);
    let script = "const all = selector => [...document.querySelectorAll(selector)];
        const texts = selector => all(selector).map(found => found.textContent);
        const result = { page: all('#items tbody tr').length, injected: all('img[src=x]').length, attention: texts('#attention button') };
        all('[data-key=size]')[0].click(); all('[data-key=size]')[0].click();
        result.largest = texts('#items tbody button')[0];
        all('#search')[0].value = 'print hello'; all('#search')[0].dispatchEvent(new Event('input'));
        result.found = texts('#items tbody button');
        all('#items tbody button')[0].click();
        return { ...result, steps: texts('dialog[open] .chain .word'), preview: texts('dialog pre') };";
    let expected = json!({
        "page": 100, "injected": 0, "attention": ["in/noise"], "largest": "in/a.zip › box/disk", "found": ["in/a.zip › box/disk › HELLO.BAS"],
        "steps": ["read", "extract", "extract", "decode"], "preview": ["10 PRINT \"HELLO\""],
    });
    assert_eq!(
        in_browser(&dir.path("out/report.html"), 1200, script),
        expected
    );
}

#[test]
fn the_guesses_behind_a_picture_of_a_screen_are_in_the_inventory() {
    let dir = TestDir::new();
    dir.write("TITLE.SCR", [0xF0, 0x00].repeat(0x2000));
    dir.run([
        "encode",
        "TITLE.SCR",
        "--from",
        "unknown",
        "--format",
        "dsk",
        "-o",
        "disk",
    ])
    .exits(0);
    dir.run(["convert", "disk", "-o", "out"]).exits(0);
    let inventory = std::fs::read_to_string(dir.path("out/inventory.csv")).unwrap();
    let row = inventory
        .lines()
        .find(|row| row.contains("TITLE.SCR.png"))
        .unwrap();
    assert!(
        row.contains("conjecture: a screen file does not hold its mode"),
        "{row}"
    );
}
