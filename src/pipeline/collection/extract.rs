//! Follows one file down through its containers, and writes each payload and readable version.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::names::HostNames;
use super::record::{Condition, Record, Written};
use crate::finding::{Blame, Finding, Findings, Position, Severity};
use crate::media::{Content, Format, Member, View, plain};
use crate::pipeline::{Algorithm, Digester, Error, Item, Options};
use crate::settings::MAX_UNPACKED;

const PREVIEW_CHARACTERS: usize = 240;
/// How much of each file is kept in memory, for the preview, the language and the SWHID.
const HELD: usize = 1 << 20;

/// Digests what passes, and writes it to a file if there is one.
struct Sink {
    file: Option<BufWriter<File>>,
    digester: Digester,
    start: Vec<u8>,
    /// Kept apart from the medium's errors: a full disk must stop the run, and a bad input must not.
    failure: Option<io::Error>,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.digester.update(bytes);
        self.start
            .extend_from_slice(&bytes[..bytes.len().min(HELD - self.start.len())]);
        if let Some(Err(error)) = self.file.as_mut().map(|file| file.write_all(bytes)) {
            let kind = error.kind();
            self.failure = Some(error);
            return Err(kind.into());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct Extractor<'a> {
    /// Where the files are written for now, and the path that they will have.
    pub staging: &'a Path,
    pub prefix: &'a str,
    pub for_bag: bool,
    pub names: HostNames,
    pub records: Vec<Record>,
    /// Of all the archives in this file together.
    pub unpacked: u64,
}

/// The record of something that could not be opened at all. It has no file and no digest.
pub(super) fn failure(name: &str, error: Error) -> Record {
    let mut record = Record {
        name: name.to_owned(),
        format: "unknown".to_owned(),
        ..Record::default()
    };
    match error {
        Error::Io { source, .. } => {
            record.set_findings(vec![Finding::error(Position::Whole, source.to_string())]);
            record.condition = Condition::Unreadable;
        }
        other => record.set_findings(vec![other.into_finding()]),
    }
    record
}

impl Extractor<'_> {
    /// Writes to `path`, or only digests. Fails only if the output does; the medium's failures become findings.
    fn capture(
        &self,
        path: Option<&str>,
        findings: &mut Findings,
        write: impl FnOnce(&mut Sink) -> Result<Findings, Error>,
    ) -> io::Result<(Written, Vec<u8>)> {
        let create = |path: &str| {
            if let Some((folder, _)) = path.rsplit_once('/') {
                std::fs::create_dir_all(self.staging.join(folder))?;
            }
            File::create(self.staging.join(path)).map(BufWriter::new)
        };
        let digester =
            Digester::new(&[Algorithm::Sha256, Algorithm::Sha512][..1 + usize::from(self.for_bag)]);
        let mut sink = Sink {
            file: path.map(create).transpose()?,
            digester,
            start: Vec::new(),
            failure: None,
        };
        let result = write(&mut sink);
        sink.failure
            .map_or_else(|| sink.file.as_mut().map_or(Ok(()), Write::flush), Err)?;
        findings
            .append(result.unwrap_or_else(|error| [error.into_finding()].into_iter().collect()));
        let (size, mut digests) = (sink.digester.size, sink.digester.finish().into_iter());
        let [sha256, sha512] = [(); 2].map(|()| digests.next().unwrap_or_default());
        Ok((
            Written {
                path: format!("{}/{}", self.prefix, path.unwrap_or_default()),
                size,
                sha256,
                sha512,
            },
            sink.start,
        ))
    }

    fn payload(
        &self,
        item: &Item,
        path: Option<&str>,
        record: &mut Record,
        findings: &mut Findings,
    ) -> io::Result<()> {
        let (written, start) = self.capture(path, findings, |sink| item.write_payload(sink))?;
        // A SWHID is the Git blob hash, which begins with the length.
        let mut blob = Digester::new(&[Algorithm::Sha1]);
        write!(blob, "blob {}\0", written.size)?;
        if written.size == start.len() as u64 {
            blob.update(&start)
        } else {
            drop(item.write_payload(&mut blob))
        }
        (record.size, record.sha256, record.swhid) = (
            written.size,
            written.sha256.clone(),
            format!("swh:1:cnt:{}", blob.finish().concat()),
        );
        record.payload = path.map(|_| written);
        Ok(())
    }

    fn text(
        &mut self,
        item: &Item,
        path: &str,
        record: &mut Record,
        findings: &mut Findings,
    ) -> io::Result<()> {
        // Binary cards and records are best read as numbers.
        let view = if item.medium.holds_text() {
            View::Text
        } else {
            View::Hex
        };
        let mut own = Findings::default();
        let plain = item.is_plain_text().then(|| {
            self.capture(None, &mut Findings::default(), |sink| {
                item.write(view, sink)
            })
        });
        let start = match plain
            .transpose()?
            .filter(|(written, _)| written.sha256 == record.sha256)
        {
            Some((_, start)) => start,
            None => {
                let path = self.beside(path, "txt");
                let (written, start) =
                    self.capture(Some(&path), &mut own, |sink| item.write(view, sink))?;
                record.readable = Some(written);
                start
            }
        };
        // A program that its medium gave up intact is not damaged just because it does not list.
        let is_intact_program = item.info.is_none() && item.medium.stored_program().is_some();
        let worst = if is_intact_program {
            Severity::Warning
        } else {
            Severity::Error
        };
        findings.extend(own.into_vec().into_iter().map(|finding| Finding {
            severity: finding.severity.min(worst),
            ..finding
        }));
        let text = String::from_utf8_lossy(&start);
        record.language = item
            .language(&text)
            .map(|(language, _)| language.info().name.to_owned())
            .unwrap_or_default();
        record.preview = text.chars().take(PREVIEW_CHARACTERS).collect();
        Ok(())
    }

    /// A new path beside `path`, with one more suffix.
    fn beside(&mut self, path: &str, suffix: &str) -> String {
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        self.names.file(folder, &format!("{name}.{suffix}"))
    }

    fn readable(
        &mut self,
        item: &Item,
        path: &str,
        record: &mut Record,
        findings: &mut Findings,
    ) -> io::Result<()> {
        if item.offers(View::Text) && item.format() != plain::Empty.info().name {
            self.text(item, path, record, findings)?;
        }
        // A picture is an aid: that none can be drawn says nothing about the item.
        let (mut picture, mut drawing) = (Vec::new(), Findings::default());
        if item.offers(View::Png)
            && item
                .medium
                .write_preview(&mut picture, &mut drawing)
                .is_ok()
        {
            findings.extend(
                drawing
                    .into_vec()
                    .into_iter()
                    .filter(|finding| finding.severity == Severity::Conjecture),
            );
            let path = self.beside(path, "png");
            let write = |sink: &mut Sink| {
                sink.write_all(&picture)
                    .map(|()| Findings::default())
                    .map_err(Error::from)
            };
            record.picture = Some(self.capture(Some(&path), findings, write)?.0);
        }
        Ok(())
    }

    fn open(&mut self, container: &Item, member: &Member) -> Result<Item, Error> {
        if !matches!(member.content, Content::Opened(_)) {
            let limit = container.options.media.settings.limit(&MAX_UNPACKED);
            self.unpacked = self.unpacked.saturating_add(member.size);
            if self.unpacked > limit {
                let message =
                    format!("the archives in this file unpack to more than {limit} bytes");
                return Err(MAX_UNPACKED.reached(Position::Whole, message).into());
            }
        }
        container.open_member_or_keep(member)
    }

    /// `listed` is what its container says of it.
    fn describe(item: &Item, listed: &[(&'static str, String)]) -> Record {
        let details = listed
            .iter()
            .cloned()
            .chain(item.medium.details())
            .map(|(name, value)| format!("{name}: {value}"));
        let mut details: Vec<_> = details.collect();
        let mut seen = std::collections::HashSet::new();
        details.retain(|detail| seen.insert(detail.clone()));
        Record {
            name: item.name.clone(),
            format: if item.is_unknown() {
                "unknown"
            } else {
                item.format()
            }
            .to_owned(),
            title: item.title.clone(),
            evidence: item.evidence.clone(),
            pronom: item.pronom.unwrap_or_default().to_owned(),
            codepage: item.medium.codepage().unwrap_or_default(),
            details: details.join("; "),
            ..Record::default()
        }
    }

    fn visit(&mut self, item: &Item, path: &str, mut record: Record) -> io::Result<()> {
        let (parent, mut findings) = (record.parent, item.own_findings());
        let members = item.medium.members();
        // A source that is a container stays where it is, unless it must travel in a bag.
        let is_copied = parent.is_some() || self.for_bag || members.is_none_or(<[_]>::is_empty);
        self.payload(
            item,
            Some(path).filter(|_| is_copied),
            &mut record,
            &mut findings,
        )?;
        // The members get the first choice of names.
        let members = members.unwrap_or_default();
        let folder = if parent.is_none() || members.is_empty() {
            String::new()
        } else {
            self.beside(path, "d") + "/"
        };
        let name = |member: &Member| match member.content {
            Content::Packed(_) => self.names.path(&folder, &member.name),
            // The name warns whoever meets the file without its inventory.
            _ if member.findings.has_errors() => self
                .names
                .file(&folder, &format!("{}.damaged", member.name)),
            _ => self.names.file(&folder, &member.name),
        };
        let paths: Vec<String> = members.iter().map(name).collect();
        self.readable(item, path, &mut record, &mut findings)?;
        if let count @ 1.. = members
            .iter()
            .filter(|member| {
                member
                    .findings
                    .iter()
                    .any(|finding| finding.is_error_of(Blame::Material))
            })
            .count()
        {
            findings.push(Finding::warning(
                Position::Whole,
                format!("{count} of its {} members are damaged", members.len()),
            ));
        }
        record.set_findings(findings.into_vec());
        if item.is_unknown() {
            record.condition = record.condition.max(Condition::Unknown);
        }
        let (own, lead) = (
            self.records.len(),
            if parent.is_some() {
                format!("{}/", record.member)
            } else {
                String::new()
            },
        );
        self.records.push(record);
        for (member, path) in members.iter().zip(paths) {
            let name = format!("{lead}{}", member.name);
            match self.open(item, member) {
                Ok(inner) => self.visit(
                    &inner,
                    &path,
                    Record {
                        member: name,
                        parent: Some(own),
                        ..Self::describe(&inner, &member.details)
                    },
                )?,
                Err(error) => self.records.push(Record {
                    member: name,
                    parent: Some(own),
                    ..failure(&member.name, error)
                }),
            }
        }
        Ok(())
    }

    pub fn source(&mut self, path: &Path, options: &Options) -> io::Result<()> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        match Item::open_or_keep(path, &name, options) {
            Ok(item) => {
                let path = self.names.file("", &name);
                self.visit(&item, &path, Self::describe(&item, &[]))
            }
            Err(error) => {
                self.records.push(failure(&name, error));
                Ok(())
            }
        }
    }
}
