//! From directory entries to files, each with its own damage.

use std::collections::HashMap;
use std::ops::Range;

use super::directory::{DELETED, Directory, Entry};
use super::layout::{Layout, SECTOR};
use super::surface::{Fetched, Surface};
use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::names;

/// Zeros for lost extents, a disk. Extent numbers that lie must not fill the memory.
const FILL_ALLOWANCE: usize = 2 << 20;

pub(super) struct DiskFile {
    pub file: CpcFile,
    pub is_deleted: bool,
    pub blocks: usize,
    /// Where its sectors begin in the image's bytes.
    pub sectors: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Wanted {
    pub deleted: bool,
    /// Whether damage beyond the header's length counts.
    pub slack: bool,
}

/// A file's records as they are gathered, and the remarks on each stretch of them.
#[derive(Default)]
struct Gathered {
    stored: Vec<u8>,
    remarks: Vec<(usize, Finding)>,
    flawed: Vec<(usize, Fetched)>,
    sectors: Vec<usize>,
}

struct Reader<'a> {
    surface: Surface<'a>,
    layout: &'static Layout,
    directory: &'a Directory,
    wanted: Wanted,
    /// For each block, the entries that use it.
    claims: HashMap<usize, Vec<&'a Entry>>,
    fill_allowance: usize,
}

fn title(entry: &Entry) -> String {
    names::shown(&names::from_directory(&entry.name()))
}

fn span(bytes: Range<usize>) -> String {
    format!("stored bytes {} to {}", bytes.start, bytes.end - 1)
}

impl<'a> Reader<'a> {
    fn sharing(&self, entry: &Entry, block: usize) -> Option<Finding> {
        let others = self
            .claims
            .get(&block)?
            .iter()
            .filter(|other| other.bytes != entry.bytes);
        let other = others.min_by_key(|other| other.user() == DELETED)?;
        let message = format!("block {block} also belongs to {}", title(other));
        match (entry.user() == DELETED, other.user() == DELETED) {
            (true, true) => Some(Finding::error(
                entry.position,
                format!("{message}, deleted too, and may hold its data"),
            )),
            (true, false) => Some(Finding::error(
                entry.position,
                format!("{message}, which has overwritten it"),
            )),
            (false, false) => Some(Finding::warning(entry.position, message)),
            (false, true) => None,
        }
    }

    fn gather_blocks(&self, entry: &Entry, length: usize, gathered: &mut Gathered) {
        let end = gathered.stored.len() + length;
        let mut is_shared = false;
        for block in entry
            .blocks(self.layout)
            .take(length.div_ceil(self.layout.block_size))
        {
            let (start, block_end) = (
                gathered.stored.len(),
                end.min(gathered.stored.len() + self.layout.block_size),
            );
            if block < self.layout.directory_blocks() {
                let message = format!(
                    "the directory names no data block for {}",
                    span(start..block_end)
                );
                gathered
                    .remarks
                    .push((start, Finding::error(entry.position, message)));
                gathered.stored.resize(block_end, 0);
                continue;
            }
            if let Some(finding) = self.sharing(entry, block).filter(|_| !is_shared) {
                gathered.remarks.push((start, finding));
                is_shared = true;
            }
            for logical in self
                .layout
                .sectors_of(block)
                .take((block_end - start).div_ceil(SECTOR))
            {
                let (fetched, offset) = (self.surface.fetch(logical), gathered.stored.len());
                gathered.stored.extend(self.surface.bytes(&fetched));
                gathered.stored.resize(block_end.min(offset + SECTOR), 0);
                gathered.sectors.push(fetched.data.start);
                if !fetched.is_flawless() {
                    gathered.flawed.push((offset, fetched));
                }
            }
        }
    }

    /// `entries` are well formed and in the order of their extents.
    fn gather(&mut self, entries: &[&Entry]) -> Gathered {
        let (mut gathered, layout) = (Gathered::default(), self.layout);
        let extents: Vec<_> = entries
            .chunk_by(|a, b| a.start(layout) == b.start(layout))
            .collect();
        for (index, rivals) in extents.iter().enumerate() {
            let (entry, filled) = (rivals[0], gathered.stored.len());
            let start = entry.start(layout);
            let mut remark = |at, message| {
                gathered
                    .remarks
                    .push((at, Finding::error(entry.position, message)))
            };
            if rivals
                .iter()
                .any(|rival| rival.bytes[12..] != entry.bytes[12..])
            {
                remark(
                    filled,
                    "the directory has differing entries for one extent; the first is taken"
                        .to_owned(),
                );
            }
            if !entry.is_sound {
                remark(
                    filled,
                    "the file's directory entry lies in a damaged sector".to_owned(),
                );
            }
            if start > filled {
                remark(
                    filled,
                    format!("the directory has no entry for {}", span(filled..start)),
                );
                let Some(left) = self.fill_allowance.checked_sub(start - filled) else {
                    break;
                };
                self.fill_allowance = left;
                gathered.stored.resize(start, 0);
            }
            let is_last = index + 1 == extents.len();
            if !is_last && entry.length(layout) < layout.entry_span() {
                let finding = Finding::error(
                    entry.position,
                    "an extent is not full although another follows",
                );
                gathered
                    .remarks
                    .push((start + entry.length(layout), finding));
            }
            self.gather_blocks(
                entry,
                if is_last {
                    entry.length(layout)
                } else {
                    layout.entry_span()
                },
                &mut gathered,
            );
        }
        gathered
    }

    fn read(&mut self, group: &[&Entry]) -> DiskFile {
        let (first, layout) = (group[0], self.layout);
        let mut entries: Vec<&Entry> = group
            .iter()
            .copied()
            .filter(|entry| entry.is_well_formed())
            .collect();
        entries.sort_by_key(|entry| (entry.start(layout), entry.length(layout) == 0));
        let Gathered {
            stored,
            mut remarks,
            flawed,
            sectors,
        } = self.gather(&entries);
        let stored_length = stored.len();
        let mut file = CpcFile::from_stored(names::from_directory(&first.name()), stored);
        (file.user, file.attributes) =
            (first.user(), entries.first().unwrap_or(&first).attributes());
        let needed = stored_length
            - if self.wanted.slack {
                0
            } else {
                file.slack.len()
            };
        let is_open_ended =
            file.header.is_none() && stored_length.is_multiple_of(layout.entry_span());
        if is_open_ended
            && (entries.len() < group.len() || !self.directory.is_whole && stored_length > 0)
        {
            remarks.push((
                0,
                Finding::error(
                    first.position,
                    "the file may go on in a damaged directory entry",
                ),
            ));
        }
        for (offset, fetched) in flawed.into_iter().filter(|&(offset, _)| offset < needed) {
            let end = needed.min(offset + SECTOR);
            let finding = fetched.finding(end - offset);
            remarks.extend(finding.map(|finding| {
                (
                    offset,
                    Finding {
                        message: format!("{} ({})", finding.message, span(offset..end)),
                        ..finding
                    },
                )
            }));
        }
        remarks.sort_by_key(|&(offset, _)| offset);
        let relevant = remarks
            .into_iter()
            .filter(|&(offset, _)| offset < needed.max(1));
        file.findings.extend(relevant.map(|(_, finding)| finding));
        let is_deleted = first.user() == DELETED;
        if is_deleted {
            file.user = 0;
            let message = "the file was deleted, and a later file that left no trace may have used its blocks";
            file.findings
                .push(Finding::warning(first.position, message));
        }
        let blocks = entries
            .iter()
            .map(|entry| entry.used_blocks(layout).count())
            .sum();
        DiskFile {
            file,
            is_deleted,
            blocks,
            sectors,
        }
    }

    /// Entries by user and name, in the order of the directory.
    fn groups(&self) -> Vec<Vec<&'a Entry>> {
        let (mut groups, mut places) = (Vec::<Vec<&Entry>>::new(), HashMap::new());
        let listed = self
            .directory
            .entries
            .iter()
            .filter(|entry| !entry.is_vacant());
        for entry in listed.filter(|entry| self.wanted.deleted || entry.user() != DELETED) {
            // Each short deleted entry of a name is a whole earlier version, not a rival extent.
            let stands_alone = entry.user() == DELETED
                && entry.start(self.layout) == 0
                && entry.length(self.layout) < self.layout.entry_span();
            let key = (
                entry.user(),
                entry.name(),
                stands_alone.then_some(entry.offset),
            );
            let place = *places.entry(key).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(entry);
        }
        groups
    }

    /// Catalogue art borrows the directory for screen codes and text. Real files hide behind such names too.
    fn is_real(&self, group: &[&Entry], read: &DiskFile) -> bool {
        let first = group[0];
        let is_ordinary = first.has_plain_name() && (first.user() < 16 || first.user() == DELETED);
        let is_empty_file = group
            .iter()
            .all(|entry| entry.bytes[14..] == [0; 18] && entry.bytes[12] == 0);
        let is_tidy = first.user() < 16
            && group
                .iter()
                .all(|entry| entry.is_well_formed() && entry.fits(self.layout))
            && !read.file.findings.has_errors();
        match read.blocks {
            0 => is_ordinary && is_empty_file && !read.is_deleted,
            _ => is_ordinary || is_tidy || read.file.header.is_some(),
        }
    }
}

pub(super) fn read_all(
    surface: Surface,
    directory: &Directory,
    wanted: Wanted,
    findings: &mut Findings,
) -> Vec<DiskFile> {
    let layout = surface.layout;
    let mut claims = HashMap::<usize, Vec<&Entry>>::new();
    let is_file =
        |entry: &&Entry| entry.is_well_formed() && (entry.has_plain_name() || entry.fits(layout));
    for entry in directory
        .entries
        .iter()
        .filter(|entry| !entry.is_vacant())
        .filter(is_file)
    {
        entry
            .used_blocks(layout)
            .for_each(|block| claims.entry(block).or_default().push(entry));
    }
    let mut reader = Reader {
        surface,
        layout,
        directory,
        wanted,
        claims,
        fill_allowance: FILL_ALLOWANCE,
    };
    let (mut files, mut art) = (Vec::new(), 0);
    for group in reader.groups() {
        let read = reader.read(&group);
        if reader.is_real(&group, &read) {
            files.push(read);
        } else if group[0].user() < 16 && group[0].has_plain_name() {
            let message = format!(
                "the entry {} describes no data: it is catalogue art, or damaged",
                title(group[0])
            );
            findings.push(Finding::warning(group[0].position, message));
        } else if !read.is_deleted {
            art += group.len();
        }
    }
    if art > 0 {
        let message = format!("{art} directory entries are catalogue art or other data, not files");
        findings.push(Finding::note(Position::Whole, message));
    }
    files
}
