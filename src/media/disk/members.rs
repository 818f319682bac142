//! How a disk's files are named and described in a listing.

use super::files::DiskFile;
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::names::shown;

/// The name of a member, and the others that select it.
pub(super) struct Names {
    pub name: String,
    pub aliases: Vec<String>,
}

/// AMSDOS tries .BAS and then .BIN on a name without an extension.
fn short_name<'a>(name: &'a str, live: &[&CpcFile]) -> Option<&'a str> {
    if let Some(stem) = name.strip_suffix(".BAS") {
        return Some(stem);
    }
    let stem = name.strip_suffix(".BIN")?;
    let is_program = |other: &&CpcFile| other.name.strip_suffix(b".BAS") == Some(stem.as_bytes());
    (!live.iter().any(is_program)).then_some(stem)
}

/// The user number is part of the name only where it tells files apart.
pub(super) fn names(this: &DiskFile, all: &[DiskFile], side: u8) -> Names {
    let file = &this.file;
    let live = all.iter().filter(|other| !other.is_deleted);
    let live: Vec<&CpcFile> = live.map(|other| &other.file).collect();
    let plain = shown(&file.name);
    let numbered = format!("{}:{plain}", file.user);
    let is_namesake = |other: &&CpcFile| other.name == file.name && other.user != file.user;

    let mut names = if this.is_deleted {
        vec![format!("deleted:{plain}"), plain.clone()]
    } else if file.user != 0 && live.iter().any(is_namesake) {
        vec![numbered, plain.clone()]
    } else {
        vec![plain.clone(), numbered]
    };
    if !this.is_deleted && file.user == 0 {
        names.extend(short_name(&plain, &live).map(str::to_owned));
    }
    let name = match side {
        0 => names.remove(0),
        _ => format!("side1:{}", names[0]),
    };
    Names {
        name,
        aliases: names,
    }
}

/// The columns of `ls`.
pub(super) fn details(this: &DiskFile) -> Vec<(&'static str, String)> {
    let file = &this.file;
    let user = if this.is_deleted {
        "deleted".to_owned()
    } else {
        file.user.to_string()
    };
    let mut letters = String::new();
    for (is_set, letter) in [
        (file.attributes.read_only, 'R'),
        (file.attributes.system, 'S'),
        (file.attributes.archived, 'A'),
    ] {
        if is_set {
            letters.push(letter);
        }
    }
    let mut details = vec![("user", user)];
    details.extend(file.addresses());
    details.push(("attributes", letters));
    details
}
