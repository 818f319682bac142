//! `--dump`: the variables and arrays of the outermost block.

use std::collections::HashMap;

use super::fault::Ran;
use super::heap::{Budget, Value};
use super::int::{UNDEFINED, Word};
use super::long;
use super::op::{Cell, Code, fits_word};
use super::store::Store;
use crate::lang::pal::instruction::Program;
use crate::lang::pal::names::Kind;
use crate::lang::pal::sheet::Sheet;
use crate::lang::pal::signs;
use crate::lang::pal::syntax::Type;

fn shown_value(value: &Value, budget: &mut Budget) -> Ran<String> {
    Ok(match value {
        Value::Undefined => "undefined".to_owned(),
        Value::Chain(chain) => format!(
            "'{}'",
            chain
                .content
                .chars()
                .map(signs::unprinted)
                .collect::<String>()
        ),
        number => long::decimal(number, budget)?,
    })
}

pub(super) fn dump(
    program: &Program,
    code: &Code,
    store: &Store,
    budget: &mut Budget,
    sheet: &mut Sheet,
) -> Ran {
    let identifiers = program.identifiers;
    let labels = identifiers
        .originals()
        .filter(|(_, entity)| (entity.kind, entity.ty) == (Kind::Constant, Type::Label));
    let labels: HashMap<Word, _> = labels
        .map(|(id, _)| (store.words[Cell(id.0)], id))
        .collect();
    let shown_word = |word: Word, ty| match ty {
        _ if word == UNDEFINED => "undefined".to_owned(),
        Type::Bool => (word != 0).to_string(),
        Type::Label => labels
            .get(&word)
            .map(|&label| program.name(label))
            .unwrap_or_default(),
        _ => word.to_string(),
    };
    for &id in identifiers.blocks.get(1).into_iter().flatten() {
        let Some(entity) = identifiers.entity(id) else {
            continue;
        };
        let row = id.0 as usize;
        let (words, values, offsets): (&[Word], &[Value], Box<dyn Iterator<Item = usize>>) =
            match entity.kind {
                Kind::Variable => (&store.words, &store.values, Box::new(std::iter::once(row))),
                Kind::Array { .. } => {
                    let array = &store.arrays[code.array_numbers[row] as usize];
                    (
                        &array.words,
                        &array.values,
                        Box::new(array.shape.rows().flatten()),
                    )
                }
                _ => continue,
            };
        sheet.push(&format!("{} =", program.name(id)));
        for offset in offsets {
            if sheet.has_overflowed {
                return Ok(());
            }
            sheet.push(" ");
            sheet.push(&if fits_word(entity.ty) {
                shown_word(words[offset], entity.ty)
            } else {
                shown_value(&values[offset], budget)?
            });
        }
        sheet.push("\n");
    }
    Ok(())
}
