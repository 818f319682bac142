//! A disk as a medium: its file systems, its files and its views.

use std::io::{self, Write};
use std::sync::Arc;

use super::detect::{self, Fit};
use super::directory::Directory;
use super::files::{self, Wanted};
use super::image::Image;
use super::layout::{DISK_FORMAT, Layout};
use super::surface::Surface;
use super::volume::DiskVolume;
use super::{DELETED, map, members, summary};
use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::names::UniqueNames;
use crate::media::cpc::views::{FileViews, MakeVolume, WITH_SLACK};
use crate::media::{MediaError, MediaOptions, Medium, Member, View};
use crate::physical::Loadable;
use crate::volume::Volume;

/// A file system, and the side on which it begins.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub layout: &'static Layout,
    pub side: u8,
}

impl Side {
    /// The image, seen through this file system.
    pub fn of(self, image: &Image) -> Surface<'_> {
        Surface {
            image,
            layout: self.layout,
            side: self.side,
        }
    }
}

/// The file systems of a disk: two if each side is a disk of its own.
fn file_systems(
    image: &Image,
    chosen: Option<&'static Layout>,
    findings: &mut Findings,
) -> Vec<Side> {
    let on_side = |side| {
        let layout = chosen.or_else(|| detect::layout(image, side))?;
        Some(Side { layout, side })
    };
    let front = on_side(0);
    let mut sides = Vec::from_iter(front);
    let is_back_free = image.sides == 2 && front.is_none_or(|front| front.layout.sides == 1);
    if is_back_free
        && let Some(back) = on_side(1)
        && Fit::of(back.of(image)).matching > 0
    {
        if summary::back_repeats_front(image) {
            let message = "side 1 repeats side 0, so its files are not listed again";
            findings.push(Finding::note(Position::Whole, message));
        } else {
            sides.push(back);
        }
    }
    sides
}

/// An opened disk.
pub(super) struct DiskMedium {
    pub image: Arc<Image>,
    pub sides: Vec<Side>,
    pub members: Vec<Member>,
    /// For each member, where its sectors begin in the image's bytes.
    pub sectors_of_members: Vec<Vec<usize>>,
    pub findings: Findings,
    pub container_details: Vec<(&'static str, String)>,
}

impl DiskMedium {
    /// Reads the files of a disk. `findings` are those of its container.
    pub fn new(mut image: Image, mut findings: Findings, options: &MediaOptions) -> Self {
        image.mark_fillers();
        let chosen = options.settings.get(&DISK_FORMAT).copied();
        let mut disk = Self {
            sides: file_systems(&image, chosen, &mut findings),
            image: Arc::new(image),
            members: Vec::new(),
            sectors_of_members: Vec::new(),
            findings,
            container_details: Vec::new(),
        };
        if disk.sides.is_empty() {
            let mut message =
                "the sectors fit no known format, so there is no directory".to_owned();
            if let Some(shape) = summary::usual_track(&disk.image) {
                message += &format!("; most tracks have {shape}");
            }
            let finding = Finding::warning(Position::Whole, message);
            disk.findings
                .push(finding.with_help("`decode --as hex` dumps them"));
        }
        let options = Arc::new(options.clone());
        let mut taken = UniqueNames::default();
        for side in disk.sides.clone() {
            disk.add_files(side, &options, &mut taken);
        }
        summary::add_findings(&disk.image, &mut disk.findings);
        disk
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
        let surface = side.of(&self.image);
        let directory = Directory::read(surface);
        self.findings.extend(side.layout.conjecture());
        self.findings.extend(directory.findings.iter().cloned());
        if directory.uses_moved_track(surface) {
            let message = "tracks stand elsewhere in the image, as in a double-stepped dump";
            self.findings
                .push(Finding::warning(Position::Whole, message));
        }
        let fit = Fit::of(surface);
        if fit.misfits > fit.matching {
            let message = format!("the directory fits the format {} badly", side.layout.name);
            let finding = Finding::warning(Position::Whole, message);
            self.findings
                .push(finding.with_help("name another with --disk-format"));
        }

        let wanted = Wanted {
            deleted: options.settings.has(&DELETED),
            slack: options.settings.has(&WITH_SLACK),
        };
        let files = files::read_all(surface, &directory, wanted, &mut self.findings);
        let names_of = |file| members::names(file, &files, side.side);
        let all_names: Vec<members::Names> = files.iter().map(names_of).collect();
        let home = self.make_volume(side);
        for (file, names) in files.into_iter().zip(all_names) {
            let details = members::details(&file);
            let views = FileViews {
                home: Some(home.clone()),
                ..FileViews::new(file.file, options)
            };
            let name = taken.claim(names.name);
            self.members
                .push(views.into_member(name, names.aliases, details));
            self.sectors_of_members.push(file.sectors);
        }
    }

    /// A line for each sector: track, side, id, status and data.
    fn write_sectors(&self, out: &mut dyn Write) -> io::Result<()> {
        for (index, track) in self.image.tracks.iter().enumerate() {
            let (cylinder, side) = self.image.place(index);
            for sector in &track.sectors {
                let status = u16::from_be_bytes(sector.status);
                write!(out, "{cylinder} {side} {:02x} {status:04x} ", sector.id)?;
                for byte in self.image.data(sector) {
                    write!(out, "{byte:02x}")?;
                }
                writeln!(out)?;
            }
        }
        Ok(())
    }
}

impl Medium for DiskMedium {
    fn views(&self) -> &'static [View] {
        &[View::Hex, View::Png]
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        for member in &self.members {
            if member.findings.has_errors() {
                let of_member = member.findings.iter().cloned();
                findings.extend(of_member.map(|finding| finding.in_file(&member.name)));
            }
        }
        match view {
            View::Png => out.write_all(&map::draw(self)?)?,
            _ => self.write_sectors(out)?,
        }
        Ok(())
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        Some("cpc".to_owned())
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let mut formats: Vec<_> = self.sides.iter().map(|side| side.layout.name).collect();
        if formats.is_empty() {
            formats.push("unknown");
        }
        let mut details = vec![
            ("disk format", formats.join(", ")),
            ("tracks", self.image.cylinders().to_string()),
            ("sides", self.image.sides.to_string()),
            ("files", self.members.len().to_string()),
        ];
        details.extend(summary::details(&self.image));
        details.extend(self.container_details.iter().cloned());
        details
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
