//! The three types, and the conversions that arguments go through.

use std::ops::RangeInclusive;

use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::number::Number;
use crate::machine::cpc::firmware::Address;
use crate::machine::cpc::firmware::maths::real::Real;

/// The type of a value. Its number is the count of bytes that such a value takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    Integer = 2,
    String = 3,
    #[default]
    Real = 5,
}

impl Kind {
    /// The bytes that a value takes.
    pub fn size(self) -> u16 {
        self as u16
    }
}

/// Where a string's length and address are kept. The characters may move; this stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Descriptor(pub Address);

/// The result of an expression.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    Integer(i16),
    Real(Real),
    String(Descriptor),
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Integer(integer) => Self::Integer(integer),
            Number::Real(real) => Self::Real(real),
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Integer(-i16::from(truth))
    }
}

impl From<u8> for Value {
    fn from(byte: u8) -> Self {
        Self::Integer(byte.into())
    }
}

const MISMATCH: BasicError = BasicError::TYPE_MISMATCH;

impl Value {
    /// An integer if it fits, or else a real.
    #[inline(always)]
    pub fn whole(number: i64) -> Self {
        i16::try_from(number).map_or_else(|_| Self::Real(Real::from_integer(number)), Self::Integer)
    }

    /// Its type.
    #[inline(always)]
    pub fn kind(self) -> Kind {
        match self {
            Self::Integer(_) => Kind::Integer,
            Self::Real(_) => Kind::Real,
            Self::String(_) => Kind::String,
        }
    }

    /// Either kind of number.
    pub fn number(self) -> Flow<Number> {
        match self {
            Self::Integer(integer) => Ok(Number::Integer(integer)),
            _ => self.real().map(Number::Real),
        }
    }

    /// A number as a real.
    #[inline(always)]
    pub fn real(self) -> Flow<Real> {
        match self {
            Self::Integer(integer) => Ok(Real::from_integer(integer.into())),
            Self::Real(real) => Ok(real),
            Self::String(_) => Err(MISMATCH.into()),
        }
    }

    /// The low 16 bits of the nearest integer, which must lie between -32768 and `highest`.
    #[inline(always)]
    fn rounded(self, highest: i64) -> Flow<i16> {
        match self {
            Self::Integer(integer) => Ok(integer),
            _ => {
                let nearest = self
                    .real()?
                    .nearest()
                    .filter(|nearest| (i16::MIN.into()..=highest).contains(nearest));
                Ok(nearest.ok_or(BasicError::OVERFLOW)? as i16)
            }
        }
    }

    /// A number rounded to an integer.
    #[inline(always)]
    pub fn integer(self) -> Flow<i16> {
        self.rounded(i16::MAX.into())
    }

    /// Takes -32768 to 65535.
    pub fn address(self) -> Flow<Address> {
        Ok(self.rounded(Address::MAX.into())? as Address)
    }

    /// An integer that must lie in the range.
    #[inline(always)]
    pub fn within(self, range: RangeInclusive<i16>) -> Flow<i16> {
        let integer = self.integer()?;
        require(range.contains(&integer), BasicError::IMPROPER_ARGUMENT)?;
        Ok(integer)
    }

    /// A byte that must lie in the range.
    #[inline(always)]
    pub fn byte_in(self, range: RangeInclusive<u8>) -> Flow<u8> {
        Ok(self.within(i16::from(*range.start())..=i16::from(*range.end()))? as u8)
    }

    /// A string, and no number.
    #[inline(always)]
    pub fn string(self) -> Flow<Descriptor> {
        if let Self::String(descriptor) = self {
            Ok(descriptor)
        } else {
            Err(MISMATCH.into())
        }
    }

    /// How a number compares to zero.
    #[inline(always)]
    pub fn sign(self) -> Flow<std::cmp::Ordering> {
        match self {
            Self::Integer(integer) => Ok(integer.cmp(&0)),
            _ => Ok(self.real()?.compare(Real::ZERO)),
        }
    }

    /// A number with the other sign.
    pub fn negated(self) -> Flow<Self> {
        match self {
            Self::Integer(integer) => Ok(Self::whole(-i64::from(integer))),
            _ => Ok(Self::Real(self.real()?.negated())),
        }
    }

    /// As a variable of this type would hold it.
    pub fn converted(self, kind: Kind) -> Flow<Self> {
        match kind {
            Kind::Integer => self.integer().map(Self::Integer),
            Kind::Real => self.real().map(Self::Real),
            Kind::String => self.string().map(Self::String),
        }
    }
}

/// Expressions read as arguments of a certain type.
impl Interpreter<'_> {
    pub(super) fn integer(&mut self) -> Flow<i16> {
        self.expression()?.integer()
    }

    pub(super) fn address(&mut self) -> Flow<Address> {
        self.expression()?.address()
    }

    pub(super) fn byte_in(&mut self, range: RangeInclusive<u8>) -> Flow<u8> {
        self.expression()?.byte_in(range)
    }

    pub(super) fn byte(&mut self) -> Flow<u8> {
        self.byte_in(0..=255)
    }

    pub(super) fn positive_byte(&mut self) -> Flow<u8> {
        self.byte_in(1..=255)
    }

    /// 0 or 1.
    pub(super) fn switch(&mut self) -> Flow<bool> {
        Ok(self.byte_in(0..=1)? == 1)
    }

    pub(super) fn string(&mut self) -> Flow<Descriptor> {
        self.expression()?.string()
    }

    /// The characters of a string, which is then let go.
    pub(super) fn characters(&mut self) -> Flow<Vec<u8>> {
        let string = self.string()?;
        Ok(self.take_characters(string))
    }
}
