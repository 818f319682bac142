//! The tracks of a CT-RAW file. The first revolution is stored as it is, and each later one as
//! its differences from the first.

use nom::Parser;
use nom::bytes::complete::{tag, take};
use nom::multi::length_count;
use nom::number::complete::{be_u8, be_u16, be_u32};

use super::{TrackFields, Unpacked};
use crate::media::floppy::dumps::Parsed;
use crate::media::floppy::signal::{Cells, MAX_REVOLUTIONS, Stream};

pub(super) const TRACK_FIELDS: TrackFields = TrackFields {
    name: b"TRCK",
    cylinder: 1,
    side: 2,
    key: 3,
};
const PACK_MARK: &[u8] = b"PACK";
/// The sizes and CRCs behind that mark.
const PACK_FIELDS: usize = 20;
const IS_COPY: u16 = 0x8000;

/// The bytes of each revolution. The times of the cells, which come first, are not needed.
fn lengths(input: &[u8]) -> Parsed<'_, Vec<u16>> {
    let (input, (timing_bytes, _cell_bytes)) = (be_u32, be_u32).parse(input)?;
    let (input, _timing) = take(timing_bytes).parse(input)?;
    let (input, _pack_header) = (tag(PACK_MARK), take(PACK_FIELDS)).parse(input)?;
    length_count(be_u8, be_u16).parse(input)
}

/// Appends one run of a later revolution: new bytes, or a stretch of the first at any shift.
fn add_run<'a>(input: &'a [u8], first: &Cells, cells: &mut Cells) -> Parsed<'a, ()> {
    let (input, head) = be_u16(input)?;
    if head & IS_COPY == 0 {
        let (input, bytes) = take(head).parse(input)?;
        cells.extend_from(&Cells::from_bytes(bytes), 0..8 * bytes.len());
        return Ok((input, ()));
    }
    let (input, offset) = be_u16(input)?;
    let shift = usize::from(head >> 12 & 7);
    let length = usize::from(head & 0x0FFF);
    let start = 8 * usize::from(offset) + (8 - shift) % 8;
    cells.extend_from(first, start..start + 8 * length);
    Ok((input, ()))
}

/// `None` if the data ends too soon.
fn add_revolutions(data: &[u8], stream: &mut Stream) -> Option<()> {
    let (rest, lengths) = lengths(data).ok()?;
    let Some((&first_length, later)) = lengths.split_first() else {
        return Some(());
    };
    let first_length = usize::from(first_length);
    let first = Cells::from_bytes(&rest[..first_length.min(rest.len())]);
    stream.pass_index();
    stream.cells = first.clone();
    let mut rest = rest.get(first_length..)?;
    stream.pass_index();

    for &length in later.iter().take(MAX_REVOLUTIONS) {
        let end = stream.cells.len() + 8 * usize::from(length);
        while stream.cells.len() < end {
            (rest, ()) = add_run(rest, &first, &mut stream.cells).ok()?;
        }
        stream.pass_index();
    }
    Some(())
}

/// The cells in the data of one track.
pub(super) fn unpack(data: &[u8]) -> Unpacked {
    let mut stream = Stream::default();
    let is_whole = add_revolutions(data, &mut stream).is_some();
    Unpacked { stream, is_whole }
}
