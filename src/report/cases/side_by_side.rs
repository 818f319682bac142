//! A listing beside the output, with the differing characters marked.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use similar::{Algorithm, DiffTag, capture_diff_slices};

use crate::report::counted;
use crate::report::safe::printable;
use crate::verify::{Comparison, CutOut, Erratum, InkOutcome, Pair, Side, Spacing};

/// A longer comparison shows only its start, and the rows around its differences and errata.
const MAX_ROWS: usize = 3000;
const ROWS_AT_START: usize = 20;
const ROWS_AROUND: usize = 3;
const MAX_LINE: usize = 1000;

/// The class of a row in the page.
#[derive(Clone, Copy, Default, Serialize)]
#[serde(rename_all = "lowercase")]
enum Class {
    Same,
    Erratum,
    Doubtful,
    Differs,
    #[default]
    Gap,
}

/// A stretch of a line.
#[derive(Serialize)]
struct Stretch {
    text: String,
    is_marked: bool,
}

/// A row of the table.
#[derive(Default, Serialize)]
pub(super) struct Row {
    class: Class,
    listing_line: Option<usize>,
    listing: Vec<Stretch>,
    output_line: Option<usize>,
    output: Vec<Stretch>,
    remark: String,
    scan: Option<Picture>,
}

/// A cut-out of the scan.
#[derive(Serialize)]
struct Picture {
    /// In Base64.
    png: String,
    caption: String,
}

/// What a row is made from. An erratum that empties its line has no pair, and neither has ink that
/// is no line of the listing.
struct Entry<'a> {
    pair: Option<&'a Pair>,
    erratum: Option<&'a Erratum>,
    cut_out: Option<&'a CutOut>,
}

/// The rows of a comparison, with one in the place of each stretch that is left out.
pub(super) fn rows(comparison: &Comparison) -> Vec<Row> {
    let entries = entries(comparison);
    let mut rows = Vec::new();
    let mut hidden = 0;
    for (place, entry) in entries.iter().enumerate() {
        let near = place.saturating_sub(ROWS_AROUND)..entries.len().min(place + ROWS_AROUND + 1);
        let is_wanted = entries.len() <= MAX_ROWS
            || place < ROWS_AT_START
            || entries[near].iter().any(Entry::is_notable);
        if is_wanted && rows.len() < MAX_ROWS {
            rows.extend(not_shown(std::mem::take(&mut hidden)));
            rows.push(entry.row(comparison.spacing));
        } else {
            hidden += 1;
        }
    }
    rows.extend(not_shown(hidden));
    rows
}

fn entries(comparison: &Comparison) -> Vec<Entry<'_>> {
    let alone = |erratum| Entry {
        pair: None,
        erratum: Some(erratum),
        cut_out: None,
    };
    let mut errata = comparison.errata.iter().peekable();
    let mut cut_outs = comparison
        .ink
        .iter()
        .flat_map(|ink| &ink.cut_outs)
        .peekable();
    let only_ink = |cut_out| Entry {
        pair: None,
        erratum: None,
        cut_out: Some(cut_out),
    };
    let mut entries = Vec::new();
    for pair in &comparison.pairs {
        let line = pair.listing.as_ref().map_or(0, |side| side.number);
        while let Some(earlier) = errata.next_if(|erratum| erratum.line < line) {
            entries.push(alone(earlier));
        }
        while let Some(earlier) = cut_outs.next_if(|cut_out| cut_out.line < line) {
            entries.push(only_ink(earlier));
        }
        entries.push(Entry {
            pair: Some(pair),
            cut_out: cut_outs.next_if(|cut_out| cut_out.line == line && line > 0),
            erratum: errata.next_if(|erratum| erratum.line == line),
        });
    }
    entries.extend(errata.map(alone));
    entries.extend(cut_outs.map(only_ink));
    entries
}

fn not_shown(count: usize) -> Option<Row> {
    (count > 0).then(|| Row {
        remark: format!("Not shown: {}.", counted(count, "row")),
        ..Row::default()
    })
}

impl Entry<'_> {
    fn is_notable(&self) -> bool {
        self.erratum.is_some()
            || self.cut_out.is_some()
            || self
                .pair
                .is_some_and(|pair| pair.differs() || pair.is_gap())
    }

    fn row(&self, spacing: Spacing) -> Row {
        let listing = self.pair.and_then(|pair| pair.listing.as_ref());
        let output = self.pair.and_then(|pair| pair.output.as_ref());
        let text = |side: Option<&Side>| side.map(|side| side.text.clone()).unwrap_or_default();
        let transcribed = self
            .erratum
            .map_or(text(listing), |erratum| erratum.transcribed.clone());

        let mut left = Line::new(&transcribed);
        let mut right = Line::new(&text(output));
        mark_differences(&mut left, &mut right, spacing);
        let (class, remark) = self.class_and_remark();
        Row {
            class,
            listing_line: listing
                .map(|side| side.number)
                .or(self.erratum.map(|erratum| erratum.line)),
            listing: left.stretches(),
            output_line: output.map(|side| side.number),
            output: right.stretches(),
            remark: printable(&remark).into_owned(),
            scan: self.cut_out.map(|cut_out| Picture {
                png: BASE64_STANDARD.encode(&cut_out.png),
                caption: printable(&cut_out.caption).into_owned(),
            }),
        }
    }

    fn class_and_remark(&self) -> (Class, String) {
        let ink = self.cut_out.map(|cut_out| cut_out.outcome);
        let differs = self.pair.is_some_and(Pair::differs) || ink == Some(InkOutcome::Differs);
        if let Some(erratum) = self.erratum {
            let Erratum {
                corrected, reason, ..
            } = erratum;
            return if differs {
                (
                    Class::Differs,
                    format!("Differs even after the erratum, which has “{corrected}”: {reason}"),
                )
            } else if !erratum.needed {
                (Class::Erratum, format!("Erratum (not needed): {reason}"))
            } else if erratum.is_unreviewed() {
                (Class::Differs, format!("Erratum (unreviewed): {reason}"))
            } else {
                (Class::Erratum, format!("Erratum: {reason}"))
            };
        }
        match self
            .pair
            .filter(|pair| pair.is_gap())
            .map(|gap| gap.skipped)
        {
            Some(0) => (
                Class::Gap,
                "[...] The listing leaves out nothing here.".to_owned(),
            ),
            Some(skipped) => (
                Class::Gap,
                format!(
                    "[...] The listing leaves out {} here.",
                    counted(skipped, "line")
                ),
            ),
            None if differs => (Class::Differs, String::new()),
            None if ink == Some(InkOutcome::Doubtful) => (Class::Doubtful, String::new()),
            None => (Class::Same, String::new()),
        }
    }
}

/// The characters of a line, and which of them are marked.
struct Line {
    characters: Vec<char>,
    marks: Vec<bool>,
}

/// Which blanks take part in the diff.
#[derive(Clone, Copy)]
enum Blanks {
    All,
    /// The first of each run between two words.
    BetweenWords,
    None,
}

impl Line {
    fn new(text: &str) -> Self {
        let characters: Vec<char> = printable(&text.replace('\t', " "))
            .chars()
            .take(MAX_LINE)
            .collect();
        Self {
            marks: vec![false; characters.len()],
            characters,
        }
    }

    /// The places of the characters that take part in the diff.
    fn places(&self, blanks: Blanks) -> Vec<usize> {
        let line = &self.characters;
        let last_solid = line.iter().rposition(|&c| c != ' ').unwrap_or(0);
        let takes_part = |&at: &usize| {
            line[at] != ' '
                || match blanks {
                    Blanks::All => true,
                    Blanks::BetweenWords => at > 0 && line[at - 1] != ' ' && at < last_solid,
                    Blanks::None => false,
                }
        };
        (0..line.len()).filter(takes_part).collect()
    }

    fn at(&self, places: &[usize]) -> Vec<char> {
        places.iter().map(|&at| self.characters[at]).collect()
    }

    fn mark(&mut self, places: &[usize]) {
        for &at in places {
            self.marks[at] = true;
        }
    }

    fn stretches(&self) -> Vec<Stretch> {
        let mut characters = self.characters.iter();
        let stretch = |marks: &[bool]| Stretch {
            text: characters.by_ref().take(marks.len()).collect(),
            is_marked: marks[0],
        };
        self.marks.chunk_by(|a, b| a == b).map(stretch).collect()
    }
}

/// With loose spacing, blanks are marked only if nothing else differs.
fn mark_differences(left: &mut Line, right: &mut Line, spacing: Spacing) {
    let solid = |line: &Line| line.at(&line.places(Blanks::None));
    let blanks = if spacing == Spacing::Exact {
        Blanks::All
    } else if solid(left) == solid(right) {
        Blanks::BetweenWords
    } else {
        Blanks::None
    };
    let left_places = left.places(blanks);
    let right_places = right.places(blanks);
    for operation in capture_diff_slices(
        Algorithm::Myers,
        &left.at(&left_places),
        &right.at(&right_places),
    ) {
        if operation.tag() != DiffTag::Equal {
            left.mark(&left_places[operation.old_range()]);
            right.mark(&right_places[operation.new_range()]);
        }
    }
}
