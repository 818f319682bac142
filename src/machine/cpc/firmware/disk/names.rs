//! File names: `[user][drive]:NAME.EXT`.

/// The characters of a name and its extension in the directory.
pub(super) const NAME_SIZE: usize = 11;
const STEM_SIZE: usize = 8;
const MAX_USER: u8 = 15;
const FORBIDDEN: &[u8] = b" <>.,;:=[]%|()/\\";
/// The top bits of an extension's characters are the file's attributes.
pub(super) const ATTRIBUTE: u8 = 0x80;

/// Which file, on which drive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct FileName {
    pub drive: u8,
    pub user: u8,
    /// Padded with blanks. A `?` stands for any character.
    pub characters: [u8; NAME_SIZE],
}

/// Fills one part of a name. `None` if it is too long, or has a character that is not allowed.
fn fill_part(part: &mut [u8], text: &[u8]) -> Option<()> {
    let text = text.trim_ascii();
    let is_allowed = |character: &u8| *character > b' ' && !FORBIDDEN.contains(character);
    if text.len() > part.len() || !text.iter().all(is_allowed) {
        return None;
    }
    part.fill(b' ');
    part[..text.len()].copy_from_slice(text);
    if let Some(star) = text.iter().position(|&character| character == b'*') {
        part[star..].fill(b'?');
    }
    Some(())
}

/// The text before and after the first `separator`.
fn split_at_sign(text: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let place = text.iter().position(|&character| character == separator)?;
    Some((&text[..place], &text[place + 1..]))
}

/// A name and its extension as messages show them, with the blanks.
pub(super) fn padded(characters: &[u8; NAME_SIZE]) -> Vec<u8> {
    let mut text = characters.map(|character| character & !ATTRIBUTE).to_vec();
    text.insert(STEM_SIZE, b'.');
    text
}

impl FileName {
    /// `self` gives the drive and the user for a name without them. The name may be empty.
    pub fn parse(mut self, text: &[u8]) -> Option<Self> {
        let text: Vec<u8> = text
            .iter()
            .map(|byte| (byte & !ATTRIBUTE).to_ascii_uppercase())
            .collect();
        let (prefix, name) = split_at_sign(&text, b':').unwrap_or((b"", &text));
        let mut user = prefix.trim_ascii();
        if let [before @ .., letter @ (b'A' | b'B')] = user {
            self.drive = letter - b'A';
            user = before.trim_ascii();
        }
        if !user.is_empty() {
            self.user = str::from_utf8(user)
                .ok()?
                .parse()
                .ok()
                .filter(|&user| user <= MAX_USER)?;
        }
        let (stem, extension) = split_at_sign(name, b'.').unwrap_or((name, b""));
        fill_part(&mut self.characters[..STEM_SIZE], stem)?;
        fill_part(&mut self.characters[STEM_SIZE..], extension)?;
        Some(self)
    }

    pub fn is_empty(self) -> bool {
        self.characters[0] == b' '
    }

    pub fn is_pattern(self) -> bool {
        self.characters.contains(&b'?')
    }

    pub fn has_extension(self) -> bool {
        self.characters[STEM_SIZE] != b' '
    }

    pub fn with_extension(mut self, extension: &[u8; 3]) -> Self {
        self.characters[STEM_SIZE..].copy_from_slice(extension);
        self
    }

    /// All files of the same drive and user.
    pub fn any(self) -> Self {
        Self {
            characters: [b'?'; NAME_SIZE],
            ..self
        }
    }

    /// Whether it means a file of this user and name. Unlike AMSDOS, it also finds names that a tool
    /// has stored in lower case.
    pub fn covers(self, user: u8, characters: &[u8; NAME_SIZE]) -> bool {
        let fits = |(&wanted, &found): (&u8, &u8)| {
            wanted == b'?' || wanted.eq_ignore_ascii_case(&(found & !ATTRIBUTE))
        };
        user == self.user && self.characters.iter().zip(characters).all(fits)
    }

    /// Without the blanks.
    pub fn text(self) -> Vec<u8> {
        let mut text = padded(&self.characters);
        text.retain(|&character| character != b' ');
        text.pop_if(|last| *last == b'.');
        text
    }
}
