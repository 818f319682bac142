//! Screen memory as a file of its own, without a header, as `run --screen FILE.scr` saves it.
//!
//! The 16,384 bytes are 8 blocks of 2,048, one for each scan line of a row of characters. A block
//! has 80 bytes for each of the 25 rows, and then 48 that are never shown.

use std::io::Write;
use std::sync::Arc;

use super::screen::{self, INKS, PAGE, SCREEN_MODE, SHOWN};
use crate::finding::{Detection, Findings, Position};
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium, View};
use crate::settings::Settings;

pub(super) struct ScreenFile;

static INFO: FormatInfo = FormatInfo {
    name: "cpc-screen",
    aliases: &["scr"],
    title: "Amstrad CPC screen memory",
    pronom: None,
    settings: &[&SCREEN_MODE, &INKS],
};

impl Format for ScreenFile {
    fn info(&self) -> &'static FormatInfo {
        &INFO
    }

    /// Any bytes can be a screen, so the content cannot tell.
    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let is_named = input.name().to_lowercase().ends_with(".scr");
        (is_named && input.len() == PAGE as u64)
            .then(|| Detection::new(82, "16,384 bytes, and a name that ends in .scr"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        if !(SHOWN as u64..=PAGE as u64).contains(&input.len()) {
            return Err(MediaError::refused(
                Position::Whole,
                "a screen has 16,384 bytes",
            ));
        }
        Ok(Arc::new(Screen {
            memory: input.head().to_vec(),
            settings: options.settings.clone(),
        }))
    }
}

struct Screen {
    memory: Vec<u8>,
    settings: Settings,
}

impl Medium for Screen {
    fn views(&self) -> &'static [View] {
        &[View::Raw, View::Png]
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        if view == View::Png {
            let picture = screen::draw_file(&self.memory, &self.settings, findings);
            return screen::write_png(&picture, out);
        }
        Ok(out.write_all(&self.memory)?)
    }
}
