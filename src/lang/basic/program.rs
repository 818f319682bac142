//! The stored program: lines of length, number, tokens and a zero, and then a length of zero.

use std::collections::BTreeMap;
use std::ops::Range;

use super::token::{self as t, elements};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::machine::cpc::firmware::Address;

pub(super) const START: Address = 0x0170;
/// The room for a program on a 464 without disc drive, which has the most.
pub(super) const LARGEST: usize = 0xAC00 - START as usize;
const HEAD: usize = 4;
/// No line that the ROM has stored is longer.
const LONGEST_LINE: usize = 305;

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub number: u16,
    pub body: Range<usize>,
}

/// The lines that could be made out, in the order in which they are stored.
#[derive(Debug, Default)]
pub(super) struct Lines {
    pub lines: Vec<Line>,
    pub findings: Findings,
}

fn word(bytes: &[u8], offset: usize) -> Option<u16> {
    bytes
        .get(offset..)?
        .first_chunk()
        .copied()
        .map(u16::from_le_bytes)
}

/// Where the tokens of the line at `offset` end, whatever its length says.
fn token_end(bytes: &[u8], offset: usize) -> Option<usize> {
    let end = offset
        + HEAD
        + elements(bytes.get(offset + HEAD..)?)
            .map(<[u8]>::len)
            .sum::<usize>();
    (end < bytes.len()).then_some(end)
}

/// Whether length and tokens of a line agree.
fn is_sound(bytes: &[u8], offset: usize) -> bool {
    let length = word(bytes, offset)
        .map(usize::from)
        .filter(|length| (HEAD + 2..=LONGEST_LINE).contains(length));
    let line = length.and_then(|length| bytes.get(offset..offset + length));
    line.is_some_and(|line| token_end(line, 0) == Some(line.len() - 1))
}

impl Lines {
    pub fn of(bytes: &[u8]) -> Self {
        let mut found = Self::default();
        let bytes = &bytes[..bytes.len().min(usize::from(Address::MAX - START))];
        let mut next = Some(0);
        while let Some(offset) = next {
            next = found.read_line(bytes, offset);
        }
        found
    }

    /// Returns where the next line starts.
    fn read_line(&mut self, bytes: &[u8], offset: usize) -> Option<usize> {
        let at = Position::Offset(offset as u64);
        let length = word(bytes, offset).map(usize::from);
        let end = token_end(bytes, offset);
        let leads_on = |next: usize| is_sound(bytes, next) || word(bytes, next) == Some(0);
        let hides_program = offset == 0 && end.is_some_and(|end| end > HEAD && leads_on(end + 1));
        if length == Some(0) && !hides_program {
            let after = bytes[offset + 2..]
                .iter()
                .rposition(|byte| ![0, 0x1A].contains(byte));
            let note = |last| {
                Finding::note(
                    at,
                    format!("{} bytes follow the end of the program", last + 1),
                )
            };
            self.findings.extend(after.map(note));
            return None;
        }
        let (Some(length), Some(number)) = (length, word(bytes, offset + 2)) else {
            self.findings.push(Finding::error(
                at,
                "the program breaks off without its end mark",
            ));
            return None;
        };
        let next_sound = || {
            (offset + HEAD + 1..bytes.len())
                .find(|&next| bytes[next - 1] == 0 && is_sound(bytes, next))
        };
        let calls =
            |line: &Line| elements(&bytes[line.body.clone()]).any(|element| element == [t::CALL]);
        if length > LONGEST_LINE
            && self.lines.last().is_some_and(calls)
            && !end.is_some_and(|end| leads_on(end + 1))
            && next_sound().is_none()
        {
            let message = format!(
                "{} bytes that are no BASIC follow a CALL, in place of the end mark",
                bytes.len() - offset
            );
            self.findings.push(Finding::warning(at, message));
            return None;
        }
        let mut keep = |end: usize| {
            self.lines.push(Line {
                number,
                body: offset + HEAD..end,
            })
        };
        let declared = offset + length;
        let length_holds =
            length > HEAD && bytes.get(declared - 1) == Some(&0) && leads_on(declared);
        let (finding, next) = match end {
            Some(end) if end + 1 == declared => {
                keep(end);
                return Some(declared);
            }
            Some(end) if is_sound(bytes, end + 1) || !length_holds && leads_on(end + 1) => {
                keep(end);
                let message = format!(
                    "line {number} gives its length as {length}, not {}",
                    end + 1 - offset
                );
                // Authors do this at either end of a program, or to make LIST step over whole lines.
                let finding = if offset == 0 || length_holds || !is_sound(bytes, end + 1) {
                    Finding::warning(
                        at,
                        format!("{message}: damage, or a protection against LIST"),
                    )
                } else {
                    Finding::error(at, message)
                };
                (finding, Some(end + 1))
            }
            Some(end) if length_holds && end < declared => {
                keep(end);
                let message = format!(
                    "line {number} holds {} more bytes after its end",
                    declared - end - 1
                );
                (
                    Finding::warning(at, message).with_help("see them with `decode --as hex`"),
                    Some(declared),
                )
            }
            _ if length_holds => {
                keep(declared - 1);
                (
                    Finding::error(at, format!("the last element of line {number} is damaged")),
                    Some(declared),
                )
            }
            Some(end) => {
                let next = next_sound();
                keep(next.map_or(end, |next| end.min(next - 1)));
                let lost = next.unwrap_or(bytes.len()).saturating_sub(end + 1);
                (
                    Finding::error(
                        at,
                        format!("line {number} is damaged, and {lost} bytes after it are no lines"),
                    ),
                    next,
                )
            }
            None => {
                keep(bytes.len());
                (
                    Finding::error(at, format!("the program breaks off in line {number}")),
                    None,
                )
            }
        };
        self.findings.push(finding);
        next
    }

    /// The number of the line that a resolved reference points at.
    pub fn number_at(&self, address: Address) -> Option<u16> {
        let body = usize::from(address.checked_sub(START - 1)?) + HEAD;
        self.lines
            .binary_search_by_key(&body, |line| line.body.start)
            .ok()
            .map(|index| self.lines[index].number)
    }

    fn change_elements(&self, bytes: &mut [u8], change: impl Fn(&mut [u8])) {
        for line in &self.lines {
            let mut rest = &mut bytes[line.body.clone()];
            while let Some(element) = rest.split_off_mut(..t::element_length(rest)) {
                change(element);
            }
        }
    }
}

/// Makes each variable token forget where a run found its value.
pub(super) fn unlink_variables(bytes: &mut [u8]) {
    Lines::of(bytes).change_elements(bytes, |element| match element {
        [token, low, high, ..] if t::is_variable(*token) => {
            (*low, *high) = (0, 0);
            *token = if *token < t::FOUND_INTEGER {
                *token
            } else {
                t::VARIABLE
            };
        }
        _ => {}
    });
}

/// The program as it was before it ran, so that its lines can move.
pub(super) fn as_typed(bytes: &[u8]) -> Vec<u8> {
    let (mut bytes, lines) = (bytes.to_vec(), Lines::of(bytes));
    unlink_variables(&mut bytes);
    lines.change_elements(&mut bytes, |element| {
        if let [token @ t::LINE_ADDRESS, low, high] = element
            && let Some(number) = lines.number_at(u16::from_le_bytes([*low, *high]))
        {
            (*token, [*low, *high]) = (t::LINE_NUMBER, number.to_le_bytes());
        }
    });
    bytes
}

pub(super) fn disassemble(bytes: &[u8]) -> BTreeMap<u16, Vec<u8>> {
    let bytes = as_typed(bytes);
    Lines::of(&bytes)
        .lines
        .into_iter()
        .map(|line| (line.number, bytes[line.body].to_vec()))
        .collect()
}

pub(super) fn assemble(lines: &BTreeMap<u16, Vec<u8>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (number, body) in lines {
        bytes.extend(((HEAD + body.len() + 1) as u16).to_le_bytes());
        bytes.extend(
            number
                .to_le_bytes()
                .iter()
                .chain(body)
                .chain(&[t::END_OF_LINE]),
        );
    }
    bytes.extend([0, 0]);
    bytes
}

/// `bytes` may be the start of a longer file.
pub(super) fn detect(bytes: &[u8]) -> Option<Detection> {
    let start = &bytes[..bytes.len().min(4 * LONGEST_LINE)];
    (0..start.len().min(LONGEST_LINE))
        .find(|&offset| (offset == 0 || start[offset - 1] == 0) && is_sound(start, offset))?;
    let found = Lines::of(bytes);
    let is_credible = |line: &&Line| {
        let first = t::after_spaces(&bytes[line.body.clone()])
            .first()
            .copied()
            .unwrap_or(t::COLON);
        let starts_statement =
            matches!(first, t::COLON | b'|' | t::AFTER..=t::CURSOR) || t::is_variable(first);
        starts_statement && is_sound(bytes, line.body.start - HEAD)
    };
    let sound = found.lines.iter().filter(is_credible).count();
    let confidence = match sound {
        0 => return None,
        _ if sound * 2 < found.lines.len() => return None,
        _ if !found.findings.has_errors() && is_sound(bytes, 0) => 80,
        1 => 35,
        _ => 55,
    };
    Some(Detection::new(
        confidence,
        format!("{sound} lines of Locomotive BASIC whose lengths and tokens agree"),
    ))
}
