//! Draws a statement as the Systembuch does: its elements, the flow of its data, and the order on the stack.

use super::syntax::{Role, Statement, Step};

/// Longer labels and terms are cut, so that a diagram stays readable.
const LONGEST_LABEL: usize = 40;
const DEEPEST_SHOWN: usize = 8;

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_LABEL) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

fn width(step: &Step) -> usize {
    shortened(&step.label).chars().count()
}

/// A row with a line for each value that is still on its way.
fn row(flowing: &[usize]) -> Vec<char> {
    let mut row = Vec::new();
    flowing
        .iter()
        .for_each(|&column| put(&mut row, column, "|"));
    row
}

fn put(row: &mut Vec<char>, column: usize, text: &str) {
    for (column, character) in (column..).zip(text.chars()) {
        row.resize(row.len().max(column + 1), ' ');
        row[column] = character;
    }
}

/// The elements, then the sources in a row with each operation below them, in the order of evaluation.
pub(super) fn tree(statement: &Statement) -> impl Iterator<Item = String> {
    let elements = statement
        .elements
        .iter()
        .map(|(role, text)| format!("{:<10}{text}", role.name()));
    let (mut sources, mut waiting) = (Vec::new(), Vec::new());
    let joint = |step: &Step| {
        width(step)
            + if step.inputs > 1 {
                "+-> <-+".len() + 1
            } else {
                2
            }
    };
    let pitch = statement
        .steps
        .iter()
        .filter(|step| step.inputs > 0)
        .map(joint)
        .max()
        .unwrap_or(0);
    let mut column = 0;
    for step in statement.steps.iter().filter(|step| step.inputs == 0) {
        put(&mut sources, column, &shortened(&step.label));
        waiting.push(column);
        column += pitch.max(width(step) + 2);
    }
    // `waiting` has the column of each value; the first `depth` of them are on the stack.
    let mut depth = 0;
    let operations = statement.steps.iter().filter_map(move |step| {
        depth = depth + 1 - step.inputs;
        let inputs = waiting
            .get(depth - 1..depth - 1 + step.inputs)
            .filter(|inputs| !inputs.is_empty())?;
        let (above, mut drawn, label) = (row(&waiting), row(&waiting), shortened(&step.label));
        let mut column = inputs[0];
        if let [first, .., last] = *inputs {
            put(&mut drawn, first, &"-".repeat(last - first));
            inputs.iter().for_each(|&input| put(&mut drawn, input, "+"));
            column = (inputs[step.inputs / 2 - 1] + inputs[step.inputs / 2] + 1 - width(step)) / 2;
            put(&mut drawn, column - 2, &format!("> {label} <"));
        } else {
            put(&mut drawn, column, &label);
        }
        waiting.splice(depth - 1..depth - 1 + step.inputs, [column]);
        Some([above, drawn])
    });
    elements.chain(
        [Vec::new(), sources]
            .into_iter()
            .chain(operations.flatten())
            .map(String::from_iter),
    )
}

/// The steps on one line, then each with the stack that it leaves, the top first.
pub(super) fn postfix(statement: &Statement) -> impl Iterator<Item = String> {
    let labels: Vec<&str> = statement
        .steps
        .iter()
        .map(|step| step.label.as_str())
        .collect();
    let column = statement.steps.iter().map(width).max().unwrap_or(0);
    let mut stack: Vec<String> = Vec::new();
    let table = statement.steps.iter().map(move |step| {
        let inputs = stack.split_off(stack.len() - step.inputs);
        let label = shortened(&step.label);
        let term = match (step.role, inputs.as_slice()) {
            (Role::Command, _) => None,
            (_, []) => Some(label.clone()),
            (Role::Operator, [left, right]) => Some(format!("({left} {label} {right})")),
            _ => Some(format!(
                "{}({})",
                label.trim_end_matches("()"),
                inputs.join(",")
            )),
        };
        stack.extend(term.as_deref().map(shortened));
        let mut shown: Vec<&str> = stack
            .iter()
            .rev()
            .take(DEEPEST_SHOWN)
            .map(String::as_str)
            .collect();
        shown.extend(
            (stack.len() > DEEPEST_SHOWN)
                .then_some("…")
                .or(stack.is_empty().then_some("(empty)")),
        );
        format!(
            "{label:<column$}  {:<9} {}",
            step.role.name(),
            shown.join("  ")
        )
    });
    [labels.join(" "), String::new()].into_iter().chain(table)
}
