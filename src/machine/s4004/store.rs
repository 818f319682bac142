//! The byte store, with its checks of range and alignment.

use std::fmt;
use std::ops::Range;

use super::processor::Fault;
use super::quick::Decoded;

/// A byte address of 24 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Address(u32);

impl Address {
    pub const COUNT: u32 = 1 << 24;

    pub const fn new(bits: u32) -> Self {
        Self(bits % Self::COUNT)
    }

    pub const fn bits(self) -> u32 {
        self.0
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn plus(self, bytes: u32) -> Self {
        Self::new(self.0.wrapping_add(bytes))
    }

    pub const fn minus(self, bytes: u32) -> Self {
        Self::new(self.0.wrapping_sub(bytes))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (X'{:06X}')", self.0, self.0)
    }
}

pub(crate) struct Store {
    pub(super) bytes: Vec<u8>,
    pub(super) decoded: Decoded,
}

impl Store {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            decoded: Decoded::default(),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn range(&self, address: Address, length: usize) -> Result<Range<usize>, Fault> {
        let end = address.index().saturating_add(length);
        if end > self.bytes.len() {
            return Err(Fault::OutsideStore(
                address.max(Address::new(self.bytes.len() as u32)),
            ));
        }
        Ok(address.index()..end)
    }

    pub fn field(&self, address: Address, length: usize) -> Result<&[u8], Fault> {
        Ok(&self.bytes[self.range(address, length)?])
    }

    pub(super) fn field_mut(
        &mut self,
        address: Address,
        length: usize,
    ) -> Result<&mut [u8], Fault> {
        let range = self.range(address, length)?;
        self.decoded.forget(range.clone());
        Ok(&mut self.bytes[range])
    }

    /// The ranges in `bytes` of a field that is to be changed and of one that is read. They may overlap.
    pub(super) fn pair(
        &mut self,
        target: (Address, usize),
        source: (Address, usize),
    ) -> Result<(Range<usize>, Range<usize>), Fault> {
        let (target, source) = (
            self.range(target.0, target.1)?,
            self.range(source.0, source.1)?,
        );
        self.decoded.forget(target.clone());
        Ok((target, source))
    }

    pub(super) fn byte(&self, address: Address) -> Result<u8, Fault> {
        Ok(self.field(address, 1)?[0])
    }

    /// A byte, halfword, word or doubleword.
    pub(super) fn read<const SIZE: usize>(&self, address: Address) -> Result<[u8; SIZE], Fault> {
        let field = self.field(aligned(address, SIZE)?, SIZE)?;
        Ok(std::array::from_fn(|index| field[index]))
    }

    pub(super) fn write<const SIZE: usize>(
        &mut self,
        address: Address,
        value: [u8; SIZE],
    ) -> Result<(), Fault> {
        self.field_mut(aligned(address, SIZE)?, SIZE)?
            .copy_from_slice(&value);
        Ok(())
    }

    pub fn word(&self, address: Address) -> Result<u32, Fault> {
        self.read(address).map(u32::from_be_bytes)
    }
}

fn aligned(address: Address, size: usize) -> Result<Address, Fault> {
    if address.index().is_multiple_of(size) {
        Ok(address)
    } else {
        Err(Fault::Misaligned { address, size })
    }
}
