//! From the tree to TAS text: segments and statements.

mod address;
mod assignment;
mod condition;
mod formula;
mod operand;
mod operator;
mod registers;
mod repetition;
mod storage;
mod temporaries;
mod text;

use self::registers::Watch;
use self::temporaries::{Pool, SCRATCH, Temporaries};
use self::text::{Content, Text, Unit};
use super::names::{Meaning, Names};
use super::parser::Program;
use super::syntax::{
    Access, Action, CodeKind, Expression, Form, HELPER_STORE, Location, Place, Size, Statement,
    Target,
};
use crate::finding::{Finding, Findings};
use crate::lang::Spot;
use crate::lang::tas::LONG_DIVISION;

struct Generator<'a> {
    names: &'a Names,
    text: Text,
    watch: Watch,
    temporaries: Temporaries,
    problems: Vec<Finding>,
    labels_made: u32,
    segment: usize,
    divides_long: bool,
    has_far_constants: bool,
}

fn return_instruction(kind: CodeKind) -> &'static str {
    if kind == CodeKind::SfbProcedure {
        "MABI S 0"
    } else {
        "MU S 0"
    }
}

impl Generator<'_> {
    /// Of the form that I.3.2.8 gives.
    fn new_label(&mut self) -> String {
        self.labels_made += 1;
        format!("&{:05X}", self.labels_made)
    }

    fn label(&mut self, label: String) {
        self.text.waiting.push(label);
    }

    fn condition(&mut self, condition: &Expression, when: bool, target: &str) {
        self.text.line = condition.spot.line;
        self.keeping_registers(|generator| generator.branch(condition, when, target));
    }

    fn sequence(&mut self, statements: &[Statement]) {
        statements
            .iter()
            .for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, &Statement { ref action, spot }: &Statement) {
        self.text.line = spot.line;
        match action {
            Action::Block(statements) => self.sequence(statements),
            Action::Label(defined) => self.label(defined.label()),
            Action::Storage(storage) => self.storage(storage),
            Action::Segment(name) => self.open_segment(name, spot),
            Action::Procedure {
                defined,
                kind,
                opens_segment,
                body,
            } => {
                // The statements around a declaration run on past it.
                let past = self.text.is_reachable().then(|| self.new_label());
                past.iter().for_each(|past| self.emit(format!("S {past}")));
                if *opens_segment {
                    self.open_segment(&defined.name, spot)
                } else {
                    self.label(defined.label())
                }
                self.statement(body);
                self.emit(return_instruction(*kind));
                past.iter().for_each(|past| self.label(format!("{past}.")));
            }
            Action::External { program, names } => self
                .text
                .other(format!("EXTERN {program} ({})", names.join(", "))),
            Action::Entries(names) => self.text.other(format!("EINGG ({})", names.join(", "))),
            Action::HelperStore { place, global } => {
                self.close_helper_store(spot);
                self.temporaries.own = Some((place.clone(), *global, Pool::default()));
            }
            Action::If(branches, otherwise) => self.conditional(branches, otherwise),
            Action::Case(selector, arms) => self.case(selector, arms),
            Action::Loop(repetition) => self.repetition(repetition, spot),
            Action::Transfer(kind, target) => self.transfer(*kind, target),
            Action::Execute(value) => self.keeping_registers(|generator| {
                if value.simple_size().is_some() {
                    return generator.apply("T", Size::Short, value);
                }
                generator.load_word(value);
                generator.emit("R T A");
            }),
            Action::Return(kind) => self.emit(return_instruction(*kind)),
            Action::Swap(first, second) => {
                self.keeping_registers(|generator| generator.swap(first, second, spot))
            }
            Action::Expression(expression) => {
                self.keeping_registers(|generator| match &expression.form {
                    Form::Assignment(target, operator, source) => {
                        generator.assign(target, *operator, source, false)
                    }
                    Form::Instruction { code, operand, .. } => {
                        generator.instruction(code, None, operand)
                    }
                    _ => _ = generator.load(expression, false),
                })
            }
            Action::Tas(text) => {
                self.text.settle_labels();
                self.text.push(Content::Insertion(text.clone()));
            }
        }
    }

    /// I.7.3: the compiler tells how much room the user's own `&HILF&` needs.
    fn close_helper_store(&mut self, spot: Spot) {
        if let Some((_, _, pool)) = self.temporaries.own.take() {
            let message = format!(
                "up to here, the equivalence for {HELPER_STORE} needs {} full word(s)",
                pool.halfwords / 2
            );
            self.problems.push(Finding::note(spot.into(), message));
        }
    }

    fn open_segment(&mut self, name: &str, spot: Spot) {
        if matches!(self.temporaries.own, Some((_, false, _))) {
            self.close_helper_store(spot);
        }
        self.text.settle_labels();
        self.segment += 1;
        self.text.units.push(Unit {
            labels: vec![format!("{name}.")],
            content: Content::Other("SEGM".to_owned()),
            line: spot.line,
        });
    }

    fn conditional(&mut self, branches: &[(Expression, Vec<Statement>)], otherwise: &[Statement]) {
        let end = self.new_label();
        for (number, (condition, statements)) in (1..).zip(branches) {
            let is_last = number == branches.len() && otherwise.is_empty();
            let next = if is_last {
                end.clone()
            } else {
                self.new_label()
            };
            self.condition(condition, false, &next);
            self.sequence(statements);
            if !is_last {
                self.emit(format!("S {end}"));
                self.label(next);
            }
        }
        self.sequence(otherwise);
        self.label(end);
    }

    /// As in I.6.3: `RLR T` executes one instruction from a table that runs backwards.
    fn case(&mut self, selector: &Expression, arms: &[Statement]) {
        let (dispatch, end, line) = (self.new_label(), self.new_label(), self.text.line);
        self.keeping_registers(|generator| match selector.static_place(Access::Index) {
            Some(cell) => generator.access("TXR AN", cell),
            None if selector.simple_size().is_some() => {
                generator.apply("B2VN", Size::Short, selector)
            }
            None => {
                generator.load_word(selector);
                generator.emit("R B2VN A");
            }
        });
        self.emit("SBA 1");
        self.emit(format!("S {dispatch}"));
        let mut table = Vec::new();
        for arm in arms {
            let (start, entry) = (self.text.units.len(), self.new_label());
            self.label(entry.clone());
            self.statement(arm);
            let stands_alone = matches!(&self.text.units[start..], [Unit { content: Content::Instruction(_), labels, .. }] if labels.len() == 1);
            if stands_alone && self.text.waiting.is_empty() {
                table.extend(self.text.units.pop().map(|unit| Unit {
                    labels: Vec::new(),
                    ..unit
                }));
            } else {
                self.emit(format!("S {end}"));
                table.push(Unit {
                    labels: Vec::new(),
                    content: Content::Instruction(format!("S {entry}")),
                    line: arm.spot.line,
                });
            }
        }
        self.text.units.extend(table.into_iter().rev());
        self.text.line = line;
        self.label(dispatch);
        self.emit("RLR T A");
        self.label(end);
    }

    fn transfer(&mut self, kind: Option<CodeKind>, target: &Target) {
        let declared = |name: &str| match self
            .names
            .find_in(self.segment, name)
            .map(|entry| &entry.meaning)
        {
            Some(&Meaning::Code(kind, _)) => Some(kind),
            _ => None,
        };
        let kind = kind.or_else(|| {
            if let Target::Named(name) = target {
                declared(name)
            } else {
                None
            }
        });
        let (direct, indirect) = match kind {
            Some(CodeKind::Procedure) => ("SU", "SUE"),
            Some(CodeKind::SfbProcedure) => ("SFB", "SFBE"),
            _ => ("S", "SE"),
        };
        match target {
            Target::Named(name) => self.emit(format!("{direct} {name}")),
            Target::Computed(address) => self.keeping_registers(|generator| match &address.form {
                Form::Location(Location::Place(
                    place @ Place {
                        access: Access::Store(_),
                        ..
                    },
                )) if !place.is_leitblock() => generator.access(indirect, &place.last_half()),
                _ => {
                    let mut place = Place::new(Access::Store(Size::Short), None);
                    place.add(1, address.clone());
                    generator.access(direct, &place);
                }
            }),
        }
    }
}

pub(super) struct Generated {
    pub text: String,
    /// The source line of each line of the text.
    pub lines: Vec<u32>,
    pub names_its_start: bool,
}

pub(super) fn generate(program: &Program, end: Spot, findings: &mut Findings) -> Generated {
    let mut generator = Generator {
        names: &program.names,
        text: Text::default(),
        watch: Watch::default(),
        temporaries: Temporaries::default(),
        problems: Vec::new(),
        labels_made: 0,
        segment: 0,
        divides_long: false,
        has_far_constants: false,
    };
    generator.sequence(&program.statements);
    generator.close_helper_store(end);
    let Generator {
        mut text,
        temporaries,
        problems,
        divides_long,
        ..
    } = generator;
    findings.extend(problems);
    text.line = end.line;
    if text.is_reachable() {
        text.push(Content::Instruction("SSR 0 12".to_owned()));
    }
    let has_start = |insertion: &str| {
        insertion
            .split(|c: char| !c.is_alphanumeric())
            .any(|word| word.eq_ignore_ascii_case("START"))
    };
    let names_its_start = text
        .units
        .iter()
        .any(|unit| matches!(&unit.content, Content::Insertion(text) if has_start(text)));
    let mut preamble = Vec::new();
    let first_plain_segment =
        program
            .statements
            .iter()
            .enumerate()
            .find_map(|(number, statement)| match &statement.action {
                Action::Segment(name) => Some((number, name)),
                _ => None,
            });
    if let Some((1.., name)) = first_plain_segment.filter(|_| !names_its_start) {
        preamble.push(format!("START {name}"));
    }
    for (name, pool) in [
        (HELPER_STORE, temporaries.standard),
        (SCRATCH, temporaries.scratch),
    ] {
        preamble.extend((pool.halfwords > 0).then(|| format!("{name}.= ASP {}/G", pool.halfwords)));
    }
    preamble.extend(divides_long.then(|| format!("EXTERN IOC ({LONG_DIVISION})")));
    let (after_head, line) = (
        text.units.len().min(1),
        text.units.first().map_or(1, |unit| unit.line),
    );
    text.units.splice(
        after_head..after_head,
        preamble.into_iter().map(|unit| Unit {
            labels: Vec::new(),
            content: Content::Other(unit),
            line,
        }),
    );
    text.other("ENDE");
    let (text, lines) = text.render();
    Generated {
        text,
        lines,
        names_its_start,
    }
}
