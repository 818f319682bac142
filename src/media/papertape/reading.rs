//! Works out the code, bit order and direction of a tape by trying each and scoring the text, in bits.

use std::sync::Arc;

use super::{
    PARITY, UNSHIFT_ON_SPACE, backward_told, mirror, mirrored_told, punched_part, two_of_five,
};
use crate::codepage::{CodePage, Shift, Unit, judge, known};
use crate::finding::{Finding, Findings, Position};
use crate::media::{MediaError, MediaOptions};
use crate::settings::Settings;

const SAMPLE_FRAMES: usize = 4096;
/// A lead below this is thin evidence.
const CLEAR_LEAD: f32 = 10.0;
/// What a shift code reads as while readings are compared.
const SHIFT: char = '\u{E}';
const CROSSES: &str = "\u{5}\u{5}\u{5}\u{5}\u{5}";
/// Five given frames of five bits.
const OMEGA_LEAD: f32 = 25.0;

/// What track 8 holds beside a code of seven bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parity {
    None,
    Even,
    Odd,
    Mark,
}

impl Parity {
    pub const NAMES: [(&str, Self); 4] = [
        ("none", Self::None),
        ("even", Self::Even),
        ("odd", Self::Odd),
        ("mark", Self::Mark),
    ];

    pub fn told(settings: &Settings) -> Option<Self> {
        settings.get(&PARITY).copied()
    }

    pub fn add(self, code: u8) -> u8 {
        let is_odd = code.count_ones() % 2 == 1;
        let has_hole = match self {
            Self::None => false,
            Self::Even => is_odd,
            Self::Odd => !is_odd,
            Self::Mark => true,
        };
        code | u8::from(has_hole) << 7
    }

    /// `None` if the check fails. Blank and erased frames pass any.
    pub fn strip(self, frame: u8) -> Option<u8> {
        match self {
            Self::None => Some(frame),
            _ => (matches!(frame, 0 | 0xFF) || self.add(frame & 0x7F) == frame)
                .then_some(frame & 0x7F),
        }
    }
}

#[derive(Clone)]
pub(super) struct Reading {
    pub page: Arc<CodePage>,
    pub mirrored: bool,
    pub backward: bool,
    /// The frames of a picture were put in the opposite order, and now read forward.
    pub turned: bool,
    pub parity: Parity,
    pub unshift_on_space: bool,
    /// Whether the frames are text in this code at all.
    pub is_text: bool,
    pub score: f32,
}

/// What a frame does.
pub(super) enum Effect {
    Prints(char),
    Shifts,
    BadParity,
    Unmapped(Shift),
}

impl Reading {
    /// The effect of each frame in the order of reading, with the frame's index.
    pub fn effects<'a>(
        &'a self,
        frames: &'a [u8],
        tracks: u8,
    ) -> impl Iterator<Item = (usize, Effect)> + 'a {
        let (part, mut state) = (punched_part(frames), self.page.start);
        part.clone().map(move |step| {
            let index = if self.backward {
                part.end - 1 - (step - part.start)
            } else {
                step
            };
            let frame = if self.mirrored {
                mirror(frames[index], tracks)
            } else {
                frames[index]
            };
            let Some(code) = self.parity.strip(frame).map(u16::from) else {
                return (index, Effect::BadParity);
            };
            if let Some(shift) = self.page.shift_by(code) {
                state = shift;
                return (index, Effect::Shifts);
            }
            let character = self
                .page
                .decode_in(state, code)
                .or((code == 0).then_some('\0'));
            if self.unshift_on_space && character == Some(' ') {
                state = Shift::Letters;
            }
            (
                index,
                character.map_or(Effect::Unmapped(state), Effect::Prints),
            )
        })
    }

    /// One character for each of the first frames.
    fn sample(&self, frames: &[u8], tracks: u8) -> String {
        let character = |(_, effect)| match effect {
            Effect::Prints(character) => character,
            Effect::Shifts => SHIFT,
            Effect::BadParity | Effect::Unmapped(_) => char::REPLACEMENT_CHARACTER,
        };
        self.effects(frames, tracks).map(character).collect()
    }

    pub fn describe(&self) -> String {
        let order = if self.mirrored { "mirrored" } else { "normal" };
        format!(
            "{}, {order} bit order, {}",
            self.page.name,
            if self.backward { "backward" } else { "forward" }
        )
    }
}

/// Line ends and shifts count for certain; words and numbers only where they are better than chance.
fn score(sample: &str) -> f32 {
    let printed: String = sample
        .chars()
        .filter(|&c| !matches!(c, SHIFT | '\0' | '\x7F'))
        .collect();
    // A row of Maltese crosses ("who are you") closes a SYMBOL source, whose digits give little other evidence.
    let (printed, omega) = printed
        .strip_suffix(CROSSES)
        .map_or((printed.as_str(), 0.0), |text| (text, OMEGA_LEAD));
    let count = |pattern: &str| printed.matches(pattern).count() as f32;
    let line_ends = 6.0 * count("\r\n") - 3.0 * (count("\n\r") - count("\r\n\r"));
    let ends =
        3.0 * f32::from(u8::from(sample.starts_with(SHIFT)) + u8::from(printed.ends_with('\n')));
    // An operator shifts just before the character that needs it; read backward, spaces follow the shift.
    let idle_shifts: usize = [' ', '\r', '\n']
        .map(|c| sample.matches(&format!("{SHIFT}{c}")).count())
        .iter()
        .sum();
    let digit_pairs = printed
        .as_bytes()
        .windows(2)
        .filter(|pair| pair.iter().all(u8::is_ascii_digit))
        .count();
    let unmapped = count("\u{FFFD}");
    let signs = judge::signs(&printed.replace(char::REPLACEMENT_CHARACTER, " "));
    let content = judge::wording(printed) + digit_pairs as f32 + count(" ") + 0.5 * signs;
    line_ends + ends + omega - idle_shifts as f32 - 4.0 * unmapped + content.max(0.0)
}

/// The start of the punched part, without long blank stretches.
fn sample_of(frames: &[u8]) -> Vec<u8> {
    let runs = frames[punched_part(frames)].chunk_by(|a, b| *a == 0 && *b == 0);
    runs.map(|run| run[0]).take(SAMPLE_FRAMES).collect()
}

fn pages(names: &[(&str, f32)]) -> Vec<(Arc<CodePage>, f32)> {
    names
        .iter()
        .map(|&(name, handicap)| (known(name), handicap))
        .collect()
}

/// The variants that differ from `family` only in some figures.
fn variants(family: &str, sample: &str) -> Vec<(Arc<CodePage>, f32)> {
    match family {
        "ita2" if sample.ends_with(CROSSES) => pages(&[("alcor", 0.0), ("ita2", 2.0)]),
        "ita2" => pages(&[
            ("ita2", 0.0),
            ("alcor", 2.0),
            ("ita2-us", 2.5),
            ("ita2-german", 3.0),
            ("zuse", 12.0),
        ]),
        "elliott803" => {
            // Money signs are rare in programs, and H-code needs its arrow and its angle bracket throughout.
            let is_h_code = sample.matches('£').count() >= 2 && sample.matches('$').count() >= 2;
            let signs = sample.matches(['£', '$', '%']).count() as f32;
            pages(&[
                ("elliott803", 0.0),
                (
                    "elliott803-h",
                    if is_h_code { -4.0 * signs } else { 4.0 * signs },
                ),
            ])
        }
        _ => Vec::new(),
    }
}

/// `from_picture`: nothing but the content tells which end is the start, and the feed holes tell the bit order.
pub(super) fn work_out(
    frames: &[u8],
    tracks: u8,
    from_picture: bool,
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<Reading, MediaError> {
    let (settings, sample) = (&options.settings, sample_of(frames));
    let (mirrored, backward, parity) = (
        mirrored_told(settings),
        backward_told(settings),
        Parity::told(settings),
    );
    let first = |page| Reading {
        page,
        mirrored: mirrored.unwrap_or(false),
        backward: backward.unwrap_or(false),
        turned: false,
        parity: Parity::None,
        unshift_on_space: settings.has(&UNSHIFT_ON_SPACE),
        is_text: true,
        score: 0.0,
    };
    let is_er56_tape = || {
        two_of_five::is_er56_tape(frames)
            || from_picture
                && two_of_five::is_er56_tape(&frames.iter().rev().copied().collect::<Vec<_>>())
    };
    let families = match &options.codepage {
        Some(page) if page.unit == Unit::Column => {
            return Err(MediaError::Usage(format!(
                "{} is a card code, and this is paper tape",
                page.name
            )));
        }
        Some(page) => vec![page.clone()],
        None if tracks == 5 && is_er56_tape() => vec![known("2of5-74210")],
        None if tracks == 5 && two_of_five::fits(&sample) => two_of_five::weightings(),
        None if tracks == 5 => vec![known("ita2"), known("elliott803")],
        None => vec![known("ascii")],
    };
    if families[0].is_two_of_five() {
        let readings = families.into_iter().map(first).collect();
        return Ok(two_of_five::choose(
            readings,
            frames,
            from_picture && backward.is_none(),
            findings,
        ));
    }
    let either = |told: Option<bool>| told.map_or(vec![false, true], |told| vec![told]);
    let mut readings: Vec<(Reading, String)> = Vec::new();
    for page in families {
        let parities = match parity {
            None if tracks == 8 && page.tracks() < 8 => Parity::NAMES.map(|named| named.1).to_vec(),
            told => vec![told.unwrap_or(Parity::None)],
        };
        for mirrored in either(mirrored.or((from_picture && tracks > 5).then_some(false))) {
            for backward in either(backward) {
                for &parity in &parities {
                    let reading = Reading {
                        mirrored,
                        backward,
                        parity,
                        ..first(page.clone())
                    };
                    let text = reading.sample(&sample, tracks);
                    let handicap = f32::from(
                        u8::from(mirrored) + u8::from(backward) * if from_picture { 1 } else { 4 },
                    );
                    if readings.iter().all(|earlier| earlier.1 != text) {
                        readings.push((
                            Reading {
                                score: score(&text) - handicap,
                                ..reading
                            },
                            text,
                        ));
                    }
                }
            }
        }
    }
    readings.sort_by(|a, b| b.0.score.total_cmp(&a.0.score));
    let (mut best, mut text) = readings.remove(0);
    let is_odd = |c: char| {
        c == char::REPLACEMENT_CHARACTER || c.is_control() && !"\0\t\n\x0C\r\x0E\x7F".contains(c)
    };
    best.is_text = options.codepage.is_some()
        || text.trim_end_matches(CROSSES).matches(is_odd).count() * 5 <= sample.len();
    if !best.is_text {
        best.parity = parity.unwrap_or(Parity::None);
        readings.retain(|rival| rival.0.backward != best.backward);
    }
    let rival = readings
        .first()
        .map(|rival| &rival.0)
        .filter(|rival| best.score - rival.score < CLEAR_LEAD);
    if let Some(rival) = rival.filter(|_| best.is_text || from_picture) {
        let message = format!(
            "the evidence is thin: read as {}; next best is {}",
            best.describe(),
            rival.describe()
        );
        findings.push(
            Finding::warning(Position::Whole, message)
                .with_help("see --codepage, --bit-order, --direction"),
        );
    } else if best.is_text && (best.mirrored || best.backward && !from_picture) {
        findings.push(Finding::note(
            Position::Whole,
            format!("read as {}", best.describe()),
        ));
    }
    let variants = variants(&best.page.name, &text);
    if options.codepage.is_none() && !variants.is_empty() {
        let read = |page: &CodePage| {
            Reading {
                page: Arc::new(page.clone()),
                ..best.clone()
            }
            .sample(&sample, tracks)
            .replace(SHIFT, "")
        };
        let (page, rivals) = judge::choose(&variants, read);
        best.page = page;
        findings.extend(rivals);
        text = best.sample(&sample, tracks);
        best.is_text = text.trim_end_matches(CROSSES).matches(is_odd).count() * 5 <= sample.len();
    }
    Ok(best)
}
