//! The pages of a scanned printout, read one at a time.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::page::{Doubt, Page};
use super::raster::Raster;
use super::reader::{self, NoPrint};
use super::source::Document;
use super::typeface::Typeface;
use super::{PAGES, SHAPES};
use crate::finding::{Finding, Findings, Position};
use crate::media::scan::MAX_PIXELS;
use crate::media::{Input, MediaError, MediaOptions};

/// One page of the scan, with what was made of it.
pub(crate) struct Sheet {
    /// Counted from 1, through all files.
    pub number: usize,
    /// The file that it is in, if there are several.
    file: Option<String>,
    /// Empty for a page of a PDF that holds no scan.
    pub picture: Raster,
    pub page: Result<Page, NoPrint>,
}

impl Doubt {
    /// Completes "read as `x`, but".
    pub fn reason(self) -> String {
        match self {
            Self::Rival(' ') => "it may be a stain".to_owned(),
            Self::Rival(other) => format!("it may be `{other}`"),
            Self::Strange => "it is like nothing else on the page".to_owned(),
            Self::UnreadInk => "there is ink".to_owned(),
            Self::Astray => "it lies between two lines or columns".to_owned(),
        }
    }
}

/// A character as messages quote it.
pub(crate) fn quoted(character: char) -> String {
    match character {
        ' ' => "a blank".to_owned(),
        _ => format!("`{character}`"),
    }
}

impl Sheet {
    /// A place on this page. Lines and columns count from 1, and 0 stands for all.
    pub fn position(&self, line: usize, column: usize) -> Position {
        Position::Page {
            page: self.number as u32,
            line: line as u32,
            column: column as u32,
        }
    }

    fn placed(&self, finding: Finding) -> Finding {
        match &self.file {
            Some(file) => finding.in_file(file),
            None => finding,
        }
    }

    /// What is to be said of the page as a whole.
    pub fn remark(&self) -> Option<Finding> {
        let position = self.position(0, 0);
        let finding = match &self.page {
            Ok(page) if page.marginal_marks.is_empty() => return None,
            Ok(page) => {
                let message = format!(
                    "marks outside the text are left out: {}",
                    page.marginal_marks.len()
                );
                Finding::note(position, message)
            }
            Err(NoPrint::Blank) => Finding::note(position, "the page is blank"),
            Err(NoPrint::NoScan) => {
                Finding::warning(position, "the page holds no scan, and is left out")
            }
            Err(NoPrint::Proportional) => Finding::unsupported(position, "proportional type"),
            Err(NoPrint::Unknown) => Finding::warning(
                position,
                "no fixed-pitch print is found, so the page is left out",
            ),
        };
        Some(self.placed(finding))
    }

    /// Adds the remark on the page, and a warning for each doubtful cell.
    pub fn report(&self, findings: &mut Findings) {
        findings.extend(self.remark());
        let lines = self.page.iter().flat_map(|page| &page.lines);
        for (line_number, line) in (1..).zip(lines) {
            for (column, cell) in (1..).zip(&line.cells) {
                if let Some(doubt) = cell.doubt {
                    let read = quoted(cell.character);
                    let message =
                        format!("doubtful character: read as {read}, but {}", doubt.reason());
                    findings.push(self.placed(Finding::warning(
                        self.position(line_number, column),
                        message,
                    )));
                }
            }
        }
    }
}

/// A file of the scan.
struct Part {
    name: String,
    /// A file in a folder that cannot be opened counts as one page.
    document: Result<Document, Finding>,
}

impl Part {
    fn len(&self) -> usize {
        self.document.as_ref().map_or(1, Document::len)
    }
}

/// The files of a scan, and how they are to be read.
pub(crate) struct Scan {
    parts: Vec<Part>,
    /// The pages that the user asked for.
    numbers: RangeInclusive<usize>,
    typeface: Arc<Typeface>,
    pub(super) max_pixels: u64,
    /// The page by which the scan was recognised. It need not be read again.
    pub(super) known: Option<Arc<Sheet>>,
}

impl Scan {
    /// Finds the pages of some files, and reads none.
    pub(super) fn open(files: &[&Input], options: &MediaOptions) -> Result<Self, MediaError> {
        let mut parts = Vec::new();
        for file in files {
            let document = match Document::open(file) {
                Err(MediaError::Refused(finding)) if files.len() > 1 => Err(*finding),
                other => Ok(other?),
            };
            parts.push(Part {
                name: file.name().to_owned(),
                document,
            });
        }
        let count = parts.iter().map(Part::len).sum();
        let numbers = options.settings.get(&PAGES).cloned().unwrap_or(1..=count);
        if *numbers.end() > count {
            return Err(MediaError::Usage(format!(
                "--pages: there is no page {}; the last is {count}",
                numbers.end()
            )));
        }
        Ok(Self {
            parts,
            numbers,
            typeface: options.settings.get(&SHAPES).cloned().unwrap_or_default(),
            max_pixels: options.settings.limit(&MAX_PIXELS),
            known: None,
        })
    }

    /// The numbers of the pages that are read.
    pub fn numbers(&self) -> RangeInclusive<usize> {
        self.numbers.clone()
    }

    /// Loads and reads a page.
    pub fn sheet(&self, number: usize) -> Result<Arc<Sheet>, MediaError> {
        if let Some(known) = self.known.as_ref().filter(|known| known.number == number) {
            return Ok(known.clone());
        }
        let mut index = number - 1;
        for part in &self.parts {
            if index < part.len() {
                return self.read(part, index, number).map(Arc::new);
            }
            index -= part.len();
        }
        Err(MediaError::Usage(format!("there is no page {number}")))
    }

    fn read(&self, part: &Part, index: usize, number: usize) -> Result<Sheet, MediaError> {
        let mut sheet = Sheet {
            number,
            file: (self.parts.len() > 1).then(|| part.name.clone()),
            picture: Raster::default(),
            page: Err(NoPrint::NoScan),
        };
        let loaded = match &part.document {
            Ok(document) => document.picture(index, self.max_pixels),
            Err(finding) => Err(finding.clone().into()),
        };
        match loaded {
            Ok(Some(picture)) => {
                sheet.page = reader::read(&picture, &self.typeface);
                sheet.picture = picture;
            }
            Ok(None) => {}
            Err(MediaError::Refused(mut finding)) if self.parts.len() > 1 || part.len() > 1 => {
                finding.position = sheet.position(0, 0);
                return Err(sheet.placed(*finding).into());
            }
            Err(other) => return Err(other),
        }
        Ok(sheet)
    }

    /// Hands each page to `visit`. A page that cannot be loaded is a finding, and the rest go on.
    pub fn each_sheet(
        &self,
        findings: &mut Findings,
        mut visit: impl FnMut(&Sheet, &mut Findings) -> Result<(), MediaError>,
    ) -> Result<(), MediaError> {
        for number in self.numbers() {
            match self.sheet(number) {
                Ok(sheet) => visit(&sheet, findings)?,
                Err(MediaError::Refused(finding)) => findings.push(*finding),
                Err(other) => return Err(other),
            }
        }
        Ok(())
    }
}
