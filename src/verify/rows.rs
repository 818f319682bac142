//! What is not text, as lines of text, so that the same alignment compares it.

use crate::pipeline::{hex, sha256};

/// The size of a CPC's screen memory.
pub(super) const SCREEN_BYTES: usize = 16_384;
const SCAN_LINES: usize = 200;
const LINES_PER_CHARACTER: usize = 8;
const BYTES_PER_LINE: usize = 80;
/// Each scan line of the characters has a block of its own.
const BLOCK: usize = SCREEN_BYTES / LINES_PER_CHARACTER;

/// A line for each scan line. The 384 bytes that are never displayed are left out.
pub(super) fn of_screen(memory: &[u8]) -> String {
    let mut rows = String::new();
    for line in 0..SCAN_LINES {
        let start =
            line % LINES_PER_CHARACTER * BLOCK + line / LINES_PER_CHARACTER * BYTES_PER_LINE;
        if let Some(bytes) = memory.get(start..start + BYTES_PER_LINE) {
            rows += &hex(bytes);
            rows.push('\n');
        }
    }
    rows
}

/// A line for each row of pixels, with its digest. `None` if this is no picture.
pub(super) fn of_picture(file: &[u8]) -> Option<String> {
    let picture = image::load_from_memory(file).ok()?.into_rgb8();
    let row_bytes = 3 * picture.width().max(1) as usize;
    Some(
        picture
            .chunks(row_bytes)
            .map(|row| sha256(row) + "\n")
            .collect(),
    )
}

/// A line for each tenth of a second of one of our WAV files, with its digest.
pub(super) fn of_sound(file: &[u8]) -> String {
    const TENTH_OF_A_SECOND: usize = 4410 * 4;
    file.chunks(TENTH_OF_A_SECOND)
        .map(|part| sha256(part) + "\n")
        .collect()
}

/// Sixteen bytes to a line.
pub(super) fn of_bytes(bytes: &[u8]) -> String {
    bytes.chunks(16).map(|row| hex(row) + "\n").collect()
}
