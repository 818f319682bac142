//! Cells and flux, made from the description of the formats and without the product's writers.

/// The nanoseconds of an MFM cell at 250 kbit/s.
pub const CELL: f64 = 2000.0;
const TRACK_CELLS: usize = 100_000;

fn crc(bytes: &[u8]) -> [u8; 2] {
    let mut crc = 0xFFFF_u16;
    for &byte in bytes {
        crc ^= u16::from(byte) << 8;
        for _ in 0..8 {
            crc = crc << 1 ^ if crc & 0x8000 != 0 { 0x1021 } else { 0 };
        }
    }
    crc.to_be_bytes()
}

/// One revolution as it is being written.
#[derive(Default)]
pub struct Track {
    pub cells: Vec<bool>,
    pub is_fm: bool,
    /// The first cell of each sector's data.
    pub data_starts: Vec<usize>,
}

impl Track {
    pub fn bytes(&mut self, bytes: &[u8]) {
        for byte in bytes {
            for bit in (0..8).rev().map(|bit| byte >> bit & 1 == 1) {
                let last = self.cells.last() == Some(&true);
                self.cells.extend([self.is_fm || !(last || bit), bit]);
            }
        }
    }

    fn word(&mut self, word: u16) {
        self.cells
            .extend((0..16).rev().map(|bit| word >> bit & 1 == 1));
    }

    pub fn field(&mut self, mark: u8, bytes: &[u8]) {
        let mut checked = vec![mark];
        if self.is_fm {
            self.bytes(&[0; 6]);
            self.word(if mark == 0xFE { 0xF57E } else { 0xF56F });
        } else {
            self.bytes(&[0; 12]);
            for _ in 0..3 {
                self.word(0x4489);
                checked.insert(0, 0xA1);
            }
            self.bytes(&[mark]);
        }
        if mark != 0xFE {
            self.data_starts.push(self.cells.len());
        }
        checked.extend(bytes);
        self.bytes(bytes);
        self.bytes(&crc(&checked));
    }

    pub fn gap(&mut self, count: usize) {
        self.bytes(&vec![if self.is_fm { 0xFF } else { 0x4E }; count]);
    }

    /// `id` is cylinder, head, number and size code.
    pub fn sector(&mut self, id: &[u8], data: &[u8]) {
        self.gap(if self.is_fm { 20 } else { 80 });
        self.field(0xFE, id);
        self.gap(if self.is_fm { 11 } else { 22 });
        self.field(0xFB, data);
    }

    /// Fills the rest of the revolution.
    pub fn closed(mut self) -> Self {
        let length = if self.is_fm {
            TRACK_CELLS / 2
        } else {
            TRACK_CELLS
        };
        self.gap((length - self.cells.len()) / 16);
        self
    }

    /// The time of each flux change, in nanoseconds after the index.
    pub fn times(&self) -> Vec<f64> {
        let cell = if self.is_fm { 2.0 * CELL } else { CELL };
        let changes = (1..).zip(&self.cells).filter(|(_, is_set)| **is_set);
        changes
            .map(|(number, _)| f64::from(number) * cell)
            .collect()
    }
}

/// Moves each time at random, by `deviation` nanoseconds on average.
pub fn jitter(times: &mut [f64], deviation: f64, random: &mut fastrand::Rng) {
    for time in times {
        *time += deviation * 2.0 * (random.f64() + random.f64() + random.f64() - 1.5);
    }
}

/// The ticks between the flux changes of a revolution.
pub fn ticks(times: &[f64], tick: f64) -> Vec<u32> {
    let mut last = 0;
    let mut intervals = Vec::new();
    for time in times {
        let now = ((time / tick).round() as u32).max(last + 1);
        intervals.push(now - last);
        last = now;
    }
    intervals
}

/// The revolutions of a track, each as its times.
pub type Revolutions = Vec<Vec<f64>>;

/// An SCP file with the tracks in every `step`th slot.
pub fn scp(tracks: &[Revolutions], step: usize) -> Vec<u8> {
    let mut file = vec![
        b'S',
        b'C',
        b'P',
        0,
        0x70,
        tracks[0].len() as u8,
        0,
        167,
        1,
        0,
        1,
        0,
    ];
    file.resize(16 + 4 * 168, 0);
    for (number, revolutions) in tracks.iter().enumerate() {
        let slot = number * step;
        let offset = file.len() as u32;
        file[16 + 4 * slot..][..4].copy_from_slice(&offset.to_le_bytes());
        file.extend([b'T', b'R', b'K', slot as u8]);
        let mut values = Vec::new();
        for times in revolutions {
            let ticks = ticks(times, 25.0);
            let start = 4 + 12 * revolutions.len() + values.len();
            for field in [ticks.iter().sum(), ticks.len() as u32, start as u32] {
                file.extend(field.to_le_bytes());
            }
            values.extend(ticks.iter().flat_map(|&tick| (tick as u16).to_be_bytes()));
        }
        file.extend(values);
    }
    let sum: u32 = file[16..].iter().map(|&byte| u32::from(byte)).sum();
    file[12..16].copy_from_slice(&sum.to_le_bytes());
    file
}
