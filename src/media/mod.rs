//! Media and the file formats that hold them.
//!
//! A [`Format`] recognises a file and opens it as a [`Medium`], which gives views of itself and may
//! have [`Member`]s. Damage is a finding beside what was recovered, not an `Err`.

pub(crate) mod archive;
mod bytes;
pub(crate) mod cards;
pub(crate) mod cassette;
pub(crate) mod cpc;
pub(crate) mod disk;
pub(crate) mod floppy;
mod input;
pub(crate) mod magtape;
mod modern;
pub(crate) mod papertape;
pub(crate) mod plain;
mod punching;
pub(crate) mod records;
mod registry;
pub(crate) mod scan;

use std::io::{self, Write};
use std::sync::Arc;

pub(crate) use input::{Company, Input, Neighbours};
pub(crate) use registry::{detect, formats};

use crate::codepage::CodePage;
use crate::finding::{Detection, Finding, Findings, Position};
use crate::physical::Loadable;
use crate::settings::{Declared, Limit, SettingError, Settings};
use crate::volume::Volume;

/// A way to show an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// UTF-8 with LF line ends, without the trailing blanks of a record.
    Text,
    /// The exact payload.
    Raw,
    /// A line per record; for paper tape, the frames.
    Hex,
    /// A line per card: 80 values of four octal digits.
    Columns,
    /// A picture.
    Png,
    /// A line per block of a tape image: its length, and the text of a label.
    Blocks,
}

/// Why a file cannot be opened, shown or written at all.
#[derive(Debug, thiserror::Error)]
pub(crate) enum MediaError {
    /// Nothing can be recovered or written. The finding's blame tells damage from a feature that
    /// is not read, and from a limit. Exit code 1.
    #[error("{0}")]
    Refused(Box<Finding>),
    /// The call is wrong. Exit code 2.
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Setting(#[from] SettingError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl MediaError {
    /// Damage that leaves nothing to recover.
    pub fn refused(position: Position, message: impl Into<String>) -> Self {
        Finding::error(position, message).into()
    }

    /// The file may be sound, but has a feature that we do not read.
    pub fn unsupported(feature: impl std::fmt::Display) -> Self {
        Finding::unsupported(Position::Whole, feature).into()
    }

    /// The file needs more than a limit allows.
    pub fn past_limit(limit: &Limit, message: impl Into<String>) -> Self {
        limit.reached(Position::Whole, message).into()
    }
}

impl From<Finding> for MediaError {
    fn from(finding: Finding) -> Self {
        Self::Refused(Box::new(finding))
    }
}

/// What the user overruled or added.
#[derive(Clone, Debug, Default)]
pub(crate) struct MediaOptions {
    pub codepage: Option<Arc<CodePage>>,
    pub settings: Settings,
}

/// Names and options of a format.
pub(crate) struct FormatInfo {
    /// For `--format`.
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub title: &'static str,
    /// Its identifier in PRONOM, the format registry of the UK's National Archives.
    pub pronom: Option<&'static str>,
    /// The options that it heeds.
    pub settings: &'static [&'static dyn Declared],
}

/// The name of one file's format, where that is finer than its [`FormatInfo`].
#[derive(Clone, Debug)]
pub(crate) struct Identity {
    pub name: String,
    pub title: String,
    pub pronom: Option<&'static str>,
}

/// A file given to `encode`, already opened, so that one medium can be rewritten as another.
pub(crate) struct EncodeItem {
    pub input: Input,
    pub format: &'static FormatInfo,
    pub medium: Arc<dyn Medium>,
}

impl EncodeItem {
    /// The item's text; refused if it has none or is damaged.
    pub fn text(&self) -> Result<String, MediaError> {
        if !self.medium.views().contains(&View::Text) {
            let message = format!("this is {}, not text", self.format.title);
            return Err(Finding::error(Position::Whole, message)
                .in_file(self.input.name())
                .into());
        }
        let mut text = Vec::new();
        let mut findings = self.medium.findings();
        self.medium.write(View::Text, &mut text, &mut findings)?;
        self.refuse_damage(&findings)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// Fails at the first error among the findings. A copy would pass the damage off as sound.
    pub fn refuse_damage(&self, findings: &Findings) -> Result<(), MediaError> {
        match findings.first_error() {
            Some(damage) => Err(damage.clone().in_file(self.input.name()).into()),
            None => Ok(()),
        }
    }
}

/// A kind of file. `registry.rs` lists them all.
pub(crate) trait Format: Sync {
    /// Its names and options.
    fn info(&self) -> &'static FormatInfo;

    /// Judges by content. It runs on every file of a collection, so it must say no cheaply.
    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection>;

    /// Opens a file that was detected as this format, or named as it by the user.
    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError>;

    /// What this very file is, for a format that has many kinds.
    fn identity(&self, _input: &Input) -> Option<Identity> {
        None
    }

    /// Opens the files of a folder as one medium, if this format can: pictures of cards make a deck.
    fn open_folder(
        &self,
        _files: &[Input],
        _options: &MediaOptions,
    ) -> Option<Result<Arc<dyn Medium>, MediaError>> {
        None
    }

    /// Writes the items in this format. After an `Err` or an error finding, the output is dropped.
    fn encode(
        &self,
        _items: &[EncodeItem],
        _options: &MediaOptions,
        _out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        Err(MediaError::Usage(format!(
            "the format `{}` is read but not written",
            self.info().name
        )))
    }
}

/// A program in a language's own stored form, such as tokenised BASIC: without header, decrypted.
#[derive(Clone, Debug)]
pub(crate) struct StoredProgram {
    pub language: &'static str,
    pub bytes: Arc<[u8]>,
}

/// An opened file or member. `Any` lets a writer take its own model, such as a deck, as it is.
pub(crate) trait Medium: std::any::Any + Send + Sync {
    /// The views on offer. `Raw` and `Hex` may be left out: the payload's bytes then serve.
    fn views(&self) -> &'static [View];

    /// Streams one of [`Self::views`], and adds what it finds on the way.
    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError>;

    /// A picture for a report, if `View::Png` is on offer. Of a long medium it may show only the start.
    fn write_preview(
        &self,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        self.write(View::Png, out, findings)
    }

    /// What was found on opening, leaving out what belongs to a single member.
    fn findings(&self) -> Findings {
        Findings::default()
    }

    /// For a sound file that holds no old medium, such as a photograph or music.
    fn why_nothing_to_decode(&self) -> Option<&str> {
        None
    }

    /// The code page or text encoding used.
    fn codepage(&self) -> Option<String> {
        None
    }

    /// Facts for `identify`, such as a volume label or a record format.
    fn details(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// `None` unless this is a container.
    fn members(&self) -> Option<&[Member]> {
        None
    }

    /// Whether this only wraps its one member, which then stands in its place.
    fn is_wrapper(&self) -> bool {
        false
    }

    /// False for binary cards, tapes and records. Their text view is no readable version, and the
    /// errors in it are no damage.
    fn holds_text(&self) -> bool {
        true
    }

    /// Whether each line of the text is a card, with columns 73 to 80 included.
    fn has_card_images(&self) -> bool {
        false
    }

    /// The program that this is. The layer above lists it, since media know no languages.
    fn stored_program(&self) -> Option<StoredProgram> {
        None
    }

    /// A copy in memory for a program to read and write.
    fn volume(&self) -> Option<Box<dyn Volume>> {
        None
    }

    /// A copy in memory for a whole machine to run from.
    fn loadable(&self) -> Result<Option<Loadable>, MediaError> {
        Ok(None)
    }
}

/// The name of the detail that says when a member was last changed, in the form of ISO 8601.
pub(crate) const MODIFIED: &str = "modified";

/// A file or data set inside a container.
#[derive(Clone)]
pub(crate) struct Member {
    /// Unique in its container, with unprintable bytes written `\xNN`.
    pub name: String,
    /// Other names that select it, where no member has that name.
    pub aliases: Vec<String>,
    /// Such as `basic`, `binary` or `data set`.
    pub kind: String,
    /// Of the exact payload.
    pub size: u64,
    /// Further columns for `ls`, such as user, load address or record format.
    pub details: Vec<(&'static str, String)>,
    pub findings: Findings,
    pub content: Content,
}

/// How a member is opened.
#[derive(Clone)]
pub(crate) enum Content {
    /// Bytes to be identified like any file.
    Unidentified(Input),
    /// The container knows what it is. The medium offers `View::Raw`.
    Opened(Arc<dyn Medium>),
    /// Unpacked when it is asked for, then identified.
    Packed(Arc<archive::Unpack>),
}
