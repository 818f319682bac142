//! A glyph as a field of distances to its outline, so that it can be struck at any weight.

use crate::patch;

const WIDTH: usize = 72;
const HEIGHT: usize = 96;
/// Pixels in the height of a capital, and in a column.
pub const UNIT: f32 = 44.0;
const BASELINE: f32 = 68.0;
/// Distances are stored in parts of a pixel.
const STEPS_PER_PIXEL: f32 = 8.0;

/// A place in a glyph: in columns from its middle, and in heights of a capital above the baseline.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

impl Point {
    /// The place of a patch's sample, which counts from the patch's top left corner.
    pub fn in_patch(across: f32, down: f32) -> Self {
        Self {
            x: (across - patch::WIDTH as f32 / 2.0) / patch::PITCH,
            y: (patch::BASELINE - down) / patch::CAP_HEIGHT,
        }
    }

    /// The length of the straight way to another point.
    pub fn distance(self, other: Self) -> f32 {
        ((self.x - other.x).powi(2) + (self.y - other.y).powi(2)).sqrt()
    }

    /// The point at a share of the way to another.
    pub fn towards(self, other: Self, share: f32) -> Self {
        Self {
            x: self.x + (other.x - self.x) * share,
            y: self.y + (other.y - self.y) * share,
        }
    }

    fn pixel(self) -> Option<usize> {
        let column = usize::try_from((self.x * UNIT + WIDTH as f32 / 2.0) as i32).ok()?;
        let row = usize::try_from((BASELINE - self.y * UNIT) as i32).ok()?;
        (column < WIDTH && row < HEIGHT).then(|| row * WIDTH + column)
    }
}

/// Black and white pixels on which a glyph is drawn.
#[derive(Clone)]
pub struct Canvas(Vec<bool>);

impl Canvas {
    /// An empty canvas.
    pub fn new() -> Self {
        Self(vec![false; WIDTH * HEIGHT])
    }

    /// Inks the pixel at a point.
    pub fn set(&mut self, point: Point) {
        if let Some(pixel) = point.pixel() {
            self.0[pixel] = true;
        }
    }

    /// Inks a disc.
    pub fn dot(&mut self, centre: Point, radius: f32) {
        let reach = (radius * UNIT).ceil() as i32;
        for down in -reach..=reach {
            for across in -reach..=reach {
                let point = Point {
                    x: centre.x + across as f32 / UNIT,
                    y: centre.y + down as f32 / UNIT,
                };
                if point.distance(centre) <= radius {
                    self.set(point);
                }
            }
        }
    }

    /// Inks a straight stroke with round ends.
    pub fn line(&mut self, from: Point, to: Point, radius: f32) {
        let steps = (from.distance(to) * UNIT).ceil().max(1.0);
        for step in 0..=steps as usize {
            self.dot(from.towards(to, step as f32 / steps), radius);
        }
    }

    /// For each pixel, about how far it is to the nearest one of a colour (a chamfer transform).
    fn distances(&self, to_ink: bool) -> Vec<f32> {
        let start = |&is_ink: &bool| if is_ink == to_ink { 0.0 } else { UNIT };
        let mut distances: Vec<f32> = self.0.iter().map(start).collect();
        for _direction in 0..2 {
            for pixel in WIDTH + 1..distances.len() {
                let straight = distances[pixel - 1].min(distances[pixel - WIDTH]);
                let slanting = distances[pixel - WIDTH - 1].min(distances[pixel - WIDTH + 1]);
                let nearest = (straight + 1.0).min(slanting + std::f32::consts::SQRT_2);
                distances[pixel] = distances[pixel].min(nearest);
            }
            distances.reverse();
        }
        distances
    }
}

/// For each pixel its distance to the outline, which is negative inside the ink.
#[derive(Clone)]
pub struct Glyph(Vec<i8>);

impl Glyph {
    /// Measures what is drawn on a canvas.
    pub fn new(canvas: &Canvas) -> Self {
        let outside = canvas.distances(true);
        let inside = canvas.distances(false);
        let signed = |(&outside, &inside): (&f32, &f32)| {
            let pixels = if outside > 0.0 {
                outside - 0.5
            } else {
                0.5 - inside
            };
            (pixels * STEPS_PER_PIXEL) as i8
        };
        Self(outside.iter().zip(&inside).map(signed).collect())
    }

    /// The distance to the outline, in heights of a capital.
    pub fn distance(&self, point: Point) -> f32 {
        let steps = point.pixel().map_or(i8::MAX, |pixel| self.0[pixel]);
        f32::from(steps) / (STEPS_PER_PIXEL * UNIT)
    }

    /// Half the width of the thickest stroke.
    pub fn half_stroke(&self) -> f32 {
        let deepest = self.0.iter().copied().min().unwrap_or(0);
        -f32::from(deepest) / (STEPS_PER_PIXEL * UNIT)
    }
}
