//! The classes that the recogniser tells apart.

/// The characters, in the order of the net's outputs. The up arrow and the left arrow of the first
/// ASCII are `^` and `_`, which took their places.
pub const CHARACTERS: [char; 104] = [
    'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'I', 'J', 'K', 'L', 'M', 'N', 'O', 'P', 'Q', 'R', 'S',
    'T', 'U', 'V', 'W', 'X', 'Y', 'Z', 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k', 'l',
    'm', 'n', 'o', 'p', 'q', 'r', 's', 't', 'u', 'v', 'w', 'x', 'y', 'z', '0', '1', '2', '3', '4',
    '5', '6', '7', '8', '9', '!', '"', '#', '$', '%', '&', '\'', '(', ')', '*', '+', ',', '-', '.',
    '/', ':', ';', '<', '=', '>', '?', '@', '[', '\\', ']', '^', '_', '`', '{', '|', '}', '~', 'Ä',
    'Ö', 'Ü', 'ä', 'ö', 'ü', 'ß', '£', '§', '¬',
];

/// The class of bare paper, specks, ruling and print that shows through.
pub const BLANK: usize = CHARACTERS.len();

/// The class of heavy ink that is no character: the rim of a hole, a pen stroke, turned type.
pub const RUBBISH: usize = BLANK + 1;

/// The number of the net's outputs.
pub const CLASSES: usize = RUBBISH + 1;

/// The class of a character or a blank, if the recogniser knows it.
pub fn class_of(character: char) -> Option<usize> {
    if character == ' ' {
        return Some(BLANK);
    }
    CHARACTERS.iter().position(|&known| known == character)
}
