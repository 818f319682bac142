//! The options of a run on a whole CPC.

use super::script::Script;
use crate::machine::cpc::{CrtcType, Model, SECOND, Time, UserRom};
use crate::settings::{Declared, Given, Job, Setting, Takes};

/// More than a year of CPC time is surely a slip, and sums of times must not overflow.
const MAX_SECONDS: f64 = 40e6;

pub(crate) static ROM: Setting<Vec<UserRom>> = Setting {
    name: "rom",
    jobs: &[Job::Run],
    takes: Takes::File(parse_rom),
    help: "Run a CPC on your own firmware, BASIC and disk ROMs; may be repeated, in any order",
};
pub(super) static MODEL: Setting<Model> = Setting {
    name: "model",
    jobs: &[Job::Run],
    takes: Takes::Choice(&[
        ("464", Model::Cpc464),
        ("664", Model::Cpc664),
        ("6128", Model::Cpc6128),
    ]),
    help: "Which CPC [default: that of the ROMs or the snapshot, or else 6128]",
};
pub(super) static CRTC: Setting<CrtcType> = Setting {
    name: "crtc",
    jobs: &[Job::Run],
    takes: Takes::Choice(&[("0", CrtcType::Hd6845s), ("1", CrtcType::Um6845r)]),
    help: "The type of the CPC's CRTC [default: that of the snapshot, or else 1]",
};
pub(super) static SECONDS: Setting<Time> = Setting {
    name: "seconds",
    jobs: &[Job::Run],
    takes: Takes::Word("N", parse_seconds),
    help: "End a CPC's run after N seconds of its own time",
};
pub(super) static SCRIPT: Setting<Script> = Setting {
    name: "script",
    jobs: &[Job::Run],
    takes: Takes::TextFile(Script::parse),
    help: "Timed keys, joystick moves and disk changes for a CPC",
};
pub(crate) static DRIVE_B: Setting<Given> = Setting {
    name: "drive-b",
    jobs: &[Job::Run],
    takes: Takes::File(keep),
    help: "A disk for the CPC's second drive",
};
pub(crate) static MEDIUM: Setting<Given> = Setting {
    name: "medium",
    jobs: &[Job::Run],
    takes: Takes::File(keep),
    help: "A further disk or cassette that a script may insert; may be repeated",
};

/// All of them.
pub(crate) static SETTINGS: &[&dyn Declared] =
    &[&ROM, &MODEL, &CRTC, &SECONDS, &SCRIPT, &DRIVE_B, &MEDIUM];

fn parse_rom(given: &Given) -> Result<Vec<UserRom>, String> {
    UserRom::all_in(given.bytes()).map_err(|error| error.to_string())
}

/// A medium is opened by the layer above, which knows the formats.
fn keep(given: &Given) -> Result<Given, String> {
    Ok(given.clone())
}

/// Parses a number of seconds, which may have a fraction.
pub(crate) fn parse_seconds(word: &str) -> Result<Time, String> {
    match word.parse::<f64>() {
        Ok(seconds) if (0.0..=MAX_SECONDS).contains(&seconds) => {
            Ok((seconds * SECOND as f64).round() as Time)
        }
        _ => Err("expected a number of seconds, such as 20 or 1.5".to_owned()),
    }
}
