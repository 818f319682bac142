//! Tape drawn in text, a line for each frame, such as `| o  o.  o|`.

use std::io::{self, Write};

use super::Frames;
use crate::finding::{Finding, Position};

const HOLES: &str = "oO*#xX1●";
const PAPER: &str = " 0-_○";
const DOTS: &str = ".·";
/// The tracks between the feed holes and the reference edge.
const NARROW_SIDE: usize = 3;

/// The cells of a line; `None` for an empty line or one that draws an end of the tape.
fn cells(line: &str) -> Option<Vec<char>> {
    let bare = line.trim();
    let is_end = !bare.starts_with('|') && bare.chars().all(|c| "_-=+/\\ ".contains(c));
    let inside = bare.strip_prefix('|').map_or(line.trim_end(), |rest| {
        rest.strip_suffix('|').unwrap_or(rest)
    });
    (!is_end).then(|| inside.chars().take(32).collect())
}

/// The width of the drawing and the column of its feed holes.
struct Shape {
    width: usize,
    feed: Option<usize>,
}

impl Shape {
    fn of(rows: &[Vec<char>]) -> Option<Self> {
        let most = |test: &dyn Fn(&Vec<char>) -> bool| {
            rows.iter().filter(|row| test(row)).count() * 10 >= rows.len() * 9
        };
        let width = (1..=9).find(|&width| most(&|row| row.len() <= width))?;
        let longest = rows
            .iter()
            .map(Vec::len)
            .filter(|&length| length <= 9)
            .max()?;
        let is_feed =
            |&column: &usize| most(&|row| row.get(column).is_some_and(|&c| DOTS.contains(c)));
        let is_even = most(&|row| row.len() == width);
        let feed = [width.wrapping_sub(NARROW_SIDE + 1), NARROW_SIDE, 2, 5, 4]
            .into_iter()
            .find(is_feed);
        match feed {
            // Without an edge line, blanks at the right may have been trimmed away.
            Some(feed) if !is_even => {
                let least = if feed == NARROW_SIDE {
                    6
                } else {
                    feed + 1 + NARROW_SIDE
                };
                Some(Self {
                    width: longest.max(least),
                    feed: Some(feed),
                })
            }
            Some(_) if width > 5 => Some(Self { width, feed }),
            _ => (is_even && (5..=8).contains(&width)).then_some(Self { width, feed: None }),
        }
    }

    fn frame(&self, row: &[char]) -> Option<u8> {
        let is_known = |&c: &char| HOLES.contains(c) || PAPER.contains(c) || DOTS.contains(c);
        let has_feed = self
            .feed
            .is_none_or(|feed| row.get(feed).is_some_and(|&c| DOTS.contains(c)));
        if row.len() > self.width || !has_feed || !row.iter().all(is_known) {
            return None;
        }
        let tracks = (0..self.width).filter(|&column| Some(column) != self.feed);
        let holes =
            tracks.map(|column| u8::from(row.get(column).is_some_and(|&c| HOLES.contains(c))));
        let add = |frame: u8, hole| frame << 1 | hole;
        let starts_at_left = self.feed == Some(NARROW_SIDE) && self.width != 2 * NARROW_SIDE + 1;
        Some(if starts_at_left {
            holes.rev().fold(0, add)
        } else {
            holes.fold(0, add)
        })
    }
}

pub(super) fn parse(text: &str) -> Option<Frames> {
    let rows = || {
        (1..)
            .zip(text.lines())
            .filter_map(|(line, text)| Some((line, cells(text)?)))
    };
    let shape = Shape::of(&rows().take(2000).map(|row| row.1).collect::<Vec<_>>())?;
    let tracks = (shape.width - usize::from(shape.feed.is_some())) as u8;
    let mut tape = Frames {
        tracks: Some(tracks),
        ..Frames::default()
    };
    for (line, row) in rows() {
        let frame = shape.frame(&row);
        if frame.is_none() {
            tape.lose(Finding::error(
                Position::Line { line, column: 0 },
                "this line draws no frame",
            ));
        }
        tape.frames.extend(frame);
    }
    Some(tape)
}

/// Whether the drawing could not as well be a column of numbers or some other picture.
pub(super) fn is_unmistakable(text: &str) -> bool {
    let rows: Vec<_> = text.lines().filter_map(cells).take(2000).collect();
    let has_digits = rows.iter().flatten().any(char::is_ascii_digit);
    let has_edges = text
        .lines()
        .filter(|line| line.trim_start().starts_with('|'))
        .count()
        >= rows.len();
    let has_feed = Shape::of(&rows).is_some_and(|shape| shape.feed.is_some());
    has_feed && (has_edges || rows.len() >= if has_digits { 16 } else { 6 })
        || has_edges && rows.len() >= 16
}

pub(super) fn write(frames: &[u8], tracks: u8, out: &mut dyn Write) -> io::Result<()> {
    let end = "_".repeat(usize::from(tracks) + 3);
    writeln!(out, "{end}")?;
    for frame in frames {
        let mut row: String = (0..tracks)
            .rev()
            .map(|track| if frame >> track & 1 == 1 { 'o' } else { ' ' })
            .collect();
        row.insert(row.len() - NARROW_SIDE, '.');
        writeln!(out, "|{row}|")?;
    }
    writeln!(out, "{end}")
}
