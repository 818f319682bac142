//! Checks the fixity of a BagIt bag (RFC 8493).

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Component, Path};

use rayon::prelude::*;

use crate::codepage::text::read_text;
use crate::finding::{Finding, Position};
use crate::pipeline::{Algorithm, Digester, Error, files_below};

pub(crate) const BAG_DECLARATION: &str = "bagit.txt";

pub(crate) struct Fixity {
    pub files: usize,
    pub faults: Vec<Finding>,
}

type Claims = BTreeMap<String, Vec<(Algorithm, String)>>;

fn fault(file: &str, message: impl Into<String>) -> Finding {
    Finding::error(Position::Whole, message).in_file(file)
}

fn read_manifest(
    name: &str,
    text: &str,
    algorithm: Algorithm,
    claims: &mut Claims,
    faults: &mut Vec<Finding>,
) {
    for (line, row) in (1..)
        .zip(text.lines())
        .filter(|(_, row)| !row.trim().is_empty())
    {
        let entry = row.split_once([' ', '\t']).map(|(digest, path)| {
            let path = path
                .trim_start()
                .trim_start_matches('*')
                .trim_start_matches("./");
            (
                digest,
                path.replace("%0A", "\n")
                    .replace("%0D", "\r")
                    .replace("%25", "%"),
            )
        });
        match entry.filter(|(_, path)| {
            Path::new(path)
                .components()
                .all(|part| matches!(part, Component::Normal(_)))
        }) {
            Some((digest, path)) => claims
                .entry(path)
                .or_default()
                .push((algorithm, digest.to_lowercase())),
            None => faults.push(
                Finding::error(
                    Position::Line { line, column: 0 },
                    "expected a digest and a path inside the bag",
                )
                .in_file(name),
            ),
        }
    }
}

fn check_file(bag: &Path, name: &str, claims: &[(Algorithm, String)]) -> Option<Finding> {
    let mut digester = Digester::new(&claims.iter().map(|claim| claim.0).collect::<Vec<_>>());
    let read = bag.join(name).canonicalize().and_then(|path| {
        match path.starts_with(bag) && path.is_file() {
            true => io::copy(&mut std::fs::File::open(path)?, &mut digester),
            false => Err(io::Error::other("it is not a file inside the bag")),
        }
    });
    match read {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Some(fault(name, "missing")),
        Err(error) => Some(fault(name, format!("cannot be read: {error}"))),
        Ok(_) => {
            let changed = claims
                .iter()
                .zip(digester.finish())
                .find(|(claim, digest)| claim.1 != *digest);
            changed.map(|((algorithm, _), _)| {
                fault(
                    name,
                    format!(
                        "changed: its {} is not the one in the manifest",
                        algorithm.name()
                    ),
                )
            })
        }
    }
}

pub(crate) fn check(folder: &Path) -> Result<Fixity, Error> {
    let bag = folder.canonicalize().map_err(Error::io(folder))?;
    let (mut claims, mut faults, mut has_payload_manifest) = (Claims::new(), Vec::new(), false);
    for (algorithm, prefix) in Algorithm::ALL
        .into_iter()
        .flat_map(|algorithm| [(algorithm, ""), (algorithm, "tag")])
    {
        let name = format!("{prefix}manifest-{}.txt", algorithm.name());
        match std::fs::read(bag.join(&name)) {
            Ok(bytes) => read_manifest(
                &name,
                &read_text(&bytes).text,
                algorithm,
                &mut claims,
                &mut faults,
            ),
            Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
            Err(error) => return Err(Error::io(folder.join(name))(error)),
        }
        has_payload_manifest |= prefix.is_empty();
    }
    if !has_payload_manifest {
        faults.push(fault(
            "manifest-sha256.txt",
            "missing, and there is none for SHA-512 or SHA-1 either",
        ));
    }
    faults.par_extend(
        claims
            .par_iter()
            .filter_map(|(name, claims)| check_file(&bag, name, claims)),
    );
    let present = files_below(&bag.join("data")).into_iter().flatten();
    let present: BTreeSet<String> = present
        .filter_map(|path| {
            Some(
                path.strip_prefix(&bag)
                    .ok()?
                    .to_string_lossy()
                    .replace('\\', "/"),
            )
        })
        .collect();
    let added = present
        .iter()
        .filter(|&name| has_payload_manifest && name != "data" && !claims.contains_key(name));
    faults.extend(added.map(|name| fault(name, "added: it is in no manifest")));
    Ok(Fixity {
        files: claims.len(),
        faults,
    })
}
