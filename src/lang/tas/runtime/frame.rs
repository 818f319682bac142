//! The standard frame IOC (PS440 manual, appendix 1).
//!
//! The original's code is lost. Each entry here is a service call of our own and a return, and leaves
//! alone all registers that the manual does not name.

use std::collections::BTreeSet;
use std::io;
use std::sync::LazyLock;

use super::devices::{NEW_FORM, NEW_LINE, octads};
use super::{Interruption, Served, System};
use crate::finding::{Finding, Position};
use crate::lang::tas::linker::DEFAULT_FILL;
use crate::machine::tr440::float::{Exact, Precision, exponent};
use crate::machine::tr440::{Access, Address, Alarm, Half, Tag, Word};

/// No surviving program calls a service of this group.
pub(super) const SERVICE_GROUP: u8 = 250;
const KGZ: u8 = 23;
const UMTZ: u8 = 24;
const DDV: u8 = 25;
/// The frame's code follows the program's, and begins with this guard.
const PAST_THE_END: u8 = 26;
/// The entry that PS440 calls for `//` on long operands.
pub(crate) const LONG_DIVISION: &str = "&DDV";
const END_OF_TEXT: u8 = 37;
/// In halfwords. The original's sizes are not on record.
const WORK_STORE: u32 = 1 << 16;
const START_RECORD: u32 = 64;
const ALARM_CELLAR: u32 = 16;

/// The module IOC as TAS text.
pub(crate) static FRAME: LazyLock<String> = LazyLock::new(|| {
    let names = (0..KGZ)
        .map(|number| format!("IOC{number}"))
        .chain(["KGZ", "UMTZ", LONG_DIVISION].map(String::from));
    let entry = |(number, name): (u8, String)| {
        let back = match number {
            0 | KGZ => "MABI S 0",
            DDV => "MABI S 2",
            _ => "MU S 0",
        };
        format!("EINGG ({name}), {name}= SSR {SERVICE_GROUP} {number}, {back},\n")
    };
    format!(
        "IOC= SEGM, SSR {SERVICE_GROUP} {PAST_THE_END},\n{}ENDE,\n",
        (0..).zip(names).map(entry).collect::<String>()
    )
});

pub(super) struct State {
    /// The first address above the program.
    free: Address,
    version: Vec<u8>,
    dump_areas: BTreeSet<(Address, Address)>,
    continuation: Option<Address>,
    pub called_by_sfb: bool,
}

impl State {
    pub fn new(free: Address) -> Self {
        Self {
            free,
            version: Vec::new(),
            dump_areas: BTreeSet::new(),
            continuation: None,
            called_by_sfb: false,
        }
    }
}

/// The two addresses in a word, the lower first.
fn span(word: Word) -> (Address, Address) {
    let (left, right) = (word.left().address().even(), word.right().address().even());
    (left.min(right), left.max(right))
}

fn twelve_characters(text: &str) -> (Word, Word) {
    let octads = octads(text);
    (
        Word::from_octads(&octads),
        Word::from_octads(octads.get(6..).unwrap_or_default()),
    )
}

impl System<'_, '_> {
    fn print(&mut self, octads: &[u8]) -> io::Result<()> {
        self.printer.print(octads, self.console.output)
    }

    fn print_line(&mut self, text: &[u8]) -> io::Result<()> {
        self.printer.finish(self.console.output)?;
        self.print(text)?;
        self.print(&[NEW_LINE])
    }

    /// Services take steps in proportion to their work, so that the step limit bounds them too.
    fn spend(&mut self, words: u32) {
        self.steps_left = self.steps_left.saturating_sub(words.into());
    }

    /// A text ends before TE or before a word of another tag.
    fn text(&mut self, start: Address, most_words: u32) -> Result<Vec<u8>, Alarm> {
        self.cpu.store.word(start)?;
        let words = (0..most_words)
            .map_while(|place| self.cpu.store.word(start.plus(2 * place as i32)).ok());
        let text: Vec<u8> = words
            .take_while(|word| word.tag() == Tag::Text)
            .flat_map(Word::octads)
            .take_while(|&octad| octad != END_OF_TEXT)
            .collect();
        self.spend(text.len() as u32 / 6);
        Ok(text)
    }

    pub(super) fn print_text(&mut self, start: Address, most_words: u32) -> Served {
        let text = self.text(start, most_words)?;
        Ok(self.print(&text)?)
    }

    fn text_at_a(&mut self) -> Result<Vec<u8>, Alarm> {
        self.text(self.cpu.a.right().address(), Address::LIMIT / 2)
    }

    /// RA as a number below `limit`, or the alarm that the manual warns of.
    fn number(&self, limit: i64) -> Result<i64, Alarm> {
        match self.cpu.a {
            a if a.tag() != Tag::Fixed => Err(Alarm::WrongTag),
            a => Some(a.value())
                .filter(|value| (0..limit).contains(value))
                .ok_or(Alarm::Overflow),
        }
    }

    /// Assigns store above the program, unless that is done already.
    fn grant(&mut self, offset: u32, halfwords: u32) -> Result<Address, Interruption> {
        let start = self.frame.free.0 + offset;
        if start + halfwords > Address::LIMIT {
            self.print_line(&octads("FEHLER: ZU WENIG KERNSPEICHER.\nABBRUCH"))?;
            return Err(Interruption::abort(
                "there is no room above the program for the store that it asks for",
            ));
        }
        if self.cpu.store.word(Address(start)).is_err() {
            (start..start + halfwords).step_by(2).for_each(|at| {
                self.cpu
                    .store
                    .load(Address(at), DEFAULT_FILL, Access::Writable)
            });
        }
        Ok(Address(start))
    }

    fn closing_line(&mut self) -> io::Result<()> {
        self.conjecture(
            "the wording of the lines that open and close the run (IOC0, IOC12) is not on record",
        );
        let version = self
            .frame
            .version
            .iter()
            .copied()
            .filter(|&octad| octad != 0);
        let mut line = octads(&format!("ENDE {}", self.image.modules[0].name));
        line.extend(
            octads(" ")
                .into_iter()
                .filter(|_| version.clone().next().is_some())
                .chain(version.clone()),
        );
        self.print_line(&line)
    }

    fn print_number(&mut self, at: Address) -> Served {
        let value = self.cpu.a.value();
        if value < 0 {
            let finding = Finding::warning(
                Position::Whole,
                format!("IOC10 takes no heed of signs, so {value} is printed without one"),
            );
            self.findings.push(self.at_instruction(finding, at));
        }
        match value.abs() {
            magnitude @ ..1_000_000 => Ok(self.print(&octads(&format!("{magnitude:6}")))?),
            magnitude @ ..1_000_000_000_000 => Ok(self.print(&octads(&format!("{magnitude:12}")))?),
            _ => Err(Alarm::Overflow.into()),
        }
    }

    fn error_message(&mut self) -> Served {
        let text = self.text_at_a()?;
        self.printer.finish(self.console.output)?;
        Ok(self.print(&[octads("FEHLER: "), text].concat())?)
    }

    fn divide_long(&mut self) -> Served {
        let operand = |place| {
            let address = self
                .cpu
                .store
                .half(self.cpu.b.address().plus(place))?
                .address();
            let words = (
                self.cpu.store.word(address)?.fetched(),
                self.cpu.store.word(address.plus(2))?.fetched(),
            );
            if words.0.tag() == Tag::Floating {
                Ok(words)
            } else {
                Err(Alarm::WrongTag)
            }
        };
        let (dividend, divisor) = (operand(0)?, operand(1)?);
        match Exact::double(dividend.0, dividend.1).over(&Exact::double(divisor.0, divisor.1)) {
            Some(quotient) => self.cpu.deliver(
                &quotient,
                Precision::Double,
                exponent(dividend.0) - exponent(divisor.0),
            ),
            None => self.cpu.overflow_if(true),
        }
        Ok(())
    }

    pub(super) fn frame_service(&mut self, number: u8, at: Address) -> Served {
        self.frame.called_by_sfb = matches!(number, 0 | KGZ | DDV);
        let a = self.cpu.a;
        match number {
            0 => {
                self.conjecture("the wording of the lines that open and close the run (IOC0, IOC12) is not on record");
                self.frame.version = self
                    .cpu
                    .q
                    .octads()
                    .into_iter()
                    .filter(|_| self.cpu.q.tag() == Tag::Text)
                    .collect();
                let heading = self.text_at_a().unwrap_or_default();
                self.print_line(&heading)?;
            }
            1 => {
                self.conjecture("the size of the work store that IOC1 grants is not on record");
                let start = self.grant(START_RECORD + ALARM_CELLAR, WORK_STORE)?;
                self.cpu.a = Word::from_halves(
                    Tag::Instruction,
                    start.plus(WORK_STORE as i32 - 2).into(),
                    start.into(),
                );
            }
            2 => {
                self.conjecture(
                    "the layout of the start record is not on record; IOC2 gives an empty one",
                );
                self.cpu.a = Word::extended(self.grant(0, START_RECORD)?.into());
            }
            3 => {
                self.cpu.a = Word::from_value(
                    self.input
                        .next(self.console.keyboard.as_deref_mut())?
                        .into(),
                );
                self.cpu.h = self.cpu.a;
            }
            4 => _ = self.frame.dump_areas.insert(span(a)),
            5 => self.error_message()?,
            6 | 7 | 9 => {
                let text = self.text_at_a()?;
                self.print(
                    &[
                        &[NEW_LINE][..usize::from(number == 6)],
                        &text,
                        &[NEW_LINE][..usize::from(number != 9)],
                    ]
                    .concat(),
                )?;
            }
            8 => self.print(&[NEW_LINE])?,
            10 => self.print_number(at)?,
            11 => {
                let value = self.number(1_000_000_000_000)?;
                (self.cpu.a, self.cpu.q) = twelve_characters(&format!("{value:12}"));
                if value < 1_000_000 {
                    self.cpu.a = Word::new(Tag::Text, 0);
                }
            }
            12 => {
                return self
                    .closing_line()
                    .map_err(Into::into)
                    .and(Err(Interruption::Finished));
            }
            13 => self.print(&[a.bits() as u8])?,
            14 if a.tag() == Tag::Text => self.print(&a.octads())?,
            14 => {}
            15 => self.print(&[NEW_FORM])?,
            16 => {
                self.conjecture(
                    "the layout of the protocol that IOC16 prints is taken from the compiler's",
                );
                for (number, line) in (1..).zip(
                    self.input
                        .rest(self.console.keyboard.as_deref_mut())?
                        .lines(),
                ) {
                    self.print_line(&octads(format!("{:06}  {line}", number * 10u64).trim_end()))?;
                }
            }
            17 => {
                if a.tag() == Tag::Text {
                    self.printer.drop_line();
                } else {
                    self.error_message()?;
                    self.print_line(&octads("ABBRUCH"))?;
                    self.closing_line()?;
                }
                return Err(Interruption::abort(
                    "the program reports an irregular end (IOC17)",
                ));
            }
            18 => {
                let (first, last) = span(a);
                self.spend((last.0 - first.0) / 2);
                (first.0..=last.0).step_by(2).try_for_each(|at| {
                    self.cpu
                        .store
                        .set_word(Address(at), self.cpu.q.with_mark(false))
                })?;
            }
            19 => {
                self.printer.page_heading = self
                    .text_at_a()?
                    .into_iter()
                    .filter(|&octad| octad != 0)
                    .collect()
            }
            20 => {
                let counts = [
                    self.input.column.into(),
                    i64::from(self.input.line) * 10,
                    self.printer.column.into(),
                ];
                [self.cpu.a, self.cpu.q, self.cpu.h] = counts.map(Word::from_value);
            }
            21 => self.frame.continuation = Some(a.right().address()),
            22 => self.print(&octads(
                &self.cpu.store.word(self.cpu.b.address())?.to_string(),
            ))?,
            KGZ => {
                let digits = self.number(10_000_000_000_000)?.to_string();
                let tetrads = digits
                    .bytes()
                    .fold(0, |tetrads, digit| tetrads << 4 | u64::from(digit & 15));
                (self.cpu.a, self.cpu.q) = (
                    Word::new(Tag::Fixed, tetrads >> 48),
                    Word::new(Tag::Fixed, tetrads),
                );
            }
            UMTZ => (self.cpu.a, self.cpu.q) = twelve_characters(&format!("{:012X}", a.bits())),
            DDV => self.divide_long()?,
            PAST_THE_END => {
                return Err(Interruption::abort(
                    "the program ran past its last instruction; SSR 0 12 or IOC12 ends a run",
                ));
            }
            _ => {
                return Err(Interruption::unknown_service(SERVICE_GROUP, number));
            }
        }
        Ok(())
    }

    /// The alarm dump of the areas noted with IOC4, four words to a line.
    pub(super) fn dump_noted_areas(&mut self) -> io::Result<()> {
        for (first, last) in self.frame.dump_areas.clone() {
            self.conjecture("the layout of the alarm dump is not on record");
            for start in (first.0..=last.0).step_by(8) {
                let words = (start..=last.0.min(start + 6))
                    .step_by(2)
                    .map(|at| self.cpu.store.word(Address(at)));
                let Ok(words) = words
                    .map(|word| word.map(|word| format!("  {word}")))
                    .collect::<Result<String, _>>()
                else {
                    return self.print_line(&octads("ALARM IM ALARMPROGRAMM"));
                };
                self.print_line(&octads(&format!("{start:7}{words}")))?;
            }
        }
        Ok(())
    }

    /// Sets up the registers for the address given to IOC21, if there is one.
    pub(super) fn continuation(&mut self, alarm: Alarm, at: Address) -> Option<Address> {
        let target = self.frame.continuation?;
        self.conjecture(
            "the alarm information that a continuation address receives is not on record",
        );
        let cellar = self.grant(START_RECORD, ALARM_CELLAR).ok()?;
        for (place, word) in (0..).zip([self.cpu.a, self.cpu.q, self.cpu.d, self.cpu.h]) {
            self.cpu.store.set_word(cellar.plus(2 * place), word).ok()?;
        }
        let kind = match alarm {
            Alarm::Overflow => 1,
            Alarm::WrongTag => 2,
            Alarm::Unassigned(_) | Alarm::WriteProtected(_) => 3,
            _ => 4,
        };
        let words = [Half::new(kind), at.into(), Half::ZERO, cellar.into()].map(Word::extended);
        [self.cpu.a, self.cpu.q, self.cpu.d, self.cpu.h] = words;
        Some(target)
    }
}
