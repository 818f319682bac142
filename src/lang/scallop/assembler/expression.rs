//! Symbols, terms and their sums and products.

use std::collections::HashMap;

use super::constant::ebcdic;
use super::{Assembled, Mistake};
use crate::machine::s4004::Address;

const DEEPEST: u32 = 32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    pub number: i32,
    /// 1 for an address, 0 for a plain number.
    pub relocation: i32,
    /// The length attribute of the leftmost term.
    pub length: u32,
}

impl Value {
    pub fn address(address: u32, length: u32) -> Self {
        Self {
            number: address as i32,
            relocation: 1,
            length,
        }
    }

    fn plain(number: u32) -> Self {
        Self {
            number: number as i32,
            relocation: 0,
            length: 1,
        }
    }

    pub fn within(self, what: &'static str, least: i32, most: i32) -> Assembled<u32> {
        let fits = self.relocation == 0 && (least..=most).contains(&self.number);
        fits.then_some(self.number as u32)
            .ok_or(Mistake::OutOfRange { what, least, most })
    }
}

pub(super) struct Scope<'a> {
    pub symbols: &'a HashMap<String, Value>,
    pub here: u32,
    /// The entry points of all modules, in the second pass.
    pub entries: Option<&'a HashMap<String, Address>>,
}

fn is_in_symbol(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '$' | '#' | '@')
}

pub(super) fn is_symbol(text: &str) -> bool {
    text.chars().all(is_in_symbol) && text.starts_with(|c: char| !c.is_ascii_digit())
}

pub(super) fn accept(text: &mut &str, prefix: &str) -> bool {
    text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
}

pub(super) fn take_while<'t>(text: &mut &'t str, wanted: fn(char) -> bool) -> &'t str {
    let (taken, rest) = text.split_at(text.find(|c| !wanted(c)).unwrap_or(text.len()));
    *text = rest;
    taken
}

/// The text up to the closing apostrophe, in which two stand for one.
pub(super) fn quoted(text: &mut &str) -> Assembled<String> {
    let mut content = String::new();
    loop {
        content.push_str(take_while(text, |c| c != '\''));
        if !accept(text, "'") {
            return Err(Mistake::Expected("a closing apostrophe"));
        }
        if !accept(text, "'") {
            return Ok(content);
        }
        content.push('\'');
    }
}

impl Scope<'_> {
    pub fn value(&self, mut text: &str) -> Assembled<Value> {
        let value = self.leading(&mut text)?;
        if text.is_empty() {
            Ok(value)
        } else {
            Err(Mistake::Expected("the operand to end after its expression"))
        }
    }

    /// The expression with which the text begins.
    pub fn leading(&self, text: &mut &str) -> Assembled<Value> {
        let value = self.sum(text, 0)?;
        if matches!(value.relocation, 0 | 1) {
            Ok(value)
        } else {
            Err(Mistake::Expected("a number or one address"))
        }
    }

    fn sum(&self, text: &mut &str, depth: u32) -> Assembled<Value> {
        let mut sum = if text.starts_with(['+', '-']) {
            Value::plain(0)
        } else {
            self.product(text, depth)?
        };
        while let Some((_, sign)) = [("+", 1), ("-", -1)]
            .into_iter()
            .find(|(sign, _)| accept(text, sign))
        {
            let term = self.product(text, depth)?;
            sum.number = sum.number.wrapping_add(term.number.wrapping_mul(sign));
            sum.relocation = sum
                .relocation
                .wrapping_add(term.relocation.wrapping_mul(sign));
        }
        Ok(sum)
    }

    fn product(&self, text: &mut &str, depth: u32) -> Assembled<Value> {
        let mut product = self.term(text, depth)?;
        while let Some(sign) = ["*", "/"].into_iter().find(|sign| accept(text, sign)) {
            let factor = self.term(text, depth)?;
            if product.relocation != 0 || factor.relocation != 0 {
                return Err(Mistake::Expected("plain numbers in a product or quotient"));
            }
            product.number = match sign {
                "*" => product
                    .number
                    .checked_mul(factor.number)
                    .ok_or(Mistake::Expected("a product that fits a word"))?,
                _ => product.number.checked_div(factor.number).unwrap_or(0),
            };
        }
        Ok(product)
    }

    fn symbol(&self, name: &str) -> Assembled<Value> {
        self.symbols
            .get(name)
            .copied()
            .ok_or_else(|| Mistake::Undefined(name.to_owned()))
    }

    fn term(&self, text: &mut &str, depth: u32) -> Assembled<Value> {
        if accept(text, "*") {
            return Ok(Value::address(self.here, 1));
        }
        if depth < DEEPEST && accept(text, "(") {
            let value = self.sum(text, depth + 1)?;
            return if accept(text, ")") {
                Ok(value)
            } else {
                Err(Mistake::Expected("a closing parenthesis"))
            };
        }
        let word = take_while(text, is_in_symbol);
        let number = match word {
            "L" if accept(text, "'") => Some(self.symbol(take_while(text, is_in_symbol))?.length),
            "X" if accept(text, "'") => u32::from_str_radix(&quoted(text)?, 16).ok(),
            "B" if accept(text, "'") => u32::from_str_radix(&quoted(text)?, 2).ok(),
            "C" if accept(text, "'") => {
                let bytes = ebcdic(&quoted(text)?)?;
                (1..=4).contains(&bytes.len()).then(|| {
                    bytes
                        .iter()
                        .fold(0, |word, &byte| word << 8 | u32::from(byte))
                })
            }
            _ if is_symbol(word) => return self.symbol(word),
            _ => word.parse().ok(),
        };
        number
            .map(Value::plain)
            .ok_or(Mistake::Expected("a symbol, or a number that fits a word"))
    }
}
