//! Setting a CPC up for a run: model, ROMs, media, and all that is to happen at a set time.

use std::sync::{Arc, Mutex};

use super::options::{CRTC, MEDIUM, MODEL, ROM, SCRIPT, SECONDS};
use super::recording::{SoundRecorder, Wishes};
use super::script::{Deed, Script};
use super::{Launch, Start};
use crate::finding::{Finding, Findings, Position};
use crate::lang::basic::{VERSION, Version};
use crate::machine::cpc::{
    Action, CrtcType, DriveLetter, Machine, Model, RomSlot, Roms, Setup, SnapshotHeader, Time,
    UserRom, fit_roms,
};
use crate::physical::{Loadable, Snapshot};
use crate::settings::{MAX_OUTPUT, SettingError, Settings};

const BANK: usize = 64 << 10;

/// All that a run needs besides its firmware.
pub(super) struct Bench<'a> {
    pub launch: &'a Launch,
    pub model: Model,
    pub(super) wishes: &'a Wishes,
    /// What setting up has found.
    pub(super) findings: Findings,
    pub(super) recorder: Arc<Mutex<SoundRecorder>>,
    /// The machine's time when the program began.
    pub(super) origin: Time,
    crtc: CrtcType,
    user_roms: Option<Roms>,
    actions: Vec<(Time, Action)>,
    duration: Option<Time>,
}

/// Whether a bank beyond the first `banks` holds anything.
fn uses_more_banks(snapshot: &Snapshot, banks: usize) -> bool {
    snapshot
        .memory
        .iter()
        .skip(banks * BANK)
        .any(|&byte| byte != 0)
}

/// The last part of a path.
fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl<'a> Bench<'a> {
    /// Checks that the options fit each other and the program.
    pub fn new(
        launch: &'a Launch,
        wishes: &'a Wishes,
        settings: &Settings,
    ) -> Result<Self, SettingError> {
        let header = match &launch.medium {
            Loadable::Snapshot(snapshot) => Some(SnapshotHeader::of(snapshot)),
            _ => None,
        };
        let of_basic = (settings.value(&VERSION) == Version::V1_0).then_some(Model::Cpc464);
        let chosen = settings.get(&MODEL).copied().or(of_basic);
        let preferred = chosen.or_else(|| header.as_ref()?.model());
        let crtc = settings
            .get(&CRTC)
            .copied()
            .or_else(|| header.as_ref()?.crtc());
        let mut bench = Self {
            launch,
            model: preferred.unwrap_or_default(),
            wishes,
            findings: Findings::default(),
            recorder: Arc::new(Mutex::new(SoundRecorder::new(settings.limit(&MAX_OUTPUT)))),
            origin: 0,
            crtc: crtc.unwrap_or_default(),
            user_roms: None,
            actions: Vec::new(),
            duration: settings.get(&SECONDS).copied(),
        };
        if settings.has(&ROM) {
            bench.fit_user_roms(settings, chosen, preferred)?;
        }
        if let Some(script) = settings.get(&SCRIPT) {
            bench.plan(script)?;
        }
        if let Loadable::Snapshot(snapshot) = &launch.medium {
            bench.check_snapshot(snapshot);
        }
        Ok(bench)
    }

    fn fit_user_roms(
        &mut self,
        settings: &Settings,
        chosen: Option<Model>,
        preferred: Option<Model>,
    ) -> Result<(), SettingError> {
        let refuse = |cause: String| {
            let given = settings.given().filter(|(name, _)| *name == ROM.name);
            let names: Vec<&str> = given.map(|(_, given)| given.word.as_str()).collect();
            SettingError::new(&ROM, names.join(", "), cause)
        };
        let all: Vec<UserRom> = settings.all(&ROM).into_iter().flatten().cloned().collect();
        let (model, roms) = fit_roms(&all, preferred).map_err(|error| refuse(error.to_string()))?;
        if let Some(chosen) = chosen.filter(|&chosen| chosen != model) {
            return Err(refuse(format!(
                "these are the ROMs of a CPC {model}, not of a {chosen}"
            )));
        }
        let needs_drive = matches!(self.launch.medium, Loadable::Disk(_))
            && matches!(self.launch.start, Start::Command(_));
        if needs_drive && roms.get(RomSlot::DISK).is_none() {
            return Err(refuse(
                "a disk needs the disk ROM, AMSDOS, as well".to_owned(),
            ));
        }
        if let Some(taken_on) = preferred.filter(|&taken_on| taken_on != model) {
            let message = format!("the snapshot is of a CPC {taken_on}, and the ROMs of a {model}");
            self.findings
                .push(Finding::warning(Position::Whole, message));
        }
        self.model = model;
        self.user_roms = Some(roms);
        Ok(())
    }

    fn plan(&mut self, script: &Script) -> Result<(), SettingError> {
        let changes: Vec<(&str, Loaded)> = self
            .launch
            .spares
            .iter()
            .map(|(name, medium)| (name.as_str(), Loaded::of(medium)))
            .collect();
        for (time, deed) in &script.deeds {
            let action = match deed {
                Deed::Press(key) => Action::Press(*key),
                Deed::Release(key) => Action::Release(*key),
                Deed::Eject(drive) => Action::ChangeDisk(*drive, None),
                Deed::Insert { name, drive } => {
                    let by_path = changes.iter().find(|(path, _)| path == name);
                    let by_name = || {
                        changes
                            .iter()
                            .find(|(path, _)| file_name(path) == file_name(name))
                    };
                    let action = by_path
                        .or_else(by_name)
                        .and_then(|(_, loaded)| loaded.going_into(*drive));
                    action.ok_or_else(|| {
                        let cause =
                            format!("it inserts `{name}`; give that file with --{}", MEDIUM.name);
                        SettingError::new(&SCRIPT, &script.name, cause)
                    })?
                }
            };
            self.actions.push((*time, action));
        }
        Ok(())
    }

    fn check_snapshot(&mut self, snapshot: &Snapshot) {
        let banks = if self.model.has_second_bank() { 2 } else { 1 };
        if uses_more_banks(snapshot, banks) {
            let message = format!(
                "the snapshot has more RAM than a CPC {}; the rest is left out",
                self.model
            );
            self.findings
                .push(Finding::warning(Position::Whole, message));
        }
        if SnapshotHeader::of(snapshot).is_of_plus() {
            let message = "the snapshot is of the Plus range, whose extra hardware is not emulated";
            self.findings
                .push(Finding::warning(Position::Whole, message));
        }
    }

    /// The ROMs of `--rom`, if it was given.
    pub fn take_user_roms(&mut self) -> Option<Roms> {
        self.user_roms.take()
    }

    /// A machine with these ROMs that has just been switched on, with the media in it.
    ///
    /// A cassette runs without the disk ROM, because many need the memory that it would take.
    pub fn build(&self, mut roms: Roms) -> Machine {
        if matches!(self.launch.medium, Loadable::Tape(_)) && self.launch.drive_b.is_none() {
            roms.remove(RomSlot::DISK);
        }
        let mut machine = Machine::new(Setup {
            model: self.model,
            crtc: self.crtc,
            roms,
        });
        machine.insert_disk(DriveLetter::B, self.launch.drive_b.clone());
        match &self.launch.medium {
            Loadable::Disk(disk) => machine.insert_disk(DriveLetter::A, Some(disk.clone())),
            Loadable::Tape(tape) => machine.insert_tape(tape.clone()),
            Loadable::Snapshot(snapshot) => machine.restore(snapshot),
        }
        machine
    }

    /// The program begins now: the script, the screenshots and `--seconds` count from here.
    pub fn schedule(&mut self, machine: &mut Machine) {
        self.origin = machine.now();
        self.actions.sort_by_key(|(time, _)| *time);
        for (time, action) in self.actions.drain(..) {
            machine.schedule(self.origin + time, action);
        }
        for time in &self.wishes.shots {
            machine.schedule(self.origin + time, Action::Screenshot);
        }
        let last_shot = self.wishes.shots.iter().copied().max();
        if let Some(duration) = self.duration.or(last_shot) {
            machine.switch_off_at(self.origin + duration);
        }
        // A text program is run for its result, and drawing all its frames would take the longest.
        if self.wishes.picture && !matches!(self.launch.start, Start::Program) {
            machine.plug_in_monitor();
        }
        if let Some(viewer) = &self.wishes.viewer {
            machine.plug_in_monitor();
            machine.listen();
            machine.connect(viewer.clone());
        } else if self.wishes.sound {
            machine.listen();
            machine.connect(self.recorder.clone());
        }
    }
}

/// A medium that a script may insert many times, without a copy for each.
enum Loaded {
    Disk(Arc<crate::physical::Disk>),
    Tape(Arc<crate::physical::Tape>),
    Nothing,
}

impl Loaded {
    fn of(medium: &Loadable) -> Self {
        match medium {
            Loadable::Disk(disk) => Self::Disk(Arc::new(disk.clone())),
            Loadable::Tape(tape) => Self::Tape(Arc::new(tape.clone())),
            Loadable::Snapshot(_) => Self::Nothing,
        }
    }

    fn going_into(&self, drive: DriveLetter) -> Option<Action> {
        match self {
            Self::Disk(disk) => Some(Action::ChangeDisk(drive, Some(disk.clone()))),
            Self::Tape(tape) => Some(Action::ChangeTape(tape.clone())),
            Self::Nothing => None,
        }
    }
}
