//! One file of a CPC, from whichever medium.

use std::borrow::Cow;

use super::header::{self, FileType, HEADER_SIZE, Header, Plus3Header};
use super::names;
use crate::finding::{Finding, Findings, Position};
use crate::volume::{FileKind, VolumeFile, apply_key};

const RECORD: usize = 128;
pub(crate) const END_OF_TEXT: u8 = 0x1A;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attributes {
    pub read_only: bool,
    pub system: bool,
    pub archived: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CpcFile {
    pub name: Vec<u8>,
    pub user: u8,
    pub attributes: Attributes,
    /// `None` for a headerless disk file.
    pub header: Option<Header>,
    /// In place of `header`, for a file of the Spectrum +3.
    plus3: Option<Plus3Header>,
    /// The AMSDOS header as found, leftovers included. Only then is a protected payload encrypted.
    stored_header: Option<Vec<u8>>,
    /// As stored.
    pub payload: Vec<u8>,
    /// What the last records hold beyond the payload.
    pub slack: Vec<u8>,
    pub findings: Findings,
}

impl CpcFile {
    /// A file whose payload is not encrypted.
    pub fn new(name: Vec<u8>, header: Option<Header>, payload: Vec<u8>) -> Self {
        Self {
            name,
            header,
            payload,
            ..Self::default()
        }
    }

    /// Splits what a disk stores into header, payload and slack.
    pub fn from_stored(name: Vec<u8>, mut stored: Vec<u8>) -> Self {
        let plus3 = Plus3Header::read(&stored);
        let header = Header::from_amsdos(&stored).filter(|_| plus3.is_none());
        let length = match (header, plus3) {
            (_, Some(plus3)) => plus3.length,
            (Some(_), None) => header::payload_length(&stored, stored.len()),
            (None, None) => return Self::new(name, None, stored),
        };
        let (logical, real) = header::stated_lengths(&stored);
        let mut payload = stored.split_off(HEADER_SIZE);
        let slack = payload.split_off(length.min(payload.len()));
        let mut findings = Findings::default();
        if payload.len() < length {
            let message = format!(
                "the header states {length} bytes, but only {} are stored",
                payload.len()
            );
            findings.push(Finding::error(Position::Whole, message));
        } else if header.is_some() && logical != 0 && real != 0 && logical != real & 0xFFFF {
            let message = format!(
                "the header states two lengths, {logical} and {real}; {length} bytes are taken"
            );
            findings.push(
                Finding::warning(Position::Whole, message)
                    .with_help("--with-slack gives all that is stored"),
            );
        } else if slack.len() > RECORD {
            let message = format!(
                "{} bytes are stored beyond the length that the header states",
                slack.len()
            );
            findings
                .push(Finding::note(Position::Whole, message).with_help("--with-slack gives them"));
        }
        stored.shrink_to_fit();
        Self {
            stored_header: Some(stored),
            slack,
            findings,
            plus3,
            ..Self::new(name, header, payload)
        }
    }

    /// Whether a header of either kind states its length.
    pub fn has_header(&self) -> bool {
        self.header.is_some() || self.plus3.is_some()
    }

    /// A file that a program saves.
    pub fn from_volume(name: &[u8], file: VolumeFile) -> Self {
        let file_type = match file.kind {
            FileKind::Basic => FileType::BASIC,
            FileKind::ProtectedBasic => FileType::PROTECTED_BASIC,
            FileKind::Binary => FileType::BINARY,
            FileKind::Ascii => FileType::ASCII,
        };
        Self::new(
            name.into(),
            Some(Header {
                file_type,
                load: file.load_address,
                entry: file.entry_address,
            }),
            file.data,
        )
    }

    /// The file as a program loads it.
    pub fn to_volume(&self) -> VolumeFile {
        let (load_address, entry_address) = self
            .header
            .map_or((0, 0), |header| (header.load, header.entry));
        VolumeFile {
            kind: self.volume_kind(),
            load_address,
            entry_address,
            data: self.clear().into_owned(),
        }
    }

    /// A file without a header counts as text.
    pub fn volume_kind(&self) -> FileKind {
        match self
            .header
            .map_or(FileType::ASCII, |header| header.file_type)
        {
            file_type if file_type.is_ascii() => FileKind::Ascii,
            file_type if !file_type.is_basic() => FileKind::Binary,
            file_type if file_type.is_protected() => FileKind::ProtectedBasic,
            _ => FileKind::Basic,
        }
    }

    /// Its type, as `ls` shows it.
    pub fn kind(&self) -> String {
        match (self.header, self.plus3) {
            (Some(header), _) => header.file_type.to_string(),
            (None, Some(plus3)) => plus3.kind.to_owned(),
            (None, None) => "headerless".to_owned(),
        }
    }

    /// Whether `payload` is in the cipher of a protected disk file.
    pub fn is_encrypted(&self) -> bool {
        self.stored_header.is_some()
            && self
                .header
                .is_some_and(|header| header.file_type.is_protected())
    }

    /// The payload as the machine has it after loading.
    pub fn clear(&self) -> Cow<'_, [u8]> {
        if self.is_encrypted() {
            apply_key(&self.payload).into()
        } else {
            Cow::Borrowed(&self.payload)
        }
    }

    /// Header and payload as AMSDOS stores them. A cassette file gets a header made from its own;
    /// ASCII has none.
    pub fn with_header(&self) -> Vec<u8> {
        match (&self.stored_header, self.header) {
            (Some(stored), _) => [stored, &self.payload[..]].concat(),
            (None, Some(header)) if !header.file_type.is_ascii() => {
                let made = header.to_amsdos(
                    self.user,
                    &names::to_directory(&self.name),
                    self.payload.len(),
                );
                let encrypted = header
                    .file_type
                    .is_protected()
                    .then(|| apply_key(&self.payload));
                [&made, encrypted.as_deref().unwrap_or(&self.payload)].concat()
            }
            _ => self.payload.clone(),
        }
    }

    /// Whole records for a disk. What has no header is closed and padded with the end-of-text mark.
    pub fn to_records(&self) -> Vec<u8> {
        let mut stored = self.with_header();
        let is_bare = stored.len() == self.payload.len();
        stored.extend(&self.slack);
        if is_bare && self.header.is_some() && !stored.contains(&END_OF_TEXT) {
            stored.push(END_OF_TEXT);
        }
        stored.resize(
            stored.len().next_multiple_of(RECORD),
            if is_bare { END_OF_TEXT } else { 0 },
        );
        stored
    }

    /// The columns that `ls` shows for any CPC file.
    pub fn addresses(&self) -> [(&'static str, String); 2] {
        let show = |address: Option<u16>| {
            address
                .map(|address| format!("&{address:04X}"))
                .unwrap_or_default()
        };
        let load = self.header.map(|header| header.load);
        [
            ("load", show(load.or_else(|| self.plus3?.load))),
            ("entry", show(self.header.map(|header| header.entry))),
        ]
    }
}
