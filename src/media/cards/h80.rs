//! D. W. Jones's card files: a signature, then for each card three bytes on its stock and its packed columns.

use std::io::Write;

use super::file::{DeckFile, info};
use super::fixed::{PACKED_CARD, pack, push_columns, unpack};
use super::{COLUMNS, Cards};
use crate::codepage::{CodePage, known};
use crate::finding::{Detection, Finding, Position};
use crate::media::MediaError;

const PREFIX: usize = 3;
const COLOURS: [&str; 8] = [
    "cream", "white", "yellow", "pink", "blue", "green", "orange", "brown",
];
const KEYPUNCHES: [(u8, &str); 3] = [(1, "026-commercial"), (2, "026"), (4, "029")];

pub(super) static H80: DeckFile = DeckFile {
    info: &info("h80", &[], "card deck in Jones's H80 format"),
    detect: |head, _, _| detect(head, b"H80"),
    read: |bytes, _, cards| read(bytes, b"H80", cards),
    write: |cards, _, out, _| write(cards, b"H80", out),
    has_marks: false,
};

pub(super) static H82: DeckFile = DeckFile {
    info: &info("h82", &[], "card deck in Jones's H82 format"),
    detect: |head, _, _| detect(head, b"H82"),
    read: |bytes, _, cards| read(bytes, b"H82", cards),
    write: |cards, _, out, _| write(cards, b"H82", out),
    has_marks: false,
};

/// What these formats know about a card besides its 80 columns.
#[derive(Clone, Copy)]
pub(super) struct Stock {
    prefix: [u8; PREFIX],
    /// Columns 0 and 81.
    pub margins: [u16; 2],
}

impl Stock {
    /// Cream, round corners, cut at the left, no form printed.
    pub fn plain(code: Option<&CodePage>) -> Self {
        let keypunch = KEYPUNCHES
            .iter()
            .find(|keypunch| code.is_some_and(|code| code.name == keypunch.1));
        Self {
            prefix: [
                0x82,
                0x80 | keypunch.map_or(0, |keypunch| keypunch.0) << 3,
                0x80,
            ],
            margins: [0; 2],
        }
    }

    fn keypunch(self) -> Option<&'static str> {
        KEYPUNCHES
            .iter()
            .find(|keypunch| keypunch.0 == self.prefix[1] >> 3 & 7)
            .map(|keypunch| keypunch.1)
    }

    pub fn describe(self) -> String {
        let colour = COLOURS[usize::from(self.prefix[0] >> 3 & 7)];
        let stripe = if self.prefix[0] & 0x40 != 0 {
            " stripe"
        } else {
            ""
        };
        let cut = ["no corner", "right corner", "left corner", "both corners"]
            [usize::from(self.prefix[0] & 3)];
        format!("{colour}{stripe}, {cut} cut")
    }
}

fn detect(head: &[u8], signature: &[u8; 3]) -> Option<Detection> {
    let prefix = head.strip_prefix(signature)?.get(..PREFIX)?;
    prefix
        .iter()
        .all(|byte| byte & 0x80 != 0)
        .then(|| Detection::new(95, "signature, and a card prefix after it"))
}

fn read(bytes: &[u8], signature: &[u8; 3], cards: &mut Cards) -> Result<(), MediaError> {
    let lacks = || {
        MediaError::refused(
            Position::Offset(0),
            "the file lacks the signature of this format",
        )
    };
    let has_margins = signature == b"H82";
    let size = PREFIX + PACKED_CARD + if has_margins { 3 } else { 0 };
    for record in bytes
        .strip_prefix(signature)
        .ok_or_else(lacks)?
        .chunks(size)
    {
        let (prefix, packed) = record.split_first_chunk().unwrap_or((&[0x80; PREFIX], &[]));
        let position = Position::Card {
            card: cards.cards.len() as u32 + 1,
            column: 0,
        };
        if prefix.iter().any(|byte| byte & 0x80 == 0) {
            cards.findings.push(Finding::error(
                position,
                "the card's prefix is broken; its columns may be shifted",
            ));
        } else if prefix[2] & 63 == 63 {
            cards.findings.push(Finding::note(
                position,
                "the prefix marks this as a card of remarks, which SIMH skips",
            ));
        }
        let margin = |index| {
            unpack(packed)
                .nth(index)
                .filter(|_| has_margins)
                .unwrap_or(0)
        };
        let stock = Stock {
            prefix: *prefix,
            margins: [margin(0), margin(COLUMNS + 1)],
        };
        if stock.margins != [0; 2] {
            let message = format!(
                "columns 0 and 81 hold {:04o} and {:04o}",
                stock.margins[0], stock.margins[1]
            );
            cards.findings.push(Finding::warning(position, message));
        }
        push_columns(unpack(packed).skip(usize::from(has_margins)), cards)?;
        cards.stock.push(stock);
    }
    let keypunch = cards.stock.first().and_then(|stock| stock.keypunch());
    cards.code = keypunch
        .filter(|_| cards.stock.iter().all(|stock| stock.keypunch() == keypunch))
        .map(known);
    Ok(())
}

fn write(cards: &Cards, signature: &[u8; 3], out: &mut dyn Write) -> Result<(), MediaError> {
    out.write_all(signature)?;
    for (index, card) in cards.cards.iter().enumerate() {
        let stock = cards
            .stock
            .get(index)
            .copied()
            .unwrap_or_else(|| Stock::plain(cards.code.as_deref()));
        let with_margins = [&stock.margins[..1], card, &stock.margins[1..]].concat();
        out.write_all(&stock.prefix)?;
        out.write_all(&pack(if signature == b"H82" {
            &with_margins
        } else {
            card
        }))?;
    }
    Ok(())
}
