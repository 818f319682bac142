//! A cassette in memory, to which a running program saves.

use super::blocks::NAME;
use super::write;
use crate::media::cpc::file::CpcFile;
use crate::volume::{Volume, VolumeError, VolumeFile};

/// Several times what a C120 holds; a program that saves for ever must not fill the memory.
const CAPACITY: usize = 16 << 20;

/// A cassette as a CDT file.
pub(super) struct TapeVolume {
    pub cdt: Vec<u8>,
}

impl Volume for TapeVolume {
    fn append(&mut self, name: &[u8], file: VolumeFile) -> Result<(), VolumeError> {
        let mut file = CpcFile::from_volume(name, file);
        if self.cdt.len() + file.payload.len() > CAPACITY
            || file.payload.len() > write::LONGEST_FILE
        {
            return Err(VolumeError::Full);
        }
        file.name.truncate(NAME);
        write::append_file(&mut self.cdt, &file, write::DEFAULT_BAUD);

        Ok(())
    }

    fn image(&self) -> Vec<u8> {
        self.cdt.clone()
    }
}
