//! SIMH's text decks: a line for each card, and lines with `~` for what no character spells.

use std::io::Write;
use std::sync::Arc;

use super::file::{DeckFile, info};
use super::{COLUMNS, Card, Cards, SEQUENCE_FIELD, code};
use crate::codepage::text::{expand_tabs, read_text};
use crate::codepage::{CodePage, known};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::{MediaError, MediaOptions};

/// Cards that have only these punches, in column 1.
const SEPARATORS: [(&str, u16); 4] = [("~eor", 0o7), ("~eof", 0o15), ("~eoi", 0o17), ("~78", 0o6)];
const RAW: &str = "~raw";
/// Tried in turn on a deck for which no table is named.
const TABLES: [&str; 4] = ["simh-029", "029", "dec-029", "ebcdic-card"];

/// EBCDIC has punches for it, but in a typed deck it looks blank and is meant so.
const NO_BREAK_SPACE: char = '\u{A0}';

pub(super) static SIMH_TEXT: DeckFile = DeckFile {
    info: &info(
        "cards-text",
        &["simh-text", "dck", "deck"],
        "card deck as SIMH text",
    ),
    detect,
    read,
    write,
    has_marks: true,
};

/// Whether the card only separates the parts of a job.
pub(super) fn is_separator(card: &Card) -> bool {
    SEPARATORS.iter().any(|separator| separator.1 == card[0])
        && card[0] != SEPARATORS[3].1
        && card[1..] == [0; COLUMNS - 1]
}

fn separator(line: &str) -> Option<u16> {
    SEPARATORS
        .iter()
        .find(|separator| separator.0.eq_ignore_ascii_case(line))
        .map(|separator| separator.1)
}

fn raw_digits(line: &str) -> Option<&str> {
    line.split_at_checked(RAW.len())
        .filter(|parts| parts.0.eq_ignore_ascii_case(RAW))
        .map(|parts| parts.1)
}

fn is_special(line: &str) -> bool {
    line == "~" || separator(line).is_some() || raw_digits(line).is_some()
}

fn detect(head: &[u8], _: u64, _: &MediaOptions) -> Option<Detection> {
    if !head.contains(&b'~') && !head.iter().take(400).any(u8::is_ascii_digit) {
        return None;
    }
    let text = read_text(head).text;
    let (special, plain): (Vec<_>, Vec<_>) = text
        .lines()
        .map(str::trim_end)
        .partition(|line| is_special(line));
    let table = known(TABLES[0]);
    let is_card =
        |line: &&str| line.len() <= COLUMNS && line.chars().all(|c| table.encode(c).is_some());
    let has_mostly = |count: usize| count * 10 >= plain.len() * 8;
    if special.iter().any(|&line| line != "~")
        && has_mostly(plain.iter().filter(|line| line.len() <= COLUMNS).count())
    {
        return Some(Detection::new(
            65,
            "lines of at most 80 characters, and SIMH's `~` lines",
        ));
    }
    let is_numbered = |line: &&&str| {
        line.len() == COLUMNS
            && line.as_bytes()[SEQUENCE_FIELD + 6..]
                .iter()
                .all(u8::is_ascii_digit)
    };
    if !plain.iter().all(is_card) {
        None
    } else if !special.is_empty() && !plain.is_empty() {
        Some(Detection::new(
            40,
            "keypunch characters only, and a `~` line",
        ))
    } else {
        (plain.len() >= 3 && has_mostly(plain.iter().filter(is_numbered).count())).then(|| {
            Detection::new(
                33,
                "keypunch characters only, and numbers that end in column 80",
            )
        })
    }
}

fn read_raw(digits: &str, cards: &mut Cards) -> Card {
    let mut card = [0; COLUMNS];
    for (index, group) in digits.as_bytes().chunks(4).enumerate().take(COLUMNS + 1) {
        let digit = |value: u16, digit: &u8| {
            matches!(digit, b'0'..=b'7').then(|| value << 3 | u16::from(digit - b'0'))
        };
        match (
            group.iter().try_fold(0, digit).filter(|_| group.len() == 4),
            card.get_mut(index),
        ) {
            (Some(punches), Some(column)) => *column = punches,
            _ => cards.damage(
                &mut card,
                index,
                "expected four octal digits for each of at most 80 columns",
            ),
        }
    }
    card
}

fn read_line(line: &str, table: &CodePage, cards: &mut Cards) -> Card {
    let mut card = [0; COLUMNS];
    for (index, character) in line.chars().enumerate().take(COLUMNS + 1) {
        match (
            table
                .encode(character)
                .or(table.encode(character.to_ascii_uppercase())),
            card.get_mut(index),
        ) {
            (Some(punches), Some(column)) => *column = punches,
            (None, Some(_)) => cards.damage(
                &mut card,
                index,
                &format!("the code {} has no {character:?}", table.name),
            ),
            (_, None) => {
                let lost: String = line.chars().skip(COLUMNS).take(COLUMNS).collect();
                let position = super::deck::card_at(cards.cards.len(), COLUMNS);
                cards.findings.push(Finding::error(
                    position,
                    format!("the line is longer than a card; lost: {lost}"),
                ));
            }
        }
    }
    card
}

fn read(bytes: &[u8], options: &MediaOptions, cards: &mut Cards) -> Result<(), MediaError> {
    let source = read_text(bytes);
    cards.findings.append(source.findings);
    let mut text = expand_tabs(&source.text);
    if text.contains(NO_BREAK_SPACE) {
        text = text.replace(NO_BREAK_SPACE, " ");
        cards.findings.push(Finding::note(
            Position::Whole,
            "no-break spaces are read as blanks",
        ));
    }
    let lines = || text.lines().map(|line| line.trim_end_matches(' '));
    let signs = || {
        lines()
            .filter(|line| !is_special(line))
            .flat_map(str::chars)
    };
    let spells_all =
        |table: &Arc<CodePage>| signs().all(|c| table.encode(c.to_ascii_uppercase()).is_some());
    let fitting = || {
        TABLES
            .map(known)
            .into_iter()
            .find(spells_all)
            .unwrap_or_else(|| known(TABLES[0]))
    };
    let table = code::told(options)?.unwrap_or_else(fitting);
    if signs().any(|c| c.is_ascii_lowercase() && table.encode(c).is_none()) {
        let finding = Finding::warning(
            Position::Whole,
            "small letters are read as capitals, as SIMH reads them",
        );
        cards
            .findings
            .push(finding.with_help("--format text keeps them"));
    }
    for line in lines() {
        let card = match (separator(line), raw_digits(line)) {
            _ if line == "~" => {
                cards.push_mark()?;
                continue;
            }
            (Some(punches), _) => std::array::from_fn(|index| if index == 0 { punches } else { 0 }),
            (_, Some(digits)) => read_raw(digits, cards),
            _ => read_line(line, &table, cards),
        };
        cards.push(card)?;
    }
    cards.code = Some(table);
    Ok(())
}

fn write(
    cards: &Cards,
    options: &MediaOptions,
    out: &mut dyn Write,
    _: &mut Findings,
) -> Result<(), MediaError> {
    let table = code::told(options)?.unwrap_or_else(|| known(TABLES[0]));
    for entry in cards.in_order() {
        let Some((_, card)) = entry else {
            writeln!(out, "~")?;
            continue;
        };
        let used = &card[..card
            .iter()
            .rposition(|&column| column != 0)
            .map_or(0, |last| last + 1)];
        let spelled: Option<String> = used
            .iter()
            .map(|&column| table.decode(column).filter(|c| !c.is_control()))
            .collect();
        match (
            SEPARATORS.iter().find(|separator| used == [separator.1]),
            spelled,
        ) {
            (Some(separator), _) => writeln!(out, "{}", separator.0)?,
            (_, Some(line)) if !line.starts_with('~') => writeln!(out, "{line}")?,
            _ => writeln!(
                out,
                "{RAW}{}",
                used.iter()
                    .map(|column| format!("{column:04o}"))
                    .collect::<String>()
            )?,
        }
    }
    Ok(())
}
