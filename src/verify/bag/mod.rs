//! Checks a BagIt bag of version 0.93 to 1.0 (RFC 8493): that it is complete, and that no file
//! has changed.
//!
//! The bag's folder is listed first. A path in a tag file is only ever looked up in that list, so
//! none can lead outside the bag.

mod contents;
mod manifest;
mod tags;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use rayon::prelude::*;

use self::contents::Contents;
use self::manifest::{Manifest, Role};
use self::tags::Declaration;
use crate::finding::{Blame, Finding, Findings, Position, Severity};
use crate::pipeline::{Algorithm, Digester, Error};

/// The file that makes a folder a bag.
pub(crate) const BAG_DECLARATION: &str = "bagit.txt";
const PAYLOAD: &str = "data/";
/// Windows and macOS make and remove these as they please.
const SYSTEM_FILES: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

/// What checking a bag showed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BagVerdict {
    Intact,
    /// Nothing is known against it, but not all could be checked.
    Unchecked,
    Damaged,
}

impl BagVerdict {
    /// As the terminal and JSON have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Intact => "intact",
            Self::Unchecked => "not checked",
            Self::Damaged => "damaged",
        }
    }
}

/// The result of checking a bag.
#[derive(Default)]
pub(crate) struct Fixity {
    /// As it is declared.
    pub version: Option<String>,
    /// How many files had their digests compared, tag files among them.
    pub files: usize,
    /// Those of the payload manifests that were checked.
    pub algorithms: Vec<&'static str>,
    /// The errors.
    pub faults: Vec<Finding>,
    pub warnings: Vec<Finding>,
}

impl Fixity {
    /// What the faults amount to.
    pub fn verdict(&self) -> BagVerdict {
        if self.faults.is_empty() {
            BagVerdict::Intact
        } else if self
            .faults
            .iter()
            .any(|fault| fault.blame == Blame::Material)
        {
            BagVerdict::Damaged
        } else {
            BagVerdict::Unchecked
        }
    }
}

/// Whether a file of this name shows that its folder is a bag, even one without a declaration.
pub(crate) fn marks_a_bag(name: &str) -> bool {
    let is_manifest = manifest::parse_name(name)
        .is_some_and(|(_, algorithm)| Algorithm::named(algorithm).is_some());
    is_manifest || name.eq_ignore_ascii_case(BAG_DECLARATION)
}

/// Checks the bag in `folder`. Fails only if the host cannot read it.
pub(crate) fn check(folder: &Path) -> Result<Fixity, Error> {
    let mut findings = Findings::default();
    let contents = Contents::of(folder, &mut findings)?;
    let declaration = Declaration::read(&contents, &mut findings)?;
    let manifests = Manifest::read_all(&contents, &declaration, &mut findings)?;
    let to_fetch = tags::files_to_fetch(&contents, &declaration, &mut findings)?;
    let stated_oxum = tags::payload_oxum(&contents, &declaration, &mut findings)?;

    if !folder.join(PAYLOAD).is_dir() {
        findings.push(fault(PAYLOAD, "missing"));
    }
    let algorithms = check_algorithms(&manifests, &mut findings);
    let missing = check_missing(&manifests, &to_fetch, &mut findings);
    check_unlisted(&contents, &manifests, &declaration, &mut findings);
    // A file that is missing has been named, and the totals would only say so again.
    if let Some(stated) = stated_oxum.filter(|_| missing == 0) {
        check_oxum(&contents, stated, &mut findings);
    }
    let files = check_digests(&contents, &manifests, &mut findings);

    let is_fault = |finding: &Finding| finding.severity == Severity::Error;
    let (faults, warnings) = findings.into_vec().into_iter().partition(is_fault);
    Ok(Fixity {
        version: declaration.version,
        files,
        algorithms,
        faults,
        warnings,
    })
}

fn fault(file: &str, message: impl Into<String>) -> Finding {
    Finding::error(Position::Whole, message).in_file(file)
}

fn warning(file: &str, message: impl Into<String>) -> Finding {
    Finding::warning(Position::Whole, message).in_file(file)
}

fn is_system_file(path: &str) -> bool {
    SYSTEM_FILES.contains(&path.rsplit('/').next().unwrap_or(path))
}

fn of_payload(manifests: &[Manifest]) -> impl Iterator<Item = &Manifest> {
    manifests
        .iter()
        .filter(|manifest| manifest.role == Role::Payload)
}

/// Returns the algorithms by which the payload is checked.
fn check_algorithms(manifests: &[Manifest], findings: &mut Findings) -> Vec<&'static str> {
    for manifest in manifests
        .iter()
        .filter(|manifest| manifest.algorithm.is_none())
    {
        findings.push(warning(
            &manifest.name,
            "its digests are not checked, since the algorithm is not known",
        ));
    }
    let known: Vec<_> = of_payload(manifests)
        .filter_map(|manifest| manifest.algorithm)
        .collect();
    if of_payload(manifests).next().is_none() {
        findings.push(fault(
            "manifest-*.txt",
            "missing: the bag has no payload manifest",
        ));
    } else if known.is_empty() {
        findings.push(Finding::unsupported(
            Position::Whole,
            "the algorithm of any payload manifest",
        ));
    }
    known.into_iter().map(Algorithm::name).collect()
}

/// Names each file that a manifest lists and the bag lacks. Returns how many of them are payload.
fn check_missing(
    manifests: &[Manifest],
    to_fetch: &BTreeSet<String>,
    findings: &mut Findings,
) -> usize {
    let missing: BTreeSet<&String> = manifests
        .iter()
        .flat_map(|manifest| &manifest.missing)
        .collect();
    for &path in &missing {
        if to_fetch.contains(path) {
            let message = "still to be fetched, as fetch.txt says; Lochwerk fetches nothing";
            findings.push(fault(path, message).into_our_stop());
        } else if is_system_file(path) {
            findings.push(warning(
                path,
                "missing, but a file that systems remove by themselves",
            ));
        } else {
            findings.push(fault(path, "missing"));
        }
    }
    missing
        .iter()
        .filter(|path| path.starts_with(PAYLOAD))
        .count()
}

/// RFC 8493, section 3. Before 1.0 it was enough for one manifest to list a file.
fn check_unlisted(
    contents: &Contents,
    manifests: &[Manifest],
    declaration: &Declaration,
    findings: &mut Findings,
) {
    let count = of_payload(manifests).count();
    for path in contents.payload() {
        let lacking: Vec<_> = of_payload(manifests)
            .filter(|manifest| !manifest.digests.contains_key(path))
            .collect();
        if count > 0 && lacking.len() == count {
            findings.push(fault(path, "added: it is in no payload manifest"));
        } else if declaration.is_strict() {
            for manifest in lacking {
                findings.push(fault(path, format!("{} does not list it", manifest.name)));
            }
        }
        if is_system_file(path) {
            findings.push(warning(path, "a file that systems change by themselves"));
        }
    }
}

fn check_oxum(contents: &Contents, stated: tags::Oxum, findings: &mut Findings) {
    let found = tags::Oxum {
        bytes: contents.payload().map(|path| contents.size(path)).sum(),
        files: contents.payload().count() as u64,
    };
    if found != stated {
        let message = format!("Payload-Oxum states {stated}, and the bag has {found}");
        findings.push(fault(PAYLOAD, message));
    }
}

/// One manifest's digest of a file.
struct Claim<'a> {
    manifest: &'a str,
    algorithm: Algorithm,
    digest: &'a str,
}

/// Reads each file once, for all its digests. Returns how many files that were.
fn check_digests(contents: &Contents, manifests: &[Manifest], findings: &mut Findings) -> usize {
    let mut claims: BTreeMap<&str, Vec<Claim>> = BTreeMap::new();
    for manifest in manifests {
        let Some(algorithm) = manifest.algorithm else {
            continue;
        };
        for (path, digest) in &manifest.digests {
            claims.entry(path).or_default().push(Claim {
                manifest: &manifest.name,
                algorithm,
                digest,
            });
        }
    }
    let faults: Vec<Finding> = claims
        .par_iter()
        .filter_map(|(path, claims)| check_file(contents, path, claims))
        .collect();
    findings.extend(faults);
    claims.len()
}

fn check_file(contents: &Contents, path: &str, claims: &[Claim]) -> Option<Finding> {
    let algorithms: Vec<Algorithm> = claims.iter().map(|claim| claim.algorithm).collect();
    let mut digester = Digester::new(&algorithms);
    let read = contents
        .open(path)
        .and_then(|mut file| io::copy(&mut file, &mut digester));
    if let Err(cause) = read {
        return Some(fault(path, format!("cannot be read: {cause}")).into_our_stop());
    }
    let at_odds: Vec<&str> = std::iter::zip(claims, digester.finish())
        .filter(|(claim, digest)| claim.digest != digest)
        .map(|(claim, _)| claim.manifest)
        .collect();
    if at_odds.is_empty() {
        return None;
    }
    Some(fault(
        path,
        format!(
            "changed: its digest is not the one in {}",
            at_odds.join(" and ")
        ),
    ))
}
