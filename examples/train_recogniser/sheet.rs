//! A scrap of paper at twice a patch's resolution, and what ribbon, age and scanner do to it.

use std::f32::consts::TAU;
use std::ops::Range;

use fastrand::Rng;

use crate::glyph::Point;
use crate::patch::{self, Patch};
use crate::strike::{around_zero, between, chance};

const WIDTH: usize = 2 * patch::WIDTH;
const HEIGHT: usize = 2 * patch::HEIGHT;
/// The width of a pixel, in columns.
const PIXEL: f32 = 0.5 / patch::PITCH;
const EVERYWHERE: Range<f32> = -2.0..2.0;

fn point_of(column: usize, row: usize) -> Point {
    Point::in_patch((column as f32 + 0.5) / 2.0, (row as f32 + 0.5) / 2.0)
}

/// Values between 0 and 1 that change over about `grain` pixels.
fn mottle(grain: usize, random: &mut Rng) -> Vec<f32> {
    let knots_across = WIDTH / grain + 2;
    let mut knot_rows = Vec::new();
    for _ in 0..HEIGHT / grain + 2 {
        let knots: Vec<f32> = (0..knots_across).map(|_| random.f32()).collect();
        let mut row = Vec::with_capacity(WIDTH + 2 * grain);
        for pair in knots.windows(2) {
            let slope = (pair[1] - pair[0]) / grain as f32;
            row.extend((0..grain).map(|step| pair[0] + slope * step as f32));
        }
        knot_rows.push(row);
    }
    let mut values = Vec::with_capacity(WIDTH * HEIGHT);
    for row in 0..HEIGHT {
        let share = (row % grain) as f32 / grain as f32;
        let upper = &knot_rows[row / grain][..WIDTH];
        let lower = &knot_rows[row / grain + 1];
        values.extend(
            upper
                .iter()
                .zip(lower)
                .map(|(upper, lower)| upper + (lower - upper) * share),
        );
    }
    values
}

/// Ink from 0 to 1, row by row.
pub struct Sheet(Vec<f32>);

impl Sheet {
    /// Clean paper.
    pub fn new() -> Self {
        Self(vec![0.0; WIDTH * HEIGHT])
    }

    /// Inks the points of a rectangle whose distance to some outline is negative.
    pub fn ink(&mut self, across: Range<f32>, up: Range<f32>, distance: impl Fn(Point) -> f32) {
        self.tint(across, up, 1.0, distance);
    }

    fn tint(
        &mut self,
        across: Range<f32>,
        up: Range<f32>,
        strength: f32,
        distance: impl Fn(Point) -> f32,
    ) {
        let corner = point_of(0, 0);
        let column_of = |x: f32| (((x - corner.x) / PIXEL) as usize).min(WIDTH);
        let row_of = |y: f32| (((corner.y - y) / PIXEL) as usize).min(HEIGHT);
        for row in row_of(up.end)..row_of(up.start) {
            for column in column_of(across.start)..column_of(across.end) {
                let point = Point {
                    x: corner.x + column as f32 * PIXEL,
                    y: corner.y - row as f32 * PIXEL,
                };
                let cover = (0.5 - distance(point) * (1.0 / PIXEL)).clamp(0.0, 1.0);
                let pixel = &mut self.0[row * WIDTH + column];
                *pixel = pixel.max(cover * strength);
            }
        }
    }

    fn spot(&mut self, centre: Point, radius: f32, strength: f32) {
        let reach = radius + 2.0 * PIXEL;
        let across = centre.x - reach..centre.x + reach;
        let up = centre.y - reach..centre.y + reach;
        self.tint(across, up, strength, |point| {
            point.distance(centre) - radius
        });
    }

    /// One pass of the kernel 1 2 1 in both directions.
    fn blur(&mut self) {
        for step in [1, WIDTH] {
            let before = self.0.clone();
            let sides = before.iter().zip(&before[2 * step..]);
            for (pixel, (early, late)) in self.0[step..].iter_mut().zip(sides) {
                *pixel = 0.5 * *pixel + 0.25 * (early + late);
            }
        }
    }

    /// An uneven hammer, a dry ribbon and ink that runs. Small signs cannot lose much and live.
    pub fn wear(&mut self, is_small: bool, random: &mut Rng) {
        let most_lost = if is_small { 0.4 } else { 0.95 };
        if chance(random, 0.4) {
            let angle = random.f32() * TAU;
            let (sine, cosine) = angle.sin_cos();
            let loss = random.f32() * most_lost;
            let start = between(random, -0.2..0.3);
            for (index, pixel) in self.0.iter_mut().enumerate() {
                let point = point_of(index % WIDTH, index / WIDTH);
                let along = point.x * cosine * 1.4 + (point.y - 0.5) * sine;
                *pixel *= 1.0 - loss * ((along - start) * 3.0).clamp(0.0, 1.0);
            }
        }
        for grain in [2, 4, 9] {
            if random.bool() {
                let loss = random.f32() * most_lost * 0.85;
                for (pixel, dryness) in self.0.iter_mut().zip(mottle(grain, random)) {
                    *pixel *= 1.0 - loss * dryness;
                }
            }
        }
        let darkest = self.0.iter().copied().fold(0.3, f32::max);
        for pixel in &mut self.0 {
            *pixel /= darkest;
        }
        if chance(random, 0.4) {
            self.harden(random);
        }
    }

    /// What a scanner in black and white makes of it: ragged edges, gaps and filled corners.
    fn harden(&mut self, random: &mut Rng) {
        for _ in 0..random.usize(1..4) {
            self.blur();
        }
        let darkest = self.0.iter().copied().fold(0.3, f32::max);
        let level = between(random, 0.18..0.55) * darkest;
        let roughness = between(random, 0.0..0.4) * darkest;
        let steepness = between(random, 3.0..12.0);
        let grain = mottle(random.usize(2..4), random);
        for (pixel, grain) in self.0.iter_mut().zip(grain) {
            let ink = *pixel + (grain - 0.5) * roughness;
            let hard = (0.5 + (ink - level) * steepness).clamp(0.0, 1.0);
            *pixel = hard.min(*pixel * 8.0);
        }
    }

    /// A solid or dashed line of the paper's ruling.
    pub fn rule(&mut self, random: &mut Rng) {
        let half_width = between(random, 0.015..0.055);
        let strength = between(random, 0.15..1.0);
        let slope = around_zero(random, 0.04);
        if chance(random, 0.2) {
            let x = between(random, -0.6..0.6);
            let distance = |point: Point| (point.x - x - slope * point.y).abs() - half_width;
            return self.tint(x - 0.2..x + 0.2, EVERYWHERE, strength, distance);
        }
        let is_dashed = chance(random, 0.4);
        let is_at_feet = is_dashed || random.bool();
        let mut y = between(random, if is_at_feet { -0.4..0.1 } else { -0.4..1.35 });
        if is_dashed && chance(random, 0.25) {
            y += 1.45;
        }
        let period = between(random, 0.3..2.0);
        let dash = if is_dashed {
            between(random, 0.55..0.85)
        } else {
            1.0
        };
        let phase = between(random, 4.0..6.0);
        self.tint(EVERYWHERE, y - 0.15..y + 0.15, strength, |point| {
            if ((point.x + phase) / period).fract() > dash {
                return 1.0;
            }
            (point.y - y - slope * point.x).abs() - half_width
        });
    }

    /// Specks, and the stray ink that the edge of a type slug leaves.
    pub fn soil(&mut self, random: &mut Rng) {
        for _ in 0..random.usize(1..4) {
            let centre = point_of(random.usize(..WIDTH), random.usize(..HEIGHT));
            self.spot(
                centre,
                between(random, 0.015..0.06),
                between(random, 0.3..1.0),
            );
        }
        if chance(random, 0.35) {
            let heights = if random.bool() { -0.45..-0.2 } else { 1.2..1.4 };
            let mut centre = Point {
                x: between(random, -0.35..0.1),
                y: between(random, heights),
            };
            for _ in 0..random.usize(2..9) {
                self.spot(
                    centre,
                    between(random, 0.02..0.06),
                    between(random, 0.4..1.0),
                );
                centre.x += 0.06;
                centre.y += around_zero(random, 0.04);
            }
        }
    }

    /// Print on the back of the sheet or on the next one.
    pub fn show_through(&mut self, mut back: Self, random: &mut Rng) {
        for _ in 0..random.usize(4..16) {
            back.blur();
        }
        let strength = between(random, 0.1..0.35);
        for (pixel, ghost) in self.0.iter_mut().zip(back.0) {
            *pixel = pixel.max(ghost * strength);
        }
    }

    /// Part of the rim of a hole, or the edge of the paper.
    pub fn rim(&mut self, random: &mut Rng) {
        let radii = if random.bool() { 0.45..1.0 } else { 0.7..6.0 };
        let radius = between(random, radii);
        let (sine, cosine) = (random.f32() * TAU).sin_cos();
        let reach = radius + around_zero(random, 0.35);
        let centre = Point {
            x: reach * cosine,
            y: 0.5 + reach * sine,
        };
        let half_width = between(random, 0.03..0.35);
        let distance = |point: Point| (point.distance(centre) - radius).abs() - half_width;
        self.ink(EVERYWHERE, EVERYWHERE, distance);
    }

    /// A stroke of a pen that leaves the cell, or a stain.
    pub fn scribble(&mut self, random: &mut Rng) {
        if chance(random, 0.4) {
            let level = between(random, 0.45..0.7);
            let stain = mottle(random.usize(3..12), random);
            for (pixel, stain) in self.0.iter_mut().zip(stain) {
                *pixel = pixel.max(((stain - level) * 6.0).clamp(0.0, 1.0));
            }
            return;
        }
        let radius = between(random, 0.03..0.09);
        let start = Point {
            x: around_zero(random, 0.35),
            y: between(random, 0.0..1.0),
        };
        for _ in 0..random.usize(2..5) {
            let mut pen = start;
            let mut heading = random.f32() * TAU;
            let mut bend = around_zero(random, 0.15);
            for _ in 0..random.usize(20..40) {
                self.spot(pen, radius, 1.0);
                pen.x += 0.045 * heading.cos();
                pen.y += 0.045 * heading.sin();
                heading += bend;
                bend += around_zero(random, 0.06);
            }
        }
    }

    /// The patch that the reader would cut from a scan of this scrap.
    pub fn scan(mut self, random: &mut Rng) -> Patch {
        for _ in 0..random.choice([0, 1, 1, 2, 2, 3, 4, 6]).unwrap_or(0) {
            self.blur();
        }
        let is_faded = chance(random, 0.15);
        let strength = between(random, if is_faded { 0.3..0.7 } else { 0.8..1.4 });
        let noise = 0.14 * random.f32() * random.f32();
        let floor = around_zero(random, 0.06);
        let grain = mottle(4, random);
        let mut patch = [0.0; patch::WIDTH * patch::HEIGHT];
        for (index, sample) in patch.iter_mut().enumerate() {
            let corner = 2 * (index / patch::WIDTH * WIDTH + index % patch::WIDTH);
            let upper = self.0[corner] + self.0[corner + 1];
            let lower = self.0[corner + WIDTH] + self.0[corner + WIDTH + 1];
            let paper = floor + noise * (grain[corner] + random.f32() - 1.0);
            *sample = (upper + lower) / 4.0 * strength + paper;
        }
        patch::normalise(&mut patch);
        patch
    }
}
