//! Flux, bitstream and sector dumps of floppy disks.

mod containers;
mod flux;
mod made;
pub mod outside;
mod worn;

use crate::cpc::made::{Disk, noise, with_header};

/// The payload of the one file on [`small_disk`].
fn payload() -> Vec<u8> {
    noise(1, 9000)
}

/// Four tracks in the Data format. `A.BIN` reaches into the third.
fn small_disk() -> Disk {
    let mut disk = Disk::with(b"A       BIN", &with_header(2, &payload()));
    disk.tracks.truncate(4);
    disk
}
