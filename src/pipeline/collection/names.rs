//! File names that are safe on Linux, macOS and Windows, and never collide.
//!
//! A name keeps its letters and digits, of any script. All else but `._-+,` becomes `_`: Windows
//! forbids some signs, shells trip over others, and BagIt tools disagree on `%`.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// In characters. With four bytes to each, a name stays below the 255 bytes of Linux and macOS.
const MAX_NAME: usize = 56;
/// No name is cut to less, however little room its folder leaves.
const MIN_NAME: usize = 16;
/// A name that is cut keeps this much of its end, for the suffix.
const KEPT_END: usize = 8;
/// Two such paths, one inside the other, leave 50 of Windows' 260 for the output folder.
const MAX_PATH: usize = 96;

/// Windows takes these for devices, whatever suffix follows.
const DEVICES: [&str; 4] = ["CON", "PRN", "AUX", "NUL"];
const NUMBERED_DEVICES: [&str; 2] = ["COM", "LPT"];

fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().to_uppercase();
    let is_numbered = |device: &&str| {
        let number = stem.strip_prefix(device).unwrap_or_default();
        number.chars().count() == 1 && number.chars().all(char::is_numeric)
    };
    DEVICES.contains(&stem.as_str()) || NUMBERED_DEVICES.iter().any(is_numbered)
}

/// The name in at most about `room` characters.
fn safe(name: &str, room: usize) -> String {
    let is_kept = |c: char| c.is_alphanumeric() || is_combining_mark(c) || "._-+,".contains(c);
    let mut kept: Vec<char> = name
        .nfc()
        .map(|c| if is_kept(c) { c } else { '_' })
        .collect();
    if kept.len() > room {
        kept.splice(room - KEPT_END - 1..kept.len() - KEPT_END, ['_']);
    }
    let mut safe = String::from_iter(kept);
    // A leading point hides a file, and a leading sign makes it an option or a formula.
    if safe.is_empty() || safe.starts_with(['.', '-', '+']) || is_device(&safe) {
        safe.insert(0, '_');
    }
    // Windows drops a closing point.
    if safe.ends_with('.') {
        safe.push('_');
    }
    safe
}

/// Equal for paths that some file system takes as one.
fn folded(path: &str) -> String {
    path.nfkc()
        .collect::<String>()
        .to_uppercase()
        .to_lowercase()
}

/// What a path in `folder` still has room for.
fn room_in(folder: &str) -> usize {
    MAX_PATH.saturating_sub(folder.encode_utf16().count())
}

/// Hands out relative paths, with `/` between their parts. A folder is empty or ends in `/`.
#[derive(Default)]
pub(crate) struct HostNames {
    /// The [`folded`] form of each path that was handed out.
    taken: HashSet<String>,
    /// The last number that each wanted path got, so that equal names need no search.
    numbers: HashMap<String, u32>,
    /// The folder that was made for a name, by the folder around it and that name.
    folders: HashMap<(String, String), String>,
}

impl HostNames {
    /// A new path in `folder`. Names that collide get `~2`, `~3` before their suffix.
    pub fn file(&mut self, folder: &str, name: &str) -> String {
        let name = safe(name, room_in(folder).clamp(MIN_NAME, MAX_NAME));
        let (stem, suffix) = name.split_at(name.rfind('.').unwrap_or(name.len()));
        let mut path = format!("{folder}{name}");
        let number = self.numbers.entry(folded(&path)).or_insert(1);
        while !self.taken.insert(folded(&path)) {
            *number += 1;
            path = format!("{folder}{stem}~{number}{suffix}");
        }
        path
    }

    /// A new folder in `outer`. Where the path has grown too long, that is `outer` itself.
    pub fn folder(&mut self, outer: &str, name: &str) -> String {
        if room_in(outer) < 2 * MIN_NAME {
            return outer.to_owned();
        }
        let name = safe(name, (room_in(outer) - MIN_NAME).min(MAX_NAME));
        self.file(outer, &name) + "/"
    }

    /// A new path for a name whose slashes mean folders.
    pub fn path(&mut self, folder: &str, name: &str) -> String {
        let mut parts: Vec<&str> = name
            .split('/')
            .filter(|part| !matches!(*part, "" | "."))
            .collect();
        let last = parts.pop().unwrap_or_default();
        let mut folder = folder.to_owned();
        for part in parts {
            let key = (folder, part.to_owned());
            folder = match self.folders.get(&key) {
                Some(known) => known.clone(),
                None => self.folder(&key.0, part),
            };
            self.folders.insert(key, folder.clone());
        }
        self.file(&folder, last)
    }

    /// Takes just this path, if it is free.
    pub fn reserve(&mut self, path: &str) -> bool {
        self.taken.insert(folded(path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hostile_and_equal_names_get_paths_of_their_own() {
        let mut names = HostNames::default();
        for (wanted, given) in [
            ("../x", "_.._/x"),
            ("/etc/passwd", "etc/passwd"),
            ("a.bas", "a.bas"),
            ("A.BAS", "A~2.BAS"),
            ("a.bas/b", "a~3.bas/b"),
            ("con.txt", "_con.txt"),
            ("COM¹", "_COM¹"),
            ("dot.", "dot._"),
            ("<b>%\x1B", "_b___"),
            ("", "_"),
            ("Größe", "Größe"),
            ("GRO\u{308}SSE", "GRÖSSE~2"),
            ("программа.bas", "программа.bas"),
        ] {
            assert_eq!(names.path("", wanted), given);
        }
    }

    #[test]
    fn long_and_deep_names_stay_short_and_keep_their_suffix() {
        let mut names = HostNames::default();
        let deep = format!("{}/", "folder".repeat(20)).repeat(30) + &"x".repeat(300) + ".bas";
        let paths = [names.path("", &deep), names.path("", &deep)];
        assert_ne!(paths[0], paths[1]);
        for path in paths {
            assert!(
                path.len() <= MAX_PATH + 4 && path.ends_with(".bas"),
                "{path}"
            );
        }
    }
}
