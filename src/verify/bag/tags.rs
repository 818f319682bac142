//! The tag files other than manifests: `bagit.txt`, `bag-info.txt` and `fetch.txt`.

use std::collections::BTreeSet;
use std::fmt;

use encoding_rs::{Encoding, UTF_8};

use super::contents::Contents;
use super::{BAG_DECLARATION, PAYLOAD, fault, warning};
use crate::finding::{Finding, Findings, Position};
use crate::pipeline::Error;

const VERSIONS: [&str; 6] = ["0.93", "0.94", "0.95", "0.96", "0.97", "1.0"];
/// The second was its name before version 0.96.
const INFO_FILES: [&str; 2] = ["bag-info.txt", "package-info.txt"];
const FETCH_FILE: &str = "fetch.txt";

/// What `bagit.txt` says (RFC 8493, 2.1.1).
pub(super) struct Declaration {
    /// `None` if it cannot be read.
    pub version: Option<String>,
    /// Of the other tag files.
    encoding: &'static Encoding,
}

impl Declaration {
    /// Where it is at fault, the bag is checked as one of version 1.0 in UTF-8.
    pub fn read(contents: &Contents, findings: &mut Findings) -> Result<Self, Error> {
        let mut declaration = Self {
            version: None,
            encoding: UTF_8,
        };
        let Some(bytes) = contents.read(BAG_DECLARATION)? else {
            findings.push(fault(BAG_DECLARATION, "missing"));
            return Ok(declaration);
        };
        let text = String::from_utf8_lossy(&bytes);
        let Some((version, encoding)) = two_values(&text) else {
            let message = "expected the two lines `BagIt-Version: M.N` and \
                           `Tag-File-Character-Encoding: NAME`, with no byte order mark";
            findings.push(fault(BAG_DECLARATION, message));
            return Ok(declaration);
        };
        if !VERSIONS.contains(&version) {
            findings.push(warning(
                BAG_DECLARATION,
                format!("version {version} is not known; it is checked as 1.0"),
            ));
        }
        declaration.version = Some(version.to_owned());
        match Encoding::for_label(encoding.as_bytes()) {
            Some(known) => declaration.encoding = known,
            None => findings.push(warning(
                BAG_DECLARATION,
                format!("{encoding} is not known; tag files are read as UTF-8"),
            )),
        }
        Ok(declaration)
    }

    /// Whether the rules of 1.0 hold, which are stricter than those of the drafts.
    pub fn is_strict(&self) -> bool {
        !self
            .version
            .as_ref()
            .is_some_and(|version| version.starts_with("0."))
    }

    /// The lines of a tag file with their numbers, without the empty ones. None if it is not there.
    pub fn lines_of(&self, file: &str, contents: &Contents) -> Result<Vec<(u32, String)>, Error> {
        let bytes = contents.read(file)?.unwrap_or_default();
        let (text, _, _) = self.encoding.decode(&bytes);
        let text = text.replace("\r\n", "\n");
        let lines = text.split(['\n', '\r']).map(str::to_owned);
        Ok((1..)
            .zip(lines)
            .filter(|(_, line)| !line.trim().is_empty())
            .collect())
    }

    /// Undoes the percent signs in a path (2.1.3). Only 1.0 encodes the sign itself.
    pub fn decoded(&self, path: &str) -> String {
        let mut path = path.to_owned();
        for (code, character) in [("%0A", "\n"), ("%0a", "\n"), ("%0D", "\r"), ("%0d", "\r")] {
            path = path.replace(code, character);
        }
        if self.is_strict() {
            path.replace("%25", "%")
        } else {
            path
        }
    }
}

/// The version and the encoding, if the text is just those two lines.
fn two_values(text: &str) -> Option<(&str, &str)> {
    let mut lines = text.split(['\n', '\r']).filter(|line| !line.is_empty());
    let version = lines.next()?.strip_prefix("BagIt-Version: ")?.trim_end();
    let encoding = lines
        .next()?
        .strip_prefix("Tag-File-Character-Encoding: ")?
        .trim_end();
    let is_number =
        |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let (major, minor) = version.split_once('.')?;
    let is_sound =
        is_number(major) && is_number(minor) && !encoding.is_empty() && lines.next().is_none();
    is_sound.then_some((version, encoding))
}

/// An error in one line of a tag file.
pub(super) fn fault_at(file: &str, line: u32, message: impl Into<String>) -> Finding {
    Finding::error(Position::Line { line, column: 0 }, message).in_file(file)
}

/// Whether a path stays below `data` on every system (5.1).
pub(super) fn is_in_payload(path: &str) -> bool {
    let path = path.replace('\\', "/");
    path.starts_with(PAYLOAD) && is_in_bag(&path)
}

/// Whether a path stays in the bag on every system.
pub(super) fn is_in_bag(path: &str) -> bool {
    let is_absolute = path.starts_with(['/', '\\', '~']) || path.get(1..2) == Some(":");
    !is_absolute && !path.split(['/', '\\']).any(|part| part == "..")
}

/// The size of a payload, as `Payload-Oxum` states it (2.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Oxum {
    pub bytes: u64,
    pub files: u64,
}

impl Oxum {
    fn parse(value: &str) -> Option<Self> {
        let (bytes, files) = value.trim().split_once('.')?;
        Some(Self {
            bytes: bytes.parse().ok()?,
            files: files.parse().ok()?,
        })
    }
}

impl fmt::Display for Oxum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} files and {} bytes", self.files, self.bytes)
    }
}

/// The Payload-Oxum, if the bag states one.
pub(super) fn payload_oxum(
    contents: &Contents,
    declaration: &Declaration,
    findings: &mut Findings,
) -> Result<Option<Oxum>, Error> {
    let mut oxum = None;
    for file in INFO_FILES {
        for (number, line) in declaration.lines_of(file, contents)? {
            // An indented line goes on with the value above it, and so never matches.
            let Some((label, value)) = line.split_once(':') else {
                continue;
            };
            if !label.trim_end().eq_ignore_ascii_case("Payload-Oxum") {
                continue;
            }
            match Oxum::parse(value) {
                Some(stated) if oxum.is_none_or(|earlier| earlier == stated) => oxum = Some(stated),
                _ => findings.push(fault_at(
                    file,
                    number,
                    "expected one Payload-Oxum, as BYTES.FILES",
                )),
            }
        }
    }
    Ok(oxum)
}

/// The paths in `fetch.txt` (2.2.3). Each line has an address, a length and a path.
pub(super) fn files_to_fetch(
    contents: &Contents,
    declaration: &Declaration,
    findings: &mut Findings,
) -> Result<BTreeSet<String>, Error> {
    let mut paths = BTreeSet::new();
    for (number, line) in declaration.lines_of(FETCH_FILE, contents)? {
        let path = after_first_word(&line).and_then(after_first_word);
        match path.filter(|path| is_in_payload(path)) {
            Some(path) => {
                paths.insert(declaration.decoded(path));
            }
            None => findings.push(fault_at(
                FETCH_FILE,
                number,
                "expected an address, a length and a path inside the payload",
            )),
        }
    }
    Ok(paths)
}

fn after_first_word(line: &str) -> Option<&str> {
    let (_, rest) = line.split_once([' ', '\t'])?;
    Some(rest.trim_start_matches([' ', '\t']))
}
