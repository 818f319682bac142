//! A CPC file as a member or an item: raw, as text, as a picture or as a program.

use std::io::Write;
use std::sync::Arc;

use super::file::CpcFile;
use super::{screen, text};
use crate::finding::Findings;
use crate::media::{Content, MediaError, MediaOptions, Medium, Member, StoredProgram, View};
use crate::settings::{Flag, Job};
use crate::volume::{FileKind, Volume};

pub(crate) static WITH_HEADER: Flag = Flag {
    name: "with-header",
    jobs: &[Job::Show],
    help: "Put the AMSDOS header before the raw bytes of a CPC file",
};
pub(crate) static WITH_SLACK: Flag = Flag {
    name: "with-slack",
    jobs: &[Job::Show],
    help: "Keep what a CPC disk file stores beyond the length in its header",
};
pub(crate) static DECRYPT: Flag = Flag {
    name: "decrypt",
    jobs: &[Job::Show],
    help: "Decrypt the raw bytes of a protected CPC disk file",
};

/// Makes a fresh copy of a disk for a program to work on.
pub(crate) type MakeVolume = dyn Fn() -> Box<dyn Volume> + Send + Sync;

/// A file as a medium.
pub(crate) struct FileViews {
    pub file: Arc<CpcFile>,
    pub options: Arc<MediaOptions>,
    /// The side of the disk on which the file lies.
    pub home: Option<Arc<MakeVolume>>,
}

impl FileViews {
    /// A file that lies on no disk.
    pub fn new(file: impl Into<Arc<CpcFile>>, options: &Arc<MediaOptions>) -> Self {
        Self {
            file: file.into(),
            options: options.clone(),
            home: None,
        }
    }

    /// The file as a member of its disk or cassette.
    pub fn into_member(
        self,
        name: String,
        aliases: Vec<String>,
        details: Vec<(&'static str, String)>,
    ) -> Member {
        Member {
            name,
            aliases,
            kind: self.file.kind(),
            size: self.file.payload.len() as u64,
            details,
            findings: self.file.findings.clone(),
            content: Content::Opened(Arc::new(self)),
        }
    }

    fn is_basic(&self) -> bool {
        matches!(
            self.file.volume_kind(),
            FileKind::Basic | FileKind::ProtectedBasic
        )
    }

    fn write_raw(&self, out: &mut dyn Write) -> Result<(), MediaError> {
        let file = &self.file;
        let settings = &self.options.settings;
        match (settings.has(&WITH_HEADER), settings.has(&DECRYPT)) {
            (true, true) if file.is_encrypted() => {
                let message =
                    "--decrypt and --with-header exclude each other: the header says `protected`";
                return Err(MediaError::Usage(message.to_owned()));
            }
            (true, _) => out.write_all(&file.with_header())?,
            (false, true) => out.write_all(&file.clear())?,
            (false, false) => out.write_all(&file.payload)?,
        }
        if settings.has(&WITH_SLACK) {
            out.write_all(&file.slack)?;
        }
        Ok(())
    }
}

impl Medium for FileViews {
    fn views(&self) -> &'static [View] {
        let is_ascii = self
            .file
            .header
            .is_some_and(|header| header.file_type.is_ascii());
        if self.is_basic() {
            return &[View::Raw];
        }
        if is_ascii {
            return &[View::Text, View::Raw];
        }
        let is_text = !self.file.is_encrypted() && text::is_plausible(&self.file.payload);
        let is_screen = (screen::SHOWN..=screen::PAGE).contains(&self.file.payload.len());
        match (is_text, is_screen) {
            (true, true) => &[View::Text, View::Raw, View::Png],
            (true, false) => &[View::Text, View::Raw],
            (false, true) => &[View::Raw, View::Png],
            (false, false) => &[View::Raw],
        }
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        match view {
            View::Text => {
                let text = text::decode(&self.file.clear(), &text::page(&self.options), findings);
                Ok(out.write_all(text.as_bytes())?)
            }
            View::Png => screen::write_png(
                &screen::draw_file(&self.file.clear(), &self.options.settings, findings),
                out,
            ),
            _ => self.write_raw(out),
        }
    }

    fn findings(&self) -> Findings {
        self.file.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        let name = || {
            self.options
                .codepage
                .as_ref()
                .map_or("cpc", |page| &page.name)
                .to_owned()
        };
        (self.is_basic() || self.views().contains(&View::Text)).then(name)
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let addresses = self
            .file
            .addresses()
            .into_iter()
            .filter(|(_, address)| !address.is_empty());
        [("type", self.file.kind())]
            .into_iter()
            .chain(addresses)
            .collect()
    }

    fn stored_program(&self) -> Option<StoredProgram> {
        self.is_basic().then(|| StoredProgram {
            language: "basic",
            bytes: self.file.clear().into(),
        })
    }

    fn volume(&self) -> Option<Box<dyn Volume>> {
        self.home.as_ref().map(|make| make())
    }
}
