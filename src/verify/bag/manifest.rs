//! Manifests (RFC 8493, 2.1.3 and 2.2.1): a line for each file, with its digest and its path.

use std::collections::{BTreeMap, HashSet};

use super::PAYLOAD;
use super::contents::Contents;
use super::tags::{Declaration, fault_at, is_in_bag, is_in_payload};
use crate::finding::{Finding, Findings, Position};
use crate::pipeline::{Algorithm, Error};

/// Which files a manifest lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Payload,
    Tags,
}

/// One manifest, with its paths looked up.
pub(super) struct Manifest {
    pub name: String,
    pub role: Role,
    /// `None` for one that we do not have.
    pub algorithm: Option<Algorithm>,
    /// In small letters, by the path of a file that is in the bag.
    pub digests: BTreeMap<String, String>,
    /// The paths that lead to no file.
    pub missing: Vec<String>,
}

/// The role and the algorithm's name, if this is the name of a manifest.
pub(super) fn parse_name(name: &str) -> Option<(Role, &str)> {
    let (kind, algorithm) = name.strip_suffix(".txt")?.split_once('-')?;
    match kind {
        "manifest" => Some((Role::Payload, algorithm)),
        "tagmanifest" => Some((Role::Tags, algorithm)),
        _ => None,
    }
}

impl Manifest {
    /// Every manifest in the bag's own folder.
    pub fn read_all(
        contents: &Contents,
        declaration: &Declaration,
        findings: &mut Findings,
    ) -> Result<Vec<Self>, Error> {
        let mut manifests = Vec::new();
        for name in contents.paths().filter(|path| !path.contains('/')) {
            let Some((role, algorithm)) = parse_name(name) else {
                continue;
            };
            let mut reader = Reader {
                manifest: Self {
                    name: name.to_owned(),
                    role,
                    algorithm: Algorithm::named(algorithm),
                    digests: BTreeMap::new(),
                    missing: Vec::new(),
                },
                contents,
                declaration,
                findings,
                seen: HashSet::new(),
                line: 0,
            };
            for (number, line) in declaration.lines_of(name, contents)? {
                reader.line = number;
                reader.take(&line);
            }
            manifests.push(reader.manifest);
        }
        Ok(manifests)
    }
}

struct Reader<'a> {
    manifest: Manifest,
    contents: &'a Contents,
    declaration: &'a Declaration,
    findings: &'a mut Findings,
    /// The paths so far, as they are written.
    seen: HashSet<String>,
    line: u32,
}

impl Reader<'_> {
    fn fault(&mut self, message: impl Into<String>) {
        self.findings
            .push(fault_at(&self.manifest.name, self.line, message));
    }

    fn warning(&self, message: impl Into<String>) -> Finding {
        let position = Position::Line {
            line: self.line,
            column: 0,
        };
        Finding::warning(position, message).in_file(&self.manifest.name)
    }

    fn take(&mut self, line: &str) {
        let Some((digest, path)) = line.trim_start().split_once([' ', '\t']) else {
            return self.fault("expected a digest and a path");
        };
        let path = path.trim_start_matches([' ', '\t']);
        let path = self.without(
            path,
            "*",
            "a `*` stands before the path, as md5sum writes it",
        );
        let path = self.without(path, "./", "the path begins with `./`");
        if let Err(cause) = self.check_scope(path) {
            return self.fault(format!("{path} {cause}"));
        }
        let is_repeated = !self.seen.insert(path.to_owned());
        let Some(file) = self.find(path) else {
            return self.manifest.missing.push(self.declaration.decoded(path));
        };

        let digest = digest.to_lowercase();
        let Some(earlier) = self.manifest.digests.get(&file) else {
            self.manifest.digests.insert(file, digest);
            return;
        };
        if *earlier != digest {
            self.fault(format!("{file} is listed twice, with different digests"));
        } else if is_repeated && self.declaration.is_strict() {
            self.fault(format!("{file} is listed twice"));
        } else {
            self.findings
                .push(self.warning(format!("{file} is listed twice")));
        }
    }

    /// Takes off a prefix that the standard does not have, and warns of it once.
    fn without<'p>(&mut self, path: &'p str, prefix: &str, message: &'static str) -> &'p str {
        let Some(rest) = path.strip_prefix(prefix) else {
            return path;
        };
        let warning = self.warning(message);
        self.findings.push_once(message, || warning);
        rest
    }

    fn check_scope(&self, path: &str) -> Result<(), &'static str> {
        if !is_in_bag(path) {
            return Err("is not inside the bag");
        }
        match self.manifest.role {
            Role::Payload if !is_in_payload(path) => Err("is not inside the payload"),
            Role::Tags if path.starts_with(PAYLOAD) && self.declaration.is_strict() => {
                Err("is payload, which a tag manifest must not list")
            }
            _ => Ok(()),
        }
    }

    /// The file that a path means. Some tools write a percent sign as it is, even in 1.0.
    fn find(&mut self, written: &str) -> Option<String> {
        let decoded = self.declaration.decoded(written);
        if self.contents.has(&decoded) {
            return Some(decoded);
        }
        if self.contents.has(written) {
            return Some(written.to_owned());
        }
        let file = self.contents.find_loosely(&decoded)?;
        let message = format!(
            "{decoded} is taken for the file whose name differs only in Unicode form, letter case or slashes"
        );
        self.findings.push(self.warning(message));
        Some(file.to_owned())
    }
}
