//! A cassette as its files and loose records, whatever it was read from.

use std::collections::HashSet;
use std::io::Write;
use std::sync::Arc;

use super::blocks::{self, Piece};
use super::files::{self, TapeFile};
use super::record::{Record, Timing};
use super::signal::Signal;
use super::volume::TapeVolume;
use super::{loose, write};
use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::names::{self, UniqueNames};
use crate::media::cpc::views::FileViews;
use crate::media::{MediaError, MediaOptions, Medium, Member, View};
use crate::physical::Loadable;
use crate::volume::Volume;

/// Zeros for lost blocks, a tape. Lengths that lie must not fill the memory.
const FILL_ALLOWANCE: usize = 4 << 20;

/// A group with more custom blocks is listed as one member.
const MAX_SINGLE_BLOCKS: usize = 8;

/// An opened cassette.
pub(super) struct Tape {
    pub files: Vec<(TapeFile, Arc<CpcFile>)>,
    pub loose: Vec<Record>,
    /// The file itself, if it is a CDT: its blocks keep a custom loader's timing.
    pub cdt: Option<Vec<u8>>,
    /// The file again, to be played to a machine.
    pub signal: Option<Signal>,
    members: Vec<Member>,
    findings: Findings,
    details: Vec<(&'static str, String)>,
}

/// Minutes and seconds.
pub(super) fn clock_time(seconds: f64) -> String {
    Position::Seconds(seconds).to_string().replace("time ", "")
}

fn place(start: f64, timing: Timing) -> Vec<(&'static str, String)> {
    vec![
        ("time", clock_time(start)),
        ("baud", timing.baud().to_string()),
    ]
}

impl Tape {
    /// Makes files of the records.
    pub fn new(
        records: Vec<Record>,
        findings: Findings,
        details: Vec<(&'static str, String)>,
        options: &MediaOptions,
    ) -> Self {
        let mut tape = Self {
            files: Vec::new(),
            loose: Vec::new(),
            cdt: None,
            signal: None,
            members: Vec::new(),
            findings,
            details,
        };
        let mut firmware_blocks = Vec::new();
        for piece in blocks::pair(records) {
            match piece {
                Piece::Block(block) => firmware_blocks.push(block),
                Piece::Loose(record) if record.bytes.is_empty() => {
                    let message = "a leader or steady tone, after which nothing could be read";
                    tape.findings
                        .push(Finding::warning(Position::Seconds(record.start), message));
                }
                Piece::Loose(record) => tape.loose.push(record),
            }
        }
        let mut fill_allowance = FILL_ALLOWANCE;
        for file in files::gather(firmware_blocks) {
            let assembled = Arc::new(file.assemble(&mut fill_allowance));
            tape.files.push((file, assembled));
        }
        tape.list_members(&Arc::new(options.clone()));
        tape
    }

    fn list_members(&mut self, options: &Arc<MediaOptions>) {
        let mut taken = UniqueNames::default();
        let mut aliased = HashSet::new();
        let mut timed = Vec::new();
        // Of several copies, the first sound one gets the plain name.
        let mut by_merit: Vec<_> = self.files.iter().collect();
        by_merit.sort_by_key(|(_, file)| file.findings.has_errors());
        for (blocks, file) in by_merit {
            let shown = names::shown(&file.name);
            let first = &blocks.blocks[0];
            let bare = shown.trim().to_owned();
            let name = taken.claim(if bare.is_empty() {
                "UNNAMED".to_owned()
            } else {
                shown.clone()
            });
            let aliases = [shown, bare]
                .into_iter()
                .filter(|alias| aliased.insert(alias.clone()) && *alias != name);
            let aliases = aliases.collect();
            let mut details = file.addresses().to_vec();
            details.push(("blocks", blocks.blocks.len().to_string()));
            details.extend(place(first.start, Timing::firmware(first.one)));
            timed.push((
                first.start,
                FileViews::new(file.clone(), options).into_member(name, aliases, details),
            ));
        }
        let mut count = 0;
        let mut add = |record: &Record, name: String, blocks: usize| {
            let mut details = place(record.start, record.timing);
            if blocks > 1 {
                details.push(("blocks", blocks.to_string()));
            }
            timed.push((
                record.start,
                loose::member(record, taken.claim(name), details),
            ));
        };
        for run in self.loose.chunk_by(loose::are_bound) {
            if let Some(group) = run[0].group.filter(|_| run.len() > MAX_SINGLE_BLOCKS) {
                add(&loose::joined(run), format!("group-{group:03}"), run.len());
                continue;
            }
            for record in run {
                count += 1;
                let name = match record.block {
                    Some(block) => format!("block-{block:03}"),
                    None => format!("record-{count:03}"),
                };
                add(record, name, 1);
            }
        }
        timed.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.members = timed.into_iter().map(|(_, member)| member).collect();
    }
}

impl Medium for Tape {
    fn views(&self) -> &'static [View] {
        &[]
    }

    fn write(&self, _: View, _: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        Err(MediaError::Usage(
            "a cassette is read by its members".to_owned(),
        ))
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        Some("cpc".to_owned())
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let counts = [
            ("files", self.files.len().to_string()),
            ("loose records", self.loose.len().to_string()),
        ];
        self.details.iter().cloned().chain(counts).collect()
    }

    fn members(&self) -> Option<&[Member]> {
        Some(&self.members)
    }

    fn loadable(&self) -> Result<Option<Loadable>, MediaError> {
        let pulses = self.signal.as_ref().map(|signal| signal.pulses(self));
        Ok(pulses.transpose()?.map(Loadable::Tape))
    }

    fn volume(&self) -> Option<Box<dyn Volume>> {
        let mut cdt = write::empty_cdt();
        write::append_tape(&mut cdt, self, None);
        Some(Box::new(TapeVolume { cdt }))
    }
}
