//! Text, bytes or another tape as frames.

use std::sync::Arc;

use super::reading::Parity;
use super::{
    LEADER, Tape, UNSHIFT_ON_SPACE, backward_told, mirror, mirrored_told, tracks_told, two_of_five,
};
use crate::codepage::{CodePage, Shift, Unit, known};
use crate::finding::{Finding, Findings, Position};
use crate::media::punching::{has_text, model_of, text_of};
use crate::media::scan::TapeScan;
use crate::media::{EncodeItem, MediaError, MediaOptions};

struct Punch<'a> {
    page: Arc<CodePage>,
    parity: Parity,
    options: &'a MediaOptions,
    frames: Vec<u8>,
    findings: &'a mut Findings,
}

impl Punch<'_> {
    fn text(&mut self, item: &EncodeItem) -> Result<(), MediaError> {
        let (mut state, unshifts) = (None, self.options.settings.has(&UNSHIFT_ON_SPACE));
        let has_line_end = self.page.encode('\n').is_some();
        let line_end = match self.page.encode('\r') {
            _ if !has_line_end => "",
            Some(_) => "\r\n",
            None => "\n",
        };
        for (line, text) in (1..).zip(text_of(item, self.options)?.lines()) {
            if !has_line_end && !self.frames.is_empty() {
                self.frames.extend([0; two_of_five::GAP]);
            }
            for (column, character) in (1..).zip(text.chars().chain(line_end.chars())) {
                match self.page.encode_in(&mut state, character) {
                    Some(codes) => self
                        .frames
                        .extend(codes.map(|code| self.parity.add(code as u8))),
                    None => {
                        let refusal = self
                            .page
                            .refusal(Position::Line { line, column }, character);
                        self.findings.push(refusal.in_file(item.input.name()));
                    }
                }
                if unshifts && character == ' ' {
                    state = Some(Shift::Letters);
                }
            }
        }
        Ok(())
    }
}

/// The frames and the number of tracks. A tape is copied as it is, unless a code is named for the output.
pub(super) fn punch(
    items: &[EncodeItem],
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<(Vec<u8>, u8), MediaError> {
    let settings = &options.settings;
    let (told, parity) = (
        tracks_told(settings),
        Parity::told(settings).unwrap_or(Parity::None),
    );
    let is_wide = told.is_some_and(|tracks| tracks > 6) || parity != Parity::None;
    let page = options
        .codepage
        .clone()
        .unwrap_or_else(|| known(if is_wide { "ascii" } else { "ita2" }));
    if page.unit == Unit::Column {
        return Err(MediaError::Usage(format!(
            "{} is a card code, not one for paper tape",
            page.name
        )));
    }
    if parity != Parity::None && page.tracks() > 7 {
        return Err(MediaError::Usage(format!(
            "the code {} leaves no track for parity",
            page.name
        )));
    }
    let (mut punch, mut needed) = (
        Punch {
            page,
            parity,
            options,
            frames: Vec::new(),
            findings,
        },
        5,
    );
    for item in items {
        needed = needed.max(
            match model_of::<Tape>(item)?
                .or(model_of::<TapeScan>(item)?.map(TapeScan::tape))
                .filter(|_| options.codepage.is_none())
            {
                Some(tape) => {
                    punch.frames.extend(tape.narrowed());
                    tape.tracks
                }
                None if has_text(item) => {
                    punch.text(item)?;
                    if punch.page.unit == Unit::Byte || parity != Parity::None {
                        8
                    } else {
                        punch.page.tracks()
                    }
                }
                None => {
                    punch.frames.extend(item.input.bytes(settings)?.iter());
                    8
                }
            },
        );
    }
    let (mut frames, tracks) = (punch.frames, told.unwrap_or(needed));
    for (frame, holes) in (1..)
        .zip(&frames)
        .filter(|&(_, holes)| holes.leading_zeros() < u32::from(8 - tracks))
    {
        findings.push(Finding::error(
            Position::Frame(frame),
            format!("0x{holes:02X} needs more than {tracks} tracks"),
        ));
    }
    if mirrored_told(settings) == Some(true) {
        frames
            .iter_mut()
            .for_each(|frame| *frame = mirror(*frame, tracks));
    }
    if backward_told(settings) == Some(true) {
        frames.reverse();
    }
    let leader = vec![0; settings.value(&LEADER).into()];
    Ok(([leader.as_slice(), &frames, &leader].concat(), tracks))
}
