//! Which of several readings is most like text that a person wrote.
//!
//! All scores are in bits: a reading that is 1 ahead is twice as likely.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::CodePage;
use crate::finding::{Finding, Position};

/// How likely the letter of the column is after that of the row. Each digit is [`CHANCE`] plus the
/// log2 of the ratio to chance. Row and column 0 are a word's edge, then come A to Z. Counted in
/// English technical notes and German computer manuals, weighted two to one.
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

/// The digit of a pair that is just as common as chance would have it.
const CHANCE: f32 = 4.0;
/// The row and column of anything but a letter.
const WORD_EDGE: usize = 0;

/// A rival that is less than this behind is as good as the reading taken.
const AS_GOOD: f32 = 8.0;
const MAX_DIFFERENCES_NAMED: usize = 8;

/// The evidence that the letters spell words, in this order.
pub(crate) fn wording(text: &str) -> f32 {
    let index = |c: char| {
        if c.is_ascii_alphabetic() {
            1 + c.to_ascii_uppercase() as usize - 'A' as usize
        } else {
            WORD_EDGE
        }
    };
    let mut before = WORD_EDGE;
    let mut sum = 0.0;
    for this in text.chars().map(index).chain([WORD_EDGE]) {
        if before != WORD_EDGE || this != WORD_EDGE {
            sum += f32::from(LETTER_PAIRS[before][this] - b'0') - CHANCE;
        }
        before = this;
    }
    sum
}

/// What a sign costs between these neighbours. The figures are estimates, not counts.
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
        control if control.is_control() => -8.0,
        _ => -7.0,
    }
}

/// The brackets that are still open.
#[derive(Default)]
struct Brackets {
    round: u32,
    square: u32,
    curly: u32,
}

impl Brackets {
    /// Only curly brackets stay open over the end of a line.
    fn end_line(&mut self) {
        self.round = 0;
        self.square = 0;
    }

    /// A bracket that closes is strong evidence, and more so the rarer its kind.
    fn score(&mut self, sign: char) -> f32 {
        match sign {
            '(' => self.round += 1,
            '[' => self.square += 1,
            '{' => self.curly += 1,
            ')' => return Self::close(&mut self.round, 4.0),
            ']' => return Self::close(&mut self.square, 7.0),
            '}' => return Self::close(&mut self.curly, 7.0),
            _ => {}
        }
        0.0
    }

    fn close(open: &mut u32, reward: f32) -> f32 {
        const NEVER_OPENED: f32 = -3.0;
        if *open == 0 {
            return NEVER_OPENED;
        }
        *open -= 1;
        reward
    }
}

/// How well the signs stand: brackets that close, umlauts inside words, nothing unmapped.
pub(crate) fn signs(text: &str) -> f32 {
    let mut brackets = Brackets::default();
    let mut before = '\n';
    let mut sum = 0.0;
    let mut characters = text.chars().peekable();
    while let Some(sign) = characters.next() {
        if sign == '\n' {
            brackets.end_line();
        } else if !sign.is_ascii_alphanumeric() && !matches!(sign, ' ' | '\r' | '\t' | '\0') {
            let after = characters.peek().copied().unwrap_or('\n');
            sum += sign_score(before, sign, after);
            sum += brackets.score(sign);
        }
        before = sign;
    }
    sum
}

/// Lines that stand for a longer text: its start, and every later line that brings a new code.
#[derive(Default)]
pub(crate) struct Sample {
    lines: Vec<Vec<u16>>,
    /// The codes in all of `lines`.
    size: usize,
    /// By code.
    seen: Vec<bool>,
}

impl Sample {
    /// So many codes of the start are always taken.
    const START: usize = 16 << 10;
    const MAX_LINE: usize = 512;
    /// A card column has twelve bits, and no unit has more.
    const CODES: usize = 1 << 12;

    /// Offers the next line of the text.
    pub fn add<Code: Copy + Into<u16>>(&mut self, line: &[Code]) {
        self.seen.resize(Self::CODES, false);
        for piece in line.chunks(Self::MAX_LINE) {
            let mut has_new_code = false;
            for &code in piece {
                let seen = &mut self.seen[usize::from(code.into()) % Self::CODES];
                has_new_code |= !*seen;
                *seen = true;
            }
            if has_new_code || self.size < Self::START {
                self.size += piece.len();
                self.lines
                    .push(piece.iter().map(|&code| code.into()).collect());
            }
        }
    }

    /// The sample as text, with U+FFFD for each code that the page lacks.
    pub fn read(&self, page: &CodePage) -> String {
        let character = |&code| page.decode(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        let mut text = String::new();
        for line in &self.lines {
            text.extend(line.iter().map(character));
            text.push('\n');
        }
        text
    }
}

/// The text under one of the pages that compete.
struct Reading<'a> {
    page: &'a Arc<CodePage>,
    text: String,
    score: f32,
}

impl Reading<'_> {
    fn unmapped(&self) -> usize {
        self.text.matches(char::REPLACEMENT_CHARACTER).count()
    }

    /// Such as `273 would give Ä for [, Ü for ]`.
    fn against(&self, taken: &Self) -> String {
        let differences: BTreeSet<(char, char)> =
            std::iter::zip(taken.text.chars(), self.text.chars())
                .filter(|(theirs, own)| theirs != own)
                .collect();
        let mut named: Vec<String> = differences
            .iter()
            .take(MAX_DIFFERENCES_NAMED)
            .map(|&(theirs, own)| format!("{} for {}", visible(own), visible(theirs)))
            .collect();
        if differences.len() > MAX_DIFFERENCES_NAMED {
            named.push("more".to_owned());
        }
        format!("{} would give {}", self.page.name, named.join(", "))
    }
}

fn visible(character: char) -> String {
    if character.is_control() {
        format!("U+{:04X}", u32::from(character))
    } else {
        character.to_string()
    }
}

/// Takes the page under which the text scores best. The finding names its rivals, with the
/// characters that would differ.
///
/// Each of the candidates, of which there must be one, comes with a handicap. `read` gives one
/// character for each code.
pub(crate) fn choose(
    candidates: &[(Arc<CodePage>, f32)],
    read: impl Fn(&CodePage) -> String,
) -> (Arc<CodePage>, Option<Finding>) {
    let mut readings: Vec<Reading> = Vec::new();
    for (page, handicap) in candidates {
        let text = read(page);
        if readings.iter().all(|earlier| earlier.text != text) {
            let score = signs(&text) - handicap;
            readings.push(Reading { page, text, score });
        }
    }
    readings.sort_by(|a, b| b.score.total_cmp(&a.score));
    let taken = readings.remove(0);
    readings.retain(|rival| rival.unmapped() <= taken.unmapped());
    (taken.page.clone(), name_rivals(&taken, &readings))
}

/// `rivals` has the best first.
fn name_rivals(taken: &Reading, rivals: &[Reading]) -> Option<Finding> {
    let lead = taken.score - rivals.first()?.score;
    let rivals: Vec<String> = rivals.iter().map(|rival| rival.against(taken)).collect();
    let message = |verdict: &str| {
        let name = &taken.page.name;
        format!("read as {name} ({verdict}); {}", rivals.join("; "))
    };
    let finding = if lead < AS_GOOD {
        Finding::warning(Position::Whole, message("the content cannot tell"))
    } else {
        Finding::note(Position::Whole, message("it fits best"))
    };
    Some(finding.with_help("--codepage settles it"))
}
