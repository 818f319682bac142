//! From instructions to the entries of the fast path.

use super::{Action, Entry, Exit, Place, Source, Test};
use crate::machine::tr440::opcode::Op::{self, *};
use crate::machine::tr440::{Address, Half, Store};

const MOST_JUMPS_FOLDED: usize = 4;

impl From<Half> for Source {
    fn from(constant: Half) -> Self {
        Self {
            constant: constant.bits(),
            ..Self::default()
        }
    }
}

impl From<Address> for Source {
    fn from(at: Address) -> Self {
        Self {
            at,
            mask: Half::MASK,
            constant: 0,
        }
    }
}

/// Reads on through write-protected code.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    store: &'a Store,
    index_base: Address,
    at: Address,
    steps: u32,
}

impl Cursor<'_> {
    fn next(&mut self) -> Option<(Op, Half)> {
        let bits = self
            .store
            .constant(self.at)
            .filter(|_| self.store.instruction(self.at).is_ok())?
            .bits();
        (self.at, self.steps) = (self.at.plus(1), self.steps + 1);
        Some((
            Op::decode((bits >> 16) as u8, bits)?,
            Half::new(bits & 0xFFFF),
        ))
    }

    /// Moves on only if `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    /// The address part, if this instruction comes next.
    fn take(&mut self, wanted: Op) -> Option<Half> {
        self.attempt(|cursor| cursor.next().filter(|&(op, _)| op == wanted))
            .map(|(_, part)| part)
    }

    fn assigned(&self, part: Half) -> Option<Address> {
        self.store.half(part.address()).ok().map(|_| part.address())
    }

    fn writable(&self, address: Address) -> Option<Address> {
        (self.store.half(address).is_ok() && self.store.constant(address).is_none())
            .then_some(address)
    }

    fn cell(&self, number: u8) -> Option<Address> {
        self.writable(self.index_base.plus(number.into()))
    }

    /// Where the instruction just read jumps to.
    fn jumped(self, part: Half) -> Self {
        Self {
            at: Address(self.at.plus(-1).0 & !0xFFFF | part.bits()),
            ..self
        }
    }

    fn past_jumps(mut self) -> Self {
        for _ in 0..MOST_JUMPS_FOLDED {
            if let Some(part) = self.take(S) {
                self = self.jumped(part);
            }
        }
        self
    }

    fn exit(self) -> Exit {
        let Self { at, steps, .. } = self.past_jumps();
        Exit { to: at, steps }
    }

    fn store_instruction(&mut self) -> Option<(Op, Place)> {
        let modifier = self.attempt(|cursor| {
            let bias = cursor.attempt(|cursor| cursor.store.constant(cursor.take(MC)?.address()));
            let at = match cursor.next()? {
                (MF, part) => cursor.cell(part.right_byte())?,
                (MCF, part) => cursor.assigned(part)?,
                _ => return None,
            };
            Some(Source {
                constant: bias.map_or(0, Half::bits),
                ..at.into()
            })
        });
        self.next().map(|(op, base)| {
            (
                op,
                Place {
                    base: base.bits(),
                    modifier: modifier.unwrap_or_default(),
                },
            )
        })
    }

    fn action(&mut self) -> Option<Action> {
        let (op, place) = self.store_instruction()?;
        let part = Half::new(place.base);
        let (left, right) = (part.left_byte(), part.right_byte());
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
            _ if place.modifier.mask != 0 => return None,
            BA => {
                let stored = self.attempt(|cursor| match cursor.store_instruction()? {
                    (C, place) => Some(Action::StoreNumber(part, place)),
                    (C2, place) => Some(Action::StoreHalfNumber(part, place)),
                    _ => None,
                });
                stored.unwrap_or(Action::LoadNumber(part))
            }
            AA => Action::AddNumber {
                summand: part,
                written: part,
            },
            SBA => Action::AddNumber {
                summand: part.negated(),
                written: part,
            },
            TXR if left == 0x80 => Action::LoadIndex(self.cell(right)?),
            TXR if left == 0x10 => Action::LoadIndexToH(self.cell(right)?),
            TRX if left == 0x80 => Action::StoreIndex(self.cell(right)?),
            RX if left == 0x09 => Action::AddBToIndex(self.cell(right)?),
            R if left == B.definition().code && right & 0xF8 == 0x40 => Action::AFromQ,
            RT if right & 0xF0 == 0xC0 => Action::SwapAQ,
            MU if left == S.definition().code && right == 0 => Action::Return,
            XB | XBA | TCB => Action::LoadB(self.b_source(op, part)?),
            HBA => Action::AddToB(part.into()),
            HBC => Action::AddToB(self.assigned(part)?.into()),
            HBPX if left == 1 => Action::AddIndexToB(self.cell(right)?),
            XC => Action::StoreB(self.cell(right)?),
            TBC => Action::StoreB(self.writable(part.address())?),
            TXX => Action::SetIndex(self.cell(left)?, self.cell(right)?.into()),
            ZX => Action::SetIndex(self.cell(right)?, Half::from_parameter(left).into()),
            HXP | HXX => Action::StepIndex(self.cell(right)?, self.step(op, left)?),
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

    fn b_source(&self, op: Op, part: Half) -> Option<Source> {
        match op {
            XB => self.cell(part.right_byte()).map(Source::from),
            TCB => self.assigned(part).map(Source::from),
            XBA => Some(part.into()),
            _ => None,
        }
    }

    fn step(&self, op: Op, left: u8) -> Option<Source> {
        match op {
            HXP => Some(Half::from_parameter(left).into()),
            HXX => self.cell(left).map(Source::from),
            _ => None,
        }
    }

    /// What `VBA` or `VBC` takes from B; +0, which changes nothing, if neither comes.
    fn subtrahend(&mut self) -> Source {
        let stored = self.attempt(|cursor| cursor.take(VBC).and_then(|part| cursor.assigned(part)));
        stored
            .map(Source::from)
            .or_else(|| self.take(VBA).map(Source::from))
            .unwrap_or_default()
    }

    /// All before the jump of a test on B.
    fn test_of_b(&mut self) -> Test {
        let upwards = self.attempt(|cursor| {
            let step = cursor
                .take(TCB)
                .and_then(|part| cursor.assigned(part))?
                .into();
            let add = cursor
                .take(SXKG)
                .and_then(|_| cursor.take(RX))
                .filter(|part| part.left_byte() == 0x09)?;
            Some(Test::CountUpwards {
                cell: cursor.cell(add.right_byte())?,
                step,
                end: cursor.subtrahend(),
            })
        });
        let prepared = upwards.or_else(|| {
            self.attempt(|cursor| {
                let (op, part) = cursor.next()?;
                let Some(step) = cursor.step(op, part.left_byte()) else {
                    return Some(Test::Difference(
                        cursor.b_source(op, part)?,
                        cursor.subtrahend(),
                    ));
                };
                Some(Test::Count {
                    cell: cursor.cell(part.right_byte())?,
                    step,
                    end: cursor.subtrahend(),
                })
            })
        });
        prepared.unwrap_or_else(|| Test::BMinus(self.subtrahend()))
    }

    /// The test, its jump and the jump's address part.
    fn test(&mut self) -> Option<(Test, Op, Half)> {
        let on_b = self.attempt(|cursor| {
            let (test, (op, target)) = (cursor.test_of_b(), cursor.next()?);
            matches!(op, SXI | SXN | SXK | SXG | SXKG | SXGG).then_some((test, op, target))
        });
        on_b.or_else(|| {
            let word =
                self.attempt(|cursor| cursor.take(BH).and_then(|part| cursor.assigned(part)));
            match self.next()? {
                (op @ (SI | SN | SK | SG | SKG | SGG), target) => {
                    Some((word.map_or(Test::AWithH, Test::AWithWord), op, target))
                }
                (op @ (SI0 | SN0 | SK0 | SG0 | SKG0 | SGG0), target) if word.is_none() => {
                    Some((Test::A, op, target))
                }
                _ => None,
            }
        })
    }
}

/// The values for which a jump is taken, as a range that may wrap round.
fn taken_for(jump: Op) -> (i32, i32) {
    match jump {
        SI0 | SI | SXI => (0, 0),
        SK0 | SK | SXK => (i32::MIN, -1),
        SG0 | SG | SXG => (1, i32::MAX),
        SKG0 | SKG | SXKG => (i32::MIN, 0),
        SGG0 | SGG | SXGG => (0, i32::MAX),
        _ => (1, -1),
    }
}

pub(super) fn entry(store: &Store, at: Address, index_base: Address) -> Entry {
    let mut cursor = Cursor {
        store,
        index_base,
        at,
        steps: 0,
    };
    let (mut action, mut untested, mut test) =
        (Action::Nothing, cursor.exit(), cursor.attempt(Cursor::test));
    if test.is_none() {
        action = cursor.attempt(Cursor::action).unwrap_or(Action::Slow);
        cursor = cursor.past_jumps();
        (untested, test) = (cursor.exit(), cursor.attempt(Cursor::test));
    }
    let Some((test, jump, target)) = test else {
        return Entry {
            action,
            test: Test::None,
            low: 0,
            span: 0,
            taken: untested,
            otherwise: untested,
            untested,
        };
    };
    let (low, high) = taken_for(jump);
    Entry {
        action,
        test,
        low,
        span: high.wrapping_sub(low) as u32,
        taken: cursor.jumped(target).exit(),
        otherwise: cursor.exit(),
        untested,
    }
}
