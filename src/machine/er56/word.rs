//! Words, addresses and the index digit.

use std::fmt;
use std::ops::{Add, Sub};

/// Four decimal digits. Arithmetic is modulo 10,000 (rule 13).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Address(u16);

impl Address {
    pub const COUNT: usize = 10_000;

    pub fn wrapping(number: usize) -> Self {
        Self((number % Self::COUNT) as u16)
    }

    pub fn cell(self) -> usize {
        self.0.into()
    }

    pub fn next(self) -> Self {
        self + Self(1)
    }
}

impl Add for Address {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        Self(if sum < 10_000 { sum } else { sum - 10_000 })
    }
}

impl Sub for Address {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::wrapping(Self::COUNT + self.cell() - other.cell())
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}", self.0)
    }
}

/// The index digit of an instruction: 1 to 8 name J1 to J8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Index(pub u8);

impl Index {
    pub const ABSOLUTE: Self = Self(0);
    /// From the start of the program. In an operation on a register it names the instruction counter.
    pub const RELATIVE: Self = Self(9);
}

/// What the first digit of a number or an alpha word says, beside the Q mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Plus,
    Minus,
    Alpha,
}

impl Sign {
    pub fn of_number(is_negative: bool) -> Self {
        if is_negative { Self::Minus } else { Self::Plus }
    }
}

/// Seven decimal digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Word(u32);

impl Word {
    pub const DIGITS: usize = 7;
    /// Two of these end a tape (rule 5).
    pub const OMEGA: Self = Self(9_999_999);

    pub fn from_digits(digits: impl IntoIterator<Item = u8>) -> Self {
        Self(
            digits
                .into_iter()
                .take(Self::DIGITS)
                .fold(0, |word, digit| word * 10 + u32::from(digit)),
        )
    }

    pub fn instruction(address: Address, index: Index, code: u8) -> Self {
        Self(u32::from(address.0) * 1000 + u32::from(index.0) * 100 + u32::from(code))
    }

    pub fn alpha(sign_digit: u8, characters: [u8; 3]) -> Self {
        Self(
            characters
                .into_iter()
                .fold(sign_digit.into(), |word, code| word * 100 + u32::from(code)),
        )
    }

    /// A sign digit and 13 more digits, as a double word.
    pub fn pair(sign_digit: u8, digits: u64) -> [Self; 2] {
        [
            Self(u32::from(sign_digit) * 1_000_000 + (digits / 10_000_000) as u32),
            Self((digits % 10_000_000) as u32),
        ]
    }

    /// The 13 digits after the sign digit of a double word.
    pub fn magnitude([high, low]: [Self; 2]) -> u64 {
        u64::from(high.0 % 1_000_000) * 10_000_000 + u64::from(low.0)
    }

    pub fn digits(self) -> [u8; Self::DIGITS] {
        [1_000_000, 100_000, 10_000, 1000, 100, 10, 1].map(|unit| (self.0 / unit % 10) as u8)
    }

    pub fn address(self) -> Address {
        Address((self.0 / 1000) as u16)
    }

    pub fn index(self) -> Index {
        Index((self.0 / 100 % 10) as u8)
    }

    pub fn code(self) -> u8 {
        (self.0 % 100) as u8
    }

    pub fn sign_digit(self) -> u8 {
        (self.0 / 1_000_000) as u8
    }

    pub fn characters(self) -> [u8; 3] {
        [10_000, 100, 1].map(|unit| (self.0 / unit % 100) as u8)
    }

    /// As the manual writes an instruction: `9001 0 19`.
    pub fn spaced(self) -> String {
        format!("{} {} {:02}", self.address(), self.index().0, self.code())
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:07}", self.0)
    }
}
