//! Table searches (p. 17).

use super::{Done, Instruction, compare};
use crate::machine::tr440::opcode::Op::{self, *};
use crate::machine::tr440::{Address, Alarm, Assumption, Processor, Tag, Word};

impl Processor {
    pub(super) fn search(&mut self, op: Op, instruction: Instruction) -> Done {
        let (start, step) = (
            instruction.address(),
            if op == TLI { 2 } else { self.b.value() },
        );
        match op {
            TLD | TDM | TMAX | TMIN if step == 0 => {}
            TLI | TLD | TDM => self.first_match(op, start, step)?,
            TMAX | TMIN => self.extreme(op, start, step)?,
            TLOG => self.bisect(start)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The bits that take part: those where H has 0.
    fn key(&self, word: Word) -> u64 {
        word.bits() & !self.h.bits()
    }

    /// Leaves the other bits of the word found in A and Q.
    fn deliver_rest(&mut self, found: Option<Word>) {
        self.a = found.map_or(Word::new(Tag::Text, 0), |word| {
            word.with_bits(word.bits() & self.h.bits())
        });
        self.q = self.a;
        self.wrong_tag_if(found.is_none());
    }

    fn first_match(&mut self, op: Op, mut address: Address, step: i32) -> Result<(), Alarm> {
        let found = loop {
            let word = self.store.word(address)?.fetched();
            let matches = match op {
                TLI => compare(word, self.d).is_eq(),
                TLD => compare(word, self.d).is_ge(),
                _ => self.key(word) == self.key(self.d),
            };
            if matches || word.tag() != self.d.tag() {
                break (word.tag() == self.d.tag()).then_some(word);
            }
            address = address.plus(step);
            self.extra_steps += 1;
        };
        self.b = address.into();
        self.deliver_rest(found);
        if op != TDM {
            (self.a, self.q) = (self.d, self.d);
        }
        Ok(())
    }

    fn extreme(&mut self, op: Op, start: Address, step: i32) -> Result<(), Alarm> {
        let (mut best, mut best_address) = (self.store.word(start)?.fetched(), start);
        for address in
            std::iter::successors(Some(start.plus(step)), |address| Some(address.plus(step)))
        {
            let word = self.store.word(address)?.fetched();
            if word.tag() != best.tag() {
                break;
            }
            let order = compare(
                word.with_bits(self.key(word)),
                best.with_bits(self.key(best)),
            );
            if if op == TMAX {
                order.is_gt()
            } else {
                order.is_lt()
            } {
                (best, best_address) = (word, address);
            }
            self.extra_steps += 1;
        }
        (self.b, self.d) = (best_address.into(), best.with_bits(self.key(best)));
        self.deliver_rest(Some(best));
        Ok(())
    }

    fn bisect(&mut self, start: Address) -> Result<(), Alarm> {
        self.assume(Assumption::Sketchy("TLOG"));
        let (length, wanted) = (self.a.right().value().max(0), self.key(self.d));
        let (mut low, mut high) = (0, length);
        while low < high {
            let middle = low.midpoint(high);
            if self.key(self.store.word(start.plus(2 * middle))?) < wanted {
                low = middle + 1
            } else {
                high = middle
            }
        }
        let address = start.plus(2 * low);
        let found = (low < length)
            .then(|| self.store.word(address))
            .transpose()?;
        (self.b, self.d) = (address.into(), self.d.with_bits(wanted));
        self.deliver_rest(found);
        self.jump = found
            .is_none_or(|word| self.key(word) != wanted)
            .then_some(self.f.plus(2));
        Ok(())
    }
}
