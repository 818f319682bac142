//! A picture of paper tape as a tape.

use std::io::Write;
use std::sync::Arc;

use super::MAX_PIXELS;
use super::draw::{Mark, draw_overlays};
use super::picture::{further_pages, load};
use super::tape::{Sighting, sight_tape};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::papertape::{Frames, Tape};
use crate::media::{
    Format, FormatInfo, Input, MediaError, MediaOptions, Medium, StoredProgram, View,
};

pub(super) struct TapePicture;

pub(in crate::media) struct TapeScan {
    tape: Tape,
    picture: Input,
    marks: Vec<Mark>,
    findings: Findings,
    max_pixels: u64,
}

impl TapeScan {
    pub fn tape(&self) -> &Tape {
        &self.tape
    }
}

fn sight(input: &Input, options: &MediaOptions) -> Result<Sighting, MediaError> {
    let picture = load(input, options.settings.limit(&MAX_PIXELS))?;
    sight_tape(&picture).ok_or_else(|| {
        MediaError::refused(Position::Whole, "no paper tape is found in the picture")
    })
}

impl Format for TapePicture {
    fn info(&self) -> &'static FormatInfo {
        static INFO: FormatInfo = FormatInfo {
            name: "papertape-picture",
            aliases: &["tape-picture", "tape-scan", "tape-image"],
            title: "picture of paper tape",
            pronom: None,
            settings: &[&MAX_PIXELS],
        };
        &INFO
    }

    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection> {
        let seen = sight(input, options).ok()?;
        let evidence = format!(
            "{} feed holes in a row, and {} holes on {} tracks",
            seen.frames.len(),
            seen.holes(),
            seen.tracks
        );
        Some(Detection::new(90, evidence))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let seen = sight(input, options)?;
        // A picture shows an arbitrary length of leader and trailer.
        let is_marked = |&index: &usize| seen.frames[index] | seen.doubts[index] != 0;
        let all = 0..seen.frames.len();
        let part = all.clone().find(is_marked).unwrap_or(0)
            ..all.clone().rfind(is_marked).map_or(0, |last| last + 1);
        let frames = seen.frames[part.clone()].to_vec();
        let tape = Tape::read(
            Frames {
                frames,
                tracks: Some(seen.tracks),
                from_picture: true,
                ..Frames::default()
            },
            options,
        )?;
        let mut findings = tape.findings();
        findings.extend(
            seen.warnings
                .iter()
                .map(|&warning| Finding::warning(Position::Whole, warning)),
        );
        findings.extend(further_pages(input));
        if part.start == 0 || part.end == all.end {
            findings.push(Finding::note(
                Position::Whole,
                "holes reach the end of what the picture shows of the tape",
            ));
        }
        let mut doubts = seen.doubts[part].to_vec();
        if tape.was_turned() {
            doubts.reverse();
        }
        for (frame, doubts) in (1..).zip(doubts).filter(|frame| frame.1 != 0) {
            let tracks: Vec<_> = (1..=8)
                .filter(|track| doubts >> (track - 1) & 1 == 1)
                .map(|track| track.to_string())
                .collect();
            let finding = Finding::warning(
                Position::Frame(frame),
                format!("doubtful hole in track {}", tracks.join(", ")),
            );
            findings.push(finding.with_help("check it with --as png"));
        }
        let max_pixels = options.settings.limit(&MAX_PIXELS);
        Ok(Arc::new(TapeScan {
            tape,
            picture: input.clone(),
            marks: seen.marks,
            findings,
            max_pixels,
        }))
    }
}

impl Medium for TapeScan {
    fn views(&self) -> &'static [View] {
        self.tape.views()
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        match view {
            View::Png => draw_overlays(&[(&self.picture, &self.marks)], self.max_pixels, out),
            _ => self.tape.write(view, out, findings),
        }
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        self.tape.codepage()
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        self.tape.details()
    }

    fn stored_program(&self) -> Option<StoredProgram> {
        self.tape.stored_program()
    }

    fn holds_text(&self) -> bool {
        self.tape.holds_text()
    }
}
