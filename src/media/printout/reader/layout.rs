//! Lays the strikes out in lines and columns, and says which of them are in doubt.

use super::Strike;
use super::clusters::Cluster;
use super::context::are_look_alikes;
use super::stray::Standing;
use crate::media::printout::grid::{Grid, InkedCell};
use crate::media::printout::page::{Candidate, Cell, Doubt, Ink, Line, Mark, Page};
use crate::media::printout::recogniser::alphabet::{CHARACTERS, RUBBISH, class_of};
use crate::media::printout::recogniser::{Scores, best};
use crate::media::printout::typeface::{Shape, Typeface};

/// A candidate with a lower score is not kept.
const LEAST_SCORE: f32 = -16.0;
const MAX_CANDIDATES: usize = 12;
/// The lead over any rival, as a logarithm of odds, that a reading needs in the end.
const SAFE_LEAD: f32 = 4.0;
/// The lead that it needs without its context.
const SAFE_LEAD_OF_INK: f32 = 2.0;
/// The lead that it needs at first sight. The page's other strikes may make up a little.
const SAFE_LEAD_ALONE: f32 = -2.0;
/// The lead that the name of its shape needs.
const SAFE_LEAD_OF_SHAPE: f32 = 1.5;
/// A strange strike is not doubted if the net is this sure of it.
const CLEAR: f32 = 0.9;
/// A strike that is this many times as far from its shape as is usual may be something else.
const STRANGE: f32 = 4.0;
/// Past this variation in the slope of its lines, a page counts as bent.
const FLAT: f32 = 0.04;

/// The likeliest characters, the blank among them. What was read has the name of its shape.
fn candidates(scores: &Scores, shape: &Shape, read: char) -> Vec<Candidate> {
    let renamed = |character| {
        if character == read {
            shape.character
        } else {
            character
        }
    };
    let characters = CHARACTERS.into_iter().chain([' ']).map(renamed);
    let all = characters
        .zip(scores)
        .map(|(character, &score)| Candidate { character, score });
    let mut candidates: Vec<Candidate> = all.filter(|other| other.score > LEAST_SCORE).collect();
    candidates.sort_by(|first, second| second.score.total_cmp(&first.score));
    candidates.truncate(MAX_CANDIDATES);
    candidates
}

/// The best other character, if it is within `lead` of the one that was read.
fn rival(scores: &Scores, read: char, lead: f32, counts: impl Fn(char) -> bool) -> Option<Doubt> {
    let least = scores[class_of(read)?] - lead;
    let characters = CHARACTERS.into_iter().chain([' ']);
    let rivals = characters
        .zip(scores)
        .filter(|&(other, &score)| score > least && other != read && counts(other));
    let (other, _) = rivals.max_by(|(_, first), (_, second)| first.total_cmp(second))?;
    Some(Doubt::Rival(other))
}

fn doubt(strike: &Strike, read: char, standing: Standing) -> Option<Doubt> {
    let is_unlike = |other: char| !are_look_alikes(other, read);
    let is_strange =
        strike.strangeness > STRANGE && strike.clarity() < CLEAR || best(&strike.seen) == RUBBISH;
    rival(&strike.belief, read, SAFE_LEAD, |_| true)
        .or_else(|| rival(&strike.evidence, read, SAFE_LEAD_OF_INK, is_unlike))
        .or_else(|| rival(&strike.seen, read, SAFE_LEAD_ALONE, is_unlike))
        .or((is_strange || standing == Standing::Lone).then_some(Doubt::Strange))
        .or(strike.cell.is_astray.then_some(Doubt::Astray))
}

/// A misnamed shape looks certain in each of its strikes, so its name is doubted on its own.
fn doubt_of_shape(cluster: &Cluster, read: char) -> Option<Doubt> {
    rival(&cluster.named, read, SAFE_LEAD_OF_SHAPE, |other| {
        !are_look_alikes(other, read)
    })
}

/// Where a strike's cell is on the page, counted from 0.
struct Layout {
    /// For each line, the row of the grid that it is.
    rows: Vec<usize>,
    first_column: i32,
    columns: usize,
}

impl Layout {
    fn around(strikes: &[Strike], standings: &[Standing]) -> Option<Self> {
        let kept = strikes
            .iter()
            .zip(standings)
            .filter(|(_, standing)| standing.is_kept());
        let cells = kept.map(|(strike, _)| strike.cell);
        let first_row = cells.clone().map(|cell| cell.row).min()?;
        let last_row = cells.clone().map(|cell| cell.row).max()?;
        let first_column = cells.clone().map(|cell| cell.column).min()?;
        let last_column = cells.map(|cell| cell.column).max()?;
        Some(Self {
            rows: (first_row..=last_row).collect(),
            first_column,
            columns: (last_column - first_column + 1) as usize,
        })
    }

    fn blank_lines(&self, grid: &Grid) -> Vec<Line> {
        let blank = |row: usize, column: usize| Cell {
            character: ' ',
            doubt: None,
            frame: grid.frame(row, self.first_column + column as i32),
            trace: 0.0,
            ink: None,
        };
        let line = |&row: &usize| Line {
            cells: (0..self.columns).map(|column| blank(row, column)).collect(),
        };
        self.rows.iter().map(line).collect()
    }

    fn cell<'a>(&self, lines: &'a mut [Line], inked: &InkedCell) -> Option<&'a mut Cell> {
        let line = self.rows.binary_search(&inked.row).ok()?;
        let column = usize::try_from(inked.column - self.first_column).ok()?;
        lines[line].cells.get_mut(column)
    }
}

/// The page. A cluster that is like a shape of `typeface` takes that shape's name.
pub(super) fn page(
    grid: &Grid,
    inked: &[InkedCell],
    strikes: &[Strike],
    clusters: &[Cluster],
    standings: &[Standing],
    typeface: &Typeface,
) -> Option<Page> {
    let layout = Layout::around(strikes, standings)?;
    let mut page = Page {
        lines: layout.blank_lines(grid),

        is_bent: grid.bend() > FLAT,
        ..Page::default()
    };
    for inked in inked {
        if let Some(cell) = layout.cell(&mut page.lines, inked) {
            cell.trace = inked.strength;
        }
    }
    for cluster in clusters {
        let read = CHARACTERS.get(cluster.class).copied().unwrap_or(' ');
        let mut shape = Shape {
            character: read,
            strikes: cluster
                .members
                .iter()
                .filter(|&&member| standings[member].is_kept())
                .count(),
            picture: cluster.picture,
        };
        let given = typeface.name_of(&shape);
        shape.character = given.unwrap_or(read);
        for &member in &cluster.members {
            let strike = &strikes[member];
            let standing = standings[member];
            let Some(cell) = layout.cell(&mut page.lines, strike.cell) else {
                if standing == Standing::Speck {
                    page.marginal_marks.push(Mark {
                        line: strike.cell.row as isize - layout.rows[0] as isize,
                        column: (strike.cell.column - layout.first_column) as isize,
                    });
                }
                continue;
            };
            if standing.is_kept() {
                cell.character = shape.character;
                cell.doubt = doubt(strike, read, standing).or_else(|| match given {
                    Some(_) => None,
                    None => doubt_of_shape(cluster, read),
                });
                // Someone has renamed the shape, so only a strike that is unlike it is in doubt.
                if shape.character != read {
                    cell.doubt = (strike.strangeness > STRANGE).then_some(Doubt::Strange);
                }
            } else if standing == Standing::Speck {
                cell.doubt = Some(strike.character().map_or(Doubt::UnreadInk, Doubt::Rival));
            }
            cell.ink = Some(Box::new(Ink {
                candidates: candidates(&strike.evidence, &shape, read),
                first_sight: candidates(&strike.seen, &shape, read),
                shape: standing.is_kept().then_some(page.shapes.len()),
                look: strike.look.clone(),

                strangeness: strike.strangeness,
                is_print: standing == Standing::Print,

                is_astray: strike.cell.is_astray,
            }));
        }
        if shape.strikes > 0 {
            page.shapes.push(shape);
        }
    }
    Some(page)
}
