//! Whether Windows-1252 is a doubtful guess.
//!
//! A file from DOS or an old Macintosh is valid in it too, but then has signs in the middle of its
//! words: `Größe` becomes `Gr”áe` or `Grš§e`. Each reading is given points for such oddities.

use crate::codepage::known;
use crate::finding::{Finding, Position};

/// The other pages in which people saved text.
const RIVALS: [&str; 3] = ["850", "437", "macintosh"];
/// So many of the lines that are not ASCII are judged.
const MAX_LINES: usize = 200;
/// Characters of the example that is shown.
const MAX_EXAMPLE: usize = 24;

/// Letters that Western European text seldom has, and that DOS and Macintosh umlauts turn into.
const RARE_LETTERS: &str = "šŠžŽŸƒðÐþÞýÝÿªºµˆ";
const INSIDE_WORDS: &str = "’´–—…·\u{A0}\u{AD}";
const BEFORE_WORDS: &str = "“‘„‚«»¿¡°©•£€";
const AFTER_WORDS: &str = "”“‘«»®™©°²³€";

/// The warning, unless the text looks right in Windows-1252.
pub(super) fn of_windows_1252(bytes: &[u8]) -> Option<Finding> {
    let lines: Vec<&[u8]> = bytes
        .split(|byte| b"\r\n".contains(byte))
        .filter(|line| !line.is_ascii())
        .take(MAX_LINES)
        .collect();
    let sample = lines.join(&b'\n');
    let read = |name: &str, bytes: &[u8]| known(name).decode_bytes(bytes);

    let own = oddness(&read("1252", &sample));
    let rivals = RIVALS.map(|name| (oddness(&read(name, &sample)), name));
    let (least, rival) = rivals.into_iter().min_by_key(|&(oddness, _)| oddness)?;
    let beyond_ascii = sample.iter().filter(|byte| !byte.is_ascii()).count();
    if own == 0 || own < least && own * 2 < beyond_ascii {
        return None;
    }

    let mut message = "Windows-1252 is a doubtful guess for this text".to_owned();
    let mut words = sample.split(u8::is_ascii_whitespace);
    if let Some(word) =
        words.find(|word| oddness(&read("1252", word)) > oddness(&read(rival, word)))
    {
        let word = &word[..word.len().min(MAX_EXAMPLE)];
        let ours = read("1252", word);
        message += &format!("; {rival} would give `{}` for `{ours}`", read(rival, word));
    }
    let help = "--codepage settles it: 1252, 850, 437 or macintosh";
    Some(Finding::warning(Position::Whole, message).with_help(help))
}

fn oddness(text: &str) -> usize {
    let characters: Vec<char> = format!(" {text} ").chars().collect();
    let of_signs: usize = characters
        .windows(3)
        .map(|near| oddness_between(near[0], near[1], near[2]))
        .sum();
    // Quotation marks come in pairs.
    let quotes = text.matches(['“', '”', '„']).count();
    of_signs + quotes % 2
}

fn oddness_between(before: char, this: char, after: char) -> usize {
    if this.is_ascii() {
        return 0;
    }
    // The byte has no character in this page.
    if this == char::REPLACEMENT_CHARACTER {
        return 3;
    }
    if this.is_alphabetic() {
        let is_capital_in_word = this.is_uppercase() && before.is_lowercase();
        let is_small_among_capitals = this.is_lowercase() && this != 'ß' && after.is_uppercase();
        // DOS draws its rules with the bytes of `Ä` and `Í`.
        let is_rule = this == before && this == after;
        let is_odd = is_capital_in_word || is_small_among_capitals || is_rule;
        return 2 * usize::from(is_odd) + usize::from(RARE_LETTERS.contains(this));
    }
    let is_in_place = INSIDE_WORDS.contains(this)
        || match (before.is_alphabetic(), after.is_alphabetic()) {
            (true, true) => false,
            (true, false) => AFTER_WORDS.contains(this),
            (false, true) => BEFORE_WORDS.contains(this),
            (false, false) => true,
        };
    if is_in_place { 0 } else { 2 }
}
