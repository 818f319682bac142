//! The scanned pages of a PDF (ISO 32000-1, 8.9).
//!
//! A scan is one picture, or several strips, or layers: a coarse background, and ink that is
//! painted through a fine mask. They are put together at the resolution of the finest. Text and
//! drawings are passed over, so a layer of recognised text plays no part.

use hayro_syntax::content::UntypedIter;
use hayro_syntax::object::{Dict, Name, Object, Stream};
use hayro_syntax::page::{Page, Resources};
use hayro_syntax::{DecryptionError, LoadPdfError};

use super::pdf_image::{self, Layer};
use super::sparse::Sparse;
use crate::finding::{Finding, Position};
use crate::media::printout::raster::{Frame, Raster, Vector};
use crate::media::scan::check_size;
use crate::media::{Input, MediaError};

const MAX_FORM_DEPTH: usize = 4;
/// Forms may call one another without end.
const MAX_OBJECTS_DRAWN: usize = 2000;
/// Pictures that together cover less of the page are no scan of it.
const LEAST_COVER: f32 = 0.1;

/// Whether a file begins as a PDF.
pub(super) fn is_pdf(input: &Input) -> bool {
    input.head().starts_with(b"%PDF-")
}

/// A picture, and the map from its unit square to the page.
struct Placed<'a> {
    image: Stream<'a>,
    frame: Frame,
}

impl Placed<'_> {
    fn area(&self) -> f32 {
        self.frame.across.turned().dot(self.frame.down).abs()
    }

    fn corners(&self) -> [Vector; 4] {
        [
            self.frame.at(0.0, 0.0),
            self.frame.at(1.0, 0.0),
            self.frame.at(0.0, 1.0),
            self.frame.at(1.0, 1.0),
        ]
    }
}

fn matrix([a, b, c, d, e, f]: [f32; 6]) -> Frame {
    Frame {
        origin: Vector::new(e, f),
        across: Vector::new(a, b),
        down: Vector::new(c, d),
    }
}

/// Follows a page's content for the pictures that it draws.
#[derive(Default)]
struct Collector<'a> {
    pictures: Vec<Placed<'a>>,
    objects_drawn: usize,
}

impl<'a> Collector<'a> {
    fn follow(
        &mut self,
        content: &[u8],
        resources: &Resources<'a>,
        mut frame: Frame,
        depth: usize,
    ) {
        let mut saved = Vec::new();
        let mut instructions = UntypedIter::new(content);
        while let Some(instruction) = instructions.next() {
            match &instruction.operator[..] {
                b"q" => saved.push(frame),
                b"Q" => frame = saved.pop().unwrap_or(frame),
                b"cm" => {
                    let numbers = instruction
                        .operands()
                        .filter_map(|operand| operand.clone().into_f32());
                    if let Ok(numbers) = numbers.collect::<Vec<f32>>().try_into() {
                        frame = matrix(numbers).within(&frame);
                    }
                }
                b"Do" => {
                    if let Some(Object::Name(name)) = instruction.operands().next()
                        && let Some(object) = resources.get_x_object(name)
                    {
                        self.draw(object, resources, frame, depth);
                    }
                }
                _ => {}
            }
        }
    }

    fn draw(&mut self, object: Stream<'a>, resources: &Resources<'a>, frame: Frame, depth: usize) {
        self.objects_drawn += 1;
        if self.objects_drawn > MAX_OBJECTS_DRAWN {
            return;
        }
        let dictionary = object.dict();
        if dictionary
            .get::<Name>("Subtype")
            .is_some_and(|kind| kind.as_str() == "Image")
        {
            self.pictures.push(Placed {
                image: object,
                frame,
            });
        } else if let Ok(content) = object.decoded_data()
            && depth < MAX_FORM_DEPTH
        {
            let own = dictionary.get::<Dict>("Resources").map(Resources::new);
            let inner = dictionary
                .get("Matrix")
                .map_or(frame, |own| matrix(own).within(&frame));
            self.follow(
                &content,
                own.as_ref().unwrap_or(resources),
                inner,
                depth + 1,
            );
        }
    }
}

/// The pictures of a page, placed on it as it is shown, or none if it is no scan.
fn pictures<'a>(page: &Page<'a>) -> Vec<Placed<'a>> {
    let upright = matrix(
        page.initial_transform(true)
            .as_coeffs()
            .map(|value| value as f32),
    );
    let mut collector = Collector::default();
    collector.follow(
        page.page_stream().unwrap_or_default(),
        page.resources(),
        upright,
        0,
    );
    let mut pictures = collector.pictures;
    pictures.retain(|picture| picture.area().is_normal());
    let (width, height) = page.render_dimensions();
    if pictures.iter().map(Placed::area).sum::<f32>() < LEAST_COVER * width * height {
        pictures.clear();
    }
    pictures
}

/// Paints the pictures on white, at the resolution of the finest of the larger ones.
fn compose(pictures: &[Placed], max_pixels: u64) -> Result<Raster, MediaError> {
    let largest = pictures.iter().map(Placed::area).fold(0.0, f32::max);
    let larger = || {
        pictures
            .iter()
            .filter(|picture| picture.area() >= largest / 8.0)
    };
    let density = |picture: &Placed| pdf_image::resolution(&picture.image, &picture.frame);
    let scale = larger().map(density).fold(0.0, f32::max);
    let corners: Vec<Vector> = pictures.iter().flat_map(Placed::corners).collect();
    let extreme = |pick: fn(f32, f32) -> f32| {
        let join =
            |one: Vector, other: Vector| Vector::new(pick(one.x, other.x), pick(one.y, other.y));
        corners.iter().copied().reduce(join).unwrap_or_default()
    };
    let top_left = extreme(f32::min);
    let size = (extreme(f32::max) - top_left) * scale;
    let width = (size.x.round() as usize).max(1);
    let height = (size.y.round() as usize).max(1);
    check_size((width as u64).saturating_mul(height as u64), max_pixels, "")?;
    let mut canvas = Raster {
        width,
        height,
        values: vec![u8::MAX; width * height],
    };
    let to_canvas = Frame {
        origin: top_left * -scale,
        across: Vector::new(scale, 0.0),
        down: Vector::new(0.0, scale),
    };
    for picture in pictures {
        Layer::decode(&picture.image, max_pixels)?
            .paint(&mut canvas, &picture.frame.within(&to_canvas));
    }
    Ok(canvas)
}

fn parse(bytes: Vec<u8>) -> Result<hayro_syntax::Pdf, MediaError> {
    hayro_syntax::Pdf::new(bytes).map_err(|error| match error {
        LoadPdfError::Decryption(DecryptionError::InvalidEncryption) | LoadPdfError::Invalid => {
            MediaError::refused(
                Position::Whole,
                "the PDF is broken: its pages cannot be found",
            )
        }
        LoadPdfError::Decryption(_) => {
            let finding = Finding::unsupported(Position::Whole, "an encrypted PDF");
            finding.with_help("save a copy without the password").into()
        }
    })
}

/// A PDF, and the number of its pages.
pub(in crate::media::printout) struct Pdf {
    file: Sparse,
    pages: usize,
}

impl Pdf {
    pub fn open(input: &Input) -> Result<Self, MediaError> {
        let file = Sparse::new(input)?;
        let pages = parse(file.with(&[])?)?.pages().len();
        Ok(Self { file, pages })
    }

    pub fn len(&self) -> usize {
        self.pages
    }

    pub fn picture(&self, index: usize, max_pixels: u64) -> Result<Option<Raster>, MediaError> {
        let outline = parse(self.file.with(&[])?)?;
        let wanted = outline.pages().get(index).map(pictures).unwrap_or_default();
        if wanted.is_empty() {
            return Ok(None);
        }
        let mut objects = Vec::new();
        for picture in wanted {
            objects.push(picture.image.obj_id().obj_number);
            objects.extend(pdf_image::mask(&picture.image).map(|mask| mask.obj_id().obj_number));
        }
        let filled = parse(self.file.with(&objects)?)?;
        let pictures = filled.pages().get(index).map(pictures).unwrap_or_default();
        compose(&pictures, max_pixels).map(Some)
    }
}
