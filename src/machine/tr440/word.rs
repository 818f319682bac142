//! Words, halfwords and addresses, with their ones' complement arithmetic.

use std::fmt;

/// The Typenkennung.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tag {
    Floating = 0,
    Fixed = 1,
    Instruction = 2,
    Text = 3,
}

impl Tag {
    pub const fn of(bits: u32) -> Self {
        match bits & 3 {
            0 => Self::Floating,
            1 => Self::Fixed,
            2 => Self::Instruction,
            _ => Self::Text,
        }
    }

    pub fn is_number(self) -> bool {
        self <= Self::Fixed
    }
}

/// A halfword address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Address(pub u32);

impl Address {
    /// One past the highest address: they have 22 bits.
    pub const LIMIT: u32 = 1 << 22;

    pub fn plus(self, halfwords: i32) -> Self {
        Self(self.0.wrapping_add_signed(halfwords) & Half::MASK)
    }

    pub fn even(self) -> Self {
        Self(self.0 & !1)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// 24 bits. As a number it has two sign bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Half(u32);

impl Half {
    pub const MASK: u32 = 0xFF_FFFF;
    pub const ZERO: Self = Self(0);
    pub const LARGEST: i32 = (1 << 22) - 1;

    pub const fn new(bits: u32) -> Self {
        Self(bits & Self::MASK)
    }

    pub fn from_value(value: i32) -> Self {
        Self::new((value + (value >> 31)) as u32)
    }

    /// The 8-bit parameter of an instruction.
    pub fn from_parameter(byte: u8) -> Self {
        Self::new(i32::from(byte as i8) as u32)
    }

    pub fn bits(self) -> u32 {
        self.0
    }

    pub fn value(self) -> i32 {
        let extended = (self.0 << 8) as i32 >> 8;
        extended - (extended >> 31)
    }

    pub fn negated(self) -> Self {
        Self(self.0 ^ Self::MASK)
    }

    /// Adds by subtracting the complement, so that only −0 + −0 gives −0.
    pub fn plus(self, other: Self) -> Self {
        self.minus(other.negated())
    }

    pub fn minus(self, other: Self) -> Self {
        let difference = self.0 as i32 - other.0 as i32;
        Self::new((difference + (difference >> 31)) as u32)
    }

    pub fn address(self) -> Address {
        Address(self.0)
    }

    pub fn left_byte(self) -> u8 {
        (self.0 >> 8) as u8
    }

    pub fn right_byte(self) -> u8 {
        self.0 as u8
    }

    /// Whether any of these specification bits is set.
    pub fn has(self, bits: u32) -> bool {
        self.0 & bits != 0
    }
}

impl From<Address> for Half {
    fn from(address: Address) -> Self {
        Self::new(address.0)
    }
}

/// 48 bits and a tag. In a register, bit 1 of a number repeats the sign in bit 2; in store it is the mark.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Word(u64);

impl Word {
    pub const MASK: u64 = (1 << 48) - 1;
    pub const MARK: u64 = 1 << 47;
    pub const SIGN: u64 = 1 << 46;
    pub const LARGEST: i64 = (1 << 46) - 1;
    pub const ZERO: Self = Self::new(Tag::Fixed, 0);

    pub const fn new(tag: Tag, bits: u64) -> Self {
        Self((tag as u64) << 48 | bits & Self::MASK)
    }

    pub fn from_value(value: i64) -> Self {
        Self::new(Tag::Fixed, (value + (value >> 63)) as u64)
    }

    pub fn from_halves(tag: Tag, left: Half, right: Half) -> Self {
        Self::new(tag, u64::from(left.0) << 24 | u64::from(right.0))
    }

    /// The halfword with its sign repeated to the left.
    pub fn extended(half: Half) -> Self {
        Self::new(Tag::Fixed, i64::from((half.0 << 8) as i32 >> 8) as u64)
    }

    /// Six octads; missing ones are NUL.
    pub fn from_octads(octads: &[u8]) -> Self {
        Self::new(
            Tag::Text,
            (0..6).fold(0, |bits, place| {
                bits << 8 | u64::from(*octads.get(place).unwrap_or(&0))
            }),
        )
    }

    /// A double fixed number of 92 bits: both words carry the sign.
    pub fn double(value: i128) -> (Self, Self) {
        let magnitude = value.unsigned_abs();
        let part = |bits: u128| {
            Self::new(
                Tag::Fixed,
                if value < 0 { !bits as u64 } else { bits as u64 },
            )
        };
        (
            part(magnitude >> 46),
            part(magnitude & Self::LARGEST as u128),
        )
    }

    pub fn double_value(high: Self, low: Self) -> i128 {
        (i128::from(high.value()) << 46) + i128::from(low.value())
    }

    pub fn tag(self) -> Tag {
        Tag::of((self.0 >> 48) as u32)
    }

    pub fn bits(self) -> u64 {
        self.0 & Self::MASK
    }

    pub fn with_tag(self, tag: Tag) -> Self {
        Self::new(tag, self.0)
    }

    pub fn with_bits(self, bits: u64) -> Self {
        Self(self.0 & !Self::MASK | bits & Self::MASK)
    }

    pub fn left(self) -> Half {
        Half::new((self.0 >> 24) as u32)
    }

    pub fn right(self) -> Half {
        Half::new(self.0 as u32)
    }

    pub fn octads(self) -> [u8; 6] {
        std::array::from_fn(|place| (self.0 >> (40 - 8 * place)) as u8)
    }

    /// All 48 bits as a signed number.
    pub fn value(self) -> i64 {
        let extended = (self.0 << 16) as i64 >> 16;
        extended - (extended >> 63)
    }

    pub fn is_negative(self) -> bool {
        self.0 & Self::MARK != 0
    }

    /// Whether this is a number whose two sign bits differ.
    pub fn overflows(self) -> bool {
        self.tag().is_number() && (self.0 ^ self.0 << 1) & Self::MARK != 0
    }

    pub fn is_marked(self) -> bool {
        self.tag().is_number() && self.0 & Self::MARK != 0
    }

    /// As it arrives in a register from the store.
    pub fn fetched(self) -> Self {
        if self.tag().is_number() {
            Self(self.0 & !Self::MARK | (self.0 & Self::SIGN) << 1)
        } else {
            self
        }
    }

    /// As it goes to the store. Only numbers have a mark.
    pub fn with_mark(self, mark: bool) -> Self {
        if self.tag().is_number() {
            Self(self.0 & !Self::MARK | u64::from(mark) << 47)
        } else {
            self
        }
    }

    /// A floating number keeps its exponent.
    pub fn negated(self) -> Self {
        Self(
            self.0
                ^ if self.tag() == Tag::Floating {
                    Self::MASK & !0xFF
                } else {
                    Self::MASK
                },
        )
    }

    pub fn magnitude(self) -> Self {
        if self.tag().is_number() && self.is_negative() {
            self.negated()
        } else {
            self
        }
    }

    /// Fixed-point sum with the greater of the two tags. Only −0 + −0 gives −0.
    pub fn plus(self, other: Self) -> Self {
        self.minus(Self(other.0 ^ Self::MASK))
    }

    pub fn minus(self, other: Self) -> Self {
        let difference = self.bits() as i64 - other.bits() as i64;
        Self::new(
            self.tag().max(other.tag()),
            (difference + (difference >> 63)) as u64,
        )
    }
}

/// The tag, a blank and 12 tetrads.
impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:012X}", self.tag() as u8, self.bits())
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
