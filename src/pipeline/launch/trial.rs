//! A short, unattended run of a disk, cassette or snapshot, to learn what is on it.

use std::io;

use crate::finding::{Finding, Severity};
use crate::lang::cpc::{Recording, Wishes};
use crate::machine::cpc::{Picture, SECOND, Time};
use crate::physical::Loadable;
use crate::pipeline::{Error, Item, Program, RunRequest, RunResult};
use crate::settings::{Flag, Job};

pub(in crate::pipeline) static SCREENSHOTS: Flag = Flag {
    name: "screenshots",
    jobs: &[Job::Show],
    help: "Make `convert` start each CPC disk, cassette and snapshot, and report its screen",
};

/// Nearly every disk shows its title by then.
const DISK_TIME: Time = 45 * SECOND;
const SNAPSHOT_TIME: Time = 3 * SECOND;
/// A cassette gets its playing time and this much more, but no more than the limit.
const AFTER_CASSETTE: Time = 20 * SECOND;
const MAX_CASSETTE_TIME: Time = 900 * SECOND;
/// The screen is looked at so often, in case it is blank at the end.
const LOOKS: u64 = 9;

/// What a trial showed.
pub(crate) struct Trial {
    /// The last picture that was not blank, as a PNG file.
    pub picture: Option<Vec<u8>>,
    /// What was started, and how the run ended.
    pub account: String,
}

fn duration(medium: &Loadable) -> Time {
    match medium {
        Loadable::Disk(_) => DISK_TIME,
        Loadable::Tape(tape) => (tape.duration() + AFTER_CASSETTE).min(MAX_CASSETTE_TIME),
        Loadable::Snapshot(_) => SNAPSHOT_TIME,
    }
}

/// Whether some line changes its colour more often than a border around an empty screen does.
fn shows_something(picture: &Picture) -> bool {
    let changes = |line: &[u8]| line.windows(2).filter(|pair| pair[0] != pair[1]).count();
    picture
        .pixels
        .chunks(Picture::WIDTH)
        .any(|line| changes(line) > 2)
}

fn title_picture(recording: &Recording) -> Option<&Picture> {
    let earlier = recording.shots.iter().rev().map(|shot| &shot.picture);
    let mut latest_first = recording.picture.iter().chain(earlier);
    latest_first
        .find(|picture| shows_something(picture))
        .or(recording.picture.as_ref())
}

fn ending(run: &RunResult) -> String {
    let seconds = run.recording.duration / SECOND;
    let findings = &run.outcome.findings;
    let warning = || {
        findings
            .iter()
            .rfind(|finding| finding.severity == Severity::Warning)
    };
    match findings.first_error().or_else(warning).map(Finding::cause) {
        Some(cause) => format!("After {seconds} s: {cause}."),
        None if run.recording.was_switched_off => {
            format!("It was still running after {seconds} s.")
        }
        None => format!("It ended by itself after {seconds} s."),
    }
}

impl Program {
    fn try_out(&self, duration: Time) -> Result<Trial, Error> {
        let shots = (1..=LOOKS).map(|look| duration * look / LOOKS).collect();
        let request = RunRequest {
            wants_screen: true,
            wishes: Wishes {
                shots,
                ..Wishes::default()
            },
            ..RunRequest::default()
        };
        let run = self.run(request, &mut io::sink())?;
        let start = self.launch.as_ref().map(|launch| launch.start.to_string());
        Ok(Trial {
            picture: title_picture(&run.recording)
                .map(Picture::to_png)
                .transpose()?,
            account: format!("Started {}. {}", start.unwrap_or_default(), ending(&run)),
        })
    }
}

impl Item {
    /// Starts this item as `run` would, if it is a disk, a cassette or a snapshot of the CPC.
    pub(crate) fn try_out(&self) -> Option<Trial> {
        let duration = duration(&self.medium.loadable().ok()??);
        let account = match self.program_to_run() {
            Ok(program) if program.launch.is_some() => match program.try_out(duration) {
                Ok(trial) => return Some(trial),
                Err(error) => format!("Not started: {}.", error.into_finding().cause()),
            },
            _ => "Not started: it has no program that a CPC can start.".to_owned(),
        };
        Some(Trial {
            picture: None,
            account,
        })
    }
}
