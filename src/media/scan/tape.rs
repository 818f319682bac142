//! Reads the frames of a paper tape beside its feed holes. Places are in pitches: along the tape, and across it.

use image::DynamicImage;

use super::draw::{Mark, Tint};
use super::feed::{FeedHole, SHORTEST_CHAIN, chains};
use super::geometry::{Point, best_by, median, point, steps};
use super::picture::{Plane, planes};

/// The tracks between the feed holes and the reference edge, and the most on the other side.
const NARROW_SIDE: i32 = 3;
const WIDE_SIDE: i32 = 5;
/// The slant of the tracks and the grey of paper and holes are taken anew for so many frames.
const STRETCH: usize = 16;
const DOUBTFUL: std::ops::Range<f32> = 0.33..0.67;
const LEAST_CONTRAST: f32 = 8.0;

#[derive(Default)]
pub(super) struct Sighting {
    /// In the order in which track 1 lies on the right hand.
    pub frames: Vec<u8>,
    /// For each frame, the holes that may be read wrongly.
    pub doubts: Vec<u8>,
    pub tracks: u8,
    pub warnings: Vec<&'static str>,
    pub marks: Vec<Mark>,
    has_edge: bool,
}

impl Sighting {
    pub fn holes(&self) -> u32 {
        self.frames.iter().map(|frame| frame.count_ones()).sum()
    }

    fn doubtful(&self) -> u32 {
        self.doubts.iter().map(|frame| frame.count_ones()).sum()
    }

    fn is_convincing(&self) -> bool {
        self.holes() >= if self.has_edge { 2 } else { 30 } && self.doubtful() * 4 <= self.holes()
    }

    fn merit(&self) -> f32 {
        (self.frames.len() as u32 + self.holes()) as f32
            - 3.0 * self.doubtful() as f32
            - 5.0 * self.warnings.len() as f32
    }
}

/// Under perspective the tracks are neither square to the tape nor as far apart as the frames.
#[derive(Clone, Copy)]
struct Slant {
    spacing: f32,
    shear: f32,
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    plane: &'a Plane,
    feed: FeedHole,
    step: Point,
    slant: Slant,
    paper: f32,
    hole: f32,
}

impl Frame<'_> {
    fn place(&self, along: f32, across: f32) -> Point {
        self.feed.centre
            + self.step * (along + across * self.slant.shear)
            + self.step.turned() * (across * self.slant.spacing)
    }

    /// From 0 for paper to 1 for a hole: the mean at these offsets from a track. `None` outside the picture.
    fn openness(&self, across: f32, offsets: &[(f32, f32)]) -> Option<f32> {
        let at = |&(along, aside): &(f32, f32)| self.plane.at(self.place(along, across + aside));
        let grey = offsets.iter().map(at).sum::<Option<f32>>()? / offsets.len() as f32;
        Some(((grey - self.paper) / (self.hole - self.paper)).clamp(0.0, 1.0))
    }

    fn in_hole(&self, track: i32) -> Option<f32> {
        self.openness(
            track as f32,
            &[
                (0.0, 0.0),
                (0.17, 0.0),
                (-0.17, 0.0),
                (0.0, 0.17),
                (0.0, -0.17),
            ],
        )
    }

    /// Between frames and between tracks, where there is never a hole.
    fn between(&self, across: f32) -> Option<f32> {
        self.openness(across, &[(0.5, 0.0), (-0.5, 0.0)])
    }

    /// How much the tracks look like holes amid paper. Neither paper nor ground counts.
    fn agreement(&self, slant: Slant) -> f32 {
        let frame = Self { slant, ..*self };
        let contrast = |track: i32| {
            let rim = frame.openness(
                track as f32,
                &[(0.27, 0.0), (-0.27, 0.0), (0.0, 0.27), (0.0, -0.27)],
            )?;
            let corners = frame.openness(
                track as f32,
                &[(0.5, 0.5), (0.5, -0.5), (-0.5, 0.5), (-0.5, -0.5)],
            )?;
            Some((rim - 2.0 * corners).max(0.0).powi(2))
        };
        (-WIDE_SIDE..=WIDE_SIDE)
            .filter(|&track| track != 0)
            .filter_map(contrast)
            .sum()
    }

    fn mark(&self, track: i32, size: f32, tint: Tint) -> Mark {
        let corners = [(-size, -size), (size, -size), (size, size), (-size, size)];
        Mark {
            corners: corners.map(|(along, aside)| self.place(along, track as f32 + aside)),
            tint,
        }
    }
}

fn frames_along<'a>(plane: &'a Plane, chain: &[FeedHole]) -> Option<Vec<Frame<'a>>> {
    let frame = |index: usize| {
        let (from, to) = (index.saturating_sub(3), (index + 3).min(chain.len() - 1));
        let step = (chain[to].centre - chain[from].centre) * (1.0 / (to - from) as f32);
        Frame {
            plane,
            feed: chain[index],
            step,
            slant: Slant {
                spacing: 1.0,
                shear: 0.0,
            },
            paper: 0.0,
            hole: 0.0,
        }
    };
    let mut frames: Vec<_> = (0..chain.len()).map(frame).collect();
    for index in 0..frames.len() {
        let near =
            &frames[index.saturating_sub(STRETCH / 2)..(index + STRETCH / 2).min(chain.len())];
        let grey = |along| {
            median(
                near.iter()
                    .filter_map(|frame| plane.at(frame.place(along, 0.0))),
            )
        };
        (frames[index].paper, frames[index].hole) = (grey(0.5)?, grey(0.0)?);
    }
    frames
        .iter()
        .all(|frame| (frame.paper - frame.hole).abs() >= LEAST_CONTRAST)
        .then_some(frames)
}

fn best_slant(frames: &[Frame], around: Slant, reach: f32, step: f32) -> Slant {
    let range = steps(-reach, reach, step);
    let changes = range
        .clone()
        .flat_map(|spacing| range.clone().map(move |shear| (spacing, shear)));
    let slant = |(spacing, shear): (f32, f32)| Slant {
        spacing: around.spacing + spacing,
        shear: around.shear + shear,
    };
    let merit = |&change: &(f32, f32)| {
        frames
            .iter()
            .map(|frame| frame.agreement(slant(change)))
            .sum::<f32>()
            - 4.0 * (change.0.abs() + change.1.abs())
    };
    best_by(changes, merit).map_or(around, |best| slant(best.0))
}

/// Starts where the holes are densest, and follows the slant from there to both ends.
fn fit_slant(frames: &mut [Frame]) {
    let mut stretches: Vec<&mut [Frame]> = frames.chunks_mut(STRETCH).collect();
    let holes = |frames: &[Frame]| {
        frames
            .iter()
            .flat_map(|frame| [-2, -1, 1, 2].map(|track| frame.in_hole(track)))
            .flatten()
            .sum()
    };
    let densest =
        best_by(0..stretches.len(), |&index| holes(stretches[index])).map_or(0, |best| best.0);
    let start = best_slant(stretches[densest], stretches[densest][0].slant, 0.3, 0.05);
    let (before, after) = stretches.split_at_mut(densest);
    let sides: [Vec<_>; 2] = [
        after.iter_mut().collect(),
        before.iter_mut().rev().collect(),
    ];
    for side in sides {
        let mut slant = start;
        for stretch in side {
            slant = best_slant(
                stretch,
                best_slant(stretch, slant, 0.04, 0.04),
                0.015,
                0.015,
            );
            stretch.iter_mut().for_each(|frame| frame.slant = slant);
        }
    }
}

/// The tracks on one side, if the paper's edge shows.
fn tracks_to_edge(frames: &[Frame], side: i32) -> Option<i32> {
    let is_ground = |track: i32| {
        let beyond = frames
            .iter()
            .filter_map(|frame| frame.between(side as f32 * (track as f32 + 0.45)));
        median(beyond).is_none_or(|openness| openness > 0.5)
    };
    (1..=WIDE_SIDE + 1)
        .find(|&track| is_ground(track))
        .map(|track| track - 1)
}

fn outermost_hole(frames: &[Frame], side: i32) -> i32 {
    let is_punched = |&track: &i32| {
        frames
            .iter()
            .any(|frame| frame.in_hole(side * track).is_some_and(|open| open > 0.8))
    };
    (1..=WIDE_SIDE).rfind(is_punched).unwrap_or(0)
}

/// Whether paper goes on where the feed holes were lost.
fn goes_on(end: &Frame, direction: f32) -> bool {
    let is_paper = |along: f32| {
        end.openness(0.5, &[(direction * along, 0.0)])
            .is_some_and(|open| open < 0.5)
    };
    steps(1.5, 5.5, 1.0).all(is_paper)
}

fn read(plane: &Plane, chain: &[FeedHole]) -> Option<Sighting> {
    let mut frames = frames_along(plane, chain)?;
    fit_slant(&mut frames);
    let edges = [1, -1].map(|side| tracks_to_edge(&frames, side));
    let [right, left] =
        [0, 1].map(|index| edges[index].unwrap_or_else(|| outermost_hole(&frames, [1, -1][index])));
    let misfit = |narrow: i32, wide: i32| {
        2 * (narrow - NARROW_SIDE).abs() - (wide - NARROW_SIDE).abs().min(1)
    };
    let side = if misfit(left, right) < misfit(right, left) {
        -1
    } else {
        1
    };
    let (narrow, wide) = if side == 1 {
        (right, left)
    } else {
        (left, right)
    };
    if narrow > NARROW_SIDE
        || edges
            .iter()
            .any(|edge| edge.is_some_and(|tracks| tracks < 2))
    {
        return None;
    }
    let mut seen = Sighting {
        tracks: (NARROW_SIDE + wide.max(2)) as u8,
        has_edge: edges.contains(&Some(NARROW_SIDE)),
        ..Sighting::default()
    };
    let warnings = [
        (
            edges.contains(&None) || narrow != NARROW_SIDE || wide == NARROW_SIDE,
            "the tape's edges do not show how its tracks lie",
        ),
        (
            chain.iter().any(|hole| !hole.is_seen),
            "some feed holes are not seen; their frames are placed between the others",
        ),
        (
            goes_on(frames.first()?, -1.0) || goes_on(frames.last()?, 1.0),
            "the paper goes on where no feed holes are found; frames may be missing",
        ),
    ];
    seen.warnings.extend(
        warnings
            .iter()
            .filter(|warning| warning.0)
            .map(|warning| warning.1),
    );
    let tracks = || {
        (-wide.max(2)..=NARROW_SIDE)
            .rev()
            .filter(|&track| track != 0)
            .map(|track| side * track)
    };
    if side == -1 {
        frames.reverse();
    }
    // The picture's border or the tape's end cuts the outermost frames.
    let is_whole = |frame: &Frame| {
        tracks().all(|track| frame.in_hole(track).is_some() && !is_covered(frame, track))
    };
    for frame in &frames[frames.iter().position(is_whole)?..=frames.iter().rposition(is_whole)?] {
        let (mut holes, mut doubts) = (0, 0);
        for (bit, track) in tracks().enumerate() {
            let openness = frame.in_hole(track).unwrap_or(DOUBTFUL.start);
            let (is_hole, is_doubtful) = (
                openness > 0.5,
                DOUBTFUL.contains(&openness) || is_covered(frame, track),
            );
            holes |= u8::from(is_hole) << bit;
            doubts |= u8::from(is_doubtful) << bit;
            let tint = if is_doubtful {
                Some(Tint::Doubt)
            } else {
                is_hole.then_some(Tint::Hole)
            };
            seen.marks
                .extend(tint.map(|tint| frame.mark(track, 0.42, tint)));
        }
        seen.marks.push(frame.mark(0, 0.3, Tint::Outline));
        seen.frames.push(holes);
        seen.doubts.push(doubts);
    }
    Some(seen)
}

/// A blot or a tear: what should be paper beside the hole is not.
fn is_covered(frame: &Frame, track: i32) -> bool {
    let inner = track as f32 - 0.5 * track.signum() as f32;
    frame.in_hole(track).is_some_and(|open| open > 0.5)
        && frame.between(inner).is_some_and(|open| open > 0.75)
}

fn sight_in(plane: &Plane) -> Option<Sighting> {
    let [low, middle, high] = plane.thresholds();
    let bands = [middle, high, low]
        .into_iter()
        .flat_map(|level| [0..=level, level.saturating_add(1)..=255]);
    let mut best: Option<Sighting> = None;
    for band in bands {
        let chains = chains(plane, &band);
        let Some(mut seen) = chains
            .first()
            .and_then(|chain| read(plane, chain))
            .filter(Sighting::is_convincing)
        else {
            continue;
        };
        let pitch =
            |chain: &[FeedHole]| (chain[SHORTEST_CHAIN - 1].centre - chain[0].centre).length();
        let is_more_tape =
            |chain: &&Vec<FeedHole>| (0.8..1.25).contains(&(pitch(chain) / pitch(&chains[0])));
        if chains[1..]
            .iter()
            .filter(is_more_tape)
            .take(3)
            .any(|chain| read(plane, chain).is_some_and(|more| more.has_edge))
        {
            seen.warnings.push(
                "the picture shows more than one stretch of tape, and only the longest is read",
            );
        }
        if seen.warnings.is_empty() && seen.doubtful() == 0 {
            return Some(seen);
        }
        best = best_by(best.into_iter().chain([seen]), Sighting::merit).map(|best| best.0);
    }
    best
}

pub(super) fn sight_tape(picture: &DynamicImage) -> Option<Sighting> {
    planes(picture).find_map(|plane| {
        // Shrinking smooths noise away, but the feed holes of a long tape may be too small for it.
        let factor = plane.shrink_factor(1_000_000, 200);
        let mut factors = vec![factor, 1, 2 * factor];
        factors.dedup();
        factors.into_iter().find_map(|factor| {
            let mut seen = sight_in(&plane.shrunk(factor))?;
            let enlarged =
                |corner: Point| point(corner.x * factor as f32, corner.y * factor as f32);
            seen.marks
                .iter_mut()
                .for_each(|mark| mark.corners = mark.corners.map(enlarged));
            Some(seen)
        })
    })
}
