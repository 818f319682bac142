//! File names, catalogues and the bar commands, for the disk or cassette that the program came from.
//!
//! No recording covers these: the wording and layout of their messages are *conjecture*.

use super::streams::Stream;
use super::value::{Descriptor, Value};
use super::{Ending, Flow, Interpreter, Stop, require};
use crate::finding::Finding;
use crate::lang::basic::charset;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::volume::{CatalogueEntry, FileKind, VolumeError, VolumeFile};

const LONGEST_TAPE_NAME: usize = 16;
const CATALOGUE_COLUMN: usize = 20;
/// Where |CPM would start the disk's boot sector.
const BOOT_SECTOR: u16 = 0x0100;
/// What a file costs against the limit on writing, beyond its data.
const DIRECTORY_ENTRY: usize = 256;

#[derive(Clone, Debug)]
pub(super) struct FileName {
    user: u8,
    stem: String,
    /// `None` if the name has no point, so that AMSDOS chooses.
    extension: Option<String>,
}

impl FileName {
    /// `[user][drive]:NAME.EXT`. Both drives hold the same disk.
    fn on_disk(text: &str, mut user: u8) -> Option<Self> {
        let text = text.to_ascii_uppercase();
        let (prefix, name) = text.split_once(':').unwrap_or(("", &text));
        let number = prefix.trim().trim_end_matches(['A', 'B']).trim();
        if !number.is_empty() {
            user = number.parse().ok().filter(|&user| user < 16)?;
        }
        let (stem, extension) = name
            .split_once('.')
            .map_or((name, None), |(stem, extension)| (stem, Some(extension)));
        let part = |part: &str, longest: usize| {
            let is_legal = part
                .trim()
                .chars()
                .all(|c| !" <>.,;:=[]%|()/\\".contains(c));
            (is_legal && part.trim().chars().count() <= longest).then(|| part.trim().to_owned())
        };
        let extension = extension.map_or(Some(None), |extension| part(extension, 3).map(Some))?;
        Some(Self {
            user,
            stem: part(stem, 8).filter(|stem| !stem.is_empty())?,
            extension,
        })
    }

    fn with(&self, fallback: &str) -> String {
        match self.extension.as_deref().unwrap_or(fallback) {
            "" => self.stem.clone(),
            extension => format!("{}.{extension}", self.stem),
        }
    }

    fn covers(&self, entry: &CatalogueEntry) -> bool {
        let fits = |pattern: &str, part: &str, width: usize| {
            let (fixed, is_open) = pattern
                .split_once('*')
                .map_or((pattern, false), |(fixed, _)| (fixed, true));
            let pattern = fixed
                .chars()
                .chain(std::iter::repeat(if is_open { '?' } else { ' ' }));
            pattern
                .zip(format!("{part:width$}").chars())
                .all(|(wanted, found)| wanted == '?' || wanted == found)
        };
        let (stem, extension) = split(&entry.name);
        entry.user == self.user
            && fits(&self.stem, stem, 8)
            && fits(self.extension.as_deref().unwrap_or(""), extension, 3)
    }
}

fn split(name: &str) -> (&str, &str) {
    name.split_once('.').unwrap_or((name, ""))
}

fn padded(name: &str) -> String {
    let (stem, extension) = split(name);
    format!("{stem:8}.{extension:3}")
}

impl Interpreter<'_> {
    fn say(&mut self, line: &str) -> Flow {
        let codes: Vec<u8> = line
            .chars()
            .map(|c| {
                charset::code(c)
                    .filter(|&code| code >= b' ')
                    .unwrap_or(b'?')
            })
            .collect();
        self.on_stream(Stream::SCREEN, |this| {
            this.put_all(&codes).and_then(|()| this.new_line())
        })
    }

    /// Tells the screen and DERR. Bit 7 of DERR means that the user has been told.
    fn report(&mut self, name: &str, error: VolumeError) -> Flow {
        let shown = if self.files.is_disk() {
            padded(name)
        } else {
            name.to_owned()
        };
        let (code, message) = match error {
            VolumeError::BadName | VolumeError::Unsupported => (0x90, "Bad command".to_owned()),
            VolumeError::Exists => (0x91, format!("{shown} already exists")),
            VolumeError::NotFound => (0x92, format!("{shown} not found")),
            VolumeError::DirectoryFull => (0x93, "Drive A: directory full".to_owned()),
            VolumeError::Full => (0x94, "Drive A: disc full".to_owned()),
            VolumeError::ReadOnly => (0x96, format!("{shown} is read only")),
            VolumeError::Damaged => (0xE0, "Drive A: read fail".to_owned()),
        };
        (self.files.disc_error, self.files.complaint) =
            (code, Some(format!("\"{name}\": {error}")));
        self.say("").and_then(|()| self.say(&message))
    }

    /// The failure as BASIC sees it. Version 1.0 takes it for a break, which cannot be trapped.
    fn refuse(&mut self, name: &str, error: VolumeError) -> Stop {
        let failure = match self.is_1_1() {
            true => BasicError::BROKEN_IN.into(),
            false => Ending::Untrapped(BasicError::BROKEN_IN).into(),
        };
        self.report(name, error).err().unwrap_or(failure)
    }

    /// A leading `!` only silences the cassette's messages.
    pub(super) fn file_name(&mut self, given: &[u8]) -> Flow<FileName> {
        let given = given.strip_prefix(b"!").unwrap_or(given);
        if !self.files.is_disk() {
            let stem = charset::text(&given[..given.len().min(LONGEST_TAPE_NAME)]);
            return Ok(FileName {
                user: 0,
                stem: stem.to_ascii_uppercase(),
                extension: Some(String::new()),
            });
        }
        let text = charset::text(&given.iter().map(|byte| byte & 0x7F).collect::<Vec<_>>());
        let name = FileName::on_disk(&text, self.files.user).filter(|_| !text.contains(['*', '?']));
        name.ok_or_else(|| self.refuse(&text, VolumeError::BadName))
    }

    /// Also returns the name under which it was found.
    pub(super) fn read_file(&mut self, given: &[u8]) -> Flow<(String, VolumeFile)> {
        let name = self.file_name(given)?;
        let catalogue = self.files.volume.catalogue();
        let listed = |wanted: String| {
            catalogue.iter().find(|entry| {
                entry.user == name.user
                    && entry
                        .name
                        .trim_end()
                        .eq_ignore_ascii_case(wanted.trim_end())
            })
        };
        let entry = ["", "BAS", "BIN"]
            .into_iter()
            .find_map(|extension| listed(name.with(extension)));
        let found = entry
            .filter(|_| !name.stem.is_empty())
            .map_or_else(|| name.with(""), |entry| entry.name.clone());
        match self.files.volume.read(name.user, &found) {
            Ok(file) => Ok((found, file)),
            Err(error) => Err(self.refuse(&found, error)),
        }
    }

    /// On a disk, a file of the same name is kept as `.BAK`.
    pub(super) fn write_file(&mut self, name: FileName, file: VolumeFile) -> Flow {
        self.files.charge(
            DIRECTORY_ENTRY
                + if file.kind == FileKind::Ascii {
                    0
                } else {
                    file.data.len()
                },
        )?;
        let full = name.with(match file.kind {
            FileKind::Basic | FileKind::ProtectedBasic => "BAS",
            FileKind::Binary => "BIN",
            FileKind::Ascii => "",
        });
        let (is_disk, backup) = (self.files.is_disk(), format!("{}.BAK", name.stem));
        let volume = &mut *self.files.volume;
        let old = volume
            .catalogue()
            .into_iter()
            .find(|entry| is_disk && entry.user == name.user && entry.name == full);
        let kept = match old {
            Some(old) if old.read_only => Err(VolumeError::ReadOnly),
            Some(_) if full != backup => match volume.erase(name.user, &backup) {
                Ok(()) | Err(VolumeError::NotFound) => volume.rename(name.user, &full, &backup),
                failure => failure,
            },
            _ => Ok(()),
        };
        kept.and_then(|()| volume.write(name.user, &full, file))
            .map_err(|error| self.refuse(&full, error))
    }

    pub(super) fn catalogue(&mut self) -> Flow {
        let mut entries = self.files.volume.catalogue();
        if self.files.is_disk() {
            entries.retain(|entry| entry.user == self.files.user);
            entries.sort_by_key(|entry| padded(&entry.name));
            return self.list_disk(&entries, true);
        }
        self.remark(
            Finding::conjecture,
            "the layout of the catalogue is not on record",
        );
        entries.iter().try_for_each(|entry| {
            let mark = match entry.kind {
                FileKind::Basic => '$',
                FileKind::ProtectedBasic => '%',
                FileKind::Binary => '&',
                FileKind::Ascii => '*',
            };
            self.say(&format!(
                "{:LONGEST_TAPE_NAME$} block 1 {mark} Ok",
                entry.name
            ))
        })
    }

    /// CAT gives the sizes and runs down the columns; |DIR runs along the rows.
    fn list_disk(&mut self, entries: &[CatalogueEntry], has_sizes: bool) -> Flow {
        self.remark(
            Finding::conjecture,
            "the layout of the catalogue is not on record",
        );
        let cell = |entry: &CatalogueEntry| match has_sizes {
            true => {
                format!(
                    "{}{}{:3}K   ",
                    padded(&entry.name),
                    if entry.read_only { '*' } else { ' ' },
                    entry.kilobytes
                )
            }
            false => format!("{}   ", padded(&entry.name)),
        };
        let cells: Vec<String> = entries
            .iter()
            .filter(|entry| !entry.system)
            .map(cell)
            .collect();
        let room = usize::from(self.cpc.text.window().width()) + 3;
        let columns = (room
            / cells
                .first()
                .map_or(CATALOGUE_COLUMN, |cell| cell.chars().count()))
        .max(1);
        let rows = cells.len().div_ceil(columns);
        let row = |row: usize| {
            let places = (0..columns).map(|column| {
                if has_sizes {
                    column * rows + row
                } else {
                    row * columns + column
                }
            });
            places
                .filter_map(|place| cells.get(place).cloned())
                .collect::<String>()
                .trim_end()
                .to_owned()
        };
        let head = [
            String::new(),
            format!("Drive A: user {:2}", self.files.user),
            String::new(),
        ];
        let foot = [
            String::new(),
            format!("{:3}K free", self.files.volume.free_kilobytes()),
            String::new(),
        ];
        head.into_iter()
            .chain((0..rows).map(row))
            .chain(foot)
            .try_for_each(|line| self.say(&line))
    }

    /// A string is handed over as the address of its descriptor, which BASIC 1.0 needs `@` for.
    fn text_parameter(&mut self) -> Flow<String> {
        let string = match self.expression()? {
            Value::String(string) if self.is_1_1() => string,
            address => Descriptor(address.address()?),
        };
        Ok(charset::text(&self.take_characters(string)))
    }

    pub(super) fn bar_command(&mut self) -> Flow {
        let stored = self
            .rest()
            .get(2..t::element_length(self.rest()))
            .unwrap_or_default();
        let command: Vec<u8> = stored
            .iter()
            .map(|byte| (byte & !t::LAST).to_ascii_uppercase())
            .collect();
        self.skip_element()?;
        require(
            self.files.has_amsdos || command == b"BASIC",
            BasicError::UNKNOWN_COMMAND,
        )?;
        match command.as_slice() {
            b"BASIC" => return Err(Ending::Finished.into()),
            b"CPM" => return Err(Ending::MachineCode(BOOT_SECTOR).into()),
            b"A" | b"DISC" | b"DISC.IN" | b"DISC.OUT" if self.files.is_disk() => {}
            b"TAPE" | b"TAPE.IN" | b"TAPE.OUT" if !self.files.is_disk() => {}
            b"A" | b"B" | b"DISC" | b"DISC.IN" | b"DISC.OUT" | b"TAPE" | b"TAPE.IN"
            | b"TAPE.OUT" => {
                self.remark(
                    Finding::warning,
                    "there is no other drive, so files stay on the program's own medium",
                );
            }
            b"DRIVE" => _ = self.next(Self::text_parameter)?,
            b"USER" => match u8::try_from(self.next(Self::address)?) {
                Ok(user @ 0..16) => self.files.user = user,
                _ => self.report("", VolumeError::BadName)?,
            },
            b"DIR" | b"ERA" | b"REN" => {
                let names = [
                    self.optional(Self::text_parameter)?,
                    self.optional(Self::text_parameter)?,
                ];
                let names =
                    names.map(|name| name.map(|name| FileName::on_disk(&name, self.files.user)));
                self.directory_command(&command, names)?;
            }
            _ => return Err(BasicError::UNKNOWN_COMMAND.into()),
        }
        Ok(())
    }

    /// These report a failure on the screen, and the program goes on.
    fn directory_command(&mut self, command: &[u8], names: [Option<Option<FileName>>; 2]) -> Flow {
        let (user, mut entries) = (self.files.user, self.files.volume.catalogue());
        let (name, outcome) = match (command, names) {
            (b"DIR", [pattern @ (None | Some(Some(_))), None]) if self.files.is_disk() => {
                let pattern = pattern.flatten();
                entries.retain(|entry| {
                    pattern
                        .as_ref()
                        .map_or(entry.user == user, |pattern| pattern.covers(entry))
                });
                return self.list_disk(&entries, false);
            }
            (b"ERA", [Some(Some(pattern)), None]) => {
                entries.retain(|entry| pattern.covers(entry));
                let erased = entries
                    .iter()
                    .map(|entry| self.files.volume.erase(entry.user, &entry.name));
                (
                    pattern.with(""),
                    erased
                        .reduce(Result::and)
                        .unwrap_or(Err(VolumeError::NotFound)),
                )
            }
            (b"REN", [Some(Some(new)), Some(Some(old))]) => {
                let outcome = self
                    .files
                    .volume
                    .rename(old.user, &old.with(""), &new.with(""));
                (
                    if outcome == Err(VolumeError::Exists) {
                        new
                    } else {
                        old
                    }
                    .with(""),
                    outcome,
                )
            }
            _ => (String::new(), Err(VolumeError::BadName)),
        };
        outcome.or_else(|error| self.report(&name, error))
    }
}
