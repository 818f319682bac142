//! From an item to what a CPC is given, and the way in which it is started.

mod choice;
mod trial;

use std::any::Any;

use self::choice::Candidate;
pub(super) use self::trial::SCREENSHOTS;
use super::{Error, Item, Program};
use crate::finding::{Finding, Position, Severity};
use crate::lang::cpc::{DRIVE_B, Launch, MEDIUM, MachineCode, Start};
use crate::lang::{self, Language, Source};
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::views::FileViews;
use crate::media::{Content, Medium, Member, disk};
use crate::physical::{Disk, Loadable};
use crate::settings::{Given, SettingError};
use crate::volume::{FileKind, VolumeFile};

/// The sector that `|CPM` loads and runs.
const BOOT_SECTOR: u8 = 0x41;
/// The mark spares the wait for "Press PLAY then any key". The letters are capitals, as the
/// CPC's own short cut types them: some loaders read them from the screen as a key.
const RUN_FROM_TAPE: &str = "RUN\"!";
/// The formats in which AMSDOS finds files by itself.
const AMSDOS_FORMATS: [&str; 3] = ["data", "system", "ibm"];

/// The CPC file that a medium is.
pub(super) fn cpc_file(medium: &dyn Medium) -> Option<&CpcFile> {
    let views: &FileViews = (medium as &dyn Any).downcast_ref()?;
    Some(&views.file)
}

fn file_of(member: &Member) -> Option<&CpcFile> {
    match &member.content {
        Content::Opened(medium) => cpc_file(medium.as_ref()),
        _ => None,
    }
}

/// Whether the disk has a boot sector with more in it than the filler.
fn is_bootable(disk: &Disk) -> bool {
    let boot = disk
        .sectors(0, 0)
        .iter()
        .find(|sector| sector.id == BOOT_SECTOR);
    boot.is_some_and(|sector| disk.data(sector).windows(2).any(|pair| pair[0] != pair[1]))
}

/// Deleted files and those of the second side have their origin before their names.
fn is_in_catalogue(name: &str) -> bool {
    !name.starts_with("deleted:") && !name.starts_with("side1:")
}

/// What a person types to run a file. The first on a cassette needs no name, which is as well,
/// since many have one that cannot be typed.
fn run_command(file: &CpcFile, medium: &Loadable, is_first: bool) -> Vec<u8> {
    if is_first && matches!(medium, Loadable::Tape(_)) {
        return RUN_FROM_TAPE.into();
    }
    let lead = match (medium, file.user) {
        (Loadable::Tape(_), _) => RUN_FROM_TAPE.to_owned(),
        (_, 0) => "run\"".to_owned(),
        (_, user) => format!("|user,{user}:run\""),
    };
    [lead.as_bytes(), &file.name].concat()
}

fn as_warning(mut finding: Finding) -> Finding {
    finding.severity = finding.severity.min(Severity::Warning);
    finding
}

fn is_basic(language: &dyn Language) -> bool {
    lang::find("basic").is_some_and(|basic| basic.info().name == language.info().name)
}

impl Item {
    /// The program that `run` starts. For the CPC that may be a whole medium or a binary file.
    pub(crate) fn program_to_run(&self) -> Result<Program, Error> {
        if let Some(medium) = self.medium.loadable()? {
            return self.start_medium(medium);
        }
        if let Some([member]) = self.medium.members() {
            return self.open_member(member)?.program_to_run();
        }
        let home = match &self.parent {
            Some(parent) if cpc_file(self.medium.as_ref()).is_some() => parent.medium.loadable()?,
            _ => None,
        };
        self.start_file(home.filter(|medium| !matches!(medium, Loadable::Snapshot(_))))
    }

    fn start_medium(&self, medium: Loadable) -> Result<Program, Error> {
        if matches!(medium, Loadable::Snapshot(_)) {
            return self.machine_code().launched(Start::Resume, Some(medium));
        }
        let members = self.medium.members().unwrap_or_default();
        let listed = members
            .iter()
            .enumerate()
            .filter(|(_, member)| is_in_catalogue(&member.name));
        let listed = listed.filter_map(|(place, member)| Some((place, file_of(member)?)));
        let files: Vec<&CpcFile> = listed.clone().map(|(_, file)| file).collect();
        let candidates: Vec<_> = listed
            .filter_map(|(place, file)| Candidate::new(place, file))
            .collect();
        let image_name = self.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let choice = match medium {
            Loadable::Tape(_) => candidates
                .first()
                .map(|first| (first.place, "it is the first program on the cassette")),
            _ => choice::choose(&candidates, &files, image_name),
        };

        let boots = matches!(&medium, Loadable::Disk(disk) if is_bootable(disk));
        let has_cpm_programs = files.iter().any(|file| file.name.ends_with(b".COM"));
        let (mut program, remark) = match choice {
            Some((place, reason)) if !(boots && has_cpm_programs) => {
                let member = &members[place];
                let remark = format!("{} is started, because {reason}", member.name);
                (self.open_member(member)?.start_file(Some(medium))?, remark)
            }
            _ if boots => {
                let cause = if has_cpm_programs {
                    "programs for CP/M"
                } else {
                    "no other program"
                };
                let remark = format!(
                    "the disk is started with |CPM, because it has a boot sector and {cause}"
                );
                let mut program = self.machine_code();
                // A disk that boots needs no directory, and a protected one often has none.
                program.findings = program
                    .findings
                    .into_vec()
                    .into_iter()
                    .map(as_warning)
                    .collect();
                (
                    program.launched(Start::Command(b"|cpm".to_vec()), Some(medium))?,
                    remark,
                )
            }
            // The ROM may know what to do with a file that we cannot judge, or even find.
            _ if matches!(medium, Loadable::Tape(_)) && !files.is_empty() => {
                let start = Start::Command(RUN_FROM_TAPE.into());
                let remark =
                    "the cassette's first file is started, though it names no entry address";
                (
                    self.machine_code().launched(start, Some(medium))?,
                    remark.to_owned(),
                )
            }
            _ if members.len() == 1 => return self.program(),
            _ => {
                let cause = "it has neither a file that RUN can start nor a boot sector; \
                             `lochwerk ls` lists its members";
                return Err(Error::Usage(format!("{}: {cause}", self.name)));
            }
        };
        if members.len() > 1 || program.source.text.is_empty() {
            let note = Finding::note(Position::Whole, remark).in_file(&self.name);
            program
                .findings
                .push(note.with_help("name a member to start another"));
        }
        Ok(program)
    }

    /// `home` is the disk or cassette that the file is on.
    fn start_file(&self, home: Option<Loadable>) -> Result<Program, Error> {
        let file = cpc_file(self.medium.as_ref());
        let command = file
            .zip(home.as_ref())
            .filter(|(_, home)| self.is_found_on(home));
        let siblings = self
            .parent
            .as_ref()
            .and_then(|parent| parent.medium.members());
        let first = siblings
            .unwrap_or_default()
            .iter()
            .find(|member| file_of(member).is_some());
        let is_first = first.is_some_and(|member| member.name == self.name);
        let command = command.map(|(file, home)| Start::Command(run_command(file, home, is_first)));
        if let Some(file) = file.filter(|file| file.volume_kind() == FileKind::Binary)
            && file.to_volume().entry_address != 0
        {
            let start = command.unwrap_or_else(|| Start::Binary(file.to_volume()));
            return self.machine_code().launched(start, home);
        }
        match (self.program(), command) {
            (Ok(program), _) if !is_basic(program.language) => Ok(program),
            (Ok(mut program), Some(command)) => {
                // The machine loads the file itself, and cares nothing for how it lists.
                program.findings = self.machine_code().findings;
                program.launched(command, home)
            }
            (Ok(program), None) => program.launched(Start::Program, home),
            // Text with other bytes after it is still a program to the machine.
            (Err(_), Some(command))
                if file.is_some_and(|file| Candidate::new(0, file).is_some()) =>
            {
                self.machine_code().launched(command, home)
            }
            (Err(error), _) => Err(error),
        }
    }

    /// Whether the machine finds this file on its medium by its name.
    fn is_found_on(&self, home: &Loadable) -> bool {
        let details = self
            .parent
            .iter()
            .flat_map(|parent| parent.medium.details());
        let mut formats = details.filter(|(name, _)| *name == "disk format");
        let is_amsdos = formats.any(|(_, names)| {
            AMSDOS_FORMATS.contains(&names.split(',').next().unwrap_or_default())
        });
        matches!(home, Loadable::Tape(_)) || (is_amsdos && is_in_catalogue(&self.name))
    }

    fn machine_code(&self) -> Program {
        let mut findings = self.findings();
        for (_, given) in self.options.settings().given() {
            findings.append(given.findings.clone());
        }
        Program {
            item: self.clone(),
            language: &MachineCode,
            source: Source {
                name: self.name.clone(),
                ..Source::default()
            },
            findings,
            launch: None,
        }
    }
}

impl Program {
    fn launched(mut self, start: Start, medium: Option<Loadable>) -> Result<Self, Error> {
        let settings = self.item.options.settings().clone();
        let drive_b = match settings.get(&DRIVE_B) {
            Some(given) => match self.open_medium(given)? {
                Some(Loadable::Disk(disk)) => Some(disk),
                _ => {
                    return Err(
                        SettingError::new(&DRIVE_B, &given.word, "expected a CPC disk").into(),
                    );
                }
            },
            None => None,
        };
        let mut spares = Vec::new();
        for given in settings.all(&MEDIUM) {
            let Some(spare @ (Loadable::Disk(_) | Loadable::Tape(_))) = self.open_medium(given)?
            else {
                let cause = "expected a CPC disk or cassette";
                return Err(SettingError::new(&MEDIUM, &given.word, cause).into());
            };
            spares.push((given.word.clone(), spare));
        }
        let has_medium = medium.is_some();
        let medium = match medium {
            Some(medium) => medium,
            None => Loadable::Disk(disk::blank_disk()?),
        };
        self.launch = Some(Launch {
            start,
            medium,
            has_medium,
            drive_b,
            spares,
        });
        Ok(self)
    }

    /// Opens the disk or cassette that an option names, and notes its damage.
    fn open_medium(&mut self, given: &Given) -> Result<Option<Loadable>, Error> {
        let options = self.item.options.for_side_files();
        let mut item = Item::from_bytes(&given.word, given.bytes(), &options)?;
        loop {
            if let Some(medium) = item.medium.loadable()? {
                let findings = item.findings().into_vec().into_iter();
                self.findings
                    .extend(findings.map(|finding| finding.in_file(&given.word)));
                return Ok(Some(medium));
            }
            let Some([member]) = item.medium.members() else {
                return Ok(None);
            };
            item = item.open_member(member)?;
        }
    }
}

impl Item {
    /// This item, if it is a binary file that has its entry address inside it.
    pub(super) fn code_file(&self) -> Option<VolumeFile> {
        let file = cpc_file(self.medium.as_ref())?.to_volume();
        let offset = usize::from(file.entry_address.wrapping_sub(file.load_address));
        let has_code =
            file.kind == FileKind::Binary && file.entry_address != 0 && offset < file.data.len();
        has_code.then_some(file)
    }
}
