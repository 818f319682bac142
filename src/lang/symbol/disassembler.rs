//! A program's words as SYMBOL that translates to the same words.
//!
//! Nothing in a word tells an instruction from data, and any word can be written as an instruction. Words that
//! the flow from the first one does not reach are shown as a text or a number where that gives them back exactly.

use super::lexer::{self, NO_ALPHA, TEN, canonical, split_at_omega};
use crate::machine::er56::{
    Address, FILLER, Float, Index, Operation, Profile, Reliance, Sign, Word,
};

/// So many names always fit the name store.
const MOST_LABELS: usize = 300;

struct Disassembler<'a> {
    words: &'a [Option<Word>],
    profile: &'a Profile,
    is_reached: Vec<bool>,
    has_label: Vec<bool>,
    /// No text starts before this word, as a search has shown.
    textless_until: usize,
}

/// Where an instruction that adds to the counter or subtracts from it leads.
fn counter_jump(at: usize, word: Word, operation: Option<Operation>) -> Option<Address> {
    let next = Address::wrapping(at).next();
    match operation.filter(|_| word.index() == Index::RELATIVE)? {
        Operation::IndexAdd => Some(next + word.address()),
        Operation::IndexSubtract => Some(next - word.address()),
        _ => None,
    }
}

impl Disassembler<'_> {
    /// The word of the program that an instruction names.
    fn target(&self, word: Word) -> Option<usize> {
        Some(word.address().cell()).filter(|&at| {
            word.index() == Index::RELATIVE && word.code() < 90 && at < self.words.len()
        })
    }

    fn follow_flow(&mut self, used: &mut Reliance) {
        let mut pending = vec![0];
        while let Some(at) = pending.pop() {
            if self
                .is_reached
                .get_mut(at)
                .is_none_or(|reached| std::mem::replace(reached, true))
            {
                continue;
            }
            let Some(word) = self.words[at] else {
                pending.push(at + 1);
                continue;
            };
            let operation = self.profile.operation(word.code(), used);
            if let Some(target) = self.target(word) {
                self.has_label[target] = true;
                pending.extend(operation.is_some_and(Operation::may_jump).then_some(target));
            }
            match counter_jump(at, word, operation) {
                Some(target) => pending.push(target.cell()),
                None if matches!(operation, Some(Operation::Jump | Operation::Stop)) => {}
                None => pending.push(at + 1),
            }
        }
        if self
            .has_label
            .iter()
            .filter(|&&has_label| has_label)
            .count()
            > MOST_LABELS
        {
            self.has_label.fill(false);
        }
    }

    /// A word of the datum that begins at `start`.
    fn datum_word(&self, start: usize, at: usize) -> Option<Word> {
        self.words
            .get(at)
            .copied()?
            .filter(|_| !self.is_reached[at] && (at == start || !self.has_label[at]))
    }

    fn number(&self, at: usize, used: &mut Reliance) -> Option<(String, usize)> {
        let words = [self.datum_word(at, at)?, self.datum_word(at, at + 1)?];
        let (stored, (_, is_marked)) = (
            self.profile.float(words, used)?,
            self.profile.sign(words[0], used)?,
        );
        let number = Float {
            is_negative: stored.is_negative,
            ..stored.normalised()
        };
        if !number.is_in_range() || self.profile.float_words(number, is_marked, used) != words {
            return None;
        }
        let sign = if number.is_negative { "-" } else { "+" }.repeat(1 + usize::from(is_marked));
        let digits = number.mantissa.to_string();
        let size = match number.exponent {
            _ if number.mantissa == 0 => digits,
            point @ 0..=11 => {
                let (whole, fraction) = digits.split_at(point as usize);
                format!(
                    "{whole}{}",
                    format!(".{fraction}")
                        .trim_end_matches('0')
                        .trim_end_matches('.')
                )
            }
            exponent => format!(".{}{TEN}{exponent}", digits.trim_end_matches('0')),
        };
        Some((sign + &size, 2))
    }

    fn text(&mut self, start: usize, used: &mut Reliance) -> Option<(String, usize)> {
        if start < self.textless_until {
            return None;
        }
        let mut words = Vec::new();
        loop {
            self.textless_until = start + words.len();
            let word = self.datum_word(start, start + words.len())?;
            let (_, is_last) = self
                .profile
                .sign(word, used)
                .filter(|sign| sign.0 == Sign::Alpha)?;
            words.push(word);
            if is_last {
                break;
            }
        }
        let characters = words
            .iter()
            .flat_map(|word| word.characters())
            .map(|code| self.profile.character(code, used));
        let keys: String = characters.collect::<Option<String>>()?.replace(FILLER, "");
        let codes: Vec<u8> = keys
            .chars()
            .filter_map(|key| self.profile.alpha_code(key, used))
            .collect();
        // A real line end would put blanks at the end of a line, where editors drop them.
        let text = lexer::typed(&keys).replace('\n', "␍␊");
        let is_writable = !text.chars().skip(1).any(|c| c == '\'')
            && text.chars().all(|c| canonical(c) == c && c != NO_ALPHA)
            && text.chars().flat_map(lexer::keys).eq(keys.chars())
            && split_at_omega(&text).0 == text;
        (is_writable && self.profile.alpha_words(&codes, true, used) == words)
            .then(|| (format!("'{text}'"), words.len()))
    }

    /// The instruction, and what the profile says of it.
    fn instruction(&self, at: usize, word: Word, used: &mut Reliance) -> (String, String) {
        let operation = self.is_reached[at]
            .then(|| self.profile.operation(word.code(), used))
            .flatten();
        let remark = match counter_jump(at, word, operation) {
            Some(target) => format!(" to {target}"),
            None => operation
                .map(|operation| format!(" {}", operation.name()))
                .unwrap_or_default(),
        };
        match self.target(word).filter(|&target| self.has_label[target]) {
            Some(target) => (
                format!("{:<4} 0 {:02}", format!("m{target}"), word.code()),
                remark,
            ),
            None => (word.spaced(), remark),
        }
    }
}

/// A damaged word is shown so that it does not translate.
pub(super) fn disassemble(
    words: &[Option<Word>],
    profile: &Profile,
    used: &mut Reliance,
) -> String {
    let unmarked = vec![false; words.len()];
    let mut disassembler = Disassembler {
        words,
        profile,
        is_reached: unmarked.clone(),
        has_label: unmarked,
        textless_until: 0,
    };
    disassembler.follow_flow(used);
    let (mut source, mut at) = (String::new(), 0);
    while let Some(&word) = words.get(at) {
        // A reading that fails leaves nothing that rests on it.
        let (mut as_number, mut as_text) = (used.clone(), used.clone());
        let number = disassembler
            .number(at, &mut as_number)
            .map(|number| (number, as_number));
        let datum = number.or_else(|| {
            disassembler
                .text(at, &mut as_text)
                .map(|text| (text, as_text))
        });
        let ((unit, remark), length) = match (datum, word) {
            (Some(((unit, length), noted)), _) => {
                *used = noted;
                ((unit, String::new()), length)
            }
            (None, Some(word)) => (disassembler.instruction(at, word, used), 1),
            (None, None) => (("\u{FFFD}".repeat(Word::DIGITS), " damaged".to_owned()), 1),
        };
        let label = if disassembler.has_label[at] {
            format!("m{at}:")
        } else {
            String::new()
        };
        source += &format!("{label:<7}{unit:<20} ({at:04}{remark})\n");
        at += length;
    }
    source
}
