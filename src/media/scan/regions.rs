//! Masks, and the connected regions in them.

use std::ops::RangeInclusive;

use super::geometry::{Point, point};
use super::picture::Plane;

pub(super) struct Mask {
    width: usize,
    set: Vec<bool>,
}

/// Set pixels side by side.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub y: u32,
    pub start: u32,
    pub end: u32,
    region: u32,
}

/// The runs of a mask, region by region.
pub(super) struct Regions(Vec<Run>);

#[derive(Clone, Copy)]
pub(super) struct Region<'a>(pub &'a [Run]);

impl Mask {
    pub fn of(plane: &Plane, band: &RangeInclusive<u8>) -> Self {
        let is_in: [bool; 256] = std::array::from_fn(|value| band.contains(&(value as u8)));
        Self {
            width: plane.width.max(1),
            set: plane
                .values
                .iter()
                .map(|&value| is_in[usize::from(value)])
                .collect(),
        }
    }

    /// Spreads `state` by one pixel to all sides.
    fn spread(&mut self, state: bool) {
        for step in [1, self.width] {
            let before = self.set.clone();
            for index in step..before.len() {
                if before[index] != before[index - step] && (step > 1 || index % self.width > 0) {
                    (self.set[index], self.set[index - step]) = (state, state);
                }
            }
        }
    }

    /// Bridges printed rules, then drops threads such as the blurred edge between two other things.
    pub fn smoothed(mut self, bridge: usize) -> Self {
        for (state, times) in [(true, bridge), (false, bridge + 2), (true, 2)] {
            (0..times).for_each(|_| self.spread(state));
        }
        self
    }

    pub fn regions(&self) -> Regions {
        fn root(runs: &mut [Run], mut index: u32) -> u32 {
            while runs[index as usize].region != index {
                let parent = runs[index as usize].region;
                runs[index as usize].region = runs[parent as usize].region;
                index = parent;
            }
            index
        }
        let (mut runs, mut above): (Vec<Run>, _) = (Vec::new(), 0..0);
        for (y, row) in (0..).zip(self.set.chunks(self.width)) {
            let (first, mut start) = (runs.len(), 0);
            for stretch in row.chunk_by(|a, b| a == b) {
                let (end, index) = (start + stretch.len() as u32, runs.len() as u32);
                if stretch[0] {
                    runs.push(Run {
                        y,
                        start,
                        end,
                        region: index,
                    });
                    while above.start < above.end && runs[above.start].end <= start {
                        above.start += 1;
                    }
                    for other in above.clone() {
                        if runs[other].start >= end {
                            break;
                        }
                        let (a, b) = (root(&mut runs, other as u32), root(&mut runs, index));
                        runs[a.max(b) as usize].region = a.min(b);
                    }
                }
                start = end;
            }
            above = first..runs.len();
        }
        for index in 0..runs.len() {
            runs[index].region = root(&mut runs, index as u32);
        }
        runs.sort_by_key(|run| run.region);
        Regions(runs)
    }
}

impl Regions {
    /// By their topmost pixel.
    pub fn iter(&self) -> impl Iterator<Item = Region<'_>> {
        self.0.chunk_by(|a, b| a.region == b.region).map(Region)
    }
}

impl Region<'_> {
    pub fn area(self) -> f32 {
        self.0.iter().map(|run| run.end - run.start).sum::<u32>() as f32
    }

    pub fn centre(self) -> Point {
        let add = |(x, y): (f64, f64), run: &Run| {
            let length = f64::from(run.end - run.start);
            (
                x + length * f64::from(run.start + run.end) / 2.0,
                y + length * (f64::from(run.y) + 0.5),
            )
        };
        let ((x, y), area) = (self.0.iter().fold((0.0, 0.0), add), f64::from(self.area()));
        point((x / area) as f32, (y / area) as f32)
    }

    /// The first and the last column, and the number of rows.
    pub fn extent(self) -> (u32, u32, u32) {
        let (left, right) = self.0.iter().fold((u32::MAX, 0), |(l, r), run| {
            (l.min(run.start), r.max(run.end))
        });
        (left, right, self.0[self.0.len() - 1].y - self.0[0].y + 1)
    }

    /// The outermost points of each row and each column.
    pub fn rim(self) -> Vec<Point> {
        let mut rim = Vec::new();
        for row in self.0.chunk_by(|a, b| a.y == b.y) {
            rim.extend(
                [row[0].start, row[row.len() - 1].end]
                    .map(|x| point(x as f32, row[0].y as f32 + 0.5)),
            );
        }
        let (left, right, _) = self.extent();
        let mut columns = vec![(u32::MAX, 0); (right - left) as usize];
        for run in self.0 {
            for column in &mut columns[(run.start - left) as usize..(run.end - left) as usize] {
                *column = (column.0.min(run.y), run.y + 1);
            }
        }
        for (x, (top, bottom)) in (left..).zip(columns) {
            rim.extend([top, bottom].map(|y| point(x as f32 + 0.5, y as f32)));
        }
        rim
    }
}
