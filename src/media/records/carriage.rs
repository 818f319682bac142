//! Carriage control: the first byte of a print record moves the paper.

use crate::codepage::CodePage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::media) enum Carriage {
    /// A character that acts before the line is printed.
    Asa,
    /// A channel command that acts after it.
    Machine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Lines(u8),
    /// Channel 1 is the top of a page. Where the others lie was punched in a tape on the printer.
    Channel(u8),
}

pub(super) const ASA_CHANNELS: &str = "123456789ABC";

pub(super) fn asa_motion(control: char) -> Option<Motion> {
    let lines = "+ 0-".find(control).map(|lines| Motion::Lines(lines as u8));
    lines.or(ASA_CHANNELS
        .find(control)
        .map(|index| Motion::Channel(index as u8 + 1)))
}

/// The motion, and whether the record is printed before it.
pub(super) fn machine_motion(command: u8) -> Option<(Motion, bool)> {
    let motion = match command >> 3 {
        lines @ 0..=3 => Motion::Lines(lines),
        channel @ 0x11..=0x1C => Motion::Channel(channel - 0x10),
        _ => return None,
    };
    matches!(command & 7, 1 | 3).then_some((motion, command & 7 == 1))
}

pub(super) fn machine_command(motion: Motion, prints: bool) -> u8 {
    let (Motion::Lines(field) | Motion::Channel(field)) = motion;
    (field
        + if matches!(motion, Motion::Channel(_)) {
            0x10
        } else {
            0
        })
        << 3
        | if prints { 1 } else { 3 }
}

/// Whether lines that start with these two characters are a print file, not an indented text or numbers.
pub(super) fn looks_like_asa(starts: &[[char; 2]], is_strict: bool) -> bool {
    let count =
        |test: &dyn Fn(&[char; 2]) -> bool| starts.iter().filter(|start| test(start)).count();
    let moving = count(&|start| matches!(start[0], '0' | '1' | '-' | '+'));
    let numbers = count(&|start| {
        start[0].is_ascii_digit() && (start[1].is_ascii_digit() || ".,".contains(start[1]))
    });
    let (pages, doubles, singles) = ['1', '0', ' ']
        .map(|control| count(&|start| start[0] == control))
        .into();
    let opens_a_page = starts.first().is_some_and(|start| start[0] == '1');
    let has_pages = opens_a_page || pages >= 2 || pages + doubles >= 2 && (pages > 0 || !is_strict);
    (singles + moving) * 50 >= starts.len() * 49
        && has_pages
        && numbers * 3 <= pages + doubles
        && singles * 5 >= starts.len()
        && starts.len() >= if is_strict { 3 } else { 2 }
}

impl Carriage {
    pub fn letter(self) -> char {
        if self == Self::Asa { 'A' } else { 'M' }
    }

    /// Whether nearly all records start with a control of this kind.
    pub(super) fn fits(self, records: &[Vec<u8>], page: &CodePage) -> bool {
        let is_known = |&first: &u8| match self {
            Self::Asa => page.decode(first.into()).and_then(asa_motion).is_some(),
            Self::Machine => machine_motion(first).is_some(),
        };
        records
            .iter()
            .filter(|record| record.first().is_none_or(is_known))
            .count()
            * 10
            >= records.len() * 9
    }

    pub(super) fn guess(records: &[Vec<u8>], page: &CodePage) -> Option<Self> {
        let character = |byte: Option<&u8>| {
            byte.map_or(Some(' '), |&byte| page.decode(byte.into()))
                .unwrap_or('?')
        };
        let starts: Vec<_> = records
            .iter()
            .map(|record| [character(record.first()), character(record.get(1))])
            .collect();
        let writes_a_line = |record: &&Vec<u8>| matches!(record.first(), Some(0x09 | 0x11 | 0x19));
        let is_text = |record: &Vec<u8>| {
            record
                .iter()
                .skip(1)
                .all(|byte| !character(Some(byte)).is_control())
        };
        let lines = records
            .iter()
            .filter(writes_a_line)
            .filter(|record| is_text(record))
            .count();
        if lines > 0 && lines * 3 >= records.len() && Self::Machine.fits(records, page) {
            return Some(Self::Machine);
        }
        looks_like_asa(&starts, false).then_some(Self::Asa)
    }
}

/// Renders motions as line feeds, a form feed for a new page, and a carriage return before an overprinted line.
#[derive(Default)]
pub(super) struct Paper {
    is_line_open: bool,
}

impl Paper {
    pub fn advance(&mut self, motion: Motion, out: &mut Vec<u8>) {
        match motion {
            Motion::Lines(0) => return,
            Motion::Channel(1) => out.push(b'\x0C'),
            Motion::Channel(_) => out.push(b'\n'),
            Motion::Lines(lines) => out.extend(std::iter::repeat_n(b'\n', lines.into())),
        }
        self.is_line_open = false;
    }

    /// ASA counts from the line before, and the first record has none.
    pub fn advance_before(&mut self, motion: Motion, is_first: bool, out: &mut Vec<u8>) {
        match motion {
            Motion::Lines(lines) if is_first => {
                self.advance(Motion::Lines(lines.saturating_sub(1)), out)
            }
            _ => self.advance(motion, out),
        }
    }

    pub fn start_line(&mut self, out: &mut Vec<u8>) {
        if std::mem::replace(&mut self.is_line_open, true) {
            out.push(b'\r');
        }
    }

    pub fn finish(&self, out: &mut Vec<u8>) {
        out.extend(self.is_line_open.then_some(b'\n'));
    }
}

/// A line of rendered pages, as a record to be written.
pub(super) struct PrintLine<'a> {
    pub number: u32,
    /// Characters of the source line that precede `text`.
    pub indent: u32,
    pub before: Motion,
    pub text: &'a str,
}

/// The way back. If every line starts with an ASA control, as in a print file, that is taken as its control.
pub(super) fn print_lines(text: &str) -> (Vec<PrintLine<'_>>, bool) {
    let control = |line: &str| {
        line.chars()
            .next()
            .map_or(Some(Motion::Lines(1)), asa_motion)
    };
    let has_controls = !text.contains(['\x0C', '\r'])
        && text
            .lines()
            .all(|line| matches!(control(line), Some(Motion::Lines(_) | Motion::Channel(1))));
    let mut lines = Vec::new();
    for (number, line) in (1..).zip(text.split_terminator('\n')) {
        if let Some(before) = control(line).filter(|_| has_controls) {
            lines.push(PrintLine {
                number,
                indent: 1,
                before,
                text: line.get(1..).unwrap_or(""),
            });
            continue;
        }
        let (mut before, mut indent) = (Motion::Lines(1), 0);
        let ends = line.matches(['\x0C', '\r']).map(Some).chain([None]);
        for (text, end) in line.split(['\x0C', '\r']).zip(ends) {
            if !(lines.is_empty() && indent == 0 && text.is_empty() && end == Some("\x0C")) {
                lines.push(PrintLine {
                    number,
                    indent,
                    before,
                    text,
                });
            }
            before = if end == Some("\r") {
                Motion::Lines(0)
            } else {
                Motion::Channel(1)
            };
            indent += text.chars().count() as u32 + 1;
        }
    }
    (lines, has_controls)
}

pub(super) fn asa_control(motion: Motion) -> char {
    match motion {
        Motion::Lines(lines) => ['+', ' ', '0', '-'][usize::from(lines & 3)],
        Motion::Channel(_) => '1',
    }
}
