//! Guesses the length of fixed records: the one at which a byte's column best predicts its class.

use std::num::NonZeroUsize;

use crate::codepage::CodePage;

const SAMPLE: usize = 24 << 10;
const CLASSES: usize = 5;
/// Cards, then print lines. These are tried even if the file is no whole number of them.
const USUAL: [usize; 10] = [80, 133, 121, 132, 120, 81, 72, 128, 256, 100];
const CARD: NonZeroUsize = NonZeroUsize::new(80).unwrap();
/// In bits saved.
const CLEAR_GAIN: f64 = 24.0;

/// Fewer records resemble each other by chance.
const ENOUGH_RECORDS: usize = 12;

pub(super) struct Guess {
    pub length: NonZeroUsize,
    pub is_clear: bool,
    /// A multiple or a part of the length that fits too.
    pub rival: Option<usize>,
}

struct Model {
    /// For each byte, the class before it times `CLASSES`, plus its own.
    steps: Vec<u8>,
    /// The chance of each step, whatever the column.
    chances: [f64; CLASSES * CLASSES],
}

impl Model {
    fn new(bytes: &[u8], page: &CodePage) -> Self {
        let classes: [u8; 256] = std::array::from_fn(|byte| match page.decode(byte as u16) {
            Some(' ') => 0,
            Some('0'..='9') => 1,
            Some(c) if c.is_ascii_alphabetic() => 2,
            Some(c) if c.is_ascii_graphic() => 3,
            _ => 4,
        });
        let mut before = 0;
        let step = |&byte: &u8| {
            let class = classes[usize::from(byte)];
            std::mem::replace(&mut before, class) * CLASSES as u8 + class
        };
        let steps: Vec<u8> = bytes.iter().take(SAMPLE).map(step).collect();
        let mut chances = [0.1; CLASSES * CLASSES];
        steps
            .iter()
            .for_each(|&step| chances[usize::from(step)] += 1.0);
        for row in chances.chunks_mut(CLASSES) {
            let sum: f64 = row.iter().sum();
            row.iter_mut().for_each(|count| *count /= sum);
        }
        Self { steps, chances }
    }

    /// The share of bytes whose class differs from that of the byte one record earlier.
    fn mismatch(&self, length: usize) -> f64 {
        let pairs = self.steps.iter().zip(&self.steps[length..]);
        pairs
            .filter(|(a, b)| *a % CLASSES as u8 != *b % CLASSES as u8)
            .count() as f64
            / (self.steps.len() - length) as f64
    }

    /// Half a record predicts classes almost as well as a whole one, but does not resemble its neighbour.
    fn period(&self, best: (usize, f64), merits: &[(usize, f64)]) -> usize {
        let is_kin = |length: usize| {
            best.0.is_multiple_of(length)
                || length.is_multiple_of(best.0) && self.steps.len() >= ENOUGH_RECORDS * length
        };
        let kin = merits.iter().filter(|other| {
            is_kin(other.0) && other.1 >= if other.0 < best.0 { 0.7 } else { 0.4 } * best.1
        });
        let kin: Vec<_> = kin.map(|other| (other.0, self.mismatch(other.0))).collect();
        let least = kin.iter().map(|other| other.1).fold(1.0, f64::min);
        kin.iter()
            .filter(|other| other.1 <= if other.0 == best.0 { 2.0 } else { 1.4 } * least + 0.002)
            .map(|other| other.0)
            .min_by_key(|&length| (length != CARD.get(), length))
            .unwrap_or(best.0)
    }

    /// The bits saved by a coder that learns each column apart. A multiple of the true length learns more slowly.
    fn gain(&self, length: usize) -> f64 {
        const TRUST_IN_THE_WHOLE: f64 = 3.0;
        let (mut bits, mut ratio) = (0.0, 1.0f64);
        for column in 0..length {
            let (mut seen, mut totals) = ([0.0; CLASSES * CLASSES], [0.0; CLASSES]);
            for step in self
                .steps
                .iter()
                .skip(column)
                .step_by(length)
                .map(|&step| usize::from(step))
            {
                let (chance, total) = (self.chances[step], &mut totals[step / CLASSES]);
                ratio *= (seen[step] + TRUST_IN_THE_WHOLE * chance)
                    / ((*total + TRUST_IN_THE_WHOLE) * chance);
                seen[step] += 1.0;
                *total += 1.0;
                if !(1e-100..1e100).contains(&ratio) {
                    bits += std::mem::replace(&mut ratio, 1.0).log2();
                }
            }
        }
        bits + ratio.log2()
    }
}

/// `total` is a number that the length should divide: the file's size, or what all tape blocks are multiples of.
pub(super) fn guess(bytes: &[u8], total: u64, page: &CodePage) -> Option<Guess> {
    let model = Model::new(bytes, page);
    // Records are filled up with something. Bytes that are all about as common are a table or noise.
    let sample = &bytes[..model.steps.len()];
    let is_filled =
        |filler: &u8| sample.iter().filter(|&byte| byte == filler).count() * 60 > sample.len();
    let longest = if sample.iter().rev().take(200).any(is_filled) {
        sample.len() / 2
    } else {
        0
    };
    let divides = |length: usize| total.is_multiple_of(length as u64);
    let merit = |length: usize| {
        let habit = USUAL
            .iter()
            .position(|&usual| usual == length)
            .map_or(0.0, |rank| if rank == 0 { 12.0 } else { 5.0 });
        (
            length,
            model.gain(length) + habit - if divides(length) { 0.0 } else { 16.0 },
        )
    };
    let best_of =
        |merits: &[(usize, f64)]| merits.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
    let likely = (4..=longest).filter(|&length| divides(length) || USUAL.contains(&length));
    let mut merits: Vec<_> = likely.map(merit).collect();
    let has_clear =
        |merits: &[(usize, f64)]| best_of(merits).is_some_and(|best| best.1 >= CLEAR_GAIN);
    if !has_clear(&merits) && !divides(CARD.get()) {
        merits.extend(
            (8..=longest.min(300) / 2 * 2)
                .filter(|&length| !divides(length) && length * 4 <= longest)
                .map(merit),
        );
    }
    let unclear = |length| {
        Some(Guess {
            length: NonZeroUsize::new(length)?,
            is_clear: false,
            rival: None,
        })
    };
    let Some((best, gain)) = best_of(&merits).filter(|best| best.1 >= CLEAR_GAIN) else {
        let hinted = best_of(&merits)
            .filter(|best| best.1 > 8.0 && divides(best.0))
            .map(|best| best.0);
        return hinted
            .or(USUAL[..4].iter().copied().find(|&length| divides(length)))
            .and_then(unclear);
    };
    let (length, rival) = line_within(
        sample,
        page,
        (model.period((best, gain), &merits), gain),
        &merits,
    );
    Some(Guess {
        length: NonZeroUsize::new(length)?,
        is_clear: true,
        rival,
    })
}

/// Lines that recur in a cycle make the whole cycle look like one record. Returns the length and its rival.
fn line_within(
    sample: &[u8],
    page: &CodePage,
    (best, gain): (usize, f64),
    merits: &[(usize, f64)],
) -> (usize, Option<usize>) {
    let blank = page.encode(' ').map(|byte| byte as u8);
    let share = |length: usize, test: &dyn Fn(&[u8]) -> bool| {
        sample
            .chunks_exact(length)
            .filter(|record| test(record))
            .count() as f64
            / (sample.len() / length) as f64
    };
    // The empty rest of a long record is no record of its own.
    let is_used = |length| {
        share(length, &|record| {
            record.iter().all(|&byte| Some(byte) == blank)
        }) < 0.45
    };
    let is_numbered = |record: &[u8]| {
        record
            .iter()
            .rev()
            .take(3)
            .all(|&byte| page.decode(byte.into()).is_some_and(|c| c.is_ascii_digit()))
    };
    let is_padded = |record: &[u8]| record.iter().rev().take(8).all(|&byte| Some(byte) == blank);
    let ends_lines =
        |length| share(length, &is_padded) >= 0.85 || share(length, &is_numbered) >= 0.95;
    let is_text = sample
        .iter()
        .all(|&byte| page.decode(byte.into()).is_some_and(|c| !c.is_control()));
    let is_repeated = sample[best..] == sample[..sample.len() - best];
    let parts = || {
        merits
            .iter()
            .copied()
            .filter(|part| best.is_multiple_of(part.0) && part.0 < best)
    };
    let is_line = |&(length, merit): &(usize, f64)| {
        let fits = merit >= CLEAR_GAIN.max(0.1 * gain) && ends_lines(length);
        USUAL[..4].contains(&length) && is_text && is_used(length) && (fits || is_repeated)
    };
    // Three or more parts seldom all end in a blank by chance.
    let is_other_line = |&(length, merit): &(usize, f64)| {
        let recurs = is_repeated || is_text && best >= 3 * length && !USUAL[..4].contains(&best);
        recurs
            && merit >= if is_repeated { 0.5 } else { 0.8 } * gain
            && is_used(length)
            && share(length, &|record| record.last().copied() == blank) >= 0.85
    };
    let other_line = || {
        parts()
            .filter(is_other_line)
            .min_by_key(|part| (part.1 < 0.8 * gain, part.0))
    };
    match parts().find(is_line).or_else(other_line) {
        Some(line) => (line.0, Some(best).filter(|_| !is_repeated)),
        None => (
            best,
            parts()
                .find(|part| part.0 == CARD.get() && is_text && part.1 >= 0.3 * gain)
                .map(|part| part.0),
        ),
    }
}
