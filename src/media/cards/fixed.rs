//! Decks with a fixed number of bytes for each card and nothing between the cards.

use std::io::Write;

use super::file::{Census, DeckFile, bytes_by, info};
use super::{COLUMNS, Card, Cards};
use crate::codepage::{Unit, ebcdic_card_code, known};
use crate::finding::{Detection, Finding, Position};
use crate::media::{MediaError, MediaOptions};

const WORD_CARD: usize = 2 * COLUMNS;
pub(super) const PACKED_CARD: usize = 3 * COLUMNS / 2;
const CUT_SHORT: &str = "the file ends inside this card";

pub(super) static IBM_1130: DeckFile = DeckFile {
    info: &info(
        "crd",
        &[
            "1130",
            "ibm1130",
            "bin",
            "simh-bin",
            "column-binary",
            "cards",
        ],
        "card deck in IBM 1130 column binary",
    ),
    detect: detect_1130,
    read: |bytes, _, cards| {
        let is_stray = |pair: [u8; 2]| pair[0] & 0x0F != 0;
        note_rival(bytes, cards, "cbn-pdp11");
        read_words(bytes, cards, column_1130, is_stray)
    },
    write: |cards, _, out, _| write_words(cards, out, |column| (column << 4).to_le_bytes()),
    has_marks: false,
};

pub(super) static LOW_FIRST: DeckFile = DeckFile {
    info: &info(
        "cbn-pdp11",
        &["cbn-low", "pdp11"],
        "card deck in the column binary of SIMH's PDP-11 reader",
    ),
    detect: detect_low_first,
    read: |bytes, _, cards| {
        note_rival(bytes, cards, "crd");
        read_words(bytes, cards, column_low_first, |_| false)
    },
    write: |cards, _, out, _| {
        write_words(cards, out, |column| {
            [(column & 63) as u8, (column >> 6) as u8]
        })
    },
    has_marks: false,
};

pub(super) static PACKED: DeckFile = DeckFile {
    info: &info(
        "cards-packed",
        &["packed120"],
        "card deck with two columns in three bytes",
    ),
    detect: |head, length, _| {
        let census = length
            .is_multiple_of(PACKED_CARD as u64)
            .then(|| Census::of(unpack(head)))?;
        (census.is_text() && census.kinds >= 4 && census.on_keypunch * 50 >= census.punched * 49)
            .then(|| {
                Detection::new(
                    52,
                    "whole cards of 120 bytes whose columns are keypunch characters",
                )
            })
    },
    read: |bytes, _, cards| {
        bytes
            .chunks(PACKED_CARD)
            .try_for_each(|bytes| push_columns(unpack(bytes), cards))
    },
    write: |cards, _, out, _| {
        Ok(cards
            .cards
            .iter()
            .try_for_each(|card| out.write_all(&pack(card)))?)
    },
    has_marks: false,
};

/// The same bytes as a data set of fixed records, which detection takes unless a card code is named.
pub(super) static EBCDIC: DeckFile = DeckFile {
    info: &info(
        "cards-ebcdic",
        &["ebcdic-cards", "ebcdic80", "ebc"],
        "card deck of 80 EBCDIC bytes a card",
    ),
    detect: |head, length, options| {
        let names_a_card_code = options
            .codepage
            .as_ref()
            .is_some_and(|page| page.unit == Unit::Column);
        let census = names_a_card_code.then(|| Census::of(head.iter().map(punches_of)))?;
        (length.is_multiple_of(COLUMNS as u64) && census.is_text()).then(|| {
            Detection::new(
                60,
                "whole cards of 80 bytes that are keypunch characters in EBCDIC",
            )
        })
    },
    read: |bytes, _, cards| {
        cards.code = Some(known("ebcdic-card"));
        bytes
            .chunks(COLUMNS)
            .try_for_each(|bytes| push_columns(bytes.iter().map(punches_of), cards))
    },
    write: |cards, _, out, findings| {
        for (index, card) in cards.cards.iter().enumerate() {
            out.write_all(&bytes_by(
                ebcdic_card_code(),
                "EBCDIC",
                index,
                card,
                findings,
            ))?;
        }
        Ok(())
    },
    has_marks: false,
};

fn punches_of(byte: &u8) -> u16 {
    ebcdic_card_code()[usize::from(*byte)]
}

fn column_1130(pair: [u8; 2]) -> u16 {
    u16::from_le_bytes(pair) >> 4
}

fn column_low_first(pair: [u8; 2]) -> u16 {
    u16::from(pair[1] & 63) << 6 | u16::from(pair[0] & 63)
}

pub(super) fn unpack(bytes: &[u8]) -> impl Iterator<Item = u16> {
    let columns = |&[p, q, r]: &[u8; 3]| {
        [
            u16::from_be_bytes([p, q]) >> 4,
            u16::from_be_bytes([q, r]) & 0xFFF,
        ]
    };
    bytes.as_chunks().0.iter().flat_map(columns)
}

pub(super) fn pack(columns: &[u16]) -> Vec<u8> {
    let bytes = |&[left, right]: &[u16; 2]| {
        [
            (left >> 4) as u8,
            (left << 4 | right >> 8) as u8,
            right as u8,
        ]
    };
    columns.as_chunks().0.iter().flat_map(bytes).collect()
}

/// Fewer than 80 columns mean that the file was cut short.
pub(super) fn push_columns(
    columns: impl Iterator<Item = u16>,
    cards: &mut Cards,
) -> Result<(), MediaError> {
    let mut card: Card = [0; COLUMNS];
    let count = card
        .iter_mut()
        .zip(columns)
        .map(|(place, column)| *place = column)
        .count();
    if count < COLUMNS {
        cards.damage(&mut card, count, CUT_SHORT);
    }
    cards.push(card)
}

fn read_words(
    bytes: &[u8],
    cards: &mut Cards,
    column: fn([u8; 2]) -> u16,
    is_stray: fn([u8; 2]) -> bool,
) -> Result<(), MediaError> {
    for bytes in bytes.chunks(WORD_CARD) {
        let (mut card, pairs) = ([0; COLUMNS], bytes.as_chunks().0);
        for (index, &pair) in pairs.iter().enumerate() {
            card[index] = column(pair);
            if is_stray(pair) {
                cards.damage(&mut card, index, "bits are set outside the twelve rows");
            }
        }
        push_columns(card.into_iter().take(pairs.len()), cards)?;
    }
    Ok(())
}

fn write_words(
    cards: &Cards,
    out: &mut dyn Write,
    word: fn(u16) -> [u8; 2],
) -> Result<(), MediaError> {
    Ok(cards
        .cards
        .iter()
        .try_for_each(|card| out.write_all(card.map(word).as_flattened()))?)
}

fn census(bytes: &[u8], column: fn([u8; 2]) -> u16) -> Census {
    Census::of(bytes.as_chunks().0.iter().copied().map(column))
}

fn fits_both_layouts(bytes: &[u8]) -> bool {
    bytes
        .chunks(2)
        .all(|pair| pair[0] & 0x0F == 0 && pair.iter().all(|&byte| byte < 64))
}

fn note_rival(bytes: &[u8], cards: &mut Cards, rival: &str) {
    let is_text = |column| census(bytes, column).is_text();
    if fits_both_layouts(bytes) && is_text(column_1130) && is_text(column_low_first) {
        let message =
            format!("these bytes are also a deck in the layout {rival}, with other characters");
        cards
            .findings
            .push(Finding::warning(Position::Whole, message).with_help("--format settles it"));
    }
}

fn detect_1130(head: &[u8], length: u64, _: &MediaOptions) -> Option<Detection> {
    let pairs: &[[u8; 2]] = head.as_chunks().0;
    let stray = pairs.iter().filter(|pair| pair[0] & 0x0F != 0).count();
    let is_utf16 = pairs
        .iter()
        .skip(1)
        .all(|pair| pair[0] == 0 && pair[1] != 0);
    if length < WORD_CARD as u64 || stray * 40 > pairs.len() || is_utf16 {
        return None;
    }
    let (census, is_whole) = (
        census(head, column_1130),
        length.is_multiple_of(WORD_CARD as u64),
    );
    if stray == 0 && is_whole && census.punched > 0 {
        // A comment card begins with the bytes of a length word, so text must outrank such a chain.
        let confidence = if census.is_text() && census.kinds >= 4 && !fits_both_layouts(head) {
            80
        } else if census.is_text() || census.kinds >= 12 {
            70
        } else {
            46
        };
        return Some(Detection::new(
            confidence,
            "whole cards of 160 bytes, with the four spare bits of each column clear",
        ));
    }
    // Audio samples can look like columns, but are never blank.
    let has_blanks = census.punched * 20 <= pairs.len() * 19;
    (census.is_text()
        && (has_blanks || census.kinds >= 10 && length < 1 << 16)
        && census.kinds >= 3
        && stray * 4 <= census.punched)
        .then(|| {
            Detection::new(
                50,
                "16-bit words that are keypunch characters, with some damage",
            )
        })
}

fn detect_low_first(head: &[u8], length: u64, _: &MediaOptions) -> Option<Detection> {
    if length < WORD_CARD as u64 || head.iter().any(|&byte| byte >= 64) {
        return None;
    }
    let (this, is_whole) = (
        census(head, column_low_first),
        length.is_multiple_of(WORD_CARD as u64),
    );
    let merit = |census: &Census| census.on_keypunch + census.letters;
    let confidence = match this.is_text() {
        true if fits_both_layouts(head) && merit(&census(head, column_1130)) >= merit(&this) => {
            return None;
        }
        true if is_whole => 71,
        true if this.kinds >= 8 => 50,
        false if is_whole && this.kinds >= 32 && head.iter().any(|&byte| byte >= 32) => 24,
        _ => return None,
    };
    Some(Detection::new(
        confidence,
        "cards of 160 bytes of six bits, the lower rows first",
    ))
}
