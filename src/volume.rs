//! The files of a disk or cassette as a running program sees them.
//!
//! Media implement [`Volume`] on a copy in memory, and languages use it. So neither knows the
//! other, and no program reaches a host file.

/// What a volume lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VolumeKind {
    Disk,
    Cassette,
}

/// What a file's header says it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Basic,
    ProtectedBasic,
    Binary,
    /// ASCII on a cassette, or any disk file without a header.
    Ascii,
}

/// A file as a program reads or writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct VolumeFile {
    pub kind: FileKind,
    pub load_address: u16,
    pub entry_address: u16,
    /// Without header, and never encrypted. A headerless disk file keeps its padding.
    pub data: Vec<u8>,
}

/// A file as `CAT` shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CatalogueEntry {
    /// 0 on a cassette.
    pub user: u8,
    /// On a disk `NAME.EXT` without padding, and without the point if the extension is blank.
    pub name: String,
    pub kind: FileKind,
    /// Space taken, in whole blocks.
    pub kilobytes: u32,
    pub read_only: bool,
    /// Hidden from `CAT`.
    pub system: bool,
}

/// Why a volume refuses a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum VolumeError {
    #[error("no such file")]
    NotFound,
    #[error("the file exists already")]
    Exists,
    #[error("the file is read-only")]
    ReadOnly,
    #[error("the name is not allowed")]
    BadName,
    #[error("the disk is full")]
    Full,
    #[error("the directory is full")]
    DirectoryFull,
    #[error("the file is damaged")]
    Damaged,
    #[error("a cassette cannot do that")]
    Unsupported,
}

/// A disk or cassette with files on it.
///
/// Names are exact, as in [`CatalogueEntry`]. Wildcards, default extensions and `.BAK` files are
/// the caller's job.
pub(crate) trait Volume: Send {
    /// Whether this is a disk or a cassette.
    fn kind(&self) -> VolumeKind;

    /// The files of all users.
    fn catalogue(&self) -> Vec<CatalogueEntry>;

    /// The room that is left for files.
    fn free_kilobytes(&self) -> u32;

    /// A cassette searches on from where it stands, and then from its start. There the empty name
    /// means the next file.
    fn read(&mut self, user: u8, name: &str) -> Result<VolumeFile, VolumeError>;

    /// Replaces a disk file of that name. A cassette appends.
    fn write(&mut self, user: u8, name: &str, file: VolumeFile) -> Result<(), VolumeError>;

    /// Removes a disk file.
    fn erase(&mut self, user: u8, name: &str) -> Result<(), VolumeError>;

    /// Gives a disk file a name that is not in use.
    fn rename(&mut self, user: u8, old: &str, new: &str) -> Result<(), VolumeError>;

    /// The medium as it now stands, as a DSK or CDT file.
    fn image(&self) -> Vec<u8>;
}
