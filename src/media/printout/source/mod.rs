//! The pictures of the pages in some files, loaded one at a time.

mod pdf;
mod pdf_image;
mod sparse;
mod tiff;

use image::{DynamicImage, ImageFormat};

use super::raster::Raster;
use crate::media::scan::{load_picture, picture_format};
use crate::media::{Input, MediaError};

/// One file with its pages.
pub(super) enum Document {
    Picture(Input),
    Tiff(tiff::Tiff),
    Pdf(pdf::Pdf),
}

/// Whether a file is of a kind that can hold pages.
pub(crate) fn holds_pages(input: &Input) -> bool {
    picture_format(input).is_some() || pdf::is_pdf(input)
}

/// The brightness of a picture that lies on white paper.
fn grey(picture: DynamicImage) -> Raster {
    let width = picture.width() as usize;
    let height = picture.height() as usize;
    let values = match picture {
        DynamicImage::ImageLuma8(grey) => grey.into_raw(),
        DynamicImage::ImageRgb8(colour) => {
            let (pixels, _) = colour.as_raw().as_chunks();
            pixels.iter().map(|&pixel| brightness(pixel)).collect()
        }
        other => {
            let on_white = |&image::Rgba([red, green, blue, alpha]): &image::Rgba<u8>| {
                let darkness = u16::from(u8::MAX - brightness([red, green, blue]));
                u8::MAX - (darkness * u16::from(alpha) / 255) as u8
            };
            other.into_rgba8().pixels().map(on_white).collect()
        }
    };
    Raster {
        width,
        height,
        values,
    }
}

/// The luma of ITU-R BT.601.
fn brightness([red, green, blue]: [u8; 3]) -> u8 {
    ((77 * u16::from(red) + 150 * u16::from(green) + 29 * u16::from(blue)) >> 8) as u8
}

impl Document {
    /// Finds the pages of a file, and loads none.
    pub fn open(input: &Input) -> Result<Self, MediaError> {
        if pdf::is_pdf(input) {
            return Ok(Self::Pdf(pdf::Pdf::open(input)?));
        }
        Ok(match picture_format(input) {
            Some(ImageFormat::Tiff) => Self::Tiff(tiff::Tiff::open(input)?),
            _ => Self::Picture(input.clone()),
        })
    }

    /// The number of pages.
    pub fn len(&self) -> usize {
        match self {
            Self::Picture(_) => 1,
            Self::Tiff(tiff) => tiff.len(),
            Self::Pdf(pdf) => pdf.len(),
        }
    }

    /// The picture of a page, counted from 0. `None` for a page of a PDF that holds no scan.
    pub fn picture(&self, index: usize, max_pixels: u64) -> Result<Option<Raster>, MediaError> {
        match self {
            Self::Picture(input) => Ok(Some(grey(load_picture(input, max_pixels)?))),
            Self::Tiff(tiff) => Ok(Some(grey(tiff.picture(index, max_pixels)?))),
            Self::Pdf(pdf) => pdf.picture(index, max_pixels),
        }
    }
}
