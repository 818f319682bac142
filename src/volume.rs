//! The files of a disk or cassette as a running program sees them.
//!
//! Media implement [`Volume`] on a copy in memory and languages use it, so neither knows the other
//! and no program reaches a host file.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VolumeKind {
    Disk,
    Cassette,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Basic,
    ProtectedBasic,
    Binary,
    /// ASCII on a cassette, or any disk file without a header.
    Ascii,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct VolumeFile {
    pub kind: FileKind,
    pub load_address: u16,
    pub entry_address: u16,
    /// Without header, and never encrypted. A headerless disk file keeps its padding.
    pub data: Vec<u8>,
}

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

/// Names are exact, as in [`CatalogueEntry`]: wildcards, default extensions and `.BAK` files are the caller's job.
pub(crate) trait Volume: Send {
    fn kind(&self) -> VolumeKind;
    fn catalogue(&self) -> Vec<CatalogueEntry>;
    fn free_kilobytes(&self) -> u32;
    /// A cassette searches on from where it stands, then from its start; there the empty name means the next file.
    fn read(&mut self, user: u8, name: &str) -> Result<VolumeFile, VolumeError>;
    /// Replaces a disk file of that name; a cassette appends.
    fn write(&mut self, user: u8, name: &str, file: VolumeFile) -> Result<(), VolumeError>;
    fn erase(&mut self, user: u8, name: &str) -> Result<(), VolumeError>;
    fn rename(&mut self, user: u8, old: &str, new: &str) -> Result<(), VolumeError>;
    /// The medium as it now stands, as a DSK or CDT file.
    fn image(&self) -> Vec<u8>;
}
