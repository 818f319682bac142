//! One picture of a PDF, in grey, with the mask through which it is painted (ISO 32000-1, 8.9).

use hayro_syntax::object::stream::ImageDecodeParams;
use hayro_syntax::object::{Array, Name, Object, Stream};

use super::brightness;
use crate::finding::Position;
use crate::media::MediaError;
use crate::media::printout::raster::{Frame, Raster, Vector};
use crate::media::scan::check_size;

/// The picture's mask: a soft one, or a stencil.
pub(super) fn mask<'a>(image: &Stream<'a>) -> Option<Stream<'a>> {
    image
        .dict()
        .get("SMask")
        .or_else(|| image.dict().get("Mask"))
}

fn measure(image: &Stream, key: &str) -> u32 {
    image.dict().get(key).unwrap_or(0)
}

/// Pixels to a unit of the page, of the picture or its mask, whichever is finer.
pub(super) fn resolution(image: &Stream, frame: &Frame) -> f32 {
    let own = |image: &Stream| {
        let across = measure(image, "Width") as f32 / frame.across.length();
        across.max(measure(image, "Height") as f32 / frame.down.length())
    };
    own(image).max(mask(image).as_ref().map_or(0.0, own))
}

fn is_stencil(image: &Stream) -> bool {
    image.dict().get("ImageMask") == Some(true)
}

fn grey_of(components: &[u8]) -> u8 {
    match *components {
        [red, green, blue] => brightness([red, green, blue]),
        [cyan, magenta, yellow, black] => {
            (!brightness([cyan, magenta, yellow])).saturating_sub(black)
        }
        [grey, ..] => grey,
        [] => u8::MAX,
    }
}

/// What a picture's samples mean.
struct ColourSpace {
    components: usize,
    /// The grey of each index, in a picture with a palette.
    palette: Option<Vec<u8>>,
    /// Whether a sample is an amount of ink.
    is_tint: bool,
}

impl ColourSpace {
    fn of(space: Option<Object>) -> Self {
        let parts: Vec<Object> = match space {
            Some(Object::Array(array)) => array.iter().collect(),
            other => other.into_iter().collect(),
        };
        let family = parts.first().cloned().and_then(Object::into_name);
        let plain = |components| Self {
            components,
            palette: None,
            is_tint: false,
        };
        match (
            family.as_ref().map(Name::as_str),
            parts.get(1..).unwrap_or_default(),
        ) {
            (Some("DeviceRGB" | "CalRGB" | "Lab"), _) => plain(3),
            (Some("DeviceCMYK"), _) => plain(4),
            (Some("ICCBased"), [Object::Stream(profile)]) => {
                plain(measure(profile, "N").clamp(1, 4) as usize)
            }
            (Some("Separation"), _) => Self {
                is_tint: true,
                ..plain(1)
            },
            (Some("Indexed"), [base, _, table]) => Self {
                palette: Some(palette(base, table)),
                ..plain(1)
            },
            _ => plain(1),
        }
    }
}

fn palette(base: &Object, table: &Object) -> Vec<u8> {
    let bytes = match table {
        Object::String(string) => string.as_bytes().to_vec(),
        Object::Stream(stream) => stream.decoded_data().unwrap_or_default().into_owned(),
        _ => Vec::new(),
    };
    // A base that has a palette itself is not allowed, and could name itself.
    let has_palette = matches!(base, Object::Array(parts) if parts.raw_iter().count() > 2);
    let components = if has_palette {
        1
    } else {
        ColourSpace::of(Some(base.clone())).components
    };
    bytes.chunks_exact(components).map(grey_of).collect()
}

/// The samples of a row, a byte each. Of 16 bits, the upper 8 are kept.
fn unpack(row: &[u8], bits: usize, samples: &mut [u8]) {
    if bits == 8 {
        return samples.copy_from_slice(row);
    }
    let kept = bits.min(8);
    for (index, sample) in samples.iter_mut().enumerate() {
        let start = index * bits;
        *sample = row[start / 8] << (start % 8) >> (8 - kept);
    }
}

fn decode_grey(image: &Stream, max_pixels: u64) -> Result<Raster, MediaError> {
    let broken =
        |cause: &str| MediaError::refused(Position::Whole, format!("a picture in the PDF {cause}"));
    let mut space = ColourSpace::of(image.dict().get("ColorSpace"));
    let stated = ImageDecodeParams {
        is_indexed: space.palette.is_some(),
        width: measure(image, "Width"),
        height: measure(image, "Height"),
        ..ImageDecodeParams::default()
    };
    check_size(
        u64::from(stated.width) * u64::from(stated.height),
        max_pixels,
        "",
    )?;
    let decoded = image
        .decoded_image(&stated)
        .map_err(|_| broken("cannot be decoded"))?;
    let mut width = stated.width as usize;
    let mut height = stated.height as usize;
    let mut bits = measure(image, "BitsPerComponent").max(1) as usize;
    if let Some(found) = &decoded.image_data {
        if (found.height as usize) < height {
            return Err(broken("is cut short"));
        }
        width = found.width as usize;
        height = found.height as usize;
        bits = found.bits_per_component.into();
        space.components = (decoded.data.len() / (width * height).max(1)).max(1);
    }
    if width * height == 0 || !matches!(bits, 1 | 2 | 4 | 8 | 16) {
        return Err(broken("has impossible measures"));
    }
    let row_len = (width * space.components * bits).div_ceil(8);
    if decoded.data.len() < row_len * height {
        return Err(broken("is cut short"));
    }

    let range = image
        .dict()
        .get::<Array>("Decode")
        .and_then(|range| range.iter::<f32>().next());
    let is_inverted = range.is_some_and(|first| first > 0.0) != space.is_tint;
    let highest = (1 << bits.min(8)) - 1;
    let levels: [u8; 256] = std::array::from_fn(|sample| {
        let sample = if is_inverted {
            highest - sample.min(highest)
        } else {
            sample
        };
        match &space.palette {
            Some(palette) => palette.get(sample).copied().unwrap_or(0),
            None => (sample * 255 / highest) as u8,
        }
    });
    let mut values = Vec::with_capacity(width * height);
    let mut samples = vec![0; width * space.components];
    for row in decoded.data.chunks_exact(row_len).take(height) {
        unpack(row, bits, &mut samples);
        for sample in &mut samples {
            *sample = levels[usize::from(*sample)];
        }
        values.extend(samples.chunks_exact(space.components).map(grey_of));
    }
    Ok(Raster {
        width,
        height,
        values,
    })
}

/// A stencil paints where its samples are 0.
fn opacity(mask: &Stream, max_pixels: u64) -> Result<Raster, MediaError> {
    let mut raster = decode_grey(mask, max_pixels)?;
    if is_stencil(mask) {
        for value in &mut raster.values {
            *value = !*value;
        }
    }
    Ok(raster)
}

/// A decoded picture.
pub(super) struct Layer {
    /// `None` for a stencil, which is taken to paint in black.
    grey: Option<Raster>,
    /// `None` if it hides all that is below it.
    opacity: Option<Raster>,
}

/// The value at a place in a raster's unit square, whose origin is at the bottom left.
fn value_at(raster: &Raster, place: Vector) -> f32 {
    let x = place.x * raster.width as f32 - 0.5;
    raster.at(Vector::new(x, (1.0 - place.y) * raster.height as f32 - 0.5))
}

impl Layer {
    pub fn decode(image: &Stream, max_pixels: u64) -> Result<Self, MediaError> {
        if is_stencil(image) {
            return Ok(Self {
                grey: None,
                opacity: Some(opacity(image, max_pixels)?),
            });
        }
        Ok(Self {
            grey: Some(decode_grey(image, max_pixels)?),
            opacity: mask(image)
                .map(|mask| opacity(&mask, max_pixels))
                .transpose()?,
        })
    }

    /// Paints it where `frame` puts its unit square.
    pub fn paint(self, canvas: &mut Raster, frame: &Frame) {
        let is_whole_canvas = |grey: &Raster| {
            let bottom_right = Vector::new(grey.width as f32, grey.height as f32);
            (grey.width, grey.height) == (canvas.width, canvas.height)
                && frame.at(0.0, 1.0).length() < 1.0
                && (frame.at(1.0, 0.0) - bottom_right).length() < 1.0
                && frame.across.y.abs() < 1.0
        };
        if self.opacity.is_none() && self.grey.as_ref().is_some_and(is_whole_canvas) {
            canvas.values = self.grey.map(|grey| grey.values).unwrap_or_default();
            return;
        }
        let to_square = frame.inverse();
        let heights = [
            frame.at(0.0, 0.0).y,
            frame.at(1.0, 0.0).y,
            frame.at(0.0, 1.0).y,
            frame.at(1.0, 1.0).y,
        ];
        let top = heights.into_iter().fold(f32::MAX, f32::min) as usize;
        let bottom = heights.into_iter().fold(0.0, f32::max).ceil() as usize;
        for (row, pixels) in canvas
            .values
            .chunks_exact_mut(canvas.width)
            .enumerate()
            .take(bottom)
            .skip(top)
        {
            for (column, pixel) in (0..).zip(pixels) {
                let place = to_square.at(column as f32 + 0.5, row as f32 + 0.5);
                if !(0.0..=1.0).contains(&place.x) || !(0.0..=1.0).contains(&place.y) {
                    continue;
                }
                let cover = self
                    .opacity
                    .as_ref()
                    .map_or(1.0, |mask| value_at(mask, place) / 255.0);
                if cover > 0.0 {
                    let paint = self.grey.as_ref().map_or(0.0, |grey| value_at(grey, place));
                    *pixel = (f32::from(*pixel) * (1.0 - cover) + paint * cover) as u8;
                }
            }
        }
    }
}
