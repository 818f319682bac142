//! Files that are no historical medium: modern text, empty files, and bytes of unknown meaning.

use std::io::Write;
use std::sync::Arc;

use super::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium, View};
use crate::codepage::text::{HostText, read_text_in, text_encoding};
use crate::finding::{Detection, Finding, Findings, Position};

pub(super) static FORMATS: &[&dyn Format] = &[&Empty, &Text, &Binary];

/// So many bytes decide whether a file is text.
const TEXT_SAMPLE: usize = 16 << 10;

/// Text in UTF-8, UTF-16 or a code page for text files.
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

    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection> {
        let page = options.codepage.as_deref();
        let encoding = text_encoding(input.start(TEXT_SAMPLE), input.len(), page)?;
        // With its page named, text outranks the guess that it is a data set in that page.
        let is_named = page.is_some_and(|page| page.name == encoding);
        let confidence = if is_named { 56 } else { 30 };
        Some(Detection::new(confidence, format!("reads as {encoding}")))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let bytes = input.bytes(&options.settings)?;
        Ok(Arc::new(read_text_in(&bytes, options.codepage.as_deref())))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let page = options
            .codepage
            .as_ref()
            .filter(|page| page.is_for_text_files);
        for item in items {
            let text = item.text()?;
            let bytes = match page {
                Some(page) => page
                    .encode_bytes(&text)
                    .map_err(|refusal| refusal.in_file(item.input.name()))?,
                None => text.into_bytes(),
            };
            out.write_all(&bytes)?;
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
        Some(self.encoding.clone())
    }
}

/// A file of no bytes, which is often what a failed dump leaves.
pub(crate) struct Empty;

impl Format for Empty {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "empty",
            aliases: &[],
            title: "empty file",
            pronom: None,
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        (input.len() == 0).then(|| Detection::new(Detection::CERTAIN, "it has no bytes"))
    }

    fn open(&self, input: &Input, _: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        if input.len() > 0 {
            return Err(MediaError::Usage(format!("{} is not empty", input.name())));
        }
        Ok(Arc::new(Self))
    }
}

impl Medium for Empty {
    fn views(&self) -> &'static [View] {
        &[View::Text]
    }

    fn write(&self, _: View, _: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        Ok(())
    }

    fn findings(&self) -> Findings {
        Findings::from_iter([Finding::warning(Position::Whole, "the file is empty")])
    }
}

/// What a file is if no format claims it.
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
