//! Finds the four sides of each card in a picture, past rounded, cut and hidden corners.

use std::ops::RangeInclusive;

use super::geometry::{Line, Point, best_by, point};
use super::inches;
use super::picture::Plane;
use super::regions::{Mask, Region};

/// In pixels of the picture. A shorter card has less than three to a column.
const SHORTEST_CARD: f32 = 240.0;

#[derive(Clone, Copy)]
pub(super) struct Outline {
    /// Clockwise, a long side first.
    pub corners: [Point; 4],
    /// Which of them is cut off.
    pub cut: Option<usize>,
}

impl Outline {
    pub fn of_whole(plane: &Plane) -> Option<Self> {
        let (width, height) = (plane.width as f32, plane.height as f32);
        Self::new([
            point(0.0, 0.0),
            point(width, 0.0),
            point(width, height),
            point(0.0, height),
        ])
    }

    fn new(mut corners: [Point; 4]) -> Option<Self> {
        if (Self { corners, cut: None }).stretch() * inches::LENGTH < inches::HEIGHT {
            corners.rotate_left(1);
        }
        let outline = Self { corners, cut: None };
        let turns_right = |i: usize| {
            (corners[(i + 1) % 4] - corners[i]).cross(corners[(i + 2) % 4] - corners[i]) > 0.0
        };
        ((0..4).all(turns_right)
            && outline.length() >= SHORTEST_CARD
            && (0.6..1.7).contains(&outline.stretch()))
        .then_some(outline)
    }

    fn side(&self, index: usize) -> f32 {
        (self.corners[(index + 1) % 4] - self.corners[index]).length()
    }

    pub fn length(&self) -> f32 {
        (self.side(0) + self.side(2)) / 2.0
    }

    /// The ratio of its sides over that of a whole card.
    pub fn stretch(&self) -> f32 {
        2.0 * self.length() / (self.side(1) + self.side(3)) * inches::HEIGHT / inches::LENGTH
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.corners.iter().all(|&a| {
            other
                .corners
                .iter()
                .any(|&b| (a - b).length() < 0.003 * self.length())
        })
    }
}

/// The ranges of grey that may be paper, the likeliest first.
pub(super) fn bands(plane: &Plane) -> Vec<RangeInclusive<u8>> {
    let [low, middle, high] = plane.thresholds();
    let above = |level: u8| level.saturating_add(1);
    let starts = [
        above(middle),
        0,
        above(low),
        above(middle),
        above(low),
        above(low),
        0,
        above(high),
        0,
    ];
    let ends = [255, middle, high, high, middle, 255, high, 255, low];
    starts
        .into_iter()
        .zip(ends)
        .map(|(start, end)| start..=end)
        .filter(|band| !band.is_empty())
        .collect()
}

/// The four points of the rim that enclose the most, clockwise.
fn rough_corners(rim: &[Point]) -> Option<[Point; 4]> {
    let farthest = |from: Point| Some(*best_by(rim, |&&p| (p - from).length())?.0);
    let leftmost =
        |from: Point, to: Point| Some(*best_by(rim, |&&p| (p - from).cross(to - from))?.0);
    let first = farthest(*rim.first()?)?;
    let mut corners = [first, first, farthest(first)?, first];
    for index in [1, 3, 0, 2].repeat(3) {
        corners[index] = leftmost(corners[(index + 3) % 4], corners[(index + 1) % 4])?;
    }
    Some(corners)
}

/// The line that most of the points lie on, if it is a fair part of them.
fn straight_edge(points: &[Point], tolerance: f32) -> Option<Line> {
    const TRIED: usize = 12;
    let spaced: Vec<Point> = (0..TRIED)
        .filter_map(|index| points.get(index * points.len() / TRIED).copied())
        .collect();
    let pairs = spaced.iter().enumerate().flat_map(|(index, &a)| {
        spaced
            .iter()
            .skip(index + 3)
            .map(move |&b| Line::through(a, b))
    });
    let near = |line: Line| {
        points
            .iter()
            .copied()
            .filter(move |&p| line.distance(p) <= tolerance)
    };
    let (line, count) = best_by(pairs, |&line| near(line).count() as f32)?;
    (count >= 0.4 * points.len() as f32).then(|| Line::fitted(&near(line).collect::<Vec<_>>()))
}

fn outline_of(region: Region, scale: f32) -> Option<Outline> {
    let rim = region.rim();
    let rough = rough_corners(&rim)?;
    let sides: [Line; 4] =
        std::array::from_fn(|index| Line::through(rough[index], rough[(index + 1) % 4]));
    let edge = |index: usize| {
        let (from, along) = (rough[index], rough[(index + 1) % 4] - rough[index]);
        let share = |p: Point| (p - from).dot(along) / along.dot(along);
        let is_nearest = |p: Point| {
            sides
                .iter()
                .all(|side| side.distance(p) >= sides[index].distance(p))
        };
        let mut points: Vec<_> = rim
            .iter()
            .copied()
            .filter(|&p| (0.1..0.9).contains(&share(p)) && is_nearest(p))
            .collect();
        points.sort_by(|&a, &b| share(a).total_cmp(&share(b)));
        straight_edge(&points, 1.0 + 0.002 * along.length())
    };
    let edges = [edge(0)?, edge(1)?, edge(2)?, edge(3)?];
    let corner = |index: usize| Some(edges[(index + 3) % 4].meet(edges[index])? * scale);
    let outline = Outline::new([corner(0)?, corner(1)?, corner(2)?, corner(3)?])?;
    let [a, b, c, d] = outline.corners;
    // A round corner stands 0.1 inch back from where the sides meet, and a cut one about 0.2.
    let gap = |corner| {
        rim.iter()
            .map(|&p| (p * scale - corner).length())
            .fold(f32::MAX, f32::min)
    };
    let gaps = outline
        .corners
        .map(|corner| gap(corner) * inches::LENGTH / outline.length());
    let stands_out =
        |&index: &usize| (0..4).all(|other| other == index || gaps[index] > gaps[other] + 0.04);
    let cut = (0..4)
        .find(stands_out)
        .filter(|&index| (0.12..0.4).contains(&gaps[index]));
    (region.area() * scale * scale >= 0.25 * (c - a).cross(d - b))
        .then_some(Outline { cut, ..outline })
}

/// From top to bottom. `small` is the picture shrunk by `scale`; rules up to twice `bridge` wide are bridged.
pub(super) fn outlines(
    small: &Plane,
    scale: usize,
    band: &RangeInclusive<u8>,
    bridge: usize,
) -> Vec<Outline> {
    let regions = Mask::of(small, band).smoothed(bridge).regions();
    let least = (SHORTEST_CARD / scale as f32).powi(2) / 5.0;
    let large = regions.iter().filter(|region| region.area() >= least);
    let mut found: Vec<_> = large
        .filter_map(|region| outline_of(region, scale as f32))
        .collect();
    let longest = found.iter().map(Outline::length).fold(0.0, f32::max);
    found.retain(|outline| outline.length() > 0.7 * longest);
    found
}
