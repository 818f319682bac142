//! The shapes that a printer's pages have taught, and the file that holds them.
//!
//! The file is TOML, and draws each shape in characters, so that a person can check its name in any
//! editor. `docs/printouts.md` describes it.

use std::io::{self, Write};

use serde::Deserialize;

use super::likeness::{Look, shifted};
use super::recogniser::patch::{HEIGHT, Patch, WIDTH};

const VERSION: u32 = 1;
/// From bare paper to full ink.
const SHADES: &str = " .:-=+*#%@";
/// The part of a patch that is stored.
const COLUMNS: std::ops::Range<usize> = 2..18;
const ROWS: std::ops::Range<usize> = 3..26;
/// Two shapes within this distance are the same piece of type.
const SAME_SHAPE: f32 = 0.05;
/// A typeface learns no more, so that it does not grow with the number of pages.
const MAX_SHAPES: usize = 400;

/// The mean picture of strikes that look alike, and their name.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub character: char,
    pub strikes: usize,
    pub picture: Patch,
}

impl Shape {
    /// Its picture, moved to meet another shape's.
    fn laid_over(&self, other: &Look) -> Patch {
        shifted(&self.picture, other.offset_in(&self.picture))
    }

    fn distance(&self, other: &Self) -> f32 {
        let look = Look::of(&other.picture);
        Look::of(&self.laid_over(&look)).distance(&look)
    }

    fn absorb(&mut self, other: &Self) {
        let theirs = other.laid_over(&Look::of(&self.picture));
        self.strikes += other.strikes;
        let share = other.strikes as f32 / self.strikes as f32;
        for (own, theirs) in self.picture.iter_mut().zip(theirs) {
            *own += share * (theirs - *own);
        }
    }
}

/// The shapes of one printer. A character may have several.
#[derive(Clone, Debug, Default)]
pub(crate) struct Typeface {
    pub shapes: Vec<Shape>,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Deserialize)]
struct StoredTypeface {
    #[serde(default)]
    shape: Vec<StoredShape>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredShape {
    character: char,
    strikes: usize,
    picture: Vec<String>,
}

impl StoredShape {
    fn to_shape(&self) -> Result<Shape, String> {
        if self.character.is_control() {
            return Err("its character is not printable".to_owned());
        }
        let is_of_size = self.picture.len() == ROWS.len()
            && self
                .picture
                .iter()
                .all(|row| row.chars().count() == COLUMNS.len());
        if !is_of_size {
            return Err(format!(
                "its picture is not {} rows of {} characters",
                ROWS.len(),
                COLUMNS.len()
            ));
        }
        let mut picture = [0.0; WIDTH * HEIGHT];
        for (row, shades) in ROWS.zip(&self.picture) {
            for (column, shade) in COLUMNS.zip(shades.chars()) {
                let level = SHADES
                    .find(shade)
                    .ok_or(format!("`{shade}` is none of the shades `{SHADES}`"))?;
                picture[row * WIDTH + column] = level as f32 / (SHADES.len() - 1) as f32;
            }
        }
        Ok(Shape {
            character: self.character,
            strikes: self.strikes.max(1),
            picture,
        })
    }
}

impl Typeface {
    /// Reads a file of shapes. The error says what is wrong with it.
    pub fn parse(text: &str) -> Result<Self, String> {
        let fault = |error: toml::de::Error| {
            let start = error.span().map_or(0, |span| span.start);
            let line = 1 + text
                .bytes()
                .take(start)
                .filter(|&byte| byte == b'\n')
                .count();
            format!("line {line}: {}", error.message().trim())
        };
        let Versioned { version } = toml::from_str(text).map_err(fault)?;
        if version != VERSION {
            return Err(format!(
                "the shapes are of version {version}, and this release reads version {VERSION}"
            ));
        }
        let stored: StoredTypeface = toml::from_str(text).map_err(fault)?;
        let mut shapes = Vec::new();
        for (number, shape) in (1..).zip(&stored.shape) {
            shapes.push(
                shape
                    .to_shape()
                    .map_err(|cause| format!("shape {number}: {cause}"))?,
            );
        }
        Ok(Self { shapes })
    }

    /// Writes the file of shapes, in the order of their characters.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "# The shapes of a printer. Correct any `character`, then read with --shapes."
        )?;
        writeln!(out, "version = {VERSION}")?;
        let mut shapes: Vec<&Shape> = self.shapes.iter().collect();
        shapes.sort_by_key(|shape| shape.character);
        let shade = |ink: &f32| {
            let level = (ink.clamp(0.0, 1.0) * (SHADES.len() - 1) as f32).round();
            char::from(SHADES.as_bytes()[level as usize])
        };
        for shape in shapes {
            writeln!(out, "\n[[shape]]")?;
            writeln!(
                out,
                "character = {}",
                toml::Value::from(shape.character.to_string())
            )?;
            writeln!(out, "strikes = {}\npicture = [", shape.strikes)?;
            for row in ROWS {
                let shades: String = shape.picture[row * WIDTH..][COLUMNS]
                    .iter()
                    .map(shade)
                    .collect();
                writeln!(out, "  \"{shades}\",")?;
            }
            writeln!(out, "]")?;
        }
        Ok(())
    }

    /// Adds a page's shape, or blends it into a like one of the same name.
    pub fn learn(&mut self, shape: &Shape) {
        let is_same = |known: &&mut Shape| {
            known.character == shape.character && known.distance(shape) < SAME_SHAPE
        };
        if let Some(known) = self.shapes.iter_mut().find(is_same) {
            known.absorb(shape);
        } else if self.shapes.len() < MAX_SHAPES {
            self.shapes.push(shape.clone());
        }
    }

    /// The name of the known shape that this one is, if there is one.
    pub(super) fn name_of(&self, shape: &Shape) -> Option<char> {
        // Where a printer's 0 and O are all but the same, the page's own reading decides.
        const OWN_NAME_BONUS: f32 = 0.6;
        let distance = |known: &Shape| {
            let bonus = if known.character == shape.character {
                OWN_NAME_BONUS
            } else {
                1.0
            };
            known.distance(shape) * bonus
        };
        let near = self
            .shapes
            .iter()
            .map(|known| (known.character, distance(known)));
        let (name, distance) = near.min_by(|(_, first), (_, second)| first.total_cmp(second))?;
        (distance < SAME_SHAPE).then_some(name)
    }
}
