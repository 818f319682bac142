//! Pieces a data field together from revolutions of which none is sound.
//!
//! The field is built byte by byte. Each revolution votes with its next byte, unless a dropout has
//! put it out of step; then it is searched for the cells that were chosen last. The CRC has the
//! last word. A wrong field passes it once in 65,536 trials, so the trials are few.

use super::cells::{CELLS_A_BYTE, data_of};
use super::fields::{self, Reading};
use crate::physical::Encoding;

/// So many ties are tried both ways, which makes at most 16 trials.
const MAX_FORKS: u32 = 4;
/// A revolution is in step if it has the last so many cells that were chosen.
const IN_STEP: usize = 32;
/// How far a dropout may have slipped the count of cells.
const MAX_SLIP: usize = 600;
/// A vote counts more if so many bytes ahead keep the rule of the encoding.
const LOOKAHEAD: usize = 4;
const CLEAN_WEIGHT: u32 = 3;
/// The cells by which a revolution is found again.
const CONTEXT: usize = u128::BITS as usize;

/// The field with its CRC, if some choice among the readings passes. Each is of one revolution.
pub(super) fn mend(readings: &[&Reading], encoding: Encoding) -> Option<Vec<u8>> {
    let [first, _, ..] = readings else {
        return None;
    };
    let mut trials = 1;
    let mut choices = 0;
    while choices < trials {
        let trial = Trial::run(readings, encoding, choices)?;
        if fields::crc(encoding, first.mark, &trial.bytes) == 0 {
            return Some(trial.bytes);
        }
        trials = 1 << trial.ties.min(MAX_FORKS);
        choices += 1;
    }
    None
}

/// A revolution, and the cell at which its next byte is thought to begin.
struct Voter<'a> {
    reading: &'a Reading,
    place: usize,
}

impl Voter<'_> {
    fn cells_before(&self, place: usize) -> Option<u128> {
        let cells = &self.reading.stream.cells;
        let start = place.checked_sub(CONTEXT)?;
        Some(u128::from(cells.get(start, 64)) << 64 | u128::from(cells.get(start + 64, 64)))
    }

    /// Moves to the nearest place that follows the `chosen` cells. False if there is none.
    fn fall_in_step(&mut self, chosen: u128) -> bool {
        let cells = &self.reading.stream.cells;
        let last = cells.get(self.place.saturating_sub(IN_STEP), IN_STEP);
        if last as u32 == chosen as u32 {
            return true;
        }
        let nearby = (1..=MAX_SLIP)
            .flat_map(|slip| [self.place + slip, self.place.saturating_sub(slip)])
            .find(|&place| self.cells_before(place) == Some(chosen));
        self.place = nearby.unwrap_or(self.place);
        nearby.is_some()
    }

    fn vote(&self, encoding: Encoding) -> Vote {
        let cells = &self.reading.stream.cells;
        let is_clean = cells.flaws(self.place, LOOKAHEAD, encoding) == 0;
        let is_lawful = cells.flaws(self.place, 1, encoding) == 0;
        Vote {
            cells: cells.get(self.place, CELLS_A_BYTE) as u16,
            weight: if is_clean {
                CLEAN_WEIGHT
            } else {
                u32::from(is_lawful)
            },
        }
    }
}

/// The cells of one byte, and how much speaks for them.
struct Vote {
    cells: u16,
    weight: u32,
}

/// One way through the readings.
struct Trial {
    bytes: Vec<u8>,
    ties: u32,
}

impl Trial {
    /// Each bit of `choices` decides one tie. `None` if all readings fail at one place.
    fn run(readings: &[&Reading], encoding: Encoding, choices: u32) -> Option<Self> {
        let voters = readings.iter().map(|reading| Voter {
            reading,
            place: reading.start,
        });
        let mut voters: Vec<Voter> = voters.collect();
        let mut chosen = voters[0].cells_before(voters[0].place)?;
        let mut trial = Self {
            bytes: Vec::new(),
            ties: 0,
        };
        while trial.bytes.len() < readings[0].bytes.len() {
            let votes = count_votes(&mut voters, chosen, encoding);
            let winner = trial.decide(&votes, choices)?;
            trial.bytes.push(data_of(winner));
            chosen = chosen << CELLS_A_BYTE | u128::from(winner);
            for voter in &mut voters {
                voter.place += CELLS_A_BYTE;
            }
        }
        Some(trial)
    }

    fn decide(&mut self, votes: &[Vote], choices: u32) -> Option<u16> {
        let best = votes.first().filter(|best| best.weight > 0)?;
        let Some(rival) = votes.get(1).filter(|rival| rival.weight == best.weight) else {
            return Some(best.cells);
        };
        let takes_rival = self.ties < MAX_FORKS && choices >> self.ties & 1 == 1;
        self.ties += 1;
        Some(if takes_rival { rival.cells } else { best.cells })
    }
}

/// The different next bytes, the strongest first.
fn count_votes(voters: &mut [Voter], chosen: u128, encoding: Encoding) -> Vec<Vote> {
    let mut votes: Vec<Vote> = Vec::new();
    for voter in voters {
        if !voter.fall_in_step(chosen) {
            continue;
        }
        let vote = voter.vote(encoding);
        match votes.iter_mut().find(|known| known.cells == vote.cells) {
            Some(known) => known.weight += vote.weight,
            None => votes.push(vote),
        }
    }
    votes.sort_by_key(|vote| std::cmp::Reverse(vote.weight));
    votes
}
