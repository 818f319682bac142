//! A listing beside the output, with the differing characters marked.

use serde::Serialize;
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::safe::printable;
use crate::verify::{Comparison, Erratum, Pair, Side, Spacing};

/// A longer comparison shows only the rows around its differences and errata.
const MOST_ROWS: usize = 3000;
const CONTEXT: usize = 3;
const LONGEST_LINE: usize = 1000;

/// Stretches of a line, each with whether it is marked.
type Marked = Vec<(String, bool)>;

#[derive(Default, Serialize)]
pub(super) struct Row {
    /// `same`, `erratum`, `differs` or `gap`.
    class: &'static str,
    listing_line: Option<usize>,
    listing: Marked,
    output_line: Option<usize>,
    output: Marked,
    remark: String,
}

/// With loose spacing, blanks are marked only if nothing else differs.
fn marked(listing: &str, output: &str, spacing: Spacing) -> [Marked; 2] {
    let lines = [listing, output].map(|line| {
        printable(&line.replace('\t', " "))
            .chars()
            .take(LONGEST_LINE)
            .collect::<Vec<_>>()
    });
    let solid = |line: &[char]| {
        line.iter()
            .copied()
            .filter(|c| !c.is_whitespace())
            .collect::<Vec<_>>()
    };
    let skips_blanks = spacing == Spacing::Loose
        && (solid(&lines[0]) != solid(&lines[1]) || spacing.key(listing) == spacing.key(output));
    let counts = |line: &[char], at: usize| {
        let is_loose_blank = spacing == Spacing::Loose && line[at] == ' ';
        !is_loose_blank
            || !skips_blanks
                && at > 0
                && line[at - 1] != ' '
                && line[at..].iter().any(|&c| c != ' ')
    };
    let places = lines.each_ref().map(|line| {
        (0..line.len())
            .filter(|&at| counts(line, at))
            .collect::<Vec<_>>()
    });
    let [old, new] = [0, 1].map(|side| {
        places[side]
            .iter()
            .map(|&at| lines[side][at])
            .collect::<Vec<_>>()
    });
    let mut marks = lines.each_ref().map(|line| vec![false; line.len()]);
    for operation in capture_diff_slices(Algorithm::Myers, &old, &new)
        .into_iter()
        .filter(|operation| operation.tag() != DiffTag::Equal)
    {
        for (side, range) in [operation.old_range(), operation.new_range()]
            .into_iter()
            .enumerate()
        {
            places[side][range]
                .iter()
                .for_each(|&at| marks[side][at] = true);
        }
    }
    [0, 1].map(|side| {
        let signs: Vec<_> = lines[side].iter().zip(&marks[side]).collect();
        signs
            .chunk_by(|a, b| a.1 == b.1)
            .map(|run| (run.iter().map(|sign| sign.0).collect(), *run[0].1))
            .collect()
    })
}

fn row(pair: &Pair, erratum: Option<&Erratum>, spacing: Spacing) -> Row {
    let text = |side: &Option<Side>| {
        side.as_ref()
            .map(|side| side.text.clone())
            .unwrap_or_default()
    };
    let number = |side: &Option<Side>| side.as_ref().map(|side| side.number);
    let (class, mut remark) = match erratum {
        Some(erratum) if pair.differs() => (
            "differs",
            format!(
                "Differs even after the erratum, which has “{}”: {}",
                erratum.corrected, erratum.reason
            ),
        ),
        Some(erratum) => (
            "erratum",
            format!(
                "Erratum{}: {}",
                if erratum.needed { "" } else { " (not needed)" },
                erratum.reason
            ),
        ),
        None if pair.differs() => ("differs", String::new()),
        None if pair.listing.is_none() => (
            "gap",
            format!("[...] The listing leaves out {} lines here.", pair.skipped),
        ),
        None => ("same", String::new()),
    };
    remark = printable(&remark).into_owned();
    let [listing, output] = marked(
        &erratum.map_or(text(&pair.listing), |erratum| erratum.transcribed.clone()),
        &text(&pair.output),
        spacing,
    );
    Row {
        class,
        listing_line: number(&pair.listing).or(erratum.map(|erratum| erratum.line)),
        listing,
        output_line: number(&pair.output),
        output,
        remark,
    }
}

pub(super) fn rows(comparison: &Comparison) -> Vec<Row> {
    let (mut errata, nothing) = (comparison.errata.iter().peekable(), Pair::default());
    let mut entries: Vec<(&Pair, Option<&Erratum>)> = Vec::new();
    for pair in &comparison.pairs {
        let line = pair.listing.as_ref().map_or(0, |side| side.number);
        // An erratum that empties its line has no pair of its own.
        entries.extend(
            std::iter::from_fn(|| errata.next_if(|erratum| erratum.line < line))
                .map(|erratum| (&nothing, Some(erratum))),
        );
        entries.push((pair, errata.next_if(|erratum| erratum.line == line)));
    }
    entries.extend(errata.map(|erratum| (&nothing, Some(erratum))));
    let is_notable = |&(pair, erratum): &(&Pair, Option<&Erratum>)| {
        erratum.is_some() || pair.differs() || pair.listing.is_none()
    };
    let (mut rows, mut hidden) = (Vec::new(), 0);
    let unshown = |hidden: usize| {
        (hidden > 0).then(|| Row {
            class: "gap",
            remark: format!("{hidden} rows are not shown."),
            ..Row::default()
        })
    };
    for (place, &(pair, erratum)) in entries.iter().enumerate() {
        let near = &entries[place.saturating_sub(CONTEXT)..entries.len().min(place + CONTEXT + 1)];
        if rows.len() < MOST_ROWS
            && (entries.len() <= MOST_ROWS || place < 20 || near.iter().any(is_notable))
        {
            rows.extend(unshown(std::mem::take(&mut hidden)));
            rows.push(row(pair, erratum, comparison.spacing));
        } else {
            hidden += 1;
        }
    }
    rows.extend(unshown(hidden));
    rows
}
