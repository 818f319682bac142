//! The state of the machine in a snapshot file.
//!
//! A header of 256 bytes has the registers of all chips. A dump of the memory follows, and in
//! version 3 chunks, each with four letters and a 32-bit length. `MEM0` to `MEM8` are packed banks.

use std::io::Write;
use std::sync::Arc;

use crate::finding::{Finding, Findings, Position};
use crate::media::bytes::word_at;
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::header::{BASIC_START, FileType, Header};
use crate::media::cpc::names;
use crate::media::cpc::screen::{self, Raster};
use crate::media::{MediaError, MediaOptions};

pub(super) const HEADER: usize = 0x100;
pub(super) const BANK: usize = 0x1_0000;
const BANKS: usize = 9;
const CHUNK_HEADER: usize = 8;
const MAX_CHUNKS_SHOWN: usize = 100;

// In the header.
pub(super) const VERSION_AT: usize = 0x10;
pub(super) const PC_AT: usize = 0x23;
const INKS_AT: usize = 0x2F;
const GATE_ARRAY_AT: usize = 0x40;
const CRTC_AT: usize = 0x43;
const KILOBYTES_AT: usize = 0x6B;
const MODEL_AT: usize = 0x6D;

/// All that a snapshot holds.
pub(super) struct State {
    pub header: Vec<u8>,
    pub memory: Vec<u8>,
    pub chunks: Vec<String>,
    /// The first address that may be wrong.
    sound_below: usize,
    pub findings: Findings,
    pub options: Arc<MediaOptions>,
}

/// `E5 n b` is n times b, and `E5 00` one E5. Stops soon after the bank is full.
fn unpack(packed: &[u8]) -> Vec<u8> {
    let mut bank = Vec::with_capacity(BANK);
    let mut rest = packed;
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
    /// Reads a file that has a whole header.
    pub fn read(bytes: &[u8], options: &MediaOptions) -> Self {
        let dump_size = usize::from(word_at(bytes, KILOBYTES_AT).unwrap_or(0)) * 1024;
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
        match bytes[VERSION_AT] {
            1 | 2 => {}
            3 => state.read_chunks(bytes, HEADER + dump.len()),
            version => {
                let message = format!("version {version} is not known; it is read as version 3");
                state.findings.push(Finding::warning(
                    Position::Offset(VERSION_AT as u64),
                    message,
                ));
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

    /// Takes a bank from the chunk at `offset`, which states `length` bytes and has `data`.
    fn read_bank(&mut self, number: usize, data: &[u8], length: usize, offset: usize) {
        let start = number * BANK;
        let mut bank = if length == BANK {
            data.to_vec()
        } else {
            unpack(data)
        };
        let is_cut = data.len() < length;
        if is_cut || bank.len() != BANK {
            let sound = if is_cut { bank.len() } else { 0 };
            let message = format!("chunk MEM{number} does not unpack to 65536 bytes");
            self.damage(offset, start + sound, message);
        }
        bank.resize(BANK, 0);
        self.memory.resize(self.memory.len().max(start + BANK), 0);
        self.memory[start..][..BANK].copy_from_slice(&bank);
    }

    fn read_chunks(&mut self, bytes: &[u8], mut offset: usize) {
        let dumped_banks = self.memory.len() / BANK;
        let mut is_loaded = [false; BANKS];
        while let Some((head, rest)) = bytes[offset..].split_first_chunk::<CHUNK_HEADER>() {
            let [letters @ .., a, b, c, d] = *head;
            let name = names::shown(&letters);
            let length = u32::from_le_bytes([a, b, c, d]) as usize;
            let data = &rest[..length.min(rest.len())];
            if let [b'M', b'E', b'M', digit @ b'0'..=b'8'] = letters {
                let number = usize::from(digit - b'0');
                self.read_bank(number, data, length, offset);
                if is_loaded[number] {
                    let message = format!("chunk {name} occurs twice; the rest is not read");
                    self.damage(offset, number * BANK, message);
                    break;
                }
                is_loaded[number] = true;
            } else if data.len() < length {
                let message = format!("the file ends inside chunk {name}");
                self.damage(offset, self.memory.len(), message);
            } else if name.starts_with("MX") {
                let message = format!("chunk {name} may hold memory beyond 576 KB; it is not read");
                self.findings
                    .push(Finding::warning(Position::Offset(offset as u64), message));
            }
            if self.chunks.len() < MAX_CHUNKS_SHOWN {
                self.chunks.push(name);
            }
            offset += CHUNK_HEADER + data.len();
        }

        let banks = dumped_banks..BANKS.min(self.memory.len() / BANK);
        for number in banks.filter(|&number| !is_loaded[number]) {
            let message = format!("chunk MEM{number} is absent; zeros stand for it");
            if number == 0 {
                self.damage(offset, 0, message);
            } else {
                self.findings
                    .push(Finding::warning(Position::Whole, message));
            }
        }
    }

    /// A register pair of the header.
    pub fn word(&self, offset: usize) -> u16 {
        u16::from_le_bytes([self.header[offset], self.header[offset + 1]])
    }

    /// The screen mode.
    pub fn mode(&self) -> u8 {
        self.header[GATE_ARRAY_AT] & 3
    }

    /// The damage that concerns memory below `end`.
    pub fn findings_below(&self, end: usize) -> Findings {
        if self.sound_below < end {
            self.findings.clone()
        } else {
            Findings::default()
        }
    }

    /// Each line begins with its length and number and ends with 0; a length of 0 ends the program.
    pub fn basic(&self) -> Option<CpcFile> {
        let area = self
            .memory
            .get(BASIC_START.into()..self.memory.len().min(0xC000))?;
        let word = |offset| word_at(area, offset).unwrap_or(0);
        let mut end = 0;
        let mut last_number = 0;
        loop {
            let length = usize::from(word(end));
            let number = word(end + 2);
            if !(5..=1024).contains(&length)
                || number < last_number
                || area.get(end + length - 1) != Some(&0)
            {
                break;
            }
            end += length;
            last_number = number;
        }
        let is_whole = word(end) == 0;
        if end == 0 || !is_whole && end == usize::from(word(0)) {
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
        if (1..=64).contains(&raster.columns) && (1..=312).contains(&lines) {
            return raster;
        }
        // Some writers leave the CRTC out. The screen is then where the firmware puts it.
        let is_unset = crtc[..14] == [0; 14];
        Raster {
            start: if is_unset { 0x3000 } else { start },
            ..Raster::USUAL
        }
    }

    fn inks(&self) -> [u8; 16] {
        std::array::from_fn(|pen| {
            screen::FIRMWARE_COLOUR[usize::from(self.header[INKS_AT + pen] & 0x1F)]
        })
    }

    /// The 16 KB in which the screen begins.
    pub fn screen_page(&self) -> &[u8] {
        let from = self
            .memory
            .get(usize::from(self.raster().start & 0x3000) << 2..)
            .unwrap_or_default();
        &from[..from.len().min(screen::PAGE)]
    }

    /// The screen as a PNG file.
    pub fn write_screen(&self, out: &mut dyn Write) -> Result<(), MediaError> {
        let settings = &self.options.settings;
        let mode = screen::chosen_mode(settings).unwrap_or(self.mode());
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

    /// The machine that the header names.
    pub fn model(&self) -> &'static str {
        match (self.header[VERSION_AT], self.header[MODEL_AT]) {
            (..2, _) | (_, 3) => "unknown",
            (_, 0) => "CPC 464",
            (_, 1) => "CPC 664",
            (_, 2) => "CPC 6128",
            _ => "Plus range",
        }
    }

    /// A line for each register.
    pub fn registers(&self) -> String {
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
        // Each with its offset and its length.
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
            .map(|&(name, offset)| format!("{name} = {:04X}\n", self.word(offset)));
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
