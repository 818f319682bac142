//! Reads one page, knowing nothing of what it should say.
//!
//! The net names each inked cell. A few rounds then learn the page's own type ([`clusters`]) and
//! listen to each cell's neighbours ([`context`]). At last stray ink is set aside ([`stray`]), and
//! what is left is laid out in lines and columns with its doubts ([`layout`]).

mod clusters;
mod context;
mod layout;
mod sighting;
mod stray;
mod twins;

pub(crate) use context::are_look_alikes;
pub(crate) use sighting::NoPrint;

use super::grid::InkedCell;
use super::likeness::{Look, shifted};
use super::page::Page;
use super::raster::{Raster, Vector};
use super::recogniser::alphabet::{BLANK, CHARACTERS, RUBBISH};
use super::recogniser::patch::Patch;
use super::recogniser::{Scores, best, log_softmax, recognise};
use super::typeface::Typeface;
use clusters::Cluster;
use context::Context;

const ROUNDS: usize = 2;
/// A cell that is bare paper with this probability is looked at no further.
const SURELY_BLANK: f32 = 0.98;
/// The net is never believed to rule a class out by more than this.
const LOWEST_SCORE: f32 = -18.0;

/// An inked cell while it is being read.
struct Strike<'a> {
    cell: &'a InkedCell,
    /// How far its character stands off the middle of the cell, in samples.
    offset: Vector,
    /// Its patch, with the character moved to the middle.
    centred: Patch,
    look: Look,
    /// What the net makes of the cell alone.
    seen: Scores,
    /// The same, with what the page's other strikes add: all that the ink says.
    evidence: Scores,
    /// The same, with the context.
    belief: Scores,
    /// Its distance from its cluster, as a multiple of the usual one.
    strangeness: f32,
}

impl<'a> Strike<'a> {
    fn new(cell: &'a InkedCell, mut seen: Scores) -> Self {
        seen = seen.map(|score| score.max(LOWEST_SCORE));
        context::temper(&mut seen);
        log_softmax(&mut seen);
        Self {
            offset: Vector::default(),
            centred: cell.patch,
            look: Look::of(&cell.patch),
            cell,
            seen,
            evidence: seen,
            belief: seen,
            strangeness: 0.0,
        }
    }

    /// `None` for a blank and for rubbish.
    fn character(&self) -> Option<char> {
        CHARACTERS.get(best(&self.belief)).copied()
    }

    fn is_rubbish(&self) -> bool {
        best(&self.belief) == RUBBISH
    }

    /// The probability that the net alone gives the reading or a look-alike of it.
    fn clarity(&self) -> f32 {
        let Some(read) = self.character() else {
            return 0.0;
        };
        let likely = CHARACTERS
            .iter()
            .zip(&self.seen)
            .filter(|(_, score)| **score > -8.0);
        let alike = likely.filter(|&(&other, _)| other == read || are_look_alikes(other, read));
        alike.map(|(_, score)| score.exp()).sum()
    }

    fn centre_on(&mut self, look: &Look) {
        self.offset = look.offset_in(&self.cell.patch);
        self.centred = shifted(&self.cell.patch, self.offset);
        self.look = Look::of(&self.centred);
    }
}

/// Lets the neighbours have their say, and theirs in turn.
fn listen_to_context(strikes: &mut [Strike]) {
    for strike in strikes.iter_mut() {
        strike.belief = strike.evidence;
    }
    for _ in 0..2 {
        let context = Context::new(strikes);
        for (index, strike) in strikes.iter_mut().enumerate() {
            let mut belief = strike.evidence;
            context.weigh(index, strike, &mut belief);
            log_softmax(&mut belief);
            strike.belief = belief;
        }
    }
}

/// Moves each strike to meet the others of its cluster.
fn centre(strikes: &mut [Strike]) {
    for members in clusters::by_class(strikes) {
        let look = Look::mean(members.iter().map(|&member| &strikes[member].look));
        for member in members {
            strikes[member].centre_on(&look);
        }
    }
}

/// Reads a picture. The shapes of `typeface` are taken to be rightly named.
pub(super) fn read(picture: &Raster, typeface: &Typeface) -> Result<Page, NoPrint> {
    let grid = sighting::sight(picture)?;
    let cells = grid.inked_cells();
    let scores = recognise(cells.iter().map(|cell| &cell.patch));
    let inked = cells
        .iter()
        .zip(scores)
        .filter(|(_, seen)| seen[BLANK].exp() < SURELY_BLANK);
    let mut strikes: Vec<Strike> = inked.map(|(cell, seen)| Strike::new(cell, seen)).collect();
    listen_to_context(&mut strikes);
    let mut usual_distance = 0.0;
    for _ in 0..ROUNDS {
        centre(&mut strikes);
        let mut clusters = clusters::clusters(&strikes);
        clusters.extend(typeface.shapes.iter().filter_map(Cluster::known));
        usual_distance = clusters::weigh(&mut strikes, &clusters);
        if typeface.shapes.is_empty() {
            twins::weigh(&mut strikes);
        }
        listen_to_context(&mut strikes);
    }
    centre(&mut strikes);
    let clusters = clusters::clusters(&strikes);
    for cluster in &clusters {
        for &member in &cluster.members {
            let distance = cluster.distance_of_member(&strikes[member].look);
            strikes[member].strangeness =
                distance / usual_distance.max(2.0 * clusters::LEAST_DISTANCE);
        }
    }
    let standings = stray::standings(&strikes, &clusters);
    layout::page(&grid, &cells, &strikes, &clusters, &standings, typeface).ok_or(NoPrint::Unknown)
}
