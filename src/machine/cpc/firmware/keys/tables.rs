//! What the keys of the English keyboard type after a reset, by key number. Each line is a row of
//! the matrix.

pub(super) const KEY_COUNT: u8 = 80;
pub(super) const ROWS: u16 = 10;

pub(super) const SHIFT_KEY: u8 = 21;
pub(super) const CONTROL_KEY: u8 = 23;
pub(super) const ESCAPE_KEY: u8 = 66;
/// The rows that hold the first and the second joystick.
pub(super) const JOYSTICK_ROWS: [u16; 2] = [9, 6];

// Codes that are no characters.
pub(super) const EXPANSION_TOKENS: std::ops::RangeInclusive<u8> = 0x80..=0x9F;
/// Stands in the key buffer where a break came.
pub(crate) const BREAK_MARK: u8 = 0xEF;
/// The code of the ESC key.
pub(crate) const ESCAPE: u8 = 0xFC;
pub(super) const CAPS_LOCK: u8 = 0xFD;
pub(super) const SHIFT_LOCK: u8 = 0xFE;
pub(super) const IGNORED: u8 = 0xFF;

pub(super) const PLAIN: &[u8; 80] = b"\
    \xF0\xF3\xF1\x89\x86\x83\x8B\x8A\
    \xF2\xE0\x87\x88\x85\x81\x82\x80\
    \x10[\r]\x84\xFF\\\xFF\
    ^-@p;:/.\
    09oilkm,\
    87uyhjn \
    65rtgfbv\
    43ewsdcx\
    12\xFCq\ta\xFDz\
    \x0B\x0A\x08\x09XZ\xFF\x7F";

pub(super) const SHIFTED: &[u8; 80] = b"\
    \xF4\xF7\xF5\x89\x86\x83\x8B\x8A\
    \xF6\xE0\x87\x88\x85\x81\x82\x80\
    \x10{\r}\x84\xFF`\xFF\
    \xA3=|P+*?>\
    _)OILKM<\
    ('UYHJN \
    &%RTGFBV\
    $#EWSDCX\
    !\"\xFCQ\tA\xFDZ\
    \x0B\x0A\x08\x09XZ\xFF\x7F";

pub(super) const WITH_CONTROL: &[u8; 80] = b"\
    \xF8\xFB\xF9\x89\x86\x83\x8C\x8A\
    \xFA\xE0\x87\x88\x85\x81\x82\x80\
    \x10\x1B\r\x1D\x84\xFF\x1C\xFF\
    \x1E\xFF\x00\x10\xFF\xFF\xFF\xFF\
    \x1F\xFF\x0F\x09\x0C\x0B\x0D\xFF\
    \xFF\xFF\x15\x19\x08\x0A\x0E\xFF\
    \xFF\xFF\x12\x14\x07\x06\x02\x16\
    \xFF\xFF\x05\x17\x13\x04\x03\x18\
    \xFF~\xFC\x11\xE1\x01\xFE\x1A\
    \xFF\xFF\xFF\xFF\xFF\xFF\xFF\x7F";

/// A bit for each key. The number pad, RETURN, ESC, TAB, the shift keys and the fire buttons do not
/// repeat.
pub(super) const REPEATING: [u8; 10] = [0x07, 0x03, 0x4B, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xAB, 0x8F];

/// What the first expansion tokens stand for. The others are empty.
pub(super) const EXPANSIONS: [&str; 13] = [
    "0", "1", "2", "3", "4", "5", "6", "7", "8", "9", ".", "\r", "RUN\"\r",
];
