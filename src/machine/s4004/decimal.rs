//! Packed decimal numbers: conversion and arithmetic.

use super::opcode::Instruction;
use super::processor::{DECIMAL_OVERFLOW, Fault, Processor, condition_of};
use super::store::Address;

/// Zero has a sign too.
#[derive(Clone, Copy)]
struct Packed {
    magnitude: u128,
    is_negative: bool,
}

impl Packed {
    fn of(value: i128) -> Self {
        Self {
            magnitude: value.unsigned_abs(),
            is_negative: value < 0,
        }
    }

    fn read(field: &[u8]) -> Result<Self, Fault> {
        let mut halves = field.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let sign = halves
            .next_back()
            .filter(|&sign| sign > 9)
            .ok_or(Fault::Data)?;
        let magnitude = halves.try_fold(0, |sum, digit| {
            (digit <= 9).then(|| 10 * sum + u128::from(digit))
        });
        Ok(Self {
            magnitude: magnitude.ok_or(Fault::Data)?,
            is_negative: matches!(sign, 0xB | 0xD),
        })
    }

    fn value(self) -> i128 {
        if self.is_negative {
            -(self.magnitude as i128)
        } else {
            self.magnitude as i128
        }
    }

    fn fits(self, bytes: usize) -> bool {
        self.magnitude < 10u128.pow(2 * bytes as u32 - 1)
    }

    /// Digits that do not fit are lost.
    fn write(self, field: &mut [u8]) {
        let (mut rest, mut right) = (self.magnitude, 0xC + u8::from(self.is_negative));
        for byte in field.iter_mut().rev() {
            *byte = ((rest % 10) as u8) << 4 | right;
            (right, rest) = ((rest / 10 % 10) as u8, rest / 100);
        }
    }
}

impl Processor {
    pub(super) fn convert_to_decimal(
        &mut self,
        register: usize,
        address: Address,
    ) -> Result<(), Fault> {
        let mut field = [0; 8];
        Packed::of((self.registers[register] as i32).into()).write(&mut field);
        self.store.write(address, field)
    }

    pub(super) fn convert_to_binary(
        &mut self,
        register: usize,
        address: Address,
    ) -> Result<(), Fault> {
        let value = Packed::read(&self.store.read::<8>(address)?)?.value();
        self.registers[register] = value as u32;
        i32::try_from(value).map(drop).map_err(|_| Fault::Divide)
    }

    pub(super) fn execute_decimal(&mut self, instruction: Instruction) -> Result<(), Fault> {
        let (code, (left, right)) = (instruction.code(), instruction.nibbles());
        let (first, second) = (
            (self.based(instruction, 0), left + 1),
            (self.based(instruction, 1), right + 1),
        );
        if code <= 0xF3 {
            return self.reformat(code, first, second);
        }
        if code >= 0xFC && (second.1 > 8 || second.1 >= first.1) {
            return Err(Fault::DecimalLengths);
        }
        let other = Packed::read(self.store.field(second.0, second.1)?)?;
        let own = if code == 0xF8 {
            Packed::of(0)
        } else {
            Packed::read(self.store.field(first.0, first.1)?)?
        };
        let field = self.store.field_mut(first.0, first.1)?;
        let is_negative = own.is_negative != other.is_negative;
        match code {
            0xF9 => self.condition = condition_of(own.value().cmp(&other.value())),
            0xFC if !own.fits(first.1 - second.1) => return Err(Fault::Data),
            0xFC => Packed {
                magnitude: own.magnitude * other.magnitude,
                is_negative,
            }
            .write(field),
            0xFD => {
                let (quotient_field, remainder_field) = field.split_at_mut(first.1 - second.1);
                let quotient = own
                    .magnitude
                    .checked_div(other.magnitude)
                    .map(|magnitude| Packed {
                        magnitude,
                        is_negative,
                    });
                quotient
                    .filter(|it| it.fits(quotient_field.len()))
                    .ok_or(Fault::Divide)?
                    .write(quotient_field);
                Packed {
                    magnitude: own.magnitude % other.magnitude,
                    ..own
                }
                .write(remainder_field);
            }
            _ => {
                let sum = if code == 0xFB {
                    own.value() - other.value()
                } else {
                    own.value() + other.value()
                };
                Packed::of(sum).write(field);
                self.condition = condition_of(sum.cmp(&0));
                if !Packed::of(sum).fits(first.1) {
                    return self.overflow(DECIMAL_OVERFLOW);
                }
            }
        }
        Ok(())
    }

    /// `MVO`, `PACK` and `UNPK` work from the right, and store each byte before they fetch the next.
    fn reformat(
        &mut self,
        code: u8,
        first: (Address, usize),
        second: (Address, usize),
    ) -> Result<(), Fault> {
        let (target, mut source) = self.store.pair(first, second)?;
        let bytes = &mut self.store.bytes;
        let mut fetch = |bytes: &[u8]| source.next_back().map_or(0, |from| bytes[from]);
        let mut held = bytes[target.end - 1] << 4;
        for (count, to) in target.rev().enumerate() {
            bytes[to] = match code {
                0xF1 => {
                    let right = std::mem::replace(&mut held, fetch(bytes)) >> 4;
                    held << 4 | right
                }
                _ if count == 0 => fetch(bytes).rotate_left(4),
                0xF2 => fetch(bytes) & 15 | fetch(bytes) << 4,
                _ if count % 2 == 1 => {
                    held = fetch(bytes);
                    0xF0 | held
                }
                _ => 0xF0 | held >> 4,
            };
        }
        Ok(())
    }
}
