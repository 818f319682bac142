//! Media made here from the format descriptions, without the product's writers.

use serde_json::Value;

use crate::support::{Ran, TestDir};

pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| random.u8(..)).collect()
}

pub fn dir_with(name: &str, content: impl AsRef<[u8]>) -> TestDir {
    let dir = TestDir::new();
    dir.write(name, content);
    dir
}

/// Runs a command line whose words hold no blanks.
pub fn run(dir: &TestDir, line: &str) -> Ran {
    dir.run(line.split(' '))
}

pub fn raw(dir: &TestDir, image: &str, member: &str) -> Ran {
    dir.run(["decode", "--as", "raw", "--", image, member])
}

pub fn rows(listing: &Ran) -> Vec<Value> {
    serde_json::from_slice(&listing.stdout).unwrap()
}

/// One column of `ls`.
pub fn column(dir: &TestDir, image: &str, name: &str) -> Vec<String> {
    let rows = rows(&dir.run(["ls", "--json", image]));
    rows.iter()
        .map(|row| row[name].as_str().unwrap_or_default().to_owned())
        .collect()
}

/// Loads at &8000 and starts at &8003.
pub fn with_header(file_type: u8, payload: &[u8]) -> Vec<u8> {
    let mut header = [0; 128];
    header[1..12].copy_from_slice(b"SAVEDAS BIN");
    (header[18], header[22], header[26], header[27]) = (file_type, 0x80, 0x03, 0x80);
    for offset in [24, 64] {
        header[offset..offset + 2].copy_from_slice(&(payload.len() as u16).to_le_bytes());
    }
    let sum: u16 = header[..67].iter().map(|&byte| u16::from(byte)).sum();
    header[67..69].copy_from_slice(&sum.to_le_bytes());
    [&header, payload].concat()
}

#[derive(Clone)]
pub struct Sector {
    /// C, H, R, N, ST1 and ST2.
    pub id: [u8; 6],
    pub data: Vec<u8>,
}

/// A disk in the Data format.
pub struct Disk {
    pub tracks: Vec<Vec<Sector>>,
    entries: usize,
    next_block: usize,
}

impl Disk {
    pub fn new() -> Self {
        let ids = [0xC1, 0xC6, 0xC2, 0xC7, 0xC3, 0xC8, 0xC4, 0xC9, 0xC5];
        let track = |cylinder| {
            ids.map(|id| Sector {
                id: [cylinder, 0, id, 2, 0, 0],
                data: vec![0xE5; 512],
            })
            .to_vec()
        };
        Self {
            tracks: (0..40).map(track).collect(),
            entries: 0,
            next_block: 2,
        }
    }

    pub fn with(name: &[u8; 11], stored: &[u8]) -> Self {
        let mut disk = Self::new();
        disk.add(0, name, stored);
        disk
    }

    pub fn sector(&mut self, logical: usize) -> &mut Sector {
        self.tracks[logical / 9]
            .iter_mut()
            .find(|sector| usize::from(sector.id[2]) == 0xC1 + logical % 9)
            .unwrap()
    }

    pub fn entry(&mut self, index: usize) -> &mut [u8] {
        &mut self.sector(index / 16).data[index % 16 * 32..][..32]
    }

    pub fn add(&mut self, user: u8, name: &[u8; 11], stored: &[u8]) {
        for (extent, part) in stored.chunks(16384).enumerate() {
            let mut entry = [
                &[user],
                &name[..],
                &[extent as u8, 0, 0, part.len().div_ceil(128) as u8],
            ]
            .concat();
            for block in part.chunks(1024) {
                for (half, data) in block.chunks(512).enumerate() {
                    self.sector(2 * self.next_block + half).data[..data.len()]
                        .copy_from_slice(data);
                }
                entry.push(self.next_block as u8);
                self.next_block += 1;
            }
            entry.resize(32, 0);
            self.entry(self.entries).copy_from_slice(&entry);
            self.entries += 1;
        }
    }

    pub fn extended(&self) -> Vec<u8> {
        Self::sides(&[self])
    }

    pub fn sides(sides: &[&Self]) -> Vec<u8> {
        let mut image = b"EXTENDED CPC DSK File\r\nDisk-Info\r\n".to_vec();
        image.resize(256, 0);
        (image[0x30], image[0x31]) = (sides[0].tracks.len() as u8, sides.len() as u8);
        for index in 0..sides[0].tracks.len() * sides.len() {
            let (cylinder, side) = (index / sides.len(), index % sides.len());
            let sectors = &sides[side].tracks[cylinder];
            let mut block = b"Track-Info\r\n\0\0\0\0".to_vec();
            block.extend([
                cylinder as u8,
                side as u8,
                0,
                0,
                2,
                sectors.len() as u8,
                0x52,
                0xE5,
            ]);
            for sector in sectors {
                block.extend(
                    sector
                        .id
                        .into_iter()
                        .chain((sector.data.len() as u16).to_le_bytes()),
                );
            }
            block.resize(block.len().next_multiple_of(256), 0);
            block.extend(sectors.iter().flat_map(|sector| &sector.data));
            block.resize(
                if sectors.is_empty() {
                    0
                } else {
                    block.len().next_multiple_of(256)
                },
                0,
            );
            image[0x34 + index] = (block.len() / 256) as u8;
            image.extend(block);
        }
        image
    }
}

fn crc(data: &[u8]) -> u16 {
    let shift = |crc: u16, _| crc << 1 ^ if crc & 0x8000 != 0 { 0x1021 } else { 0 };
    !data.iter().fold(0xFFFF, |crc, &byte| {
        (0..8).fold(crc ^ u16::from(byte) << 8, shift)
    })
}

pub fn record(sync: u8, data: &[u8]) -> Vec<u8> {
    let mut bytes = vec![sync];
    for chunk in data.chunks(256) {
        let mut segment = chunk.to_vec();
        segment.resize(256, 0);
        bytes.extend(segment.iter().copied().chain(crc(&segment).to_be_bytes()));
    }
    [bytes, vec![0xFF; 4]].concat()
}

/// The header and data records of a binary file, in turn.
pub fn records(name: &str, payload: &[u8]) -> Vec<Vec<u8>> {
    let count = payload.len().div_ceil(2048);
    let block = |(index, data): (usize, &[u8])| {
        let mut header = name.as_bytes().to_vec();
        header.resize(16, 0);
        header.extend([index as u8 + 1, u8::from(index + 1 == count), 2]);
        header.extend(
            [data.len() as u16, 0x4000 + 2048 * index as u16]
                .into_iter()
                .flat_map(u16::to_le_bytes),
        );
        header.extend(
            [u8::from(index == 0)]
                .into_iter()
                .chain((payload.len() as u16).to_le_bytes()),
        );
        [record(0x2C, &header), record(0x16, data)]
    };
    payload.chunks(2048).enumerate().flat_map(block).collect()
}

pub fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

pub fn length_24(data: &[u8]) -> Vec<u8> {
    [&data.len().to_le_bytes()[..3], data].concat()
}

/// Block 11 at 2000 baud.
pub fn turbo(record: &[u8], pause: u16) -> Vec<u8> {
    [
        vec![0x11],
        words(&[1166, 583, 583, 583, 1166, 4096]),
        vec![8],
        words(&[pause]),
        length_24(record),
    ]
    .concat()
}

pub fn cdt(blocks: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    b"ZXTape!\x1A\x01\x14"
        .iter()
        .copied()
        .chain(blocks.into_iter().flatten())
        .collect()
}

pub fn cdt_of(records: &[Vec<u8>]) -> Vec<u8> {
    cdt(records.iter().map(|record| turbo(record, 100)))
}

/// Leader, zero bit and data: true for a one.
pub fn bits(record: &[u8]) -> impl Iterator<Item = bool> {
    let data = record
        .iter()
        .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 != 0));
    std::iter::repeat_n(true, 2048).chain([false]).chain(data)
}

/// A square wave at 2000 baud and level 1. `speed` gives the tape's pace at each second.
pub fn signal(records: &[Vec<u8>], rate: u32, speed: impl Fn(f64) -> f64) -> Vec<f32> {
    let (mut samples, mut time) = (Vec::new(), 0.0);
    let mut hold = |level: f32, seconds: f64| {
        time += seconds / speed(time);
        samples.resize((time * f64::from(rate)) as usize, level);
    };
    for record in records {
        for bit in bits(record) {
            [1.0, -1.0]
                .into_iter()
                .for_each(|level| hold(level, if bit { 333e-6 } else { 167e-6 }));
        }
        hold(0.0, if record[0] == 0x2C { 0.016 } else { 0.4 });
    }
    samples
}

/// Interleaved samples between -4 and 4. 32 bits are written as floats.
pub fn wav(samples: &[f32], rate: u32, channels: u16, depth: u16) -> Vec<u8> {
    let sample_format = if depth == 32 {
        hound::SampleFormat::Float
    } else {
        hound::SampleFormat::Int
    };
    let mut file = std::io::Cursor::new(Vec::new());
    let spec = hound::WavSpec {
        channels,
        sample_rate: rate,
        bits_per_sample: depth,
        sample_format,
    };
    let mut writer = hound::WavWriter::new(&mut file, spec).unwrap();
    for sample in samples
        .iter()
        .map(|sample| (sample / 4.0).clamp(-0.99, 0.99))
    {
        match depth {
            32 => writer.write_sample(sample),
            _ => writer.write_sample((sample * (1 << (depth - 1)) as f32) as i32),
        }
        .unwrap();
    }
    writer.finalize().unwrap();
    file.into_inner()
}

/// Adds white noise of this root mean square, 50 Hz hum and an offset, and lets the level swing.
pub fn wear(samples: &mut [f32], rate: u32, hiss: f32, seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    for (index, sample) in samples.iter_mut().enumerate() {
        let turns = std::f32::consts::TAU * index as f32 / rate as f32;
        let noise = (random.f32() + random.f32() + random.f32() - 1.5) * 2.0 * hiss;
        *sample =
            *sample * (1.0 + 0.15 * (turns * 0.7).sin()) + noise + 0.6 * (turns * 50.0).sin() + 0.2;
    }
}

/// A snapshot's header, for a dump of so many kilobytes.
pub fn snapshot_header(version: u8, kilobytes: u8) -> Vec<u8> {
    let mut header = b"MV - SNA".to_vec();
    header.resize(256, 0);
    (header[0x10], header[0x6B]) = (version, kilobytes);
    header
}
