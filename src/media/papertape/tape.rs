//! The one model behind all paper tape formats.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::TextLayout;
use super::reading::{Effect, Parity, Reading, work_out};
use super::{LAYOUT, punched_part, tracks_told, two_of_five};
use crate::codepage::{Shift, Unit};
use crate::finding::{Finding, Findings, Position, Severity};
use crate::media::scan::{MAX_PIXELS, draw_tape};
use crate::media::{MediaError, MediaOptions, Medium, StoredProgram, View};

/// What a file or picture holds, before it is read as text.
#[derive(Default)]
pub(in crate::media) struct Frames {
    /// Track 1, at the edge with three tracks beside the feed holes, is 0x01.
    pub frames: Vec<u8>,
    /// Where the source shows it.
    pub tracks: Option<u8>,
    /// The indexes of frames that could not be read.
    pub lost: BTreeSet<usize>,
    pub from_picture: bool,
    pub findings: Findings,
}

impl Frames {
    /// Adds a frame that could not be read.
    pub(super) fn lose(&mut self, why: Finding) {
        self.lost.insert(self.frames.len());
        self.frames.push(0);
        self.findings.push(why);
    }

    /// The usual state of tracks 6 to 8, if nearly all frames agree: a wide reader sees holes beside a narrow tape.
    pub(super) fn margin(frames: &[u8]) -> Option<u8> {
        let punched = frames.iter().filter(|&&frame| frame != 0).count();
        let agreeing = |margin| {
            frames
                .iter()
                .filter(|&&frame| frame != 0 && frame & 0xE0 == margin)
                .count()
        };
        [0, 0xE0]
            .into_iter()
            .find(|&margin| agreeing(margin) * 20 >= punched * 19)
    }
}

pub(in crate::media) struct Tape {
    pub(super) frames: Vec<u8>,
    pub(super) tracks: u8,
    pub(super) reading: Reading,
    /// The frames without the tracks that the tape does not have.
    narrowed: Vec<u8>,
    lost: BTreeSet<usize>,
    is_transcribed: bool,
    max_pixels: u64,
    program: Option<StoredProgram>,
    findings: Findings,
}

impl Tape {
    pub fn read(source: Frames, options: &MediaOptions) -> Result<Self, MediaError> {
        let Frames {
            mut frames,
            tracks,
            mut lost,
            from_picture,
            mut findings,
        } = source;
        let margin = Frames::margin(&frames);
        let widest = (8 - frames
            .iter()
            .fold(0, |all, frame| all | frame)
            .leading_zeros()) as u8;
        let tracks = tracks_told(&options.settings)
            .or(tracks)
            .unwrap_or(match &options.codepage {
                Some(page) if page.unit == Unit::Frame => page.tracks(),
                Some(page) => page.tracks().max(widest).min(8),
                None if margin.is_some() => 5,
                None => widest.max(5),
            });
        let mask = u8::MAX >> (8 - tracks);
        let is_stray =
            |frame: u8| frame != 0 && frame & !mask != margin.filter(|_| tracks == 5).unwrap_or(0);
        for (index, frame) in frames
            .iter()
            .enumerate()
            .filter(|&(_, &frame)| is_stray(frame))
        {
            lost.insert(index);
            findings.push_with(Severity::Error, || {
                Finding::error(
                    frame_at(index),
                    format!("0x{frame:02X} does not fit on a tape of {tracks} tracks"),
                )
            });
        }
        let mut narrowed: Vec<u8> = frames.iter().map(|frame| frame & mask).collect();
        let mut reading = work_out(&narrowed, tracks, from_picture, options, &mut findings)?;
        if from_picture && std::mem::take(&mut reading.backward) {
            frames.reverse();
            narrowed.reverse();
            lost = lost.iter().map(|index| frames.len() - 1 - index).collect();
            reading.turned = true;
        }
        findings.extend(reading.page.caveat());
        let is_transcribed = match options.settings.get(&LAYOUT) {
            Some(&layout) => layout == TextLayout::Transcript,
            None => reading.page.is_transcribed,
        };
        let max_pixels = options.settings.limit(&MAX_PIXELS);
        // With a code or an order named, the user wants the digits.
        let is_plain = options.codepage.is_none() && !reading.mirrored && !reading.backward;
        let program =
            (is_plain && tracks == 5 && two_of_five::is_er56_tape(&narrowed)).then(|| {
                StoredProgram {
                    language: "symbol",
                    bytes: narrowed.as_slice().into(),
                }
            });
        Ok(Self {
            frames,
            tracks,
            reading,
            narrowed,
            lost,
            is_transcribed,
            max_pixels,
            program,
            findings,
        })
    }

    /// Whether the frames of a picture were put in the opposite order.
    pub fn was_turned(&self) -> bool {
        self.reading.turned
    }

    pub(super) fn narrowed(&self) -> &[u8] {
        &self.narrowed
    }

    fn damage(&self, index: usize, effect: &Effect) -> Finding {
        let (frame, name) = (self.narrowed[index], &self.reading.page.name);
        let message = match effect {
            _ if self.reading.page.is_two_of_five() => {
                format!("{frame:05b} has {} holes, not 2", frame.count_ones())
            }
            Effect::BadParity => format!("0x{frame:02X} fails the parity check"),
            Effect::Unmapped(Shift::Figures) => {
                format!("0x{frame:02X} is no figure in the code {name}")
            }
            _ => format!("0x{frame:02X} means nothing in the code {name}"),
        };
        Finding::error(frame_at(index), message)
    }

    /// Whether a blank frame of a 2-out-of-5 tape lies in a gap between lines.
    fn is_in_gap(&self, index: usize) -> bool {
        let near = index.saturating_sub(two_of_five::GAP - 1)
            ..(index + two_of_five::GAP).min(self.narrowed.len());
        self.narrowed[near]
            .windows(two_of_five::GAP)
            .any(|run| run.iter().all(|&frame| frame == 0))
    }

    fn write_text(&self, out: &mut dyn Write, findings: &mut Findings) -> io::Result<()> {
        let is_digits = self.reading.page.is_two_of_five();
        let mut printer = Printer {
            out,
            line: String::new(),
            has_returned: false,
            is_transcribed: self.is_transcribed,
        };
        // A lost frame is stored as a blank one, so at either end it would pass for leader.
        let part = punched_part(&self.narrowed);
        let outside = [
            self.lost.range(..part.start).count(),
            self.lost.range(part.end..).count(),
        ];
        let [before, after] = if self.reading.backward {
            [outside[1], outside[0]]
        } else {
            outside
        };
        (0..before).try_for_each(|_| printer.print(char::REPLACEMENT_CHARACTER))?;
        for (index, effect) in self.reading.effects(&self.narrowed, self.tracks) {
            match effect {
                _ if self.lost.contains(&index) => printer.print(char::REPLACEMENT_CHARACTER)?,
                Effect::Shifts | Effect::Prints('\x7F') => {}
                Effect::Prints('\0') if is_digits && self.is_in_gap(index) => {
                    printer.print('\r')?
                }
                Effect::Prints(character) if !(is_digits && character == '\0') => {
                    printer.print(character)?
                }
                _ => {
                    findings.push_with(Severity::Error, || self.damage(index, &effect));
                    printer.print(char::REPLACEMENT_CHARACTER)?;
                }
            }
        }
        (0..after).try_for_each(|_| printer.print(char::REPLACEMENT_CHARACTER))?;
        if printer.line.is_empty() {
            Ok(())
        } else {
            printer.end_line()
        }
    }
}

fn frame_at(index: usize) -> Position {
    Position::Frame(index as u64 + 1)
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    line: String,
    /// A carriage return with no line feed yet. Text that follows gets a line of its own, so that none is hidden.
    has_returned: bool,
    is_transcribed: bool,
}

impl Printer<'_> {
    fn print(&mut self, character: char) -> io::Result<()> {
        match character {
            '\n' => self.end_line()?,
            '\0' if !self.is_transcribed => {}
            '\r' | '\0' => self.has_returned = !self.line.is_empty(),
            _ => {
                if self.has_returned {
                    self.end_line()?;
                }
                self.line.push(character);
            }
        }
        Ok(())
    }

    fn end_line(&mut self) -> io::Result<()> {
        let line = self.line.trim_end_matches(' ');
        if !(self.is_transcribed && line.is_empty()) {
            writeln!(self.out, "{line}")?;
        }
        self.line.clear();
        self.has_returned = false;
        Ok(())
    }
}

impl Medium for Tape {
    fn views(&self) -> &'static [View] {
        &[View::Text, View::Raw, View::Hex, View::Png]
    }

    fn write_preview(&self, out: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        const FRAMES_SHOWN: usize = 64;
        let start: Vec<u8> = self
            .narrowed
            .iter()
            .copied()
            .skip_while(|&frame| frame == 0)
            .take(FRAMES_SHOWN)
            .collect();
        draw_tape(&start, self.tracks, self.max_pixels, out)
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        match view {
            View::Raw => out.write_all(&self.frames)?,
            View::Hex => {
                for (index, frame) in self.frames.iter().enumerate() {
                    write!(
                        out,
                        "{frame:02x}{}",
                        if index + 1 == self.frames.len() {
                            '\n'
                        } else {
                            ' '
                        }
                    )?;
                }
            }
            View::Png => draw_tape(&self.narrowed, self.tracks, self.max_pixels, out)?,
            _ => {
                if !self.reading.is_text {
                    let finding = Finding::warning(
                        Position::Whole,
                        "this tape holds binary data or an unknown code",
                    );
                    findings.push(
                        finding.with_help(
                            "take its frames with --as hex or --as raw, or see --codepage",
                        ),
                    );
                }
                self.write_text(out, findings)?;
            }
        }
        Ok(())
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        self.reading.is_text.then(|| self.reading.page.name.clone())
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let reading = &self.reading;
        let mut details = vec![
            ("tracks", self.tracks.to_string()),
            ("frames", self.frames.len().to_string()),
            (
                "bit order",
                if reading.mirrored {
                    "mirrored"
                } else {
                    "normal"
                }
                .to_owned(),
            ),
            (
                "direction",
                if reading.backward || reading.turned {
                    "backward"
                } else {
                    "forward"
                }
                .to_owned(),
            ),
        ];
        let parity = Parity::NAMES
            .iter()
            .find(|named| named.1 == reading.parity && named.1 != Parity::None);
        details.extend(parity.map(|named| ("parity", named.0.to_owned())));
        details
    }

    fn stored_program(&self) -> Option<StoredProgram> {
        self.program.clone()
    }

    fn holds_text(&self) -> bool {
        self.reading.is_text
    }
}
