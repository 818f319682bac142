//! Proposes errata for a person to check against the scan. It never applies them.

use std::collections::BTreeMap;

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::{Comparison, Erratum, Pair};

/// Signs that readers and OCR take for one another.
const LOOK_ALIKES: [&str; 12] = [
    "O0oQD∅ØΦ@",
    "I1l|!i@",
    ".,'`´’‘\"“”",
    ":;,.",
    "S5s$",
    "B8ß",
    "Z2z",
    "G6",
    "UV",
    "-–—−_~",
    "([{<",
    ")]}>",
];
/// A line with more changes than this is no slip of the eye.
const MOST_SLIPS: usize = 4;
const FEWEST_FOR_A_COLUMN: usize = 3;

/// From the most to the least harmless.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// It is in the case's errata already.
    Accepted,
    Misreading,
    Unclear,
    Difference,
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["accepted", "misreading", "unclear", "difference"][self as usize]
    }
}

#[derive(Debug, Default)]
pub(crate) struct Proposal {
    pub errata: Vec<(Kind, Erratum)>,
    /// What an erratum cannot express.
    pub remarks: Vec<String>,
}

fn look_alike(first: char, second: char) -> bool {
    first.to_lowercase().eq(second.to_lowercase())
        || LOOK_ALIKES
            .iter()
            .any(|group| group.contains(first) && group.contains(second))
}

/// Judges one changed stretch; `before` is the sign in front of it.
fn judge_change(read: &[char], printed: &[char], before: Option<char>) -> (Kind, String) {
    let [read_text, printed_text] = [read, printed].map(|signs| signs.iter().collect::<String>());
    let all = |test: fn(&char) -> bool| read.iter().chain(printed).all(test);
    let (kind, what) = match (read, printed) {
        _ if all(|c| c.is_whitespace()) => {
            (Kind::Misreading, "a blank too many or too few".to_owned())
        }
        _ if read.len() == printed.len()
            && read.iter().zip(printed).all(|(&a, &b)| look_alike(a, b)) =>
        {
            (
                Kind::Misreading,
                format!("`{printed_text}` read as `{read_text}`"),
            )
        }
        ([], _) if all(|c| !c.is_alphanumeric()) => {
            (Kind::Misreading, format!("`{}` lost", printed_text.trim()))
        }
        _ if all(|c| !c.is_alphanumeric()) && read.len().max(printed.len()) <= 2 => (
            Kind::Misreading,
            format!("punctuation `{read_text}` for `{printed_text}`"),
        ),
        (&[doubled], []) if Some(doubled) == before => {
            (Kind::Unclear, format!("`{doubled}` doubled"))
        }
        _ if all(|c| !c.is_ascii_digit()) && read.len().max(printed.len()) == 1 => (
            Kind::Unclear,
            format!("one letter: `{read_text}` for `{printed_text}`"),
        ),
        _ => (
            Kind::Difference,
            format!("`{read_text}` where the run has `{printed_text}`"),
        ),
    };
    (kind, what)
}

fn judge(transcribed: &str, output: &str) -> (Kind, String) {
    let [read, printed] =
        [transcribed, output].map(|line| line.chars().take(2000).collect::<Vec<_>>());
    let unequal: Vec<usize> = (0..read.len().min(printed.len()))
        .filter(|&at| read[at] != printed[at])
        .collect();
    let changes: Vec<_> = match unequal[..] {
        [at, next]
            if read.len() == printed.len()
                && next == at + 1
                && (read[at], read[next]) == (printed[next], printed[at]) =>
        {
            let kind = if read[at].is_ascii_digit() && read[next].is_ascii_digit() {
                Kind::Unclear
            } else {
                Kind::Misreading
            };
            vec![(
                kind,
                format!("`{}` and `{}` swapped", printed[at], printed[next]),
            )]
        }
        _ if read.len() == printed.len()
            && unequal.iter().all(|&at| look_alike(read[at], printed[at])) =>
        {
            unequal
                .iter()
                .map(|&at| judge_change(&read[at..=at], &printed[at..=at], None))
                .collect()
        }
        _ => {
            let operations = capture_diff_slices(Algorithm::Myers, &read, &printed).into_iter();
            let changed = operations
                .filter(|operation| operation.tag() != DiffTag::Equal)
                .map(|operation| (operation.old_range(), operation.new_range()));
            changed
                .map(|(old, new)| {
                    judge_change(
                        &read[old.clone()],
                        &printed[new],
                        old.start.checked_sub(1).map(|at| read[at]),
                    )
                })
                .collect()
        }
    };
    let mut reasons: Vec<_> = changes.iter().map(|(_, what)| what.as_str()).collect();
    reasons.dedup();
    match changes.iter().map(|(kind, _)| *kind).max() {
        Some(kind) if reasons.len() <= MOST_SLIPS => (kind, reasons.join("; ")),
        _ => (Kind::Difference, "the line reads otherwise".to_owned()),
    }
}

/// Columns are counted by the blanks between words. Zeros that agree are left out, since they mean "none".
fn constant_offsets(pairs: &[Pair]) -> Vec<String> {
    let mut columns = BTreeMap::<usize, BTreeMap<i128, Vec<usize>>>::new();
    for (listing, output) in pairs
        .iter()
        .filter_map(|pair| pair.listing.as_ref().zip(pair.output.as_ref()))
    {
        for (column, (own, other)) in (1..).zip(
            listing
                .key
                .split_whitespace()
                .zip(output.key.split_whitespace()),
        ) {
            if let (Ok(own), Ok(other)) = (own.parse::<i64>(), other.parse::<i64>())
                && own != other
            {
                columns
                    .entry(column)
                    .or_default()
                    .entry(i128::from(own) - i128::from(other))
                    .or_default()
                    .push(listing.number);
            }
        }
    }
    let remark = |(column, offsets): (usize, BTreeMap<i128, Vec<usize>>)| {
        let total: usize = offsets.values().map(Vec::len).sum();
        let (offset, lines) = offsets.into_iter().max_by_key(|(_, lines)| lines.len())?;
        let share = if lines.len() == total {
            format!("all {total}")
        } else {
            format!("{} of the {total}", lines.len())
        };
        (lines.len() >= FEWEST_FOR_A_COLUMN && 10 * lines.len() >= 9 * total).then(|| {
            format!(
                "in column {column}, {share} numbers that differ (lines {} to {}) do so by one constant: the listing's are the run's {offset:+}. \
                 That is no misreading; if they are addresses, set `place` in the case",
                lines[0],
                lines[lines.len() - 1]
            )
        })
    };
    columns.into_iter().filter_map(remark).collect()
}

pub(crate) fn propose(comparison: &Comparison) -> Proposal {
    let accepted = comparison.errata.iter().filter(|erratum| erratum.needed);
    let mut errata: BTreeMap<usize, (Kind, Erratum)> = accepted
        .map(|erratum| (erratum.line, (Kind::Accepted, erratum.clone())))
        .collect();
    let mut remarks = constant_offsets(&comparison.pairs);
    for pair in comparison.differences() {
        let Some(listing) = &pair.listing else {
            remarks.extend(pair.output.iter().map(|line| {
                format!(
                    "line {} of the {} is not in the listing: `{}`",
                    line.number,
                    comparison.of.name(),
                    line.text
                )
            }));
            continue;
        };
        let (kind, what) = match &pair.output {
            Some(output) => judge(&listing.key, &output.key),
            None if listing.key.chars().all(|c| !c.is_alphanumeric()) => {
                (Kind::Misreading, "a stray mark read as a line".to_owned())
            }
            None => (Kind::Difference, "the run has no such line".to_owned()),
        };
        let reason = match kind {
            Kind::Misreading => format!("likely misreading: {what}"),
            Kind::Unclear => format!("check the scan: {what}"),
            _ => format!("real difference, unless the scan shows otherwise: {what}"),
        };
        let known = comparison
            .errata
            .binary_search_by_key(&listing.number, |erratum| erratum.line)
            .ok();
        let transcribed = known
            .map_or(&listing.text, |place| &comparison.errata[place].transcribed)
            .clone();
        let corrected = pair
            .output
            .as_ref()
            .map(|output| output.text.clone())
            .unwrap_or_default();
        errata.insert(
            listing.number,
            (
                kind,
                Erratum {
                    line: listing.number,
                    transcribed,
                    corrected,
                    reason,
                    needed: true,
                },
            ),
        );
    }
    Proposal {
        errata: errata.into_values().collect(),
        remarks,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_of_the_eye_are_told_from_other_values() {
        for (transcribed, output, kind) in [
            ("5186 HBO", "5186 HB0", Kind::Misreading),
            ("SUM I2", "SUM 12", Kind::Misreading),
            ("A .", "A ,", Kind::Misreading),
            ("PROCFS", "PROCSF", Kind::Misreading),
            ("IDANF 1", "IDANF1", Kind::Misreading),
            ("SBEL", "SBEH", Kind::Unclear),
            ("TOTAL 4711", "TOTAL 4712", Kind::Difference),
            ("READY", "ERROR 5", Kind::Difference),
        ] {
            assert_eq!(judge(transcribed, output).0, kind, "{transcribed}");
        }
    }
}
