//! Finds the feed holes of a paper tape: a chain of small round spots at even steps.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::geometry::{Point, best_by, median};
use super::picture::Plane;
use super::regions::{Mask, Region};

/// A feed hole's diameter over the pitch is 0.46 (ECMA-10), and a code hole's 0.72.
const FEED_SIZE: RangeInclusive<f32> = 0.27..=0.6;
/// So many feed holes in a row may be torn, blocked or run together with a code hole.
const LONGEST_GAP: usize = 4;
pub(super) const SHORTEST_CHAIN: usize = 8;
/// Each spot is tried with so many neighbours as the start of a chain.
const MOST_NEIGHBOURS: usize = 6;

#[derive(Clone, Copy)]
struct Spot {
    centre: Point,
    diameter: f32,
}

#[derive(Clone, Copy)]
pub(super) struct FeedHole {
    pub centre: Point,
    /// False if its place was reckoned from its neighbours.
    pub is_seen: bool,
}

fn round_spot(region: Region) -> Option<Spot> {
    let (area, (left, right, height)) = (region.area(), region.extent());
    let (width, height) = ((right - left) as f32, height as f32);
    let is_round = area >= 5.0
        && width.max(height) <= 1.6 * width.min(height)
        && area >= 0.55 * width * height;
    is_round.then(|| Spot {
        centre: region.centre(),
        diameter: (area / std::f32::consts::FRAC_PI_4).sqrt(),
    })
}

/// Spots by place, in cells that grow with their size.
struct Spots {
    all: Vec<Spot>,
    cells: HashMap<(i32, i32, i32), Vec<usize>>,
}

impl Spots {
    fn cell(class: i32, place: Point) -> (i32, i32, i32) {
        let side = 8.0 * (class as f32).exp2();
        (class, (place.x / side) as i32, (place.y / side) as i32)
    }

    fn new(all: Vec<Spot>) -> Self {
        let mut cells: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, spot) in all.iter().enumerate() {
            let classes = (spot.diameter / 1.5).log2() as i32..=(spot.diameter * 1.5).log2() as i32;
            classes.for_each(|class| {
                cells
                    .entry(Self::cell(class, spot.centre))
                    .or_default()
                    .push(index)
            });
        }
        Self { all, cells }
    }

    /// Spots of about this diameter, up to four diameters away.
    fn near(&self, place: Point, diameter: f32) -> impl Iterator<Item = usize> {
        let (class, x, y) = Self::cell(diameter.log2() as i32, place);
        let cells = (0..9)
            .filter_map(move |cell| self.cells.get(&(class, x + cell % 3 - 1, y + cell / 3 - 1)));
        cells
            .flatten()
            .copied()
            .filter(move |&index| (0.72..1.35).contains(&(self.all[index].diameter / diameter)))
    }

    /// Follows the chain from a spot, which is left out. `None` stands for a hole that was not seen.
    fn follow(&self, start: Spot, mut step: Point) -> Vec<(Point, Option<usize>)> {
        let (mut chain, mut last, mut gap) = (Vec::new(), start, 1);
        while gap <= LONGEST_GAP + 1 && chain.len() <= (LONGEST_GAP + 1) * self.all.len() {
            let expected = last.centre + step * gap as f32;
            let nearest = best_by(self.near(expected, last.diameter), |&index| {
                -(self.all[index].centre - expected).length()
            });
            let Some((index, _)) = nearest.filter(|nearest| -nearest.1 < 0.25 * step.length())
            else {
                gap += if chain.is_empty() { 2 * LONGEST_GAP } else { 1 };
                continue;
            };
            let Spot { centre, diameter } = self.all[index];
            let taken = (centre - last.centre) * (1.0 / gap as f32);
            chain.extend((1..gap).map(|missed| (last.centre + taken * missed as f32, None)));
            chain.push((centre, Some(index)));
            step = step * 0.7 + taken * 0.3;
            (last, gap) = (
                Spot {
                    centre,
                    diameter: 0.8 * last.diameter + 0.2 * diameter,
                },
                1,
            );
            if (centre - start.centre).length() < 0.5 * step.length() {
                break;
            }
        }
        chain
    }
}

/// The chains of spots whose grey lies in `band`, the longest first.
pub(super) fn chains(plane: &Plane, band: &RangeInclusive<u8>) -> Vec<Vec<FeedHole>> {
    let spots = Spots::new(
        Mask::of(plane, band)
            .regions()
            .iter()
            .filter_map(round_spot)
            .collect(),
    );
    let (mut is_taken, mut chains) = (vec![false; spots.all.len()], Vec::new());
    for (index, &spot) in spots.all.iter().enumerate() {
        let steps = spots
            .near(spot.centre, spot.diameter)
            .map(|other| (other, spots.all[other].centre - spot.centre));
        for (other, step) in steps
            .filter(|(_, step)| FEED_SIZE.contains(&(spot.diameter / step.length())))
            .take(MOST_NEIGHBOURS)
        {
            if is_taken[index] || is_taken[other] {
                continue;
            }
            let mut chain = spots.follow(spot, step * -1.0);
            chain.reverse();
            chain.push((spot.centre, Some(index)));
            chain.extend(spots.follow(spot, step));
            let seen: Vec<usize> = chain.iter().filter_map(|hole| hole.1).collect();
            if seen.len() < SHORTEST_CHAIN {
                continue;
            }
            seen.iter().for_each(|&index| is_taken[index] = true);
            let size = median(seen.iter().map(|&index| spots.all[index].diameter)).unwrap_or(0.0);
            let pitch = median(
                chain
                    .windows(2)
                    .map(|pair| (pair[1].0 - pair[0].0).length()),
            )
            .unwrap_or(0.0);
            if seen.len() * 4 >= chain.len() * 3 && FEED_SIZE.contains(&(size / pitch)) {
                chains.push(
                    chain
                        .iter()
                        .map(|&(centre, spot)| FeedHole {
                            centre,
                            is_seen: spot.is_some(),
                        })
                        .collect(),
                );
            }
        }
    }
    chains.sort_by_key(|chain: &Vec<_>| std::cmp::Reverse(chain.len()));
    chains
}
