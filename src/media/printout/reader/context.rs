//! What a cell's neighbours say about it. This settles look-alikes, and tips cells that are worn.
//!
//! Digits stand among digits and letters among letters, in a line and less so in a column. Letters
//! also repeat the pairs that the page has elsewhere. No digit is ever preferred to another digit.
//! All weights are natural logarithms of odds.

use std::collections::HashMap;

use super::Strike;
use crate::media::printout::recogniser::alphabet::{BLANK, CHARACTERS, CLASSES, RUBBISH, class_of};
use crate::media::printout::recogniser::{Scores, best};

/// For a neighbour in the line: a digit by a digit, a capital by a capital, and so on.
const SAME_KIND: f32 = 1.1;
const DIGIT_AFTER_LETTER: f32 = -0.3;
const LETTER_AFTER_DIGIT: f32 = -0.9;
const CAPITAL_AFTER_SMALL: f32 = -1.2;
const SMALL_AFTER_CAPITAL: f32 = -0.3;
/// For a digit or a letter in the same column of the next line, and for one beyond a point.
const SAME_KIND_FURTHER: f32 = 0.5;
/// For a letter or digit that has no other beside it: `0` and `1` stand alone more than `O` and
/// `l`.
const LONE_DIGIT: f32 = 0.8;
/// For rubbish beside a letter or digit, where it is more likely a blotted character.
const RUBBISH_IN_WORD: f32 = -4.0;
/// The weight of the page's own pairs of letters.
const PAIR_WEIGHT: f32 = 0.5;
/// On a page with this share of small letters, they are as likely as capitals.
const USUAL_SMALL_SHARE: f32 = 0.15;

/// Characters that some printers tell apart and others do not, or the other way round.
struct LookAlike {
    seen: char,
    meant: char,
    /// How far the net's preference is believed.
    most_believed: f32,
}

const fn look_alike(seen: char, meant: char, most_believed: f32) -> LookAlike {
    LookAlike {
        seen,
        meant,
        most_believed,
    }
}

const LOOK_ALIKES: [LookAlike; 6] = [
    look_alike('O', '0', 0.3),
    look_alike('0', 'O', 1.8),
    look_alike('l', '1', 0.3),
    look_alike('1', 'l', 2.5),
    look_alike('l', 'I', 2.5),
    look_alike('|', 'I', 1.5),
];

/// Whether type alone may fail to tell two characters apart.
pub(crate) fn are_look_alikes(first: char, second: char) -> bool {
    let is_pair = |seen, meant| {
        LOOK_ALIKES
            .iter()
            .any(|pair| pair.seen == seen && pair.meant == meant)
    };
    is_pair(first, second) || is_pair(second, first)
}

/// Takes back what the net claims to know about look-alikes.
pub(super) fn temper(scores: &mut Scores) {
    for pair in &LOOK_ALIKES {
        if let (Some(seen), Some(meant)) = (class_of(pair.seen), class_of(pair.meant)) {
            scores[meant] = scores[meant].max(scores[seen] - pair.most_believed);
        }
    }
}

/// A value for each kind of character: a probability or a weight.
#[derive(Clone, Copy, Default)]
struct Kinds {
    capital: f32,
    small: f32,
    digit: f32,
}

impl Kinds {
    fn of(belief: &Scores) -> Self {
        let mut kinds = Self::default();
        for (character, &score) in CHARACTERS.iter().zip(belief).filter(|pair| *pair.1 > -6.0) {
            if character.is_uppercase() {
                kinds.capital += score.exp();
            } else if character.is_lowercase() {
                kinds.small += score.exp();
            } else if character.is_ascii_digit() {
                kinds.digit += score.exp();
            }
        }
        kinds
    }

    fn letter(self) -> f32 {
        self.capital + self.small
    }

    fn weight_of(self, character: char) -> f32 {
        if character.is_uppercase() {
            self.capital
        } else if character.is_lowercase() {
            self.small
        } else if character.is_ascii_digit() {
            self.digit
        } else {
            0.0
        }
    }
}

/// The page as it is read so far.
pub(super) struct Context {
    places: HashMap<(usize, i32), usize>,
    classes: Vec<usize>,
    kinds: Vec<Kinds>,
    /// How often each class is followed by each other.
    pairs: Vec<[u32; CLASSES]>,
    small_letters: f32,
}

impl Context {
    pub fn new(strikes: &[Strike]) -> Self {
        let places = strikes
            .iter()
            .map(|strike| (strike.cell.row, strike.cell.column));
        let kinds: Vec<Kinds> = strikes
            .iter()
            .map(|strike| Kinds::of(&strike.belief))
            .collect();
        let small: f32 = kinds.iter().map(|kinds| kinds.small.powi(4)).sum();
        let letters: f32 = kinds.iter().map(|kinds| kinds.letter()).sum();
        let share = (small + 0.2) / (letters + 1.0);
        let mut context = Self {
            places: places.zip(0..).collect(),
            classes: strikes.iter().map(|strike| best(&strike.belief)).collect(),
            kinds,
            pairs: vec![[0; CLASSES]; CLASSES],
            small_letters: (share / USUAL_SMALL_SHARE).min(1.0).ln(),
        };
        for (index, strike) in strikes.iter().enumerate() {
            let own = context.classes[index];
            let next = context.class_beside(strike, 1);
            context.pairs[own][next] += 1;
            if context.neighbour(strike, 0, -1).is_none() {
                context.pairs[BLANK][own] += 1;
            }
        }
        context
    }

    fn neighbour(&self, strike: &Strike, down: isize, right: i32) -> Option<usize> {
        let row = strike.cell.row.checked_add_signed(down)?;
        self.places.get(&(row, strike.cell.column + right)).copied()
    }

    fn class_beside(&self, strike: &Strike, right: i32) -> usize {
        self.neighbour(strike, 0, right)
            .map_or(BLANK, |index| self.classes[index])
    }

    fn kinds_at(&self, strike: &Strike, down: isize, right: i32) -> Kinds {
        self.neighbour(strike, down, right)
            .map(|index| self.kinds[index])
            .unwrap_or_default()
    }

    fn kind_weights(&self, strike: &Strike) -> Kinds {
        let before = self.kinds_at(strike, 0, -1);
        let after = self.kinds_at(strike, 0, 1);
        let mut weights = Kinds {
            capital: SAME_KIND * (before.capital + after.capital)
                + LETTER_AFTER_DIGIT * before.digit
                + DIGIT_AFTER_LETTER * after.digit
                + CAPITAL_AFTER_SMALL * before.small
                + SMALL_AFTER_CAPITAL * after.small,
            small: SAME_KIND * (before.small + after.small)
                + LETTER_AFTER_DIGIT * before.digit
                + DIGIT_AFTER_LETTER * after.digit
                + SMALL_AFTER_CAPITAL * before.capital
                + CAPITAL_AFTER_SMALL * after.capital
                + self.small_letters,
            digit: SAME_KIND * (before.digit + after.digit)
                + DIGIT_AFTER_LETTER * before.letter()
                + LETTER_AFTER_DIGIT * after.letter(),
        };
        let beside = before.letter() + before.digit + after.letter() + after.digit;
        weights.digit += LONE_DIGIT * (1.0 - beside).max(0.0);
        let mut further = vec![self.kinds_at(strike, -1, 0), self.kinds_at(strike, 1, 0)];
        for side in [-1, 1] {
            if CHARACTERS.get(self.class_beside(strike, side)) == Some(&'.') {
                further.push(self.kinds_at(strike, 0, 2 * side));
            }
        }
        for kinds in further {
            weights.digit += SAME_KIND_FURTHER * (kinds.digit - kinds.letter());
        }
        weights
    }

    /// How much more the neighbours speak for one character's kind than for another's.
    pub fn preference(&self, strike: &Strike, one: char, other: char) -> f32 {
        let kinds = self.kind_weights(strike);
        kinds.weight_of(one) - kinds.weight_of(other)
    }

    /// Adds the context's weight for each class to a strike's scores.
    pub fn weigh(&self, index: usize, strike: &Strike, scores: &mut Scores) {
        let kinds = self.kind_weights(strike);
        let before = self.class_beside(strike, -1);
        let after = self.class_beside(strike, 1);
        for side in [-1, 1] {
            let beside = self.kinds_at(strike, 0, side);
            scores[RUBBISH] += RUBBISH_IN_WORD * (beside.letter() + beside.digit);
        }
        let top = scores[best(scores)];
        let mut pair_weights = Vec::new();
        for (class, &character) in CHARACTERS.iter().enumerate() {
            if character.is_alphabetic() && scores[class] > top - 10.0 {
                // The strike's own two pairs do not count.
                let own = u32::from(class == self.classes[index]);
                let seen = |count: u32| (count.saturating_sub(own) as f32 + 0.5).ln();
                let weight = seen(self.pairs[before][class]) + seen(self.pairs[class][after]);
                pair_weights.push((class, PAIR_WEIGHT * weight));
            }
            scores[class] += kinds.weight_of(character);
        }
        // The pairs only choose among letters: the best of them gains nothing.
        let most = pair_weights
            .iter()
            .map(|&(_, weight)| weight)
            .fold(f32::MIN, f32::max);
        for (class, weight) in pair_weights {
            scores[class] += weight - most;
        }
    }
}
