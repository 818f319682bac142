//! Which card code a deck is in.

use std::sync::Arc;

use super::{COLUMNS, Card, DAMAGED};
use crate::codepage::judge::{self, Sample};
use crate::codepage::{CodePage, Unit, keypunch_029, known};
use crate::finding::{Finding, Findings, Position};
use crate::media::{MediaError, MediaOptions};

const ROWS_1_TO_7: u16 = 0x1FC;
/// Fewer columns beyond the keypunch's are more likely slips than a wider code.
const WIDER_CODE_FROM: usize = 3;

/// Every card code has at most one punch in rows 1 to 7.
pub(in crate::media) fn is_legal(column: u16) -> bool {
    (column & ROWS_1_TO_7).count_ones() <= 1
}

/// A card of machine words, or an object card, which starts with 12-2-9.
pub(super) fn is_binary(card: &Card) -> bool {
    const OBJECT_CARD: u16 = 0x881;
    const ROWS_7_AND_9: u16 = 0x005;
    let illegal = card.iter().filter(|&&column| !is_legal(column)).count();
    let with_9_and_8 = card.iter().filter(|&&column| column & 3 == 3).count();
    illegal >= COLUMNS / 10
        || card[0] == OBJECT_CARD && with_9_and_8 >= 2
        || card[0] & ROWS_7_AND_9 == 5 && illegal > 2
}

/// The code that the user named. A page of bytes is punched by the EBCDIC card code.
pub(super) fn told(options: &MediaOptions) -> Result<Option<Arc<CodePage>>, MediaError> {
    match &options.codepage {
        Some(page) if page.unit == Unit::Frame => Err(MediaError::Usage(format!(
            "{} is a paper tape code, not a card code",
            page.name
        ))),
        Some(page) if page.unit == Unit::Byte => Ok(Some(Arc::new(page.on_cards()))),
        page => Ok(page.clone()),
    }
}

pub(super) fn work_out(cards: &[Card], findings: &mut Findings) -> Arc<CodePage> {
    let (keypunch, ebcdic) = (keypunch_029(), known("ebcdic-card"));
    let (mut sample, mut wider) = (Sample::default(), 0);
    for card in cards.iter().filter(|card| !is_binary(card)) {
        let is_wider = |column| {
            keypunch.decode(column).is_none()
                && ebcdic.decode(column).is_some_and(|c| c.is_ascii_graphic())
        };
        wider += card.iter().filter(|&&column| is_wider(column)).count();
        let length = card
            .iter()
            .rposition(|&column| column != 0)
            .map_or(0, |last| last + 1);
        sample.add(&card.map(|column| if column & DAMAGED == 0 { column } else { 0 })[..length]);
    }
    if wider >= WIDER_CODE_FROM {
        let message = format!(
            "read in the EBCDIC card code, since {wider} columns are on no keypunch; {{ and }} may be signed zeros"
        );
        findings.push(
            Finding::note(Position::Whole, message)
                .with_help("--codepage 029 lists them as errors"),
        );
        return ebcdic;
    }
    let candidates = [
        (keypunch, 0.0),
        (known("026"), 3.0),
        (known("026-commercial"), 3.0),
    ];
    let (code, rivals) = judge::choose(&candidates, |code| sample.read(code));
    findings.extend(rivals);
    code
}
