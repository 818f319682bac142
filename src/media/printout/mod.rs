//! Scans of fixed-pitch print: line printers, teleprinters, typewriters and matrix printers.
//!
//! A printer puts each character in a cell of a grid, and always with the same piece of type. So
//! the [`grid`] is fitted first, a small net names each cell ([`recogniser`]), and the page's own
//! type is then learnt from those names ([`reader`]). The result is a [`Page`], whose cells keep
//! their places in the picture. `docs/printouts.md` has the method and its limits.

mod card_face;
mod detect;
mod grid;
mod likeness;
mod overlay;
mod page;
mod raster;
mod reader;
mod recogniser;
mod scan;
mod source;
mod typeface;

use std::io::Write;
use std::ops::RangeInclusive;
use std::sync::Arc;

use image::RgbImage;

pub(crate) use likeness::Look;
pub(crate) use overlay::{DIFFERENCE, DOUBT, cut_out};
pub(crate) use page::{Candidate, Cell, Doubt, Ink, Line, Page};
pub(crate) use reader::are_look_alikes;
pub(crate) use scan::{Scan, Sheet, quoted};
pub(crate) use source::holds_pages;

use super::scan::{MAX_PIXELS, check_size, natural_key, write_png};
use super::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium, View};
use crate::finding::{Blame, Detection, Finding, Findings, Position};
use crate::settings::{Given, Job, Setting, Takes};
use detect::Outcome;
use reader::NoPrint;
use typeface::Typeface;

pub(super) static FORMATS: &[&dyn Format] = &[&PrintoutFormat];

/// Begins each page but the first in the text.
pub(crate) const PAGE_BREAK: char = '\u{C}';

static PAGES: Setting<RangeInclusive<usize>> = Setting {
    name: "pages",
    jobs: &[Job::Read],
    takes: Takes::Word("N[-M]", parse_pages),
    help: "Read only this page or these pages of a scanned printout",
};

static SHAPES: Setting<Arc<Typeface>> = Setting {
    name: "shapes",
    jobs: &[Job::Read],
    takes: Takes::TextFile(parse_shapes),
    help: "Read a printout with the shapes that `decode --as shapes` saved from its printer",
};

/// Whether the recogniser was trained on a character.
pub(crate) fn is_known_character(character: char) -> bool {
    recogniser::alphabet::class_of(character).is_some()
}

fn parse_pages(word: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = word.split_once('-').unwrap_or((word, word));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a page such as 3, or pages such as 3-7".to_owned()),
    }
}

fn parse_shapes(given: &Given) -> Result<Arc<Typeface>, String> {
    Typeface::parse(&String::from_utf8_lossy(given.bytes())).map(Arc::new)
}

/// What to say of a picture or a PDF that no format has claimed. One past a limit is refused.
pub(super) fn why_no_print(
    input: &Input,
    options: &MediaOptions,
) -> Result<Option<Finding>, MediaError> {
    if !holds_pages(input) {
        return Ok(None);
    }
    match detect::outcome(input, options) {
        Outcome::Print(..) | Outcome::NoPrint(NoPrint::NoScan) => Ok(None),
        Outcome::NoPrint(reason) => Ok(Some(reason.finding())),
        Outcome::Failed(MediaError::Refused(finding)) if finding.blame != Blame::OurStop => {
            Ok(Some(*finding))
        }
        Outcome::Failed(error) => Err(error),
    }
}

struct PrintoutFormat;

impl Format for PrintoutFormat {
    fn info(&self) -> &'static FormatInfo {
        static INFO: FormatInfo = FormatInfo {
            name: "printout",
            aliases: &["printout-scan", "printout-picture", "page-scan"],
            title: "scan of a printout",
            pronom: None,
            settings: &[&PAGES, &SHAPES, &MAX_PIXELS],
        };
        &INFO
    }

    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection> {
        if !holds_pages(input) {
            return None;
        }
        detect::detect(input, options)
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let scan = match detect::outcome(input, options) {
            Outcome::Print(scan, _) => scan,
            Outcome::Failed(error) => return Err(error),
            // The user has named the format, so all pages are tried.
            Outcome::NoPrint(_) => Scan::open(&[input], options)?,
        };
        Ok(Arc::new(Printout {
            scan,
            findings: Findings::default(),
        }))
    }

    fn open_folder(
        &self,
        files: &[Input],
        options: &MediaOptions,
    ) -> Option<Result<Arc<dyn Medium>, MediaError>> {
        let visible = files.iter().filter(|file| !file.name().starts_with('.'));
        let (mut pages, others): (Vec<_>, Vec<_>) = visible.partition(|file| holds_pages(file));
        if pages.is_empty() {
            return None;
        }
        pages.sort_by_cached_key(|file| natural_key(file.name()));
        let scan = match detect::examine(&pages, options) {
            Outcome::Print(scan, detection) if detection.confidence == Detection::CERTAIN => scan,
            Outcome::Failed(usage @ MediaError::Usage(_)) => return Some(Err(usage)),
            _ => return None,
        };
        let left_out = |file: &&Input| {
            Finding::warning(Position::Whole, "no picture; left out of the printout")
                .in_file(file.name())
        };
        Some(Ok(Arc::new(Printout {
            scan,
            findings: others.iter().map(left_out).collect(),
        })))
    }
}

/// An opened scan. Its pages are read when a view is written, and are not kept.
pub(crate) struct Printout {
    pub scan: Scan,
    findings: Findings,
}

impl Printout {
    fn write_text(&self, out: &mut dyn Write, findings: &mut Findings) -> Result<(), MediaError> {
        let mut number = *self.scan.numbers().start();
        let mut has_print = false;
        self.scan.each_sheet(findings, |sheet, findings| {
            sheet.report(findings);
            // A page that could not be loaded has its break too.
            for _ in number..sheet.number {
                write!(out, "{PAGE_BREAK}")?;
            }
            number = sheet.number;
            has_print |= sheet.page.is_ok();
            for line in sheet.page.iter().flat_map(|page| &page.lines) {
                writeln!(out, "{}", line.text())?;
            }
            Ok(())
        })?;
        if !has_print && !findings.has_errors() {
            findings.push(Finding::error(
                Position::Whole,
                "no page has fixed-pitch print",
            ));
        }
        Ok(())
    }

    fn write_shapes(&self, out: &mut dyn Write, findings: &mut Findings) -> Result<(), MediaError> {
        let mut typeface = Typeface::default();
        self.scan.each_sheet(findings, |sheet, findings| {
            findings.extend(sheet.remark());
            for shape in sheet.page.iter().flat_map(|page| &page.shapes) {
                typeface.learn(shape);
            }
            Ok(())
        })?;
        Ok(typeface.write(out)?)
    }

    fn overlay(&self, sheet: &Sheet) -> RgbImage {
        let blank = Page::default();
        overlay::overlay(
            &sheet.picture,
            sheet.page.as_ref().unwrap_or(&blank),
            self.scan.max_pixels,
        )
    }

    /// The pages one below the other.
    fn write_overlays(
        &self,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        let mut pictures: Vec<RgbImage> = Vec::new();
        let mut width = 1;
        let mut height = 0;
        self.scan.each_sheet(findings, |sheet, findings| {
            sheet.report(findings);
            let picture = self.overlay(sheet);
            width = picture.width().max(width);
            height += picture.height();
            pictures.push(picture);
            check_size(
                u64::from(width) * u64::from(height),
                self.scan.max_pixels,
                "draw fewer pages with --pages, or ",
            )
        })?;
        let mut stack = RgbImage::new(width, height.max(1));
        let mut top = 0;
        for picture in pictures {
            image::imageops::replace(&mut stack, &picture, 0, top);
            top += i64::from(picture.height());
        }
        write_png(stack.into(), out)
    }
}

impl Medium for Printout {
    fn views(&self) -> &'static [View] {
        &[View::Text, View::Png, View::Shapes]
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        match view {
            View::Png => self.write_overlays(out, findings),
            View::Shapes => self.write_shapes(out, findings),
            _ => self.write_text(out, findings),
        }
    }

    fn write_preview(&self, out: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        let sheet = match &self.scan.known {
            Some(sheet) => sheet.clone(),
            None => self.scan.sheet(*self.scan.numbers().start())?,
        };
        write_png(self.overlay(&sheet).into(), out)
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        vec![("pages", self.scan.numbers().count().to_string())]
    }
}
