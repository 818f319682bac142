//! `verify` on bags that other tools made. The rules are those of RFC 8493.

use serde_json::Value;

use crate::support::{Ran, TestDir, shared, tool};

// The digests of "hello\n", by md5sum, sha1sum, sha224sum and sha256sum.
const MD5: &str = "b1946ac92492d2347c6235b4d2611184";
const SHA1: &str = "f572d396fae9206628714fb2ce00f72e94f2258f";
const SHA224: &str = "2d6d67d91d0badcdd06cbbba1fe11538a68a37ec9c2e26457ceff12b";
const SHA256: &str = "5891b5b522d5df086d0ff0b110fbd9d21bb4fc7163af34d08286a2e846f6be03";

fn declaration(version: &str, encoding: &str) -> String {
    format!("BagIt-Version: {version}\nTag-File-Character-Encoding: {encoding}\n")
}

/// A sound bag whose one file has this name, which the manifest writes as `listed`.
fn bag_with(version: &str, name: &str, listed: &str) -> TestDir {
    let dir = TestDir::new();
    dir.write("bag/bagit.txt", declaration(version, "UTF-8"));
    dir.write(&format!("bag/data/{name}"), "hello\n");
    dir.write("bag/manifest-md5.txt", format!("{MD5}  {listed}\n"));
    dir
}

fn bag(version: &str) -> TestDir {
    bag_with(version, "a", "data/a")
}

fn verify(dir: &TestDir) -> Ran {
    dir.run(["verify", "bag"])
}

#[track_caller]
fn is_damaged(dir: &TestDir, fault: &str) {
    let said = verify(dir).exits(1).text();
    assert!(
        said.contains("is damaged") && said.contains(fault),
        "{said}"
    );
}

#[test]
fn every_version_and_algorithm_is_checked() {
    for version in ["0.93", "0.96", "0.97", "1.0"] {
        assert_eq!(verify(&bag(version)).exits(0).stderr, "");
    }
    for (algorithm, digest) in [("sha1", SHA1), ("sha224", SHA224), ("sha256", SHA256)] {
        let dir = bag("1.0");
        let manifest = format!("bag/manifest-{algorithm}.txt");
        verify(dir.write(&manifest, format!("{} data/a\r\n", digest.to_uppercase()))).exits(0);
        dir.write(&manifest, format!("0{} data/a\n", &digest[1..]));
        is_damaged(&dir, &format!("not the one in manifest-{algorithm}.txt"));
    }
}

#[test]
fn an_unknown_algorithm_is_not_checked_and_is_no_damage() {
    let dir = bag("1.0");
    dir.write("bag/manifest-blake3.txt", "00 data/a\n");
    verify(&dir).exits(0).says("not checked");
    std::fs::remove_file(dir.path("bag/manifest-md5.txt")).unwrap();
    assert!(
        verify(&dir)
            .exits(1)
            .text()
            .contains("the bag is not checked")
    );
}

#[test]
fn the_declaration_must_have_its_two_lines() {
    let sound = declaration("1.0", "UTF-8");
    for text in [
        String::new(),
        "BagIt-Version: 1.0\n".to_owned(),
        format!("\u{FEFF}{sound}"),
        sound.replace(':', " :"),
        sound.replace("1.0", ".97"),
    ] {
        is_damaged(bag("1.0").write("bag/bagit.txt", text), "bagit.txt");
    }
    let dir = bag("1.0");
    std::fs::remove_file(dir.path("bag/bagit.txt")).unwrap();
    is_damaged(&dir, "bagit.txt: missing");
}

#[test]
fn the_payload_must_be_there_and_have_its_stated_size() {
    verify(bag("1.0").write("bag/bag-info.txt", "Payload-Oxum: 6.1\n")).exits(0);
    is_damaged(
        bag("1.0").write("bag/bag-info.txt", "Payload-Oxum: 11.2\n"),
        "2 files and 11 bytes",
    );
    is_damaged(
        bag("0.93").write("bag/package-info.txt", "Payload-Oxum : 7.1\n"),
        "Payload-Oxum",
    );

    let dir = bag("1.0");
    dir.write("bag/manifest-md5.txt", "");
    std::fs::remove_dir_all(dir.path("bag/data")).unwrap();
    is_damaged(&dir, "data/: missing");
}

#[test]
fn in_version_1_each_payload_manifest_lists_each_file() {
    verify(bag("0.97").write("bag/manifest-sha1.txt", "")).exits(0);
    is_damaged(
        bag("1.0").write("bag/manifest-sha1.txt", ""),
        "manifest-sha1.txt does not list it",
    );

    let dir = bag("1.0");
    dir.write("bag/data/b", "hello\n")
        .write("bag/tagmanifest-md5.txt", format!("{MD5} data/b\n"));
    is_damaged(&dir, "data/b: added");
}

#[test]
fn names_are_found_as_each_system_and_version_writes_them() {
    for (version, name, listed) in [
        ("1.0", "100%.txt", "data/100%25.txt"),
        ("0.97", "100%25.txt", "data/100%25.txt"),
        ("1.0", "Größe", "data/Gro\u{308}ße"),
        ("0.97", "box/a", "data\\box\\a"),
        ("0.97", "a", "*./data/a"),
        #[cfg(unix)]
        ("1.0", "two\nlines", "data/two%0Alines"),
        #[cfg(unix)]
        ("1.0", "DIR\\A.TXT", "data/DIR\\A.TXT"),
    ] {
        verify(&bag_with(version, name, listed)).exits(0);
    }
}

#[test]
fn tag_files_are_read_in_the_declared_encoding() {
    let line = format!("{MD5} data/Größe\n");
    let latin_1: Vec<u8> = line.chars().map(|c| c as u8).collect();
    let utf_16: Vec<u8> = format!("\u{FEFF}{line}")
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    for (encoding, manifest) in [("ISO-8859-1", latin_1), ("UTF-16", utf_16)] {
        let dir = bag_with("0.97", "Größe", "");
        dir.write("bag/bagit.txt", declaration("0.97", encoding));
        verify(dir.write("bag/manifest-md5.txt", manifest)).exits(0);
    }
}

#[test]
fn no_path_leads_out_of_the_bag() {
    for path in [
        "../outside",
        "data/../../outside",
        "/etc/hostname",
        "~/x",
        "C:\\x",
    ] {
        let dir = bag("0.97");
        dir.write("outside", "hello\n");
        dir.write("bag/tagmanifest-md5.txt", format!("{MD5} {path}\n"));
        is_damaged(&dir, "not inside the bag");
        is_damaged(
            bag("0.97").write("bag/fetch.txt", format!("x:y - {path}\n")),
            "fetch.txt",
        );
    }
    #[cfg(unix)]
    {
        let dir = bag("1.0");
        dir.write("outside", "hello\n");
        std::fs::remove_file(dir.path("bag/data/a")).unwrap();
        std::os::unix::fs::symlink("../../outside", dir.path("bag/data/a")).unwrap();
        is_damaged(&dir, "not a file inside the bag");
    }
}

#[test]
fn the_verdict_is_json_on_request() {
    let dir = bag("1.0");
    dir.write("bag/data/a", "jello\n");
    let ran = dir.run(["verify", "bag", "--json"]).exits(1);
    let rows: Value = serde_json::from_slice(&ran.stdout).unwrap();
    assert_eq!(rows[0]["verdict"], "damaged");
    assert!(
        rows[0]["faults"][0]
            .as_str()
            .unwrap()
            .contains("data/a: changed")
    );
}

#[test]
fn bag_info_takes_the_archives_own_fields() {
    let dir = TestDir::new();
    dir.write("letter", "hello\n");
    let convert = |field: &str| {
        dir.run([
            "convert",
            "letter",
            "-o",
            "bag",
            "--bag",
            "--force",
            "--bag-info",
            field,
        ])
    };
    convert("Source-Organization: A museum\nof computing").exits(0);
    assert!(
        dir.text("bag/bag-info.txt")
            .starts_with("Source-Organization: A museum\n  of computing\n")
    );
    verify(&dir).exits(0);
    convert("Payload-Oxum=1.1").exits(2);
}

#[test]
#[ignore = "needs the outside samples and tar"]
fn the_bags_of_the_trials_get_their_verdicts() {
    let dir = TestDir::new();
    let tar = shared().join("trials/outside-formats/bags.tar");
    tool(
        "tar",
        [
            "-xf".as_ref(),
            tar.as_os_str(),
            "-C".as_ref(),
            dir.path("").as_os_str(),
        ],
    );
    for name in [
        "md5",
        "sha224",
        "decomposed-name",
        "backslash",
        "percent-0.97",
    ] {
        dir.run(["verify", name]).exits(0);
    }
    for name in [
        "md5-wrong",
        "tag-file-changed",
        "oxum-wrong",
        "no-data",
        "no-declaration",
        "empty-declaration",
        "one-manifest-short",
        "payload-in-tag-manifest",
    ] {
        dir.run(["verify", name]).exits(1);
    }
    let first_day = |name: &str| shared().join("trials/first-day/bags").join(name);
    dir.run(["verify".as_ref(), first_day("md5").as_os_str()])
        .exits(0);
    dir.run(["verify".as_ref(), first_day("file-lost").as_os_str()])
        .exits(1);
}
