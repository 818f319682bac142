//! Groups the blocks of a tape into data sets, in one pass that keeps only the start of each.

use std::collections::HashSet;
use std::io::Write;
use std::sync::Arc;

use super::MAX_DATA_SETS;
use super::container::{Container, Event, Image, Place, Writer};
use super::label::{self, Label, Standard};
use crate::finding::{Finding, Findings, Position};
use crate::media::archive::tar;
use crate::media::records::{BlockSink, Blocks, DataSet, Hints, Layout, Source};
use crate::media::{Content, Input, MediaError, MediaOptions, Medium, Member, View};

/// So many bytes of each data set are kept to tell its format and code.
const SAMPLE: usize = 64 << 10;
const MOST_LABELS: usize = 32;

/// The blocks between two tape marks.
#[derive(Default)]
struct File {
    start: Place,
    blocks: u64,
    size: u64,
    longest: usize,
    sample: Vec<Vec<u8>>,
    /// Labels, if the file starts with one and holds few other blocks.
    labels: Vec<Label>,
    findings: Findings,
    has_mark: bool,
}

impl File {
    fn label(&self, name: &str) -> Option<&Label> {
        self.labels.iter().find(|label| label.is(name))
    }
}

struct Extent {
    image: Image,
    start: Place,
    blocks: u64,
    /// Bytes before the records of each block.
    prefix: usize,
}

impl Blocks for Extent {
    fn each(&self, sink: &mut BlockSink) -> Result<(), MediaError> {
        let mut reader = self.image.read_from(self.start)?;
        for _ in 0..self.blocks {
            let Some(Event::Block { damage }) = reader.next()? else {
                break;
            };
            sink(
                reader.number,
                reader.block.get(self.prefix..).unwrap_or_default(),
                damage.is_some(),
            )?;
        }
        Ok(())
    }
}

pub(super) struct Volume {
    image: Image,
    label: Option<Label>,
    members: Vec<Member>,
    names: HashSet<String>,
    findings: Findings,
}

impl Volume {
    pub fn open(
        container: Container,
        input: &Input,
        options: &MediaOptions,
    ) -> Result<Self, MediaError> {
        let image = Image::new(container, input, &options.settings);
        let mut volume = Self {
            image: image.clone(),
            label: None,
            members: Vec::new(),
            names: HashSet::new(),
            findings: Findings::default(),
        };
        let mut reader = image.read_from(Place::default())?;
        let (mut header, mut data): (Option<File>, Option<File>) = (None, None);
        while let Some(file) = read_file(&mut reader)? {
            if volume.label.is_none() {
                volume.label = file.label("VOL1").cloned();
            }
            let is_trailer = file.label("EOF1").or(file.label("EOV1")).is_some();
            // An initialised tape has a header label of zeros and no data.
            let is_header = file
                .label("HDR1")
                .is_some_and(|label| label.field(4..80) != "0".repeat(76));
            if header.is_some()
                && data.is_none()
                && !(is_trailer && file.blocks == file.labels.len() as u64)
            {
                data = Some(file);
                continue;
            }
            if header.is_some() || is_trailer && data.is_some() {
                volume.add(
                    header.take(),
                    data.take().unwrap_or_default(),
                    Some(&file).filter(|_| is_trailer),
                    options,
                )?;
            } else if let Some(data) = data.take() {
                volume.add(None, data, None, options)?;
            }
            match file {
                _ if is_header => header = Some(file),
                _ if file.labels.is_empty() && file.blocks > 0 => data = Some(file),
                _ if !is_trailer => volume.findings.append(file.findings),
                _ => {}
            }
        }
        if header.is_some() || data.is_some() {
            volume.add(header, data.unwrap_or_default(), None, options)?;
        }
        let unread = |offset| {
            Finding::warning(
                Position::Offset(offset),
                "bytes follow the end-of-medium mark; not read",
            )
        };
        volume.findings.extend(reader.stop.map(unread));
        Ok(volume)
    }

    fn add(
        &mut self,
        header: Option<File>,
        mut data: File,
        trailer: Option<&File>,
        options: &MediaOptions,
    ) -> Result<(), MediaError> {
        let (number, limit) = (
            self.members.len() + 1,
            options.settings.limit(&MAX_DATA_SETS),
        );
        if number as u64 > limit {
            return Err(MediaError::past_limit(
                &MAX_DATA_SETS,
                format!("the tape has more than {limit} data sets"),
            ));
        }
        let find = |names: [&str; 3]| {
            header
                .iter()
                .chain(trailer)
                .find_map(|file| names.iter().find_map(|name| file.label(name)))
        };
        let (first, second) = (
            find(["HDR1", "EOF1", "EOV1"]),
            find(["HDR2", "EOF2", "EOV2"]),
        );
        let mut findings = std::mem::take(&mut data.findings);
        header
            .iter()
            .chain(trailer)
            .for_each(|file| findings.append(file.findings.clone()));
        findings.extend(first.and_then(|first| check_labels(first, &data, trailer)));
        if first.is_none() && !data.has_mark {
            findings.push(Finding::warning(
                Position::Whole,
                "the image ends without a tape mark; it may be cut short",
            ));
        }
        let is_ansi = |label: &&Label| label.standard == Standard::Ansi;
        let prefix = second
            .filter(is_ansi)
            .and_then(|label| label.number(label::BUFFER_OFFSET))
            .unwrap_or(0);
        data.sample
            .iter_mut()
            .for_each(|block| drop(block.drain(..prefix.min(block.len()))));
        let hints = Hints {
            layout: second.and_then(Label::layout),
            carriage: second.and_then(Label::carriage),
            page: first.map(|label| label.standard.page()),
        };
        let extent = Extent {
            image: self.image.clone(),
            start: data.start,
            blocks: data.blocks,
            prefix,
        };
        let data_set = DataSet::open(
            Source::Tape(Box::new(extent)),
            &data.sample,
            &hints,
            options,
        )?;
        let lrecl = data_set
            .lrecl()
            .or(second.and_then(|label| label.number(label::RECORD_LENGTH)));
        let is_as_labelled =
            |label: &&Label| label.layout().map(Layout::recfm) == Some(data_set.layout().recfm());
        let labelled = second
            .filter(is_as_labelled)
            .map(|label| label.recfm() + &data_set.carriage_letter());
        let details = vec![
            ("number", number.to_string()),
            ("recfm", labelled.unwrap_or_else(|| data_set.recfm())),
            (
                "lrecl",
                lrecl.map(|length| length.to_string()).unwrap_or_default(),
            ),
            (
                "blksize",
                second
                    .and_then(Label::block_length)
                    .unwrap_or(data.longest)
                    .to_string(),
            ),
            ("blocks", data.blocks.to_string()),
            (
                "created",
                first.and_then(Label::created).unwrap_or_default(),
            ),
        ];
        let labelled_name = first
            .map(|label| label.field(label::NAME))
            .filter(|name| !name.is_empty());
        let mut name = labelled_name.unwrap_or_else(|| format!("file{number}"));
        while !self.names.insert(name.clone()) {
            name = format!("{name}~{number}");
        }
        let is_tar = data
            .sample
            .first()
            .is_some_and(|block| tar::is_header(block));
        let content = if is_tar {
            as_file(data_set, &name)
        } else {
            Content::Opened(Arc::new(data_set))
        };
        self.members.push(Member {
            name,
            aliases: vec![number.to_string(), format!("file{number}")],
            kind: "data set".to_owned(),
            size: data.size.saturating_sub(prefix as u64 * data.blocks),
            details,
            findings,
            content,
        });
        Ok(())
    }

    /// Every block and tape mark as it stands, into another container.
    pub fn copy(&self, writer: &mut Writer) -> Result<(), MediaError> {
        let mut reader = self.image.read_from(Place::default())?;
        while let Some(event) = reader.next()? {
            match event {
                Event::Block {
                    damage: Some(cause),
                } => return Err(reader.damage(&cause).into()),
                Event::Block { damage: None } => writer.block(&reader.block)?,
                Event::Mark => writer.mark()?,
            }
        }
        Ok(())
    }
}

/// The blocks end to end, to be identified like any file.
fn as_file(data_set: DataSet, name: &str) -> Content {
    let name = name.to_owned();
    Content::Packed(Arc::new(move || {
        let mut findings = Findings::default();
        let mut file = tempfile::tempfile()?;
        data_set.write(View::Raw, &mut file, &mut findings)?;
        std::io::Seek::rewind(&mut file)?;
        Ok((Input::from_stream(&name, &mut file)?, findings))
    }))
}

/// `None` at the end of the medium.
fn read_file(reader: &mut super::container::Reader) -> Result<Option<File>, MediaError> {
    let mut file = File::default();
    while let Some(event) = reader.next()? {
        let Event::Block { damage } = event else {
            file.has_mark = true;
            break;
        };
        if file.blocks == 0 {
            file.start = reader.start;
        }
        if file.blocks < MOST_LABELS as u64 && (file.blocks == 0 || !file.labels.is_empty()) {
            file.labels.extend(Label::parse(&reader.block));
        }
        if file.size < SAMPLE as u64 && damage.is_none() {
            file.sample.push(reader.block.clone());
        }
        file.blocks += 1;
        file.size += reader.block.len() as u64;
        file.longest = file.longest.max(reader.block.len());
        file.findings
            .extend(damage.map(|cause| reader.damage(&cause)));
    }
    // Cards that happen to start like a label are data.
    let unread = file.blocks - file.labels.len() as u64;
    if unread > 0 && (unread > 1 || !file.findings.has_errors()) {
        file.labels.clear();
    }
    Ok((file.has_mark || file.blocks > 0).then_some(file))
}

fn check_labels(first: &Label, data: &File, trailer: Option<&File>) -> Option<Finding> {
    let warning = |message: &str| Some(Finding::warning(Position::Whole, message));
    let Some(closing) = trailer.and_then(|file| file.label("EOF1").or(file.label("EOV1"))) else {
        return warning("the data set has no trailer label; it may be cut short");
    };
    match closing.block_count() {
        Some(count) if count != data.blocks && count > 0 => {
            let message = format!(
                "the trailer label counts {count} blocks, but the image holds {}",
                data.blocks
            );
            Some(Finding::error(Position::Whole, message))
        }
        _ if closing.is("EOV") => warning("the data set continues on another reel"),
        _ if first.volume_number().is_some_and(|number| number > 1) => {
            warning("the data set starts on an earlier reel")
        }
        _ => None,
    }
}

impl Medium for Volume {
    fn views(&self) -> &'static [View] {
        &[View::Blocks]
    }

    fn write(
        &self,
        _: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        let mut reader = self.image.read_from(Place::default())?;
        while let Some(event) = reader.next()? {
            let Event::Block { damage } = event else {
                writeln!(out, "TM")?;
                continue;
            };
            findings.extend(damage.map(|cause| reader.damage(&cause)));
            let label = Label::parse(&reader.block).map(|label| format!("\t{}", label.text()));
            writeln!(out, "{}{}", reader.block.len(), label.unwrap_or_default())?;
        }
        Ok(())
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let mut details = vec![("data sets", self.members.len().to_string())];
        if let Some(label) = &self.label {
            let standard = if label.standard == Standard::Ibm {
                "IBM"
            } else {
                "ANSI"
            };
            details.extend([
                ("labels", standard.to_owned()),
                ("volume", label.field(label::SERIAL)),
                ("owner", label.owner()),
            ]);
        }
        details.retain(|detail| !detail.1.is_empty());
        details
    }

    fn members(&self) -> Option<&[Member]> {
        Some(&self.members)
    }
}
