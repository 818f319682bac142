//! Which of several readings is most like text that a person wrote. All scores are in bits.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::CodePage;
use crate::finding::{Finding, Position, Severity};

/// How likely a letter is after another: 4 + log2 of the ratio to chance. Row and column 0 are a word's edge,
/// then A to Z. Counted in English technical notes and German computer manuals, weighted two to one.
const LETTER_PAIRS: [&[u8; 27]; 27] = [
    b"055454433513444441455434313",
    b"614443242302546031555421120",
    b"652427111520522401333401053",
    b"652235107305311630325200010",
    b"751137210601211310441422010",
    b"732442332502436121654121311",
    b"743225520600421600534511111",
    b"740117113601424300544300000",
    b"661017000501423410425301012",
    b"433545341102447420456130202",
    b"640228000100000510050600000",
    b"743216121401404500255300001",
    b"652237330501501510154412031",
    b"764226212500353550132411000",
    b"741365251303213410145421012",
    b"523443431212556340644434002",
    b"661416203401511430644500020",
    b"803202000000100000300700000",
    b"752356221503233510344412131",
    b"732426113502111441156312021",
    b"751106116501210520453302122",
    b"534425421201557130555001101",
    b"662017021500111610022000000",
    b"651006005700104600441202000",
    b"842414210401031250226001210",
    b"800203010100344350156002000",
    b"640227000501301300014615201",
];

/// A rival that is less than this behind is as good as the reading taken.
const AS_GOOD: f32 = 8.0;
const MOST_DIFFERENCES_NAMED: usize = 8;

/// The evidence that the letters spell words, in this order.
pub(crate) fn wording(text: &str) -> f32 {
    let index = |c: char| {
        if c.is_ascii_alphabetic() {
            c.to_ascii_uppercase() as usize - 64
        } else {
            0
        }
    };
    let (mut before, mut sum) = (0, 0.0);
    for this in text.chars().map(index).chain([0]) {
        if before + this > 0 {
            sum += f32::from(LETTER_PAIRS[before][this] - b'0') - 4.0;
        }
        before = this;
    }
    sum
}

fn sign_score(before: char, sign: char, after: char) -> f32 {
    let is_consonant = |c: char| c.is_ascii_alphabetic() && !"aeiouAEIOU".contains(c);
    let inside_word = before.is_alphabetic() && after.is_alphabetic();
    let ends_phrase = !before.is_whitespace() && after.is_whitespace();
    match sign {
        'Ä' | 'Ö' | 'Ü' if before.is_lowercase() => -7.0,
        'ä' | 'ö' | 'ü' if after.is_uppercase() => -6.0,
        'ä' | 'ö' | 'ü' | 'Ä' | 'Ö' | 'Ü' if is_consonant(after) || inside_word => -0.5,
        'ß' if before.is_alphabetic() && !is_consonant(before) => -0.5,
        'é' | 'è' | 'à' | 'ç' if before.is_alphabetic() || after.is_alphabetic() => -3.0,
        '€' | '§' | '£' | '¢' | '$' if before.is_ascii_digit() || after.is_ascii_digit() => {
            -3.0
        }
        '€' | '§' => -5.0,
        '!' if before.is_alphanumeric() && ends_phrase => -1.5,
        ';' if ends_phrase => -0.5,
        '\'' if inside_word => -0.5,
        '%' if before.is_ascii_digit() && ends_phrase => -1.0,
        '&' if before == ' ' && after == ' ' => -1.0,
        '¬' if after == '=' => -1.0,
        '|' if before == '|' || after == '|' || before == ' ' => -2.0,
        '.' | ',' | '-' | '/' | '*' | '=' | '(' | ')' | ':' => -1.0,
        '+' | '\'' | ';' => -2.0,
        '!' | '|' if inside_word => -4.5,
        '&' | '$' | '#' | '@' | '%' | '<' | '>' | '"' | '?' | '!' | '_' | '|' | '×' => -3.0,
        '[' | ']' | '{' | '}' | '\\' | '¬' | '⏨' => -3.5,
        '^' | '~' | '`' => -4.0,
        char::REPLACEMENT_CHARACTER => -12.0,
        _ if sign.is_control() => -8.0,
        _ => -7.0,
    }
}

/// How well the signs stand where they are: brackets that close, umlauts inside words, nothing unmapped.
pub(crate) fn signs(text: &str) -> f32 {
    let (mut open, mut before, mut sum) = ([0u32; 3], '\n', 0.0);
    let mut characters = text.chars().peekable();
    while let Some(sign) = characters.next() {
        if sign == '\n' {
            open[..2].fill(0);
        } else if !sign.is_ascii_alphanumeric() && !matches!(sign, ' ' | '\r' | '\t' | '\0') {
            sum += sign_score(before, sign, characters.peek().copied().unwrap_or('\n'));
            if let Some(kind) = "([{".find(sign) {
                open[kind] += 1;
            } else if let Some(kind) = ")]}".find(sign) {
                sum += if open[kind] > 0 {
                    [4.0, 7.0, 7.0][kind]
                } else {
                    -3.0
                };
                open[kind] = open[kind].saturating_sub(1);
            }
        }
        before = sign;
    }
    sum
}

/// Lines that stand for a longer text: its start, and every later line that brings a new code.
#[derive(Default)]
pub(crate) struct Sample {
    lines: Vec<Vec<u16>>,
    size: usize,
    seen: Vec<bool>,
}

impl Sample {
    const SIZE: usize = 16 << 10;
    const LONGEST_LINE: usize = 512;

    pub fn add<Code: Copy + Into<u16>>(&mut self, line: &[Code]) {
        self.seen.resize(1 << 12, false);
        for piece in line.chunks(Self::LONGEST_LINE) {
            let mut is_wanted = self.size < Self::SIZE;
            for &code in piece {
                is_wanted |=
                    !std::mem::replace(&mut self.seen[usize::from(code.into() & 0xFFF)], true);
            }
            if is_wanted {
                self.size += piece.len();
                self.lines
                    .push(piece.iter().map(|&code| code.into()).collect());
            }
        }
    }

    pub fn read(&self, page: &CodePage) -> String {
        let character = |&code| page.decode(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        self.lines
            .iter()
            .flat_map(|line| line.iter().map(character).chain(['\n']))
            .collect()
    }
}

fn differences(taken: &str, other: &str) -> String {
    let pairs: BTreeSet<_> = taken
        .chars()
        .zip(other.chars())
        .filter(|pair| pair.0 != pair.1)
        .collect();
    let show = |c: char| {
        if c.is_control() {
            format!("U+{:04X}", u32::from(c))
        } else {
            c.to_string()
        }
    };
    let named = pairs
        .iter()
        .take(MOST_DIFFERENCES_NAMED)
        .map(|pair| format!("{} for {}", show(pair.1), show(pair.0)));
    named
        .chain((pairs.len() > MOST_DIFFERENCES_NAMED).then(|| "more".to_owned()))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Takes the page under which the text scores best, and names its rivals with the characters that would differ.
///
/// Each of the candidates, of which there must be one, has a handicap. `read` gives one character for each code.
pub(crate) fn choose(
    candidates: &[(Arc<CodePage>, f32)],
    read: impl Fn(&CodePage) -> String,
) -> (Arc<CodePage>, Option<Finding>) {
    let mut readings: Vec<(&Arc<CodePage>, String, f32)> = Vec::new();
    for (page, handicap) in candidates {
        let text = read(page);
        if readings.iter().all(|earlier| earlier.1 != text) {
            let score = signs(&text) - handicap;
            readings.push((page, text, score));
        }
    }
    readings.sort_by(|a, b| b.2.total_cmp(&a.2));
    let (taken, text, score) = readings.remove(0);
    let unmapped = |text: &str| text.matches(char::REPLACEMENT_CHARACTER).count();
    readings.retain(|rival| unmapped(&rival.1) <= unmapped(&text));
    let finding = readings.first().map(|nearest| {
        let (severity, verdict) = match score - nearest.2 < AS_GOOD {
            true => (Severity::Warning, "the content cannot tell"),
            false => (Severity::Note, "it fits best"),
        };
        let rivals = readings.iter().map(|rival| {
            format!(
                "{} would give {}",
                rival.0.name,
                differences(&text, &rival.1)
            )
        });
        let message = format!(
            "read as {} ({verdict}); {}",
            taken.name,
            rivals.collect::<Vec<_>>().join("; ")
        );
        Finding::new(severity, Position::Whole, message).with_help("--codepage settles it")
    });
    (taken.clone(), finding)
}
