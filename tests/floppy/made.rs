//! The containers, made from their descriptions.

use super::flux::{Revolutions, Track, ticks};
use crate::cpc::made::Disk;

pub fn tracks(disk: &Disk) -> Vec<Track> {
    let track = |sectors: &Vec<crate::cpc::made::Sector>| {
        let mut track = Track::default();
        for sector in sectors {
            track.sector(&sector.id[..4], &sector.data);
        }
        track.closed()
    };
    disk.tracks.iter().map(track).collect()
}

pub fn revolutions(disk: &Disk, count: usize) -> Vec<Revolutions> {
    tracks(disk)
        .iter()
        .map(|track| vec![track.times(); count])
        .collect()
}

/// Eight cells to a byte, the first in the highest bit.
fn packed(cells: &[bool]) -> Vec<u8> {
    let byte = |eight: &[bool]| {
        eight
            .iter()
            .fold(0, |byte, &cell| byte << 1 | u8::from(cell))
    };
    cells.chunks(8).map(byte).collect()
}

/// With a clock of 72 MHz, so that long intervals take two bytes.
pub fn kryoflux(revolutions: &Revolutions) -> Vec<u8> {
    let mut file = [b"\x0D\x04\x0D\x00".as_slice(), b"sck=72000000\0"].concat();
    let mut position = 0_u32;
    let index = |file: &mut Vec<u8>, position: u32| {
        file.extend([0x0D, 2, 12, 0]);
        file.extend(position.to_le_bytes());
        file.extend([0; 8]);
    };
    index(&mut file, 0);
    for times in revolutions {
        for interval in ticks(times, 1e9 / 72e6) {
            file.extend((interval as u16).to_be_bytes());
            position += 2;
        }
        index(&mut file, position);
    }
    file.extend([0x0D; 4]);
    file
}

/// `edit` may put commands among the bytes of each track.
pub fn hfe(disk: &Disk, signature: &[u8], edit: impl Fn(usize, &mut Vec<u8>)) -> Vec<u8> {
    let mut file = signature.to_vec();
    file.extend([0, disk.tracks.len() as u8, 1, 0, 250, 0, 0, 0, 6, 1, 1, 0]);
    file.resize(1024, 0xFF);
    for (number, track) in tracks(disk).iter().enumerate() {
        let mut bytes = packed(&track.cells);
        edit(number, &mut bytes);
        let entry = [file.len() / 512, 2 * bytes.len()].map(|word| (word as u16).to_le_bytes());
        file[512 + 4 * number..][..4].copy_from_slice(entry.as_flattened());
        for half in bytes.chunks(256) {
            file.extend(half.iter().map(|byte| byte.reverse_bits()));
            file.resize(file.len().next_multiple_of(512), 0);
        }
    }
    file
}

/// A sector whose second status byte is set has a read error.
pub fn imd(disk: &Disk) -> Vec<u8> {
    let mut file = b"IMD 1.18: 01/01/2000\r\nA gift\r\n\x1A".to_vec();
    for (cylinder, sectors) in (0..).zip(&disk.tracks) {
        file.extend([5, cylinder, 0, sectors.len() as u8, 2]);
        file.extend(sectors.iter().map(|sector| sector.id[2]));
        for sector in sectors {
            let error = if sector.id[5] == 0 { 0 } else { 4 };
            if sector.data == [0xE5; 512] {
                file.extend([2 + error, 0xE5]);
            } else {
                file.push(1 + error);
                file.extend(&sector.data);
            }
        }
    }
    file
}

fn teledisk_crc(bytes: &[u8]) -> [u8; 2] {
    let mut crc = 0_u16;
    for &byte in bytes {
        crc ^= u16::from(byte) << 8;
        for _ in 0..8 {
            crc = crc << 1 ^ if crc & 0x8000 != 0 { 0xA097 } else { 0 };
        }
    }
    crc.to_le_bytes()
}

pub fn td0(disk: &Disk) -> Vec<u8> {
    let mut file = vec![b'T', b'D', 0, 0, 21, 0, 1, 0, 0, 1];
    file.extend(teledisk_crc(&file));
    for (cylinder, sectors) in (0..).zip(&disk.tracks) {
        let header = [sectors.len() as u8, cylinder, 0];
        file.extend(header);
        file.push(teledisk_crc(&header)[0]);
        for sector in sectors {
            let block = match (sector.data == [0xE5; 512], sector.id[2] % 2) {
                (true, 0) => vec![1, 0, 1, 0xE5, 0xE5],
                (true, _) => vec![2, 0, 2, 0xE5, 0xE5, 1, 255, 0xE5, 0xE5],
                (false, _) => [&[0], sector.data.as_slice()].concat(),
            };
            file.extend(&sector.id[..4]);
            file.extend([0, teledisk_crc(&sector.data)[0]]);
            file.extend((block.len() as u16).to_le_bytes());
            file.extend(block);
        }
    }
    file.push(0xFF);
    file
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn caps_record(name: &[u8], fields: &[u32]) -> Vec<u8> {
    let mut record = [
        name,
        &words(&[12 + 4 * fields.len() as u32, 0]),
        &words(fields),
    ]
    .concat();
    let mut crc = flate2::Crc::new();
    crc.update(&record);
    record[8..12].copy_from_slice(&crc.sum().to_be_bytes());
    record
}

fn caps_data(key: u32, data: &[u8]) -> Vec<u8> {
    let length = data.len() as u32;
    [&caps_record(b"DATA", &[length, 8 * length, 0, key]), data].concat()
}

/// Each track is one block: cells up to the first sector's data, that data as bytes, and cells.
pub fn ipf(disk: &Disk) -> Vec<u8> {
    let mut file = [caps_record(b"CAPS", &[]), caps_record(b"INFO", &[1, 2])].concat();
    for (number, track) in (0..).zip(tracks(disk)) {
        let (before, rest) = track.cells.split_at(track.data_starts[0]);
        let first_data = disk.tracks[number as usize][0].data.clone();
        let mut data = words(&[track.cells.len() as u32, 0, 0, 0, 1, 0, 0, 32]);
        for (kind, sample) in [
            (1, packed(before)),
            (2, first_data),
            (4, packed(&rest[8192..])),
        ] {
            data.push(2 << 5 | kind);
            data.extend((sample.len() as u16).to_be_bytes());
            data.extend(sample);
        }
        data.push(0);
        file.extend(caps_record(
            b"IMGE",
            &[number, 0, 2, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0, number],
        ));
        file.extend(caps_data(number, &data));
    }
    file
}

/// Two revolutions. The first has a flaw in its second sector, and the second copies all else.
pub fn ct_raw(disk: &Disk) -> Vec<u8> {
    let mut file = caps_record(b"CAPS", &[]);
    for (number, track) in (0..).zip(tracks(disk)) {
        let mut bytes = packed(&track.cells);
        let flaw = track.data_starts[1] / 8 + 10;
        let right = std::mem::replace(&mut bytes[flaw], 0xFF);
        let length = (bytes.len() as u16).to_be_bytes();
        let mut data = [
            &words(&[0, 0]),
            b"PACK".as_slice(),
            &[0; 20],
            &[2],
            &length,
            &length,
        ]
        .concat();
        data.extend(&bytes);
        let copy = |data: &mut Vec<u8>, part: std::ops::Range<usize>| {
            for start in part.clone().step_by(4000) {
                let count = 4000.min(part.end - start) as u16;
                data.extend(
                    [0x8000 | count, start as u16]
                        .map(u16::to_be_bytes)
                        .as_flattened(),
                );
            }
        };
        copy(&mut data, 0..flaw);
        data.extend([0, 1, right]);
        copy(&mut data, flaw + 1..bytes.len());
        file.extend(caps_data(number, &data));
        file.extend(caps_record(b"TRCK", &[0, number, 0, number]));
    }
    file
}
