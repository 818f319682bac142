//! The archives and compressed files in which dumps travel today.
//!
//! An archive is listed when it is opened, and a member is unpacked only when it is asked for.
//! The sizes that the listing states are held against `--max-unpacked`, and no member may then
//! grow past its own.

mod compressed;
mod lha;
mod listing;
mod seven_zip;
mod stream;
pub(super) mod tar;
mod zip;

use std::io::Write;

use self::compressed::Compressed;
use super::{Format, Input, MediaError, Medium, Member, View};
use crate::finding::Findings;

pub(crate) static FORMATS: &[&dyn Format] = &[
    &Compressed::Gzip,
    &Compressed::Bzip2,
    &Compressed::Xz,
    &zip::Zip,
    &tar::Tar,
    &seven_zip::SevenZip,
    &lha::Lha,
];

/// Gives a member's bytes, and what went wrong in unpacking them.
pub(crate) type Unpack = dyn Fn() -> Result<(Input, Findings), MediaError> + Send + Sync;

struct Archive {
    members: Vec<Member>,
    findings: Findings,
    is_wrapper: bool,
}

impl Medium for Archive {
    fn views(&self) -> &'static [View] {
        &[]
    }

    fn write(&self, _: View, _: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        let message = "an archive is read by its members";
        Err(MediaError::Usage(message.to_owned()))
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn members(&self) -> Option<&[Member]> {
        Some(&self.members)
    }

    fn is_wrapper(&self) -> bool {
        self.is_wrapper
    }
}
