//! Points, lines and the perspective map.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f32,
    pub y: f32,
}

pub(super) const fn point(x: f32, y: f32) -> Point {
    Point { x, y }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f32> for Point {
    type Output = Self;
    fn mul(self, factor: f32) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

impl Point {
    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> f32 {
        self.x * other.y - self.y * other.x
    }

    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    /// A quarter turn clockwise, as a picture is seen.
    pub fn turned(self) -> Self {
        point(-self.y, self.x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Line {
    origin: Point,
    direction: Point,
}

impl Line {
    pub fn through(from: Point, to: Point) -> Self {
        Self {
            origin: from,
            direction: (to - from) * (1.0 / (to - from).length().max(1e-6)),
        }
    }

    /// Least squares.
    pub fn fitted(points: &[Point]) -> Self {
        let origin = points.iter().fold(Point::default(), |sum, &p| sum + p)
            * (1.0 / points.len().max(1) as f32);
        let moments = |(xy, spread), &p: &Point| {
            let Point { x, y } = p - origin;
            (xy + 2.0 * x * y, spread + x * x - y * y)
        };
        let (xy, spread): (f32, f32) = points.iter().fold((0.0, 0.0), moments);
        let (y, x) = (xy.atan2(spread) / 2.0).sin_cos();
        Self {
            origin,
            direction: point(x, y),
        }
    }

    pub fn distance(self, to: Point) -> f32 {
        self.direction.cross(to - self.origin).abs()
    }

    /// `None` unless the lines meet at a good angle.
    pub fn meet(self, other: Self) -> Option<Point> {
        let sine = self.direction.cross(other.direction);
        (sine.abs() > 0.4).then(|| {
            self.origin
                + self.direction * ((other.origin - self.origin).cross(other.direction) / sine)
        })
    }
}

/// Maps the unit square onto four corners, given clockwise from that of (0, 0).
#[derive(Clone, Copy)]
pub(super) struct Perspective {
    origin: Point,
    across: Point,
    down: Point,
    depth: Point,
}

impl Perspective {
    pub fn onto([a, b, c, d]: [Point; 4]) -> Self {
        let (skew, right, bottom) = (a - b + c - d, b - c, d - c);
        let depth = point(skew.cross(bottom), right.cross(skew)) * (1.0 / right.cross(bottom));
        Self {
            origin: a,
            across: b - a + b * depth.x,
            down: d - a + d * depth.y,
            depth,
        }
    }

    #[inline]
    pub fn map(&self, u: f32, v: f32) -> Point {
        let scale = 1.0 / (1.0 + self.depth.x * u + self.depth.y * v);
        point(
            (self.origin.x + self.across.x * u + self.down.x * v) * scale,
            (self.origin.y + self.across.y * u + self.down.y * v) * scale,
        )
    }
}

/// The value that `share` of the values lie below.
pub(super) fn quantile(mut values: Vec<f32>, share: f32) -> Option<f32> {
    let rank = ((values.len() as f32 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(rank, f32::total_cmp).1)
}

pub(super) fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    quantile(values.into_iter().collect(), 0.5)
}

pub(super) fn best_by<T>(
    items: impl IntoIterator<Item = T>,
    mut merit: impl FnMut(&T) -> f32,
) -> Option<(T, f32)> {
    let judged = items.into_iter().map(|item| {
        let merit = merit(&item);
        (item, merit)
    });
    judged.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// From `from` to `to`, both included.
pub(super) fn steps(from: f32, to: f32, step: f32) -> impl Iterator<Item = f32> + Clone {
    (0..=((to - from) / step).round() as usize).map(move |index| from + index as f32 * step)
}
