//! From the blocks of a file to its bytes, with the place of each damage.

use super::blocks::{BLOCK_DATA, Block};
use super::files::TapeFile;
use super::record::SEGMENT_DATA;
use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::file::CpcFile;

/// A file as it is put together.
struct Assembly<'a> {
    payload: Vec<u8>,
    findings: Findings,
    /// The number that the next block should have.
    expected: u8,
    fill_allowance: &'a mut usize,
}

impl Assembly<'_> {
    fn damage(&mut self, time: f64, message: impl Into<String>) {
        self.findings
            .push(Finding::error(Position::Seconds(time), message));
    }

    fn fill_to(&mut self, length: usize) {
        let count = length
            .saturating_sub(self.payload.len())
            .min(*self.fill_allowance);
        *self.fill_allowance -= count;
        self.payload.resize(self.payload.len() + count, 0);
    }

    /// Leaves room for the blocks that are lost before this one, and gives its number.
    fn place(&mut self, block: &Block, is_first_heard: bool) -> u8 {
        let expected = self.expected;
        if !block.header.is_sound {
            let message =
                "a block's header is damaged, so its name, place and length are uncertain";
            self.damage(block.header.time, message);
            return expected;
        }
        let number = block.number();
        // Numbers wrap round, so a large difference is a step back.
        let lost = match number.wrapping_sub(expected) {
            lost @ ..128 => usize::from(lost),
            _ => 0,
        };
        if lost > 0 || is_first_heard && !block.is_first() {
            let message =
                format!("the blocks before block {number} are missing, from {expected} on");
            self.damage(block.start, message);
            self.fill_to(self.payload.len() + lost * BLOCK_DATA);
        }
        number
    }

    fn add(&mut self, block: &Block, is_first_heard: bool) {
        let number = self.place(block, is_first_heard);
        self.expected = number.wrapping_add(1);
        self.findings.extend(block.remarks.iter().cloned());

        let end = self.payload.len() + block.length();
        for (count, segment) in (1..).zip(&block.data) {
            let from = self.payload.len();
            let to = end.min(from + SEGMENT_DATA);
            if !segment.is_sound {
                let fault = if segment.is_whole() {
                    "fails its CRC"
                } else {
                    "breaks off"
                };
                let bytes = format!("bytes {from} to {}", to - 1);
                self.damage(
                    segment.time,
                    format!("block {number}, segment {count} {fault} ({bytes})"),
                );
            }
            self.payload.extend(segment.data());
            self.payload.resize(to, 0);
        }
        if self.payload.len() < end {
            let bytes = format!("bytes {} to {}", self.payload.len(), end - 1);
            self.damage(block.end, format!("block {number} lacks data ({bytes})"));
            self.fill_to(end);
        }
    }
}

impl TapeFile {
    /// Zeros keep the later bytes in their places, as far as `fill_allowance` goes.
    pub fn assemble(&self, fill_allowance: &mut usize) -> CpcFile {
        let leading = self.leading();
        let mut assembly = Assembly {
            payload: Vec::new(),
            findings: Findings::default(),
            expected: if self.blocks[0].is_first() {
                leading.number()
            } else {
                1
            },
            fill_allowance,
        };
        for (place, block) in self.blocks.iter().enumerate() {
            assembly.add(block, place == 0);
        }
        self.judge_whole(assembly.payload.len(), &mut assembly.findings);

        // Each block states its own load address.
        let mut about = leading.about();
        if !leading.is_first() {
            let before = u16::from(leading.number().saturating_sub(1));
            about.load = about
                .load
                .wrapping_sub(before.wrapping_mul(BLOCK_DATA as u16));
        }
        let mut file = CpcFile::new(leading.name().to_vec(), Some(about), assembly.payload);
        file.findings = assembly.findings;
        file
    }

    fn judge_whole(&self, length: usize, findings: &mut Findings) {
        let Some(last) = self.blocks.last() else {
            return;
        };
        let end = Position::Seconds(last.end);
        if last.header.is_sound && !last.is_last() {
            findings.push(Finding::error(end, "the file's last block is missing"));
        }
        let leading = self.leading();
        let stated = leading.total_length();
        let states_length = !leading.about().file_type.is_ascii() && stated != 0;
        if states_length && stated != length & 0xFFFF && !findings.has_errors() {
            let message = format!("the header states {stated} bytes, but the blocks hold {length}");
            findings.push(Finding::warning(end, message));
        }
        let was_recovered = |block: &&Block| block.was_retried && block.has_sound_data();
        if let Some(block) = self.blocks.iter().find(was_recovered) {
            let message = "the signal is worn; other filters read it";
            findings.push(Finding::note(Position::Seconds(block.start), message));
        }
    }
}
