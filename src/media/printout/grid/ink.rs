//! Tells ink from paper, whatever the light and the paper's colour, and finds the blobs of ink.

use std::ops::Range;

use crate::media::printout::raster::{Axis, Raster, Vector};

/// What is dark over more than twice this many pixels is no stroke: a shadow, a bar or a hole.
const STROKE_REACH: usize = 6;
/// The same for a blot.
const BLOT_REACH: usize = 13;
/// A pixel belongs to a blob if it has this share, in 256ths, of the darkest ink near it.
const STROKE_SHARE: u16 = 118;
/// The same, where dots are run together.
const DOT_SHARE: u16 = 92;
const BLOB_REACH: usize = 4;
/// The least ink, of 255, that counts on paper with no grain at all.
const FAINTEST_INK: u8 = 16;

/// How much darker each pixel is than the paper around it: 0 for paper, 255 for black.
pub(super) struct Ink {
    pub raster: Raster,
    /// What the grain of the paper does not reach.
    pub floor: u8,
}

/// What characters are taken to be made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Texture {
    Strokes,
    /// Dots or broken pieces, which are run together. That also joins letters that stand close.
    Dots,
}

/// A connected piece of ink.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blob {
    left: u32,
    top: u32,
    /// The first column past the blob.
    right: u32,
    /// The first row past the blob.
    bottom: u32,
    pub darkest: u8,
}

impl Blob {
    pub fn width(&self) -> f32 {
        (self.right - self.left) as f32
    }

    pub fn height(&self) -> f32 {
        (self.bottom - self.top) as f32
    }

    pub fn centre(&self) -> Vector {
        let corners = Vector::new(
            (self.left + self.right) as f32,
            (self.top + self.bottom) as f32,
        );
        (corners - Vector::new(1.0, 1.0)) * 0.5
    }

    fn absorb(&mut self, other: Self) {
        self.left = self.left.min(other.left);
        self.top = self.top.min(other.top);
        self.right = self.right.max(other.right);
        self.bottom = self.bottom.max(other.bottom);
        self.darkest = self.darkest.max(other.darkest);
    }
}

/// The picture without what is dark over less than twice the reach.
fn closing(grey: &Raster, reach: usize) -> Raster {
    grey.dilated(Axis::Across, reach)
        .dilated(Axis::Down, reach)
        .eroded(Axis::Across, reach)
        .eroded(Axis::Down, reach)
}

impl Ink {
    /// Divides a picture by its background.
    pub fn of(grey: &Raster) -> Self {
        Self::on_paper(grey, closing(grey, STROKE_REACH))
    }

    /// The same, but blots and sprocket holes count as ink. Else a blot would hide a character
    /// unnoticed, and the rim of a hole would be left over as a dash.
    pub fn with_blots(grey: &Raster) -> Self {
        let paper = closing(grey, STROKE_REACH);
        let around = closing(&paper, BLOT_REACH);
        let paper = paper.combined(
            &around,
            |own, around| if own < around / 2 { around } else { own },
        );
        Self::on_paper(grey, paper)
    }

    fn on_paper(grey: &Raster, paper: Raster) -> Self {
        // In the dark beside the sheet, noise would pass for ink.
        let dimmest = (paper.quantile(0.9) / 3).max(1);
        let gains: [u32; 256] =
            std::array::from_fn(|paper| (255 << 8) / (paper as u32).max(dimmest.into()));
        let mut raster = paper.combined(grey, |paper, grey| {
            ((u32::from(paper.saturating_sub(grey)) * gains[usize::from(paper)]) >> 8) as u8
        });
        let usual = raster.quantile(0.5);
        let grain = usual - raster.quantile(0.16);
        for value in &mut raster.values {
            *value = value.saturating_sub(usual);
        }
        Self {
            raster,
            floor: FAINTEST_INK.saturating_add(grain.saturating_mul(3)),
        }
    }

    /// Takes out unbroken lines that are longer than twice the reach, and keeps the strokes that
    /// cross them. A row of dashes has gaps, and stays.
    pub fn erase_rules(&mut self, along: Axis, reach: usize) {
        let crosswise = match along {
            Axis::Across => Axis::Down,
            Axis::Down => Axis::Across,
        };
        // Widening the lines first lets them wander a little.
        let cores = self.raster.dilated(crosswise, 1).eroded(along, reach);
        if cores.highest() < self.floor {
            return;
        }
        let rules = cores.dilated(along, reach + reach / 2);
        self.erase(rules, &self.crossings(crosswise));
    }

    /// The ink that is longer in this direction than a rule is thick.
    fn crossings(&self, axis: Axis) -> Raster {
        self.raster.eroded(axis, 2).dilated(axis, 2)
    }

    fn erase(&mut self, rules: Raster, crossings: &Raster) {
        // A rule is darker in places than at its faintest.
        let erased = rules.combined(&self.raster, |rule, ink| {
            ink.saturating_sub(rule.saturating_add(rule / 2))
        });
        self.raster = erased.combined(crossings, u8::max);
    }

    /// Takes out dashed lines across the page. Dashes that keep to the pitch were printed, and
    /// stay.
    pub fn erase_dashed_rules(&mut self, pitch: usize) {
        const REACH_IN_COLUMNS: usize = 12;
        let reach = REACH_IN_COLUMNS * pitch;
        let crossings = self.crossings(Axis::Down);
        let thin = self
            .raster
            .clone()
            .combined(&crossings, u8::saturating_sub)
            .dilated(Axis::Down, 1);
        let cores = thin
            .dilated(Axis::Across, pitch / 4)
            .eroded(Axis::Across, reach);
        if cores.highest() < self.floor {
            return;
        }
        let in_step = |ink: &Raster, columns: usize| {
            ink.filtered(Axis::Across, columns * pitch, |before, own, after| {
                before.min(own).min(after)
            })
        };
        let printed = in_step(&in_step(&thin, 1), 3).dilated(Axis::Across, reach);
        let rules = cores
            .dilated(Axis::Across, reach)
            .combined(
                &printed,
                |rule, printed| {
                    if printed > rule / 4 * 3 { 0 } else { rule }
                },
            );
        self.erase(rules, &crossings);
    }

    /// The blobs.
    pub fn blobs(&self, texture: Texture) -> Vec<Blob> {
        let mut joined = self.raster.blurred(Axis::Down);
        let mut share = STROKE_SHARE;
        let mut floor = self.floor;
        if texture == Texture::Dots {
            joined = joined
                .blurred(Axis::Down)
                .blurred(Axis::Across)
                .blurred(Axis::Across);
            share = DOT_SHARE;
            floor -= floor / 3;
        }
        let darkest = joined
            .dilated(Axis::Across, BLOB_REACH)
            .dilated(Axis::Down, BLOB_REACH);
        let is_inked = darkest.combined(&joined, |darkest, ink| {
            let level = ((u16::from(darkest) * share) >> 8) as u8;
            u8::from(ink > level.max(floor))
        });
        connected(&is_inked.combined(&self.raster, |is_inked, ink| is_inked * ink.max(1)))
    }
}

/// Inked pixels in one row, with the blob that they were first given to.
struct Run {
    columns: Range<u32>,
    blob: usize,
}

/// The blob that has absorbed this one.
fn owner(owners: &mut [usize], mut blob: usize) -> usize {
    while owners[blob] != blob {
        owners[blob] = owners[owners[blob]];
        blob = owners[blob];
    }
    blob
}

/// The connected pieces of the pixels that are not 0. Corners connect.
fn connected(inked: &Raster) -> Vec<Blob> {
    let mut blobs: Vec<Blob> = Vec::new();
    let mut owners: Vec<usize> = Vec::new();
    let mut above: Vec<Run> = Vec::new();
    for (top, row) in (0..).zip(inked.values.chunks_exact(inked.width.max(1))) {
        let mut runs = Vec::new();
        let mut end = 0;
        while let Some(gap) = row[end..].iter().position(|&ink| ink != 0) {
            let start = end + gap;
            end = start + row[start..].iter().take_while(|&&ink| ink != 0).count();
            let piece = Blob {
                left: start as u32,
                top,
                right: end as u32,
                bottom: top + 1,
                darkest: row[start..end].iter().copied().max().unwrap_or(0),
            };
            let first = above.partition_point(|run| run.columns.end < piece.left);
            let touching = above[first..]
                .iter()
                .take_while(|run| run.columns.start <= piece.right);
            let mut blob = None;
            for run in touching {
                let other = owner(&mut owners, run.blob);
                let own = *blob.get_or_insert(other);
                let absorbed = blobs[other];
                blobs[own].absorb(absorbed);
                owners[other] = own;
            }
            let blob = blob.unwrap_or_else(|| {
                owners.push(blobs.len());
                blobs.push(piece);
                blobs.len() - 1
            });
            blobs[blob].absorb(piece);
            runs.push(Run {
                columns: piece.left..piece.right,
                blob,
            });
        }
        above = runs;
    }
    let whole = (0..blobs.len()).filter(|&blob| owners[blob] == blob);
    whole.map(|blob| blobs[blob]).collect()
}
