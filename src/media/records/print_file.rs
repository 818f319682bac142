//! Print files in a modern encoding, with ASA control in column 1.

use std::io::Write;
use std::sync::Arc;

use super::carriage::{Motion, Paper, asa_control, asa_motion, looks_like_asa, print_lines};
use super::layout::Overrides;
use super::{Carriage, SETTINGS};
use crate::codepage::text::{HostText, read_text, read_text_in};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::{
    EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium, View, plain,
};

pub(super) struct PrintFile;

pub(in crate::media) struct Pages(pub HostText);

impl Format for PrintFile {
    fn info(&self) -> &'static FormatInfo {
        static INFO: FormatInfo = FormatInfo {
            name: "asa",
            aliases: &["print-file"],
            title: "print file with ASA carriage control",
            pronom: None,
            settings: &SETTINGS,
        };
        &INFO
    }

    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection> {
        let told = Overrides::new(options).ok()?.carriage;
        plain::Text.detect(input, options)?;
        let text = read_text(&input.head()[..input.head().len().min(64 << 10)]).text;
        let start = |line: &str| [0, 1].map(|index| line.chars().nth(index).unwrap_or(' '));
        let starts: Vec<_> = text
            .lines()
            .filter(|line| !line.is_empty())
            .map(start)
            .collect();
        told.map_or_else(
            || looks_like_asa(&starts, true),
            |told| told == Some(Carriage::Asa),
        )
        .then(|| Detection::new(42, "lines start with a blank, 0, 1, - or +"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        Ok(Arc::new(Pages(read_text_in(
            &input.bytes(&options.settings)?,
            options.codepage.as_deref(),
        ))))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        _: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        for item in items {
            for line in print_lines(&item.text()?).0 {
                writeln!(out, "{}{}", asa_control(line.before), line.text)?;
            }
        }
        Ok(Findings::default())
    }
}

impl Medium for Pages {
    fn views(&self) -> &'static [View] {
        &[View::Text]
    }

    fn write(
        &self,
        _: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        let (mut paper, mut page) = (Paper::default(), Vec::new());
        for (line, text) in (1..).zip(self.0.text.lines()) {
            let mut characters = text.chars();
            let control = characters.next().unwrap_or(' ');
            let motion = asa_motion(control);
            paper.advance_before(motion.unwrap_or(Motion::Lines(1)), line == 1, &mut page);
            paper.start_line(&mut page);
            if motion.is_none() {
                let message = format!("{control:?} is no ASA control");
                findings.push(
                    Finding::error(Position::Line { line, column: 1 }, message)
                        .with_help("see --format text"),
                );
                page.extend("\u{FFFD}".as_bytes());
            }
            page.extend(characters.as_str().as_bytes());
        }
        paper.finish(&mut page);
        Ok(out.write_all(&page)?)
    }

    fn findings(&self) -> Findings {
        let note = Finding::note(Position::Whole, "column 1 is read as ASA carriage control");
        let mut findings = self.0.findings.clone();
        findings.push(note.with_help("--format text keeps it"));
        findings
    }

    fn codepage(&self) -> Option<String> {
        Some(self.0.encoding.clone())
    }
}
