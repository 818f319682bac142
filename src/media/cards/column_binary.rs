//! IBM 1130 and SIMH column binary: 160 bytes a card, each column a little-endian word shifted left by four.

use std::io::Write;
use std::sync::Arc;

use super::deck::{COLUMNS, Deck, card_code, punch};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};

const CARD_BYTES: usize = 2 * COLUMNS;

pub(super) struct ColumnBinary;

impl Format for ColumnBinary {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "crd",
            aliases: &["1130", "ibm1130", "bin", "simh-bin", "column-binary", "cards"],
            title: "card deck in IBM 1130 column binary",
            pronom: None,
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let fits = input.len().is_multiple_of(CARD_BYTES as u64)
            && input.head().iter().step_by(2).all(|low| low & 0x0F == 0)
            && input.head().iter().any(|&byte| byte != 0);
        fits.then(|| Detection::new(70, "whole cards of 160 bytes, with the four spare bits of each column clear"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let mut deck = Deck { cards: Vec::new(), code: card_code(options)?, findings: Findings::default() };
        for (card, bytes) in (1..).zip(input.bytes(&options.settings)?.chunks(CARD_BYTES)) {
            let mut columns = [0; COLUMNS];
            for (index, pair) in bytes.chunks_exact(2).enumerate() {
                columns[index] = u16::from_le_bytes([pair[0], pair[1]]) >> 4;
                if pair[0] & 0x0F != 0 {
                    let position = Position::Card { card, column: index as u32 + 1 };
                    deck.findings.push(Finding::error(position, "bits are set outside the twelve rows"));
                }
            }
            if bytes.len() < CARD_BYTES {
                let position = Position::Card { card, column: bytes.len() as u32 / 2 + 1 };
                deck.findings.push(Finding::error(position, "the file ends inside this card"));
            }
            deck.cards.push(columns);
        }
        Ok(Arc::new(deck))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let (code, mut findings) = (card_code(options)?, Findings::default());
        for item in items {
            for card in punch(item, &code, &mut findings)? {
                out.write_all(card.map(|punches| (punches << 4).to_le_bytes()).as_flattened())?;
            }
        }
        Ok(findings)
    }
}
