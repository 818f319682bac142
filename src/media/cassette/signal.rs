//! A cassette as the pulses that a machine hears.

use super::audio::{self, Opener};
use super::decoder::PulseSink;
use super::recording::FIRST;
use super::slicer::Slicer;
use super::tape::Tape;
use super::{Carrier, csw, write};
use crate::finding::Findings;
use crate::media::{Input, MediaError, MediaOptions};
use crate::physical;
use crate::settings::Settings;

impl PulseSink for physical::Tape {
    fn pulse(&mut self, seconds: f32) {
        self.push(seconds.into());
    }
}

/// The file that a cassette was read from.
pub(super) struct Signal {
    carrier: Carrier,
    input: Input,
    settings: Settings,
}

impl Signal {
    /// Keeps what is needed to play the file again.
    pub fn new(carrier: Carrier, input: &Input, options: &MediaOptions) -> Self {
        Self {
            carrier,
            input: input.clone(),
            settings: options.settings.clone(),
        }
    }

    /// Plays the file. `decoded` is what was read from it, and has all the findings already.
    pub fn pulses(&self, decoded: &Tape) -> Result<physical::Tape, MediaError> {
        let mut pulses = physical::Tape::default();
        let repeated = &mut Findings::default();
        match self.carrier {
            Carrier::Csw => {
                csw::play_file(&self.input, &mut pulses, &self.settings, repeated)?;
                Ok(pulses)
            }
            Carrier::Wav if !decoded.loose.is_empty() => self.slice(audio::open_wav),
            Carrier::Flac if !decoded.loose.is_empty() => self.slice(audio::open_flac),
            Carrier::Cdt => {
                let cdt = decoded.cdt.as_deref().unwrap_or_default();
                write::play(cdt, pulses, &self.settings, repeated)
            }
            // A recording of plain files is played as it was decoded, since the decoder hears
            // through much noise that a CPC cannot.
            Carrier::Wav | Carrier::Flac => {
                let mut cdt = write::empty_cdt();
                write::append_tape(&mut cdt, decoded, None);
                write::play(&cdt, pulses, &self.settings, repeated)
            }
        }
    }

    /// The zero crossings of the loudest channel. A custom loader needs them as they were.
    fn slice(&self, open: Opener) -> Result<physical::Tape, MediaError> {
        let repeated = &mut Findings::default();
        let mut audio = open(&self.input, repeated)?;
        let shape = audio.shape();
        let new_slicer = |_| Slicer::with_sink(physical::Tape::default(), FIRST, shape.rate, 0);
        let mut slicers: Vec<_> = (0..shape.channels).map(new_slicer).collect();
        let mut loudness = vec![0.0; slicers.len()];
        let mut planes = Vec::new();
        while let Some(first) = audio.next(0, &mut planes, repeated)? {
            for ((samples, slicer), sum) in planes.iter().zip(&mut slicers).zip(&mut loudness) {
                slicer.slice(samples, first);
                *sum += samples
                    .iter()
                    .map(|&sample| f64::from(sample.abs()))
                    .sum::<f64>();
            }
        }
        let channels = slicers.into_iter().zip(loudness);
        let loudest = channels.max_by(|(_, one), (_, other)| one.total_cmp(other));
        Ok(loudest.map(|(slicer, _)| slicer.sink).unwrap_or_default())
    }
}
