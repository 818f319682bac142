//! Store, registers and the operations.
//!
//! Attested are the addressing, `Jump`, `Stop`, `IndexAdd` and `IndexSubtract`. The rest is **conjecture**: an
//! accumulator of two words, fixed numbers as integers of 13 digits, and the result of the last comparison.

use std::cmp::Ordering;
use std::io;

use super::{Address, FILLER, Float, Index, Operation, Profile, Reliance, Sign, Word};

const FIXED_DIGITS: u32 = 13;
const COUNTER: usize = Index::RELATIVE.0 as usize;
/// `Call` leaves the way back in J8.
const RETURN_REGISTER: usize = 8;

pub(crate) trait Devices {
    /// The next word in the tape reader; `None` at omega.
    fn read(&mut self) -> Result<Option<Word>, Halt>;
    fn print(&mut self, text: &str) -> io::Result<()>;
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Halt {
    #[error("STOP")]
    Stop,
    #[error("the meaning of this operation code is not on record")]
    UnknownCode,
    #[error("what this operation does with the index digit 0 is not on record")]
    NoRegister,
    #[error("the operand {0} does not have the sign digit of a number")]
    NoNumber(Word),
    #[error("the word {0} is no alpha text")]
    NoText(Word),
    #[error("the text has no word with a Q mark to end it")]
    EndlessText,
    #[error("the result is too large")]
    Overflow,
    #[error("division by zero")]
    DivisionByZero,
    #[error("the tape reader has no more to read")]
    EndOfTape,
    #[error("the step limit is reached")]
    StepLimit,
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub(crate) struct Processor<'a> {
    profile: &'a Profile,
    pub used: Reliance,
    pub store: Box<[Word; Address::COUNT]>,
    /// For each cell, the start of the program that was loaded there. How the machine knew it is not on record.
    origins: Box<[Address; Address::COUNT]>,
    /// By index digit: always 0, then J1 to J8, then the instruction counter.
    pub registers: [Address; 10],
    pub accumulator: [Word; 2],
    comparison: Ordering,
    /// Where the instruction last begun stands, and the instruction.
    pub current: (Address, Word),
    steps_left: u64,
}

impl<'a> Processor<'a> {
    pub fn new(profile: &'a Profile, used: Reliance, steps: u64) -> Self {
        Self {
            profile,
            used: Reliance {
                has_run: true,
                ..used
            },
            store: Box::new([Word::default(); Address::COUNT]),
            origins: Box::new([Address::default(); Address::COUNT]),
            registers: Default::default(),
            accumulator: Default::default(),
            comparison: Ordering::Equal,
            current: Default::default(),
            steps_left: steps,
        }
    }

    pub fn load(&mut self, origin: Address, words: &[Word]) {
        for (offset, &word) in words.iter().enumerate() {
            let cell = (origin + Address::wrapping(offset)).cell();
            (self.store[cell], self.origins[cell]) = (word, origin);
        }
    }

    pub fn counter(&self) -> Address {
        self.registers[COUNTER]
    }

    pub fn jump(&mut self, target: Address) {
        self.registers[COUNTER] = target;
    }

    /// The cell that an address means in a program that starts at `origin`.
    pub fn effective(&self, address: Address, index: Index, origin: Address) -> Address {
        address
            + if index == Index::RELATIVE {
                origin
            } else {
                self.registers[usize::from(index.0)]
            }
    }

    pub fn run(&mut self, devices: &mut dyn Devices) -> Halt {
        loop {
            if let Err(halt) = self.step(devices) {
                return halt;
            }
        }
    }

    fn spend_step(&mut self) -> Result<(), Halt> {
        let Some(left) = self.steps_left.checked_sub(1) else {
            return Err(Halt::StepLimit);
        };
        self.steps_left = left;
        Ok(())
    }

    #[inline(always)]
    pub fn step(&mut self, devices: &mut dyn Devices) -> Result<(), Halt> {
        use Operation::*;
        let at = self.counter();
        let word = self.store[at.cell()];
        self.current = (at, word);
        self.spend_step()?;
        let Some(operation) = self.profile.operation(word.code(), &mut self.used) else {
            return Err(Halt::UnknownCode);
        };
        // The counter has advanced before an operation acts on it (rule 13).
        self.jump(at.next());
        let (address, register) = (word.address(), usize::from(word.index().0));
        let target = self.effective(address, word.index(), self.origins[at.cell()]);
        match operation {
            Jump => self.jump(target),
            JumpIfLess if self.comparison.is_lt() => self.jump(target),
            JumpIfEqual if self.comparison.is_eq() => self.jump(target),
            JumpIfGreater if self.comparison.is_gt() => self.jump(target),
            JumpIfUnequal if self.comparison.is_ne() => self.jump(target),
            JumpIfMarked if self.is_marked() => self.jump(target),
            JumpIfLess | JumpIfEqual | JumpIfGreater | JumpIfUnequal | JumpIfMarked | Idle => {}
            Call => {
                (self.registers[RETURN_REGISTER], self.registers[COUNTER]) = (at.next(), target)
            }
            Stop => return Err(Halt::Stop),

            IndexAdd | IndexSubtract | IndexSet | IndexLoad | IndexStore | IndexCompare
            | IndexFromAccumulator
                if register == 0 =>
            {
                return Err(Halt::NoRegister);
            }
            IndexAdd => self.registers[register] = self.registers[register] + address,
            IndexSubtract => self.registers[register] = self.registers[register] - address,
            IndexSet => self.registers[register] = address,
            IndexLoad => self.registers[register] = self.store[address.cell()].address(),
            IndexStore => {
                let cell = &mut self.store[address.cell()];
                *cell = Word::instruction(self.registers[register], cell.index(), cell.code());
            }
            IndexCompare => self.comparison = self.registers[register].cmp(&address),
            IndexFromAccumulator => {
                let value = self
                    .fixed(self.accumulator)?
                    .rem_euclid(Address::COUNT as i128);
                self.registers[register] = Address::wrapping(value as usize);
            }

            Load => self.accumulator = self.pair(target),
            Store => {
                [self.store[target.cell()], self.store[target.next().cell()]] = self.accumulator
            }
            LoadWord => self.accumulator = [self.store[target.cell()], Word::default()],
            StoreWord => self.store[target.cell()] = self.accumulator[0],
            LoadAddress => self.set_fixed(target.cell() as i128)?,
            Negate => self.change_fixed(|value| -value)?,
            Absolute => self.change_fixed(i128::abs)?,

            FixedAdd => self.combine_fixed(target, i128::checked_add)?,
            FixedSubtract => self.combine_fixed(target, i128::checked_sub)?,
            FixedMultiply => self.combine_fixed(target, i128::checked_mul)?,
            FixedDivide => self.combine_fixed(target, i128::checked_div)?,
            FixedRemainder => self.combine_fixed(target, i128::checked_rem)?,
            FixedCompare => {
                self.comparison = self
                    .fixed(self.accumulator)?
                    .cmp(&self.fixed(self.pair(target))?)
            }
            ShiftLeft => self.change_fixed(|value| value * shift_factor(target))?,
            ShiftRight => self.change_fixed(|value| value / shift_factor(target))?,

            FloatAdd => self.combine_floats(target, |a, b| Some(a.plus(b)))?,
            FloatSubtract => self.combine_floats(target, |a, b| Some(a.plus(b.negated())))?,
            FloatMultiply => self.combine_floats(target, |a, b| Some(a.times(b)))?,
            FloatDivide => self.combine_floats(target, Float::over)?,
            FloatCompare => {
                self.comparison = self
                    .float(self.accumulator)?
                    .compare(self.float(self.pair(target))?)
            }
            ToFloat => self
                .fixed(self.accumulator)
                .and_then(|value| self.set_float(Float::new(value, 0)))?,
            ToFixed => {
                let whole = self.float(self.accumulator)?.truncated();
                self.set_fixed(whole.ok_or(Halt::Overflow)?)?;
            }

            ReadProgram => self.read_program(target, devices)?,
            ReadNumber => self.accumulator = [next_word(devices)?, next_word(devices)?],
            ReadWord => self.accumulator = [next_word(devices)?, Word::default()],
            PunchWord => devices.print(&format!("{}\n", self.store[target.cell()]))?,
            PrintText => self.print_text(target, devices)?,
            PrintFixed => print_in(target.cell(), self.fixed(self.accumulator)?, devices)?,
            PrintFloat => print_in(target.cell(), self.float(self.accumulator)?, devices)?,
            PrintDecimal => {
                let text = self
                    .float(self.accumulator)?
                    .normalised()
                    .decimal(target.cell() % 100);
                print_in(target.cell() / 100, text, devices)?;
            }
            NewLine => devices.print("\n")?,
        }
        Ok(())
    }

    fn pair(&self, at: Address) -> [Word; 2] {
        [self.store[at.cell()], self.store[at.next().cell()]]
    }

    fn is_marked(&mut self) -> bool {
        self.profile
            .sign(self.accumulator[0], &mut self.used)
            .is_some_and(|(_, is_marked)| is_marked)
    }

    /// A cleared double word counts as zero, whatever the sign digits are.
    fn fixed(&mut self, words: [Word; 2]) -> Result<i128, Halt> {
        match self.profile.sign(words[0], &mut self.used) {
            Some((Sign::Plus, _)) => Ok(Word::magnitude(words).into()),
            Some((Sign::Minus, _)) => Ok(-i128::from(Word::magnitude(words))),
            _ if words == [Word::default(); 2] => Ok(0),
            _ => Err(Halt::NoNumber(words[0])),
        }
    }

    fn set_fixed(&mut self, value: i128) -> Result<(), Halt> {
        if value.abs() >= 10i128.pow(FIXED_DIGITS) {
            return Err(Halt::Overflow);
        }
        let sign_digit = self
            .profile
            .sign_digit(Sign::of_number(value < 0), false, &mut self.used);
        self.accumulator = Word::pair(sign_digit, value.unsigned_abs() as u64);
        Ok(())
    }

    fn change_fixed(&mut self, change: impl Fn(i128) -> i128) -> Result<(), Halt> {
        self.fixed(self.accumulator)
            .and_then(|value| self.set_fixed(change(value)))
    }

    fn combine_fixed(
        &mut self,
        at: Address,
        combine: impl Fn(i128, i128) -> Option<i128>,
    ) -> Result<(), Halt> {
        let result = combine(self.fixed(self.accumulator)?, self.fixed(self.pair(at))?);
        self.set_fixed(result.ok_or(Halt::DivisionByZero)?)
    }

    fn float(&mut self, words: [Word; 2]) -> Result<Float, Halt> {
        match self.profile.float(words, &mut self.used) {
            Some(number) => Ok(number),
            None if words == [Word::default(); 2] => Ok(Float::ZERO),
            None => Err(Halt::NoNumber(words[0])),
        }
    }

    fn set_float(&mut self, number: Float) -> Result<(), Halt> {
        if number.exponent > Float::LARGEST_EXPONENT {
            return Err(Halt::Overflow);
        }
        let number = if number.is_in_range() {
            number
        } else {
            Float::ZERO
        };
        self.accumulator = self.profile.float_words(number, false, &mut self.used);
        Ok(())
    }

    fn combine_floats(
        &mut self,
        at: Address,
        combine: impl Fn(Float, Float) -> Option<Float>,
    ) -> Result<(), Halt> {
        let result = combine(self.float(self.accumulator)?, self.float(self.pair(at))?);
        self.set_float(result.ok_or(Halt::DivisionByZero)?)
    }

    fn read_program(&mut self, origin: Address, devices: &mut dyn Devices) -> Result<(), Halt> {
        let mut words = vec![next_word(devices)?];
        while let Some(word) = devices.read()? {
            words.push(word);
        }
        self.load(origin, &words);
        Ok(())
    }

    /// Each word counts as a step, since a text of fillers prints nothing.
    fn print_text(&mut self, start: Address, devices: &mut dyn Devices) -> Result<(), Halt> {
        let mut text = String::new();
        for offset in 0..Address::COUNT {
            self.spend_step()?;
            let word = self.store[(start + Address::wrapping(offset)).cell()];
            let Some((Sign::Alpha, is_last)) = self.profile.sign(word, &mut self.used) else {
                return Err(Halt::NoText(word));
            };
            for code in word.characters() {
                let character = self
                    .profile
                    .character(code, &mut self.used)
                    .ok_or(Halt::NoText(word))?;
                text.extend(Some(character).filter(|&c| c != FILLER && c != '\r'));
            }
            if is_last {
                return Ok(devices.print(&text)?);
            }
        }
        Err(Halt::EndlessText)
    }
}

fn shift_factor(places: Address) -> i128 {
    10i128.pow((places.cell() as u32).min(FIXED_DIGITS))
}

fn next_word(devices: &mut dyn Devices) -> Result<Word, Halt> {
    devices.read()?.ok_or(Halt::EndOfTape)
}

fn print_in(width: usize, value: impl ToString, devices: &mut dyn Devices) -> io::Result<()> {
    devices.print(&format!("{:>width$}", value.to_string()))
}
