//! From what `encode` is given to CPC files.

use std::any::Any;

use super::file::{CpcFile, END_OF_TEXT};
use super::header::{BASIC_START, FileType, Header};
use super::views::FileViews;
use super::{names, text};
use crate::finding::{Finding, Findings, Position, Severity};
use crate::media::{Content, EncodeItem, MediaError, MediaOptions, Medium};
use crate::settings::{Job, Preset, Setting, Settings, Takes, number_in};

pub(crate) static FILE_TYPE: Setting<Option<FileType>> = Setting {
    name: "file-type",
    jobs: &[Job::Write],
    takes: Takes::Choice(&[
        ("binary", Some(FileType::BINARY)),
        ("basic", Some(FileType::BASIC)),
        ("basic-protected", Some(FileType::PROTECTED_BASIC)),
        ("ascii", Some(FileType::ASCII)),
        ("headerless", None),
    ]),
    help: "The type of the CPC files written [default: by content]",
};
pub(crate) static LOAD: Preset<u16> = Preset {
    setting: Setting {
        name: "load",
        jobs: &[Job::Write],
        takes: Takes::Word("ADDRESS", parse_address),
        help: "Load address of a CPC file written",
    },
    default: "&4000",
};
pub(crate) static ENTRY: Preset<u16> = Preset {
    setting: Setting {
        name: "entry",
        jobs: &[Job::Write],
        takes: Takes::Word("ADDRESS", parse_address),
        help: "Entry address of a CPC file written",
    },
    default: "0",
};
pub(crate) static NAME: Setting<String> = Setting {
    name: "name",
    jobs: &[Job::Write],
    takes: Takes::Word("NAME", |word| Ok(word.to_owned())),
    help: "Name of the one file written [default: its own]",
};
pub(crate) static USER: Setting<u8> = Setting {
    name: "user",
    jobs: &[Job::Write],
    takes: Takes::Word("N", |word| number_in(word, 0..=15)),
    help: "User number, 0 to 15, of files written to a CPC disk",
};

/// What the 24 bits of an AMSDOS header can state.
const LONGEST: u64 = 0xFF_FFFF;

fn parse_address(word: &str) -> Result<u16, String> {
    let hexadecimal = ["&", "#", "0x", "0X"]
        .into_iter()
        .find_map(|prefix| word.strip_prefix(prefix));
    let parsed = match hexadecimal {
        Some(digits) => u16::from_str_radix(digits, 16),
        None => word.parse(),
    };
    parsed.map_err(|_| "expected an address such as 16384, 0x4000 or &4000".to_owned())
}

fn as_file(medium: &dyn Medium) -> Option<&CpcFile> {
    (medium as &dyn Any)
        .downcast_ref::<FileViews>()
        .map(|views| &*views.file)
}

/// `None` stands for a headerless file.
fn file_type(
    item: &EncodeItem,
    bytes: &[u8],
    settings: &Settings,
) -> Result<Option<FileType>, MediaError> {
    let is_text = matches!(item.format.name, "text" | "empty");
    let is_program = item
        .medium
        .stored_program()
        .is_some_and(|program| program.language == "basic");
    let has_address = settings.has(&LOAD) || settings.has(&ENTRY);
    let is_utf16 = item
        .medium
        .codepage()
        .is_some_and(|encoding| encoding.starts_with("UTF-16"));
    // Text that came off a CPC disk raw is in the machine's form already, and must not be
    // converted twice.
    let is_native =
        bytes.len().is_multiple_of(128) && (bytes.contains(&END_OF_TEXT) || bytes.ends_with(&[0]));
    let is_plain_text = is_text && !bytes.contains(&0);
    if let Some(&named) = settings.get(&FILE_TYPE) {
        if named.is_some_and(FileType::is_basic) && is_plain_text {
            let advice = "is a listing; write it as ascii, or tokenise it with \
                          `lochwerk compile --emit tokens`";
            return Err(MediaError::Usage(format!("{} {advice}", item.input.name())));
        }
        return Ok(named);
    }
    Ok(if is_program {
        Some(FileType::BASIC)
    } else if has_address {
        Some(FileType::BINARY)
    } else if is_text && is_utf16 {
        Some(FileType::ASCII)
    } else if is_native && text::is_plausible(bytes) {
        None
    } else if is_plain_text {
        Some(FileType::ASCII)
    } else {
        Some(FileType::BINARY)
    })
}

fn from_host(
    item: &EncodeItem,
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<CpcFile, MediaError> {
    let settings = &options.settings;
    let path = item.input.name();
    if item.input.len() > LONGEST {
        return Err(
            Finding::error(Position::Whole, "the file is too long for any CPC medium")
                .in_file(path)
                .into(),
        );
    }
    let bytes = item.input.bytes(settings)?;
    let file_type = file_type(item, &bytes, settings)?;
    let payload = match file_type {
        Some(FileType::ASCII) => text::encode(&item.text()?, &text::page(options))
            .map_err(|finding| finding.in_file(path))?,
        _ => bytes.into_owned(),
    };
    let assumed = match file_type {
        Some(FileType::BINARY) if !settings.has(&LOAD) => {
            Some(("binary, to load at &4000", "--load sets the address"))
        }
        Some(FileType::ASCII) if !settings.has(&FILE_TYPE) => {
            Some(("CPC text", "--file-type binary keeps its bytes"))
        }
        _ => None,
    };
    if let Some((form, help)) = assumed {
        let note = Finding::note(Position::Whole, format!("written as {form}"));
        findings.push(note.with_help(help).in_file(path));
    }
    let header = file_type.map(|file_type| Header {
        file_type,
        load: if file_type.is_basic() {
            BASIC_START
        } else {
            settings.value(&LOAD)
        },
        entry: settings.value(&ENTRY),
    });
    Ok(CpcFile::new(host_name(item), header, payload))
}

fn host_name(item: &EncodeItem) -> Vec<u8> {
    let name = item
        .input
        .name()
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or_default();
    name.chars()
        .map(|c| {
            if c.is_ascii() {
                c.to_ascii_uppercase() as u8
            } else {
                b'_'
            }
        })
        .collect()
}

fn from_container(item: &EncodeItem, findings: &mut Findings) -> Vec<CpcFile> {
    let mut files = Vec::new();
    let path = item.input.name();
    findings.extend(
        item.medium
            .findings()
            .into_vec()
            .into_iter()
            .map(|finding| finding.in_file(path)),
    );
    for member in item.medium.members().unwrap_or_default() {
        match &member.content {
            Content::Opened(medium) if as_file(&**medium).is_some() => {
                files.extend(as_file(&**medium).cloned())
            }
            _ => {
                let message = format!("{} is no CPC file and is left out", member.name);
                findings.push(Finding::warning(Position::Whole, message).in_file(path));
            }
        }
    }
    files
}

/// The files that one of `item_count` items stands for: itself, or all those of a disk or cassette.
/// Damage is handed on as an error, since a fresh checksum would hide it.
pub(crate) fn files(
    item: &EncodeItem,
    item_count: usize,
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<Vec<CpcFile>, MediaError> {
    let settings = &options.settings;
    let mut files = match as_file(&*item.medium) {
        Some(file) if item.format.name == "amsdos" && item.input.name() != "-" => {
            let mut file = file.clone();
            file.name = host_name(item);
            vec![file]
        }
        Some(file) => vec![file.clone()],
        None if item.medium.volume().is_some() && !settings.has(&FILE_TYPE) => {
            from_container(item, findings)
        }
        None => vec![from_host(item, options, findings)?],
    };
    if settings.has(&NAME) && (item_count > 1 || files.len() > 1) {
        return Err(MediaError::Usage("--name is for a single file".to_owned()));
    }
    let load = settings.get(&LOAD.setting).copied();
    let entry = settings.get(&ENTRY.setting).copied();
    let user = settings.get(&USER).copied();
    for file in &mut files {
        let damage = file
            .findings
            .iter()
            .filter(|finding| finding.severity >= Severity::Warning);
        findings.extend(damage.map(|finding| finding.clone().in_file(names::shown(&file.name))));
        if let Some(header) = file.header
            && (load.is_some() || entry.is_some())
        {
            let moved = Header {
                load: load.unwrap_or(header.load),
                entry: entry.unwrap_or(header.entry),
                ..header
            };
            let mut anew = CpcFile::new(file.name.clone(), Some(moved), file.clear().into_owned());
            anew.user = file.user;
            anew.attributes = file.attributes;
            *file = anew;
        }
        file.user = user.unwrap_or(file.user);
        if let Some(name) = settings.get(&NAME) {
            file.name = name.as_str().into();
        }
    }
    Ok(files)
}
