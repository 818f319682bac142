//! Whether the ink in one cell is the character that a text has there.
//!
//! There are two witnesses. The reading knows nothing of the text, so two digits that are swapped
//! throughout cannot deceive it; but it misreads a worn character now and then. The page's examples
//! are the cells in which text and reading agree, so they show this very printer's type, and a
//! wrong text cannot spoil them. A cell differs only if neither witness speaks for the text.

use std::collections::HashMap;

use crate::media::printout::{
    Candidate, Cell, Doubt, Ink, Look, are_look_alikes, is_known_character,
};

/// A character that is not among the candidates has at most this score.
const UNLISTED: f32 = -16.0;
/// The lead over a rival at which a cell that is read as the text has it agrees.
const SAFE_LEAD: f32 = 4.0;
/// Ink of this strength may be all that is left of a character.
const TRACE: f32 = 0.2;
/// Ink of this strength is no ghost or shadow.
const DARK: f32 = 0.42;
/// No strike is taken to be nearer to its like than this.
const LEAST_DISTANCE: f32 = 0.02;
/// A strike that is this many usual distances from its shape is not typical of it.
pub(super) const STRANGE: f32 = 4.0;
/// The score at first sight of a character that needs no support.
pub(super) const CLEAR: f32 = -0.02;
/// Signs that a speck can pass for.
const TINY: &str = ".,'`";
/// Groups of signs that a blot or a worn corner turns into one another.
const KIN: [&str; 7] = [".,", ":;", "'`\"!", "(<[{", ")>]}", "-=~¬_", "!|Il1"];

/// The three outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Agrees,
    Doubtful,
    Differs,
}

/// What the witnesses must say for a cell to differ. Leads are logarithms of odds.
struct Proof {
    /// The lead of the reading, where examples of both characters back it.
    lead_with_examples: f32,
    /// The lead that it must then have at first sight.
    least_first_lead: f32,
    /// How many times nearer the cell must be to the examples of the reading.
    nearer: f32,
    /// How far it may be from those, in usual distances.
    farthest: f32,
    /// The lead of the reading at first sight, where it stands alone.
    lead_alone: f32,
}

/// A printer's digits are made to be told apart.
const DIGIT_FOR_DIGIT: Proof = Proof {
    lead_with_examples: 2.0,
    least_first_lead: 0.0,
    nearer: 1.1,
    farthest: 12.0,
    lead_alone: 4.0,
};
const ANY_FOR_ANY: Proof = Proof {
    lead_with_examples: 7.0,
    least_first_lead: 3.5,
    nearer: 1.6,
    farthest: 3.0,
    lead_alone: 11.0,
};
const KIN_FOR_KIN: Proof = Proof {
    lead_with_examples: 6.5,
    least_first_lead: 7.0,
    nearer: 2.5,
    farthest: 1.5,
    lead_alone: f32::INFINITY,
};

fn proof_needed(read: char, expected: char) -> &'static Proof {
    let are_kin = KIN
        .iter()
        .any(|kin| kin.contains(read) && kin.contains(expected));
    let differ_in_case = read.eq_ignore_ascii_case(&expected);
    if read.is_ascii_digit() && expected.is_ascii_digit() {
        &DIGIT_FOR_DIGIT
    } else if are_kin || differ_in_case || are_look_alikes(read, expected) {
        &KIN_FOR_KIN
    } else {
        &ANY_FOR_ANY
    }
}

fn score(candidates: &[Candidate], character: char) -> f32 {
    let found = candidates
        .iter()
        .find(|candidate| candidate.character == character);
    found.map_or(UNLISTED, |candidate| candidate.score)
}

fn lead(candidates: &[Candidate], read: char, expected: char) -> f32 {
    score(candidates, read) - score(candidates, expected)
}

/// Whether a cell surely holds a character, whichever it is.
pub(super) fn is_surely_printed(cell: &Cell) -> bool {
    let Some(ink) = cell.ink.as_ref().filter(|_| cell.character != ' ') else {
        return false;
    };
    let is_usual = ink.strangeness
        < if TINY.contains(cell.character) {
            2.0
        } else {
            STRANGE
        };
    let is_clear = score(&ink.first_sight, cell.character) > CLEAR;
    let is_plain = is_clear || ink.is_print && score(&ink.first_sight, ' ') < -8.0;
    let is_placed = !ink.is_astray && cell.trace > DARK;
    is_placed
        && score(&ink.first_sight, ' ') < -4.0
        && (ink.is_print && is_usual || is_plain && !TINY.contains(cell.character))
}

/// The cells of a page in which a text and the reading agree.
pub(super) struct Examples {
    looks: HashMap<char, Look>,
    /// How far such a cell usually is from the mean of its like.
    usual_distance: f32,
}

impl Examples {
    /// Learns from cells, each with the character that the text has there.
    pub fn new<'a>(cells: impl Iterator<Item = (&'a Cell, char)>) -> Self {
        let mut by_character = HashMap::<char, Vec<&Look>>::new();
        for (cell, expected) in cells.filter(|(cell, expected)| cell.character == *expected) {
            by_character
                .entry(expected)
                .or_default()
                .extend(cell.ink.as_ref().map(|ink| &ink.look));
        }
        let mut looks = HashMap::new();
        let mut distances = Vec::new();
        for (character, own) in by_character {
            let mean = Look::mean(own.iter().copied());
            distances.extend(own.iter().map(|look| look.distance(&mean)));
            looks.insert(character, mean);
        }
        distances.sort_by(f32::total_cmp);
        Self {
            looks,
            usual_distance: distances
                .get(distances.len() / 2)
                .copied()
                .unwrap_or(0.0)
                .max(LEAST_DISTANCE),
        }
    }

    /// In usual distances. `None` if the page has no example of the character.
    fn distance(&self, ink: &Ink, character: char) -> Option<f32> {
        let distance = self.looks.get(&character)?.distance(&ink.look);
        Some(distance.max(LEAST_DISTANCE) / self.usual_distance)
    }

    /// Whether ink that was read as one character cannot be another.
    fn rules_out(&self, cell: &Cell, ink: &Ink, expected: char) -> bool {
        let read = cell.character;
        let proof = proof_needed(read, expected);
        let is_known = is_known_character(expected);
        let first_lead = lead(&ink.first_sight, read, expected);
        let has_lead = lead(&ink.candidates, read, expected) > proof.lead_with_examples
            && first_lead > proof.least_first_lead;
        let has_lead_alone = is_known && has_lead && first_lead > proof.lead_alone;
        match (self.distance(ink, read), self.distance(ink, expected)) {
            (Some(to_read), Some(to_expected)) => {
                has_lead && to_read < proof.farthest && to_expected > proof.nearer * to_read
            }
            (Some(to_read), None) => {
                let is_typical = to_read < proof.farthest / 2.0 && proof.lead_alone.is_finite();
                has_lead && is_typical || has_lead_alone && to_read < proof.farthest
            }
            (None, Some(to_expected)) => has_lead_alone && to_expected > 2.0 * proof.nearer,
            (None, None) => has_lead_alone,
        }
    }

    /// The outcome for a cell.
    pub fn judge(&self, cell: &Cell, expected: char) -> Outcome {
        if cell.character == expected {
            let is_sure = match (cell.doubt, &cell.ink) {
                (None | Some(Doubt::Astray), _) => true,
                // The name of a whole shape was in doubt, and the text is a second witness for it.
                (Some(Doubt::Rival(rival)), Some(ink))
                    if expected != ' ' && !expected.is_ascii_digit() =>
                {
                    lead(&ink.candidates, expected, rival) > SAFE_LEAD
                }
                _ => false,
            };
            return if is_sure {
                Outcome::Agrees
            } else {
                Outcome::Doubtful
            };
        }
        let differs = if cell.character == ' ' {
            cell.trace < TRACE
        } else if expected == ' ' {
            is_surely_printed(cell)
        } else {
            cell.ink
                .as_ref()
                .is_some_and(|ink| self.rules_out(cell, ink, expected))
        };
        if differs {
            Outcome::Differs
        } else {
            Outcome::Doubtful
        }
    }
}
