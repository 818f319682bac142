//! Files that are no historical medium: modern text, and bytes of unknown meaning.

use std::io::Write;
use std::sync::Arc;

use super::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium, View};
use crate::codepage::text::{HostText, read_text};
use crate::finding::{Detection, Findings};

pub(super) static FORMATS: &[&dyn Format] = &[&Text, &Binary];

pub(crate) struct Text;

impl Format for Text {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "text",
            aliases: &["txt", "utf8", "utf-8"],
            title: "plain text",
            pronom: Some("x-fmt/111"),
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let sample = read_text(&input.head()[..input.head().len().min(16 << 10)]);
        let (mut all, mut controls, mut beyond_ascii) = (0, 0, 0);
        for c in sample.text.chars() {
            all += 1;
            controls += usize::from(c.is_control() && !matches!(c, '\n' | '\t' | '\x0C'));
            beyond_ascii += usize::from(!c.is_ascii());
        }
        // Any bytes are valid Windows-1252, so only its share of accented letters tells.
        let plausible = sample.encoding != "windows-1252" || beyond_ascii * 3 <= all;
        (plausible && controls * 20 <= all)
            .then(|| Detection::new(30, format!("reads as {}", sample.encoding)))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        Ok(Arc::new(read_text(&input.bytes(&options.settings)?)))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        _: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        for item in items {
            out.write_all(item.text()?.as_bytes())?;
        }
        Ok(Findings::default())
    }
}

impl Medium for HostText {
    fn views(&self) -> &'static [View] {
        &[View::Text]
    }

    fn write(&self, _: View, out: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        Ok(out.write_all(self.text.as_bytes())?)
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        Some(self.encoding.to_owned())
    }
}

pub(crate) struct Binary;

impl Format for Binary {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "unknown",
            aliases: &["binary"],
            title: "bytes of unknown meaning",
            pronom: None,
            settings: &[],
        }
    }

    fn detect(&self, _: &Input, _: &MediaOptions) -> Option<Detection> {
        None
    }

    fn open(&self, input: &Input, _: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        Ok(Arc::new(input.clone()))
    }
}

impl Medium for Input {
    fn views(&self) -> &'static [View] {
        &[View::Raw]
    }

    fn write(&self, _: View, out: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        std::io::copy(&mut self.reader()?, out)?;
        Ok(())
    }
}
