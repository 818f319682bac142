//! Amstrad CPC disks.
//!
//! An [`Image`] is tracks of sectors. A [`Layout`] numbers those sectors and groups them into blocks, the first of
//! which hold the CP/M directory. A file is all the entries with one user number and name.

mod container;
mod detect;
mod directory;
mod encode;
mod files;
mod image;
mod layout;
mod map;
mod surface;
mod volume;

use std::io::Write;
use std::sync::Arc;

use self::detect::Fit;
use self::directory::Directory;
use self::files::{DiskFile, Wanted};
use self::image::{Container, Image};
use self::layout::{DISK_FORMAT, Layout};
use self::surface::Surface;
use self::volume::DiskVolume;
use super::cpc::names::{self, UniqueNames};
use super::cpc::views::{FileViews, MakeVolume, WITH_SLACK};
use super::{
    EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium, Member, View,
};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::physical::{self, Loadable};
use crate::settings::{Declared, Flag, Job};
use crate::volume::Volume;

pub(super) static FORMATS: &[&dyn Format] = &[&Container::Standard, &Container::Extended];

static DELETED: Flag = Flag {
    name: "deleted",
    jobs: &[Job::Read],
    help: "Also recover the deleted files of a CPC disk",
};
static SETTINGS: [&dyn Declared; 2] = [&DISK_FORMAT, &DELETED];
static STANDARD: FormatInfo = FormatInfo {
    name: "dsk",
    aliases: &[],
    title: "Amstrad CPC disk image",
    pronom: None,
    settings: &SETTINGS,
};
static EXTENDED: FormatInfo = FormatInfo {
    name: "edsk",
    aliases: &["extended-dsk"],
    title: "extended Amstrad CPC disk image",
    pronom: None,
    settings: &SETTINGS,
};

impl Format for Container {
    fn info(&self) -> &'static FormatInfo {
        match self {
            Self::Standard => &STANDARD,
            Self::Extended => &EXTENDED,
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let head = input.head();
        // A text may begin with the word "extended"; it has no count of sides at 0x31.
        let is_disk = Self::of(head) == Some(*self)
            && head.get(0x31).map_or(
                head.get(8..12) == Some(b" CPC") || *self == Self::Standard,
                |sides| {
                    sides & 0x7F <= 2
                        || head
                            .get(0x100..)
                            .is_some_and(|track| track.starts_with(image::TRACK_MARK))
                },
            );
        is_disk.then(|| Detection::new(100, format!("signature `{}`", names::shown(&head[..8]))))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        Ok(Arc::new(Disk::open(
            input.bytes(&options.settings)?.into_owned(),
            options,
        )?))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let mut findings = Findings::default();
        out.write_all(&encode::encode(items, *self, options, &mut findings)?)?;
        Ok(findings)
    }
}

/// An empty disk in the data format.
pub(crate) fn blank_disk() -> Result<physical::Disk, MediaError> {
    Ok(Image::blank(&layout::LAYOUTS[0], Container::Extended)?.disk)
}

/// A disk as a DSK file. It keeps the container of its `original` file, if that can still hold it.
pub(crate) fn to_image(
    disk: physical::Disk,
    original: Option<Vec<u8>>,
) -> Result<Vec<u8>, MediaError> {
    let container = original
        .and_then(|file| Container::of(&file))
        .unwrap_or(Container::Extended);
    let image = Image { container, disk };
    image
        .write(container)
        .or_else(|_| image.write(Container::Extended))
}

fn conjecture(layout: &Layout) -> Option<Finding> {
    let message = || {
        format!(
            "the sources on the format {} are few and disagree",
            layout.name
        )
    };
    layout
        .is_conjectured
        .then(|| Finding::conjecture(Position::Whole, message()))
}

/// A file system, and the side on which it begins.
#[derive(Clone, Copy)]
struct Side {
    layout: &'static Layout,
    side: u8,
}

struct Disk {
    image: Arc<Image>,
    /// Two if each side is a disk of its own.
    sides: Vec<Side>,
    members: Vec<Member>,
    sectors_of_members: Vec<Vec<usize>>,
    findings: Findings,
}

impl Disk {
    fn open(bytes: Vec<u8>, options: &MediaOptions) -> Result<Self, MediaError> {
        let mut findings = Findings::default();
        let image = Arc::new(Image::read(bytes, &mut findings)?);
        let chosen = options.settings.get(&DISK_FORMAT).copied();
        let front = chosen.or_else(|| detect::layout(&image, 0));
        let has_back = image.sides == 2 && front.is_none_or(|layout| layout.sides == 1);
        let back = has_back
            .then(|| chosen.or_else(|| detect::layout(&image, 1)))
            .flatten();
        let back = back.filter(|layout| {
            Fit::of(Surface {
                image: &image,
                layout,
                side: 1,
            })
            .matching
                > 0
        });
        let sides = [(front, 0), (back, 1)]
            .into_iter()
            .filter_map(|(layout, side)| {
                Some(Side {
                    layout: layout?,
                    side,
                })
            });
        let mut disk = Self {
            image,
            sides: sides.collect(),
            members: Vec::new(),
            sectors_of_members: Vec::new(),
            findings,
        };
        if disk.sides.is_empty() {
            let finding = Finding::warning(
                Position::Whole,
                "the sectors fit no known format, so there is no directory",
            );
            disk.findings
                .push(finding.with_help("`decode --as hex` dumps them"));
        }
        let (options, mut taken) = (Arc::new(options.clone()), UniqueNames::default());
        for side in disk.sides.clone() {
            disk.add_files(side, &options, &mut taken);
        }
        let faulty = disk
            .image
            .tracks
            .iter()
            .flat_map(|track| &track.sectors)
            .filter(|sector| sector.fault().is_some());
        if let count @ 1.. = faulty.count() {
            let message =
                format!("sectors with read errors, from damage or copy protection: {count}");
            disk.findings.push(
                Finding::note(Position::Whole, message).with_help("`decode --as png` shows them"),
            );
        }
        Ok(disk)
    }

    fn make_volume(&self, Side { layout, side }: Side) -> Arc<MakeVolume> {
        let image = self.image.clone();
        Arc::new(move || {
            Box::new(DiskVolume {
                image: Image::clone(&image),
                layout,
                side,
            })
        })
    }

    fn add_files(&mut self, side: Side, options: &Arc<MediaOptions>, taken: &mut UniqueNames) {
        let surface = Surface {
            image: &self.image,
            layout: side.layout,
            side: side.side,
        };
        let (directory, fit) = (Directory::read(surface), Fit::of(surface));
        self.findings.extend(
            conjecture(side.layout)
                .into_iter()
                .chain(directory.findings.iter().cloned()),
        );
        if fit.misfits > fit.matching {
            let message = format!("the directory fits the format {} badly", side.layout.name);
            self.findings.push(
                Finding::warning(Position::Whole, message)
                    .with_help("name another with --disk-format"),
            );
        }
        let wanted = Wanted {
            deleted: options.settings.has(&DELETED),
            slack: options.settings.has(&WITH_SLACK),
        };
        let files = files::read_all(surface, &directory, wanted, &mut self.findings);
        let names: Vec<_> = files
            .iter()
            .map(|file| names_of(file, &files, side.side))
            .collect();
        let home = self.make_volume(side);
        for (
            DiskFile {
                file,
                is_deleted,
                sectors,
                ..
            },
            mut aliases,
        ) in files.into_iter().zip(names)
        {
            let flags = [
                (file.attributes.read_only, 'R'),
                (file.attributes.system, 'S'),
                (file.attributes.archived, 'A'),
            ];
            let mut details = vec![(
                "user",
                if is_deleted {
                    "deleted".to_owned()
                } else {
                    file.user.to_string()
                },
            )];
            details.extend(file.addresses());
            details.push((
                "attributes",
                flags
                    .into_iter()
                    .filter_map(|(set, letter)| set.then_some(letter))
                    .collect(),
            ));
            let views = FileViews {
                home: Some(home.clone()),
                ..FileViews::new(file, options)
            };
            self.members
                .push(views.into_member(taken.claim(aliases.remove(0)), aliases, details));
            self.sectors_of_members.push(sectors);
        }
    }

    fn write_sectors(&self, out: &mut dyn Write) -> std::io::Result<()> {
        for (index, track) in self.image.tracks.iter().enumerate() {
            let (cylinder, side) = self.image.place(index);
            for sector in &track.sectors {
                write!(
                    out,
                    "{cylinder} {side} {:02x} {:02x}{:02x} ",
                    sector.id, sector.status[0], sector.status[1]
                )?;
                self.image.bytes[sector.data.clone()]
                    .iter()
                    .try_for_each(|byte| write!(out, "{byte:02x}"))?;
                writeln!(out)?;
            }
        }
        Ok(())
    }
}

/// A member's name, then its aliases. The user number is part of the name only where it tells files apart.
fn names_of(this: &DiskFile, all: &[DiskFile], side: u8) -> Vec<String> {
    let (file, plain) = (&this.file, names::shown(&this.file.name));
    let live = || {
        all.iter()
            .filter(|other| !other.is_deleted)
            .map(|other| &other.file)
    };
    let numbered = format!("{}:{plain}", file.user);
    let mut names = if this.is_deleted {
        vec![format!("deleted:{plain}"), plain.clone()]
    } else if file.user != 0
        && live().any(|other| other.name == file.name && other.user != file.user)
    {
        vec![numbered, plain.clone()]
    } else {
        vec![plain.clone(), numbered]
    };
    // AMSDOS tries .BAS and then .BIN on a name without an extension.
    let has_program =
        |stem: &&str| live().any(|other| other.name.strip_suffix(b".BAS") == Some(stem.as_bytes()));
    let stem = plain
        .strip_suffix(".BAS")
        .or(plain.strip_suffix(".BIN").filter(|stem| !has_program(stem)));
    names.extend(
        stem.filter(|_| !this.is_deleted && file.user == 0)
            .map(str::to_owned),
    );
    if side > 0 {
        names.insert(0, format!("side1:{}", names[0]));
    }
    names
}

impl Medium for Disk {
    fn views(&self) -> &'static [View] {
        &[View::Hex, View::Png]
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        for member in self
            .members
            .iter()
            .filter(|member| member.findings.has_errors())
        {
            findings.extend(
                member
                    .findings
                    .iter()
                    .map(|finding| finding.clone().in_file(&member.name)),
            );
        }
        Ok(if view == View::Png {
            out.write_all(&map::draw(self)?)
        } else {
            self.write_sectors(out)
        }?)
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        Some("cpc".to_owned())
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let formats: Vec<_> = self.sides.iter().map(|side| side.layout.name).collect();
        vec![
            (
                "disk format",
                if formats.is_empty() {
                    "unknown".to_owned()
                } else {
                    formats.join(", ")
                },
            ),
            ("tracks", self.image.cylinders().to_string()),
            ("sides", self.image.sides.to_string()),
            ("files", self.members.len().to_string()),
        ]
    }

    fn members(&self) -> Option<&[Member]> {
        Some(&self.members)
    }

    fn loadable(&self) -> Result<Option<Loadable>, MediaError> {
        Ok(Some(Loadable::Disk(self.image.disk.clone())))
    }

    fn volume(&self) -> Option<Box<dyn Volume>> {
        self.sides.first().map(|&side| self.make_volume(side)())
    }
}
