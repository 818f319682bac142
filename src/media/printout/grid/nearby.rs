//! Finds the points that lie in a rectangle.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::media::printout::raster::Vector;

/// Points in horizontal bands, each band in order from left to right.
pub(super) struct Nearby<'a> {
    points: &'a [Vector],
    band_height: f32,
    bands: BTreeMap<i32, Vec<usize>>,
}

impl<'a> Nearby<'a> {
    /// Sorts the points. A band should be about as high as the rectangles that are asked for.
    pub fn new(points: &'a [Vector], band_height: f32) -> Self {
        let mut bands = BTreeMap::<i32, Vec<usize>>::new();
        for (index, point) in points.iter().enumerate() {
            bands
                .entry((point.y / band_height) as i32)
                .or_default()
                .push(index);
        }
        for band in bands.values_mut() {
            band.sort_by(|&first, &second| points[first].x.total_cmp(&points[second].x));
        }
        Self {
            points,
            band_height,
            bands,
        }
    }

    /// The nearest point that is accepted, of those whose step from `origin` lies in the ranges.
    pub fn nearest(
        &self,
        origin: Vector,
        across: Range<f32>,
        down: Range<f32>,
        accepts: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let step = |index: usize| self.points[index] - origin;
        let first_band = ((origin.y + down.start) / self.band_height) as i32;
        let last_band = ((origin.y + down.end) / self.band_height) as i32;
        let mut nearest = None;
        let mut least = f32::MAX;
        for (_, band) in self.bands.range(first_band..=last_band.max(first_band)) {
            let first = band.partition_point(|&index| step(index).x < across.start);
            for &index in band[first..]
                .iter()
                .take_while(|&&index| step(index).x < across.end)
            {
                let square = step(index).dot(step(index));
                if square < least && down.contains(&step(index).y) && accepts(index) {
                    least = square;
                    nearest = Some(index);
                }
            }
        }
        nearest
    }
}
