//! Statements and conditions.

use super::Generator;
use super::pages::{ALWAYS, EQUAL, HIGH, Item, LOW};
use crate::lang::scallop::syntax::{
    Action, Connective, Expression, Label, Relation, Statement, Term,
};

const COUNTER: u8 = 5;

/// The branch mask, after the left side was compared with the right or, if `swapped`, the other way round.
fn mask(relation: Relation, swapped: bool) -> u8 {
    let (low, high) = if swapped { (HIGH, LOW) } else { (LOW, HIGH) };
    match relation {
        Relation::Equal => EQUAL,
        Relation::NotEqual => ALWAYS - EQUAL,
        Relation::Less => low,
        Relation::NotLess => ALWAYS - low,
        Relation::Greater => high,
        Relation::NotGreater => ALWAYS - high,
    }
}

impl Generator<'_> {
    fn place(&mut self, label: Label) {
        self.push(Item::Label(label));
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        statement.labels.iter().for_each(|&label| self.place(label));
        match &statement.action {
            Action::Nothing => {}
            Action::Evaluate(expression) => self.evaluate(expression),
            Action::Compound(statements) => statements
                .iter()
                .for_each(|statement| self.statement(statement)),
            Action::Goto(label) => {
                self.spot = statement.spot;
                self.goto(*label);
            }
            Action::If {
                condition,
                then,
                otherwise,
            } => {
                let (fails, end) = (self.new_label(), self.new_label());
                self.condition(condition, fails);
                self.statement(then);
                otherwise.iter().for_each(|_| self.goto(end));
                self.place(fails);
                if let Some(otherwise) = otherwise {
                    self.statement(otherwise);
                    self.place(end);
                }
            }
            Action::Case {
                selector,
                cases,
                otherwise,
            } => self.case(selector, cases, otherwise),
            Action::Loop {
                count,
                body,
                is_innermost,
            } => self.repetition(count, body, *is_innermost),
        }
    }

    fn case(&mut self, selector: &Expression, cases: &[Statement], otherwise: &Statement) {
        let (other, end) = (self.new_label(), self.new_label());
        let table: Vec<_> = cases.iter().map(|_| self.new_label()).collect();
        self.evaluate(selector);
        self.emit("S", "1,=F'1'");
        self.emit("CL", format!("1,=F'{}'", cases.len()));
        self.jump(ALWAYS - LOW, other);
        self.emit("SLL", "1,3");
        self.emit("A", format!("1,=A(T${})", self.case_tables.len()));
        self.push(Item::Select);
        self.case_tables.push((self.spot, table.clone()));
        for (case, label) in cases.iter().zip(table) {
            self.place(label);
            self.statement(case);
            self.goto(end);
        }
        self.place(other);
        self.statement(otherwise);
        self.place(end);
    }

    fn repetition(&mut self, count: &Expression, body: &Statement, is_innermost: bool) {
        let (again, end) = (self.new_label(), self.new_label());
        self.evaluate(count);
        self.emit("LTR", format!("{COUNTER},1"));
        self.jump(ALWAYS - HIGH, end);
        self.place(again);
        if is_innermost {
            self.statement(body);
        } else {
            self.with_temporary(|this, left| {
                this.on_temporary("ST", COUNTER, left);
                this.statement(body);
                this.on_temporary("L", COUNTER, left);
            });
        }
        self.spot = count.first.spot;
        self.push(Item::Count {
            register: COUNTER,
            label: again,
        });
        self.place(end);
    }

    /// From left to right, and a term that cannot change the result is passed over (3.6.3).
    fn condition(&mut self, terms: &[Term], fails: Label) {
        // Where the terms so far continue if they are true, and if they are false.
        let (mut if_true, mut if_false) = (None, None);
        let last_or = terms
            .iter()
            .rposition(|term| term.connective == Some(Connective::Or));
        for (number, term) in terms.iter().enumerate() {
            if term.connective == Some(Connective::Or) {
                let target = *if_true.get_or_insert_with(|| self.new_label());
                self.term(term, true, target);
                if_false
                    .take()
                    .into_iter()
                    .for_each(|label| self.place(label));
            } else {
                let is_final = Some(number) > last_or;
                let target = if is_final {
                    fails
                } else {
                    *if_false.get_or_insert_with(|| self.new_label())
                };
                self.term(term, false, target);
                if_true
                    .take()
                    .into_iter()
                    .for_each(|label| self.place(label));
            }
        }
    }

    /// Jumps if the term's truth is `wanted`.
    fn term(&mut self, term: &Term, wanted: bool, target: Label) {
        self.evaluate(&term.first);
        let mut holds = ALWAYS - EQUAL;
        if term.chain.is_empty() {
            self.emit("LTR", "1,1");
        }
        let broken = if wanted { self.new_label() } else { target };
        for (number, (relation, right)) in term.chain.iter().enumerate() {
            if number > 0 {
                self.jump(ALWAYS - holds, broken);
            }
            holds = mask(
                *relation,
                self.compare(right, number + 1 < term.chain.len()),
            );
        }
        self.jump(if wanted { holds } else { ALWAYS - holds }, target);
        if wanted && term.chain.len() > 1 {
            self.place(broken);
        }
    }
}
