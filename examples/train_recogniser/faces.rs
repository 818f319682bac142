//! The typefaces that the recogniser learns from: outline fonts, bitmap fonts and our own
//! skeletons.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;

use ab_glyph::{Font, FontVec, PxScale};
use fastrand::Rng;
use serde::Deserialize;

use crate::glyph::{Canvas, Glyph, Point, UNIT};
use crate::{pcf, skeleton};

/// The width of a capital H in every face, in columns. A strike scales it.
pub const LETTER_WIDTH: f32 = 0.75;
const SKELETON_FACES: usize = 60;
const DOTTED_SKELETON_FACES: usize = 24;

/// How a face puts ink on paper.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Outline,
    Skeleton,
    Dots,
}

/// The glyphs of one typeface. It may lack some characters.
#[derive(Clone)]
pub struct Face {
    pub kind: Kind,
    pub glyphs: BTreeMap<char, Glyph>,
    /// Half the width of a stem, or the radius of a dot.
    pub half_stroke: f32,
}

impl Face {
    fn new(kind: Kind, canvases: &BTreeMap<char, Canvas>) -> Self {
        let mut glyphs = BTreeMap::new();
        for (&character, canvas) in canvases {
            glyphs.insert(character, Glyph::new(canvas));
        }
        Self {
            kind,
            half_stroke: glyphs.get(&'L').map_or(0.0, Glyph::half_stroke),
            glyphs,
        }
    }
}

#[derive(Deserialize)]
struct FontList {
    family: Vec<Family>,
}

#[derive(Deserialize)]
struct Family {
    files: Vec<String>,
    /// Characters that are drawn as no printer had them.
    #[serde(default)]
    without: String,
    /// How often its faces count, where they are nearer to period type than the rest.
    copies: Option<usize>,
}

/// All faces. The fonts of `fonts.toml` are read from a folder such as `/usr/share/fonts`.
pub fn load(folder: &Path, random: &mut Rng) -> Result<Vec<Face>, Box<dyn Error>> {
    let list: FontList = toml::from_str(include_str!("fonts.toml"))?;
    let mut faces = Vec::new();
    for family in &list.family {
        for file in &family.files {
            let bytes = std::fs::read(folder.join(file))
                .map_err(|error| format!("{file}: {error} (fonts.toml names its package)"))?;
            let mut face = if file.ends_with(".pcf.gz") {
                Face::new(Kind::Dots, &pcf::dotted(&bytes)?)
            } else {
                Face::new(Kind::Outline, &outlined(&FontVec::try_from_vec(bytes)?)?)
            };
            face.glyphs
                .retain(|&character, _| !family.without.contains(character));
            faces.extend(std::iter::repeat_n(face, family.copies.unwrap_or(1)));
        }
    }
    let skeletons = skeleton::Skeletons::parse(include_str!("strokes.txt"))?;
    for _ in 0..SKELETON_FACES {
        faces.push(Face::new(Kind::Skeleton, &skeletons.stroked(random)));
    }
    for _ in 0..DOTTED_SKELETON_FACES {
        faces.push(Face::new(Kind::Dots, &skeletons.dotted(random)));
    }
    Ok(faces)
}

/// Draws a font with each glyph in the middle of its column. Wide glyphs are narrowed to fit.
fn outlined(font: &FontVec) -> Result<BTreeMap<char, Canvas>, Box<dyn Error>> {
    /// Large enough that every pixel of the canvas is hit.
    const SIZE: f32 = UNIT * 6.0;
    const WIDEST: f32 = LETTER_WIDTH * 1.15;
    let outline = |character: char| {
        let id = font.glyph_id(character);
        let is_present = id.0 != 0;
        is_present.then(|| font.outline_glyph(id.with_scale(PxScale::from(SIZE))))?
    };
    let capital = outline('H').ok_or("a font has no H")?.px_bounds();
    let mut canvases = BTreeMap::new();
    for character in crate::alphabet::CHARACTERS {
        let Some(glyph) = outline(character) else {
            continue;
        };
        let bounds = glyph.px_bounds();
        let scale = (LETTER_WIDTH / capital.width()).min(WIDEST / bounds.width());
        let mut canvas = Canvas::new();
        glyph.draw(|across, down, coverage| {
            if coverage > 0.9 {
                canvas.set(Point {
                    x: (across as f32 - bounds.width() / 2.0) * scale,
                    y: (capital.max.y - bounds.min.y - down as f32) / capital.height(),
                });
            }
        });
        canvases.insert(character, canvas);
    }
    Ok(canvases)
}
