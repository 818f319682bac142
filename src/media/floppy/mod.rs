//! Floppy disks as archives dump them: flux, bitstreams and sector images.
//!
//! Each container in `dumps` ends as the tracks and sectors of a [`crate::physical::Disk`], and
//! `media::disk` then reads the files on it. `signal` decodes flux and cells.

mod dump;
mod dumps;
mod read_track;
mod signal;

pub(crate) use self::dumps::kryoflux::is_one_set as is_stream_set;
use self::dumps::{caps, hfe, imd, kryoflux, raw, scp, td0};
use super::Format;

pub(super) static FORMATS: &[&dyn Format] = &[
    &scp::Scp,
    &kryoflux::KryoFlux,
    &hfe::Hfe,
    &caps::Caps::Ipf,
    &caps::Caps::CtRaw,
    &imd::Imd,
    &td0::Td0,
    &raw::RawSectors,
];
