//! Little-endian numbers at fixed places, for headers that are not worth a parser.

/// The 16-bit word at `offset`, if the bytes reach so far.
pub(crate) fn word_at(bytes: &[u8], offset: usize) -> Option<u16> {
    let word = bytes.get(offset..)?.first_chunk()?;
    Some(u16::from_le_bytes(*word))
}

/// The number of `width` bytes at `offset`, if the bytes reach so far.
pub(crate) fn number_at(bytes: &[u8], offset: usize, width: usize) -> Option<u64> {
    let digits = bytes.get(offset..)?.get(..width)?.iter().rev();
    Some(digits.fold(0, |number, &byte| number << 8 | u64::from(byte)))
}
