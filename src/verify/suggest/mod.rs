//! Proposes errata for a person to check against the scan. It never applies them.

mod judge;
mod offsets;

use std::collections::BTreeMap;

use self::judge::{Judgement, judge};
use super::errata::PROPOSED_DIFFERENCE;
use super::{Comparison, Erratum, Pair, Side};

/// What a proposed erratum is, from the most to the least harmless.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Kind {
    /// It is in the case's errata already.
    Accepted,
    Misreading,
    Unclear,
    Difference,
}

/// A row of a proposal.
#[derive(Debug)]
pub(crate) struct Proposed {
    pub kind: Kind,
    pub erratum: Erratum,
}

/// The errata with which a listing would match.
#[derive(Debug, Default)]
pub(crate) struct Proposal {
    pub errata: Vec<Proposed>,
    /// What an erratum cannot express.
    pub remarks: Vec<String>,
}

/// The proposal for a listing that differs. It holds the errata of the case too.
pub(crate) fn propose(comparison: &Comparison) -> Proposal {
    let mut errata = BTreeMap::new();
    for erratum in comparison.needed_errata() {
        let kind = if erratum.is_unreviewed() {
            Kind::Difference
        } else {
            Kind::Accepted
        };
        errata.insert(
            erratum.line,
            Proposed {
                kind,
                erratum: erratum.clone(),
            },
        );
    }
    let mut remarks = offsets::constant_offsets(&comparison.pairs);

    for block in comparison.pairs.split(Pair::is_gap) {
        for pairs in by_line_of_listing(block) {
            if !pairs.iter().any(Pair::differs) {
                continue;
            }
            match pairs.iter().find_map(|pair| pair.listing.as_ref()) {
                Some(line) => {
                    errata.insert(line.number, for_line(comparison, line, pairs));
                }
                None => remarks.push(format!(
                    "{} lines of the {} are not in the listing",
                    pairs.len(),
                    comparison.of.name()
                )),
            }
        }
    }
    Proposal {
        errata: errata.into_values().collect(),
        remarks,
    }
}

/// Cuts the pairs where a new line of the listing begins. So output that the listing has lost goes
/// with the line before it, or with the first.
fn by_line_of_listing(block: &[Pair]) -> Vec<&[Pair]> {
    let mut groups = Vec::new();
    let mut start = 0;
    let mut line = None;
    for (at, pair) in block.iter().enumerate() {
        let Some(listing) = &pair.listing else {
            continue;
        };
        if line.is_some_and(|line| line != listing.number) {
            groups.push(&block[start..at]);
            start = at;
        }
        line = Some(listing.number);
    }
    groups.push(&block[start..]);
    groups
}

fn for_line(comparison: &Comparison, line: &Side, pairs: &[Pair]) -> Proposed {
    let mut judgements: Vec<Judgement> = pairs.iter().filter_map(judge_pair).collect();
    match pairs.iter().filter(|pair| pair.listing.is_none()).count() {
        0 => {}
        1 => judgements.push(Kind::Unclear.because("a line of the run is lost here")),
        lost => judgements
            .push(Kind::Difference.because(format!("{lost} lines of the run are lost here"))),
    }
    let kind = judgements
        .iter()
        .map(|judgement| judgement.kind)
        .fold(Kind::Misreading, Ord::max);
    let what: Vec<&str> = judgements
        .iter()
        .map(|judgement| judgement.what.as_str())
        .collect();
    let lead = match kind {
        Kind::Accepted | Kind::Misreading => "likely misreading",
        Kind::Unclear => "check the scan",
        Kind::Difference => PROPOSED_DIFFERENCE,
    };

    // The line may have been changed by an erratum already.
    let transcribed = match comparison
        .errata
        .binary_search_by_key(&line.number, |erratum| erratum.line)
    {
        Ok(place) => &comparison.errata[place].transcribed,
        Err(_) => &line.text,
    };
    let printed = pairs.iter().filter_map(|pair| pair.output.as_ref());
    let corrected: Vec<&str> = printed.map(|side| side.text.as_str()).collect();
    let erratum = Erratum {
        line: line.number,
        transcribed: transcribed.clone(),
        corrected: corrected.join("\n"),
        reason: format!("{lead}: {}", what.join("; ")),
        needed: true,
    };
    Proposed { kind, erratum }
}

/// `None` if the pair agrees, or has no line of the listing.
fn judge_pair(pair: &Pair) -> Option<Judgement> {
    let listing = pair.listing.as_ref().filter(|_| pair.differs())?;
    Some(match &pair.output {
        Some(output) => judge(&listing.key, &output.key),
        None if listing.key.contains(char::is_alphanumeric) => {
            Kind::Difference.because("the run has no such line")
        }
        None => Kind::Misreading.because("a stray mark read as a line"),
    })
}
