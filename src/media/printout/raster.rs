//! A plane of grey values, and the few operations on it that reading needs.

use std::ops::{Add, Mul, Sub};

/// A place or a step in a picture. The middle of the first pixel is at 0, 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Vector {
    pub x: f32,
    pub y: f32,
}

impl Vector {
    /// A vector to the right and downwards.
    pub fn new(x: f32, y: f32) -> Self {
        Self { x, y }
    }

    /// The Euclidean length.
    pub fn length(self) -> f32 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    /// The scalar product.
    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    /// Turned clockwise by a right angle, so that "to the right" becomes "downwards".
    pub fn turned(self) -> Self {
        Self::new(-self.y, self.x)
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Vector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f32> for Vector {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// Axes of one's own in a picture: an affine map into it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Frame {
    pub origin: Vector,
    pub across: Vector,
    pub down: Vector,
}

impl Frame {
    /// The place in the picture.
    pub fn at(&self, across: f32, down: f32) -> Vector {
        self.origin + self.across * across + self.down * down
    }

    /// The map back from the picture.
    pub fn inverse(&self) -> Self {
        let gain = 1.0 / self.across.turned().dot(self.down);
        let across = Vector::new(self.down.y, -self.across.y) * gain;
        let down = Vector::new(-self.down.x, self.across.x) * gain;
        Self {
            origin: (across * self.origin.x + down * self.origin.y) * -1.0,
            across,
            down,
        }
    }

    /// The same axes, seen in the picture into which `outer` maps this one.
    pub fn within(&self, outer: &Self) -> Self {
        let step = |step: Vector| outer.across * step.x + outer.down * step.y;
        Self {
            origin: outer.at(self.origin.x, self.origin.y),
            across: step(self.across),
            down: step(self.down),
        }
    }
}

/// The direction in which a filter works.
#[derive(Clone, Copy)]
pub(super) enum Axis {
    Across,
    Down,
}

/// Grey values, row by row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Raster {
    pub width: usize,
    pub height: usize,
    pub values: Vec<u8>,
}

impl Raster {
    /// The value between the four nearest pixels. Outside, the edge goes on.
    #[inline]
    pub fn at(&self, place: Vector) -> f32 {
        /// Places are taken in this many parts of a pixel, since whole numbers are faster.
        const PARTS: i32 = 64;
        let in_parts = |at: f32, len: usize| {
            let last = (len as i32 - 1).saturating_mul(PARTS) - 1;
            ((at * PARTS as f32) as i32).min(last).max(0) as u32
        };
        let x = in_parts(place.x, self.width);
        let y = in_parts(place.y, self.height);
        let parts = PARTS as u32;
        let index = (y / parts) as usize * self.width + (x / parts) as usize;
        let between = |start: usize| match self.values.get(start..start + 2) {
            Some(&[left, right]) => {
                u32::from(left) * (parts - x % parts) + u32::from(right) * (x % parts)
            }
            _ => 0,
        };
        let sum = between(index) * (parts - y % parts) + between(index + self.width) * (y % parts);
        sum as i32 as f32 / (PARTS * PARTS) as f32
    }

    /// The part that a frame looks at, with one pixel for each of its steps.
    pub fn resampled(&self, frame: &Frame, width: usize, height: usize) -> Self {
        let mut values = Vec::with_capacity(width * height);
        for row in 0..height {
            let start = frame.at(0.0, row as f32);
            let value = |column: i32| self.at(start + frame.across * column as f32) as u8;
            values.extend((0..width as i32).map(value));
        }
        Self {
            width,
            height,
            values,
        }
    }

    /// Each pixel the mean of a square of this side.
    pub fn shrunk(&self, factor: usize) -> Self {
        let width = self.width / factor;
        let share = 1.0 / (factor * factor) as f32;
        let mut values = Vec::with_capacity(width * (self.height / factor));
        let mut sums = vec![0_u32; self.width];
        for band in self.values.chunks_exact((self.width * factor).max(1)) {
            sums.fill(0);
            for row in band.chunks_exact(self.width) {
                for (sum, &value) in sums.iter_mut().zip(row) {
                    *sum += u32::from(value);
                }
            }
            let mean = |square: &[u32]| (square.iter().sum::<u32>() as f32 * share) as u8;
            values.extend(sums.chunks_exact(factor).map(mean));
        }
        Self {
            width,
            height: self.height / factor,
            values,
        }
    }

    /// Each pixel with the same one of another raster.
    pub(super) fn combined(mut self, other: &Self, join: impl Fn(u8, u8) -> u8) -> Self {
        for (value, &theirs) in self.values.iter_mut().zip(&other.values) {
            *value = join(*value, theirs);
        }
        self
    }

    /// Each pixel with the two that lie a distance before and after it. A row runs on into the next
    /// one, which does no harm in the margins.
    pub(super) fn filtered(
        &self,
        axis: Axis,
        distance: usize,
        join: impl Fn(u8, u8, u8) -> u8,
    ) -> Self {
        let step = match axis {
            Axis::Across => distance,
            Axis::Down => distance * self.width,
        };
        let own = &self.values;
        if own.len() < 2 * step {
            return self.clone();
        }
        let end = own.len() - step;
        let mut values = Vec::with_capacity(own.len());
        values.extend((0..step).map(|at| join(own[at], own[at], own[at + step])));
        let triples = own.iter().zip(&own[step..]).zip(&own[2 * step..]);
        values.extend(triples.map(|((&before, &middle), &after)| join(before, middle, after)));
        values.extend((end..own.len()).map(|at| join(own[at - step], own[at], own[at])));
        Self { values, ..*self }
    }

    /// The extreme within a reach. Each pass triples the span that is covered.
    fn extreme(&self, axis: Axis, reach: usize, pick: impl Fn(u8, u8) -> u8) -> Self {
        let join = |before, middle, after| pick(pick(before, middle), after);
        let mut result = self.filtered(axis, 1, join);
        let mut covered = 1;
        while covered < reach {
            let distance = (2 * covered + 1).min(reach - covered);
            result = result.filtered(axis, distance, join);
            covered += distance;
        }
        result
    }

    /// The highest value within a reach of each pixel.
    pub(super) fn dilated(&self, axis: Axis, reach: usize) -> Self {
        self.extreme(axis, reach, u8::max)
    }

    /// The lowest value within a reach of each pixel.
    pub(super) fn eroded(&self, axis: Axis, reach: usize) -> Self {
        self.extreme(axis, reach, u8::min)
    }

    /// Smoothed with the kernel 1 2 1.
    pub(super) fn blurred(&self, axis: Axis) -> Self {
        self.filtered(axis, 1, |before, middle, after| {
            ((u16::from(before) + 2 * u16::from(middle) + u16::from(after) + 2) / 4) as u8
        })
    }

    /// The highest value.
    pub(super) fn highest(&self) -> u8 {
        self.values.iter().copied().fold(0, u8::max)
    }

    /// The value below which a share of the pixels lie, judged by a sample of them.
    pub(super) fn quantile(&self, share: f32) -> u8 {
        const SAMPLE_STEP: usize = 61;
        let mut sample: Vec<u8> = self.values.iter().copied().step_by(SAMPLE_STEP).collect();
        if sample.is_empty() {
            return 0;
        }
        let rank = ((sample.len() - 1) as f32 * share) as usize;
        *sample.select_nth_unstable(rank).1
    }
}

/// The value below which a share of the values lie.
pub(super) fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> Option<f32> {
    let mut values: Vec<f32> = values.into_iter().collect();
    let rank = (values.len().checked_sub(1)? as f32 * share).round() as usize;
    Some(*values.select_nth_unstable_by(rank, f32::total_cmp).1)
}

/// The middle value.
pub(super) fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    quantile(values, 0.5)
}
