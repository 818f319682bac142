//! Files of the CPC as media and machine both know them, and the medium that a run leaves behind.
//!
//! Media implement [`Volume`] on a copy in memory, and languages use it. So neither knows the
//! other, and no program reaches a host file.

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
    #[error("the medium cannot do that")]
    Unsupported,
}

/// The disk or cassette that a program came from.
pub(crate) trait Volume: Send {
    /// Adds a file at the end of a cassette. A disk is written by the machine's own drive.
    fn append(&mut self, name: &[u8], file: VolumeFile) -> Result<(), VolumeError>;

    /// The medium as it now stands, as a DSK or CDT file.
    fn image(&self) -> Vec<u8>;
}

/// Encrypts or decrypts a protected disk file. The key restarts with every record of 128 bytes.
pub(crate) fn apply_key(payload: &[u8]) -> Vec<u8> {
    const LONG: [u8; 13] = [
        0xE2, 0x9D, 0xDB, 0x1A, 0x42, 0x29, 0x39, 0xC6, 0xB3, 0xC6, 0x90, 0x45, 0x8A,
    ];
    const SHORT: [u8; 11] = [
        0x49, 0xB1, 0x36, 0xF0, 0x2E, 0x1E, 0x06, 0x2A, 0x28, 0x19, 0xEA,
    ];
    let key = (0..128)
        .map(|index| LONG[index % LONG.len()] ^ SHORT[index % SHORT.len()])
        .cycle();
    payload
        .iter()
        .zip(key)
        .map(|(byte, key)| byte ^ key)
        .collect()
}
