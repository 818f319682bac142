//! The same machine code on our processor and on Hercules.

use std::fmt::Write;

use fastrand::Rng;

use super::hercules::{self, ORIGIN, STORE};
use super::programs::{self, awkward_word};
use crate::support::TestDir;

/// Where the stand-in supervisor leaves them.
const SAVED_REGISTERS: usize = 0x300;

fn compare(title: &str, source: &str) {
    let dir = TestDir::new();
    dir.write("p.scallop", source);
    let image = dir
        .run(["compile", "p.scallop", "--emit", "image"])
        .exits(0)
        .stdout;
    let log = hercules::command(&dir.path(""), &image, 3)
        .output()
        .unwrap();
    assert!(
        dir.path("core.bin").exists(),
        "{title}: {}",
        String::from_utf8_lossy(&log.stdout)
    );
    let core = dir.read("core.bin");
    let theirs: Vec<_> = core
        .as_chunks()
        .0
        .iter()
        .map(|&word| u32::from_be_bytes(word))
        .collect();

    let (mut ours, dump) = (
        vec![0; STORE / 4],
        dir.run(["run", "p.scallop", "--core-dump"]).exits(0).text(),
    );
    let (mut registers, mut condition) = (Vec::new(), None);
    for (head, row) in dump.lines().filter_map(|line| line.split_once(' ')) {
        let mut words = row
            .split_whitespace()
            .map(|word| u32::from_str_radix(word, 16).unwrap());
        match head {
            "CC" => condition = words.next(),
            "R0-7" | "R8-15" => registers.extend(words),
            _ => (usize::from_str_radix(head, 16).unwrap() / 4..)
                .zip(words)
                .for_each(|(index, word)| ours[index] = word),
        }
    }
    assert_eq!(theirs.len(), ours.len());
    if let Some(index) = (ORIGIN / 4..ours.len()).rfind(|&index| ours[index] != theirs[index]) {
        let count = (ORIGIN / 4..ours.len())
            .filter(|&index| ours[index] != theirs[index])
            .count();
        panic!(
            "{title}: {count} words differ, the last at {:X}: {:08X}, not {:08X}",
            4 * index,
            ours[index],
            theirs[index]
        );
    }
    assert_eq!(registers, theirs[SAVED_REGISTERS / 4..][..16], "{title}");
    assert_eq!(condition, Some(u32::from(core[36] >> 4 & 3)), "{title}");
}

/// Register 12 points to 1024 bytes of data. Registers 10 and 11 serve the test, and 13 points to its log.
struct Sequence {
    rng: Rng,
    text: String,
}

impl Sequence {
    fn put(&mut self, halfwords: &[u16]) {
        halfwords
            .iter()
            .for_each(|half| writeln!(self.text, " DC X'{half:04X}'").unwrap());
    }

    fn pick(&mut self, choices: &[u16]) -> u16 {
        *self.rng.choice(choices).unwrap()
    }

    fn data(&mut self, boundary: u16) -> u16 {
        0xC000 + self.rng.u16(..768) / boundary * boundary
    }

    /// A valid packed number in `length` bytes, of which the first `zeros` are 0.
    fn packed(&mut self, address: u16, length: u16, zeros: u16) {
        for offset in 0..length {
            let right = if offset + 1 == length {
                self.rng.u16(10..16)
            } else {
                self.rng.u16(..10)
            };
            let byte = if offset < zeros {
                0
            } else {
                self.rng.u16(..10) << 4 | right
            };
            self.put(&[
                0x9200
                    | if offset + 1 == length {
                        byte | right
                    } else {
                        byte
                    },
                address + offset,
            ]);
        }
    }

    fn decimal(&mut self, r1: u16) {
        let (first, second) = (
            0xC000 + self.rng.u16(..32) * 8,
            0xC200 + self.rng.u16(..200),
        );
        let (short, code) = (
            self.rng.u16(1..=8),
            self.pick(&[0x4F, 0xDE, 0xDF, 0xF8, 0xF9, 0xFA, 0xFB, 0xFC, 0xFD]),
        );
        let long = if code == 0x4F {
            8
        } else {
            self.rng.u16(if code >= 0xFC { short + 1 } else { 1 }..=16)
        };
        let zeros = [
            self.rng.u16(if code == 0xFC { short } else { 0 }..=long),
            self.rng.u16(..=short),
        ];
        self.packed(first, long, zeros[0]);
        self.packed(second, short, zeros[1]);
        match code {
            0x4F => self.put(&[0x4F00 | r1 << 4, first]),
            0xDE | 0xDF => {
                for offset in 0..short {
                    let byte = self.pick(&[0x20, 0x20, 0x20, 0x21, 0x22, 0x4B]);
                    self.put(&[0x9200 | byte, first + offset]);
                }
                self.put(&[code << 8 | (short - 1), first, second]);
            }
            _ => self.put(&[code << 8 | (long - 1) << 4 | (short - 1), first, second]),
        }
    }

    fn instruction(&mut self) {
        const FREE: [u16; 12] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 14, 15];
        let (r1, r2, byte, mask) = (
            self.pick(&FREE),
            self.pick(&FREE),
            self.rng.u16(..256),
            self.rng.u16(..16),
        );
        let (word, half, first, second) = (self.data(4), self.data(2), self.data(1), self.data(1));
        let near = (first + self.rng.u16(..9)).saturating_sub(4).max(0xC000);
        let second = self.pick(&[second, near]);
        // Multiplication, division and the double shifts need an even register.
        let head = |code: u16| {
            code << 8
                | if matches!(code, 0x1C | 0x1D | 0x5C | 0x5D | 0x8C..=0x8F) {
                    r1 & 14
                } else {
                    r1
                } << 4
        };
        let (base, skipped) = (0x05B0, [0x4100 | r2 << 4, byte]);
        let code = match self.rng.u8(..16) {
            0 | 1 => vec![head(self.rng.u16(0x10..=0x1F)) | r2],
            2 | 3 => vec![
                0x41A0,
                byte & 0xFC,
                head(self.rng.u16(0x54..=0x5F)) | 10,
                word,
            ],
            4 => vec![head(self.pick(&[0x40, 0x48, 0x49, 0x4A, 0x4B, 0x4C])), half],
            5 => vec![
                head(self.pick(&[0x42, 0x43])),
                first,
                0x4100 | r2 << 4 | r1,
                r2 << 12 | byte,
            ],
            6 => vec![
                head(self.rng.u16(0x88..=0x8F)),
                self.pick(&[0, r2]) << 12 | byte,
            ],
            7 => vec![
                self.pick(&[0x91, 0x92, 0x94, 0x95, 0x96, 0x97]) << 8 | byte,
                first,
            ],
            8 => {
                vec![
                    self.pick(&[0xD1, 0xD2, 0xD3, 0xD4, 0xD5, 0xD6, 0xD7, 0xDC, 0xDD]) << 8
                        | byte >> 4,
                    first,
                    second,
                ]
            }
            9 => vec![
                self.rng.u16(0xF1..=0xF3) << 8 | byte,
                first,
                second,
                head(0x4E),
                word & !7,
            ],
            10 => vec![head(0x90) | r2, word, 0x98E0 | (r1 % 10), self.data(4)],
            11 => [
                vec![
                    base,
                    self.pick(&[
                        0x4700 | mask << 4,
                        head(0x45),
                        head(0x46),
                        head(0x86) | r2,
                        head(0x87) | r2,
                    ]),
                    0xB008,
                ],
                skipped.to_vec(),
            ]
            .concat(),
            12 => [
                vec![
                    base,
                    0x41A0,
                    0xB00A,
                    self.pick(&[0x0700 | mask << 4, head(0x05), head(0x06)]) | self.pick(&[0, 10]),
                ],
                skipped.to_vec(),
            ]
            .concat(),
            13 => vec![
                0x41A0,
                byte & 0x33,
                0x89A0,
                24,
                0x04A0,
                base,
                0x47F0,
                0xB00A,
                0xD200,
                first,
                second,
                head(0x44),
                0xB004,
            ],
            14 => return self.decimal(r1),
            // The sequences that the processor joins.
            _ => {
                let middle = [
                    head(self.pick(&[0x50, 0x59, 0x5A, 0x5B, 0x89])),
                    self.data(4),
                ];
                let last = if self.rng.bool() {
                    [head(0x50), self.data(4)]
                } else {
                    [0x4700 | mask << 4, 0xB010]
                };
                [&[base, head(0x58), word][..], &middle, &last, &skipped].concat()
            }
        };
        self.put(&code);
    }
}

/// Each instruction is followed by code that logs the condition code and all registers. The whole runs twice.
fn random_sequence(seed: u64) -> String {
    // `P$0` marks the code as the compiler's, so that it goes on after a divide error.
    let head = "T START\nP$0 BALR 11,0\n USING *,11\n LA 12,DATA\n LM 14,9,DATA\n";
    let mut sequence = Sequence {
        rng: Rng::with_seed(seed),
        text: head.to_owned(),
    };
    sequence.text += " S 13,=F'64'\n B CODE\n LTORG\nRUNS DC F'2'\nSTART DC A(CODE)\nDATA DS 0D\n";
    for _ in 0..256 {
        writeln!(sequence.text, " DC F'{}'", awkward_word(&mut sequence.rng)).unwrap();
    }
    sequence.text += "CODE EQU *\n";
    for _ in 0..1200 {
        sequence.instruction();
        sequence.text += " BALR 10,0\n STM 0,15,0(13)\n LA 11,64\n SR 13,11\n SPM 10\n";
    }
    sequence.text += " LA 10,DATA-RUNS\n LR 11,12\n SR 11,10\n LM 1,2,0(11)\n BCTR 1,0\n ST 1,0(,11)\n LTR 1,1\n BPR 2\n SVC 0\n";
    sequence.text
}

#[test]
#[ignore = "needs hercules"]
fn the_test_programs_run_alike_on_hercules() {
    programs::rules()
        .into_iter()
        .chain((0..4).map(programs::random))
        .for_each(|case| compare(&case.title, &case.source));
}

#[test]
#[ignore = "needs hercules"]
fn random_instructions_run_alike_on_hercules() {
    (0..20).for_each(|seed| compare(&format!("seed {seed}"), &random_sequence(seed)));
}
