//! From instructions to the entries of the fast path.

use super::{Action, Entry, Exit, Modifier, Place, Test};
use crate::machine::tr440::opcode::Op::{self, *};
use crate::machine::tr440::{Address, Half, Store};

const LESS: u8 = 1;
const EQUAL: u8 = 2;
const GREATER: u8 = 4;
const MOST_JUMPS_FOLDED: usize = 4;

/// Reads on through write-protected code.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    store: &'a Store,
    at: Address,
    steps: u32,
}

impl Cursor<'_> {
    fn next(&mut self) -> Option<(Op, Half)> {
        let bits = self.store.constant(self.at).filter(|_| self.store.instruction(self.at).is_ok())?.bits();
        (self.at, self.steps) = (self.at.plus(1), self.steps + 1);
        Some((Op::decode((bits >> 16) as u8, bits)?, Half::new(bits & 0xFFFF)))
    }

    /// Moves on only if `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    /// Where the instruction just read jumps to.
    fn jumped(self, part: Half) -> Self {
        Self { at: Address(self.at.plus(-1).0 & !0xFFFF | part.bits()), ..self }
    }

    fn exit(mut self) -> Exit {
        for _ in 0..MOST_JUMPS_FOLDED {
            if let Some((_, part)) = self.attempt(|cursor| cursor.next().filter(|&(op, _)| op == S)) {
                self = self.jumped(part);
            }
        }
        Exit { to: self.at, steps: self.steps }
    }

    fn store_instruction(&mut self) -> Option<(Op, Place)> {
        let modified = self.attempt(|cursor| {
            let bias =
                cursor.attempt(|cursor| cursor.store.constant(cursor.next().filter(|&(op, _)| op == MC)?.1.address()));
            let modifier = match cursor.next()? {
                (MF, part) => Modifier::Index(part.right_byte()),
                (MCF, part) => Modifier::Store(part.address()),
                _ => return None,
            };
            Some((modifier, bias.map_or(0, Half::bits)))
        });
        let (modifier, bias) = modified.unwrap_or((Modifier::None, 0));
        self.next().map(|(op, base)| (op, Place { base, bias, modifier }))
    }

    fn action(&mut self) -> Option<Action> {
        let (op, place) = self.store_instruction()?;
        let (part, left, right) = (place.base, place.base.left_byte(), place.base.right_byte());
        Some(match op {
            B => Action::Load(place),
            B2V => Action::LoadHalf(place),
            BQ => Action::LoadQ(place),
            C => Action::Store(place),
            CQ => Action::StoreQ(place),
            C2 => Action::StoreHalf(place),
            A => Action::Add(place),
            SB => Action::Subtract(place),
            AC => Action::AddTo(place),
            ET => Action::And(place),
            ML => Action::Multiply(place),
            DVD => Action::Divide(place),
            _ if !matches!(place.modifier, Modifier::None) => return None,
            BA => {
                let stored = self.attempt(|cursor| match cursor.store_instruction()? {
                    (C, place) => Some(Action::StoreNumber(part, place)),
                    (C2, place) => Some(Action::StoreHalfNumber(part, place)),
                    _ => None,
                });
                stored.unwrap_or(Action::LoadNumber(part))
            }
            AA => Action::AddNumber { summand: part, written: part },
            SBA => Action::AddNumber { summand: part.negated(), written: part },
            TXR if left == 0x80 => Action::LoadIndex(right),
            TRX if left == 0x80 => Action::StoreIndex(right),
            RX if left == 0x09 => Action::AddBToIndex(right),
            R if left == B.definition().code && right & 0xF8 == 0x40 => Action::AFromQ,
            MU if left == S.definition().code && right == 0 => Action::Return,
            RT if right & 0xF0 == 0xC0 => Action::SwapAQ,
            HBPX if left == 1 => Action::AddIndexToB(right),
            HBA => Action::AddNumberToB(part),
            TXX => Action::CopyIndex { target: left, source: right },
            ZX => Action::SetIndex(right, Half::from_parameter(left)),
            TXR if left == 0x10 => Action::LoadIndexToH(right),
            XB => Action::BFromIndex(right),
            XC => Action::BToIndex(right),
            XBA => Action::BFromNumber(part),
            TCB => Action::BFromStore(part.address()),
            TBC => Action::BToStore(part.address()),
            HXP => Action::StepIndex(right, Half::from_parameter(left)),
            HXX => Action::AddIndex { target: right, source: left },
            SU => {
                let back = self.at;
                *self = self.jumped(part);
                Action::Call(back)
            }
            S => {
                *self = self.jumped(part);
                Action::Nothing
            }
            _ => return None,
        })
    }

    fn test(&mut self) -> Option<(Test, u8, Half)> {
        let prepared = self.attempt(|cursor| match cursor.next()? {
            (BH, part) if cursor.store.half(part.address()).is_ok() => Some(Test::AWithWord(part.address())),
            (VBC, part) if cursor.store.half(part.address()).is_ok() => Some(Test::BMinusHalf(part.address())),
            (VBA, part) => Some(Test::BMinusNumber(part)),
            _ => None,
        });
        let (op, target) = self.next()?;
        let when = match op {
            SI0 | SI | SXI => EQUAL,
            SN0 | SN | SXN => LESS | GREATER,
            SK0 | SK | SXK => LESS,
            SG0 | SG | SXG => GREATER,
            SKG0 | SKG | SXKG => LESS | EQUAL,
            SGG0 | SGG | SXGG => GREATER | EQUAL,
            _ => return None,
        };
        let plain = match op {
            SI0 | SN0 | SK0 | SG0 | SKG0 | SGG0 => Test::A,
            SI | SN | SK | SG | SKG | SGG => Test::AWithH,
            _ => Test::B,
        };
        let test = match (prepared, plain) {
            (None, test)
            | (Some(test @ Test::AWithWord(_)), Test::AWithH)
            | (Some(test @ (Test::BMinusHalf(_) | Test::BMinusNumber(_))), Test::B) => test,
            _ => return None,
        };
        Some((test, when, target))
    }
}

pub(super) fn entry(store: &Store, at: Address) -> Entry {
    let mut cursor = Cursor { store, at, steps: 0 };
    let action = cursor.attempt(Cursor::action);
    let test = cursor.attempt(Cursor::test);
    let (taken, otherwise) = (test.map_or(cursor, |(_, _, target)| cursor.jumped(target)).exit(), cursor.exit());
    let action = action.unwrap_or(if test.is_some() { Action::Nothing } else { Action::Slow });
    let (test, when, _) = test.unwrap_or((Test::None, 0, Half::ZERO));
    Entry { action, test, when, taken, otherwise }
}
