//! Whether some files are a scanned printout, and if not, why not.
//!
//! To know, a page must be read. The last answer is kept, since the file is opened next.

use std::cell::RefCell;

use super::card_face::is_face_of_card;
use super::page::{Line, Page};
use super::reader::NoPrint;
use super::scan::Scan;
use crate::finding::{Detection, Finding, Position};
use crate::media::{Input, MediaError, MediaOptions, modern};

/// A listing may begin with a cover, a letter and empty sheets.
const PAGES_TRIED: usize = 5;
/// So many printed lines, close together, are on no card or tape.
const LINES_OF_A_PAGE: usize = 3;

/// What the first pages of some files showed.
pub(super) enum Outcome {
    Print(Scan, Detection),
    /// The most telling reason among the pages.
    NoPrint(NoPrint),
    Failed(MediaError),
}

thread_local! {
    static LAST: RefCell<Option<(Input, Outcome)>> = const { RefCell::new(None) };
}

fn detection(page: &Page) -> Detection {
    let is_printed = |line: &Line| line.printed().count() >= 4;
    let is_page = page
        .lines
        .chunks(2 * LINES_OF_A_PAGE)
        .any(|lines| lines.iter().filter(|line| is_printed(line)).count() >= LINES_OF_A_PAGE);
    let characters: usize = page.lines.iter().map(|line| line.printed().count()).sum();
    let columns = page.lines.first().map_or(0, |line| line.cells.len());
    let evidence = format!(
        "{characters} characters on a grid of {} lines and {columns} columns",
        page.lines.len()
    );
    // A line or two may be what is typed along a card or a tape, and those then come first.
    Detection::new(
        if is_page {
            Detection::CERTAIN
        } else {
            modern::CONFIDENCE + 1
        },
        evidence,
    )
}

/// Reads the first pages until one is print.
pub(super) fn examine(files: &[&Input], options: &MediaOptions) -> Outcome {
    let mut scan = match Scan::open(files, options) {
        Ok(scan) => scan,
        Err(error) => return Outcome::Failed(error),
    };
    let mut reason = NoPrint::NoScan;
    let mut failure = None;
    for number in scan.numbers().take(PAGES_TRIED) {
        match scan.sheet(number) {
            Ok(sheet) => match &sheet.page {
                Ok(page) if is_face_of_card(page) => return Outcome::NoPrint(NoPrint::Unknown),
                Ok(page) => {
                    let detection = detection(page);
                    scan.known = Some(sheet);
                    return Outcome::Print(scan, detection);
                }
                Err(other) => reason = reason.max(*other),
            },
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    failure.map_or(Outcome::NoPrint(reason), Outcome::Failed)
}

/// Examines a file, and keeps the outcome for [`outcome`].
pub(super) fn detect(input: &Input, options: &MediaOptions) -> Option<Detection> {
    let outcome = examine(&[input], options);
    let detection = match &outcome {
        Outcome::Print(_, detection) => Some(detection.clone()),
        _ => None,
    };
    LAST.set(Some((input.clone(), outcome)));
    detection
}

/// The outcome for a file: the one that was just found, or else a new one.
pub(super) fn outcome(input: &Input, options: &MediaOptions) -> Outcome {
    match LAST.take() {
        Some((examined, outcome)) if std::ptr::eq(examined.head(), input.head()) => outcome,
        _ => examine(&[input], options),
    }
}

impl NoPrint {
    /// What to say of a whole file.
    pub(super) fn finding(self) -> Finding {
        match self {
            Self::NoScan => Finding::note(Position::Whole, "the PDF holds no scanned pages"),
            Self::Blank => Finding::note(
                Position::Whole,
                "no punched card, paper tape or printout was found: the page is blank, or the \
                 picture has no sharp marks",
            ),
            Self::Unknown => Finding::note(
                Position::Whole,
                "no punched card, paper tape or printout was found in the picture",
            ),
            Self::Proportional => Finding::unsupported(Position::Whole, "proportional type")
                .with_help("only fixed-pitch print is read; a general OCR program may help"),
        }
    }
}
