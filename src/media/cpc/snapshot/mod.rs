//! SNA snapshots, versions 1 to 3: registers, memory, the BASIC program and the screen.

use std::io::Write;
use std::sync::Arc;

use super::file::CpcFile;
use super::header::{BASIC_START, FileType, Header};
use super::screen::{self, Raster};
use super::views::FileViews;
use super::{names, number_at, word_at};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::{
    Content, Format, FormatInfo, Input, MediaError, MediaOptions, Medium, Member, View,
};
use crate::physical::{self, Loadable};

const SIGNATURE: &[u8] = b"MV - SNA";
const HEADER: usize = 0x100;
const BANK: usize = 0x1_0000;
const CRTC_AT: usize = 0x43;

pub(super) struct Sna;

impl Format for Sna {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "sna",
            aliases: &[],
            title: "Amstrad CPC snapshot",
            pronom: None,
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let head = input.head();
        (head.starts_with(SIGNATURE) && head.get(0x10).is_none_or(|&version| version < 9))
            .then(|| Detection::new(100, "signature `MV - SNA`"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let bytes = input.bytes(&options.settings)?;
        if !bytes.starts_with(SIGNATURE) || bytes.len() < HEADER {
            return Err(MediaError::refused(
                Position::Offset(0),
                "no whole snapshot header of 256 bytes",
            ));
        }
        let state = Arc::new(State::read(&bytes, options));
        Ok(Arc::new(Snapshot {
            members: members(&state),
            state,
        }))
    }
}

struct State {
    header: Vec<u8>,
    memory: Vec<u8>,
    chunks: Vec<String>,
    /// The first address that may be wrong.
    sound_below: usize,
    findings: Findings,
    options: Arc<MediaOptions>,
}

/// `E5 n b` is n times b, and `E5 00` one E5. Stops soon after the bank is full.
fn unpack(packed: &[u8]) -> Vec<u8> {
    let (mut bank, mut rest) = (Vec::with_capacity(BANK), packed);
    while bank.len() <= BANK {
        let (count, byte, used) = match *rest {
            [0xE5, 0, ..] => (1, 0xE5, 2),
            [0xE5, count, byte, ..] => (count, byte, 3),
            [] | [0xE5, ..] => break,
            [byte, ..] => (1, byte, 1),
        };
        bank.extend(std::iter::repeat_n(byte, count.into()));
        rest = &rest[used..];
    }
    bank
}

impl State {
    fn read(bytes: &[u8], options: &MediaOptions) -> Self {
        let dump_size = usize::from(word_at(bytes, 0x6B)) * 1024;
        let dump = &bytes[HEADER..bytes.len().min(HEADER + dump_size)];
        let mut state = Self {
            header: bytes[..HEADER].to_vec(),
            memory: dump.to_vec(),
            chunks: Vec::new(),
            sound_below: usize::MAX,
            findings: Findings::default(),
            options: Arc::new(options.clone()),
        };
        if dump.len() < dump_size {
            state.damage(
                bytes.len(),
                dump.len(),
                format!(
                    "the memory dump ends after {} of {dump_size} bytes",
                    dump.len()
                ),
            );
        }
        match bytes[0x10] {
            1 | 2 => {}
            3 => state.read_chunks(bytes, HEADER + dump.len()),
            version => {
                let message = format!("version {version} is not known; it is read as version 3");
                state
                    .findings
                    .push(Finding::warning(Position::Offset(0x10), message));
                state.read_chunks(bytes, HEADER + dump.len());
            }
        }
        if state.memory.len() < BANK && state.sound_below == usize::MAX {
            state.damage(
                bytes.len(),
                state.memory.len(),
                "the snapshot holds less than 64 KB of memory".to_owned(),
            );
        }
        state
    }

    fn damage(&mut self, offset: usize, address: usize, message: String) {
        self.sound_below = self.sound_below.min(address);
        self.findings
            .push(Finding::error(Position::Offset(offset as u64), message));
    }

    fn read_chunks(&mut self, bytes: &[u8], mut offset: usize) {
        let (dumped_banks, mut loaded) = (self.memory.len() / BANK, [false; 9]);
        while let Some(head) = bytes.get(offset..offset + 8) {
            let (name, length, rest) = (
                names::shown(&head[..4]),
                number_at(head, 4, 4),
                &bytes[offset + 8..],
            );
            let data = &rest[..length.min(rest.len())];
            if let [b'M', b'E', b'M', digit @ b'0'..=b'8', ..] = *head {
                let number = usize::from(digit - b'0');
                let mut bank = if length == BANK {
                    data.to_vec()
                } else {
                    unpack(data)
                };
                if bank.len() != BANK || data.len() < length {
                    let address = number * BANK + if data.len() < length { bank.len() } else { 0 };
                    self.damage(
                        offset,
                        address,
                        format!("chunk {name} does not unpack to 65536 bytes"),
                    );
                }
                bank.resize(BANK, 0);
                self.memory
                    .resize(self.memory.len().max((number + 1) * BANK), 0);
                self.memory[number * BANK..][..BANK].copy_from_slice(&bank);
                if std::mem::replace(&mut loaded[number], true) {
                    self.damage(
                        offset,
                        number * BANK,
                        format!("chunk {name} occurs twice; the rest is not read"),
                    );
                    break;
                }
            } else if data.len() < length {
                self.damage(
                    offset,
                    self.memory.len(),
                    format!("the file ends inside chunk {name}"),
                );
            } else if name.starts_with("MX") {
                let message = format!("chunk {name} may hold memory beyond 576 KB; it is not read");
                self.findings
                    .push(Finding::warning(Position::Offset(offset as u64), message));
            }
            if self.chunks.len() < 100 {
                self.chunks.push(name);
            }
            offset += 8 + data.len();
        }
        for number in (dumped_banks..(self.memory.len() / BANK).min(loaded.len()))
            .filter(|&number| !loaded[number])
        {
            let message = format!("chunk MEM{number} is absent; zeros stand for it");
            match number {
                0 => self.damage(offset, 0, message),
                _ => self
                    .findings
                    .push(Finding::warning(Position::Whole, message)),
            }
        }
    }

    /// The damage that concerns memory below `end`.
    fn findings_below(&self, end: usize) -> Findings {
        if self.sound_below < end {
            self.findings.clone()
        } else {
            Findings::default()
        }
    }

    /// Each line begins with its length and number and ends with 0; a length of 0 ends the program.
    fn basic(&self) -> Option<CpcFile> {
        let area = self
            .memory
            .get(BASIC_START.into()..self.memory.len().min(0xC000))?;
        let (mut end, mut last_number) = (0, 0);
        loop {
            let (length, number) = (usize::from(word_at(area, end)), word_at(area, end + 2));
            if !(5..=1024).contains(&length)
                || number < last_number
                || area.get(end + length - 1) != Some(&0)
            {
                break;
            }
            (end, last_number) = (end + length, number);
        }
        let is_whole = word_at(area, end) == 0;
        if end == 0 || !is_whole && end == usize::from(word_at(area, 0)) {
            return None;
        }
        let header = Header {
            file_type: FileType::BASIC,
            load: BASIC_START,
            entry: 0,
        };
        let mut file = CpcFile::new(
            b"PROGRAM.BAS".into(),
            Some(header),
            [&area[..end], &[0, 0]].concat(),
        );
        let address = usize::from(BASIC_START) + end;
        file.findings = self.findings_below(address + 1024);
        if !is_whole {
            let message = format!("the program is overwritten after line {last_number}");
            file.findings
                .push(Finding::warning(Position::Address(address as u32), message));
        }
        Some(file)
    }

    fn raster(&self) -> Raster {
        let crtc = &self.header[CRTC_AT..];
        let start = u16::from_be_bytes([crtc[12], crtc[13]]) & 0x3FFF;
        let raster = Raster {
            start,
            columns: crtc[1],
            rows: crtc[6] & 0x7F,
            lines_per_row: (crtc[9] & 0x1F) + 1,
        };
        let lines = usize::from(raster.rows) * usize::from(raster.lines_per_row);
        match (raster.columns, lines) {
            (1..=64, 1..=312) => raster,
            _ if crtc[..14] == [0; 14] => Raster {
                start: 0x3000,
                ..Raster::USUAL
            },
            _ => Raster {
                start,
                ..Raster::USUAL
            },
        }
    }

    fn inks(&self) -> [u8; 16] {
        std::array::from_fn(|pen| {
            screen::FIRMWARE_COLOUR[usize::from(self.header[0x2F + pen] & 0x1F)]
        })
    }

    fn screen_page(&self) -> &[u8] {
        let from = self
            .memory
            .get(usize::from(self.raster().start & 0x3000) << 2..)
            .unwrap_or_default();
        &from[..from.len().min(screen::PAGE)]
    }

    fn write_screen(&self, out: &mut dyn Write) -> Result<(), MediaError> {
        let settings = &self.options.settings;
        let mode = screen::chosen_mode(settings).unwrap_or(self.header[0x40] & 3);
        screen::write_png(
            &screen::draw(
                &self.memory,
                self.raster(),
                mode,
                &screen::chosen_inks(settings, self.inks()),
            ),
            out,
        )
    }

    fn model(&self) -> &'static str {
        match (self.header[0x10], self.header[0x6D]) {
            (..2, _) | (_, 3) => "unknown",
            (_, 0) => "CPC 464",
            (_, 1) => "CPC 664",
            (_, 2) => "CPC 6128",
            _ => "Plus range",
        }
    }

    fn registers(&self) -> String {
        const PAIRS: [(&str, usize); 12] = [
            ("AF", 0x11),
            ("BC", 0x13),
            ("DE", 0x15),
            ("HL", 0x17),
            ("IX", 0x1D),
            ("IY", 0x1F),
            ("SP", 0x21),
            ("PC", 0x23),
            ("AF'", 0x26),
            ("BC'", 0x28),
            ("DE'", 0x2A),
            ("HL'", 0x2C),
        ];
        const BYTES: [(&str, usize, usize); 14] = [
            ("R", 0x19, 1),
            ("I", 0x1A, 1),
            ("IFF1", 0x1B, 1),
            ("IFF2", 0x1C, 1),
            ("IM", 0x25, 1),
            ("pen", 0x2E, 1),
            ("inks", 0x2F, 16),
            ("border", 0x3F, 1),
            ("gate array", 0x40, 1),
            ("RAM configuration", 0x41, 1),
            ("CRTC", CRTC_AT, 18),
            ("upper ROM", 0x55, 1),
            ("PPI", 0x56, 4),
            ("PSG", 0x5B, 16),
        ];
        let pairs = PAIRS
            .iter()
            .map(|&(name, offset)| format!("{name} = {:04X}\n", word_at(&self.header, offset)));
        let bytes = BYTES.iter().map(|&(name, offset, count)| {
            let values: Vec<_> = self.header[offset..][..count]
                .iter()
                .map(|byte| format!("{byte:02X}"))
                .collect();
            format!("{name} = {}\n", values.join(" "))
        });
        pairs.chain(bytes).collect()
    }
}

#[derive(Clone, Copy)]
enum Part {
    Registers,
    Memory,
    Screen,
}

struct PartViews(Arc<State>, Part);

impl PartViews {
    fn raw(&self) -> &[u8] {
        match self.1 {
            Part::Registers => &self.0.header,
            Part::Memory => &self.0.memory,
            Part::Screen => self.0.screen_page(),
        }
    }
}

impl Medium for PartViews {
    fn views(&self) -> &'static [View] {
        match self.1 {
            Part::Registers => &[View::Text, View::Raw],
            Part::Memory => &[View::Raw],
            Part::Screen => &[View::Raw, View::Png],
        }
    }

    fn write(&self, view: View, out: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        match view {
            View::Text => Ok(out.write_all(self.0.registers().as_bytes())?),
            View::Png => self.0.write_screen(out),
            _ => Ok(out.write_all(self.raw())?),
        }
    }
}

fn members(state: &Arc<State>) -> Vec<Member> {
    let parts = [
        ("registers", Part::Registers, 0),
        ("memory", Part::Memory, usize::MAX),
        ("screen", Part::Screen, BANK),
    ];
    let parts = parts.into_iter().map(|(name, part, needs)| {
        let views = PartViews(state.clone(), part);
        Member {
            name: name.to_owned(),
            aliases: Vec::new(),
            kind: name.to_owned(),
            size: views.raw().len() as u64,
            details: Vec::new(),
            findings: state.findings_below(needs),
            content: Content::Opened(Arc::new(views)),
        }
    });
    let program = |file| {
        FileViews::new(file, &state.options).into_member("basic".to_owned(), Vec::new(), Vec::new())
    };
    parts.chain(state.basic().map(program)).collect()
}

struct Snapshot {
    state: Arc<State>,
    members: Vec<Member>,
}

impl Medium for Snapshot {
    fn views(&self) -> &'static [View] {
        &[View::Text, View::Png]
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        PartViews(self.state.clone(), Part::Registers).write(view, out, findings)
    }

    fn findings(&self) -> Findings {
        self.state.findings.clone()
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let state = &self.state;
        let mut details = vec![
            ("version", state.header[0x10].to_string()),
            ("model", state.model().to_owned()),
            ("memory", format!("{} KB", state.memory.len() / 1024)),
            ("pc", format!("&{:04X}", word_at(&state.header, 0x23))),
            ("screen mode", (state.header[0x40] & 3).to_string()),
        ];
        details.extend((!state.chunks.is_empty()).then(|| ("chunks", state.chunks.join(" "))));
        details
    }

    fn loadable(&self) -> Result<Option<Loadable>, MediaError> {
        Ok(Some(Loadable::Snapshot(physical::Snapshot {
            header: self.state.header.clone(),
            memory: self.state.memory.clone(),
        })))
    }

    fn members(&self) -> Option<&[Member]> {
        Some(&self.members)
    }
}
