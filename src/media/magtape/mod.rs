//! Magnetic tape images: a container yields blocks and tape marks, and labels group them into data sets.

mod aws;
mod container;
mod label;
mod simh;
mod volume;
mod write;

use std::io::Write;
use std::sync::Arc;

use container::Container;
use label::Standard;

use super::punching::UPPERCASE;
use super::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};
use crate::finding::{Detection, Findings};
use crate::settings::{Declared, Job, Limit, Preset, Setting, Takes};

pub(super) static FORMATS: &[&dyn Format] = &[
    &Container::Aws,
    &Container::Het,
    &Container::Simh,
    &Container::E11,
];

static LABELS: Preset<Option<Standard>> = Preset {
    setting: Setting {
        name: "labels",
        jobs: &[Job::Write],
        takes: Takes::Choice(&[
            ("ibm", Some(Standard::Ibm)),
            ("ansi", Some(Standard::Ansi)),
            ("none", None),
        ]),
        help: "The labels to write on a tape",
    },
    default: "ibm",
};
static VOLSER: Preset<String> = Preset {
    setting: Setting {
        name: "volser",
        jobs: &[Job::Write],
        takes: Takes::Word("SERIAL", write::parse_serial),
        help: "The volume serial to write on a tape",
    },
    default: "LOCHWK",
};
static MAX_DATA_SETS: Limit = Limit {
    name: "max-data-sets",
    jobs: &[Job::Read, Job::Write],
    default: 20_000,
    help: "Most data sets on a tape",
};

static SETTINGS: [&dyn Declared; 4] = [&LABELS, &VOLSER, &UPPERCASE, &MAX_DATA_SETS];

const fn info(
    name: &'static str,
    aliases: &'static [&'static str],
    title: &'static str,
) -> FormatInfo {
    FormatInfo {
        name,
        aliases,
        title,
        pronom: None,
        settings: &SETTINGS,
    }
}

static INFOS: [FormatInfo; 4] = [
    info("aws", &["awstape"], "AWS tape image"),
    info("het", &[], "Hercules tape image with compressed blocks"),
    info("tap", &["simh-tap", "simh"], "SIMH tape image"),
    info("e11", &[], "E11 tape image"),
];

impl Format for Container {
    fn info(&self) -> &'static FormatInfo {
        &INFOS[*self as usize]
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let (head, is_whole) = (input.head(), input.head().len() as u64 == input.len());
        let (container, detection) = match self {
            Self::Aws | Self::Het => aws::detect(head, is_whole)?,
            Self::Simh | Self::E11 => simh::detect(head, is_whole)?,
        };
        (container == *self).then_some(detection)
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        Ok(Arc::new(volume::Volume::open(*self, input, options)?))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        write::write_tape(*self, items, options, out)
    }
}
