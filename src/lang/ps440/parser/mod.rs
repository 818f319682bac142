//! Parses in one pass, as the original did, so a name's declaration decides how its uses are read.
//! After an error it goes on at the next statement.

mod declaration;
mod designation;
mod expression;
mod statement;

use std::collections::HashSet;

use super::lexer::{Kind, Literal, Token};
use super::names::{Meaning, Names, Standing};
use super::syntax::{CodeKind, Size, Statement};
use crate::finding::{Finding, Findings};
use crate::lang::Nesting;
use crate::lang::Spot;
use crate::lang::tas::{MAX_EXPANSION, Variable};
use crate::machine::tr440::Tag;

type Parsed<T> = Result<T, Box<Finding>>;

fn fault<T>(spot: Spot, message: impl Into<String>) -> Parsed<T> {
    Err(Box::new(spot.error(message)))
}

/// What a name that is used before its declaration must turn out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Code,
    Address,
    Declaration,
}

pub(super) struct Bounds {
    pub nesting: u64,
    pub expansion: u64,
    /// Names that `--place` puts beyond 16 bits.
    pub far_names: HashSet<String>,
}

pub(super) struct Program {
    pub statements: Vec<Statement>,
    pub names: Names,
    pub variables: Vec<Variable>,
}

struct Parser<'a> {
    tokens: &'a [Token],
    next: usize,
    names: Names,
    variables: Vec<Variable>,
    findings: &'a mut Findings,
    forward: Vec<(String, usize, Need, Spot)>,
    procedure: Option<CodeKind>,
    bounds: Bounds,
    nesting: Nesting,
    /// Symbols that designations have stood for so far.
    weight: u64,
    /// Halfwords declared with 16-bit addresses.
    near_halfwords: u32,
    /// Whether the designations since it was last cleared used a local name.
    used_local: bool,
    gave_up: bool,
}

impl Parser<'_> {
    fn ahead(&self, count: usize) -> &Kind {
        self.tokens
            .get(self.next + count)
            .map_or(&Kind::End, |token| &token.kind)
    }

    fn spot(&self) -> Spot {
        self.tokens
            .get(self.next)
            .or(self.tokens.last())
            .map(|token| token.spot)
            .unwrap_or_default()
    }

    /// The next keyword or sign, or else the empty string.
    fn symbol(&self) -> &'static str {
        if let Kind::Symbol(symbol) = self.ahead(0) {
            symbol
        } else {
            ""
        }
    }

    fn accept(&mut self, symbol: &str) -> bool {
        let seen = self.symbol() == symbol;
        self.next += usize::from(seen);
        seen
    }

    /// Takes the next symbol if the table has it.
    fn choose<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        table
            .iter()
            .find(|(symbol, _)| self.accept(symbol))
            .map(|&(_, value)| value)
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.ahead(0) {
            Kind::Symbol(symbol) => format!("`{symbol}`"),
            Kind::Name(name) => format!("the name {name}"),
            Kind::Literal(_) => "a constant".to_owned(),
            Kind::Tas(_) => "a TAS insertion".to_owned(),
            Kind::End => "the end of the text".to_owned(),
        };
        fault(self.spot(), format!("expected {what}, found {found}"))
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.accept(symbol) {
            Ok(())
        } else {
            self.expected(&format!("`{symbol}`"))
        }
    }

    fn name(&mut self) -> Parsed<String> {
        let Kind::Name(name) = self.ahead(0).clone() else {
            return self.expected("a name");
        };
        self.next += 1;
        Ok(name)
    }

    fn size(&mut self) -> Option<Size> {
        self.choose(&[
            ("SHORT", Size::Short),
            ("FULL", Size::Full),
            ("LONG", Size::Long),
        ])
    }

    /// Bits with tag 1 may stand for a number (I.3.2.4).
    fn number(&mut self, range: std::ops::RangeInclusive<u32>) -> Parsed<u32> {
        let value = match self.ahead(0) {
            &Kind::Literal(Literal::Integer(value)) => u32::try_from(value).ok(),
            Kind::Literal(Literal::Bits(bits)) if bits.tag == Tag::Fixed => {
                super::constant::bit_cells(bits, Size::Full)
                    .ok()
                    .and_then(|words| u32::try_from(words[0]).ok())
            }
            _ => None,
        };
        let Some(value) = value.filter(|value| range.contains(value)) else {
            return self.expected(&format!(
                "a number from {} to {}",
                range.start(),
                range.end()
            ));
        };
        self.next += 1;
        Ok(value)
    }

    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn give_up<T>(&mut self, finding: Finding) -> Parsed<T> {
        self.findings.push(finding.clone());
        (self.gave_up, self.next) = (true, self.tokens.len());
        Err(Box::new(finding))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if let Err(too_deep) = self.nesting.enter() {
            return self.give_up(too_deep.at(self.spot().into()));
        }
        let result = parse(self);
        self.nesting.leave();
        result
    }

    fn spend(&mut self, symbols: u64) -> Parsed<()> {
        self.weight = self.weight.saturating_add(symbols);
        if self.weight
            > self
                .bounds
                .expansion
                .saturating_add(self.tokens.len() as u64)
        {
            let finding = self
                .spot()
                .error("equivalences and repeated constants expand past the limit");
            return self.give_up(MAX_EXPANSION.blame(finding));
        }
        Ok(())
    }

    fn report(&mut self, finding: Finding) {
        if !self.gave_up {
            self.findings.push(finding);
        }
    }

    fn warn(&mut self, spot: Spot, message: impl Into<String>) {
        self.report(Finding::warning(spot.into(), message));
    }

    fn check_forward_names(&mut self) {
        let mut reported = HashSet::new();
        for (name, segment, need, spot) in std::mem::take(&mut self.forward) {
            let entry = self.names.find_in(segment, &name);
            let message = match entry.map(|entry| (entry.standing, &entry.meaning)) {
                Some((Standing::Specified(_), _)) => {
                    format!("{name} has a SPEC and no declaration")
                }
                Some((Standing::Independent, Meaning::Code(..))) => continue,
                Some((Standing::Independent, _)) if need != Need::Code => continue,
                Some((Standing::Independent | Standing::Dependent, _)) => {
                    format!("{name} must be declared before this use")
                }
                None | Some((Standing::Provisional, _)) => {
                    format!("{name} is not declared in this segment or as GLOBAL")
                }
            };
            if reported.insert((name, segment)) {
                self.report(spot.error(message));
            }
        }
    }
}

pub(super) fn parse(tokens: &[Token], bounds: Bounds, findings: &mut Findings) -> Program {
    let mut parser = Parser {
        tokens,
        next: 0,
        names: Names::new(),
        variables: Vec::new(),
        findings,
        forward: Vec::new(),
        procedure: None,
        nesting: Nesting::new(bounds.nesting),
        bounds,
        weight: 0,
        near_halfwords: 0,
        used_local: false,
        gave_up: false,
    };
    let statements = parser.program();
    parser.check_forward_names();
    Program {
        statements,
        names: parser.names,
        variables: parser.variables,
    }
}
