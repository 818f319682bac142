//! An opened file or member.

mod identify;
mod members;
mod neighbours;

use std::io;
use std::path::Path;
use std::sync::Arc;

use self::identify::OnRefusal;
use super::{Error, Options};
use crate::finding::{Finding, Findings, Severity};
use crate::media::{self, FormatInfo, Input, Medium};

/// A file, or a member of one, whose format is known. Cheap to clone.
///
/// ```
/// use lochwerk::{Item, Options, View};
///
/// let mut card = [0; 160];
/// card[1] = 0x90; // rows 12 and 1 in column 1
/// let item = Item::from_bytes("unlabelled", card, &Options::new())?;
/// let mut text = Vec::new();
/// item.decode(View::Text, &mut text)?;
/// assert_eq!((item.format(), &text[..]), ("crd", &b"A\n"[..]));
/// # Ok::<(), lochwerk::Error>(())
/// ```
#[derive(Clone)]
pub struct Item {
    pub(crate) name: String,
    /// `None` for a member that its container opened.
    pub(crate) info: Option<&'static FormatInfo>,
    format: String,
    pub(crate) title: String,
    pub(crate) pronom: Option<&'static str>,
    pub(crate) evidence: String,
    pub(crate) input: Option<Input>,
    pub(crate) medium: Arc<dyn Medium>,
    pub(crate) options: Arc<Options>,
    pub(crate) parent: Option<Arc<Item>>,
    /// What the container found about this member.
    member_findings: Findings,
}

/// The bytes of a file, or of standard input for `-`. `None` for a folder.
pub(super) fn read_input(path: &Path, name: &str) -> Result<Option<Input>, Error> {
    let input = if path == Path::new("-") {
        Input::from_stream(name, &mut io::stdin())
    } else if path.is_dir() {
        return Ok(None);
    } else {
        Input::from_file(name, path).map(|input| input.in_company(neighbours::of_file(path, false)))
    };
    input.map(Some).map_err(Error::io(path))
}

impl Item {
    /// Opens a file read-only, a folder of pictures or flux streams, or standard input for `-`. A
    /// compressed file
    /// is unpacked.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::open_named(path, &path.display().to_string(), options)
    }

    /// Opens bytes in memory. The name's suffix is only a hint.
    pub fn from_bytes(
        name: &str,
        bytes: impl Into<Vec<u8>>,
        options: &Options,
    ) -> Result<Self, Error> {
        Self::from_input(Input::from_bytes(name, bytes.into()), options)
    }

    /// The format's name, as `--format` takes it. For a file on a disk or tape it is its kind, and
    /// for a modern file its usual suffix.
    pub fn format(&self) -> &str {
        &self.format
    }

    /// Opens bytes that are at hand.
    pub(super) fn from_input(input: Input, options: &Options) -> Result<Self, Error> {
        let item = Self::identify(input, Arc::new(options.clone()), None, OnRefusal::Fail)?;
        item.unwrapped(OnRefusal::Fail)
    }

    /// As [`Self::open`], with another name for messages.
    pub(crate) fn open_named(path: &Path, name: &str, options: &Options) -> Result<Self, Error> {
        match read_input(path, name)? {
            Some(input) => Self::from_input(input, options),
            None => Self::open_folder(path, name, options),
        }
    }

    /// As [`Self::open`], but a file that its format refuses is kept, with that as a finding.
    pub(crate) fn open_to_describe(path: &Path, options: &Options) -> Result<Self, Error> {
        let Some(input) = read_input(path, &path.display().to_string())? else {
            return Self::open(path, options);
        };
        let item = Self::identify(input, Arc::new(options.clone()), None, OnRefusal::Keep)?;
        item.unwrapped(OnRefusal::Keep)
    }

    /// For a collection: nothing readable is refused, and a compressed file stays a container.
    /// `is_alone` says that it is the only file of the collection.
    pub(super) fn open_or_keep(
        path: &Path,
        name: &str,
        is_alone: bool,
        options: &Options,
    ) -> Result<Self, Error> {
        let input = Input::from_file(name, path).map_err(Error::io(path))?;
        let input = input.in_company(neighbours::of_file(path, !is_alone));
        Self::identify(input, Arc::new(options.clone()), None, OnRefusal::Keep)
    }

    fn open_folder(path: &Path, name: &str, options: &Options) -> Result<Self, Error> {
        let files = files_in(path)?;
        for format in media::formats() {
            if let Some(medium) = format.open_folder(&files, &options.media) {
                let evidence = format!("a folder of {} files", files.len());
                let options = Arc::new(options.clone());
                return Ok(Self::new(
                    name,
                    Some(format.info()),
                    evidence,
                    medium?,
                    options,
                ));
            }
        }
        Err(Error::Usage(format!(
            "{name} is a folder; `lochwerk convert` reads a whole collection"
        )))
    }

    fn new(
        name: &str,
        info: Option<&'static FormatInfo>,
        evidence: String,
        medium: Arc<dyn Medium>,
        options: Arc<Options>,
    ) -> Self {
        Self {
            name: name.to_owned(),
            info,
            format: info.map_or("", |info| info.name).to_owned(),
            title: info.map_or("", |info| info.title).to_owned(),
            pronom: info.and_then(|info| info.pronom),
            evidence,
            input: None,
            medium,
            options,
            parent: None,
            member_findings: Findings::default(),
        }
    }

    /// The containers around it, from the innermost.
    fn ancestors(&self) -> impl Iterator<Item = &Item> {
        std::iter::successors(self.parent.as_deref(), |item| item.parent.as_deref())
    }

    /// What opening this very item found.
    pub(crate) fn own_findings(&self) -> Findings {
        let mut of_medium = self.medium.findings();
        if self.member_findings.worst().is_none() {
            return of_medium;
        }
        // A file on a disk has its findings both as a member and as a medium.
        let mut findings = self.member_findings.clone();
        let is_new = |finding: &Finding| !self.member_findings.iter().any(|known| known == finding);
        of_medium = of_medium.into_vec().into_iter().filter(is_new).collect();
        findings.append(of_medium);
        findings
    }

    /// Its findings, with those of its containers. Their damage is only a warning here, because
    /// what harms a member is charged to that member.
    pub(crate) fn findings(&self) -> Findings {
        let mut findings = Findings::default();
        for container in self.ancestors() {
            for mut finding in container.own_findings().into_vec() {
                finding.severity = finding.severity.min(Severity::Warning);
                findings.push(finding.in_file(&container.name));
            }
        }
        findings.append(self.own_findings());
        findings
    }
}

/// The files that lie directly in a folder, in the order of their names.
fn files_in(folder: &Path) -> Result<Vec<Input>, Error> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder)
        .min_depth(1)
        .max_depth(1)
        .sort_by_file_name()
    {
        let entry = entry.map_err(|error| Error::io(folder)(error.into()))?;
        let path = entry.path();
        if path.is_file() {
            let name = entry.file_name().to_string_lossy();
            files.push(Input::in_folder(&name, path).map_err(Error::io(path))?);
        }
    }
    Ok(files)
}
