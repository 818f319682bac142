//! Digits in a 2-out-of-5 code. Every weighting uses all ten frames with two holes, so only the digits can tell.

use std::sync::Arc;

use super::punched_part;
use super::reading::{Effect, Reading};
use crate::codepage::{CodePage, known};
use crate::finding::{Finding, Findings, Position};

/// So many blank frames are a gap between lines; fewer are frames that lost their holes.
pub(super) const GAP: usize = 3;
const SAMPLE_DIGITS: usize = 4096;
/// In bits.
const CLEAR_LEAD: f32 = 10.0;
/// An assumption about numbers and programs: zero is the commonest digit, and small digits beat large ones.
const SHARES: [f32; 10] = [0.28, 0.14, 0.10, 0.08, 0.07, 0.07, 0.06, 0.06, 0.06, 0.08];

pub(super) fn weightings() -> Vec<Arc<CodePage>> {
    ["2of5-01236", "2of5-74210", "2of5-12470", "2of5-01247"]
        .map(known)
        .to_vec()
}

/// In teleprinter text about half of the frames have two holes.
pub(super) fn fits(frames: &[u8]) -> bool {
    let punched = frames.iter().filter(|&&frame| frame != 0).count();
    let sound = frames
        .iter()
        .filter(|frame| frame.count_ones() == 2)
        .count();
    let has_line_end = frames
        .windows(2)
        .any(|pair| matches!(pair, [0x08, 0x02] | [0x02, 0x08] | [0x1D, 0x1E]));
    sound >= 3 && sound * 10 >= punched * if has_line_end { 9 } else { 8 }
}

/// Whether this is a tape as SYMBOL punches it: whole words of seven frames without gaps, and two words of nines at
/// the end. A few frames may be damaged.
pub(super) fn is_er56_tape(frames: &[u8]) -> bool {
    const WORD: usize = 7;
    const NINE: u8 = 0b10100;
    let frames = &frames[punched_part(frames)];
    let nines = frames
        .iter()
        .rev()
        .take(2 * WORD)
        .filter(|&&frame| frame == NINE)
        .count();
    let has_gap = || frames.windows(GAP).any(|run| run == [0; GAP]);
    nines >= 2 * WORD - 2 && frames.len().is_multiple_of(WORD) && !has_gap() && fits(frames)
}

fn digits(reading: &Reading, frames: &[u8]) -> Vec<usize> {
    let digit = |(_, effect)| {
        if let Effect::Prints(c) = effect {
            c.to_digit(10).map(|d| d as usize)
        } else {
            None
        }
    };
    reading
        .effects(frames, 5)
        .filter_map(digit)
        .take(SAMPLE_DIGITS)
        .collect()
}

/// Against digits drawn by chance: the share of each digit, runs that count upward, and a closing run of nines.
fn score(digits: &[usize]) -> f32 {
    let shares: f32 = digits
        .iter()
        .map(|&digit| (SHARES[digit] * 10.0).log2())
        .sum();
    let runs = digits
        .chunk_by(|a, b| (a + 1) % 10 == *b)
        .map(|run| run.len().saturating_sub(4));
    let nines = digits.iter().rev().take_while(|&&digit| digit == 9).count();
    shares.max(0.0) + 3.0 * runs.sum::<usize>() as f32 + if nines >= 7 { CLEAR_LEAD } else { 0.0 }
}

/// Takes the best of one or more readings that differ in their weighting.
pub(super) fn choose(
    mut readings: Vec<Reading>,
    frames: &[u8],
    either_way: bool,
    findings: &mut Findings,
) -> Reading {
    let weightings = readings.len();
    if either_way {
        readings.extend(readings.clone().into_iter().map(|reading| Reading {
            backward: true,
            ..reading
        }));
    }
    for reading in &mut readings {
        reading.score = score(&digits(reading, frames));
    }
    readings.sort_by(|a, b| b.score.total_cmp(&a.score));
    let best = readings.remove(0);
    let is_close = |rival: &&Reading| best.score - rival.score < CLEAR_LEAD;
    if readings
        .iter()
        .filter(is_close)
        .any(|rival| rival.backward != best.backward)
    {
        let message = "the digits do not tell which end of the tape is its start";
        findings.push(Finding::warning(Position::Whole, message).with_help("see --direction"));
    }
    let start = |reading| {
        digits(reading, frames)
            .iter()
            .take(14)
            .map(usize::to_string)
            .collect::<String>()
    };
    let rivals = readings
        .iter()
        .filter(is_close)
        .filter(|rival| rival.backward == best.backward);
    let rivals: Vec<_> = rivals
        .map(|rival| format!("{} would start {}", rival.page.name, start(rival)))
        .collect();
    let name = &best.page.name;
    if !rivals.is_empty() {
        let message = format!(
            "the digits cannot tell the weighting: read as {name}; {}",
            rivals.join("; ")
        );
        findings
            .push(Finding::warning(Position::Whole, message).with_help("--codepage settles it"));
    } else if weightings > 1 {
        let message = format!(
            "the weighting {name} is inferred from frequent zeros, counting runs or closing nines"
        );
        findings
            .push(Finding::conjecture(Position::Whole, message).with_help("--codepage settles it"));
    }
    best
}
