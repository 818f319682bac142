//! Reads the holes of the cards in a picture.
//!
//! Each outline is straightened, compared with the paper around each place, and read both for dark holes and for
//! bright ones. The reading with the most clear holes on the grid wins.

use image::DynamicImage;

use super::draw::{Mark, Tint};
use super::geometry::{Perspective, Point, best_by, median, point, quantile, steps};
use super::grid::Grid;
use super::orient::orient;
use super::outline::{Outline, bands, outlines};
use super::picture::{Plane, planes};
use super::raster::{CORE, HEIGHT, Place, Sums, WIDTH};
use super::{ROWS, inches};
use crate::media::cards::{COLUMNS, Card, is_legal};

/// The paper's own brightness is taken in squares of this side.
const TILE: usize = 46;
/// In grey levels.
const LEAST_CONTRAST: f32 = 8.0;
/// How open a place must be to count as a hole.
const OPEN: f32 = 0.68;
/// Amid ink, nothing less counts.
const WIDE_OPEN: f32 = 0.97;
/// Here a person should look.
const DOUBTFUL: std::ops::Range<f32> = 0.56..0.78;

pub(super) struct Sighting {
    pub card: Card,
    /// The places that may be read wrongly.
    pub doubts: Card,
    pub warnings: Vec<&'static str>,
    pub marks: Vec<Mark>,
    holes: usize,
    /// Doubtful places, and things like holes that are off the grid.
    flaws: usize,
    has_card_shape: bool,
    stretch: f32,
    has_cut: bool,
    score: f32,
}

impl Sighting {
    fn merit(&self) -> f32 {
        let shape = if self.is_unconfirmed() {
            -25.0
        } else {
            f32::from(u8::from(self.has_cut))
        };
        self.holes as f32 - 2.0 * self.flaws as f32 - self.warnings.len() as f32 + shape
    }

    /// A few holes fit some grid in any outline, such as one that stops at a printed rule.
    fn is_unconfirmed(&self) -> bool {
        self.holes < 10 && !(0.95..1.05).contains(&self.stretch)
    }

    pub fn is_convincing(&self) -> bool {
        let is_marked = self.has_cut || self.holes >= 2;
        self.holes >= 10 && self.flaws * 2 <= self.holes
            || self.has_card_shape && is_marked && self.flaws <= 12
    }

    /// Whether the holes alone show that this is a card. Icons and buttons have its outline too.
    pub fn has_holes_on_grid(&self) -> bool {
        let has_many = self.holes >= 10 && self.flaws * 2 <= self.holes;
        let has_few_but_clean = self.is_clear() && (self.has_cut || self.holes >= 4);
        // Printed ink leaves doubts on a real card, but none about its grid or which way round it is.
        let is_printed_card = self.is_convincing() && self.holes >= 4 && self.warnings.is_empty();
        has_many || has_few_but_clean || is_printed_card
    }

    pub fn is_clear(&self) -> bool {
        self.is_convincing()
            && !self.is_unconfirmed()
            && self.holes > 0
            && self.flaws * 20 <= self.holes
    }
}

struct Straightened {
    outline: Outline,
    map: Perspective,
    values: Vec<f32>,
    /// The grey beside each side, clockwise from the top; `None` at the picture's border.
    grounds: [Option<f32>; 4],
}

impl Straightened {
    fn new(plane: &Plane, outline: Outline) -> Self {
        let map = Perspective::onto(outline.corners);
        let samples = ((outline.length() / WIDTH as f32).round() as usize).clamp(1, 3);
        let mut values = Vec::with_capacity(WIDTH * HEIGHT);
        for index in 0..WIDTH * HEIGHT {
            let mut sum = 0.0;
            for sample in 0..samples * samples {
                let u = ((index % WIDTH * samples + sample % samples) as f32 + 0.5)
                    / (WIDTH * samples) as f32;
                let v = ((index / WIDTH * samples + sample / samples) as f32 + 0.5)
                    / (HEIGHT * samples) as f32;
                sum += plane.at(map.map(u, v)).unwrap_or(128.0);
            }
            values.push(sum / (samples * samples) as f32);
        }
        let (beside, above) = (0.06 / inches::LENGTH, 0.06 / inches::HEIGHT);
        let ground = |side: usize| {
            let place = |at| {
                [
                    (at, -above),
                    (1.0 + beside, at),
                    (at, 1.0 + above),
                    (-beside, at),
                ][side]
            };
            median(
                steps(0.2, 0.8, 0.02)
                    .map(place)
                    .filter_map(|(u, v)| plane.at(map.map(u, v))),
            )
        };
        Self {
            outline,
            map,
            values,
            grounds: std::array::from_fn(ground),
        }
    }

    /// The paper's grey at each pixel, taken on the side away from the holes.
    fn paper(&self, dark_holes: bool) -> Vec<f32> {
        let (across, down) = (WIDTH / TILE, HEIGHT / TILE);
        let tile = |index: usize| {
            let (left, top) = (
                index % across * WIDTH / across,
                index / across * HEIGHT / down,
            );
            let rows = (top..top + TILE)
                .step_by(2)
                .flat_map(|y| self.values[y * WIDTH + left..][..TILE].iter().step_by(3));
            quantile(rows.copied().collect(), if dark_holes { 0.7 } else { 0.4 }).unwrap_or(0.0)
                as u8
        };
        let tiles = Plane {
            width: across,
            height: down,
            values: (0..across * down).map(tile).collect(),
        };
        let (per_x, per_y) = (across as f32 / WIDTH as f32, down as f32 / HEIGHT as f32);
        let at = |index: usize| {
            tiles.at(point(
                (index % WIDTH) as f32 * per_x,
                (index / WIDTH) as f32 * per_y,
            ))
        };
        (0..WIDTH * HEIGHT)
            .map(|index| at(index).unwrap_or(0.0))
            .collect()
    }

    /// How open each pixel is, from 0 to 1, and whether the holes look like the ground beside the card.
    fn openings(&self, dark_holes: bool) -> Option<(Sums, bool)> {
        let (paper, sign) = (self.paper(dark_holes), if dark_holes { 1.0 } else { -1.0 });
        let usual = median(paper.iter().step_by(101).copied())?;
        // Light that falls unevenly scales the paper and a dark hole's contrast alike.
        let depth = |(&value, &paper): (&f32, &f32)| match dark_holes {
            true => (paper - value) * (usual + 16.0) / (paper + 16.0),
            false => value - paper,
        };
        let depths = Sums::of(
            self.values
                .iter()
                .zip(&paper)
                .map(|pair| depth(pair) / 256.0),
        );
        let ground = self
            .grounds
            .iter()
            .flatten()
            .map(|ground| sign * (usual - ground))
            .fold(0.0, f32::max);
        let peaks = depths.peaks(LEAST_CONTRAST.max(0.25 * ground) / 256.0);
        let cores: Vec<f32> = peaks
            .iter()
            .map(|&(x, y)| depths.mean(x, y, CORE) * 256.0)
            .collect();
        let deepest = cores.iter().copied().reduce(f32::max)?;
        let full = median(cores.iter().copied().filter(|&core| core > 0.75 * deepest))?;
        // No print is as bright as a hole, so under a lamp at one end the dimmer holes can set their own measure.
        let full_near = |x: usize| {
            let near = peaks
                .iter()
                .zip(&cores)
                .filter(|&(peak, &core)| peak.0.abs_diff(x) < TILE && core > 0.4 * deepest);
            quantile(near.map(|(_, &core)| core).collect(), 0.9)
                .filter(|_| !dark_holes && ground >= 0.4 * full)
                .unwrap_or(full)
                .min(full)
        };
        let fulls: Vec<f32> = (0..WIDTH).map(full_near).collect();
        let pixels = self.values.iter().zip(&paper).zip(fulls.iter().cycle());
        let openings = Sums::of(pixels.map(|(pair, full)| (depth(pair) / full).clamp(0.0, 1.0)));
        Some((openings, ground >= LEAST_CONTRAST && full >= 0.6 * ground))
    }

    fn blank(&self) -> Sighting {
        Sighting {
            card: [0; COLUMNS],
            doubts: [0; COLUMNS],
            warnings: Vec::new(),
            marks: vec![Mark {
                corners: self.outline.corners,
                tint: Tint::Outline,
            }],
            holes: 0,
            flaws: 0,
            has_card_shape: (0.85..1.18).contains(&self.outline.stretch()),
            stretch: self.outline.stretch(),
            has_cut: self.outline.cut.is_some(),
            score: 0.0,
        }
    }

    fn mark(&self, grid: &Grid, column: f32, row: f32, tint: Tint) -> Mark {
        let corner = |(across, down): (f32, f32)| {
            let place = grid.place(column + 0.45 * across, row + 0.32 * down);
            self.map.map(place.x, place.y)
        };
        Mark {
            corners: [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(corner),
            tint,
        }
    }

    fn read_by(&self, grid: &Grid, openings: &Sums, found: &[Point]) -> Sighting {
        let mut seen = self.blank();
        let places: [[Option<Place>; ROWS]; COLUMNS] = std::array::from_fn(|column| {
            std::array::from_fn(|row| openings.measure(grid.place(column as f32, row as f32)))
        });
        let has_hidden_places = places.as_flattened().iter().any(Option::is_none);
        for (column, row) in (0..COLUMNS).flat_map(|column| (0..ROWS).map(move |row| (column, row)))
        {
            let Some(Place {
                openness,
                is_buried,
                ..
            }) = places[column][row]
            else {
                continue;
            };
            let neighbours = &places[column.saturating_sub(1)..(column + 2).min(COLUMNS)];
            let is_inked = neighbours
                .iter()
                .filter_map(|column| column[row])
                .any(|place| place.is_inked && place.openness >= DOUBTFUL.start);
            let is_hole = if is_inked {
                openness > WIDE_OPEN && !is_buried
            } else {
                openness >= OPEN
            };
            let is_doubtful = DOUBTFUL.contains(&openness) || openness >= OPEN && is_inked;
            seen.card[column] |= u16::from(is_hole) << (ROWS - 1 - row);
            seen.doubts[column] |= u16::from(is_doubtful) << (ROWS - 1 - row);
            seen.holes += usize::from(is_hole);
            seen.flaws += usize::from(is_doubtful);
            let tint = if is_doubtful {
                Some(Tint::Doubt)
            } else {
                is_hole.then_some(Tint::Hole)
            };
            seen.marks
                .extend(tint.map(|tint| self.mark(grid, column as f32, row as f32, tint)));
        }
        let strays = found.iter().filter(|&&hole| !grid.is_on_grid(hole)).count();
        let clear: Card = std::array::from_fn(|column| seen.card[column] & !seen.doubts[column]);
        let orientation = orient(&clear, self.outline.cut);
        let turn = orientation.turn;
        let warnings = [
            (
                has_hidden_places,
                "some columns or rows are hidden, and are read as not punched",
            ),
            (
                grid.across.has_hidden_edge() || grid.across.is_ambiguous(),
                "the edges do not show which column is the first",
            ),
            (
                seen.is_unconfirmed(),
                "the outline is not quite that of a card, and the holes are too few to confirm the grid",
            ),
            (
                strays * 10 > found.len(),
                "some things that look like holes lie off the grid, and are not read",
            ),
            (
                orientation.lead < 3.0,
                "neither the corners nor the punches show which way round the card is",
            ),
        ];
        seen.warnings.extend(
            warnings
                .iter()
                .filter(|warning| warning.0)
                .map(|warning| warning.1),
        );
        let (first, top) = (
            if turn.mirrored { COLUMNS as f32 } else { -1.0 },
            if turn.upside_down { 10.0 } else { 1.0 },
        );
        seen.marks.push(self.mark(grid, first, top, Tint::Outline));
        let (card, doubts) = (turn.apply(&seen.card), turn.apply(&seen.doubts));
        // The round holes of a tape, like blots, cover several places each.
        let shapeless = seen.holes.saturating_sub(2 + 2 * (found.len() - strays));
        let has_card_shape =
            seen.has_card_shape && !grid.across.has_hidden_edge() && !grid.down.has_hidden_edge();
        Sighting {
            card,
            doubts,
            flaws: seen.flaws + strays + shapeless,
            has_card_shape,
            score: orientation.score,
            ..seen
        }
    }

    fn read_for(&self, dark_holes: bool) -> Option<Sighting> {
        let (openings, are_like_ground) = self.openings(dark_holes)?;
        let share = |(x, y): (usize, usize)| {
            point(
                (x as f32 + 0.5) / WIDTH as f32,
                (y as f32 + 0.5) / HEIGHT as f32,
            )
        };
        let solid = openings
            .peaks(OPEN)
            .into_iter()
            .filter(|&(x, y)| openings.openness(x, y) >= DOUBTFUL.end);
        let found: Vec<Point> = solid.map(share).collect();
        let grids = Grid::fits(
            &found,
            self.outline.stretch(),
            self.grounds.map(|ground| ground.is_none()),
        );
        let mut readings: Vec<_> = grids
            .iter()
            .map(|grid| self.read_by(grid, &openings, &found))
            .collect();
        readings.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut best = readings.remove(0);
        if readings
            .first()
            .is_some_and(|rival| best.score - rival.score < 6.0)
        {
            best.warnings.push("the top and bottom edges are hidden, and the punches do not show which row is which");
        }
        // Marks that do not look like the ground may be print, which is neither clean nor legal.
        let illegal = best
            .card
            .iter()
            .filter(|&&column| !is_legal(column))
            .count();
        (are_like_ground
            || best.flaws * 8 <= best.holes && illegal <= COLUMNS / 10 && best.holes >= 2)
            .then_some(best)
    }

    fn read(&self) -> Sighting {
        let usual = median(self.values.iter().step_by(101).copied()).unwrap_or(0.0);
        let has_dark_ground = self
            .grounds
            .iter()
            .flatten()
            .map(|ground| usual - ground)
            .sum::<f32>()
            >= 0.0;
        let first = self.read_for(has_dark_ground);
        let second = if first.as_ref().is_some_and(Sighting::is_clear) {
            None
        } else {
            self.read_for(!has_dark_ground)
        };
        let best = best_by(
            first
                .into_iter()
                .chain(second)
                .filter(|seen| seen.holes > 0),
            Sighting::merit,
        );
        best.map_or_else(
            || Sighting {
                warnings: vec!["no holes were found"],
                ..self.blank()
            },
            |best| best.0,
        )
    }
}

/// The cards in a picture, from top to bottom.
pub(super) fn sight_cards(picture: &DynamicImage) -> Vec<Sighting> {
    let merit = |cards: &[Sighting]| {
        let worth =
            |card: &Sighting| card.merit() + if card.is_convincing() { 1000.0 } else { 0.0 };
        cards
            .iter()
            .map(worth)
            .reduce(|a, b| a + b)
            .unwrap_or(f32::MIN)
    };
    let mut best = Vec::new();
    for plane in planes(picture) {
        let scale = plane.shrink_factor(250_000, 200);
        let (small, mut tried) = (plane.shrunk(scale), Vec::<Outline>::new());
        let bands = bands(&small);
        let tries = bands.iter().enumerate().flat_map(|(rank, band)| {
            [1, 4]
                .into_iter()
                .take(if rank < 3 { 2 } else { 1 })
                .map(move |bridge| (band, bridge))
        });
        let by_band = tries.map(|(band, bridge)| outlines(&small, scale, band, bridge));
        for found in by_band.chain([Vec::from_iter(Outline::of_whole(&plane))]) {
            if found
                .iter()
                .all(|outline| tried.iter().any(|earlier| earlier.is_like(outline)))
            {
                continue;
            }
            let cards: Vec<_> = found
                .iter()
                .map(|&outline| Straightened::new(&plane, outline).read())
                .collect();
            tried.extend(found);
            if merit(&cards) > merit(&best) {
                best = cards;
            }
            if best.iter().filter(|card| card.is_clear()).count() * 2 > best.len() {
                return best;
            }
        }
    }
    best
}
