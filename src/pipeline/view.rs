//! An item as text, bytes or a picture.

use std::io::{self, Write};

use super::{Error, Item};
use crate::finding::{Blame, Finding, Findings, Position};
use crate::lang;
use crate::media::{Format, View, plain};

impl Item {
    pub(crate) fn is_unknown(&self) -> bool {
        self.format() == plain::Binary.info().name
    }

    pub(crate) fn is_plain_text(&self) -> bool {
        self.format() == plain::Text.info().name
    }

    /// The bytes that make up this item: a file as it is, a member as its container gives it.
    pub(crate) fn write_payload(&self, out: &mut dyn Write) -> Result<Findings, Error> {
        let Some(input) = &self.input else {
            return self.write(View::Raw, out);
        };
        io::copy(&mut input.reader()?, out)?;
        Ok(Findings::default())
    }

    pub(crate) fn offers(&self, view: View) -> bool {
        self.medium.views().contains(&view)
            || view == View::Text && self.medium.stored_program().is_some()
    }

    /// Text if there is any. Unknown bytes are refused as text, not poured onto a terminal.
    pub(crate) fn default_view(&self) -> View {
        self.medium
            .views()
            .first()
            .copied()
            .filter(|_| !self.is_unknown() && !self.offers(View::Text))
            .unwrap_or(View::Text)
    }

    /// Writes one view and returns the findings. With an error among them, the result is what could
    /// be recovered.
    pub fn decode(&self, view: View, out: &mut dyn Write) -> Result<Vec<Finding>, Error> {
        let mut findings = self.findings();
        findings.append(self.write(view, out)?);
        let mut findings = findings.into_vec();
        // The bytes of a file are there whether or not we read its format.
        if self.input.is_some() && !self.offers(view) {
            findings.retain(|finding| !finding.is_error_of(Blame::Unsupported));
        }
        Ok(findings)
    }

    /// Returns only what was found in writing.
    pub(crate) fn write(&self, view: View, out: &mut dyn Write) -> Result<Findings, Error> {
        let mut findings = Findings::default();
        let stored = self.medium.stored_program().filter(|_| view == View::Text);
        if let Some((language, stored)) =
            stored.and_then(|stored| Some((lang::find(stored.language)?, stored)))
        {
            let listing = language.list_stored(&stored.bytes, &self.options.media.settings)?;
            out.write_all(&listing.bytes)?;
            return Ok(listing.findings);
        }
        if view == View::Text
            && !self.offers(view)
            && let Some(file) = self.code_file()
        {
            out.write_all(lang::cpc::list_binary(&file).as_bytes())?;
            return Ok(findings);
        }
        if self.medium.views().contains(&view) {
            self.medium.write(view, out, &mut findings)?;
            return Ok(findings);
        }
        match (view, &self.input) {
            (View::Raw, Some(input)) => {
                io::copy(&mut input.reader()?, out)?;
                Ok(findings)
            }
            (View::Hex, _) => {
                let mut lines = HexLines { out, column: 0 };
                let findings = self.write(View::Raw, &mut lines)?;
                if lines.column > 0 {
                    writeln!(lines.out)?;
                }
                Ok(findings)
            }
            _ => Err(self.why_not_shown(view)),
        }
    }

    fn why_not_shown(&self, view: View) -> Error {
        if self.is_unknown() {
            let finding = Finding::error(Position::Whole, "no known format fits this file");
            let help = "name one with --format or --codepage, or take the bytes with --as raw";
            return finding.with_help(help).into();
        }
        if let Some(reason) = self.medium.why_nothing_to_decode() {
            let finding = Finding::error(Position::Whole, format!("nothing to decode: {reason}"));
            return finding.with_help("--as raw gives its bytes").into();
        }
        let view = format!("{view:?}").to_lowercase();
        Error::Usage(format!(
            "{} ({}) cannot be shown as {view}",
            self.name, self.title
        ))
    }

    /// The text view, with all findings that bear on it.
    pub(crate) fn text(&self) -> Result<(String, Findings), Error> {
        let mut bytes = Vec::new();
        let mut findings = self.findings();
        findings.append(self.write(View::Text, &mut bytes)?);
        let text = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Ok((text, findings))
    }
}

/// Bytes that have no records, 16 to a line.
struct HexLines<'a> {
    out: &'a mut dyn Write,
    column: usize,
}

impl Write for HexLines<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for byte in bytes {
            self.column = (self.column + 1) % 16;
            write!(
                self.out,
                "{byte:02x}{}",
                if self.column == 0 { "\n" } else { "" }
            )?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
