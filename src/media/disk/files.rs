//! From directory entries to files, each with its own damage.

use std::collections::HashMap;
use std::ops::Range;

use super::directory::{DELETED, Directory, Entry};
use super::layout::{Layout, SECTOR};
use super::surface::{Fetched, Surface};
use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::names;

/// AMSDOS has the user numbers below this.
const USERS: u8 = 16;
/// Zeros for the lost extents of one disk. Extent numbers that lie must not fill the memory.
const FILL_ALLOWANCE: usize = 2 << 20;

/// A file, and where it lies.
pub(super) struct DiskFile {
    pub file: CpcFile,
    pub is_deleted: bool,
    pub blocks: usize,
    /// Where its sectors begin in the image's bytes.
    pub sectors: Vec<usize>,
}

/// What the user asked for beyond the usual.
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
    /// Each with the offset in `stored` from which it holds.
    remarks: Vec<(usize, Finding)>,
    /// The sectors of which something is to be said, each with its offset in `stored`.
    flawed: Vec<(usize, Fetched)>,
    sectors: Vec<usize>,
}

impl Gathered {
    fn damage(&mut self, offset: usize, entry: &Entry, message: impl Into<String>) {
        self.remarks
            .push((offset, Finding::error(entry.position, message)));
    }

    /// The findings that concern the first `needed` bytes, in the order of the file.
    fn into_findings(mut self, needed: usize) -> impl Iterator<Item = Finding> {
        for (offset, fetched) in self.flawed {
            let end = needed.min(offset + SECTOR);
            if offset < end
                && let Some(mut finding) = fetched.finding(end - offset)
            {
                finding.message = format!("{} ({})", finding.message, span(offset..end));
                self.remarks.push((offset, finding));
            }
        }
        self.remarks.retain(|&(offset, _)| offset < needed.max(1));
        self.remarks.sort_by_key(|&(offset, _)| offset);
        self.remarks.into_iter().map(|(_, finding)| finding)
    }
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
    /// What is to be said if another entry claims the block too.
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

    fn gather_sectors(&self, block: usize, end: usize, gathered: &mut Gathered) {
        let count = (end - gathered.stored.len()).div_ceil(SECTOR);
        for logical in self.layout.sectors_of(block).take(count) {
            let fetched = self.surface.fetch(logical);
            let offset = gathered.stored.len();
            gathered.stored.extend(self.surface.bytes(&fetched));
            gathered.stored.resize(end.min(offset + SECTOR), 0);
            gathered.sectors.push(fetched.data.start);
            if !fetched.is_flawless() {
                gathered.flawed.push((offset, fetched));
            }
        }
    }

    fn gather_blocks(&self, entry: &Entry, length: usize, gathered: &mut Gathered) {
        let entry_end = gathered.stored.len() + length;
        let count = length.div_ceil(self.layout.block_size);
        let mut is_shared = false;
        for block in entry.blocks(self.layout).take(count) {
            let start = gathered.stored.len();
            let end = entry_end.min(start + self.layout.block_size);
            if block < self.layout.directory_blocks() {
                let message = format!("the directory names no data block for {}", span(start..end));
                gathered.damage(start, entry, message);
                gathered.stored.resize(end, 0);
                continue;
            }
            if !is_shared && let Some(finding) = self.sharing(entry, block) {
                gathered.remarks.push((start, finding));
                is_shared = true;
            }
            self.gather_sectors(block, end, gathered);
        }
    }

    /// `entries` are well formed and in the order of their extents.
    fn gather(&mut self, entries: &[&Entry]) -> Gathered {
        let layout = self.layout;
        let mut gathered = Gathered::default();
        let mut extents = entries
            .chunk_by(|a, b| a.start(layout) == b.start(layout))
            .peekable();
        while let Some(rivals) = extents.next() {
            let entry = rivals[0];
            let filled = gathered.stored.len();
            let start = entry.start(layout);
            if !rivals.iter().all(|rival| rival.agrees_with(entry)) {
                let message =
                    "the directory has differing entries for one extent; the first is taken";
                gathered.damage(filled, entry, message);
            }
            if !entry.is_sound {
                let message = "the file's directory entry lies in a damaged sector";
                gathered.damage(filled, entry, message);
            }
            if start > filled {
                let message = format!("the directory has no entry for {}", span(filled..start));
                gathered.damage(filled, entry, message);
                let Some(left) = self.fill_allowance.checked_sub(start - filled) else {
                    break;
                };
                self.fill_allowance = left;
                gathered.stored.resize(start, 0);
            }
            let mut length = entry.length(layout);
            if extents.peek().is_some() && length < layout.entry_span() {
                let message = "an extent is not full although another follows";
                gathered.damage(start + length, entry, message);
                length = layout.entry_span();
            }
            self.gather_blocks(entry, length, &mut gathered);
        }
        gathered
    }

    /// The file of the entries that have one user and name.
    fn read(&mut self, group: &[&Entry]) -> DiskFile {
        let first = group[0];
        let layout = self.layout;
        let mut entries = group.to_vec();
        entries.retain(|entry| entry.is_well_formed());
        entries.sort_by_key(|entry| (entry.start(layout), entry.length(layout) == 0));
        let mut gathered = self.gather(&entries);
        let stored = std::mem::take(&mut gathered.stored);
        let sectors = std::mem::take(&mut gathered.sectors);

        let length = stored.len();
        let mut file = CpcFile::from_stored(names::from_directory(&first.name()), stored);
        file.user = first.user();
        file.attributes = entries.first().unwrap_or(&first).attributes();

        let is_open_ended = !file.has_header() && length.is_multiple_of(layout.entry_span());
        let has_lost_entry = entries.len() < group.len() || !self.directory.is_whole && length > 0;
        if is_open_ended && has_lost_entry {
            gathered.damage(0, first, "the file may go on in a damaged directory entry");
        }
        let unwanted = if self.wanted.slack {
            0
        } else {
            file.slack.len()
        };
        file.findings
            .extend(gathered.into_findings(length - unwanted));

        let is_deleted = first.user() == DELETED;
        if is_deleted {
            file.user = 0;
            let message = "the file was deleted, and a later file that left no trace may have used \
                           its blocks";
            file.findings
                .push(Finding::warning(first.position, message));
        }
        let blocks = entries.iter().flat_map(|entry| entry.used_blocks(layout));
        DiskFile {
            file,
            is_deleted,
            blocks: blocks.count(),
            sectors,
        }
    }

    /// Entries by user and name, in the order of the directory.
    fn groups(&self) -> Vec<Vec<&'a Entry>> {
        let mut groups: Vec<Vec<&Entry>> = Vec::new();
        let mut places = HashMap::new();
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
            if place == groups.len() {
                groups.push(Vec::new());
            }
            groups[place].push(entry);
        }
        groups
    }

    /// Catalogue art borrows the directory for screen codes and text. Real files hide behind such
    /// names too.
    fn is_real(&self, group: &[&Entry], read: &DiskFile) -> bool {
        let first = group[0];
        let is_ordinary =
            first.has_plain_name() && (first.user() < USERS || first.user() == DELETED);
        let is_empty_file = group.iter().all(|entry| entry.is_of_empty_file());
        let is_tidy = first.user() < USERS
            && group
                .iter()
                .all(|entry| entry.is_well_formed() && entry.fits(self.layout))
            && !read.file.findings.has_errors();
        match read.blocks {
            0 => is_ordinary && is_empty_file && !read.is_deleted,
            _ => is_ordinary || is_tidy || read.file.has_header(),
        }
    }
}

/// The files in a directory. What concerns no file goes to `findings`.
pub(super) fn read_all(
    surface: Surface,
    directory: &Directory,
    wanted: Wanted,
    findings: &mut Findings,
) -> Vec<DiskFile> {
    let layout = surface.layout;
    let mut claims = HashMap::<usize, Vec<&Entry>>::new();
    for entry in &directory.entries {
        let is_file = entry.is_well_formed() && (entry.has_plain_name() || entry.fits(layout));
        if is_file && !entry.is_vacant() {
            for block in entry.used_blocks(layout) {
                claims.entry(block).or_default().push(entry);
            }
        }
    }
    let mut reader = Reader {
        surface,
        layout,
        directory,
        wanted,
        claims,
        fill_allowance: FILL_ALLOWANCE,
    };
    let mut files = Vec::new();
    let mut art = 0;
    for group in reader.groups() {
        let read = reader.read(&group);
        if reader.is_real(&group, &read) {
            files.push(read);
        } else if group[0].user() < USERS && group[0].has_plain_name() {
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
