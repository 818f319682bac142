//! How each screen mode packs pixels into bytes.

/// A screen mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Zero,
    One,
    Two,
}

impl Mode {
    /// Only the two lowest bits count.
    pub fn numbered(number: u8) -> Option<Self> {
        match number & 3 {
            0 => Some(Self::Zero),
            1 => Some(Self::One),
            2 => Some(Self::Two),
            _ => None,
        }
    }

    /// In the 640 units of a row. It is also the bytes of a character, and the bits of a pixel.
    pub fn pixel_width(self) -> u16 {
        4 >> self as u16
    }

    pub fn pixels_per_byte(self) -> u16 {
        2 << self as u16
    }

    pub fn columns(self) -> u8 {
        20 << self as u8
    }

    /// For each bit of an ink, the bits that hold it in a byte.
    fn planes(self) -> &'static [u8] {
        match self {
            Self::Zero => &[0xC0, 0x0C, 0x30, 0x03],
            Self::One => &[0xF0, 0x0F],
            Self::Two => &[0xFF],
        }
    }

    /// A byte with all its pixels in this ink.
    pub fn encode(self, ink: u8) -> u8 {
        let mut byte = 0;
        for (bit, plane) in self.planes().iter().enumerate() {
            if ink >> bit & 1 == 1 {
                byte |= plane;
            }
        }
        byte
    }

    /// The ink of the pixel that `mask` picks from a byte.
    pub fn decode_pixel(self, byte: u8, mask: u8) -> u8 {
        let mut ink = 0;
        for (bit, plane) in self.planes().iter().enumerate() {
            if byte & mask & plane != 0 {
                ink |= 1 << bit;
            }
        }
        ink
    }

    /// The ink of the leftmost pixel.
    pub fn decode(self, byte: u8) -> u8 {
        self.decode_pixel(byte, self.mask(0))
    }

    /// The bits of pixel `x` of a row, in its byte.
    pub fn mask(self, x: u16) -> u8 {
        let leftmost = match self {
            Self::Zero => 0xAA,
            Self::One => 0x88,
            Self::Two => 0x80,
        };
        leftmost >> (x % self.pixels_per_byte())
    }

    /// The set pixels of a character's row, as a mask for one of its screen bytes.
    pub fn unpack(self, row: u8, byte: u16) -> u8 {
        let pixels = row << (byte * self.pixels_per_byte());
        match self {
            Self::Zero => (pixels >> 6) * 0x55,
            Self::One => (pixels >> 4) * 0x11,
            Self::Two => pixels,
        }
    }
}

/// How graphics combine with what is on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WriteMode {
    Force,
    Xor,
    And,
    Or,
}

impl WriteMode {
    /// Only the two lowest bits count.
    pub fn numbered(number: u8) -> Self {
        match number & 3 {
            0 => Self::Force,
            1 => Self::Xor,
            2 => Self::And,
            _ => Self::Or,
        }
    }

    /// A screen byte after an encoded ink has been written to the pixels in `mask`.
    pub fn combine(self, old: u8, ink: u8, mask: u8) -> u8 {
        let new = match self {
            Self::Force => ink,
            Self::Xor => old ^ ink,
            Self::And => old & ink,
            Self::Or => old | ink,
        };
        old & !mask | new & mask
    }
}
