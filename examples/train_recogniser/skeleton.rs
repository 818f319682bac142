//! Faces made from the skeletons in `strokes.txt`, whose header gives the notation.

use std::collections::BTreeMap;
use std::error::Error;

use fastrand::Rng;

use crate::faces::LETTER_WIDTH;
use crate::glyph::{Canvas, Point};
use crate::strike::{between, chance};

/// A capital's measures in the file.
const GRID_WIDTH: f32 = 8.0;
const GRID_HEIGHT: f32 = 12.0;
const HALF_STROKE: f32 = 0.06;
/// The letters that a typewriter's serifs change.
const SERIFED: &str = "AEFHKLMNPRTUVWXYZ";
const PIECES_OF_A_BEND: usize = 6;

#[derive(Clone, Copy)]
struct Corner {
    point: Point,
    is_round: bool,
}

type Stroke = Vec<Corner>;
type Drawing = Vec<Stroke>;

/// The ways to draw each character.
pub struct Skeletons(BTreeMap<char, Vec<Drawing>>);

fn corner(word: &str) -> Result<Corner, Box<dyn Error>> {
    let (x, y) = word
        .trim_end_matches('r')
        .split_once(',')
        .ok_or("a point has no comma")?;
    Ok(Corner {
        point: Point {
            x: x.parse()?,
            y: y.parse()?,
        },
        is_round: word.ends_with('r'),
    })
}

/// The stroke as short straight pieces, with each round corner as a quadratic Bézier curve.
fn flatten(stroke: &Stroke, radius: f32) -> Vec<Point> {
    let mut points = Vec::new();
    for (index, corner) in stroke.iter().enumerate() {
        if !corner.is_round {
            points.push(corner.point);
            continue;
        }
        let end_towards = |other: Corner| {
            let most = if other.is_round { 0.5 } else { 1.0 };
            let share = (radius / corner.point.distance(other.point)).min(most);
            corner.point.towards(other.point, share)
        };
        let start = end_towards(stroke[index - 1]);
        let end = end_towards(stroke[index + 1]);
        for piece in 0..=PIECES_OF_A_BEND {
            let share = piece as f32 / PIECES_OF_A_BEND as f32;
            let early = start.towards(corner.point, share);
            points.push(early.towards(corner.point.towards(end, share), share));
        }
    }
    points
}

/// From the file's units to a glyph's.
fn placed(point: Point) -> Point {
    Point {
        x: (point.x / GRID_WIDTH - 0.5) * (LETTER_WIDTH - 2.0 * HALF_STROKE),
        y: HALF_STROKE + point.y / GRID_HEIGHT * (1.0 - 2.0 * HALF_STROKE),
    }
}

/// A letter made narrower, with a foot on each stem and a beak on each arm.
fn with_serifs(lines: &[Vec<Point>], serif: f32) -> Vec<Vec<Point>> {
    let narrowed = |point: &Point| Point {
        x: 1.0 + point.x * (GRID_WIDTH - 2.0) / GRID_WIDTH,
        y: point.y,
    };
    let is_at_edge = |point: Point| point.y == 0.0 || point.y == GRID_HEIGHT;
    let mut all = Vec::new();
    for line in lines {
        let line: Vec<Point> = line.iter().map(narrowed).collect();
        for (index, &point) in line
            .iter()
            .enumerate()
            .filter(|(_, point)| is_at_edge(**point))
        {
            let beside = line[if index == 0 { 1 } else { index - 1 }];
            let moved = |right: f32, up: f32| Point {
                x: point.x + right,
                y: point.y + up,
            };
            let is_end = index == 0 || index + 1 == line.len();
            if is_end && beside.y == point.y {
                let inwards = if point.y == 0.0 { 1.7 } else { -1.7 };
                all.push(vec![point, moved(0.0, inwards * serif)]);
            } else if is_end {
                all.push(vec![moved(-serif, 0.0), moved(serif, 0.0)]);
            } else if point.x <= 1.5 {
                all.push(vec![moved(-serif, 0.0), point]);
            }
        }
        all.push(line);
    }
    all
}

impl Skeletons {
    /// Reads the text of `strokes.txt`.
    pub fn parse(text: &str) -> Result<Self, Box<dyn Error>> {
        let mut drawings = BTreeMap::<char, Vec<Drawing>>::new();
        // The header ends at the first drawing, since `#` is a character too.
        for line in text.lines().skip_while(|line| line.starts_with('#')) {
            let (name, strokes) = line.split_once(' ').ok_or("a line has no drawing")?;
            let mut drawing = Drawing::new();
            for stroke in strokes.split(';') {
                drawing.push(
                    stroke
                        .split_whitespace()
                        .map(corner)
                        .collect::<Result<_, _>>()?,
                );
            }
            drawings.entry(name.parse()?).or_default().push(drawing);
        }
        Ok(Self(drawings))
    }

    /// One drawing of each character, as lines of points.
    fn choose(&self, roundness: f32, random: &mut Rng) -> BTreeMap<char, Vec<Vec<Point>>> {
        let mut chosen = BTreeMap::new();
        for (&character, drawings) in &self.0 {
            let drawing = &drawings[random.usize(..drawings.len())];
            let radius = roundness * between(random, 0.8..1.25);
            let lines = drawing.iter().map(|stroke| flatten(stroke, radius));
            chosen.insert(character, lines.collect());
        }
        chosen
    }

    /// A face of solid type.
    pub fn stroked(&self, random: &mut Rng) -> BTreeMap<char, Canvas> {
        let roundness = between(random, 2.3..6.0);
        let dot_radius = HALF_STROKE * between(random, 1.3..2.6);
        let has_serifs = chance(random, 0.3);
        let serif = between(random, 1.2..2.0);
        let mut canvases = BTreeMap::new();
        for (character, mut lines) in self.choose(roundness, random) {
            if has_serifs && SERIFED.contains(character) {
                lines = with_serifs(&lines, serif);
            }
            let mut canvas = Canvas::new();
            for line in lines {
                if let [point] = line[..] {
                    canvas.dot(placed(point), dot_radius);
                }
                for piece in line.windows(2) {
                    canvas.line(placed(piece[0]), placed(piece[1]), HALF_STROKE);
                }
            }
            canvases.insert(character, canvas);
        }
        canvases
    }

    /// A face for a head of seven or nine needles that can fire at half columns.
    pub fn dotted(&self, random: &mut Rng) -> BTreeMap<char, Canvas> {
        let needles = if random.u8(..4) == 0 { 9.0 } else { 7.0 };
        let row_step = GRID_HEIGHT / (needles - 1.0);
        let roundness = between(random, 3.5..6.0);
        let has_square_points = random.bool();
        let mut canvases = BTreeMap::new();
        for (character, mut lines) in self.choose(roundness, random) {
            if has_square_points && ".,:;".contains(character) {
                for line in lines.iter_mut().filter(|line| line.len() == 1) {
                    *line = square(line[0], row_step);
                }
            }
            let mut canvas = Canvas::new();
            for dot in fired(&lines, row_step) {
                canvas.dot(placed(dot), 0.5 / needles);
            }
            canvases.insert(character, canvas);
        }
        canvases
    }
}

/// A point that is made of four dots.
fn square(centre: Point, side: f32) -> Vec<Point> {
    let corner = |right: f32, up: f32| Point {
        x: centre.x + right,
        y: centre.y + up * side / 2.0,
    };
    vec![
        corner(-1.0, -1.0),
        corner(-1.0, 1.0),
        corner(1.0, 1.0),
        corner(1.0, -1.0),
    ]
}

/// The places of the needles that lie nearest the lines. No needle fires twice in one column.
fn fired(lines: &[Vec<Point>], row_step: f32) -> Vec<Point> {
    const STEPS: usize = 48;
    const NEAR_ENOUGH: f32 = 0.72;
    let mut along: Vec<Point> = lines.iter().flatten().copied().collect();
    for piece in lines.iter().flat_map(|line| line.windows(2)) {
        along.extend((0..STEPS).map(|step| piece[0].towards(piece[1], step as f32 / STEPS as f32)));
    }
    let needle = |point: Point| Point {
        x: point.x.round(),
        y: (point.y / row_step).round() * row_step,
    };
    let miss = |point: &Point| point.distance(needle(*point));
    along.sort_by(|first, second| miss(first).total_cmp(&miss(second)));
    let mut dots: Vec<Point> = Vec::new();
    for point in along {
        let dot = needle(point);
        let is_free = dots.iter().all(|other| other.distance(dot) > 1.2);
        let is_alone = dots.iter().all(|other| other.distance(dot) > 2.5);
        if is_free && (miss(&point) < NEAR_ENOUGH || is_alone) {
            dots.push(dot);
        }
    }
    dots
}
