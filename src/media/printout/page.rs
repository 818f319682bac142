//! A page as it was read: lines of cells, each with its place in the picture and its doubts.

use super::likeness::Look;
use super::raster::Frame;
use super::typeface::Shape;

/// Why a person should look at a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// It may be this other character.
    Rival(char),
    /// It is like nothing else on the page.
    Strange,
    /// It holds ink that was not read as a character.
    UnreadInk,
    /// It lies between two lines or columns.
    Astray,
}

/// A character that a cell may hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Candidate {
    pub character: char,
    /// The natural logarithm of its probability, by the ink alone.
    pub score: f32,
}

/// What is known of the ink in a cell.
#[derive(Clone, Debug)]
pub(crate) struct Ink {
    /// The likeliest first, by the cell and the page's other cells that are like it.
    pub candidates: Vec<Candidate>,
    /// The likeliest first, by the cell alone.
    pub first_sight: Vec<Candidate>,
    /// The index in [`Page::shapes`], unless the cell is read as a blank.
    #[expect(dead_code, reason = "for a workbench that renames shapes")]
    pub shape: Option<usize>,
    pub look: Look,

    /// Its distance from its shape, as a multiple of the page's usual.
    pub strangeness: f32,
    /// Whether it is part of a word or like the type of the words, and so is no stain.
    pub is_print: bool,

    /// Whether its word lies between two lines or columns.
    pub is_astray: bool,
}

/// One column of one line.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub character: char,
    pub doubt: Option<Doubt>,
    /// In the page's picture: the middle of the cell's foot, one column across, one capital down.
    pub frame: Frame,
    /// The darkest ink in it, as a share of the page's usual.
    pub trace: f32,
    /// `None` unless the ink may be a character.
    pub ink: Option<Box<Ink>>,
}

/// One line. All lines of a page have the same number of cells.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub cells: Vec<Cell>,
}

impl Line {
    /// The characters that are not blanks.
    pub fn printed(&self) -> impl Iterator<Item = char> {
        self.cells
            .iter()
            .map(|cell| cell.character)
            .filter(|&character| character != ' ')
    }

    /// The characters, without blanks at the end.
    pub fn text(&self) -> String {
        let text: String = self.cells.iter().map(|cell| cell.character).collect();
        text.trim_end().to_owned()
    }
}

/// A page from its first printed line to its last. Column 1 is the leftmost printed one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Page {
    pub lines: Vec<Line>,
    /// The page's type, as it was learnt.
    pub shapes: Vec<Shape>,

    /// Whether the paper is so folded that a word beyond a wide gap may be a line or a column off.
    pub is_bent: bool,
    /// The cells outside the lines that hold something like a character, and are left out.
    pub marginal_marks: Vec<Mark>,
}

/// A cell outside a page's lines. It counts from 0, like those in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub line: isize,
    pub column: isize,
}

impl Page {
    /// Whether there is ink in a cell that was not read as a character.
    pub fn has_mark_at(&self, line: isize, column: isize) -> bool {
        let own = usize::try_from(line)
            .ok()
            .and_then(|line| self.lines.get(line));
        match own.and_then(|own| own.cells.get(usize::try_from(column).ok()?)) {
            Some(cell) => cell.character == ' ' && cell.doubt.is_some(),
            None => self.marginal_marks.contains(&Mark { line, column }),
        }
    }
}
