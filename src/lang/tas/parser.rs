//! From the tokens of one unit to its meaning: instructions and pseudo-instructions.

use super::constant;
use super::lexer::{Kind, Token};
use super::macros::{after_labels, inside, split};
use super::syntax::{Alignment, Area, Name, Setup, Statement, Sum, Term, Unit, Value};
use crate::finding::Finding;
use crate::lang::Spot;
use crate::machine::tr440::opcode::{Field, Letters, Op, PRIVILEGED, SWITCH_FIELDS};
use crate::machine::tr440::{Address, Tag, Word};

pub(super) type Parsed<T> = Result<T, Box<Finding>>;

/// TAS tells names apart by this many characters (PS440 manual, II.3.2).
const SIGNIFICANT: usize = 32;
const PAGE: u32 = 2048;
const DEEPEST_LITERAL: u32 = 32;

pub(super) fn fault<T>(spot: Spot, message: impl Into<String>) -> Parsed<T> {
    Err(Box::new(spot.error(message)))
}

pub(crate) fn significant(name: &str) -> &str {
    &name[..name.floor_char_boundary(SIGNIFICANT)]
}

fn name(tokens: &[Token], near: Spot) -> Parsed<Name> {
    let global = tokens.len() == 2 && tokens[1].is('.');
    let spot = tokens.first().map_or(near, |token| token.spot);
    match tokens
        .first()
        .and_then(Token::word)
        .filter(|word| !word.starts_with(|c: char| c.is_ascii_digit()))
    {
        Some(text) if tokens.len() == 1 || global => Ok(Name {
            text: significant(text).to_owned(),
            global,
            spot,
        }),
        _ => fault(spot, "expected a name"),
    }
}

fn names(tokens: &[Token], near: Spot) -> Parsed<Vec<Name>> {
    let parts = split(inside(tokens).unwrap_or(tokens));
    parts
        .into_iter()
        .filter(|part| !part.is_empty())
        .map(|part| name(part, near))
        .collect()
}

/// Parts at each blank that does not stand in a sum or in parentheses.
fn operands(tokens: &[Token]) -> Vec<&[Token]> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0u32);
    let is_operator = |token: &Token| token.is('+') || token.is('-');
    for (place, token) in tokens.iter().enumerate() {
        let joins =
            is_operator(token) && tokens.get(place + 1).is_some_and(|next| next.after_blank);
        if place > start
            && depth == 0
            && token.after_blank
            && !joins
            && !is_operator(&tokens[place - 1])
        {
            parts.push(&tokens[start..place]);
            start = place;
        }
        depth = (depth + u32::from(token.is('('))).saturating_sub(token.is(')').into());
    }
    parts.extend(Some(&tokens[start..]).filter(|part| !part.is_empty()));
    parts
}

fn term(tokens: &[Token], near: Spot, depth: u32) -> Parsed<Vec<Term>> {
    let spot = tokens.first().map_or(near, |token| token.spot);
    if let Some(inner) = inside(tokens) {
        if depth >= DEEPEST_LITERAL {
            return fault(
                spot,
                format!("literals are nested more than {DEEPEST_LITERAL} deep"),
            );
        }
        let parts = split(inner).into_iter().filter(|part| !part.is_empty());
        return Ok(vec![Term::Literal(
            parts
                .map(|part| unit(part, depth + 1))
                .collect::<Parsed<_>>()?,
        )]);
    }
    let number = |value: Option<i64>| match value.filter(|&value| value <= Word::LARGEST) {
        Some(value) => Ok(Term::Number(value)),
        None => fault(spot, "this is not a number, or too long for an address"),
    };
    Ok(match tokens {
        [
            Token {
                kind: Kind::Word(word),
                ..
            },
        ] if word.starts_with(|c: char| c.is_ascii_digit()) => match word.strip_suffix('R') {
            Some(distance) => vec![number(distance.parse().ok())?, Term::Here],
            None => vec![number(word.parse().ok())?],
        },
        [
            Token {
                kind: Kind::Tetrads(digits),
                ..
            },
        ] => vec![number(i64::from_str_radix(digits, 16).ok())?],
        [
            Token {
                kind: Kind::Text(octads),
                ..
            },
        ] if octads.len() <= 3 => {
            vec![Term::Number(
                octads
                    .iter()
                    .fold(0, |value, &octad| value << 8 | i64::from(octad)),
            )]
        }
        [_] => vec![Term::Name(name(tokens, spot)?)],
        [] => return fault(spot, "an operand is missing"),
        [_, second, ..] => return fault(second.spot, "expected a comma before this"),
    })
}

pub(super) fn sum(mut tokens: &[Token], near: Spot, depth: u32) -> Parsed<Sum> {
    let mut terms = Sum::new();
    loop {
        let minus = tokens.first().is_some_and(|sign| sign.is('-'));
        tokens = &tokens[usize::from(minus || tokens.first().is_some_and(|sign| sign.is('+')))..];
        let mut open = 0u32;
        let end = tokens.iter().position(|token| {
            open = (open + u32::from(token.is('('))).saturating_sub(token.is(')').into());
            open == 0 && (token.is('+') || token.is('-'))
        });
        let (first, rest) = tokens.split_at(end.unwrap_or(tokens.len()));
        terms.extend(
            term(first, near, depth)?
                .into_iter()
                .map(|term| (minus && !matches!(term, Term::Here), term)),
        );
        if rest.is_empty() {
            return Ok(terms);
        }
        tokens = rest;
    }
}

fn specification(table: Letters, tokens: &[Token], near: Spot) -> Parsed<u32> {
    let spot = tokens.first().map_or(near, |token| token.spot);
    let mut rest = match tokens {
        [
            Token {
                kind: Kind::Word(text) | Kind::Floating(text),
                ..
            },
        ] => text.as_str(),
        [
            Token {
                kind: Kind::Tetrads(digits),
                ..
            },
        ] => {
            return u16::from_str_radix(digits, 16)
                .map(u32::from)
                .or_else(|_| fault(spot, "expected up to 4 tetrads"));
        }
        _ => return fault(spot, "expected a specification"),
    };
    let mut bits = 0;
    while !rest.is_empty() {
        let Some((letters, own)) = table.iter().find(|(letters, _)| rest.starts_with(letters))
        else {
            let known: Vec<_> = table.iter().map(|(letters, _)| *letters).collect();
            return fault(
                spot,
                format!(
                    "`{rest}` is no specification here; there are {}",
                    known.join(" ")
                ),
            );
        };
        (bits, rest) = (bits ^ own, &rest[letters.len()..]);
    }
    Ok(bits)
}

fn register_bit(tokens: &[Token], near: Spot) -> Parsed<u32> {
    let word = tokens.first().and_then(Token::word).unwrap_or_default();
    let bits = (0..).zip("AQDH".chars()).find_map(|(register, letter)| {
        let number: u32 = word
            .strip_suffix(letter)
            .or(word.strip_prefix(letter))?
            .parse()
            .ok()?;
        (1..=48).contains(&number).then_some(register << 6 | number)
    });
    bits.map_or_else(
        || {
            fault(
                near,
                "expected a bit number from 1 to 48 and a register, such as 44A",
            )
        },
        Ok,
    )
}

/// The code, the variant bits and the fields of a mnemonic.
fn mnemonic(word: &str) -> Option<(u8, u32, &'static [Field])> {
    let known = Op::named(word)
        .map(Op::definition)
        .map(|known| (known.code, known.variant, known.fields));
    known.or_else(|| {
        let &(_, code) = PRIVILEGED.iter().find(|(name, _)| *name == word)?;
        Some((
            code,
            0,
            if word == "SW" {
                SWITCH_FIELDS
            } else {
                &[Field::Wide]
            },
        ))
    })
}

fn instruction(word: &str, tokens: &[Token], spot: Spot, depth: u32) -> Parsed<Statement> {
    let (tokens, spec) = constant::specified(tokens)?;
    let Some((code, variant, fields)) = mnemonic(word) else {
        return fault(
            spot,
            format!("`{word}` is no instruction, pseudo-instruction or macro"),
        );
    };
    let mut parts = if fields.len() == 1 && !tokens.is_empty() {
        vec![tokens]
    } else {
        operands(tokens)
    };
    // An address part that means nothing, or a specification that comes from a modifier, may be left out.
    if parts.len() + 1 == fields.len() && matches!(word, "N" | "NULL" | "SH" | "VAQ") {
        parts.insert(0, &[]);
    }
    if parts.len() != fields.len() {
        let message = format!(
            "{word} takes {} operand(s), and there are {}",
            fields.len(),
            parts.len()
        );
        return Err(Box::new(
            spot.error(message)
                .with_help("units are separated by commas, operands by blanks"),
        ));
    }
    let (mut fixed, mut computed) = (u32::from(code) << 16 | variant, Vec::new());
    for (place, (&field, part)) in fields
        .iter()
        .zip(parts)
        .enumerate()
        .filter(|(_, (_, part))| !part.is_empty())
    {
        let shift = if place == 0 && fields.len() == 2 {
            8
        } else {
            0
        };
        match field {
            Field::Spec(table) => fixed |= specification(table, part, spot)?,
            Field::IndexOrSpec(table) if fixed & 0x1000 != 0 => {
                fixed |= specification(table, part, spot)?
            }
            Field::RegisterBit => fixed |= register_bit(part, part[0].spot)?,
            Field::Code => {
                let second = part[0].word().unwrap_or_default();
                let Some((code, ..)) = mnemonic(second) else {
                    return fault(part[0].spot, "expected an operation code");
                };
                if word == "R" && !Op::named(second).is_some_and(Op::takes_a_register) {
                    return fault(
                        part[0].spot,
                        format!("{second} is not allowed as the second code of R"),
                    );
                }
                fixed |= u32::from(code) << shift;
            }
            _ => computed.push((field, shift, sum(part, spot, depth)?)),
        }
    }
    let value = Value::Instruction {
        fixed,
        operands: computed,
    };
    Ok(Statement::Store {
        value,
        area: spec.area.unwrap_or(Area::Code),
        alignment: spec.alignment.unwrap_or(Alignment::Any),
    })
}

fn areas(tokens: &[Token], near: Spot) -> Parsed<Vec<Area>> {
    let area = |name: Name| match name.text.strip_suffix('0').unwrap_or(&name.text) {
        "V" => Ok(Area::Variables),
        "K" | "DK" => Ok(Area::Constants),
        "B" => Ok(Area::Code),
        "D" => Ok(Area::Data),
        _ => fault(name.spot, "expected the zone V, K, B or D"),
    };
    names(tokens, near)?.into_iter().map(area).collect()
}

fn space(word: &str, tokens: &[Token], spot: Spot) -> Parsed<Statement> {
    let (length, spec) = constant::specified(tokens)?;
    let text = length
        .first()
        .and_then(Token::word)
        .filter(|_| length.len() == 1)
        .unwrap_or_default();
    let (halfwords, alignment) = match (text.strip_suffix('K'), length) {
        (Some(pages), _) => (
            pages
                .parse::<u32>()
                .ok()
                .and_then(|pages| pages.checked_mul(PAGE)),
            Some(Alignment::Page),
        ),
        (
            _,
            [
                Token {
                    kind: Kind::Tetrads(digits),
                    ..
                },
            ],
        ) => (u32::from_str_radix(digits, 16).ok(), None),
        _ => (text.parse().ok(), None),
    };
    let Some(halfwords) = halfwords.filter(|&halfwords| halfwords < Address::LIMIT) else {
        return fault(
            spot,
            format!("{word} wants a length below {} halfwords", Address::LIMIT),
        );
    };
    let area = spec.area.unwrap_or(if word == "DSP" {
        Area::Data
    } else {
        Area::Variables
    });
    let alignment = alignment.or(spec.alignment).unwrap_or(if word == "DSP" {
        Alignment::Even
    } else {
        Alignment::Any
    });
    Ok(Statement::Store {
        value: Value::Space(halfwords),
        area,
        alignment,
    })
}

fn fill(tokens: &[Token], spot: Spot) -> Parsed<Statement> {
    if let [[tag], value] = split(inside(tokens).unwrap_or(tokens))[..]
        && let Some(tag @ 0..4) = tag.word().and_then(|word| word.parse().ok())
        && let Statement::Store {
            value: Value::Words(words),
            ..
        } = constant::parse(value, spot, 0)?
        && let [word] = words[..]
    {
        return Ok(Statement::Fill(word.with_tag(Tag::of(tag))));
    }
    fault(spot, "expected VORBES (TAG, VALUE)")
}

fn statement(tokens: &[Token], depth: u32) -> Parsed<Statement> {
    let [first, rest @ ..] = tokens else {
        return Ok(Statement::Empty);
    };
    let spot = first.spot;
    let word = first
        .word()
        .filter(|word| !word.starts_with(|c: char| c.is_ascii_digit()));
    let is_constant = constant::specified(tokens).is_ok_and(|(_, spec)| spec.address);
    let Some(word) = word.filter(|_| !is_constant) else {
        return constant::parse(tokens, spot, depth);
    };
    let setup = |setup| Ok(Statement::Setup(setup, sum(rest, spot, depth)?));
    match word {
        "SEGM" => Ok(Statement::Segment),
        "ENDE" => Ok(Statement::End),
        // They steer the listing and the dumps of the original, and make no code.
        "DRUCK" | "STRUKT" | "STARR" | "STEND" => Ok(Statement::Empty),
        "START" => setup(Setup::Start),
        "ALARM" => setup(Setup::Alarm),
        "XBASIS" => setup(Setup::IndexBase),
        "UNTPR" => setup(Setup::ReturnCell),
        "VORBES" => fill(rest, spot),
        "GLCH" => Ok(Statement::Equate(sum(rest, spot, depth)?)),
        "ASP" | "DSP" => space(word, rest, spot),
        "EINGG" => Ok(Statement::Entries(names(rest, spot)?)),
        "EXTERN" | "EXTOPT" => {
            let module = name(&rest[..rest.len().min(1)], spot)?;
            let names = if rest.len() > 1 {
                names(&rest[1..], spot)?
            } else {
                vec![module.clone()]
            };
            Ok(Statement::External {
                module: module.text,
                names,
                optional: word == "EXTOPT",
            })
        }
        "INDEX" => {
            let first = rest
                .first()
                .and_then(Token::word)
                .and_then(|word| word.parse().ok());
            Ok(Statement::Index {
                first,
                names: names(&rest[usize::from(first.is_some())..], spot)?,
            })
        }
        "ZONE" | "CZONE" | "FZONE" => {
            let kind = &rest[..rest.len().min(1)];
            let area = areas(kind, spot)?.pop().unwrap_or(Area::Data);
            let far_constants = kind.first().and_then(Token::word) == Some("DK");
            let protected = matches!(area, Area::Constants | Area::Code);
            Ok(Statement::Zone {
                area: if far_constants { Area::Data } else { area },
                protected,
            })
        }
        "ABLAGE" => {
            let zone = name(&rest[..rest.len().min(1)], spot)?;
            Ok(Statement::Redirect {
                zone,
                areas: areas(&rest[1..], spot)?,
            })
        }
        "AEND" => Ok(Statement::EndRedirect(areas(
            &rest[usize::from(inside(rest).is_none() && rest.len() > 1)..],
            spot,
        )?)),
        _ => instruction(word, rest, spot, depth),
    }
}

pub(super) fn labels(tokens: &[Token]) -> Parsed<Vec<Name>> {
    let parts = after_labels(tokens).0.split(|token| token.is('='));
    parts
        .filter(|part| !part.is_empty())
        .map(|part| name(part, Spot::default()))
        .collect()
}

/// `depth` counts the literals around it.
pub(super) fn unit(tokens: &[Token], depth: u32) -> Parsed<Unit> {
    let body = after_labels(tokens).1;
    let spot = body
        .first()
        .or(tokens.first())
        .map(|token| token.spot)
        .unwrap_or_default();
    Ok(Unit {
        labels: labels(tokens)?,
        statement: statement(body, depth)?,
        spot,
    })
}
