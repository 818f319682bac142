//! Draws a statement as the Systembuch does: its elements, the flow of its data, and the order on the stack.

use super::syntax::{Role, Statement, Step};

/// Longer labels and terms are cut, so that a diagram stays readable.
const MAX_LABEL_LENGTH: usize = 40;
/// How many values of the stack are shown.
const DEEPEST_SHOWN: usize = 8;

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_LABEL_LENGTH) {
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
    for &column in flowing {
        put(&mut row, column, "|");
    }
    row
}

fn put(row: &mut Vec<char>, column: usize, text: &str) {
    for (column, character) in (column..).zip(text.chars()) {
        row.resize(row.len().max(column + 1), ' ');
        row[column] = character;
    }
}

/// The columns that an operation needs between two of its inputs.
fn joint_width(step: &Step) -> usize {
    if step.inputs > 1 {
        width(step) + "+-> <-+".len() + 1
    } else {
        width(step) + 2
    }
}

/// Draws an operation below its inputs, and returns the column in which its result flows on.
fn draw_operation(row: &mut Vec<char>, step: &Step, inputs: &[usize]) -> usize {
    let label = shortened(&step.label);
    let [first, .., last] = *inputs else {
        put(row, inputs[0], &label);
        return inputs[0];
    };
    put(row, first, &"-".repeat(last - first));
    for &input in inputs {
        put(row, input, "+");
    }
    let middle = inputs.len() / 2;
    let column = (inputs[middle - 1] + inputs[middle] + 1 - width(step)) / 2;
    put(row, column - 2, &format!("> {label} <"));
    column
}

/// The elements, then the sources in a row with each operation below them, in the order of evaluation.
pub(super) fn tree(statement: &Statement) -> impl Iterator<Item = String> {
    let elements = statement
        .elements
        .iter()
        .map(|(role, text)| format!("{:<10}{text}", role.name()));
    let operations = statement.steps.iter().filter(|step| step.inputs > 0);
    let pitch = operations.map(joint_width).max().unwrap_or(0);

    let mut sources = Vec::new();
    // The column of each value that no operation has taken yet.
    let mut waiting = Vec::new();
    let mut column = 0;
    for step in statement.steps.iter().filter(|step| step.inputs == 0) {
        put(&mut sources, column, &shortened(&step.label));
        waiting.push(column);
        column += pitch.max(width(step) + 2);
    }

    // The first `depth` of the waiting values are on the stack.
    let mut depth = 0;
    let operation_rows = statement.steps.iter().filter_map(move |step| {
        depth = depth + 1 - step.inputs;
        let taken = depth - 1..depth - 1 + step.inputs;
        let inputs = waiting
            .get(taken.clone())
            .filter(|inputs| !inputs.is_empty())?;
        let above = row(&waiting);
        let mut drawn = above.clone();
        let result = draw_operation(&mut drawn, step, inputs);
        waiting.splice(taken, [result]);
        Some([above, drawn])
    });
    let rows = [Vec::new(), sources]
        .into_iter()
        .chain(operation_rows.flatten());
    elements.chain(rows.map(String::from_iter))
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
        if stack.len() > DEEPEST_SHOWN {
            shown.push("…");
        } else if stack.is_empty() {
            shown.push("(empty)");
        }
        format!(
            "{label:<column$}  {:<9} {}",
            step.role.name(),
            shown.join("  ")
        )
    });
    [labels.join(" "), String::new()].into_iter().chain(table)
}
