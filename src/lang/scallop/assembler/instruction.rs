//! Machine instructions, and the base registers that turn an address into a displacement.

use super::cards::split_operands;
use super::expression::{Scope, Value};
use super::{Assembled, Mistake};
use crate::machine::s4004::{Format, mnemonic};

#[rustfmt::skip]
const BRANCHES: [(&str, u8); 16] = [
    ("B", 15), ("NOP", 0), ("BH", 2), ("BL", 4), ("BE", 8), ("BNH", 13), ("BNL", 11), ("BNE", 7),
    ("BO", 1), ("BP", 2), ("BM", 4), ("BZ", 8), ("BNP", 13), ("BNM", 11), ("BNZ", 7), ("BNO", 14),
];

/// What `USING` has said of each register.
#[derive(Default)]
pub(super) struct Bases([Option<Value>; 16]);

fn register(text: &str, scope: &Scope) -> Assembled<u32> {
    scope.value(text)?.within("a register or mask", 0, 15)
}

impl Bases {
    pub fn using(&mut self, operands: &[&str], scope: &Scope) -> Assembled {
        let [address, registers @ ..] = operands else {
            return Ok(());
        };
        let mut value = scope.value(address)?;
        if registers.is_empty() {
            return Err(Mistake::Expected("an address and a register"));
        }
        for text in registers {
            self.0[scope.value(text)?.within("a base register", 1, 15)? as usize] = Some(value);
            value.number = value.number.wrapping_add(4096);
        }
        Ok(())
    }

    pub fn drop(&mut self, operands: &[&str], scope: &Scope) -> Assembled {
        if operands == [""] {
            *self = Self::default();
            return Ok(());
        }
        operands.iter().try_for_each(|text| {
            register(text, scope).map(|register| self.0[register as usize] = None)
        })
    }

    /// Base and displacement: the smallest displacement, and for that the highest register.
    fn reach(&self, address: Value) -> Assembled<u32> {
        let absolute = Value {
            number: 0,
            relocation: 0,
            length: 1,
        };
        let bases = (0..16u32)
            .zip(self.0)
            .filter_map(|(register, base)| Some((register, base?)))
            .chain([(0, absolute)]);
        let reaching = bases
            .filter(|(_, base)| base.relocation == address.relocation)
            .filter_map(|(register, base)| {
                Some((address.number.wrapping_sub(base.number) as u32, register))
                    .filter(|&(distance, _)| distance < 4096)
            });
        let best = reaching.min_by_key(|&(distance, register)| (distance, 15 - register));
        best.map(|(distance, register)| register << 12 | distance)
            .ok_or(Mistake::NotAddressable)
    }
}

pub(super) struct Operation {
    pub code: u8,
    format: Format,
    /// Of an extended branch mnemonic.
    mask: Option<u8>,
}

/// An operand `D(X,B)`, `D(L,B)` or `D(B)`, or its form with a symbol.
struct Reference {
    /// Base and displacement, as they are encoded.
    field: u32,
    /// The index or length, if it was stated.
    extra: Option<Value>,
    length: u32,
}

impl Reference {
    fn length_code(&self, most: i32) -> Assembled<u32> {
        let implied = Value {
            number: self.length as i32,
            relocation: 0,
            length: 1,
        };
        Ok(self
            .extra
            .unwrap_or(implied)
            .within("the length", 0, most)?
            .saturating_sub(1))
    }
}

impl Operation {
    pub fn named(name: &str) -> Assembled<Self> {
        let mask = |name: &str| {
            BRANCHES
                .iter()
                .find(|branch| branch.0 == name)
                .map(|branch| branch.1)
        };
        let (real, mask) = match (mask(name), name.strip_suffix('R').and_then(mask)) {
            (Some(mask), _) => ("BC", Some(mask)),
            (_, Some(mask)) => ("BCR", Some(mask)),
            _ => (name, None),
        };
        let (code, format) =
            mnemonic(real).ok_or_else(|| Mistake::UnknownOperation(format!("`{name}`")))?;
        Ok(Self { code, format, mask })
    }

    pub fn encode(
        &self,
        operands: &[&str],
        scope: &Scope,
        bases: &Bases,
        literal: &dyn Fn(&str) -> Option<Value>,
        bytes: &mut [u8],
    ) -> Assembled {
        let reference = |mut text: &str, has_extra: bool| {
            let value = match text.strip_prefix('=') {
                Some(constant) => (text = "", literal(constant).ok_or(Mistake::NotAddressable)?).1,
                None => scope.leading(&mut text)?,
            };
            let inside = text
                .strip_prefix('(')
                .and_then(|rest| rest.strip_suffix(')'))
                .map(split_operands);
            let (extra, base) = match inside.as_deref() {
                None if text.is_empty() => (None, None),
                Some(&[base]) if !has_extra => (None, Some(base)),
                Some(&[extra]) => (Some(extra), None),
                Some(&[extra, base]) if has_extra => {
                    (Some(extra).filter(|extra| !extra.is_empty()), Some(base))
                }
                _ => {
                    return Err(Mistake::Expected(
                        "an address such as NAME, NAME(4) or 8(4,12)",
                    ));
                }
            };
            let field = match base {
                Some(base) => {
                    register(base, scope)? << 12 | value.within("a displacement", 0, 4095)?
                }
                None => bases.reach(value)?,
            };
            Ok(Reference {
                field,
                extra: extra.map(|text| scope.value(text)).transpose()?,
                length: value.length,
            })
        };
        let byte = |text: &str| scope.value(text)?.within("an immediate operand", 0, 255);
        let high = |text: &str| Ok::<_, Mistake>(register(text, scope)? << 4);
        let mask = self.mask.map(|mask| mask.to_string());
        let operands: Vec<&str> = mask
            .as_deref()
            .into_iter()
            .chain(operands.iter().copied())
            .collect();
        let (second_byte, fields) = match (self.format, &operands[..]) {
            (Format::Register, [r1]) => (high(r1)?, [0, 0]),
            (Format::Registers, [r1, r2]) => (high(r1)? | register(r2, scope)?, [0, 0]),
            (Format::Call, [number]) => (byte(number)?, [0, 0]),
            (Format::Indexed, [r1, address]) => {
                let address = reference(address, true)?;
                let index = address
                    .extra
                    .map_or(Ok(0), |index| index.within("an index register", 0, 15))?;
                (high(r1)? | index, [address.field, 0])
            }
            (Format::Range, [r1, r3, address]) => (
                high(r1)? | register(r3, scope)?,
                [reference(address, false)?.field, 0],
            ),
            (Format::Shift, [r1, count]) => (high(r1)?, [reference(count, false)?.field, 0]),
            (Format::Immediate, [address, value]) => {
                (byte(value)?, [reference(address, false)?.field, 0])
            }
            (Format::Characters, [first, second]) => {
                let first = reference(first, true)?;
                (
                    first.length_code(256)?,
                    [first.field, reference(second, false)?.field],
                )
            }
            (Format::Decimal, [first, second]) => {
                let (first, second) = (reference(first, true)?, reference(second, true)?);
                (
                    first.length_code(16)? << 4 | second.length_code(16)?,
                    [first.field, second.field],
                )
            }
            _ => return Err(Mistake::Expected("another number of operands")),
        };
        let halfwords = [
            u32::from(self.code) << 8 | second_byte,
            fields[0],
            fields[1],
        ];
        bytes
            .iter_mut()
            .zip(
                halfwords
                    .iter()
                    .flat_map(|&half| (half as u16).to_be_bytes()),
            )
            .for_each(|(to, byte)| *to = byte);
        Ok(())
    }
}
