//! What the user's settings mean for a run.

use crate::lang::basic::{DEVICE, Device, FONT, KEY_WAIT, VERSION, Version};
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
        let raw = settings.has(&RAW);
        let usual_device = if raw { Device::Screen } else { Device::Both };
        let device = settings.get(&DEVICE).copied().unwrap_or(usual_device);
        let printer_width = match settings.get(&WIDTH) {
            None => 132,
            Some(width) => u8::try_from(width.get())
                .map_err(|_| SettingError::new(&WIDTH, width.to_string(), "expected 1 to 255"))?,
        };
        Ok(Self {
            version: settings.value(&VERSION),
            font: settings.get(&FONT).cloned().unwrap_or_else(Font::built_in),
            raw,
            shows_screen: device != Device::Printer,
            shows_printer: device != Device::Screen,
            printer_width,
            key_wait: Time::from(settings.value(&KEY_WAIT)) * SECOND,
            max_steps: settings.limit(&MAX_STEPS),
            max_nesting: settings.limit(&MAX_NESTING),
            max_output: settings.limit(&MAX_OUTPUT),
        })
    }
}
