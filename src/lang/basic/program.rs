//! The stored program: lines of length, number, tokens and a zero, and then a length of zero.

use std::collections::BTreeMap;
use std::ops::Range;

use super::token::{self as t, elements};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::machine::cpc::firmware::Address;

/// Where the first line lies in memory.
pub(super) const START: Address = 0x0170;
/// The room for a program on a 464 without disc drive, which has the most.
pub(super) const LARGEST: usize = 0xAC00 - START as usize;
/// The bytes of a line before its tokens: length and number.
const HEAD: usize = 4;
/// No line that the ROM has stored is longer.
const MAX_LINE_LENGTH: usize = 305;

/// A line of a stored program.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub number: u16,
    /// Where its tokens lie, without the zero that ends them.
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
    let tokens = bytes.get(offset + HEAD..)?;
    let length: usize = elements(tokens).map(<[u8]>::len).sum();
    let end = offset + HEAD + length;
    (end < bytes.len()).then_some(end)
}

/// Whether length and tokens of a line agree.
fn is_intact(bytes: &[u8], offset: usize) -> bool {
    let length = word(bytes, offset)
        .map(usize::from)
        .filter(|length| (HEAD + 2..=MAX_LINE_LENGTH).contains(length));
    let line = length.and_then(|length| bytes.get(offset..offset + length));
    line.is_some_and(|line| token_end(line, 0) == Some(line.len() - 1))
}

/// Whether an intact line or the end mark stands at `offset`.
fn leads_on(bytes: &[u8], offset: usize) -> bool {
    is_intact(bytes, offset) || word(bytes, offset) == Some(0)
}

/// The first intact line after the one at `offset`.
fn next_intact(bytes: &[u8], offset: usize) -> Option<usize> {
    (offset + HEAD + 1..bytes.len()).find(|&next| bytes[next - 1] == 0 && is_intact(bytes, next))
}

/// What to make of a line whose length and tokens disagree.
struct Salvage {
    /// Where its tokens are taken to end.
    end: usize,
    /// Where the next line starts, if there is one.
    next: Option<usize>,
    finding: Finding,
}

/// Believes the tokens or the length, whichever leads to another line.
fn salvage(bytes: &[u8], offset: usize, length: usize, number: u16) -> Salvage {
    let at = Position::Offset(offset as u64);
    let declared = offset + length;
    let length_holds =
        length > HEAD && bytes.get(declared - 1) == Some(&0) && leads_on(bytes, declared);
    let end = token_end(bytes, offset);
    if let Some(end) = end {
        let line_follows = is_intact(bytes, end + 1);
        if line_follows || !length_holds && leads_on(bytes, end + 1) {
            let message = format!(
                "line {number} gives its length as {length}, not {}",
                end + 1 - offset
            );
            // Authors do this at either end of a program, or to make LIST step over whole lines.
            let finding = if offset == 0 || length_holds || !line_follows {
                Finding::warning(
                    at,
                    format!("{message}: damage, or a protection against LIST"),
                )
            } else {
                Finding::error(at, message)
            };
            return Salvage {
                end,
                next: Some(end + 1),
                finding,
            };
        }
        if length_holds && end < declared {
            let message = format!(
                "line {number} holds {} more bytes after its end",
                declared - end - 1
            );
            let finding =
                Finding::warning(at, message).with_help("see them with `decode --as hex`");
            return Salvage {
                end,
                next: Some(declared),
                finding,
            };
        }
    }
    if length_holds {
        let finding = Finding::error(at, format!("the last element of line {number} is damaged"));
        return Salvage {
            end: declared - 1,
            next: Some(declared),
            finding,
        };
    }
    let Some(end) = end else {
        let finding = Finding::error(at, format!("the program breaks off in line {number}"));
        return Salvage {
            end: bytes.len(),
            next: None,
            finding,
        };
    };
    let next = next_intact(bytes, offset);
    let lost = next.unwrap_or(bytes.len()).saturating_sub(end + 1);
    let message = format!("line {number} is damaged, and {lost} bytes after it are no lines");
    Salvage {
        end: next.map_or(end, |next| end.min(next - 1)),
        next,
        finding: Finding::error(at, message),
    }
}

impl Lines {
    /// Finds the lines of a stored program, which may be damaged.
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
        let tokens_lead_on = end.is_some_and(|end| leads_on(bytes, end + 1));
        // A first length of zero makes LIST see an empty program.
        let hides_program = offset == 0 && tokens_lead_on && end != Some(HEAD);
        if length == Some(0) && !hides_program {
            let is_padding = |byte: &u8| [0, 0x1A].contains(byte);
            if let Some(last) = bytes[offset + 2..]
                .iter()
                .rposition(|byte| !is_padding(byte))
            {
                let message = format!("{} bytes follow the end of the program", last + 1);
                self.findings.push(Finding::note(at, message));
            }
            return None;
        }
        let Some((length, number)) = length.zip(word(bytes, offset + 2)) else {
            self.findings.push(Finding::error(
                at,
                "the program breaks off without its end mark",
            ));
            return None;
        };
        if length > MAX_LINE_LENGTH
            && self.ends_with_call(bytes)
            && !tokens_lead_on
            && next_intact(bytes, offset).is_none()
        {
            let message = format!(
                "{} bytes that are no BASIC follow a CALL, in place of the end mark",
                bytes.len() - offset
            );
            self.findings.push(Finding::warning(at, message));
            return None;
        }
        if let Some(end) = end
            && end + 1 == offset + length
        {
            self.lines.push(Line {
                number,
                body: offset + HEAD..end,
            });
            return Some(end + 1);
        }
        let salvaged = salvage(bytes, offset, length, number);
        self.lines.push(Line {
            number,
            body: offset + HEAD..salvaged.end,
        });
        self.findings.push(salvaged.finding);
        salvaged.next
    }

    /// Whether the last line so far holds a CALL.
    fn ends_with_call(&self, bytes: &[u8]) -> bool {
        self.lines.last().is_some_and(|line| {
            elements(&bytes[line.body.clone()]).any(|element| element == [t::CALL])
        })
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
            *low = 0;
            *high = 0;
            if *token >= t::FOUND_INTEGER {
                *token = t::VARIABLE;
            }
        }
        _ => {}
    });
}

/// The program as it was before it ran, so that its lines can move.
pub(super) fn as_typed(bytes: &[u8]) -> Vec<u8> {
    let lines = Lines::of(bytes);
    let mut bytes = bytes.to_vec();
    unlink_variables(&mut bytes);
    lines.change_elements(&mut bytes, |element| {
        if let [token @ t::LINE_ADDRESS, low, high] = element
            && let Some(number) = lines.number_at(u16::from_le_bytes([*low, *high]))
        {
            *token = t::LINE_NUMBER;
            [*low, *high] = number.to_le_bytes();
        }
    });
    bytes
}

/// The tokens of each line, by its number.
pub(super) fn disassemble(bytes: &[u8]) -> BTreeMap<u16, Vec<u8>> {
    let bytes = as_typed(bytes);
    Lines::of(&bytes)
        .lines
        .into_iter()
        .map(|line| (line.number, bytes[line.body].to_vec()))
        .collect()
}

/// The stored program that has these lines.
pub(super) fn assemble(lines: &BTreeMap<u16, Vec<u8>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (number, body) in lines {
        bytes.extend(((HEAD + body.len() + 1) as u16).to_le_bytes());
        bytes.extend(number.to_le_bytes());
        bytes.extend(body);
        bytes.push(t::END_OF_LINE);
    }
    bytes.extend([0, 0]);
    bytes
}

/// Judges whether this is a stored program. `bytes` may be the start of a longer file.
pub(super) fn detect(bytes: &[u8]) -> Option<Detection> {
    let start = &bytes[..bytes.len().min(4 * MAX_LINE_LENGTH)];
    (0..start.len().min(MAX_LINE_LENGTH))
        .find(|&offset| (offset == 0 || start[offset - 1] == 0) && is_intact(start, offset))?;
    let found = Lines::of(bytes);
    let is_credible = |line: &&Line| {
        let first = t::after_spaces(&bytes[line.body.clone()])
            .first()
            .copied()
            .unwrap_or(t::COLON);
        let starts_statement =
            matches!(first, t::COLON | b'|' | t::AFTER..=t::CURSOR) || t::is_variable(first);
        starts_statement && is_intact(bytes, line.body.start - HEAD)
    };
    let credible = found.lines.iter().filter(is_credible).count();
    if credible == 0 || credible * 2 < found.lines.len() {
        return None;
    }
    let confidence = if !found.findings.has_errors() && is_intact(bytes, 0) {
        80
    } else if credible == 1 {
        35
    } else {
        55
    };
    Some(Detection::new(
        confidence,
        format!("{credible} lines of Locomotive BASIC whose lengths and tokens agree"),
    ))
}
