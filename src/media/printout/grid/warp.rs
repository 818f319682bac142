//! Flattens the page: finds the map from the picture to the paper on which lines are straight and
//! columns are whole numbers.
//!
//! Two neighbouring letters stand on one baseline and a whole number of columns apart. Near
//! neighbours say so beyond doubt, and are fitted first. The map then tells how many columns lie in
//! ever wider gaps. All lengths are in columns.

use std::f32::consts::TAU;

use super::marks::Marks;
use super::mesh::{Mesh, Observation};
use super::nearby::Nearby;
use crate::media::printout::raster::{Frame, Vector, median, quantile};

/// The widest gap that is bridged in each round.
const REACHES: [f32; 7] = [1.4, 1.5, 2.5, 4.5, 8.5, 14.5, 26.5];
/// Up to this reach the map may bend anywhere. Later rounds keep it straight where it is.
const SUPPLE_REACH: f32 = 2.0;
/// A page with this much bend has folds, and is never kept straight.
const FOLDED: f32 = 0.1;
/// The standard deviation of the step between two letters.
const SCATTER: f32 = 0.1;
/// The same for how much the picture is stretched downwards at a letter.
const STRETCH: f32 = 0.2;
/// An observation that misses by this much has half its weight.
const HALF_WEIGHT_MISS: f32 = 0.17;
const WORST_MISS: f32 = 0.36;
/// Lines that are further apart than this many capitals have an empty line between them.
const WIDEST_SPACING: f32 = 2.75;
/// Six lines and ten columns to the inch, with capitals of a tenth of an inch.
const USUAL_SPACING: f32 = 1.67;

/// What is added to a place in the picture to give its place on the paper.
pub(super) struct Warp {
    across: Mesh,
    down: Mesh,
    /// From one line to the next.
    pub spacing: f32,
}

/// Where within their columns some places lie, taken as angles.
pub(super) struct Phase {
    /// From -0.5 to 0.5.
    pub offset: f32,
    /// 1 if all places agree, and near 0 if they lie anywhere.
    pub coherence: f32,
}

impl Phase {
    pub fn of(places: impl IntoIterator<Item = f32>) -> Self {
        let mut sum = Vector::default();
        let mut count = 0.0_f32;
        for place in places {
            let (sine, cosine) = (place * TAU).sin_cos();
            sum = sum + Vector::new(cosine, sine);
            count += 1.0;
        }
        Self {
            offset: sum.y.atan2(sum.x) / TAU,
            coherence: sum.length() / count.max(1.0),
        }
    }
}

/// The observation that the map should add `value`, where it now misses by `miss`.
fn observe(from: Option<Vector>, to: Vector, value: f32, miss: f32) -> Option<Observation> {
    let doubt = 1.0 + (miss / HALF_WEIGHT_MISS).powi(2);
    (miss.abs() < WORST_MISS).then(|| Observation {
        from,
        to,
        value,
        weight: 1.0 / (SCATTER * SCATTER * doubt),
    })
}

/// The commonest step down to a letter of a later line, or half of it on a double-spaced page.
fn line_spacing(places: &[Vector], cap_height: f32) -> f32 {
    let nearby = Nearby::new(places, 1.0);
    let mut steps = Vec::new();
    for &place in places {
        let down = 1.05 * cap_height..2.0 * WIDEST_SPACING * cap_height;
        if let Some(below) = nearby.nearest(place, -1.5..1.5, down, |_| true) {
            steps.push(places[below].y - place.y);
        }
    }
    let like = |step: f32| {
        steps
            .iter()
            .copied()
            .filter(move |other| (other / step - 1.0).abs() < 0.1)
    };
    let tried = steps.iter().copied().step_by(steps.len() / 50 + 1);
    let Some(commonest) = tried.max_by_key(|&step| like(step).count()) else {
        return USUAL_SPACING * cap_height;
    };
    let near = median(like(commonest)).unwrap_or(commonest);
    let spacing = like(near).sum::<f32>() / like(near).count() as f32;
    let has_single_lines = like(spacing / 2.0).count() * 5 > like(spacing).count();
    if spacing > WIDEST_SPACING * cap_height || has_single_lines {
        spacing / 2.0
    } else {
        spacing
    }
}

impl Warp {
    /// Fits the map to the letters of a page of this size.
    pub fn fit(marks: &Marks, size: Vector) -> Self {
        let mut warp = Self {
            across: Mesh::new(size),
            down: Mesh::new(size),
            spacing: line_spacing(&marks.feet, marks.cap_height),
        };
        for reach in REACHES {
            warp.fit_steps(marks, reach);
        }
        warp
    }

    /// How much the slope of the lines varies among some places: near 0 on a flat sheet.
    pub fn bend(&self, feet: &[Vector]) -> f32 {
        let slopes: Vec<f32> = feet.iter().map(|&foot| self.down.slope(foot).x).collect();
        let at = |share: f32| quantile(slopes.iter().copied(), share).unwrap_or(0.0);
        at(0.97) - at(0.03)
    }

    /// The place on the paper.
    pub fn flatten(&self, place: Vector) -> Vector {
        place + Vector::new(self.across.at(place), self.down.at(place))
    }

    /// The paper's axes in the picture, at a place on the paper. Found by Newton's method.
    pub fn frame_at(&self, place: Vector) -> Frame {
        let mut frame = Frame {
            origin: place,
            ..Frame::default()
        };
        for _ in 0..3 {
            let column = self.across.slope(frame.origin) + Vector::new(1.0, 0.0);
            let line = self.down.slope(frame.origin) + Vector::new(0.0, 1.0);
            let area = column.turned().dot(line).max(0.1);
            frame.across = Vector::new(line.y, -line.x) * (1.0 / area);
            frame.down = column.turned() * (1.0 / area);
            let miss = place - self.flatten(frame.origin);
            frame.origin = frame.at(miss.x, miss.y);
        }
        frame
    }

    fn fit_steps(&mut self, marks: &Marks, reach: f32) {
        let feet = &marks.feet;
        let places: Vec<Vector> = feet.iter().map(|&foot| self.flatten(foot)).collect();
        let nearby = Nearby::new(&places, 1.0);
        let same_line = 0.4 * marks.cap_height;
        let later_lines = 0.7 * self.spacing..(reach / 3.0).clamp(2.3, 4.3) * self.spacing;
        let mut across = Vec::new();
        let mut down = Vec::new();
        for (own, &place) in places.iter().enumerate() {
            let right = nearby.nearest(place, 0.55..reach, -same_line..same_line, |_| true);
            let below = nearby.nearest(place, -1.5..1.5, later_lines.clone(), |_| true);
            // Baselines agree best if the page is squashed flat, so its height must be held.
            down.push(Observation {
                from: Some(feet[own]),
                to: feet[own] + Vector::new(0.0, 1.0),
                value: 0.0,
                weight: STRETCH.powi(-2),
            });
            for other in right.into_iter().chain(below) {
                let step = places[other] - place;
                let lines = (step.y / self.spacing).round();
                let whole = Vector::new(step.x.round(), lines * self.spacing);
                let added = whole - (feet[other] - feet[own]);
                let miss = whole - step;
                across.extend(observe(Some(feet[own]), feet[other], added.x, miss.x));
                // Over a wide gap the baseline is less sure, and there is no other line to take it
                // for.
                let leeway = if lines == 0.0 { 2.0 } else { 1.0 };
                down.extend(observe(
                    Some(feet[own]),
                    feet[other],
                    added.y,
                    miss.y / leeway,
                ));
            }
        }
        let stiffens = reach > SUPPLE_REACH && self.bend(feet) < FOLDED;
        self.across.fit(&across, stiffens);
        self.down.fit(&down, stiffens);
    }
}
