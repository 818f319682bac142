//! Fits the 80 columns and 12 rows to the holes found. Places are shares of the visible card's sides.

use std::f32::consts::TAU;

use super::geometry::{Point, best_by, point, steps};
use super::{ROWS, inches};
use crate::media::cards::COLUMNS;

/// A hole further than this from its place, in pitches, is off the grid.
const ON_GRID: f32 = 0.3;
const MOST_HOLES_FITTED: usize = 100;

/// The columns or the rows. All is in pitches.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    count: usize,
    length: f32,
    first: f32,
    /// How much of the card is missing at each end; negative if the outline is too wide.
    hidden: [f32; 2],
    /// The most by which punching and outline are off when nothing is hidden.
    slack: f32,
    most_hidden: f32,
}

const ACROSS: Axis = Axis {
    count: COLUMNS,
    length: inches::LENGTH / inches::COLUMN_PITCH,
    first: inches::FIRST_COLUMN / inches::COLUMN_PITCH,
    hidden: [0.0; 2],
    slack: 0.8,
    most_hidden: 5.0,
};
const DOWN: Axis = Axis {
    count: ROWS,
    length: inches::HEIGHT / inches::ROW_PITCH,
    first: 1.0,
    hidden: [0.0; 2],
    slack: 0.25,
    most_hidden: 2.0,
};

impl Axis {
    fn visible(&self) -> f32 {
        self.length - self.hidden[0] - self.hidden[1]
    }

    fn index_at(&self, place: f32) -> f32 {
        place * self.visible() + self.hidden[0] - self.first
    }

    fn place_of(&self, index: f32) -> f32 {
        (index + self.first - self.hidden[0]) / self.visible()
    }

    fn holds(&self, index: f32) -> bool {
        index > -0.5 && index < self.count as f32 - 0.5
    }

    pub fn has_hidden_edge(&self) -> bool {
        self.hidden.iter().any(|&hidden| hidden > self.slack + 0.01)
    }

    /// Whether the holes lie so far between their nominal places that the count may be off by one.
    pub fn is_ambiguous(&self) -> bool {
        (self.hidden[0] - self.hidden[1]).abs() > 0.85
    }

    fn agreement(&self, places: &[f32]) -> f32 {
        let indexes = places.iter().map(|&place| self.index_at(place));
        indexes
            .map(|index| {
                if self.holds(index) {
                    (TAU * index).cos()
                } else {
                    -1.0
                }
            })
            .sum()
    }

    fn search(
        self,
        places: &[f32],
        most: f32,
        step: f32,
        cost: impl Fn(f32, f32) -> f32,
    ) -> (Self, f32) {
        let range = steps(-self.slack, most, step);
        let all = range.clone().flat_map(|start| {
            range.clone().map(move |end| Self {
                hidden: [start, end],
                ..self
            })
        });
        best_by(all, |axis| {
            axis.agreement(places) - cost(axis.hidden[0], axis.hidden[1])
        })
        .unwrap_or((self, 0.0))
    }

    /// `missing` is the share of this side that the outline's shape suggests is hidden. Perspective suggests that too.
    /// An end at the picture's border is the likelier one to be hidden.
    fn fit(self, places: &[f32], missing: f32, at_border: [bool; 2]) -> Self {
        let lean = f32::from(i8::from(at_border[0]) - i8::from(at_border[1]));
        let (whole, merit) = self.search(places, self.slack, 0.05, |start, end| {
            0.8 * (start * start + end * end)
        });
        let expected = missing * self.length;
        let is_cropped = lean != 0.0 && expected > 1.5 * self.slack;
        if !is_cropped
            && merit > 0.85 * places.len() as f32
            && (missing < 0.05 || places.len() > 12)
        {
            return whole;
        }
        let cost = |start: f32, end: f32| {
            0.05 * (start - end - lean * (start + end)).powi(2)
                + (0.5 * (start + end - expected).powi(2)).min(3.0)
        };
        let (partial, partial_merit) = self.search(places, self.most_hidden, 0.07, cost);
        let margin = if is_cropped {
            0.0
        } else {
            1.0 + 0.1 * places.len() as f32
        };
        if partial_merit > merit + margin {
            partial
        } else {
            whole
        }
    }

    /// The other ways to count that fit as well, since an edge is hidden.
    fn recounts(self, places: &[f32]) -> impl Iterator<Item = Self> {
        let shifted = [-2.0, -1.0, 1.0, 2.0].map(|by| Self {
            hidden: [self.hidden[0] + by, self.hidden[1] - by],
            ..self
        });
        let fits = move |other: &Self| other.agreement(places) > self.agreement(places) - 0.5;
        shifted
            .into_iter()
            .filter(move |other| other.hidden.iter().all(|&hidden| hidden > -0.15) && fits(other))
    }
}

const TERMS: usize = 7;

/// Lenses bend the grid, and so does a card that does not lie flat.
fn terms(place: Point) -> [f32; TERMS] {
    let (u, v) = (2.0 * place.x - 1.0, 2.0 * place.y - 1.0);
    [1.0, u, v, u * v, u * u, u * u * v, u * u * u]
}

/// Least squares, drawn toward zero so that a few holes bend nothing.
fn fit_bend(samples: &[(Point, f32)]) -> [f32; TERMS] {
    const STIFFNESS: f32 = 0.5;
    let mut rows: [[f32; TERMS + 1]; TERMS] = std::array::from_fn(|row| {
        std::array::from_fn(|column| if row == column { STIFFNESS } else { 0.0 })
    });
    for &(place, offset) in samples {
        let terms = terms(place);
        for (row, factor) in rows.iter_mut().zip(terms) {
            row.iter_mut()
                .zip(terms.into_iter().chain([offset]))
                .for_each(|(cell, term)| *cell += factor * term);
        }
    }
    for pivot in 0..TERMS {
        let pivot_row = rows[pivot].map(|cell| cell / rows[pivot][pivot]);
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut()
                .zip(pivot_row)
                .for_each(|(cell, above)| *cell -= factor * above);
        }
        rows[pivot] = pivot_row;
    }
    rows.map(|row| row[TERMS])
}

#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub across: Axis,
    pub down: Axis,
    bend: [[f32; TERMS]; 2],
}

impl Grid {
    /// The best fit first, then those that count hidden rows differently. The flags mark sides at the border.
    pub fn fits(holes: &[Point], stretch: f32, [top, right, bottom, left]: [bool; 4]) -> Vec<Self> {
        let some = || {
            holes
                .iter()
                .step_by(holes.len().div_ceil(MOST_HOLES_FITTED).max(1))
        };
        let (xs, ys): (Vec<f32>, Vec<f32>) = some().map(|hole| (hole.x, hole.y)).unzip();
        let (across, down) = (
            ACROSS.fit(&xs, (1.0 - stretch).max(0.0), [left, right]),
            DOWN.fit(&ys, (1.0 - 1.0 / stretch).max(0.0), [top, bottom]),
        );
        let bent = |down| {
            (0..3).fold(
                Self {
                    across,
                    down,
                    bend: [[0.0; TERMS]; 2],
                },
                |grid, _| grid.bent_to(holes),
            )
        };
        std::iter::once(down)
            .chain(down.recounts(&ys))
            .map(bent)
            .collect()
    }

    fn bend_at(&self, place: Point) -> Point {
        let [x, y] = self.bend.map(|weights| {
            weights
                .iter()
                .zip(terms(place))
                .map(|(weight, term)| weight * term)
                .sum()
        });
        point(x, y)
    }

    /// How far a hole is from the nearest place of the unbent grid, if it is on the grid at all.
    fn offset(&self, hole: Point) -> Option<Point> {
        let straight = point(self.across.index_at(hole.x), self.down.index_at(hole.y));
        let index = straight - self.bend_at(hole);
        let nearest = point(index.x.round(), index.y.round());
        let is_near =
            (index.x - nearest.x).abs() < ON_GRID && (index.y - nearest.y).abs() < ON_GRID / 2.0;
        (is_near && self.across.holds(index.x) && self.down.holds(index.y))
            .then_some(straight - nearest)
    }

    pub fn is_on_grid(&self, hole: Point) -> bool {
        self.offset(hole).is_some()
    }

    fn bent_to(self, holes: &[Point]) -> Self {
        let offsets = || {
            holes
                .iter()
                .filter_map(|&hole| Some((hole, self.offset(hole)?)))
        };
        let along = |part: fn(Point) -> f32| {
            fit_bend(
                &offsets()
                    .map(|(hole, by)| (hole, part(by)))
                    .collect::<Vec<_>>(),
            )
        };
        Self {
            bend: [along(|offset| offset.x), along(|offset| offset.y)],
            ..self
        }
    }

    pub fn place(&self, column: f32, row: f32) -> Point {
        let bend = self.bend_at(point(self.across.place_of(column), self.down.place_of(row)));
        point(
            self.across.place_of(column + bend.x),
            self.down.place_of(row + bend.y),
        )
    }
}
