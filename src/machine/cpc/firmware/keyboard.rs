//! Which key of the English keyboard types a character.

/// By key number, 0 to 79. NUL stands for a key that types nothing of its own.
const PLAIN: &[u8; 80] = b"\xF0\xF3\xF1\0\0\0\0\0\xF2\xE0\0\0\0\0\0\0\x10[\r]\0\0\\\0^-@p;:/.09oilkm,87uyhjn 65rtgfbv43ewsdcx12\xFCq\ta\0z\x0B\x0A\x08\x09XZ\0\x7F";
const SHIFTED: &[u8; 72] =
    b"\xF4\xF7\xF5\0\0\0\0\0\xF6\0\0\0\0\0\0\0\0{\0}\0\0`\0\xA3=|P+*?>_)OILKM<('UYHJN\0&%RTGFBV$#EWSDCX!\"\0Q\0A\0Z";

/// The key numbers of the first joystick's up, down, left, right and two fire buttons start here.
pub(crate) const JOYSTICK_KEYS: [u8; 2] = [72, 48];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Key {
    pub number: u8,
    pub shifted: bool,
}

impl Key {
    pub fn typing(character: u8) -> Option<Self> {
        let find = |table: &[u8], shifted| {
            let number = table
                .iter()
                .position(|&typed| typed == character && typed != 0)?;
            Some(Self {
                number: number as u8,
                shifted,
            })
        };
        find(SHIFTED, true).or_else(|| find(PLAIN, false))
    }
}
