//! Draws a random cell: a character, a blank or rubbish, between its neighbours.
//!
//! The numbers here are the ranges within which printers vary. Lengths are in columns across and in
//! heights of a capital upwards.

use std::ops::Range;

use fastrand::Rng;

use crate::alphabet::{BLANK, CHARACTERS, RUBBISH};
use crate::faces::{Face, Kind, LETTER_WIDTH};
use crate::glyph::{Glyph, Point};
use crate::patch::Patch;
use crate::sheet::Sheet;

/// Characters that are no character when they are turned.
const LOPSIDED: &str = "ABFGJKPRTY47fhkrt";

/// A number drawn evenly from a range.
pub fn between(random: &mut Rng, range: Range<f32>) -> f32 {
    range.start + random.f32() * (range.end - range.start)
}

/// A number within `reach` of 0, more often near it.
pub fn around_zero(random: &mut Rng, reach: f32) -> f32 {
    (random.f32() - random.f32()) * reach
}

/// True with a probability.
pub fn chance(random: &mut Rng, probability: f32) -> bool {
    random.f32() < probability
}

/// How often a character is drawn, relative to the others.
fn frequency(character: char) -> usize {
    match character {
        '0'..='9' | 'O' => 16,
        'A'..='Z' | '.' | ',' | '(' | ')' | '-' | '*' => 12,
        '=' | ':' | ';' | '+' | '/' | '\'' | '"' | '$' => 8,
        'a'..='z' | '[' | ']' | '<' | '>' | '^' | '!' => 6,
        '#' | '%' | '&' | '?' | '@' | '_' | '\\' => 4,
        _ => 1,
    }
}

/// What the characters of one patch share.
struct Printer<'a> {
    face: &'a Face,
    width: f32,
    height: f32,
    /// How much is added to each side of a stroke.
    spread: f32,
}

/// A glyph as it lands on the paper.
struct Strike<'a> {
    glyph: &'a Glyph,
    origin: Point,
    width: f32,
    height: f32,
    slant: f32,
    tilt: f32,
    /// Moves the middle of the glyph up or sideways, and leaves its edges.
    waist: Point,
    spread: f32,
    quarter_turns: u8,
}

impl Strike<'_> {
    fn draw(&self, sheet: &mut Sheet) {
        self.draw_between(sheet, self.origin.y - 0.45..self.origin.y + 1.35);
    }

    /// Draws the part that lies between two heights.
    fn draw_between(&self, sheet: &mut Sheet, up: Range<f32>) {
        let across = self.origin.x - 0.6..self.origin.x + 0.6;
        sheet.ink(across, up, |point| {
            let mut x = point.x - self.origin.x;
            let mut y = point.y - self.origin.y - 0.5;
            for _ in 0..self.quarter_turns {
                std::mem::swap(&mut x, &mut y);
                x = -x;
            }
            x = (x - self.slant * y) / self.width;
            y = (y - self.tilt * x) / self.height;
            let in_glyph = Point {
                x: x + self.waist.x * (1.0 - 7.0 * x * x).max(0.0),
                y: y + self.waist.y * (1.0 - 4.0 * y * y).max(0.0) + 0.5,
            };
            self.glyph.distance(in_glyph) - self.spread
        });
    }
}

impl<'a> Printer<'a> {
    fn new(face: &'a Face, random: &mut Rng) -> Self {
        let half_stroke = match face.kind {
            Kind::Dots => face.half_stroke * between(random, 0.65..1.5),
            _ => 0.04 + 0.1 * random.f32() * random.f32().sqrt(),
        };
        let spread = (half_stroke - face.half_stroke).max(-0.35 * face.half_stroke);
        Self {
            face,
            width: (between(random, 0.56..0.92) - spread) / LETTER_WIDTH,
            height: 1.0 - 2.0 * spread + around_zero(random, 0.15),
            spread,
        }
    }

    fn strike(&self, character: char, origin: Point, random: &mut Rng) -> Option<Strike<'a>> {
        let mut strike = Strike {
            glyph: self.face.glyphs.get(&character)?,
            origin,
            width: self.width * (1.0 + around_zero(random, 0.12)),
            height: self.height * (1.0 + around_zero(random, 0.06)),
            slant: around_zero(random, 0.11),
            tilt: around_zero(random, 0.07),
            waist: Point {
                x: around_zero(random, 0.04),
                y: around_zero(random, 0.08),
            },
            spread: self.spread + around_zero(random, 0.012),
            quarter_turns: 0,
        };
        if self.face.kind == Kind::Outline {
            self.age(character, &mut strike, random);
        }
        Some(strike)
    }

    /// Gives a modern font the signs of a printer of its day.
    fn age(&self, character: char, strike: &mut Strike<'a>, random: &mut Rng) {
        match character {
            '(' | ')' | '[' | ']' | '/' | '\\' | '$' | '@' if random.bool() => {
                strike.height *= between(random, 0.75..0.95);
                strike.origin.y += between(random, 0.0..0.08);
            }
            '.' | ',' | ':' | ';' => {
                strike.spread += between(random, 0.0..0.04);
                strike.origin.y += between(random, 0.0..0.1);
            }
            '*' => strike.origin.y -= between(random, 0.0..0.25),
            '0' if chance(random, 0.45) => {
                strike.glyph = self.face.glyphs.get(&'O').unwrap_or(strike.glyph);
                strike.width *= between(random, 0.72..0.97);
            }
            _ => {}
        }
    }
}

/// Draws labelled patches.
pub struct Press {
    faces: Vec<Face>,
    /// Each class as often as it is to be drawn.
    classes: Vec<usize>,
}

impl Press {
    /// A press that has these faces.
    pub fn new(faces: Vec<Face>) -> Self {
        let mut classes = Vec::new();
        for (class, character) in CHARACTERS.into_iter().enumerate() {
            classes.extend(std::iter::repeat_n(class, frequency(character)));
        }
        let characters = classes.len();
        classes.extend(std::iter::repeat_n(BLANK, characters / 10));
        classes.extend(std::iter::repeat_n(RUBBISH, characters / 20));
        Self { faces, classes }
    }

    /// Any class, as often as it is to be learnt.
    pub fn any_class(&self, random: &mut Rng) -> usize {
        self.classes[random.usize(..self.classes.len())]
    }

    /// Any face that has the character.
    fn any_face(&self, character: Option<char>, random: &mut Rng) -> &Face {
        let mut kind = match random.u8(..100) {
            0..48 => Kind::Outline,
            48..80 => Kind::Skeleton,
            _ => Kind::Dots,
        };
        loop {
            let face = &self.faces[random.usize(..self.faces.len())];
            if face.kind != kind {
                continue;
            }
            if character.is_none_or(|character| face.glyphs.contains_key(&character)) {
                return face;
            }
            kind = Kind::Outline;
        }
    }

    /// A patch of a class.
    pub fn draw(&self, class: usize, random: &mut Rng) -> Patch {
        let character = CHARACTERS.get(class).copied();
        let printer = Printer::new(self.any_face(character, random), random);
        let origin = Point {
            x: around_zero(random, 0.19),
            y: around_zero(random, 0.2),
        };
        let mut sheet = Sheet::new();
        if class != RUBBISH || chance(random, 0.2) {
            self.draw_neighbours(&printer, character, origin, &mut sheet, random);
        }
        if let Some(strike) = character.and_then(|own| printer.strike(own, origin, random)) {
            strike.draw(&mut sheet);
        }
        if class == RUBBISH {
            draw_rubbish(&printer, &mut sheet, random);
        }
        if chance(random, 0.08) {
            draw_next_on_drum(&printer, origin, &mut sheet, random);
        }
        let is_small = character.is_some_and(|character| ".,:;'`-_\"".contains(character));
        sheet.wear(is_small, random);
        if chance(random, if class == BLANK { 0.35 } else { 0.1 }) {
            sheet.rule(random);
        }
        if chance(random, if class == BLANK { 0.5 } else { 0.12 }) {
            sheet.soil(random);
        }
        if chance(random, if class == BLANK { 0.25 } else { 0.02 }) {
            let mut back = Sheet::new();
            draw_rubbish(&printer, &mut back, random);
            sheet.show_through(back, random);
        }
        sheet.scan(random)
    }

    fn draw_neighbours(
        &self,
        printer: &Printer,
        own: Option<char>,
        origin: Point,
        sheet: &mut Sheet,
        random: &mut Rng,
    ) {
        let line_spacing = between(random, 1.25..2.0);
        let repeats = chance(random, 0.15);
        for side in [-1.0, 1.0] {
            let beside = Point {
                x: origin.x + side + around_zero(random, 0.12),
                y: origin.y + around_zero(random, 0.08),
            };
            let next_line = Point {
                x: origin.x + around_zero(random, 0.1),
                y: origin.y + side * line_spacing,
            };
            for place in [beside, next_line] {
                let any = CHARACTERS.get(self.any_class(random)).copied();
                let character = if repeats { own } else { any };
                let strike = character.and_then(|other| printer.strike(other, place, random));
                if let Some(strike) = strike.filter(|_| chance(random, 0.75)) {
                    strike.draw(sheet);
                }
            }
        }
    }
}

/// A drum printer whose hammer is late or early also prints the edge of the next character.
fn draw_next_on_drum(printer: &Printer, origin: Point, sheet: &mut Sheet, random: &mut Rng) {
    let is_below = chance(random, 0.7);
    let gap = between(random, 0.15..0.35);
    let edge = origin.y + if is_below { -gap } else { 1.0 + gap };
    let place = Point {
        x: origin.x,
        y: if is_below { edge - 1.0 } else { edge },
    };
    let depth = between(random, 0.06..0.16);
    if let Some(strike) = printer.strike(random.uppercase(), place, random) {
        strike.draw_between(sheet, edge - depth..edge + depth);
    }
}

/// Draws turned type, type that lies between two lines, or what is no type at all.
fn draw_rubbish(printer: &Printer, sheet: &mut Sheet, random: &mut Rng) {
    let character = random
        .choice(LOPSIDED.chars().collect::<Vec<_>>())
        .unwrap_or('A');
    let origin = Point {
        x: around_zero(random, 0.2),
        y: around_zero(random, 0.2),
    };
    let Some(mut strike) = printer.strike(character, origin, random) else {
        return sheet.scribble(random);
    };
    match random.u8(..10) {
        0..3 => {
            strike.quarter_turns = random.choice([1, 2, 2, 3]).unwrap_or(2);
            strike.draw(sheet);
        }
        3 => {
            let side = if random.bool() { 1.0 } else { -1.0 };
            strike.origin.y = side * between(random, 0.55..0.85);
            strike.draw(sheet);
        }
        4..7 => sheet.rim(random),
        _ => sheet.scribble(random),
    }
}
