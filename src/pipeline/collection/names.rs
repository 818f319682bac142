//! File names that are safe on Linux, macOS and Windows, and never collide.

use std::collections::{HashMap, HashSet};

const LONGEST_NAME: usize = 80;
const DEEPEST_PATH: usize = 12;

/// ASCII only, because macOS makes some different Unicode names one. No `%`, which BagIt tools disagree on.
fn safe(name: &str) -> String {
    let mut safe = String::new();
    for c in name.chars() {
        match "äöüÄÖÜß".chars().position(|umlaut| umlaut == c) {
            Some(place) => safe += ["ae", "oe", "ue", "Ae", "Oe", "Ue", "ss"][place],
            None => safe.push(if c.is_ascii_alphanumeric() || "._-+,".contains(c) {
                c
            } else {
                '_'
            }),
        }
    }
    if safe.len() > LONGEST_NAME {
        safe.replace_range(LONGEST_NAME - 20..safe.len() - 19, "_");
    }
    let stem = safe.split('.').next().unwrap_or_default().to_uppercase();
    let is_device = matches!(
        stem.as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    );
    let before = if is_device || safe.is_empty() || safe.starts_with(['.', '-', '+']) {
        "_"
    } else {
        ""
    };
    format!(
        "{before}{safe}{}",
        if safe.ends_with('.') { "_" } else { "" }
    )
}

/// Hands out relative paths, with `/` between their parts.
#[derive(Default)]
pub(crate) struct HostNames {
    taken: HashSet<String>,
    /// The last number that each wanted path got, so that a thousand equal names do not cost a million tries.
    numbers: HashMap<String, u32>,
    folders: HashMap<(String, String), String>,
}

impl HostNames {
    /// A new path in `folder`, which is empty or ends in `/`.
    pub fn file(&mut self, folder: &str, name: &str) -> String {
        let name = safe(name);
        let (stem, suffix) = name.split_at(name.rfind('.').unwrap_or(name.len()));
        let number = self
            .numbers
            .entry(format!("{folder}{name}").to_lowercase())
            .or_default();
        loop {
            *number += 1;
            let path = if *number == 1 {
                format!("{folder}{name}")
            } else {
                format!("{folder}{stem}~{number}{suffix}")
            };
            if self.taken.insert(path.to_lowercase()) {
                return path;
            }
        }
    }

    /// The same for a name whose slashes mean folders.
    pub fn path(&mut self, folder: &str, name: &str) -> String {
        let mut parts: Vec<&str> = name
            .splitn(DEEPEST_PATH, '/')
            .filter(|part| !matches!(*part, "" | "."))
            .collect();
        let last = parts.pop().unwrap_or_default();
        let folder = parts.into_iter().fold(folder.to_owned(), |folder, part| {
            let key = (folder, part.to_owned());
            self.folders.get(&key).cloned().unwrap_or_else(|| {
                let inner = self.file(&key.0, part) + "/";
                self.folders.insert(key, inner.clone());
                inner
            })
        });
        self.file(&folder, last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hostile_and_equal_names_get_paths_of_their_own() {
        let mut names = HostNames::default();
        let wanted = [
            "../x",
            "/etc/passwd",
            "a.bas",
            "A.BAS",
            "a.bas/b",
            "con.txt",
            "dot.",
            "<b>%\x1B",
            "",
            "Größe",
        ];
        let given = [
            "_.._/x",
            "etc/passwd",
            "a.bas",
            "A~2.BAS",
            "a~3.bas/b",
            "_con.txt",
            "dot._",
            "_b___",
            "_",
            "Groesse",
        ];
        assert_eq!(wanted.map(|name| names.path("", name)), given);
        assert_eq!(names.file("", &"x".repeat(300)).len(), LONGEST_NAME);
    }
}
