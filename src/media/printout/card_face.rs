//! Tells a punched card from a page. Its holes and digits stand on a grid too, and read as print.

use super::page::{Line, Page};
use super::raster::median;

/// From one row of a card to the next, in columns: 0.25 over 0.087 inch (ANSI X3.21), and leeway.
const CARD_ROW_SPACING: std::ops::Range<f32> = 2.4..3.3;
/// What fills many a line of condensed print, which is spaced as a card is.
const FILLERS: &str = "0-*.=";
const FEWEST_CHARACTERS: usize = 5;
const FEWEST_ROWS: usize = 3;

/// Whether most of a line is one character, as a row of digits or holes is, however it is read.
fn is_monotonous(line: &Line) -> bool {
    let count = line.printed().count();
    let fills = |own: char| 2 * line.printed().filter(|&other| other == own).count() > count;
    count >= FEWEST_CHARACTERS
        && line
            .printed()
            .any(|own| !FILLERS.contains(own) && fills(own))
}

/// Whether what was read is the face of a card, or of several.
pub(super) fn is_face_of_card(page: &Page) -> bool {
    let is_printed = |line: &&Line| line.printed().next().is_some();
    let lines: Vec<&Line> = page.lines.iter().filter(is_printed).collect();
    let spacings = lines.windows(2).map(|pair| {
        let upper = &pair[0].cells[0].frame;
        (pair[1].cells[0].frame.origin - upper.origin).length() / upper.across.length()
    });
    let rows = lines.iter().filter(|line| is_monotonous(line)).count();
    median(spacings).is_some_and(|spacing| CARD_ROW_SPACING.contains(&spacing))
        && rows >= FEWEST_ROWS
        && 3 * rows >= lines.len()
}
