//! Text or another deck as cards.

use std::sync::Arc;

use super::{COLUMNS, Cards, Deck, h80::Stock};
use crate::codepage::text::expand_tabs;
use crate::codepage::{CodePage, ebcdic_card_code, keypunch_029};
use crate::finding::Position;
use crate::media::punching::{fault_in, model_of, text_of};
use crate::media::records::DataSet;
use crate::media::scan::CardScan;
use crate::media::{EncodeItem, MediaError, MediaOptions};

fn punch_text(
    item: &EncodeItem,
    code: &CodePage,
    options: &MediaOptions,
    cards: &mut Cards,
) -> Result<(), MediaError> {
    for (line, text) in (1..).zip(expand_tabs(&text_of(item, options)?).lines()) {
        let mut card = [0; COLUMNS];
        for (column, character) in (1..).zip(text.trim_end_matches(' ').chars()) {
            match (card.get_mut(column as usize - 1), code.encode(character)) {
                (Some(punches), Some(value)) => *punches = value,
                (Some(_), None) if character == ' ' => {}
                (Some(_), None) => {
                    let refusal = code.refusal(Position::Line { line, column }, character);
                    cards.findings.push(refusal.in_file(item.input.name()));
                }
                (None, _) => {
                    cards.findings.push(fault_in(
                        item,
                        line,
                        column,
                        "the line is longer than a card",
                    ));
                    break;
                }
            }
        }
        cards.push(card)?;
    }
    Ok(())
}

fn copy(deck: &Deck, cards: &mut Cards) -> Result<(), MediaError> {
    if !deck.cards.stock.is_empty() {
        cards.stock.resize(cards.cards.len(), Stock::plain(None));
        cards.stock.extend(&deck.cards.stock);
    }
    deck.cards.in_order().try_for_each(|entry| match entry {
        Some((_, card)) => cards.push(*card),
        None => cards.push_mark(),
    })
}

/// A deck keeps its punches, unless `--codepage` names a code for the output: then its text is punched anew.
pub(super) fn punch(
    items: &[EncodeItem],
    code: Option<Arc<CodePage>>,
    options: &MediaOptions,
) -> Result<Cards, MediaError> {
    let mut cards = Cards::new(options);
    let (code, keeps_punches) = (
        code.unwrap_or_else(keypunch_029),
        options.codepage.is_none(),
    );
    for item in items {
        let deck = model_of::<Deck>(item)?.or(model_of::<CardScan>(item)?.map(CardScan::deck));
        let data_set = model_of::<DataSet>(item)?.filter(|data_set| data_set.is_ebcdic_deck());
        match (deck, data_set) {
            (Some(deck), _) if keeps_punches => copy(deck, &mut cards)?,
            (_, Some(data_set)) if keeps_punches => data_set.copy_records(item, &mut |record| {
                let column = |index| {
                    record
                        .get(index)
                        .map_or(0, |&byte| ebcdic_card_code()[usize::from(byte)])
                };
                cards.push(std::array::from_fn(column))
            })?,
            _ => {
                punch_text(item, &code, options, &mut cards)?;
                cards.code = Some(code.clone());
            }
        }
    }
    Ok(cards)
}
