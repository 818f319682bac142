//! The keyboard and the joysticks: a matrix of ten rows of eight keys.
//!
//! A key's number, as the firmware counts it too, is 8 x row + bit. The second joystick shares
//! row 6 with keys. Keys that appear when three others are held (ghosts) are left out.

use std::str::FromStr;

const ROWS: usize = 10;

/// The names of the keys of the English keyboard, row by row.
#[rustfmt::skip]
const NAMES: [[&str; 8]; ROWS] = [
    ["up", "right", "down", "f9", "f6", "f3", "enter", "f."],
    ["left", "copy", "f7", "f8", "f5", "f1", "f2", "f0"],
    ["clr", "[", "return", "]", "f4", "shift", "\\", "control"],
    ["^", "-", "@", "p", ";", ":", "/", "."],
    ["0", "9", "o", "i", "l", "k", "m", ","],
    ["8", "7", "u", "y", "h", "j", "n", "space"],
    ["6", "5", "r", "t", "g", "f", "b", "v"],
    ["4", "3", "e", "w", "s", "d", "c", "x"],
    ["1", "2", "esc", "q", "tab", "a", "capslock", "z"],
    ["joy-up", "joy-down", "joy-left", "joy-right", "fire", "fire2", "fire3", "del"],
];
/// The second joystick's names for the first keys of its row.
const SECOND_JOYSTICK: [&str; 6] = [
    "joy2-up",
    "joy2-down",
    "joy2-left",
    "joy2-right",
    "joy2-fire",
    "joy2-fire2",
];
const SECOND_JOYSTICK_ROW: usize = 6;

/// The signs that are typed with SHIFT, and under each the key that it is on.
const SHIFTED_SIGNS: &str = "!\"#$%&'()_=£|{}+*?><`";
const THEIR_KEYS: &str = "1234567890-^@[];:/.,\\";

/// One key, or one switch of a joystick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Key(u8);

/// No key has this name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the CPC has no key `{0}`")]
pub(crate) struct UnknownKey(String);

impl FromStr for Key {
    type Err = UnknownKey;

    fn from_str(name: &str) -> Result<Self, UnknownKey> {
        let is_it = |known: &&str| known.eq_ignore_ascii_case(name);
        let on_second_joystick = SECOND_JOYSTICK.iter().position(is_it);
        let number = match on_second_joystick {
            Some(bit) => Some(8 * SECOND_JOYSTICK_ROW + bit),
            None => NAMES.as_flattened().iter().position(is_it),
        };
        number
            .map(|number| Self(number as u8))
            .ok_or_else(|| UnknownKey(name.to_owned()))
    }
}

impl Key {
    pub const SHIFT: Self = Self(21);

    /// The keys that are held together to type a character.
    pub fn typing(character: char) -> Result<Vec<Self>, UnknownKey> {
        let mut shifted_signs = SHIFTED_SIGNS.chars().zip(THEIR_KEYS.chars());
        if let Some((_, key)) = shifted_signs.find(|&(sign, _)| sign == character) {
            return Ok(vec![Self::SHIFT, key.to_string().parse()?]);
        }
        match character {
            ' ' => Ok(vec!["space".parse()?]),
            '\n' => Ok(vec!["return".parse()?]),
            'A'..='Z' => Ok(vec![Self::SHIFT, character.to_string().parse()?]),
            _ => Ok(vec![character.to_string().parse()?]),
        }
    }

    fn row(self) -> usize {
        usize::from(self.0 / 8)
    }

    fn mask(self) -> u8 {
        1 << (self.0 % 8)
    }
}

/// Which keys are down.
#[derive(Clone, Debug, Default)]
pub(crate) struct Keyboard {
    /// A set bit for each key that is down.
    rows: [u8; ROWS],
}

impl Keyboard {
    /// Holds a key down.
    pub fn press(&mut self, key: Key) {
        self.rows[key.row()] |= key.mask();
    }

    /// Lets a key go.
    pub fn release(&mut self, key: Key) {
        self.rows[key.row()] &= !key.mask();
    }

    /// A row as the sound chip reads it: a key that is down gives 0.
    pub fn row(&self, row: u8) -> u8 {
        !self.rows.get(usize::from(row)).copied().unwrap_or(0)
    }
}
