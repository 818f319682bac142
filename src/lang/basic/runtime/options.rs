//! What the user's settings mean for a run.

use crate::lang::WIDTH;
use crate::lang::basic::{FONT, KEY_WAIT, VERSION, Version};
use crate::machine::cpc::firmware::{self, Font, Limits};
use crate::machine::cpc::{Model, RomSlot, Roms, SECOND, Time};
use crate::settings::{MAX_NESTING, MAX_OUTPUT, MAX_STEPS, SettingError, Settings};

const DEFAULT_PRINTER_WIDTH: u8 = 132;

/// The settings of a run without Amstrad's ROMs.
pub(in crate::lang) struct Options {
    pub(super) version: Version,
    pub(super) font: Font,
    pub(super) printer_width: u8,
    pub(super) limits: Limits,
    pub(super) max_nesting: u64,
}

impl Options {
    /// Unless the settings name a BASIC, it is that of the model.
    pub fn new(settings: &Settings, model: Model) -> Result<Self, SettingError> {
        let printer_width = match settings.get(&WIDTH) {
            None => DEFAULT_PRINTER_WIDTH,
            Some(width) => u8::try_from(width.get())
                .map_err(|_| SettingError::new(&WIDTH, width.to_string(), "expected 1 to 255"))?,
        };
        let of_model = if model == Model::Cpc464 {
            Version::V1_0
        } else {
            Version::V1_1
        };
        Ok(Self {
            version: settings.get(&VERSION.setting).copied().unwrap_or(of_model),
            font: settings.get(&FONT).cloned().unwrap_or_else(Font::built_in),
            printer_width,
            limits: Limits {
                steps: settings.limit(&MAX_STEPS),
                written_bytes: settings.limit(&MAX_OUTPUT),
                key_wait: Time::from(settings.value(&KEY_WAIT)) * SECOND,
            },
            max_nesting: settings.limit(&MAX_NESTING),
        })
    }

    /// The images that the machine needs. BASIC 1.0 has a disk ROM only for a medium of the user's.
    pub fn roms(&self, has_medium: bool) -> Roms {
        let mut roms = firmware::roms(&self.font);
        if self.version == Version::V1_0 && !has_medium {
            roms.remove(RomSlot::DISK);
        }
        roms
    }
}
