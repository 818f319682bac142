//! SIMH and E11 tape images: each block between two copies of its length.

use std::io;

use super::container::{Container, Event, Reader, Writer};
use crate::finding::Detection;
use crate::media::MediaError;
use crate::media::records::Window;

const WORD: usize = 4;
const TAPE_MARK: u32 = 0;
const END_OF_MEDIUM: u32 = 0xFFFF_FFFF;
const ERASE_GAP: u32 = 0xFFFF_FFFE;
/// What is left of a gap word when a block overwrites half of it.
const HALF_GAP: u32 = 0xFFFE_FFFF;
const READ_ERROR: u32 = 0x8000_0000;
const LENGTH: u32 = 0x00FF_FFFF;
/// After damage, the next block is sought this far, and may be this long.
const LONGEST_SALVAGE: usize = 1 << 17;

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn length_of(word: u32) -> Option<usize> {
    (word & !(READ_ERROR | LENGTH) == 0 && word != TAPE_MARK).then_some((word & LENGTH) as usize)
}

/// Where the block at `at` ends, if its closing length agrees.
fn block_end(bytes: &[u8], at: usize, is_padded: bool) -> Option<usize> {
    let opening = word(bytes, at)?;
    let closing = at + WORD + length_of(opening)?.next_multiple_of(if is_padded { 2 } else { 1 });
    (word(bytes, closing)? == opening).then_some(closing + WORD)
}

pub(super) fn detect(head: &[u8], is_whole: bool) -> Option<(Container, Detection)> {
    let follow = |is_padded| {
        let (mut at, mut blocks, mut bytes) = (0, 0, 0);
        loop {
            match (word(head, at), block_end(head, at, is_padded)) {
                (Some(TAPE_MARK | ERASE_GAP), _) => at += WORD,
                (_, Some(end)) => (blocks, bytes, at) = (blocks + 1, bytes + end - at, end),
                (word, _) => {
                    return (
                        blocks,
                        bytes,
                        word == Some(END_OF_MEDIUM) || at == head.len() || !is_whole,
                    );
                }
            }
        }
    };
    let (padded, unpadded) = (follow(true), follow(false));
    let (container, (blocks, bytes, ends_well)) = if unpadded.0 > padded.0 {
        (Container::E11, unpadded)
    } else {
        (Container::Simh, padded)
    };
    // Sparse binary files hold small equal words by chance; blocks of a few bytes prove nothing.
    let confidence = match blocks {
        _ if bytes < 2 * WORD * blocks + 3 * blocks || blocks == 0 => return None,
        2.. if ends_well => 94,
        _ if ends_well && is_whole
            || blocks > 1
            || bytes >= 80 && word(head, 0) != Some(TAPE_MARK) =>
        {
            85
        }
        _ => return None,
    };
    Some((
        container,
        Detection::new(
            confidence,
            format!("{blocks} blocks, each between two copies of its length"),
        ),
    ))
}

/// The length of the data, and of all that belongs to a block whose two lengths disagree.
fn salvage(
    window: &mut Window,
    stated: Option<usize>,
    is_padded: bool,
) -> io::Result<(usize, usize)> {
    let bytes = window.peek(2 * LONGEST_SALVAGE + 4 * WORD)?;
    let padded = |length: usize| length.next_multiple_of(if is_padded { 2 } else { 1 });
    for at in WORD..bytes.len().min(LONGEST_SALVAGE) {
        let closing = word(bytes, at)
            .and_then(length_of)
            .filter(|&length| WORD + padded(length) == at);
        if let Some(length) = closing
            .or(stated.filter(|&length| 2 * WORD + padded(length) == bytes.len().min(at + WORD)))
        {
            let after = at + WORD;
            if closing.is_some()
                || word(bytes, after).is_none_or(|next| {
                    next == TAPE_MARK || block_end(bytes, after, is_padded).is_some()
                })
            {
                return Ok((length, after));
            }
        }
        if block_end(bytes, at, is_padded).is_some_and(|end| end > at + 2 * WORD + 2) {
            return Ok((at - WORD, at));
        }
    }
    let taken = bytes.len().min(LONGEST_SALVAGE);
    Ok((taken.saturating_sub(WORD), taken))
}

/// Whether the zero word ahead is no tape mark, but stands before data that ends with its own length.
fn is_wiped_length(window: &mut Window, is_padded: bool) -> io::Result<bool> {
    let Some(next) =
        word(window.peek(2 * WORD)?, WORD).filter(|&next| next != TAPE_MARK && next < HALF_GAP)
    else {
        return Ok(false);
    };
    if block_end(
        window.peek(length_of(next).unwrap_or(0) + 3 * WORD + 1)?,
        WORD,
        is_padded,
    )
    .is_some()
    {
        return Ok(false);
    }
    let (length, taken) = salvage(window, None, is_padded)?;
    Ok(taken >= length + 2 * WORD)
}

pub(super) fn read(reader: &mut Reader, is_padded: bool) -> Result<Option<Event>, MediaError> {
    let opening = loop {
        let start = reader.window.peek(WORD)?;
        match word(start, 0) {
            _ if start.is_empty() => return Ok(None),
            Some(END_OF_MEDIUM) if reader.window.peek(WORD + 1)?.len() == WORD => return Ok(None),
            Some(END_OF_MEDIUM) => {
                reader.stop = Some(reader.window.offset());
                return Ok(None);
            }
            Some(ERASE_GAP) => reader.window.advance(WORD),
            Some(HALF_GAP) => reader.window.advance(WORD / 2),
            Some(TAPE_MARK) if !is_wiped_length(&mut reader.window, is_padded)? => {
                reader.window.advance(WORD);
                return Ok(Some(Event::Mark));
            }
            opening => break opening.unwrap_or(END_OF_MEDIUM),
        }
    };
    let stated = length_of(opening);
    let bytes = reader.window.peek(stated.unwrap_or(0) + 2 * WORD + 1)?;
    let (length, taken, damage) =
        match stated.zip(block_end(bytes, 0, is_padded).or(block_end(bytes, 0, !is_padded))) {
            Some((length, end)) => (
                length,
                end,
                (opening & READ_ERROR != 0).then_some("the drive read this block with an error"),
            ),
            None => {
                let (length, taken) = salvage(&mut reader.window, stated, is_padded)?;
                (
                    length,
                    taken,
                    Some("the block's two lengths disagree, or the file ends inside it"),
                )
            }
        };
    reader.check_length(length)?;
    reader.block.extend(
        reader
            .window
            .peek(WORD + length)?
            .get(WORD..)
            .unwrap_or_default(),
    );
    reader.window.advance(taken);
    Ok(Some(Event::Block {
        damage: damage.map(str::to_owned),
    }))
}

pub(super) fn write_block(writer: &mut Writer, block: &[u8]) -> io::Result<()> {
    let length = u32::try_from(block.len())
        .ok()
        .filter(|&length| length <= LENGTH);
    let length = length
        .ok_or_else(|| io::Error::other("a block is too long for this format"))?
        .to_le_bytes();
    let padding = if writer.container == Container::Simh {
        block.len() % 2
    } else {
        0
    };
    [&length, block, &[0][..padding], &length]
        .iter()
        .try_for_each(|part| writer.out.write_all(part))
}
