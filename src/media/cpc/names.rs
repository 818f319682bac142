//! File names: as a medium stores them, and as they are shown.

use std::collections::{HashMap, HashSet};

/// Printable ASCII stays; all else, and the backslash, becomes `\xNN`.
pub(crate) fn shown(name: &[u8]) -> String {
    let mut text = String::with_capacity(name.len());
    for &byte in name {
        match byte {
            b' '..=b'~' if byte != b'\\' => text.push(byte.into()),
            _ => text.push_str(&format!("\\x{byte:02x}")),
        }
    }
    text
}

/// `NAME.EXT` from the 11 bytes of a directory entry, without padding or attribute bits.
pub(crate) fn from_directory(field: &[u8]) -> Vec<u8> {
    let unpadded = |part: &[u8]| {
        let mut part: Vec<u8> = part.iter().map(|byte| byte & 0x7F).collect();
        while part.pop_if(|byte| *byte == b' ').is_some() {}
        part
    };
    let mut name = unpadded(&field[..8]);
    let extension = unpadded(&field[8..11]);
    if !extension.is_empty() {
        name.push(b'.');
        name.extend(extension);
    }
    name
}

/// The nearest name that AMSDOS accepts: upper case, 8 + 3 characters, `_` for any that it forbids.
pub(crate) fn to_directory(name: &[u8]) -> [u8; 11] {
    let (stem, extension) = match name.iter().rposition(|&byte| byte == b'.') {
        Some(point) => (&name[..point], &name[point + 1..]),
        None => (name, &[][..]),
    };
    let allowed = |byte: u8| {
        let is_allowed = byte.is_ascii_alphanumeric() || b"!\"#$&'+-@^`{}~".contains(&byte);
        if is_allowed {
            byte.to_ascii_uppercase()
        } else {
            b'_'
        }
    };
    let mut field = [b' '; 11];
    let stem = if stem.is_empty() { b"UNNAMED" } else { stem };
    for (place, &byte) in field[..8].iter_mut().zip(stem) {
        *place = allowed(byte);
    }
    for (place, &byte) in field[8..].iter_mut().zip(extension) {
        *place = allowed(byte);
    }
    field
}

/// Hands out each name once; later askers get `NAME~2`, `NAME~3` and so on.
#[derive(Default)]
pub(crate) struct UniqueNames {
    taken: HashSet<String>,
    last_suffix: HashMap<String, usize>,
}

impl UniqueNames {
    /// `wanted`, or the first free name after it.
    pub fn claim(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.last_suffix.entry(wanted.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}~{suffix}");
        }
        name
    }
}
