//! A single file with its AMSDOS header, as other tools take it off a disk.

use std::io::Write;
use std::sync::Arc;

use super::file::CpcFile;
use super::header::{self, HEADER_SIZE, Header};
use super::views::{DECRYPT, FileViews, WITH_HEADER, WITH_SLACK};
use super::{intake, names, screen};
use crate::finding::{Detection, Findings, Position};
use crate::media::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};

pub(super) struct Amsdos;

static INFO: FormatInfo = FormatInfo {
    name: "amsdos",
    aliases: &[],
    title: "Amstrad CPC file with an AMSDOS header",
    pronom: None,
    settings: &[
        &WITH_HEADER,
        &WITH_SLACK,
        &DECRYPT,
        &screen::SCREEN_MODE,
        &screen::INKS,
        &intake::FILE_TYPE,
        &intake::LOAD,
        &intake::ENTRY,
        &intake::NAME,
        &intake::USER,
    ],
};

impl Format for Amsdos {
    fn info(&self) -> &'static FormatInfo {
        &INFO
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let head = input.head();
        Header::from_amsdos(head)?;
        // One stranger in 65,536 passes the checksum, so the length or the name must fit as well.
        let stored = usize::try_from(input.len()).ok()?;
        let length = header::payload_length(head, stored);
        let fits = (HEADER_SIZE + length..HEADER_SIZE + length + 1024).contains(&stored);
        let is_named = head[0] < 16
            && head[1..12]
                .iter()
                .all(|byte| (0x20..0x7F).contains(&(byte & 0x7F)));
        match (fits, is_named) {
            (true, _) if length > 0 || is_named => {
                Some(Detection::new(92, "the header's checksum and length fit"))
            }
            (_, true) if head[12..16] == [0; 4] => {
                Some(Detection::new(75, "the header's checksum fits"))
            }
            _ => None,
        }
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let stored = input.bytes(&options.settings)?.into_owned();
        if Header::from_amsdos(&stored).is_none() {
            return Err(MediaError::refused(
                Position::Offset(67),
                "no AMSDOS header: the checksum does not fit",
            ));
        }
        let file = CpcFile::from_stored(names::from_directory(&stored[1..12]), stored);
        Ok(Arc::new(FileViews::new(file, &Arc::new(options.clone()))))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let mut findings = Findings::default();
        let files = items
            .iter()
            .map(|item| intake::files(item, items.len(), options, &mut findings));
        match &files.collect::<Result<Vec<_>, _>>()?.concat()[..] {
            [file] if file.with_header().len() > file.payload.len() => {
                out.write_all(&file.with_header())?
            }
            [_] => {
                return Err(MediaError::Usage(
                    "text has no AMSDOS header; try --file-type binary".to_owned(),
                ));
            }
            _ => {
                return Err(MediaError::Usage(
                    "an AMSDOS header goes before exactly one file".to_owned(),
                ));
            }
        }
        Ok(findings)
    }
}
