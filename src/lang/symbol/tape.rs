//! The three tapes of section 8: teleprinter code (white), alpha text in 2-out-of-5 (blue), and the program.
//!
//! The framing is **conjecture**: seven frames to a word, the highest digit first, no gaps, and omega at the end.

use super::lexer::{self, CROSS, NO_ALPHA, Scanner, TEN, canonical, keys, split_at_omega};
use crate::finding::{Finding, Findings, Position, Severity};
use crate::machine::er56::{FILLER, Profile, Reliance, Sign, Word};

/// Diagnostic 9.
const ALPHA_SIGN_DIGITS: [u8; 3] = [3, 6, 9];
/// Blank frames between words, as `encode` leaves them between lines.
const GAP: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Alpha,
    Program,
}

pub(super) fn punch(words: &[Word], profile: &Profile, used: &mut Reliance) -> Vec<u8> {
    let frames = profile.frames(used);
    words
        .iter()
        .chain(&[Word::OMEGA; 2])
        .flat_map(|word| word.digits())
        .map(|digit| frames[usize::from(digit)])
        .collect()
}

/// How many words come before omega. Of a longer run of nines, the last two are omega.
pub(super) fn omega_at(words: &[Option<Word>]) -> Option<usize> {
    let first = words
        .windows(2)
        .position(|pair| pair == [Some(Word::OMEGA); 2])?;
    Some(
        first
            + words[first..]
                .iter()
                .take_while(|&&word| word == Some(Word::OMEGA))
                .count()
            - 2,
    )
}

/// The words before omega; `None` for one with a damaged frame.
pub(super) fn read(
    frames: &[u8],
    profile: &Profile,
    used: &mut Reliance,
    findings: &mut Findings,
) -> Vec<Option<Word>> {
    let digits = profile.frames(used);
    let (mut words, mut at, mut is_sound) = (Vec::new(), 0, true);
    let mut damage = |index: usize, whereabouts: &dyn Fn() -> String| {
        is_sound = false;
        findings.push_with(Severity::Error, || {
            let message = match frames[index] {
                frame @ 32.. => format!("0x{frame:02X} does not fit on a tape of 5 tracks"),
                frame => format!("{frame:05b} has {} holes, not 2", frame.count_ones()),
            };
            Finding::error(
                Position::Frame(index as u64 + 1),
                format!("{message} ({})", whereabouts()),
            )
        });
    };
    while at < frames.len() {
        let ahead = &frames[at..frames.len().min(at + Word::DIGITS)];
        if ahead[0] == 0
            && (at == 0 || frames[at - 1] == 0 || ahead.iter().all(|&frame| frame == 0))
        {
            at += 1;
        } else if ahead
            .iter()
            .take(GAP)
            .map(|frame| frame.count_ones())
            .sum::<u32>()
            <= 1
        {
            let gap = at..frames.len().min(at + GAP);
            at = gap.end;
            gap.filter(|&index| frames[index] != 0)
                .for_each(|index| damage(index, &|| "between words".to_owned()));
        } else {
            let mut word = Vec::new();
            for (place, frame) in ahead.iter().enumerate() {
                match digits.iter().position(|holes| holes == frame) {
                    Some(digit) => word.push(digit as u8),
                    None => damage(at + place, &|| {
                        format!("digit {} of word {:04}", place + 1, words.len())
                    }),
                }
            }
            words.push((word.len() == Word::DIGITS).then(|| Word::from_digits(word)));
            at += Word::DIGITS;
        }
    }
    match omega_at(&words) {
        Some(end) if end + 2 < words.len() => {
            let message = format!("{} words after omega are not read", words.len() - end - 2);
            findings.push(Finding::warning(Position::Whole, message));
            words.truncate(end);
        }
        Some(end) => words.truncate(end),
        None if is_sound => {
            let finding = Finding::error(
                Position::Frame(frames.len() as u64),
                "the tape does not end in omega",
            );
            findings.push(
                finding.with_help(
                    "it may be torn, or punched in another weighting than the profile's",
                ),
            );
        }
        None => {}
    }
    words
}

/// The words of a text that holds nothing but words and omega, as a 2-out-of-5 tape read as digits does.
pub(super) fn words_of_digits(text: &str) -> Option<Vec<Option<Word>>> {
    let mut words = Vec::new();
    for run in text.split_whitespace() {
        let digit = |c: char| c.to_digit(10).map(|digit| digit as u8);
        if run.contains(|c: char| !c.is_ascii_digit() && c != char::REPLACEMENT_CHARACTER) {
            return None;
        }
        let digits: Vec<_> = run.chars().map(digit).collect();
        if !digits.len().is_multiple_of(Word::DIGITS) {
            return None;
        }
        let word = |digits: &[Option<u8>]| {
            digits
                .iter()
                .copied()
                .collect::<Option<Vec<_>>>()
                .map(Word::from_digits)
        };
        words.extend(digits.chunks(Word::DIGITS).map(word));
    }
    words.truncate(omega_at(&words).filter(|end| end + 2 == words.len())?);
    Some(words)
}

/// The operator set a switch for this. A source is mostly alpha words and has separators; a program's texts end in Q.
pub(super) fn kind_of(words: &[Option<Word>], profile: &Profile) -> Kind {
    let unnoted = &mut Reliance::default();
    let (mut count, mut readable, mut has_separator, mut has_mark, mut ends_in_mark) =
        (0, 0, false, false, false);
    for &word in words.iter().flatten() {
        let characters = word
            .characters()
            .map(|code| profile.character(code, unnoted));
        let is_readable =
            ALPHA_SIGN_DIGITS.contains(&word.sign_digit()) && !characters.contains(&None);
        ends_in_mark = is_readable && profile.sign(word, unnoted) == Some((Sign::Alpha, true));
        has_mark |= ends_in_mark;
        has_separator |= is_readable && characters.into_iter().flatten().any(lexer::is_separator);
        (count, readable) = (count + 1, readable + usize::from(is_readable));
    }
    let is_text = if has_mark {
        readable == count && !ends_in_mark
    } else {
        readable * 2 > count
    };
    if is_text && has_separator {
        Kind::Alpha
    } else {
        Kind::Program
    }
}

/// The text of a blue tape.
pub(super) fn alpha_text(
    words: &[Option<Word>],
    profile: &Profile,
    used: &mut Reliance,
    findings: &mut Findings,
) -> String {
    let mut text = String::new();
    for (number, word) in words.iter().enumerate() {
        match word {
            None => text.extend([char::REPLACEMENT_CHARACTER; 3]),
            Some(word) if !ALPHA_SIGN_DIGITS.contains(&word.sign_digit()) => {
                findings.push(Finding::error(
                    Position::Whole,
                    format!("word {number:04}, {word}, is no alpha word"),
                ));
                text.push(NO_ALPHA);
            }
            Some(word) => {
                for code in word.characters() {
                    let character = profile.character(code, used).unwrap_or_else(|| {
                        let message = format!(
                            "word {number:04} has the code {code:02}, which the alpha code lacks"
                        );
                        findings.push(Finding::error(Position::Whole, message));
                        char::REPLACEMENT_CHARACTER
                    });
                    text.extend(Some(character).filter(|&c| c != FILLER));
                }
            }
        }
    }
    lexer::typed(&text)
}

/// The keys that are struck for a source, up to omega and ending with a line end.
fn struck(source: &str) -> impl Iterator<Item = (Position, char)> {
    let text = split_at_omega(source).0;
    let last = (!text.ends_with('\n')).then_some((Position::Whole, '\n'));
    let characters = Scanner::new(text)
        .located()
        .map(|(spot, c)| (spot.into(), c))
        .chain(last);
    characters.flat_map(|(position, c)| keys(c).map(move |key| (position, key)))
}

/// What the printer desk made of a teleprinter tape. It checks no syntax.
pub(super) fn alpha_words(
    source: &str,
    profile: &Profile,
    used: &mut Reliance,
    findings: &mut Findings,
) -> Vec<Word> {
    let mut codes = Vec::new();
    for (position, key) in struck(source) {
        match profile.alpha_code(key, used).filter(|_| key != FILLER) {
            Some(code) => codes.push(code),
            None => findings.push(Finding::error(
                position,
                format!("the alpha code has no {key:?}"),
            )),
        }
    }
    profile.alpha_words(&codes, false, used)
}

/// The white tape, closed by five Maltese crosses if the code has that key.
pub(super) fn teleprinter(
    source: &str,
    profile: &Profile,
    used: &mut Reliance,
    findings: &mut Findings,
) -> Vec<u8> {
    let page = profile.teleprinter(used);
    let key_for = |c: char| {
        page.entries
            .iter()
            .map(|entry| entry.character)
            .find(|&key| canonical(key) == c)
    };
    let omega = key_for(CROSS).map(|_| [(Position::Whole, CROSS); 5]);
    let (mut frames, mut shift) = (Vec::new(), None);
    for (position, c) in struck(source).chain(omega.into_iter().flatten()) {
        match key_for(c).and_then(|key| page.encode_in(&mut shift, key)) {
            Some(codes) => frames.extend(codes.map(|code| code as u8)),
            None => {
                let what = if c == TEN {
                    "sign for the exponent".to_owned()
                } else {
                    format!("{c:?}")
                };
                findings.push(Finding::error(
                    position,
                    format!("the teleprinter code {} has no {what}", page.name),
                ));
            }
        }
    }
    findings.extend(page.caveat());
    frames
}
