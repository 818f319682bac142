//! AWS and HET: chunks, each after a header with its own length, the previous one's and flags.

use std::io::{self, Read, Write};

use super::container::{Container, Event, Reader, Writer};
use crate::finding::Detection;
use crate::media::MediaError;
use crate::media::records::Window;

const HEADER: usize = 6;
const BLOCK_START: u8 = 0x80;
pub(super) const TAPE_MARK: u8 = 0x40;
const BLOCK_END: u8 = 0x20;
const ZLIB: u8 = 1;
const BZIP2: u8 = 2;
/// In the second flag byte: zlib, as another vendor marks it.
const OTHER_ZLIB: u8 = 0x80;
/// Bytes without a header are handed on in pieces of this size.
const LONGEST_SALVAGE: usize = 1 << 17;

#[derive(Clone, Copy)]
struct Header {
    length: usize,
    previous: usize,
    flags: u8,
    packing: u8,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[a, b, c, d, flags, more_flags] = bytes.first_chunk()?;
        let (length, previous) = (
            u16::from_le_bytes([a, b]).into(),
            u16::from_le_bytes([c, d]).into(),
        );
        let is_sound = match flags {
            TAPE_MARK => length == 0,
            _ => {
                flags & !(BLOCK_START | BLOCK_END | ZLIB | BZIP2) == 0
                    && flags & 3 != 3
                    && length > 0
            }
        };
        let packing = if more_flags == OTHER_ZLIB {
            ZLIB
        } else {
            flags & (ZLIB | BZIP2)
        };
        (is_sound && more_flags & !OTHER_ZLIB == 0).then_some(Self {
            length,
            previous,
            flags,
            packing,
        })
    }

    /// The header `at` bytes ahead, if the next one or the end of the file confirms it.
    fn confirmed(window: &mut Window, at: usize) -> io::Result<Option<Self>> {
        let Some(header) = window.peek(at + HEADER)?.get(at..).and_then(Self::parse) else {
            return Ok(None);
        };
        let end = at + HEADER + header.length;
        let is_confirmed = match window.peek(end + HEADER)?.get(end..) {
            None => false,
            Some([]) => true,
            Some(next) => Self::parse(next).is_some_and(|next| next.previous == header.length),
        };
        Ok(is_confirmed.then_some(header))
    }
}

pub(super) fn detect(head: &[u8], is_whole: bool) -> Option<(Container, Detection)> {
    Header::parse(head)
        .filter(|first| first.previous == 0 && first.flags & (BLOCK_START | TAPE_MARK) != 0)?;
    let (mut at, mut previous, mut chunks, mut is_packed) = (0, 0, 0, false);
    while let Some(header) = head
        .get(at..)
        .and_then(Header::parse)
        .filter(|header| header.previous == previous)
    {
        (at, previous, chunks) = (at + HEADER + header.length, header.length, chunks + 1);
        is_packed |= header.packing != 0;
    }
    let is_labelled =
        head[HEADER..].starts_with(b"\xE5\xD6\xD3\xF1") || head[HEADER..].starts_with(b"VOL1");
    let confidence = match chunks {
        _ if at == head.len() && at > HEADER || !is_whole && at > head.len() => 95,
        2.. => 90,
        _ if is_labelled => 88,
        _ => return None,
    };
    let evidence =
        format!("a chain of {chunks} chunk headers, each with the length of the one before");
    Some((
        if is_packed {
            Container::Het
        } else {
            Container::Aws
        },
        Detection::new(confidence, evidence),
    ))
}

fn unpack(reader: &mut Reader, packing: u8) -> Result<Option<String>, MediaError> {
    let packed = std::mem::take(&mut reader.block);
    let stream: Box<dyn Read> = match packing {
        ZLIB => Box::new(flate2::bufread::ZlibDecoder::new(&packed[..])),
        _ => Box::new(bzip2::bufread::BzDecoder::new(&packed[..])),
    };
    let result = stream
        .take((reader.max_block() as u64).saturating_add(1))
        .read_to_end(&mut reader.block);
    reader.count_unpacked()?;
    Ok(result
        .err()
        .map(|error| format!("the compressed block is damaged: {error}")))
}

/// The chunk that stands next: its header, unless that is broken, and the length of its data.
fn next_chunk(window: &mut Window) -> io::Result<(Option<Header>, usize)> {
    let stated = Header::parse(window.peek(HEADER)?);
    if let Some(Header { length, .. }) = stated
        && window
            .peek(2 * HEADER + length)?
            .get(HEADER + length..)
            .is_some_and(|next| next.is_empty() || Header::parse(next).is_some())
    {
        return Ok((stated, length));
    }
    // Either this header or the next is broken. A sound header that comes too early or too late shows which.
    for length in 0..LONGEST_SALVAGE {
        let ahead = window.peek(2 * HEADER + length)?;
        let is_end = ahead.len() <= HEADER + length;
        let next = ahead.get(HEADER + length..).and_then(Header::parse);
        let is_sound_start = next.is_some_and(|next| next.flags != 0)
            && Header::confirmed(window, HEADER + length)?.is_some();
        if is_end || is_sound_start {
            let is_mine = next.is_some_and(|next| next.previous == length);
            let holds =
                |header: &Header| header.length == length || header.length < length && !is_mine;
            return Ok(stated
                .filter(holds)
                .map_or((None, length), |header| (Some(header), header.length)));
        }
    }
    Ok(stated.map_or((None, LONGEST_SALVAGE), |header| {
        (Some(header), header.length)
    }))
}

pub(super) fn read(reader: &mut Reader) -> Result<Option<Event>, MediaError> {
    let (mut damage, mut packing, mut is_first) = (None, 0, true);
    loop {
        let start = reader.window.peek(HEADER)?;
        let starts_anew = Header::parse(start)
            .is_some_and(|header| header.flags & (BLOCK_START | TAPE_MARK) != 0);
        match (is_first, start.is_empty() || starts_anew) {
            (true, _) if start.is_empty() => return Ok(None),
            (false, true) => {
                damage = Some("the block lacks its last chunk");
                break;
            }
            _ => {}
        }
        let (header, length) = next_chunk(&mut reader.window)?;
        reader.check_length(reader.block.len() + length)?;
        reader.block.extend(
            reader
                .window
                .peek(HEADER + length)?
                .get(HEADER..)
                .unwrap_or_default(),
        );
        reader.window.advance(HEADER + length);
        let Some(header) = header else {
            damage = Some("the chunk's header is broken, or the file ends inside the chunk");
            break;
        };
        if header.flags == TAPE_MARK {
            return Ok(Some(Event::Mark));
        }
        if is_first && header.flags & BLOCK_START == 0 {
            damage = Some("the block lacks its first chunk");
        }
        (packing, is_first) = (header.packing, false);
        if header.flags & BLOCK_END != 0 {
            break;
        }
    }
    let unpacking = if packing == 0 {
        None
    } else {
        unpack(reader, packing)?
    };
    Ok(Some(Event::Block {
        damage: damage.map(str::to_owned).or(unpacking),
    }))
}

pub(super) fn write_chunk(writer: &mut Writer, data: &[u8], flags: u8) -> io::Result<()> {
    let length = data.len() as u16;
    let previous = std::mem::replace(&mut writer.previous, length);
    writer
        .out
        .write_all([length.to_le_bytes(), previous.to_le_bytes(), [flags, 0]].as_flattened())?;
    writer.out.write_all(data)
}

pub(super) fn write_block(writer: &mut Writer, block: &[u8]) -> io::Result<()> {
    let mut packed = Vec::new();
    if writer.container == Container::Het {
        let mut encoder =
            flate2::write::ZlibEncoder::new(&mut packed, flate2::Compression::default());
        encoder.write_all(block)?;
        encoder.finish()?;
    }
    let (data, packing) = if !packed.is_empty() && packed.len() < block.len() {
        (&packed[..], ZLIB)
    } else {
        (block, 0)
    };
    let chunks = data.chunks(u16::MAX.into());
    let last = chunks.len().saturating_sub(1);
    chunks.enumerate().try_for_each(|(index, chunk)| {
        let (start, end) = (
            if index == 0 { BLOCK_START } else { 0 },
            if index == last { BLOCK_END } else { 0 },
        );
        write_chunk(writer, chunk, start | end | packing)
    })
}
