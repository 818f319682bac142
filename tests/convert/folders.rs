//! Dates, names and links of a donated folder, and going on with its conversion.

use std::time::{Duration, SystemTime};

use serde_json::json;

use super::{collection, inventory, row, tree, zip};
use crate::support::{TestDir, check_premis, in_browser};

#[test]
fn a_files_date_is_in_the_inventory_and_on_its_copy() {
    let dir = TestDir::new();
    let in_1988 = SystemTime::UNIX_EPOCH + Duration::from_secs(567_993_600);
    let file = std::fs::File::options()
        .write(true)
        .open(dir.write("in/letter", "hello\n").path("in/letter"));
    file.unwrap().set_modified(in_1988).unwrap();
    dir.run(["convert", "in", "-o", "out"]).exits(0);
    assert_eq!(
        inventory(&dir, "out/inventory.json")[0]["modified"],
        "1988-01-01T00:00:00Z"
    );
    assert_eq!(
        dir.path("out/files/in/letter")
            .metadata()
            .unwrap()
            .modified()
            .unwrap(),
        in_1988
    );
}

#[test]
fn names_keep_their_letters_and_premis_keeps_the_rest() {
    let dir = TestDir::new();
    dir.write("in/Brief an Müller (1988).txt", "hello\r\n")
        .write("in/игра.bas", "10 END\n");
    // The text of the first would take the name of the second.
    dir.write("in/a", "one\r\n").write("in/a.txt", "two\n");
    dir.run(["convert", "in", "-o", "bag", "--bag"]).exits(0);
    let files: Vec<String> = tree(&dir.path("bag/data/files/in")).into_keys().collect();
    let expected = [
        "Brief_an_Müller__1988_.txt",
        "Brief_an_Müller__1988_.txt.txt",
        "a.txt",
        "a/a",
        "a/a.txt",
        "игра.bas",
    ];
    assert_eq!(files, expected);

    check_premis(&dir.path("bag"));
    let premis = dir.text("bag/data/metadata/premis.xml");
    let (_, change) = premis.split_once("<eventType>filename change<").unwrap();
    assert!(
        change
            .split("</event>")
            .next()
            .unwrap()
            .contains("Brief an Müller (1988).txt")
    );
}

#[test]
fn paths_stay_short_enough_for_windows() {
    let deep = |name: &str| format!("{}/", name.repeat(70)).repeat(5) + &name.repeat(200);
    let mut archive = zip(&[(&deep("x"), b"hello\r\n")]);
    for _ in 0..4 {
        archive = zip(&[(&deep("y"), &archive)]);
    }
    let dir = TestDir::new();
    dir.write(&format!("in/{}", deep("z")), archive);
    dir.run(["convert", "in", "-o", "bag", "--bag"]).exits(0);
    let longest = tree(&dir.path("bag"))
        .into_keys()
        .map(|path| path.len())
        .max();
    assert!(longest.unwrap() <= 210, "{longest:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn names_that_are_not_utf_8_are_told_apart() {
    use std::os::unix::ffi::OsStrExt;
    let dir = TestDir::new();
    std::fs::create_dir(dir.path("in")).unwrap();
    for name in [b"GR\xD6SSE", b"GR\xDCSSE"] {
        std::fs::write(dir.path("in").join(std::ffi::OsStr::from_bytes(name)), name).unwrap();
    }
    dir.run(["convert", "in", "-o", "out"]).exits(0);
    let rows = inventory(&dir, "out/inventory.json");
    assert_eq!(rows[0]["original_name"], "GR\\xD6SSE");
    assert_eq!(rows[1]["source"], "in/GR\\xDCSSE");
}

#[cfg(unix)]
#[test]
fn a_link_out_of_the_folder_is_recorded_and_not_followed() {
    let dir = TestDir::new();
    dir.write("private/diary", "not for others\n")
        .write("in/letter", "hello\n");
    std::os::unix::fs::symlink("../private", dir.path("in/folder")).unwrap();
    std::os::unix::fs::symlink("../private/diary", dir.path("in/file")).unwrap();
    std::os::unix::fs::symlink("nowhere", dir.path("in/dangling")).unwrap();
    dir.run(["convert", "in", "-o", "bag", "--bag"]).exits(2);

    let rows = inventory(&dir, "bag/data/inventory.json");
    for name in ["folder", "file"] {
        assert_eq!(row(&rows, name)["format"], "link");
        assert!(
            row(&rows, name)["findings"]
                .to_string()
                .contains("../private")
        );
    }
    assert_eq!(tree(&dir.path("bag/data/files")).len(), 1);
    check_premis(&dir.path("bag"));
}

#[test]
fn resume_adds_what_is_new_and_redoes_what_is_changed_or_lost() {
    let dir = collection();
    let resume = || {
        dir.run(["convert", "in", "-o", "out", "--bag", "--resume"])
            .exits(0)
    };
    resume();
    resume().says("complete already");

    dir.write("in/new", "a late gift\n")
        .write("in/copy", "changed\n");
    dir.write("out/data/files/in/sub/deck.gz/deck.txt", "");
    std::fs::remove_file(dir.path("out/data/files/in/noise")).unwrap();
    resume();
    dir.run(["convert", "in", "-o", "whole", "--bag"]).exits(0);
    let resumed = tree(&dir.path("out"));
    for (name, bytes) in tree(&dir.path("whole")) {
        assert_eq!(
            String::from_utf8_lossy(&resumed[&name]),
            String::from_utf8_lossy(&bytes),
            "{name}"
        );
    }
    dir.run(["verify", "out"]).exits(0);
}

#[test]
fn resume_does_not_drop_what_is_no_longer_named() {
    let dir = collection();
    dir.run(["convert", "in", "-o", "out"]).exits(0);
    let before = tree(&dir.path("out"));
    dir.write("other/letter", "hello\n")
        .run(["convert", "other", "-o", "out", "--resume"])
        .exits(2)
        .says("input differs");
    assert!(tree(&dir.path("out")) == before);
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_sums_the_collection_up_and_prints_whole() {
    let dir = collection();
    for number in 0..150 {
        dir.write(&format!("in/{number}"), format!("letter {number}\n"));
    }
    dir.run(["convert", "in", "-o", "out", "--title", "A gift of 1988"])
        .exits(0);
    let script = "const count = selector => document.querySelectorAll(selector).length;
        const onScreen = count('#items tbody tr');
        const overflows = document.documentElement.scrollWidth > innerWidth;
        dispatchEvent(new Event('beforeprint'));
        return { title: document.title, onScreen, inPrint: count('#items tbody tr'), overflows,
          pictures: count('#gallery img'), duplicates: count('#duplicates tbody tr'),
          commonest: document.querySelector('#formats th').textContent, hasDates: count('#dates .bar') > 0 };";
    let expected = json!({
        "title": "A gift of 1988", "onScreen": 100, "inPrint": 158, "overflows": false,
        "pictures": 2, "duplicates": 1, "commonest": "text", "hasDates": true,
    });
    assert_eq!(
        in_browser(&dir.path("out/report.html"), 500, script),
        expected
    );
}
