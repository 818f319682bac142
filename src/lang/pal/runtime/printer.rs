//! The output device.

use std::io::{self, Write};
use std::num::NonZeroU32;
use std::sync::Arc;

use crate::codepage::CodePage;
use crate::lang::pal::signs;

/// ZC1's substitute character, for the one PAL sign that has no known code.
const SUBSTITUTE: u8 = 32;

pub(super) struct Printer<'a> {
    out: &'a mut (dyn Write + Send),
    /// The code for `--raw`.
    code: Option<Arc<CodePage>>,
    width: Option<NonZeroU32>,
    column: u32,
    pub has_substituted: bool,
}

impl<'a> Printer<'a> {
    pub fn new(
        out: &'a mut (dyn Write + Send),
        code: Option<Arc<CodePage>>,
        width: Option<NonZeroU32>,
    ) -> Self {
        Self {
            out,
            code,
            width,
            column: 0,
            has_substituted: false,
        }
    }

    pub fn flush_if(&mut self, is_due: bool) -> io::Result<()> {
        if is_due { self.out.flush() } else { Ok(()) }
    }

    pub fn print(&mut self, text: &str) -> io::Result<()> {
        if self.code.is_none() && self.width.is_none() {
            return self.out.write_all(text.as_bytes());
        }
        for sign in text.chars() {
            if sign.is_control() {
                self.column = 0;
            } else if self.width.is_some_and(|width| self.column == width.get()) {
                self.put('\n')?;
                self.column = 1;
            } else {
                self.column = self.column.saturating_add(1);
            }
            self.put(sign)?;
        }
        Ok(())
    }

    fn put(&mut self, sign: char) -> io::Result<()> {
        let Some(code) = &self.code else {
            return self.out.write_all(sign.encode_utf8(&mut [0; 4]).as_bytes());
        };
        let byte = signs::own_code(sign).or_else(|| u8::try_from(code.encode(sign)?).ok());
        self.has_substituted |= byte.is_none();
        self.out.write_all(&[byte.unwrap_or(SUBSTITUTE)])
    }
}
