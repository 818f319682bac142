//! Amstrad CPC cassettes.
//!
//! CDT, CSW and audio all become pulses. One decoder makes records of those, a header record and a
//! data record make a block, and numbered blocks make a file.

mod activity;
mod assembly;
mod audio;
mod bits;
mod blocks;
mod cdt;
mod course;
mod csw;
mod decoder;
mod files;
mod loose;
mod merge;
mod playback;
mod player;
mod reading;
mod record;
mod recording;
mod signal;
mod slicer;
mod synthesiser;
mod tape;
mod trellis;
mod volume;
mod write;

use std::io::Write;
use std::sync::Arc;

use self::player::MAX_PULSES;
use self::record::Record;
use self::recording::{MAX_SAMPLES, Recording};
use self::signal::Signal;
use self::tape::{Tape, clock_time};
use super::cpc::names;
use super::modern::Opaque;
use super::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::settings::Declared;

pub(super) static FORMATS: &[&dyn Format] =
    &[&Carrier::Cdt, &Carrier::Csw, &Carrier::Wav, &Carrier::Flac];

static SETTINGS: [&dyn Declared; 3] = [&write::BAUD, &MAX_PULSES, &MAX_SAMPLES];
static CDT: FormatInfo = FormatInfo {
    name: "cdt",
    aliases: &["tzx"],
    title: "CDT cassette image",
    pronom: Some("fmt/1000"),
    settings: &SETTINGS,
};
static CSW: FormatInfo = FormatInfo {
    name: "csw",
    aliases: &[],
    title: "CSW cassette image",
    pronom: None,
    settings: &SETTINGS,
};
static WAV: FormatInfo = FormatInfo {
    name: "wav",
    aliases: &["wave"],
    title: "WAV recording",
    pronom: Some("fmt/6"),
    settings: &SETTINGS,
};
static FLAC: FormatInfo = FormatInfo {
    name: "flac",
    aliases: &[],
    title: "FLAC recording",
    pronom: Some("fmt/279"),
    settings: &SETTINGS,
};

/// The kinds of file that hold a cassette.
#[derive(Clone, Copy)]
enum Carrier {
    Cdt,
    Csw,
    Wav,
    Flac,
}

/// The texts of a CDT, with those of one label joined.
fn add_texts(blocks: &[cdt::Block], details: &mut Vec<(&'static str, String)>) {
    const MAX_LENGTH: usize = 1000;
    for block in blocks {
        let cdt::Block::Text(texts) = block else {
            continue;
        };
        for (label, text) in texts {
            match details.iter_mut().find(|(known, _)| known == label) {
                Some((_, known)) if known.len() > MAX_LENGTH => {}
                Some((_, known)) => *known = format!("{known}; {}", names::shown(text)),
                None => details.push((label, names::shown(text))),
            }
        }
    }
}

fn open_cdt(input: &Input, options: &MediaOptions) -> Result<Tape, MediaError> {
    let bytes = input.bytes(&options.settings)?;
    let mut findings = Findings::default();
    let blocks = cdt::blocks(&bytes, &mut findings)?;
    let budget = options.settings.limit(&MAX_PULSES);
    let (records, seconds) = playback::records(&blocks, budget, &mut findings);
    let mut details = vec![("duration", clock_time(seconds))];
    add_texts(&blocks, &mut details);
    let mut tape = Tape::new(records, findings, details, options);
    tape.cdt = Some(bytes.to_vec());
    tape.signal = Some(Signal::new(Carrier::Cdt, input, options));
    Ok(tape)
}

fn open_signal(
    carrier: Carrier,
    input: &Input,
    options: &MediaOptions,
) -> Result<Arc<dyn Medium>, MediaError> {
    let mut findings = Findings::default();
    let mut details = Vec::new();
    let (records, seconds) = if let Carrier::Csw = carrier {
        csw::read(input, &options.settings, &mut findings)?
    } else {
        let open = if let Carrier::Wav = carrier {
            audio::open_wav
        } else {
            audio::open_flac
        };
        let mut recording = Recording::new(input, open, &options.settings, &mut findings)?;
        let shape = recording.shape;
        details.push((
            "audio",
            format!(
                "{} Hz, {} bits, channels: {}",
                shape.rate, shape.bits, shape.channels
            ),
        ));
        (recording.records(&mut findings)?, recording.seconds)
    };
    details.push(("duration", clock_time(seconds)));
    if records.iter().any(Record::holds_data) {
        let mut tape = Tape::new(records, findings, details, options);
        tape.signal = Some(Signal::new(carrier, input, options));
        return Ok(Arc::new(tape));
    }
    let mut reason = "no CPC cassette signal was found in this recording".to_owned();
    if let Some(tone) = records.first() {
        reason += &format!(", only a steady tone at {}", clock_time(tone.start));
    }
    // Audio may be anything, but a CSW file is made of a cassette.
    findings.push(match carrier {
        Carrier::Csw => Finding::error(Position::Whole, &reason),
        _ => Finding::note(Position::Whole, &reason),
    });
    Ok(Arc::new(Opaque {
        findings,
        details,
        reason,
        is_container: true,
    }))
}

impl Format for Carrier {
    fn info(&self) -> &'static FormatInfo {
        match self {
            Self::Cdt => &CDT,
            Self::Csw => &CSW,
            Self::Wav => &WAV,
            Self::Flac => &FLAC,
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let head = input.head();
        let has = |offset: usize, mark: &[u8]| {
            head.get(offset..)
                .is_some_and(|rest| rest.starts_with(mark))
        };
        let (fits, signature) = match self {
            Self::Cdt => (has(0, cdt::SIGNATURE), "ZXTape!"),
            Self::Csw => (has(0, csw::SIGNATURE), "Compressed Square Wave"),
            Self::Wav => (
                (has(0, b"RIFF") || has(0, b"RF64") || has(0, b"BW64")) && has(8, b"WAVE"),
                "WAVE",
            ),
            Self::Flac => (
                [b"fLaC\0", b"fLaC\x80"]
                    .iter()
                    .any(|mark| has(audio::flac_start(head), *mark)),
                "fLaC",
            ),
        };
        fits.then(|| Detection::new(100, format!("signature `{signature}`")))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        match self {
            Self::Cdt => Ok(Arc::new(open_cdt(input, options)?)),
            _ => open_signal(*self, input, options),
        }
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let settings = &options.settings;
        let mut findings = Findings::default();
        let mut tape = || write::to_cdt(items, options, &mut findings);
        match self {
            Self::Cdt => out.write_all(&tape()?)?,
            Self::Csw => {
                let writer =
                    write::play(&tape()?, csw::Writer::default(), settings, &mut findings)?;
                out.write_all(&writer.finish())?;
            }
            Self::Wav => synthesiser::to_wav(&tape()?, settings, out, &mut findings)?,
            Self::Flac => {
                return Err(MediaError::Usage(
                    "FLAC is read but not written; write WAV".to_owned(),
                ));
            }
        }
        Ok(findings)
    }
}
