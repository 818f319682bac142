//! Character shapes. Amstrad's are not ours to give, so the built-in ones only resemble them.
//!
//! Letters, signs and Greek come from the public-domain `font8x8`. The mosaics and lines follow from their codes,
//! and the rest is drawn here.

use font8x8::{BASIC_FONTS, GREEK_FONTS, LATIN_FONTS, UnicodeFonts};

/// Eight rows from the top, bit 7 at the left.
pub(in super::super) type Glyph = [u8; 8];

const TABLE_SIZE: usize = 2048;
const ROM_SIZE: usize = 16384;

/// The characters &A0 to &BF.
const SIGNS: &str = "^´¨£©¶§`¼½¾±÷¬¿¡αβγδεθλμπσφψχωΣΩ";

/// The characters &00 to &1F, with the top row in the highest byte.
#[rustfmt::skip]
const CONTROLS: [u64; 32] = [
    0xFE82_8282_8282_FE00, 0xFE80_8080_8080_8000, 0x1010_1010_1010_FE00, 0x0202_0202_0202_FE00,
    0x0810_207C_0810_2000, 0xFEC6_AA92_AAC6_FE00, 0x0002_0488_5020_0000, 0x3844_8282_FE28_6C00,
    0x0020_40FE_4020_0000, 0x0008_04FE_0408_0000, 0x1010_1010_5438_1000, 0x1038_5410_1010_1000,
    0x1054_3810_5438_1000, 0x0202_2242_FE40_2000, 0x3844_AA92_AA44_3800, 0x3844_8292_8244_3800,
    0xFE82_82FE_8282_FE00, 0x3854_929E_8244_3800, 0x3844_829E_9254_3800, 0x3844_82F2_9254_3800,
    0x3854_92F2_8244_3800, 0x0012_0C8C_5220_0000, 0x3828_2828_2828_EE00, 0x0202_02FE_0202_0200,
    0xFE44_2810_2844_FE00, 0x1010_3828_3810_1000, 0x3844_4020_1000_1000, 0x3844_82FE_8244_3800,
    0xFE92_92F2_8282_FE00, 0xFE82_82F2_9292_FE00, 0xFE82_829E_9292_FE00, 0xFE92_929E_8282_FE00,
];

/// The characters &E0 to &FF.
#[rustfmt::skip]
const PICTURES: [u64; 32] = [
    0x3C42_A581_A599_423C, 0x3C42_A581_99A5_423C, 0x1838_D6FE_D610_3800, 0x1038_7CFE_7C38_1000,
    0x44EE_FEFE_7C38_1000, 0x1038_7CFE_D610_3800, 0x3844_8282_8244_3800, 0x387C_FEFE_FE7C_3800,
    0x007E_4242_4242_7E00, 0x007E_7E7E_7E7E_7E00, 0x0E06_0A70_8888_7000, 0x3844_4438_107C_1000,
    0x0808_0808_3878_3000, 0x080C_0A08_3878_3000, 0x1054_28C6_2854_1000, 0x1038_3838_387C_D600,
    0x183C_7EDB_1818_1818, 0x1818_1818_DB7E_3C18, 0x1030_60FF_FF60_3010, 0x080C_06FF_FF06_0C08,
    0x0010_387C_FE00_0000, 0x0000_FE7C_3810_0000, 0x2030_383C_3830_2000, 0x040C_1C3C_1C0C_0400,
    0x3838_107C_9228_2828, 0x3838_927C_1028_4482, 0x3838_12FC_9028_2420, 0x3838_907E_1228_4808,
    0x060A_387C_7C7C_3800, 0x9254_38EE_3854_9200, 0x1038_5410_5438_1000, 0x0028_44FE_4428_0000,
];

/// The shapes of all 256 characters.
#[derive(Clone)]
pub(crate) struct Font {
    glyphs: Box<[Glyph; 256]>,
    pub(in super::super) is_stand_in: bool,
}

impl Font {
    /// Our stand-in.
    pub fn built_in() -> Self {
        Self {
            glyphs: Box::new(std::array::from_fn(|code| built_in_glyph(code as u8))),
            is_stand_in: true,
        }
    }

    /// Takes the 2 KB table itself, the lower ROM that ends with it, or that ROM followed by BASIC's.
    pub fn from_rom(bytes: &[u8]) -> Option<Self> {
        let table = match bytes.len() {
            TABLE_SIZE => bytes,
            length if length == ROM_SIZE || length == 2 * ROM_SIZE => {
                &bytes[ROM_SIZE - TABLE_SIZE..ROM_SIZE]
            }
            _ => return None,
        };
        let glyphs = Box::new(std::array::from_fn(|code| {
            std::array::from_fn(|row| table[code * 8 + row])
        }));
        Some(Self {
            glyphs,
            is_stand_in: false,
        })
    }

    pub(in super::super) fn glyph(&self, code: u8) -> Glyph {
        self.glyphs[usize::from(code)]
    }
}

fn drawn(is_set: impl Fn(i32, i32) -> bool) -> Glyph {
    std::array::from_fn(|y| (0..8).fold(0, |bits, x| bits << 1 | u8::from(is_set(x, y as i32))))
}

fn borrowed(character: char) -> Glyph {
    let glyph = BASIC_FONTS
        .get(character)
        .or_else(|| LATIN_FONTS.get(character))
        .or_else(|| GREEK_FONTS.get(character));
    glyph.unwrap_or_default().map(u8::reverse_bits)
}

/// Corners and edges are numbered clockwise, from the top left and from the top.
fn distance_from_corner(corner: u8, x: i32, y: i32) -> i32 {
    match corner % 4 {
        0 => x + y,
        1 => (7 - x) + y,
        2 => (7 - x) + (7 - y),
        _ => x + (7 - y),
    }
}

fn distance_from_edge(edge: u8, x: i32, y: i32) -> i32 {
    match edge % 4 {
        0 => y,
        1 => 7 - x,
        2 => 7 - y,
        _ => x,
    }
}

fn chequered(x: i32, y: i32) -> bool {
    (x + y) % 2 == 0
}

/// Lines from the centre to the edges whose bits are set.
fn crossing(edges: u8) -> Glyph {
    let reaches = |edge: u8| edges >> edge & 1 == 1;
    let is_central = |coordinate| coordinate == 3 || coordinate == 4;
    drawn(|x, y| match (is_central(x), is_central(y)) {
        (true, true) => true,
        (true, false) => reaches(if y < 3 { 0 } else { 2 }),
        (false, true) => reaches(if x < 3 { 3 } else { 1 }),
        (false, false) => false,
    })
}

/// Strokes across the corners whose bits are set.
fn diamond(corners: u8) -> Glyph {
    drawn(|x, y| {
        (0..4).any(|corner| {
            corners >> corner & 1 == 1 && matches!(distance_from_corner(corner, x, y), 3 | 4)
        })
    })
}

fn built_in_glyph(code: u8) -> Glyph {
    /// The corners that the characters &C0 to &CA cut off.
    const DIAMONDS: [u8; 11] = [1, 2, 4, 8, 3, 6, 12, 9, 5, 10, 15];
    const UP_ARROW: usize = 11;
    let rising = |x: i32, y: i32| (x + y - 7).abs() <= 1;
    let falling = |x: i32, y: i32| (x - y).abs() <= 1;
    match code {
        0x00..=0x1F => CONTROLS[usize::from(code)].to_be_bytes(),
        b'^' => CONTROLS[UP_ARROW].to_be_bytes(),
        0x20..=0x7E => borrowed(code.into()),
        0x7F | 0xCE => drawn(|x, y| chequered(x / 2, y / 2)),
        // A bit for each quarter.
        0x80..=0x8F => drawn(|x, y| code >> (x / 4 + y / 4 * 2) & 1 == 1),
        0x90..=0x9F => crossing(code),
        0xA0..=0xBF => SIGNS
            .chars()
            .nth(usize::from(code - 0xA0))
            .map(borrowed)
            .unwrap_or_default(),
        0xC0..=0xCA => diamond(DIAMONDS[usize::from(code - 0xC0)]),
        0xCB => drawn(|x, y| rising(x, y) || falling(x, y)),
        0xCC => drawn(rising),
        0xCD => drawn(falling),
        0xCF => drawn(chequered),
        0xD0..=0xD3 => drawn(|x, y| distance_from_edge(code, x, y) < 2),
        0xD4..=0xD7 => drawn(|x, y| distance_from_corner(code, x, y) <= 7),
        0xD8..=0xDB => drawn(|x, y| distance_from_edge(code, x, y) < 4 && chequered(x, y)),
        0xDC..=0xDF => drawn(|x, y| distance_from_corner(code, x, y) <= 7 && chequered(x, y)),
        0xE0..=0xFF => PICTURES[usize::from(code - 0xE0)].to_be_bytes(),
    }
}
