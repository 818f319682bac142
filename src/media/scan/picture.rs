//! Loading a picture, and the planes of grey in which holes are sought.

use std::io::{BufRead, Read, Seek, SeekFrom};

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::MAX_PIXELS;
use super::geometry::Point;
use crate::finding::{Finding, Position};
use crate::media::{Input, MediaError};

/// The format of a file, if it is a picture that is read.
pub(in crate::media) fn picture_format(input: &Input) -> Option<ImageFormat> {
    let format = image::guess_format(input.head()).ok()?;
    matches!(
        format,
        ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Tiff
    )
    .then_some(format)
}

/// Refuses a picture past the limit. `advice` goes before the help on raising it.
pub(in crate::media) fn check_size(
    pixels: u64,
    limit: u64,
    advice: &str,
) -> Result<(), MediaError> {
    if pixels > limit {
        let message = format!("the picture has {pixels} pixels, more than {limit}");
        let mut finding = MAX_PIXELS.reached(Position::Whole, message);
        finding.help = finding.help.map(|raise| format!("{advice}{raise}"));
        return Err(finding.into());
    }
    Ok(())
}

fn unreadable(error: ImageError) -> MediaError {
    match error {
        ImageError::Unsupported(feature) => {
            MediaError::unsupported(format!("this kind of picture: {feature}"))
        }
        ImageError::Limits(cause) => {
            MediaError::unsupported(format!("a picture as large as this: {cause}"))
        }
        damage => MediaError::refused(
            Position::Whole,
            format!("the picture cannot be read: {damage}"),
        ),
    }
}

/// Loads a picture as 8-bit grey, RGB or RGBA. Of a TIFF file this is the first page.
pub(in crate::media) fn load(input: &Input, max_pixels: u64) -> Result<DynamicImage, MediaError> {
    let format = picture_format(input)
        .ok_or_else(|| MediaError::unsupported("pictures other than PNG, JPEG and TIFF"))?;
    decode(input.reader()?, format, max_pixels)
}

/// As [`load`], from any reader. The size is checked before a pixel is decoded.
pub(in crate::media) fn decode(
    reader: impl BufRead + Seek,
    format: ImageFormat,
    max_pixels: u64,
) -> Result<DynamicImage, MediaError> {
    let decoder = ImageReader::with_format(reader, format)
        .into_decoder()
        .map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    check_size(u64::from(width) * u64::from(height), max_pixels, "")?;
    let picture = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    Ok(match picture.color() {
        colour if colour.has_alpha() => picture.into_rgba8().into(),
        colour if colour.has_color() => picture.into_rgb8().into(),
        _ => picture.into_luma8().into(),
    })
}

/// A TIFF file can hold several pages, and only the first is read.
pub(super) fn further_pages(input: &Input) -> Option<Finding> {
    let is_little = input.head().starts_with(b"II*\0");
    let mut reader = input
        .reader()
        .ok()
        .filter(|_| is_little || input.head().starts_with(b"MM\0*"))?;
    let mut number = |at: u64, size: usize| {
        let mut bytes = vec![0; size];
        reader
            .seek(SeekFrom::Start(at))
            .and_then(|_| reader.read_exact(&mut bytes))
            .ok()?;
        if is_little {
            bytes.reverse();
        }
        Some(
            bytes
                .iter()
                .fold(0, |value, &byte| value << 8 | u64::from(byte)),
        )
    };
    let directory = number(4, 4)?;
    let next = directory + 2 + 12 * number(directory, 2)?;
    let finding = Finding::warning(
        Position::Whole,
        "the file holds further pictures, and only the first is read",
    );
    (number(next, 4)? != 0).then(|| finding.with_help("put the pages in a folder, each as a file"))
}

#[derive(Clone)]
pub(super) struct Plane {
    pub width: usize,
    pub height: usize,
    pub values: Vec<u8>,
}

/// Brightness first. Blue tells cream from white, and red less blue tells paper from a ground just as bright.
pub(super) fn planes(picture: &DynamicImage) -> impl Iterator<Item = Plane> {
    let (bytes, channels) = (
        picture.as_bytes(),
        usize::from(picture.color().channel_count()),
    );
    let mixes: [fn(u32, u32, u32) -> u32; 3] = [
        |red, green, blue| (77 * red + 150 * green + 29 * blue) >> 8,
        |_, _, blue| blue,
        |red, _, blue| (red + 255 - blue) / 2,
    ];
    let has_colour = move || {
        channels > 1
            && bytes
                .chunks_exact(channels)
                .step_by(7)
                .any(|p| p[0].abs_diff(p[2]) > 8)
    };
    mixes
        .into_iter()
        .enumerate()
        .take_while(move |mix| mix.0 == 0 || has_colour())
        .map(move |(_, mix)| {
            let value = |pixel: &[u8]| match *pixel {
                [red, green, blue] => mix(red.into(), green.into(), blue.into()) as u8,
                [red, green, blue, alpha] => {
                    (mix(red.into(), green.into(), blue.into()) * u32::from(alpha) / 255) as u8
                }
                _ => pixel[0],
            };
            let values = if channels == 1 {
                bytes.to_vec()
            } else {
                bytes.chunks_exact(channels).map(value).collect()
            };
            Plane {
                width: picture.width() as usize,
                height: picture.height() as usize,
                values,
            }
        })
}

impl Plane {
    /// Between the four nearest pixels, whose middles lie at halves. `None` outside the picture.
    #[inline]
    pub fn at(&self, place: Point) -> Option<f32> {
        if !(place.x >= 0.0
            && place.y >= 0.0
            && place.x < self.width as f32
            && place.y < self.height as f32)
        {
            return None;
        }
        let (x, y) = (place.x - 0.5, place.y - 0.5);
        let (left, top) = (x as usize, y as usize);
        let (right, index) = (usize::from(left + 1 < self.width), top * self.width + left);
        let below = index + if top + 1 < self.height { self.width } else { 0 };
        let (across, down) = (x - left as f32, y - top as f32);
        let upper =
            self.values[index] as f32 * (1.0 - across) + self.values[index + right] as f32 * across;
        let lower =
            self.values[below] as f32 * (1.0 - across) + self.values[below + right] as f32 * across;
        Some(upper * (1.0 - down) + lower * down)
    }

    /// The factor that brings the plane down to about `pixels`, while its shorter side keeps `side`.
    pub fn shrink_factor(&self, pixels: usize, side: usize) -> usize {
        let by_area = (self.values.len() as f32 / pixels as f32).sqrt().round() as usize;
        by_area.min(self.width.min(self.height) / side).max(1)
    }

    /// Each pixel the mean of a square.
    pub fn shrunk(&self, factor: usize) -> Self {
        let (width, height) = (self.width / factor, self.height / factor);
        let mut values = Vec::with_capacity(width * height);
        for rows in self.values.chunks_exact((self.width * factor).max(1)) {
            let mut sums = vec![0u32; width];
            for row in rows.chunks_exact(self.width) {
                for (sum, square) in sums.iter_mut().zip(row.chunks_exact(factor)) {
                    *sum += square.iter().map(|&value| u32::from(value)).sum::<u32>();
                }
            }
            values.extend(
                sums.iter()
                    .map(|sum| (sum / (factor * factor) as u32) as u8),
            );
        }
        Self {
            width,
            height,
            values,
        }
    }

    /// Three rising thresholds: Otsu's in the middle, and his again within each of its classes.
    pub fn thresholds(&self) -> [u8; 3] {
        let mut counts = [0.0; 256];
        self.values
            .iter()
            .for_each(|&value| counts[usize::from(value)] += 1.0);
        let middle = otsu(&counts, 0, 255);
        [
            otsu(&counts, 0, middle),
            middle,
            otsu(&counts, (middle + 1).min(255), 255),
        ]
        .map(|level| level as u8)
    }
}

/// The last level of the darker class. Where several levels part the classes equally well, the middle one.
fn otsu(counts: &[f64; 256], low: usize, high: usize) -> usize {
    let total: f64 = counts[low..=high].iter().sum();
    let moment: f64 = (low..=high).map(|level| counts[level] * level as f64).sum();
    let (mut below, mut moment_below, mut best) = (0.0, 0.0, (0.0, low, high));
    for (level, count) in counts.iter().enumerate().take(high).skip(low) {
        below += count;
        moment_below += count * level as f64;
        let spread =
            (moment * below - moment_below * total).powi(2) / (below * (total - below)).max(1.0);
        if spread > best.0 {
            best = (spread, level, level);
        } else if spread == best.0 && spread > 0.0 {
            best.2 = level;
        }
    }
    (best.1 + best.2) / 2
}
