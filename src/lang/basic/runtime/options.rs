//! What the user's settings mean for a run.

use std::num::NonZeroU8;

use crate::lang::basic::{DEVICE, FONT, KEY_WAIT, VERSION, Version};
use crate::lang::{RAW, WIDTH};
use crate::machine::cpc::firmware::font::Font;
use crate::machine::cpc::firmware::{SECOND, Time};
use crate::settings::{MAX_NESTING, MAX_OUTPUT, MAX_STEPS, SettingError, Settings};

pub(in crate::lang::basic) struct Options {
    pub version: Version,
    pub(super) font: Font,
    pub(super) raw: bool,
    pub(super) shows_screen: bool,
    pub(super) shows_printer: bool,
    pub(super) printer_width: u8,
    pub(super) key_wait: Time,
    pub(super) max_steps: u64,
    pub(super) max_nesting: u64,
    pub(super) max_output: u64,
}

impl Options {
    pub fn from_settings(settings: &Settings) -> Result<Self, SettingError> {
        let raw = settings.flag(&RAW);
        let (shows_screen, shows_printer) = match settings.word(&DEVICE) {
            None => (true, !raw),
            Some("screen") => (true, false),
            Some("printer") => (false, true),
            Some("both") => (true, true),
            Some(other) => {
                return Err(SettingError::new(
                    &DEVICE,
                    other,
                    "expected screen, printer or both",
                ));
            }
        };
        let font = match settings.files(&FONT).last() {
            None => Font::built_in(),
            Some(file) => Font::from_rom(&file.bytes).ok_or_else(|| {
                SettingError::new(
                    &FONT,
                    &file.name,
                    "expected a firmware ROM of 16 or 32 KB, or a table of 2 KB",
                )
            })?,
        };
        Ok(Self {
            version: settings.parse(&VERSION)?.unwrap_or_default(),
            font,
            raw,
            shows_screen,
            shows_printer,
            printer_width: settings.parse(&WIDTH)?.map_or(132, NonZeroU8::get),
            key_wait: Time::from(settings.parse::<u32>(&KEY_WAIT)?.unwrap_or(120)) * SECOND,
            max_steps: settings.limit(&MAX_STEPS)?,
            max_nesting: settings.limit(&MAX_NESTING)?,
            max_output: settings.limit(&MAX_OUTPUT)?,
        })
    }
}
