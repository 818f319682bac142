//! What is kept of a run besides its text: pictures, sound, the machine's state and its disk.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use super::bench::Bench;
use crate::finding::{Finding, Position};
use crate::lang::{self, Outcome};
use crate::machine::cpc::{
    DriveLetter, Frame, Machine, Picture, SAMPLE_RATE, Sample, Screenshot, Time, Viewer,
};
use crate::physical::Disk;

const CHANNELS: u16 = 2;
const SAMPLE_BYTES: u16 = 4;
/// A WAV file states its length in 32 bits.
const MAX_WAV_DATA: u64 = 0xFFFF_0000;

/// What the caller wants kept.
#[derive(Clone, Default)]
pub(crate) struct Wishes {
    /// Gets every frame with its picture and sound, and may press keys. It takes the sound's place.
    pub viewer: Option<Arc<Mutex<dyn Viewer>>>,
    pub picture: bool,
    pub sound: bool,
    pub snapshot: bool,
    /// The times, from the program's start, at which to keep the screen. Without `--seconds`, the
    /// run ends at the last.
    pub shots: Vec<Time>,
}

/// The screen at one time.
#[derive(Clone, Debug)]
pub(crate) struct Shot {
    /// From the program's start.
    pub time: Time,
    /// As `--screen` gives it.
    pub screen: lang::Screenshot,
    /// As the monitor shows it.
    pub picture: Picture,
}

/// What was kept. All is empty if the machine never started.
#[derive(Debug, Default)]
pub(crate) struct Recording {
    /// How long the program ran.
    pub duration: Time,
    /// Whether it was ended by the clock.
    pub was_switched_off: bool,
    /// Those that were wished for, earliest first, as far as the run came.
    pub shots: Vec<Shot>,
    pub picture: Option<Picture>,
    pub sound: Option<Vec<Sample>>,
    /// An SNA file.
    pub snapshot: Option<Vec<u8>>,
    /// The disk in drive A, as the program left it.
    pub disk: Option<Disk>,
}

impl Recording {
    /// Writes the sound as a WAV file: stereo, 16 bits, 44.1 kHz.
    pub fn write_wav(&self, out: &mut dyn Write) -> io::Result<()> {
        const PCM: u16 = 1;
        let samples = self.sound.as_deref().unwrap_or_default();
        let length = samples.len() as u32 * u32::from(SAMPLE_BYTES);
        let format = [
            &PCM.to_le_bytes()[..],
            &CHANNELS.to_le_bytes(),
            &SAMPLE_RATE.to_le_bytes(),
            &(SAMPLE_RATE * u32::from(SAMPLE_BYTES)).to_le_bytes(),
            &SAMPLE_BYTES.to_le_bytes(),
            &(8 * SAMPLE_BYTES / CHANNELS).to_le_bytes(),
        ]
        .concat();
        let format_length = (format.len() as u32).to_le_bytes();
        let chunks = [
            b"WAVEfmt ",
            &format_length[..],
            &format,
            b"data",
            &length.to_le_bytes(),
        ]
        .concat();
        out.write_all(b"RIFF")?;
        out.write_all(&(chunks.len() as u32 + length).to_le_bytes())?;
        out.write_all(&chunks)?;
        for block in samples.chunks(SAMPLE_RATE as usize) {
            let bytes = |sample: &Sample| [sample.left.to_le_bytes(), sample.right.to_le_bytes()];
            let block: Vec<_> = block.iter().map(bytes).collect();
            out.write_all(block.as_flattened().as_flattened())?;
        }
        Ok(())
    }
}

/// Keeps the sound of every frame, up to a limit.
pub(super) struct SoundRecorder {
    samples: Vec<Sample>,
    max_samples: usize,
    has_overflowed: bool,
}

impl SoundRecorder {
    /// A recorder for a WAV file of at most `max_bytes`.
    pub fn new(max_bytes: u64) -> Self {
        let max_samples = (max_bytes.min(MAX_WAV_DATA) / u64::from(SAMPLE_BYTES)) as usize;
        Self {
            samples: Vec::new(),
            max_samples,
            has_overflowed: false,
        }
    }
}

impl Viewer for SoundRecorder {
    fn show(&mut self, frame: Frame) -> ControlFlow<()> {
        let room = self.max_samples - self.samples.len();
        self.has_overflowed |= frame.sound.len() > room;
        self.samples.extend(frame.sound.iter().take(room));
        ControlFlow::Continue(())
    }

    fn is_live(&self) -> bool {
        false
    }
}

fn plain_screen(screenshot: &Screenshot) -> io::Result<lang::Screenshot> {
    Ok(lang::Screenshot {
        memory: screenshot.memory.clone(),
        png: screenshot.plain_png()?,
    })
}

impl Bench<'_> {
    /// Takes from the machine what was wished for, after its run.
    pub fn record(
        mut self,
        mut machine: Machine,
        wants_screen: bool,
        outcome: &mut Outcome,
    ) -> io::Result<Recording> {
        machine.disconnect();
        let mut recording = Recording {
            duration: machine.now() - self.origin,
            was_switched_off: machine.now() >= machine.switch_off_time(),
            disk: machine.disk(DriveLetter::A).cloned(),
            snapshot: self.wishes.snapshot.then(|| machine.to_sna()),
            sound: self.wishes.sound.then(|| self.take_sound()),
            ..Recording::default()
        };
        let mut times = self.wishes.shots.clone();
        times.sort_unstable();
        for (time, screenshot) in times.into_iter().zip(machine.take_screenshots()) {
            let screen = plain_screen(&screenshot)?;
            recording.shots.push(Shot {
                time,
                screen,
                picture: screenshot.picture,
            });
        }
        if wants_screen || self.wishes.picture {
            let last = machine.last_screenshot();
            if wants_screen && outcome.screen.is_none() {
                outcome.screen = Some(plain_screen(&last)?);
            }
            recording.picture = Some(last.picture);
        }
        self.findings.append(std::mem::take(&mut outcome.findings));
        outcome.findings = self.findings;
        Ok(recording)
    }

    fn take_sound(&mut self) -> Vec<Sample> {
        let mut recorder = self.recorder.lock().unwrap_or_else(PoisonError::into_inner);
        if recorder.has_overflowed {
            let seconds = recorder.samples.len() / SAMPLE_RATE as usize;
            let message = format!("the sound was kept for the first {seconds} seconds only");
            let finding = Finding::warning(Position::Whole, message);
            self.findings
                .push(finding.with_help("raise the limit with --max-output"));
        }
        std::mem::take(&mut recorder.samples)
    }
}
