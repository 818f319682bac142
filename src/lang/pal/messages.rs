//! The compiler's and the runtime's messages in the manual's wording (B.II to B.VI).

use super::syntax::Place;
use crate::finding::Finding;

pub(super) const DESIGNATIONS_FULL: &str = "Abbruch: Bezeichnungsliste zu klein";
pub(super) const WRONG_START: &str = "Abbruch: Programmanfang falsch";
pub(super) const WRONG_DEFINITION: &str = "Abbruch: Elementarer Fehler in Spezialzeichendefinition";
pub(super) const END_OF_MEDIUM: &str = "Abbruch: End-of-medium gefunden";
pub(super) const NO_BOP: &str = "Abbruch: Programm beginnt nicht mit BOP";
pub(super) const NUMBERS_FULL: &str = "Abbruch: Platz für Zeilennumerierung zu klein";
pub(super) const MARKED_LINES: &str =
    "Quelle lexikalisch falsch (siehe die mit + markierten Zeilen)";
pub(super) const LEXICALLY_WRONG: &str = "Quelle lexikalisch falsch";

pub(super) const DESIGNATIONS_FULL_2: &str = "BZLI im Lauf 2 zu klein";
pub(super) const IDENTIFIERS_FULL_2: &str = "Identifikatorenliste im Lauf 2 zu klein";
pub(super) const STACK_FULL_2: &str = "Keller des 2ten Laufs zu klein";
pub(super) const SECOND_BOP: &str = "Weiteres BOP gefunden";
pub(super) const MISPLACED_BEGIN: &str = "BEGIN ergibt Fehler";
pub(super) const WRONG_BLOCKS: &str = "Falsche Blockstruktur";
pub(super) const IMPOSSIBLE_DECLARATION: &str = "Unausführbare Deklaration";
pub(super) const LABEL_TWICE: &str = "Marke mehrfach definiert";
pub(super) const DECLARED_TWICE: &str = "Mehrfachdeklaration im selben Block";
pub(super) const NO_BEGIN: &str = "Falscher Programmanfang";
pub(super) const WRONG_DECLARATION: &str = "Fehlerhafte Deklaration";

pub(super) const IDENTIFIERS_FULL_3: &str = "Identifikatorenliste für Lauf 3 zu klein";
pub(super) const STACK_FULL_3: &str = "Keller für Lauf 3 zu klein";

pub(super) const UNDEFINED: &str = "Undefinierte Größe unzulässig";
pub(super) const WRONG_SUBSCRIPTS: &str = "Falsche Anzahl von Indizes";
pub(super) const NO_LOWER_BOUND: &str = "Untere Feldgrenze existiert nicht";
pub(super) const LOWER_BOUND_UNDEFINED: &str = "Untere Feldgrenze undefiniert";
pub(super) const NO_UPPER_BOUND: &str = "Obere Feldgrenze existiert nicht";
pub(super) const UPPER_BOUND_UNDEFINED: &str = "Obere Feldgrenze undefiniert";
pub(super) const OVER_ZERO: &str = "Division / durch 0";
pub(super) const DIV_ZERO: &str = "Division div durch 0";
pub(super) const HEAP_FULL: &str = "Halde zu klein";
pub(super) const PROGRAM_ENDED: &str = "Programm ohne Fehler beendet";

pub(super) const RAISE_LIST_SIZE: &str = "raise that parameter, or leave out --period-limits";

pub(super) fn pass_ended(pass: u8) -> String {
    format!("Lauf {pass} ohne Fehler beendet")
}

/// An error after which the pass goes on.
pub(super) fn error(place: Place, german: &str, english: impl Into<String>) -> Finding {
    Finding::error(place.spot.into(), english)
        .with_original(format!("Zeile {}: {german}", place.line))
}

pub(super) fn abort(place: Place, german: &str, english: impl Into<String>) -> Finding {
    Finding::error(place.spot.into(), english)
        .with_original(format!("Abbruch in Zeile {}: {german}", place.line))
}

/// An error for which the manual gives no wording.
pub(super) fn unworded(place: Place, english: impl std::fmt::Display) -> Finding {
    Finding::error(
        place.spot.into(),
        format!("{english} (line {} of the protocol)", place.line),
    )
}

/// Names and numbers may be of any length; messages may not.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}
