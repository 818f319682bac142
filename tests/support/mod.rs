//! Drives the real binary.

pub mod exercise;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// The folder of outside samples. Tests that need it, or an outside tool, are marked `#[ignore]`.
pub fn shared() -> PathBuf {
    let folder = PathBuf::from(
        std::env::var_os("LOCHWERK_SHARED").expect("LOCHWERK_SHARED names the outside samples"),
    );
    assert!(
        folder.join("samples").is_dir(),
        "no samples in {}",
        folder.display()
    );
    folder.canonicalize().unwrap()
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Ran {
    pub code: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    pub fn text(&self) -> String {
        String::from_utf8(self.stdout.clone()).expect("output is UTF-8")
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(
            self.code,
            code,
            "{}\n{}",
            String::from_utf8_lossy(&self.stdout),
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.stderr.contains(words),
            "`{words}` is not in:\n{}",
            self.stderr
        );
        self
    }
}

/// A scratch folder in which the binary runs.
pub struct TestDir(tempfile::TempDir);

impl TestDir {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// Reports are dated 1 January 2000.
    pub fn command<A: AsRef<OsStr>>(
        &self,
        arguments: impl IntoIterator<Item = A>,
    ) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lochwerk"));
        command
            .current_dir(self.0.path())
            .env("SOURCE_DATE_EPOCH", "946684800")
            .args(arguments);
        command
    }

    pub fn run<A: AsRef<OsStr>>(&self, arguments: impl IntoIterator<Item = A>) -> Ran {
        let output = assert_cmd::Command::from(self.command(arguments))
            .write_stdin("")
            .output()
            .unwrap();
        let code = output.status.code().expect("not killed by a signal");
        Ran {
            code,
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

/// Runs an outside tool that must succeed, and returns what it printed.
#[track_caller]
pub fn tool<A: AsRef<OsStr>>(program: &str, arguments: impl IntoIterator<Item = A>) -> String {
    let output = std::process::Command::new(program)
        .args(arguments)
        .output()
        .unwrap_or_else(|error| panic!("{program}: {error}"));
    assert!(
        output.status.success(),
        "{program}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Opens a page in headless Chromium, and returns as JSON what the body of a script function returns there.
pub fn in_browser(page: &Path, width: u32, script: &str) -> serde_json::Value {
    let probe = format!(
        "<script>addEventListener('load', async () => {{
           let result; try {{ result = await (async () => {{ {script} }})(); }} catch (error) {{ result = String(error); }}
           document.documentElement.replaceChildren('RESULT' + encodeURIComponent(JSON.stringify(result)) + ';'); }});</script>"
    );
    let (copy, profile) = (
        page.with_file_name("probed.html"),
        tempfile::tempdir().unwrap(),
    );
    std::fs::write(&copy, std::fs::read_to_string(page).unwrap() + &probe).unwrap();
    let options = [
        format!("--window-size={width},900"),
        format!("--user-data-dir={}", profile.path().display()),
        format!("file://{}", copy.display()),
    ];
    let fixed = [
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--dump-dom",
    ]
    .map(String::from);
    let document = tool("chromium", fixed.iter().chain(&options));
    std::fs::remove_file(copy).unwrap();
    let encoded = document
        .split("RESULT")
        .nth(1)
        .and_then(|rest| rest.split(';').next())
        .expect("the script ran");
    let mut parts = encoded.split('%');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    for part in parts {
        bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
        bytes.extend(part[2..].bytes());
    }
    serde_json::from_slice(&bytes).unwrap()
}

/// Checks what the schema does not: that each event has a real date, that its links lead
/// somewhere, and the three rules of Archivematica's importer.
pub fn check_premis(bag: &Path) {
    let xml = std::fs::read_to_string(bag.join("data/metadata/premis.xml")).unwrap();
    let values = |element: &str| -> Vec<&str> {
        xml.split(&format!("<{element}>"))
            .skip(1)
            .map(|rest| rest.split('<').next().unwrap())
            .collect()
    };
    let objects: std::collections::HashSet<_> =
        values("objectIdentifierValue").into_iter().collect();
    assert_eq!(
        objects.len(),
        values("objectIdentifierValue").len(),
        "identifiers are unique"
    );
    values("linkingObjectIdentifierValue")
        .iter()
        .for_each(|link| assert!(objects.contains(link), "{link}"));
    // The importer looks for this very text, and for each file by its path from the bag's root.
    assert_eq!(
        xml.matches(r#"<object xsi:type="premis:file">"#).count(),
        objects.len()
    );
    assert!(xml.contains(r#"xmlns:premis="http://www.loc.gov/premis/v3""#));
    assert_eq!(values("originalName").len(), objects.len());
    for name in values("originalName") {
        assert!(
            name.starts_with("data/") && bag.join(name).is_file(),
            "{name}"
        );
    }
    let linked: std::collections::HashSet<_> =
        values("linkingObjectIdentifierValue").into_iter().collect();
    assert_eq!(linked, objects, "every object has an event");

    let agents = values("agentIdentifierValue");
    assert!(
        values("linkingAgentIdentifierValue")
            .iter()
            .all(|link| agents.contains(link))
    );
    assert_eq!(values("agentVersion"), [env!("CARGO_PKG_VERSION")]);
    assert!(
        values("eventDateTime")
            .iter()
            .all(|date| date.parse::<jiff::Timestamp>().is_ok())
    );
    let events: Vec<_> = xml.split("<event>").skip(1).collect();
    let is_whole = |event: &&str| {
        [
            "<eventDateTime>",
            "<linkingAgentIdentifier>",
            "<linkingObjectIdentifier>",
        ]
        .iter()
        .all(|part| event.contains(part))
    };
    assert!(!events.is_empty() && events.iter().all(is_whole));
}

/// Has the Library of Congress's validator and schema judge a bag.
pub fn validate_bag(bag: &Path) {
    tool(
        "python3",
        [
            "-m".as_ref(),
            "bagit".as_ref(),
            "--validate".as_ref(),
            "--quiet".as_ref(),
            bag.as_os_str(),
        ],
    );
    let (schema, premis) = (
        shared().join("samples/schemas/premis-v3-0.xsd"),
        bag.join("data/metadata/premis.xml"),
    );
    tool(
        "xmllint",
        [
            "--nonet".as_ref(),
            "--noout".as_ref(),
            "--schema".as_ref(),
            schema.as_os_str(),
            premis.as_os_str(),
        ],
    );
    check_premis(bag);
}
