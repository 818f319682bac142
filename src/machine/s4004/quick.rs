//! The common instructions, decoded once. Whatever is rare, and every fault, is left to `execute`.

use std::ops::Range;

use super::execute::divide;
use super::opcode::Instruction;
use super::processor::{FIXED_OVERFLOW, Processor, condition_of};
use super::store::Address;

/// The slot of the working registers that is always 0, for a base or index of 0.
const ZERO: u8 = 16;
/// The most bytes that one [`Quick`] stands for.
const LONGEST: usize = 12;

/// Named by the mnemonics. `LASt` is the sequence L, A, ST on one register, and so on.
#[derive(Clone, Copy, Default, PartialEq)]
#[rustfmt::skip]
enum Kind {
    #[default]
    Undecoded,
    Rare,
    L, La, St, A, S, C, N, O, X, M, D, Ic, Stc, Sll, Srl, Srda,
    Lr, Ltr, Ar, Sr, Cr, Clr, Bc, Bcr, Bct, Balr,
    LA, LS, LC, LSll, LSt, LASt, LSSt, CBc, LCBc,
}

#[derive(Clone, Copy, Default)]
struct Operand {
    displacement: u16,
    base: u8,
    index: u8,
}

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Quick {
    kind: Kind,
    register: u8,
    /// The second register, or the mask of the branch that ends a sequence.
    other: u8,
    operands: [Operand; 3],
}

/// What has been decoded, by halfword. It reaches only as far as the program has run.
#[derive(Default)]
pub(super) struct Decoded {
    code: Vec<Quick>,
    /// By word: whether an entry of `code` may rest on it.
    is_code: Vec<bool>,
}

impl Decoded {
    /// To be called for every change of the store.
    pub fn forget(&mut self, bytes: Range<usize>) {
        let words = bytes.start / 4..bytes.end.div_ceil(4).min(self.is_code.len());
        if self
            .is_code
            .get(words)
            .is_some_and(|words| words.contains(&true))
        {
            let end = bytes.end.div_ceil(2).min(self.code.len());
            self.code[bytes.start.saturating_sub(LONGEST) / 2..end].fill(Quick::default());
        }
    }
}

fn decode_single(instruction: Instruction) -> Quick {
    use Kind::*;
    let ((r1, r2), (base, displacement)) = (instruction.nibbles(), instruction.address_field(0));
    #[rustfmt::skip]
    let kind = match instruction.code() {
        0x05 if r2 != 0 => Balr, 0x07 if r2 != 0 => Bcr,
        0x12 => Ltr, 0x15 => Clr, 0x18 => Lr, 0x19 => Cr, 0x1A => Ar, 0x1B => Sr,
        0x41 => La, 0x42 => Stc, 0x43 => Ic, 0x46 => Bct, 0x47 => Bc,
        0x50 => St, 0x54 => N, 0x56 => O, 0x57 => X, 0x58 => L, 0x59 => C, 0x5A => A, 0x5B => S,
        0x5C if r1 % 2 == 0 => M, 0x5D if r1 % 2 == 0 => D, 0x8E if r1 % 2 == 0 => Srda,
        0x88 => Srl, 0x89 => Sll,
        _ => Rare,
    };
    let addend = |register: usize| if register == 0 { ZERO } else { register as u8 };
    let index = if instruction.code() >> 6 == 1 {
        addend(r2)
    } else {
        ZERO
    };
    let operand = Operand {
        displacement,
        base: addend(base),
        index,
    };
    Quick {
        kind,
        register: r1 as u8,
        other: r2 as u8,
        operands: [operand; 3],
    }
}

/// Joins up to three instructions of four bytes, if none but the first forms its address with their register.
fn join([first, second, third]: [Quick; 3]) -> (Quick, usize) {
    use Kind::*;
    let follows = |next: Quick| {
        let Operand { base, index, .. } = next.operands[0];
        let is_free = base != first.register && index != first.register;
        if is_free && (next.register == first.register || next.kind == Bc) {
            next.kind
        } else {
            Rare
        }
    };
    let (kind, count) = match (first.kind, follows(second), follows(third)) {
        (L, A, St) => (LASt, 3),
        (L, S, St) => (LSSt, 3),
        (L, C, Bc) => (LCBc, 3),
        (L, A, _) => (LA, 2),
        (L, S, _) => (LS, 2),
        (L, C, _) => (LC, 2),
        (L, Sll, _) => (LSll, 2),
        (L, St, _) => (LSt, 2),
        (C, Bc, _) => (CBc, 2),
        _ => return (first, 1),
    };
    let parts = [first, second, third];
    let (other, operands) = (
        parts[count - 1].register,
        parts.map(|part| part.operands[0]),
    );
    (
        Quick {
            kind,
            register: first.register,
            other,
            operands,
        },
        count,
    )
}

impl Processor {
    /// Whether there is an instruction at the counter.
    fn decode(&mut self) -> bool {
        let Ok(first) = self.fetch(self.counter) else {
            return false;
        };
        let at = |offset| {
            self.fetch(self.counter.plus(offset))
                .map(decode_single)
                .unwrap_or_default()
        };
        let (mut quick, count) = join([decode_single(first), at(4), at(8)]);
        let start = self.counter.index();
        if start + LONGEST >= Address::COUNT as usize {
            quick.kind = Kind::Rare;
        }
        let (end, decoded) = (
            start + count * first.length() as usize,
            &mut self.store.decoded,
        );
        if decoded.is_code.len() < end.div_ceil(4) {
            decoded.is_code.resize(end.div_ceil(4), false);
            decoded.code.resize(2 * end.div_ceil(4), Quick::default());
        }
        decoded.is_code[start / 4..end.div_ceil(4)].fill(true);
        decoded.code[start / 2] = quick;
        true
    }

    /// Runs up to the first instruction that needs the full treatment.
    pub(super) fn run_quickly(&mut self, steps_left: &mut u64) {
        while self.program_mask & FIXED_OVERFLOW == 0 && self.counter.index().is_multiple_of(2) {
            match self
                .store
                .decoded
                .code
                .get(self.counter.index() / 2)
                .map_or(Kind::Undecoded, |quick| quick.kind)
            {
                Kind::Undecoded if self.decode() => {}
                Kind::Undecoded | Kind::Rare => return,
                _ if self.run_decoded(steps_left) == Kind::Undecoded => {}
                _ => return,
            }
        }
    }

    /// Returns the kind of the instruction at which it gave up, having changed nothing for it.
    fn run_decoded(&mut self, steps_left: &mut u64) -> Kind {
        let (Decoded { code, is_code }, bytes) =
            (&self.store.decoded, self.store.bytes.as_mut_slice());
        let words = bytes.as_chunks_mut::<4>().0;
        let mut registers = [0u32; 32];
        registers[..16].copy_from_slice(&self.registers);
        let (mut at, mut condition) = (self.counter.index() / 2, self.condition);
        let allowed = (*steps_left).min(i64::MAX as u64) as i64;
        let mut steps = allowed;
        let reason = loop {
            let Some(quick) = code.get(at) else {
                break Kind::Undecoded;
            };
            if steps < 3 {
                break Kind::Rare;
            }
            let r1 = usize::from(quick.register & 15);
            macro_rules! or_give_up {
                ($option:expr) => {
                    match $option {
                        Some(value) => value,
                        None => break Kind::Rare,
                    }
                };
            }
            macro_rules! other {
                () => {
                    registers[usize::from(quick.other & 15)]
                };
            }
            macro_rules! address {
                ($part:literal) => {{
                    let Operand {
                        displacement,
                        base,
                        index,
                    } = quick.operands[$part];
                    let sum = registers[usize::from(base & 31)]
                        .wrapping_add(registers[usize::from(index & 31)]);
                    Address::new(sum).plus(displacement.into()).bits()
                }};
            }
            // The rotation turns a misaligned address into one outside the store.
            macro_rules! word {
                ($part:literal) => {
                    u32::from_be_bytes(*or_give_up!(
                        words.get(address!($part).rotate_right(2) as usize)
                    ))
                };
            }
            macro_rules! target {
                ($part:literal) => {{
                    let index = address!($part).rotate_right(2) as usize;
                    or_give_up!(
                        words
                            .get_mut(index)
                            .filter(|_| is_code.get(index) != Some(&true))
                    )
                }};
            }
            macro_rules! done {
                ($instructions:literal, $halfwords:literal) => {{
                    steps -= $instructions;
                    at += $halfwords;
                    continue;
                }};
            }
            // A branch to a bad address is left to `step`, which then knows the culprit.
            macro_rules! destination {
                ($address:expr) => {
                    or_give_up!(
                        Some($address.rotate_right(1) as usize).filter(|&to| to < code.len())
                    )
                };
            }
            macro_rules! branch {
                ($instructions:literal, $halfwords:literal, $is_taken:expr, $address:expr) => {{
                    if $is_taken {
                        at = destination!($address);
                        done!($instructions, 0)
                    }
                    done!($instructions, $halfwords)
                }};
            }
            macro_rules! signed {
                ($left:expr, $operation:ident, $right:expr) => {{
                    let result = or_give_up!(($left as i32).$operation($right as i32));
                    (registers[r1], condition) = (result as u32, condition_of(result.cmp(&0)));
                }};
            }
            macro_rules! signed_and_stored {
                ($operation:ident) => {{
                    let result = or_give_up!((word!(0) as i32).$operation(word!(1) as i32));
                    *target!(2) = result.to_be_bytes();
                    (registers[r1], condition) = (result as u32, condition_of(result.cmp(&0)));
                    done!(3, 6)
                }};
            }
            macro_rules! logical {
                ($sign:tt) => {{
                    registers[r1] $sign word!(0);
                    condition = u8::from(registers[r1] != 0);
                }};
            }
            let compared = |left: u32, right: u32| condition_of((left as i32).cmp(&(right as i32)));
            let selects = |mask: u8, condition: u8| mask << (condition & 3) & 8 != 0;
            let shifted_left = |bits: u32, count: u32| (u64::from(bits) << (count & 63)) as u32;
            match quick.kind {
                Kind::Undecoded | Kind::Rare => break quick.kind,
                Kind::L => registers[r1] = word!(0),
                Kind::La => registers[r1] = address!(0),
                Kind::St => *target!(0) = registers[r1].to_be_bytes(),
                Kind::A => signed!(registers[r1], checked_add, word!(0)),
                Kind::S => signed!(registers[r1], checked_sub, word!(0)),
                Kind::C => condition = compared(registers[r1], word!(0)),
                Kind::N => logical!(&=),
                Kind::O => logical!(|=),
                Kind::X => logical!(^=),
                Kind::M => {
                    let product = i64::from(registers[r1 + 1] as i32) * i64::from(word!(0) as i32);
                    (registers[r1], registers[r1 + 1]) = ((product >> 32) as u32, product as u32);
                }
                Kind::D => {
                    [registers[r1], registers[r1 + 1]] =
                        or_give_up!(divide(registers[r1], registers[r1 + 1], word!(0)));
                }
                Kind::Ic => {
                    let byte = *or_give_up!(words.as_flattened().get(address!(0) as usize));
                    registers[r1] = registers[r1] & !0xFF | u32::from(byte);
                }
                Kind::Stc => {
                    let index = address!(0) as usize;
                    let byte = words.as_flattened_mut().get_mut(index);
                    *or_give_up!(byte.filter(|_| is_code.get(index / 4) != Some(&true))) =
                        registers[r1] as u8;
                }
                Kind::Sll => registers[r1] = shifted_left(registers[r1], address!(0)),
                Kind::Srl => {
                    registers[r1] = (u64::from(registers[r1]) >> (address!(0) & 63)) as u32
                }
                Kind::Srda => {
                    let pair = (i64::from(registers[r1]) << 32 | i64::from(registers[r1 + 1]))
                        >> (address!(0) & 63);
                    (registers[r1], registers[r1 + 1]) = ((pair >> 32) as u32, pair as u32);
                    condition = condition_of(pair.cmp(&0));
                }
                Kind::Lr => {
                    registers[r1] = other!();
                    done!(1, 1)
                }
                Kind::Ltr => {
                    (registers[r1], condition) = (other!(), compared(other!(), 0));
                    done!(1, 1)
                }
                Kind::Ar => {
                    signed!(registers[r1], checked_add, other!());
                    done!(1, 1)
                }
                Kind::Sr => {
                    signed!(registers[r1], checked_sub, other!());
                    done!(1, 1)
                }
                Kind::Cr => {
                    condition = compared(registers[r1], other!());
                    done!(1, 1)
                }
                Kind::Clr => {
                    condition = condition_of(registers[r1].cmp(&other!()));
                    done!(1, 1)
                }
                Kind::Bc => branch!(1, 2, selects(quick.register, condition), address!(0)),
                Kind::Bcr => branch!(
                    1,
                    1,
                    selects(quick.register, condition),
                    Address::new(other!()).bits()
                ),
                Kind::Bct => {
                    let count = registers[r1].wrapping_sub(1);
                    if count != 0 {
                        (at, registers[r1]) = (destination!(address!(0)), count);
                        done!(1, 0)
                    }
                    registers[r1] = 0;
                }
                Kind::Balr => {
                    let link = u32::from(0x40 | condition << 4 | self.program_mask) << 24
                        | (2 * at as u32 + 2);
                    (at, registers[r1]) = (destination!(Address::new(other!()).bits()), link);
                    done!(1, 0)
                }
                Kind::LA => {
                    signed!(word!(0), checked_add, word!(1));
                    done!(2, 4)
                }
                Kind::LS => {
                    signed!(word!(0), checked_sub, word!(1));
                    done!(2, 4)
                }
                Kind::LC => {
                    let loaded = word!(0);
                    (condition, registers[r1]) = (compared(loaded, word!(1)), loaded);
                    done!(2, 4)
                }
                Kind::LSll => {
                    registers[r1] = shifted_left(word!(0), address!(1));
                    done!(2, 4)
                }
                Kind::LSt => {
                    let loaded = word!(0);
                    (*target!(1), registers[r1]) = (loaded.to_be_bytes(), loaded);
                    done!(2, 4)
                }
                Kind::LASt => signed_and_stored!(checked_add),
                Kind::LSSt => signed_and_stored!(checked_sub),
                Kind::CBc => {
                    condition = compared(registers[r1], word!(0));
                    branch!(2, 4, selects(quick.other, condition), address!(1))
                }
                Kind::LCBc => {
                    let loaded = word!(0);
                    let found = compared(loaded, word!(1));
                    if selects(quick.other, found) {
                        (at, registers[r1], condition) = (destination!(address!(2)), loaded, found);
                        done!(3, 0)
                    }
                    (registers[r1], condition) = (loaded, found);
                    done!(3, 6)
                }
            }
            done!(1, 2)
        };
        self.registers.copy_from_slice(&registers[..16]);
        (self.counter, self.condition) = (Address::new(2 * at as u32), condition);
        *steps_left -= (allowed - steps) as u64;
        reason
    }
}
