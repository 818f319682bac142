//! Expands `DEF`, `FORM`, `VERS`, `REPL` and `WIED`.
//!
//! The TAS manual was not to be had. The keywords and `+(NAME)` are attested; the rest of the
//! syntax is conjecture and is set out in `docs/tas.md`.

use std::collections::HashMap;
use std::rc::Rc;

use super::lexer::{Kind, Token};
use crate::finding::{Finding, Findings};
use crate::lang::TooDeep;
use crate::settings::{Job, Limit};

pub(crate) static MAX_EXPANSION: Limit = Limit {
    name: "max-expansion",
    jobs: &[Job::Compile],
    default: 4 << 20,
    help: "Most symbols made by TAS macros or PS440 equivalences",
};

type Unit = [Token];
type Variables = HashMap<String, Vec<Token>>;

/// The parts between commas outside parentheses; empty ones too.
pub(super) fn split(tokens: &[Token]) -> Vec<&Unit> {
    let mut depth = 0u32;
    let parts = tokens.split(|token| {
        depth = (depth + u32::from(token.is('('))).saturating_sub(token.is(')').into());
        depth == 0 && token.is(',')
    });
    parts.collect()
}

/// What stands inside a pair of parentheses that spans all the tokens.
pub(super) fn inside(tokens: &[Token]) -> Option<&[Token]> {
    let [open, inner @ .., close] = tokens else {
        return None;
    };
    let mut depth = 0u32;
    let stays_open = inner.iter().all(|token| {
        (depth + u32::from(token.is('(')))
            .checked_sub(token.is(')').into())
            .inspect(|&now| depth = now)
            .is_some()
    });
    (open.is('(') && close.is(')') && stays_open).then_some(inner)
}

fn list(tokens: &[Token]) -> Vec<&Unit> {
    let inner = inside(tokens).unwrap_or(tokens);
    if inner.is_empty() {
        Vec::new()
    } else {
        split(inner)
    }
}

/// Splits a unit into its labels and the rest.
pub(super) fn after_labels(unit: &Unit) -> (&Unit, &Unit) {
    let mut length = 0;
    loop {
        length += match &unit[length..] {
            [name, equals, ..] if name.word().is_some() && equals.is('=') => 2,
            [name, point, equals, ..]
                if name.word().is_some() && point.is('.') && equals.is('=') =>
            {
                3
            }
            _ => return unit.split_at(length),
        };
    }
}

fn keyword(unit: &Unit) -> &str {
    after_labels(unit)
        .1
        .first()
        .and_then(Token::word)
        .unwrap_or_default()
}

/// The index of the first `wanted` that does not belong to an inner `open` ... `close`.
fn find_partner(units: &[&Unit], open: &str, close: &str, wanted: &str) -> Option<usize> {
    let mut depth = 0u32;
    units.iter().map(|unit| keyword(unit)).position(|word| {
        let found = depth == 0 && word == wanted;
        depth = (depth + u32::from(word == open)).saturating_sub((word == close).into());
        found
    })
}

struct Macro {
    parameters: Vec<String>,
    body: Vec<Vec<Token>>,
}

enum Failure {
    /// A `FORM` did not fit or a parameter is missing. An enclosing `VERS` takes its `SONST` part.
    Mismatch(Finding),
    Fatal(Finding),
}

struct Expander {
    macros: HashMap<String, Rc<Macro>>,
    units: Vec<Vec<Token>>,
    tokens_left: u64,
    deepest: u64,
}

impl Expander {
    fn spend(&mut self, count: usize, at: &Token) -> Result<(), Failure> {
        let past_limit = || MAX_EXPANSION.reached(at.spot.into(), "macros expand past the limit");
        self.tokens_left = self
            .tokens_left
            .checked_sub(count as u64)
            .ok_or_else(|| Failure::Fatal(past_limit()))?;
        Ok(())
    }

    fn substitute(
        &mut self,
        mut unit: &Unit,
        variables: &Variables,
    ) -> Result<Vec<Token>, Failure> {
        let mut result: Vec<Token> = Vec::new();
        while let Some(first) = unit.first() {
            let name = match unit {
                [plus, open, name, close, ..] if plus.is('+') && open.is('(') && close.is(')') => {
                    name.word()
                }
                _ => None,
            };
            let Some(name) = name else {
                result.push(first.clone());
                unit = &unit[1..];
                continue;
            };
            let missing = || {
                Failure::Mismatch(
                    first
                        .spot
                        .error(format!("the macro parameter {name} has no value")),
                )
            };
            let value = variables.get(name).ok_or_else(missing)?;
            self.spend(value.len(), first)?;
            for (place, token) in value.iter().enumerate() {
                let after_blank = if place == 0 {
                    first.after_blank
                } else {
                    token.after_blank
                };
                match (result.last_mut().map(|last| &mut last.kind), token.word()) {
                    (Some(Kind::Word(stem)), Some(ending)) if !after_blank => *stem += ending,
                    _ => result.push(Token {
                        after_blank,
                        ..token.clone()
                    }),
                }
            }
            unit = &unit[4..];
        }
        Ok(result)
    }

    fn expand(
        &mut self,
        mut units: &[&Unit],
        variables: &mut Variables,
        depth: u64,
    ) -> Result<(), Failure> {
        while let [unit, rest @ ..] = units {
            units = rest;
            let Some(first) = unit.first() else { continue };
            if depth > self.deepest {
                let finding = TooDeep {
                    limit: self.deepest,
                }
                .at(first.spot.into());
                return Err(Failure::Fatal(finding));
            }
            self.spend(unit.len(), first)?;
            let open = keyword(unit);
            let pairs = [
                ("DEF", "DEND"),
                ("VERS", "VEND"),
                ("REPL", "REND"),
                ("WIED", "WEND"),
            ];
            if let Some(&(_, close)) = pairs.iter().find(|(word, _)| *word == open) {
                let unclosed =
                    || Failure::Fatal(first.spot.error(format!("{open} has no {close}")));
                let end = find_partner(units, open, close, close).ok_or_else(unclosed)?;
                self.spend(end, first)?;
                self.block(unit, &units[..end], variables, depth + 1)?;
                units = &units[end + 1..];
                continue;
            }
            let unit = self.substitute(unit, variables)?;
            let (labels, call) = after_labels(&unit);
            if let Some(called) = self.macros.get(keyword(&unit)).cloned() {
                self.units.push(labels.to_vec());
                let mut own = Variables::from([(keyword(&unit).to_owned(), call[1..].to_vec())]);
                own.extend(
                    called
                        .parameters
                        .iter()
                        .cloned()
                        .zip(list(&call[1..]).into_iter().map(<[Token]>::to_vec)),
                );
                self.expand(
                    &called.body.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                    &mut own,
                    depth + 1,
                )?;
            } else if let ("FORM", [_, name, pattern @ ..]) = (keyword(&unit), call) {
                let value = variables
                    .get(name.word().unwrap_or_default())
                    .cloned()
                    .unwrap_or_default();
                let (names, parts) = (names(pattern), list(&value));
                if names.len() != parts.len() {
                    let message = format!(
                        "FORM wants {} parameters, and there are {}",
                        names.len(),
                        parts.len()
                    );
                    return Err(Failure::Mismatch(first.spot.error(message)));
                }
                variables.extend(
                    names
                        .into_iter()
                        .zip(parts.into_iter().map(<[Token]>::to_vec)),
                );
            } else {
                self.units.push(unit);
            }
        }
        Ok(())
    }

    fn block(
        &mut self,
        head: &Unit,
        body: &[&Unit],
        variables: &mut Variables,
        depth: u64,
    ) -> Result<(), Failure> {
        let head = self.substitute(head, variables)?;
        let (labels, [word, operands @ ..]) = after_labels(&head) else {
            return Ok(());
        };
        self.units.push(labels.to_vec());
        let expected = |form: &str| Failure::Fatal(word.spot.error(format!("expected {form}")));
        match (keyword(&head), inside(operands).unwrap_or(operands)) {
            ("DEF", [name, parameters @ ..]) if name.word().is_some() => {
                let body = body.iter().map(|unit| unit.to_vec()).collect();
                let name = name.word().unwrap_or_default().to_owned();
                self.macros.insert(
                    name,
                    Rc::new(Macro {
                        parameters: names(parameters),
                        body,
                    }),
                );
            }
            ("DEF", _) => return Err(expected("DEF NAME, or DEF NAME (P, Q)")),
            ("WIED", [count]) => {
                for _ in 0..count
                    .word()
                    .and_then(|word| word.parse::<u64>().ok())
                    .ok_or_else(|| expected("WIED N"))?
                {
                    self.spend(body.len() + 1, word)?;
                    self.expand(body, variables, depth)?;
                }
            }
            ("WIED", _) => return Err(expected("WIED N")),
            ("REPL", [name, equals, values @ ..]) if equals.is('=') => {
                for value in list(values) {
                    self.spend(body.len() + 1, word)?;
                    variables.insert(name.word().unwrap_or_default().to_owned(), value.to_vec());
                    self.expand(body, variables, depth)?;
                }
            }
            ("REPL", _) => return Err(expected("REPL (P = (A, B, C))")),
            _ => {
                let middle = find_partner(body, "VERS", "VEND", "SONST").unwrap_or(body.len());
                let length = self.units.len();
                let tried = holds(operands, variables)
                    .then(|| self.expand(&body[..middle], variables, depth));
                match tried {
                    None | Some(Err(Failure::Mismatch(_))) => self.units.truncate(length),
                    Some(result) => return result,
                }
                self.expand(body.get(middle + 1..).unwrap_or_default(), variables, depth)?;
            }
        }
        Ok(())
    }
}

fn names(tokens: &[Token]) -> Vec<String> {
    list(tokens)
        .iter()
        .map(|part| {
            part.first()
                .and_then(Token::word)
                .unwrap_or_default()
                .to_owned()
        })
        .collect()
}

/// Each condition is `P`, true if P has a value, or `P = VALUE`.
fn holds(conditions: &[Token], variables: &Variables) -> bool {
    list(conditions).into_iter().all(|condition| {
        let value = condition
            .first()
            .and_then(|name| variables.get(name.word()?));
        match condition {
            [_, _, wanted @ ..] => value.is_some_and(|value| {
                value
                    .iter()
                    .map(|t| &t.kind)
                    .eq(wanted.iter().map(|t| &t.kind))
            }),
            _ => value.is_some_and(|value| !value.is_empty()),
        }
    })
}

/// The units that remain when all macros are expanded.
pub(super) fn expand(
    tokens: &[Token],
    most_tokens: u64,
    deepest: u64,
    findings: &mut Findings,
) -> Vec<Vec<Token>> {
    let tokens_left = most_tokens.saturating_add(tokens.len() as u64);
    let mut expander = Expander {
        macros: HashMap::new(),
        units: Vec::new(),
        tokens_left,
        deepest,
    };
    match expander.expand(&split(tokens), &mut Variables::new(), 0) {
        Ok(()) => expander.units,
        Err(Failure::Mismatch(finding) | Failure::Fatal(finding)) => {
            findings.push(finding);
            Vec::new()
        }
    }
}
