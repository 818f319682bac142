//! CBN and BCD: bytes of six bits with parity in bit 6, and bit 7 set on the first byte of each card.

use std::io::Write;

use super::file::{DeckFile, bytes_by, info};
use super::{COLUMNS, Cards};
use crate::finding::Detection;
use crate::media::MediaError;

const CARD_START: u8 = 0x80;
/// As a record of its own.
const END_OF_FILE: u8 = 0x8F;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Two bytes a column, odd parity.
    Binary,
    /// One byte a column, even parity.
    Decimal,
}

pub(super) static CBN: DeckFile = DeckFile {
    info: &info(
        "cbn",
        &["simh-cbn"],
        "card deck in SIMH column binary with parity",
    ),
    detect: |head, _, _| Mode::Binary.detect(head),
    read: |bytes, _, cards| Mode::Binary.read(bytes, cards),
    write: |cards, _, out, _| {
        let halves = |column: &u16| [(column >> 6) as u8, (column & 63) as u8];
        Mode::Binary.write(cards, out, |_, card| card.iter().flat_map(halves).collect())
    },
    has_marks: true,
};

pub(super) static BCD: DeckFile = DeckFile {
    info: &info("bcd", &["simh-bcd"], "card deck in BCD with parity"),
    detect: |head, _, _| Mode::Decimal.detect(head),
    read: |bytes, _, cards| Mode::Decimal.read(bytes, cards),
    write: |cards, _, out, findings| {
        let table: [u16; 64] = std::array::from_fn(|code| bcd_punches(code as u8));
        Mode::Decimal.write(cards, out, |index, card| {
            bytes_by(&table, "BCD", index, card, findings)
        })
    },
    has_marks: true,
};

fn bcd_punches(code: u8) -> u16 {
    let row = |digit: u8| 0x200 >> digit;
    let zone = [0, 0x200, 0x400, 0x800][usize::from(code >> 4 & 3)];
    match (code & 63, code & 15) {
        (0o00, _) => row(2) | row(8),
        (0o20, _) => 0,
        (0o32, _) => zone | row(2) | row(8),
        (_, 0) => zone,
        (_, digit @ 1..=9) => zone | row(digit),
        (_, 10) => zone | row(0),
        (_, digit) => zone | row(8) | row(digit - 8),
    }
}

impl Mode {
    fn bytes_per_column(self) -> usize {
        if self == Self::Binary { 2 } else { 1 }
    }

    fn has_parity(self, byte: u8) -> bool {
        ((byte & 0x7F).count_ones() % 2 == 1) == (self == Self::Binary)
    }

    fn records(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
        bytes.chunk_by(|_, next| next & CARD_START == 0)
    }

    fn detect(self, head: &[u8]) -> Option<Detection> {
        head.first().filter(|&first| first & CARD_START != 0)?;
        let (width, mut bytes, mut wrong, mut cards, mut full, mut misshapen) =
            (self.bytes_per_column(), 0, 0, 0, 0, 0);
        // EBCDIC's blank is also an empty half column, so it proves nothing.
        let mut telling = 0;
        for record in Self::records(head).filter(|&record| record != [END_OF_FILE]) {
            bytes += record.len();
            wrong += record
                .iter()
                .filter(|&&byte| !self.has_parity(byte))
                .count();
            cards += 1;
            telling += record.iter().filter(|&&byte| byte != 0x40).count();
            full += usize::from(record.len() == COLUMNS * width);
            misshapen += usize::from(record.len() > COLUMNS * width || record.len() % width != 0);
        }
        let parity = if self == Self::Binary { "odd" } else { "even" };
        let is_sound = match full * 2 >= cards {
            true => full > 0 && wrong * 10 <= bytes && wrong * 2 <= telling,
            false => {
                wrong * 25 <= telling
                    && misshapen * 4 <= cards
                    && telling >= 10
                    && bytes >= cards * 4
            }
        };
        is_sound.then(|| {
            Detection::new(
                80,
                format!("{parity} parity, and bit 7 at the start of each card"),
            )
        })
    }

    fn read(self, bytes: &[u8], cards: &mut Cards) -> Result<(), MediaError> {
        let width = self.bytes_per_column();
        let mut records = Self::records(bytes).peekable();
        let mut all_were_full = None;
        while let Some(record) = records.next() {
            if record == [END_OF_FILE] {
                cards.push_mark()?;
                continue;
            }
            // A card may end early, but among full ones a short last card is a file that was cut.
            let is_cut = records.peek().is_none() && all_were_full == Some(true);
            all_were_full = Some(all_were_full.unwrap_or(true) && record.len() == COLUMNS * width);
            for bytes in record.chunks(COLUMNS * width) {
                let mut card = [0; COLUMNS];
                for (index, column) in bytes.chunks(width).enumerate() {
                    card[index] = match *column {
                        [high, low] => u16::from(high & 63) << 6 | u16::from(low & 63),
                        _ if self == Self::Binary => u16::from(column[0] & 63) << 6,
                        _ => bcd_punches(column[0]),
                    };
                    if !column.iter().all(|&byte| self.has_parity(byte)) {
                        cards.damage(&mut card, index, "the parity is wrong");
                    }
                }
                if bytes[0] & CARD_START == 0 {
                    cards.damage(&mut card, 0, "the card lacks its start mark");
                }
                if bytes.len() % width != 0 || is_cut && bytes.len() < COLUMNS * width {
                    cards.damage(&mut card, bytes.len() / width, "the card is cut short");
                }
                cards.push(card)?;
            }
        }
        Ok(())
    }

    fn write(
        self,
        cards: &Cards,
        out: &mut dyn Write,
        mut codes: impl FnMut(usize, &super::Card) -> Vec<u8>,
    ) -> Result<(), MediaError> {
        for entry in cards.in_order() {
            let Some((index, card)) = entry else {
                out.write_all(&[END_OF_FILE])?;
                continue;
            };
            let mut bytes = codes(index, card);
            bytes
                .iter_mut()
                .for_each(|byte| *byte |= u8::from(!self.has_parity(*byte)) << 6);
            bytes[0] |= CARD_START;
            out.write_all(&bytes)?;
        }
        Ok(())
    }
}
