//! Ordinary modern files, such as photographs, music and programs. They are named, not read.
//!
//! A donated folder holds many of them. Naming them keeps the guesses about old media off them.

mod pronom;
mod signature;

use std::io::Write;
use std::sync::Arc;

use file_format::{FileFormat, Kind};

use super::{
    Format, FormatInfo, Identity, Input, MediaError, MediaOptions, Medium, Member, View, printout,
    scan,
};
use crate::finding::{Detection, Finding, Findings, Position};

pub(super) static FORMATS: &[&dyn Format] = &[&Modern];

/// Above any guess from statistics or structure, and below what is found inside a picture.
pub(super) const CONFIDENCE: u8 = 85;

struct Modern;

impl Format for Modern {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "modern",
            aliases: &[],
            title: "modern file, named by its signature",
            pronom: None,
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let found = signature::recognise(input)?;
        Some(Detection::new(CONFIDENCE, found.evidence))
    }

    fn identity(&self, input: &Input) -> Option<Identity> {
        Some(identity(signature::recognise(input)?.format, input))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let Some(found) = signature::recognise(input) else {
            let message = "the file has no signature of a modern format";
            return Err(MediaError::refused(Position::Whole, message));
        };
        let name = found.format.name();
        let remark = match found.format.kind() {
            Kind::Image if scan::picture_format(input).is_none() => {
                let message = "a picture in this format is not searched for cards, tape or print";
                Some(
                    Finding::note(Position::Whole, message)
                        .with_help("save it as PNG, JPEG or TIFF"),
                )
            }
            // These may hold old media, so it matters that they stay closed.
            Kind::Archive | Kind::Compressed | Kind::Disk => {
                let finding = Finding::unsupported(Position::Whole, format!("the format {name}"));
                Some(finding.with_help("unpack it first"))
            }
            _ => printout::why_no_print(input, options)?,
        };
        let reason = match &remark {
            Some(remark) => remark.message.clone(),
            None => format!("this is a modern file ({name})"),
        };
        Ok(Arc::new(Opaque {
            findings: remark.into_iter().collect(),
            reason,
            ..Opaque::default()
        }))
    }
}

fn identity(format: FileFormat, input: &Input) -> Identity {
    Identity {
        name: format.extension().to_lowercase(),
        title: format.name().to_owned(),
        pronom: pronom::id(format, input.head()),
    }
}

/// What a zip archive really is, if it is an office file or the like.
pub(super) fn identity_of_zip(input: &Input) -> Option<Identity> {
    let format = signature::recognise(input)?.format;
    (format != FileFormat::Zip).then(|| identity(format, input))
}

/// A file whose format is known, and in which there is nothing for us to decode.
#[derive(Default)]
pub(super) struct Opaque {
    pub findings: Findings,
    pub details: Vec<(&'static str, String)>,
    /// Why nothing can be decoded.
    pub reason: String,
    /// Whether files of its format have members, so that `ls` gives an empty list.
    pub is_container: bool,
}

impl Medium for Opaque {
    fn views(&self) -> &'static [View] {
        &[]
    }

    fn write(&self, _: View, _: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        Err(MediaError::refused(Position::Whole, &self.reason))
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn why_nothing_to_decode(&self) -> Option<&str> {
        Some(&self.reason)
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        self.details.clone()
    }

    fn members(&self) -> Option<&[Member]> {
        self.is_container.then_some(&[])
    }
}
