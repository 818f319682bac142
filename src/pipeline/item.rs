//! An opened file or member.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::options::MAX_DEPTH;
use super::stored::StoredForm;
use super::{Error, Options};
use crate::finding::{Detection, Finding, Findings, Position, Severity};
use crate::lang;
use crate::media::{
    self, Content, Format, FormatInfo, Input, Medium, Member, View, archive, plain,
};

const CTRL_Z: u8 = 0x1A;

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

type Identify = fn(Input, Arc<Options>, Option<Arc<Item>>) -> Result<Item, Error>;

/// `None` for a folder.
pub(super) fn read_input(path: &Path, name: &str) -> Result<Option<Input>, Error> {
    match path {
        _ if path == Path::new("-") => Input::from_stream(name, &mut io::stdin()).map(Some),
        _ if path.is_dir() => Ok(None),
        _ => Input::from_file(name, path).map(Some),
    }
    .map_err(Error::io(path))
}

impl Item {
    /// Opens a file read-only, a folder of card pictures, or standard input for `-`. Gzip is undone.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        Self::open_named(path.as_ref(), &path.as_ref().display().to_string(), options)
    }

    /// Opens bytes in memory. The name's suffix is a hint for the language only.
    pub fn from_bytes(
        name: &str,
        bytes: impl Into<Vec<u8>>,
        options: &Options,
    ) -> Result<Self, Error> {
        Self::from_input(Input::from_bytes(name, bytes.into()), options)
    }

    pub(super) fn from_input(input: Input, options: &Options) -> Result<Self, Error> {
        Self::identify(input, Arc::new(options.clone()), None)?.unwrapped()
    }

    pub(crate) fn open_named(path: &Path, name: &str, options: &Options) -> Result<Self, Error> {
        let options = Arc::new(options.clone());
        match read_input(path, name)? {
            Some(input) => Self::identify(input, options, None)?.unwrapped(),
            None => Self::open_folder(path, name, options),
        }
    }

    fn open_folder(path: &Path, name: &str, options: Arc<Options>) -> Result<Self, Error> {
        let mut files = Vec::new();
        for entry in walkdir::WalkDir::new(path)
            .min_depth(1)
            .max_depth(1)
            .sort_by_file_name()
        {
            let entry = entry.map_err(|error| Error::io(path)(error.into()))?;
            if entry.path().is_file() {
                files.push(
                    Input::from_file(&entry.file_name().to_string_lossy(), entry.path())
                        .map_err(Error::io(entry.path()))?,
                );
            }
        }
        let opened = media::formats()
            .find_map(|format| Some((format.info(), format.open_folder(&files, &options.media)?)));
        let (info, medium) = opened.ok_or_else(|| {
            Error::Usage(format!(
                "{name} is a folder; `lochwerk convert` reads a whole collection"
            ))
        })?;
        let evidence = format!("a folder of {} files", files.len());
        Ok(Self::new(name, Some(info), evidence, medium?, options))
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

    /// Gives it the finer name that its format has for this very file.
    fn named_by(mut self, format: &dyn Format, input: &Input) -> Self {
        if let Some(identity) = format.identity(input) {
            self.format = identity.name;
            self.title = identity.title;
            self.pronom = identity.pronom;
        }
        self
    }

    /// `--format` means the first file that is not a zip or gzip archive.
    fn choose_format(
        input: &Input,
        options: &Options,
        parent: Option<&Item>,
    ) -> (&'static dyn Format, Detection) {
        let is_archive = |info: &FormatInfo| {
            archive::FORMATS
                .iter()
                .any(|format| format.info().name == info.name)
        };
        let outermost = parent.is_none_or(|parent| parent.info.is_some_and(is_archive));
        let packed = || {
            archive::FORMATS
                .iter()
                .any(|format| format.detect(input, &options.media).is_some())
        };
        match options.format() {
            Some(format)
                if outermost && (parent.is_none() || !is_archive(format.info())) && !packed() =>
            {
                return (format, Detection::new(100, "as told by --format"));
            }
            _ => {}
        }
        let best = media::detect(input, &options.media);
        // Lines of numbers can look like a tape dump, but not in a file that is named as a source.
        if let (Some(_), ..85) = (lang::by_suffix(input.name()), best.1.confidence)
            && let Some(text) = plain::Text.detect(input, &options.media).filter(|_| {
                input
                    .head()
                    .split(|&byte| byte == CTRL_Z)
                    .next()
                    .is_some_and(<[u8]>::is_ascii)
            })
        {
            return (&plain::Text, text);
        }
        match StoredForm.detect(input, &options.media) {
            Some(stored) if stored.confidence > best.1.confidence => (&StoredForm, stored),
            _ => best,
        }
    }

    pub(crate) fn identify(
        input: Input,
        options: Arc<Options>,
        parent: Option<Arc<Item>>,
    ) -> Result<Self, Error> {
        let (format, detection) = Self::choose_format(&input, &options, parent.as_deref());
        let named_stored =
            detection.confidence == 0 || format.info().name == StoredForm.info().name;
        let (info, medium) = match options.language().filter(|_| named_stored) {
            Some(language) => (
                StoredForm.info(),
                StoredForm::open_as(language, &input, &options.media)?,
            ),
            None => (format.info(), format.open(&input, &options.media)?),
        };
        let item = Self::new(
            input.name(),
            Some(info),
            detection.evidence,
            medium,
            options,
        )
        .named_by(format, &input);
        Ok(Self {
            input: Some(input),
            parent,
            ..item
        })
    }

    fn unwrapped(mut self) -> Result<Self, Error> {
        while let (true, Some([member])) = (self.medium.is_wrapper(), self.medium.members()) {
            self = self.open_member(member)?;
        }
        Ok(self)
    }

    fn ancestors(&self) -> impl Iterator<Item = &Item> {
        std::iter::successors(self.parent.as_deref(), |item| item.parent.as_deref())
    }

    /// As [`Self::identify`], but a file that its format refuses is kept as bytes, with the refusal as a finding.
    fn identify_or_keep(
        input: Input,
        options: Arc<Options>,
        parent: Option<Arc<Item>>,
    ) -> Result<Self, Error> {
        Self::identify(input.clone(), options.clone(), parent.clone()).or_else(|error| {
            let (format, detection) = Self::choose_format(&input, &options, parent.as_deref());
            let item = Self::new(
                input.name(),
                Some(format.info()),
                detection.evidence,
                Arc::new(input.clone()),
                options,
            )
            .named_by(format, &input);
            if let Error::Io { .. } = error {
                return Err(error);
            }
            let member_findings = Findings::from_iter([error.into_finding()]);
            Ok(Self {
                input: Some(input),
                parent,
                member_findings,
                ..item
            })
        })
    }

    /// As [`Self::open`], but a file that its format refuses is kept, with the refusal as a finding.
    pub(crate) fn open_to_describe(path: &Path, options: &Options) -> Result<Self, Error> {
        let name = path.display().to_string();
        let Some(input) = read_input(path, &name)? else {
            return Self::open(path, options);
        };
        let mut item = Self::identify_or_keep(input, Arc::new(options.clone()), None)?;
        while let (true, Some([member])) = (item.medium.is_wrapper(), item.medium.members()) {
            item = item.open_member_or_keep(member)?;
        }
        Ok(item)
    }

    /// For a collection: gzip stays a container of its own, and nothing readable is refused.
    pub(super) fn open_or_keep(path: &Path, name: &str, options: &Options) -> Result<Self, Error> {
        Self::identify_or_keep(
            Input::from_file(name, path).map_err(Error::io(path))?,
            Arc::new(options.clone()),
            None,
        )
    }

    pub(super) fn open_member_or_keep(&self, member: &Member) -> Result<Self, Error> {
        self.open_member_by(member, Self::identify_or_keep)
    }

    pub(crate) fn open_member(&self, member: &Member) -> Result<Self, Error> {
        self.open_member_by(member, Self::identify)
    }

    fn open_member_by(&self, member: &Member, identify: Identify) -> Result<Self, Error> {
        let limit = self.options.media.settings.limit(&MAX_DEPTH);
        if self.ancestors().count() as u64 >= limit {
            let message = format!("containers are nested more than {limit} deep");
            return Err(MAX_DEPTH.reached(Position::Whole, message).into());
        }
        let (parent, options) = (Some(Arc::new(self.clone())), self.options.clone());
        let mut member_findings = member.findings.clone();
        let item = match &member.content {
            Content::Unidentified(input) => identify(input.clone(), options, parent)?,
            Content::Packed(unpack) => {
                let (input, findings) = unpack()?;
                member_findings.append(findings);
                identify(input, options, parent)?
            }
            Content::Opened(medium) => {
                let item = Self::new(
                    &member.name,
                    None,
                    format!("listed so in the {}", self.title),
                    medium.clone(),
                    options,
                );
                Self {
                    format: member.kind.clone(),
                    title: member.kind.clone(),
                    parent,
                    ..item
                }
            }
        };
        member_findings.append(item.member_findings.clone());
        Ok(Self {
            name: member.name.clone(),
            member_findings,
            ..item
        })
    }

    /// The format's name, as `--format` takes it. For a file on a disk or tape it is its kind, and
    /// for a modern file its usual suffix.
    pub fn format(&self) -> &str {
        &self.format
    }

    /// The names of the members; none unless this is a container.
    pub fn member_names(&self) -> Vec<String> {
        self.medium
            .members()
            .unwrap_or_default()
            .iter()
            .map(|member| member.name.clone())
            .collect()
    }

    fn name_a_member(&self, cause: &str) -> Error {
        let names = self.member_names();
        let shown = names[..names.len().min(12)].join(", ");
        let more = if names.len() > 12 {
            ", ... (see `lochwerk ls`)"
        } else {
            ""
        };
        Error::Usage(match self.medium.members() {
            Some([]) | None => format!("{} has no members", self.name),
            Some(_) => format!("{}: {cause}; its members are {shown}{more}", self.name),
        })
    }

    /// Opens a member by its name. Letter case counts only where it tells two members apart.
    pub fn member(&self, name: &str) -> Result<Self, Error> {
        let members = self.medium.members().unwrap_or_default();
        let tests: [&dyn Fn(&Member) -> bool; 4] = [
            &|member| member.name == name,
            &|member| member.aliases.iter().any(|alias| alias == name),
            &|member| member.name.eq_ignore_ascii_case(name),
            &|member| {
                member
                    .aliases
                    .iter()
                    .any(|alias| alias.eq_ignore_ascii_case(name))
            },
        ];
        for test in tests {
            match members
                .iter()
                .filter(|member| test(member))
                .collect::<Vec<_>>()[..]
            {
                [] => {}
                [member] => return self.open_member(member)?.unwrapped(),
                _ => return Err(self.name_a_member(&format!("`{name}` fits several members"))),
            }
        }
        Err(self.name_a_member(&format!("no member is called `{name}`")))
    }

    /// For a container that has no text of its own, its only member.
    pub(crate) fn sole_member(&self) -> Result<Self, Error> {
        match self.medium.members() {
            _ if self.offers(View::Text) || self.medium.why_nothing_to_decode().is_some() => {
                Ok(self.clone())
            }
            None => Ok(self.clone()),
            Some([member]) => self.open_member(member)?.sole_member(),
            Some(_) => Err(self.name_a_member("name a member")),
        }
    }

    /// What opening this very item found.
    pub(crate) fn own_findings(&self) -> Findings {
        let mut findings = self.member_findings.clone();
        let known: Vec<Finding> = findings.iter().cloned().collect();
        let theirs = self.medium.findings();
        if known.is_empty() {
            findings = theirs
        } else {
            findings.extend(
                theirs
                    .into_vec()
                    .into_iter()
                    .filter(|finding| !known.contains(finding)),
            )
        }
        findings
    }

    /// With those of its containers. Their damage is a warning here: what harms a member is charged to it.
    pub(crate) fn findings(&self) -> Findings {
        let mut findings = Findings::default();
        for container in self.ancestors() {
            let demote = |finding: Finding| Finding {
                severity: finding.severity.min(Severity::Warning),
                ..finding.in_file(&container.name)
            };
            findings.extend(container.own_findings().into_vec().into_iter().map(demote));
        }
        findings.append(self.own_findings());
        findings
    }
}
