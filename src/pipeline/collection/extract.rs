//! Follows one file down through its containers, and writes each payload and readable version.
//!
//! A function here fails only if the output cannot be written. What goes wrong with the medium
//! becomes a finding.

use std::io::{self, Write};
use std::path::Path;

use super::Source;
use super::names::HostNames;
use super::record::{Condition, Record};
use super::sink::{Captured, Sink};
use crate::finding::{Blame, Finding, Findings, Position, Severity};
use crate::lang::Language;
use crate::lang::cpc::MachineCode;
use crate::media::{Content, Format, Member, View, plain};
use crate::pipeline::launch::SCREENSHOTS;
use crate::pipeline::{Algorithm, Digester, Error, Item, Options};
use crate::settings::MAX_UNPACKED;

/// The work on one source.
pub(super) struct Extractor<'a> {
    source: &'a Source,
    /// Where the files are written for now. They will lie in the source's place.
    staging: &'a Path,
    for_bag: bool,
    names: HostNames,
    records: Vec<Record>,
    /// The bytes from all the archives in this source together.
    unpacked: u64,
}

/// The work on one item.
struct Visit<'a> {
    item: &'a Item,
    /// Of its payload, from the staging folder.
    path: &'a str,
    record: Record,
    findings: Findings,
}

impl<'a> Extractor<'a> {
    /// `staging` is an empty folder.
    pub fn new(source: &'a Source, staging: &'a Path, for_bag: bool) -> Self {
        Self {
            source,
            staging,
            for_bag,
            names: HostNames::default(),
            records: Vec::new(),
            unpacked: 0,
        }
    }

    /// Returns the records, each container before its members.
    pub fn run(mut self, options: &Options) -> io::Result<Vec<Record>> {
        let name = self.source.file_name();
        let item = match Item::open_or_keep(&self.source.path, name, self.source.is_alone, options)
        {
            Ok(item) => item,
            Err(error) => return Ok(vec![Record::of_failure(name, error)]),
        };
        let path = self.names.file("", name);
        self.visit(&item, &path, Record::of_item(&item, &[]))?;

        // The date is evidence, so the copy keeps it where the file system allows.
        if let (Some(_), Some(time)) = (&self.records[0].payload, self.source.modified) {
            let copy = std::fs::File::options()
                .write(true)
                .open(self.staging.join(path))?;
            let _ = copy.set_modified(time);
        }
        Ok(self.records)
    }

    fn visit(&mut self, item: &Item, path: &str, record: Record) -> io::Result<()> {
        let members = item.medium.members().unwrap_or_default();
        let is_source = record.parent.is_none();
        let mut visit = Visit {
            item,
            path,
            record,
            findings: item.own_findings(),
        };

        // A source that is a container stays where it is, unless it must travel in a bag.
        let is_copied = !is_source || self.for_bag || members.is_empty();
        self.write_payload(&mut visit, is_copied)?;
        // The members get the first choice of names.
        let member_paths = self.name_members(members, path, is_source);
        let has_text = item.offers(View::Text) && item.format() != plain::Empty.info().name;
        if has_text || item.code_file().is_some() {
            self.write_text(&mut visit)?;
        }
        if item.options.settings().has(&SCREENSHOTS) {
            self.write_screenshot(&mut visit)?;
        }
        if item.offers(View::Png) && visit.record.picture.is_none() {
            self.write_picture(&mut visit)?;
        }

        let Visit {
            mut record,
            mut findings,
            ..
        } = visit;
        let damaged = members.iter().filter(|member| is_damaged(member)).count();
        if damaged > 0 {
            let message = format!("{damaged} of its {} members are damaged", members.len());
            findings.push(Finding::warning(Position::Whole, message));
        }
        record.set_findings(findings.into_vec());
        if item.is_unknown() {
            record.condition = record.condition.max(Condition::Unknown);
        }
        let own_place = self.records.len();
        self.records.push(record);

        for (member, path) in members.iter().zip(member_paths) {
            self.visit_member(item, own_place, member, &path)?;
        }
        Ok(())
    }

    /// `place` is that of the container among the records.
    fn visit_member(
        &mut self,
        container: &Item,
        place: usize,
        member: &Member,
        path: &str,
    ) -> io::Result<()> {
        let opened = self.open(container, member);
        let (item, mut record) = match opened {
            Ok(item) => {
                let record = Record::of_item(&item, &member.details);
                (Some(item), record)
            }
            Err(error) => (None, Record::of_failure(&member.name, error)),
        };
        record.parent = Some(place);
        record.member = self.records[place].path_of_member(&member.name);
        match item {
            Some(item) => self.visit(&item, path, record)?,
            None => self.records.push(record),
        }
        Ok(())
    }

    fn open(&mut self, container: &Item, member: &Member) -> Result<Item, Error> {
        let is_unread = member.findings.has_errors_of_ours();
        if !matches!(member.content, Content::Opened(_)) && !is_unread {
            let limit = container.options.settings().limit(&MAX_UNPACKED);
            self.unpacked = self.unpacked.saturating_add(member.size);
            if self.unpacked > limit {
                let message =
                    format!("the archives in this file unpack to more than {limit} bytes");
                return Err(MAX_UNPACKED.reached(Position::Whole, message).into());
            }
        }
        container.open_member_or_keep(member)
    }

    /// The members of a source lie in its own folder, and those of a member in `NAME.d`.
    fn name_members(&mut self, members: &[Member], path: &str, is_source: bool) -> Vec<String> {
        let mut folder = String::new();
        if !is_source && !members.is_empty() {
            let (outer, name) = split_path(path);
            folder = self.names.folder(outer, &format!("{name}.d"));
        }
        let mut paths = Vec::new();
        for member in members {
            // The name warns whoever meets the file without its inventory.
            let warning = if is_damaged(member) { ".damaged" } else { "" };
            let name = format!("{}{warning}", member.name);
            paths.push(match member.content {
                // Only in an archive does a slash mean a folder.
                Content::Packed(_) => self.names.path(&folder, &name),
                _ => self.names.file(&folder, &name),
            });
        }
        paths
    }

    /// A new path beside `path`, with one more suffix.
    fn beside(&mut self, path: &str, suffix: &str) -> String {
        let (folder, name) = split_path(path);
        self.names.file(folder, &format!("{name}.{suffix}"))
    }

    /// Lets `write` fill the file at `path`. Without a path it only digests.
    fn capture(
        &self,
        path: Option<&str>,
        findings: &mut Findings,
        write: impl FnOnce(&mut Sink) -> Result<Findings, Error>,
    ) -> io::Result<Captured> {
        let file = path.map(|path| self.staging.join(path));
        let mut sink = Sink::new(file.as_deref(), self.for_bag)?;
        match write(&mut sink) {
            Ok(found) => findings.append(found),
            Err(error) => findings.push(error.into_finding()),
        }
        sink.finish(format!(
            "{}/{}",
            self.source.place,
            path.unwrap_or_default()
        ))
    }

    fn write_payload(&self, visit: &mut Visit, is_copied: bool) -> io::Result<()> {
        let item = visit.item;
        let path = is_copied.then_some(visit.path);
        let payload = self.capture(path, &mut visit.findings, |sink| item.write_payload(sink))?;
        visit.record.swhid = swhid(item, &payload);
        visit.record.size = payload.written.size;
        visit.record.sha256 = payload.written.sha256.clone();
        visit.record.payload = is_copied.then_some(payload.written);
        Ok(())
    }

    fn write_text(&mut self, visit: &mut Visit) -> io::Result<()> {
        let item = visit.item;
        // Binary cards and records are best read as numbers.
        let view = if item.medium.holds_text() {
            View::Text
        } else {
            View::Hex
        };
        let write = |sink: &mut Sink| item.write(view, sink);

        // A file that is UTF-8 text already needs no second copy.
        let mut as_it_is = None;
        if item.is_plain_text() {
            let text = self.capture(None, &mut Findings::default(), write)?;
            as_it_is = (text.written.sha256 == visit.record.sha256).then_some(text.start);
        }
        let mut found = Findings::default();
        let start = match as_it_is {
            Some(start) => start,
            None => {
                let path = self.beside(visit.path, "txt");
                let text = self.capture(Some(&path), &mut found, write)?;
                visit.record.readable = Some(text.written);
                text.start
            }
        };

        // A program that its medium gave up intact is not damaged just because it does not list.
        let is_intact_program = item.info.is_none() && item.medium.stored_program().is_some();
        for mut finding in found.into_vec() {
            if is_intact_program {
                finding.severity = finding.severity.min(Severity::Warning);
            }
            visit.findings.push(finding);
        }
        let text = String::from_utf8_lossy(&start);
        if !item.offers(View::Text) {
            visit.record.language = MachineCode.info().name.to_owned();
        } else if let Some((language, _)) = item.language(&text) {
            visit.record.language = language.info().name.to_owned();
        }
        visit.record.set_preview(&text);
        Ok(())
    }

    fn write_picture(&mut self, visit: &mut Visit) -> io::Result<()> {
        let mut picture = Vec::new();
        let mut found = Findings::default();
        // A picture is an aid: that none can be drawn says nothing about the item.
        if visit
            .item
            .medium
            .write_preview(&mut picture, &mut found)
            .is_err()
        {
            return Ok(());
        }
        let guesses = found
            .iter()
            .filter(|finding| finding.severity == Severity::Conjecture);
        visit.findings.extend(guesses.cloned());

        self.save_picture(visit, &picture, "png")
    }

    /// Starts a medium of the CPC. How its run ends says nothing about the dump's condition.
    fn write_screenshot(&mut self, visit: &mut Visit) -> io::Result<()> {
        let Some(trial) = visit.item.try_out() else {
            return Ok(());
        };
        visit.record.details += &format!("; run: {}", trial.account);
        match trial.picture {
            Some(picture) => self.save_picture(visit, &picture, "screenshot.png"),
            None => Ok(()),
        }
    }

    fn save_picture(&mut self, visit: &mut Visit, picture: &[u8], suffix: &str) -> io::Result<()> {
        let path = self.beside(visit.path, suffix);
        let saved = self.capture(Some(&path), &mut visit.findings, |sink| {
            sink.write_all(picture)?;
            Ok(Findings::default())
        })?;
        visit.record.picture = Some(saved.written);
        Ok(())
    }
}

fn is_damaged(member: &Member) -> bool {
    member
        .findings
        .iter()
        .any(|finding| finding.is_error_of(Blame::Material))
}

/// The folder with its closing slash, and the name.
fn split_path(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// A SWHID is the hash of a Git blob. That begins with the length, so it needs a second pass.
fn swhid(item: &Item, payload: &Captured) -> String {
    let mut blob = Digester::new(&[Algorithm::Sha1]);
    blob.update(format!("blob {}\0", payload.written.size).as_bytes());
    if payload.written.size == payload.start.len() as u64 {
        blob.update(&payload.start);
    } else {
        // What can go wrong here has been recorded in the first pass.
        let _ = item.write_payload(&mut blob);
    }
    format!("swh:1:cnt:{}", blob.finish().concat())
}
