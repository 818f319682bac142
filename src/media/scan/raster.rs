//! Measures on a straightened card.

use super::geometry::{Point, best_by};

/// The straightened card: 8 pixels to a column, 23 to a row, and a hole of 5 by 11.5.
pub(super) const WIDTH: usize = 678;
pub(super) const HEIGHT: usize = 299;
/// Half the sides of a hole, and of its core, which blur leaves alone.
const HOLE: (usize, usize) = (2, 5);
pub(super) const CORE: (usize, usize) = (1, 3);
/// From the middle of a hole to the paper between two rows.
const BETWEEN_ROWS: usize = 10;

/// Sums over rectangles in constant time.
pub(super) struct Sums(Vec<f32>);

impl Sums {
    pub fn of(values: impl Iterator<Item = f32>) -> Self {
        let (mut sums, mut in_row) = (vec![0.0; (WIDTH + 1) * (HEIGHT + 1)], 0.0);
        for (index, value) in values.enumerate() {
            let (x, y) = (index % WIDTH, index / WIDTH);
            in_row = if x == 0 { value } else { in_row + value };
            sums[(y + 1) * (WIDTH + 1) + x + 1] = sums[y * (WIDTH + 1) + x + 1] + in_row;
        }
        Self(sums)
    }

    /// 0 for a rectangle that leaves the card.
    #[inline]
    pub fn mean(&self, x: usize, y: usize, (half_width, half_height): (usize, usize)) -> f32 {
        if x < half_width || y < half_height || x >= WIDTH - half_width || y >= HEIGHT - half_height
        {
            return 0.0;
        }
        let (top, bottom) = (
            (y - half_height) * (WIDTH + 1),
            (y + half_height + 1) * (WIDTH + 1),
        );
        let (left, right) = (x - half_width, x + half_width + 1);
        let sum = (self.0[bottom + right] - self.0[top + right])
            - (self.0[bottom + left] - self.0[top + left]);
        sum / ((2 * half_width + 1) * (2 * half_height + 1)) as f32
    }

    /// Above and below a hole. Ink runs on; a hole ends.
    fn beyond(&self, x: usize, y: usize) -> [f32; 2] {
        [y.wrapping_sub(BETWEEN_ROWS), y + BETWEEN_ROWS].map(|y| self.mean(x, y, (1, 1)))
    }

    /// The middles of hole-shaped patches whose core is above `least`.
    pub fn peaks(&self, least: f32) -> Vec<(usize, usize)> {
        // What is cut or rounded off a corner is no hole.
        const CORNER: (usize, usize) = (19, 42);
        let mut peaks: Vec<(usize, usize)> = Vec::new();
        for y in HOLE.1..HEIGHT - HOLE.1 {
            let margin = if y.min(HEIGHT - y) < CORNER.1 {
                CORNER.0
            } else {
                4
            };
            for x in (margin..WIDTH - margin).filter(|&x| self.mean(x, y, CORE) > least) {
                let here = self.mean(x, y, HOLE);
                let mut around =
                    (y - HOLE.1..=y + HOLE.1).flat_map(|y| (x - 3..=x + 3).map(move |x| (x, y)));
                let is_taken = |peak: &(usize, usize)| peak.0.abs_diff(x) <= 4;
                if around.all(|(x, y)| self.mean(x, y, HOLE) <= here)
                    && self.beyond(x, y).iter().all(|&beyond| beyond < 0.6 * here)
                    && !peaks
                        .iter()
                        .rev()
                        .take_while(|peak| peak.1 + BETWEEN_ROWS > y)
                        .any(is_taken)
                {
                    peaks.push((x, y));
                }
            }
        }
        peaks
    }

    /// The weakest part counts, since print leaves gaps and a hole none.
    pub fn openness(&self, x: usize, y: usize) -> f32 {
        let parts = [
            (x - 1, y, (0, 3)),
            (x, y, (0, 3)),
            (x + 1, y, (0, 3)),
            (x, y - 3, (1, 1)),
            (x, y + 3, (1, 1)),
        ];
        (self.mean(x, y, CORE)
            + parts
                .map(|(x, y, size)| self.mean(x, y, size))
                .into_iter()
                .fold(1.0, f32::min))
            / 2.0
    }

    /// The best place for a hole near this one, which is in shares of the card's sides. `None` if it is hidden.
    pub fn measure(&self, place: Point) -> Option<Place> {
        let (x, y) = (
            (place.x * WIDTH as f32) as usize,
            (place.y * HEIGHT as f32) as usize,
        );
        if !(2..WIDTH - 2).contains(&x) || !(2..HEIGHT - 2).contains(&y) {
            return None;
        }
        let near =
            (y.max(6) - 2..=y.max(4) + 2).flat_map(|y| (x.max(3) - 1..=x + 1).map(move |x| (x, y)));
        let ((x, y), openness) = best_by(near, |&(x, y)| self.openness(x, y))?;
        let [above, below] = self.beyond(x, y);
        let beside: f32 = [x.wrapping_sub(4), x + 4]
            .iter()
            .map(|&x| self.mean(x, y, (0, 3)))
            .sum();
        let is_inked = above + below > 1.0 || above.max(below) > 0.4 && beside > 1.0;
        Some(Place {
            openness,
            is_inked,
            is_buried: above.min(below) > 0.8,
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub openness: f32,
    /// What should be paper around the hole is partly as dark as a hole.
    pub is_inked: bool,
    /// It is so both above and below.
    pub is_buried: bool,
}
