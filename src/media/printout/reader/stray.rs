//! Tells print from stray ink: specks, sprocket holes, the paper's edge, notes in the margin.
//!
//! Words show where the text is and what its type looks like. A sign that stands alone must look
//! like that type, or be a clear character in its own right.

use std::ops::RangeInclusive;

use super::Strike;
use super::clusters::Cluster;
use crate::media::printout::recogniser::alphabet::BLANK;

/// A word has at least this many good strikes.
const WORD_STRIKES: usize = 3;
/// Ink this many columns beside all words is in the margin.
const MARGIN: i32 = 3;
const MARGIN_ROWS: usize = 2;
/// The strength of ink that is no shadow or ghost.
const DARK: f32 = 0.6;
/// The clarity of a strike that is a character if the page supports it.
const LEGIBLE: f32 = 0.65;
/// How strange a strike may be and count for a word, stand alone, or stand alone as a small sign.
const STRANGEST_IN_WORD: f32 = 4.0;
const STRANGEST_ALONE: f32 = 3.0;
const STRANGEST_SPECK: f32 = 2.0;
/// The clarity of a strike that needs no support.
const CLEAR: f32 = 0.97;
/// Signs that a speck can pass for.
const SPECK_LIKE: &str = ".,'`-:_~\"^*";
/// Those of them that nearly any speck can pass for.
const TINY: &str = ".,'`";
/// Those that a piece of a rule or of a rim can pass for.
const BARS: &str = "_~¬";

/// What is made of an inked cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// It is part of a word, or like the type of the words.
    Print,
    /// It is kept, though it stands alone and nothing else on the page is like it.
    Lone,
    /// It is left out, though it may be print.
    Speck,
    /// It is left out.
    Stray,
}

impl Standing {
    /// Whether the strike becomes a character of the text.
    pub fn is_kept(self) -> bool {
        matches!(self, Self::Print | Self::Lone)
    }
}

/// Whether a strike is clearly a character, in the type of the page.
fn is_good(strike: &Strike) -> bool {
    strike
        .character()
        .is_some_and(|character| !SPECK_LIKE.contains(character))
        && strike.clarity() > 0.5
        && strike.strangeness < STRANGEST_IN_WORD
}

/// The runs of strikes in which no more than one cell in a row is empty.
fn phrases(strikes: &[Strike]) -> Vec<Vec<usize>> {
    let printed: Vec<usize> = (0..strikes.len())
        .filter(|&index| strikes[index].character().is_some())
        .collect();
    let is_near = |&one: &usize, &next: &usize| {
        strikes[one].cell.row == strikes[next].cell.row
            && strikes[next].cell.column - strikes[one].cell.column <= 2
    };
    printed.chunk_by(is_near).map(<[usize]>::to_vec).collect()
}

/// For each strike, whether it is part of a word.
fn in_words(strikes: &[Strike]) -> Vec<bool> {
    let mut in_words = vec![false; strikes.len()];
    for phrase in phrases(strikes) {
        let count =
            |test: fn(&Strike) -> bool| phrase.iter().filter(|&&at| test(&strikes[at])).count();
        let good = count(is_good);
        // A short text has too few strikes for any to be like another.
        let clear = count(|strike| strike.clarity() > 0.9 && strike.cell.strength > DARK);
        let is_good_word = good >= WORD_STRIKES && 4 * good >= phrase.len();
        let is_clear_word = clear > WORD_STRIKES && 3 * clear > 2 * phrase.len();
        if is_good_word || is_clear_word {
            for index in phrase {
                in_words[index] = true;
            }
        }
    }
    in_words
}

/// Whether a strike may be what is left of a rule: a low or a high bar that is fainter than print,
/// or unlike the other bars.
fn is_piece_of_rule(strike: &Strike) -> bool {
    strike
        .character()
        .is_some_and(|character| BARS.contains(character))
        && (strike.cell.strength < 0.7 || strike.strangeness > 1.0 || strike.clarity() < 0.95)
}

fn is_ruled(strikes: &[Strike]) -> bool {
    const PIECES: usize = 12;
    strikes
        .iter()
        .filter(|strike| is_piece_of_rule(strike))
        .count()
        >= PIECES
}

fn span<T: Ord + Copy>(values: impl Iterator<Item = T> + Clone) -> Option<RangeInclusive<T>> {
    Some(values.clone().min()?..=values.max()?)
}

/// Where the words of a page are.
struct Text {
    in_words: Vec<bool>,
    columns: RangeInclusive<i32>,
    rows: RangeInclusive<usize>,
    is_ruled: bool,
}

impl Text {
    fn new(strikes: &[Strike]) -> Self {
        let in_words = in_words(strikes);
        let words = || {
            (0..strikes.len())
                .filter(|&at| in_words[at])
                .map(|at| strikes[at].cell)
        };
        Self {
            // With no word to go by, the text may be anywhere.
            columns: span(words().map(|cell| cell.column)).unwrap_or(i32::MIN / 2..=i32::MAX / 2),
            rows: span(words().map(|cell| cell.row)).unwrap_or(0..=usize::MAX / 2),
            in_words,
            is_ruled: is_ruled(strikes),
        }
    }

    fn is_near_columns(&self, strike: &Strike) -> bool {
        (self.columns.start() - MARGIN..=self.columns.end() + MARGIN).contains(&strike.cell.column)
    }

    fn is_near(&self, strike: &Strike) -> bool {
        let rows = self.rows.start().saturating_sub(MARGIN_ROWS)..=self.rows.end() + MARGIN_ROWS;
        self.is_near_columns(strike) && rows.contains(&strike.cell.row)
    }

    /// Whether the words use a cluster's shape.
    fn uses(&self, cluster: &Cluster) -> bool {
        let in_words = cluster
            .members
            .iter()
            .filter(|&&member| self.in_words[member])
            .count();
        in_words >= 2 && 4 * in_words >= cluster.members.len()
    }

    /// Of a cell that is read as no character.
    fn standing_of_blank(&self, strike: &Strike) -> Standing {
        let cell = strike.cell;
        let is_amid_words = self.columns.contains(&cell.column) && self.rows.contains(&cell.row);
        let is_unsure = strike.is_rubbish() || strike.seen[BLANK].exp() < 0.8;
        let may_be_print =
            is_amid_words && is_unsure || self.is_near(strike) && strike.is_rubbish();
        if may_be_print && cell.strength > DARK {
            Standing::Speck
        } else {
            Standing::Stray
        }
    }

    /// Of a character that is part of no word.
    fn standing_alone(&self, strike: &Strike, character: char, cluster: &Cluster) -> Standing {
        let is_near = self.is_near(strike);
        let is_speck_like = SPECK_LIKE.contains(character);
        let is_tiny = TINY.contains(character);
        let strangest = if is_speck_like {
            STRANGEST_SPECK
        } else {
            STRANGEST_ALONE
        };
        let is_like_others = strike.strangeness < strangest;
        let is_legible = !is_speck_like && strike.clarity() > LEGIBLE;
        let is_clear = strike.clarity() > CLEAR && strike.cell.strength > DARK;

        // A faint mark before the first column would shift the whole page.
        if !self.columns.contains(&strike.cell.column) && strike.cell.strength < DARK {
            return if is_near {
                Standing::Speck
            } else {
                Standing::Stray
            };
        }
        let is_type_of_words = is_like_others && self.uses(cluster) && (is_near || is_legible);
        // The points of a plot are alike and keep to the grid. So do sprocket holes, but they are
        // large.
        let is_repeated =
            is_like_others && cluster.members.len() >= 4 && strike.offset.length() < 1.5;
        let is_plotted =
            is_clear && is_repeated && (is_near || is_speck_like) && !BARS.contains(character);
        let may_stand_alone = self.is_near_columns(strike)
            && (!is_speck_like || self.columns.contains(&strike.cell.column));
        if is_type_of_words || is_plotted {
            Standing::Print
        } else if is_clear && !is_tiny && may_stand_alone || is_near && is_legible {
            Standing::Lone
        } else if is_near || is_clear && !is_tiny {
            Standing::Speck
        } else {
            Standing::Stray
        }
    }
}

/// The standing of each strike.
pub(super) fn standings(strikes: &[Strike], clusters: &[Cluster]) -> Vec<Standing> {
    let text = Text::new(strikes);
    let mut standings = vec![Standing::Stray; strikes.len()];
    for cluster in clusters {
        for &member in &cluster.members {
            let strike = &strikes[member];
            let Some(character) = strike.character() else {
                standings[member] = text.standing_of_blank(strike);
                continue;
            };
            standings[member] = if text.is_ruled && is_piece_of_rule(strike) {
                Standing::Stray
            } else if text.in_words[member] {
                Standing::Print
            } else {
                text.standing_alone(strike, character, cluster)
            };
        }
    }
    standings
}
