//! A smooth function over the page, fitted by least squares.
//!
//! The function is bilinear between the nodes of a mesh. Folds in fanfold paper run down the page,
//! so it may bend quickly across and only slowly downwards. That carries a fold's shape from the
//! lines that cross it to the lines that do not. All lengths are in columns.

use crate::media::printout::raster::Vector;

const NODE_STEP: Vector = Vector { x: 3.0, y: 9.0 };
const MAX_NODES_ACROSS: f32 = 64.0;
const MAX_NODES_DOWN: f32 = 28.0;

// The standard deviations of what is expected of the function, from node to node.
const BEND_ACROSS: f32 = 0.8;
const BEND_DOWN: f32 = 0.3;
const TWIST: f32 = 0.25;
/// Where the last fit found the paper flat, only this share of those bends is expected.
const FLAT_SHARE: f32 = 0.1;
/// Of the slope, from the mean slope. Far from any print, the function goes on at that mean.
const SLOPE: f32 = 2.0;
/// Of the value. It only keeps the equations solvable.
const VALUE: f32 = 300.0;

/// What is known of the function at one place, or of its rise from another place to this one.
pub(super) struct Observation {
    pub from: Option<Vector>,
    pub to: Vector,
    pub value: f32,
    /// The reciprocal of the variance.
    pub weight: f32,
}

/// A node's share in a sum.
#[derive(Clone, Copy)]
struct Term {
    node: usize,
    factor: f32,
}

/// The normal equations. Only the lower triangle is kept, each row from its first entry on.
struct Equations {
    size: usize,
    matrix: Vec<f64>,
    first: Vec<usize>,
    right: Vec<f64>,
}

impl Equations {
    fn new(size: usize) -> Self {
        Self {
            size,
            matrix: vec![0.0; size * size],
            first: (0..size).collect(),
            right: vec![0.0; size],
        }
    }

    fn add(&mut self, terms: &[Term], value: f32, weight: f32) {
        for row in terms {
            let weighted = f64::from(weight) * f64::from(row.factor);
            self.right[row.node] += weighted * f64::from(value);
            for column in terms.iter().filter(|column| column.node <= row.node) {
                self.matrix[row.node * self.size + column.node] +=
                    weighted * f64::from(column.factor);
                self.first[row.node] = self.first[row.node].min(column.node);
            }
        }
    }

    /// Solves them by Cholesky's method.
    fn solve(mut self) -> Vec<f32> {
        let size = self.size;
        let dot = |first: &[f64], second: &[f64]| -> f64 {
            first
                .iter()
                .zip(second)
                .map(|(first, second)| first * second)
                .sum()
        };
        for row in 0..size {
            let (done, rest) = self.matrix.split_at_mut(row * size);
            let first = self.first[row];
            for column in first..row {
                let earlier = &done[column * size..];
                let shared = first.max(self.first[column])..column;
                let known = dot(&rest[shared.clone()], &earlier[shared]);
                rest[column] = (rest[column] - known) / earlier[column];
            }
            let square = rest[row] - dot(&rest[first..row], &rest[first..row]);
            rest[row] = square.max(f64::EPSILON).sqrt();
            let known = dot(&rest[first..row], &self.right[first..row]);
            self.right[row] = (self.right[row] - known) / rest[row];
        }
        for row in (0..size).rev() {
            self.right[row] /= self.matrix[row * size + row];
            for column in self.first[row]..row {
                self.right[column] -= self.matrix[row * size + column] * self.right[row];
            }
        }
        self.right.iter().map(|&value| value as f32).collect()
    }
}

/// The function's values at the nodes, column by column.
pub(super) struct Mesh {
    step: Vector,
    columns: usize,
    rows: usize,
    values: Vec<f32>,
}

impl Mesh {
    /// The function that is 0 all over a page of this size.
    pub fn new(size: Vector) -> Self {
        let step = Vector::new(
            NODE_STEP.x.max(size.x / MAX_NODES_ACROSS),
            NODE_STEP.y.max(size.y / MAX_NODES_DOWN),
        );
        let columns = (size.x / step.x) as usize + 2;
        let rows = (size.y / step.y) as usize + 2;
        Self {
            step,
            columns,
            rows,
            values: vec![0.0; columns * rows],
        }
    }

    fn term(&self, column: usize, row: usize, factor: f32) -> Term {
        Term {
            node: column * self.rows + row,
            factor,
        }
    }

    fn terms(&self, place: Vector, sign: f32) -> [Term; 4] {
        let x = place.x / self.step.x;
        let y = place.y / self.step.y;
        let column = (x as usize).min(self.columns - 2);
        let row = (y as usize).min(self.rows - 2);
        let right = x - column as f32;
        let lower = y - row as f32;
        [
            self.term(column, row, sign * (1.0 - right) * (1.0 - lower)),
            self.term(column, row + 1, sign * (1.0 - right) * lower),
            self.term(column + 1, row, sign * right * (1.0 - lower)),
            self.term(column + 1, row + 1, sign * right * lower),
        ]
    }

    /// The function's value.
    pub fn at(&self, place: Vector) -> f32 {
        let terms = self.terms(place, 1.0);
        terms
            .iter()
            .map(|term| self.values[term.node] * term.factor)
            .sum()
    }

    /// The function's rise over one column to the right, and over as much downwards.
    pub fn slope(&self, place: Vector) -> Vector {
        let rise = |half: Vector| self.at(place + half) - self.at(place - half);
        Vector::new(rise(Vector::new(0.5, 0.0)), rise(Vector::new(0.0, 0.5)))
    }

    fn expect_smoothness(&self, equations: &mut Equations, mean_slope: Vector, stiffens: bool) {
        let mut expect = |terms: &[Term], value: f32, deviation: f32| {
            equations.add(terms, value, deviation.powi(-2));
        };
        let supple = |terms: &[Term], most: f32| {
            let bend: f32 = terms
                .iter()
                .map(|term| self.values[term.node] * term.factor)
                .sum();
            if stiffens {
                (FLAT_SHARE * most + bend.abs()).min(most)
            } else {
                most
            }
        };
        for column in 0..self.columns {
            for row in 0..self.rows {
                let term = |right, down, factor| self.term(column + right, row + down, factor);
                let has_right = column + 1 < self.columns;
                let has_below = row + 1 < self.rows;
                expect(&[term(0, 0, 1.0)], 0.0, VALUE);
                if has_right {
                    let rise = mean_slope.x * self.step.x;
                    expect(&[term(0, 0, -1.0), term(1, 0, 1.0)], rise, SLOPE);
                }
                if has_below {
                    let rise = mean_slope.y * self.step.y;
                    expect(&[term(0, 0, -1.0), term(0, 1, 1.0)], rise, 2.0 * SLOPE);
                }
                if column + 2 < self.columns {
                    let terms = [term(0, 0, 1.0), term(1, 0, -2.0), term(2, 0, 1.0)];
                    expect(&terms, 0.0, supple(&terms, BEND_ACROSS));
                }
                if row + 2 < self.rows {
                    let terms = [term(0, 0, 1.0), term(0, 1, -2.0), term(0, 2, 1.0)];
                    expect(&terms, 0.0, supple(&terms, BEND_DOWN));
                }
                if has_right && has_below {
                    let terms = [
                        term(0, 0, 1.0),
                        term(1, 0, -1.0),
                        term(0, 1, -1.0),
                        term(1, 1, 1.0),
                    ];
                    expect(&terms, 0.0, supple(&terms, TWIST));
                }
            }
        }
    }

    /// Fits the function anew. If it `stiffens`, it bends little where it did not bend before.
    pub fn fit(&mut self, observations: &[Observation], stiffens: bool) {
        let mut equations = Equations::new(self.values.len());
        let mut slopes = Vector::default();
        let mut terms = Vec::new();
        for observation in observations {
            terms.clear();
            terms.extend(self.terms(observation.to, 1.0));
            if let Some(from) = observation.from {
                terms.extend(self.terms(from, -1.0));
            }
            equations.add(&terms, observation.value, observation.weight);
            slopes = slopes + self.slope(observation.to);
        }
        let mean_slope = slopes * (1.0 / observations.len().max(1) as f32);
        self.expect_smoothness(&mut equations, mean_slope, stiffens);
        self.values = equations.solve();
    }
}
