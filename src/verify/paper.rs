//! Opens the scans that a case names, and records them.

use std::path::Path;

use super::Comparison;
use super::case::{Listing, broken, locate};
use super::ink::Paper;
use super::run::{Runner, read_step};
use crate::media::{Input, printout};
use crate::pipeline::{Error, Item, Options};

/// An opened scan, with the terms of its listing.
pub(super) fn paper<'a>(
    wanted: &Listing,
    name: &'a str,
    item: &'a Item,
) -> Result<Paper<'a>, Error> {
    let printout = item
        .printout()
        .ok_or_else(|| broken(format!("{name} is no scan of a printout")))?;
    Ok(Paper {
        scan: &printout.scan,
        name,
        spacing: wanted.spacing,
        is_excerpt: wanted.excerpt,
    })
}

impl Runner<'_> {
    /// Adds a file to the sources of a comparison, and gives its bytes. Of a folder, it adds each
    /// file, and gives none.
    pub fn record(
        &mut self,
        path: &Path,
        name: &str,
        role: &str,
        comparison: &mut Comparison,
    ) -> Result<Vec<u8>, Error> {
        if !path.is_dir() {
            let (step, bytes) = read_step(path, format!("{name}: {role}"))?;
            comparison.sources.push(step);
            return Ok(bytes);
        }
        for entry in walkdir::WalkDir::new(path)
            .min_depth(1)
            .max_depth(1)
            .sort_by_file_name()
        {
            let entry = entry.map_err(|error| Error::io(path)(error.into()))?;
            if entry.path().is_file() {
                let page = format!("{name}/{}", entry.file_name().to_string_lossy());
                let path = self.file("file", &page)?;
                self.record(&path, &page, role, comparison)?;
            }
        }
        Ok(Vec::new())
    }

    /// The options with which a listing's scan is read.
    fn scan_options(
        &mut self,
        wanted: &Listing,
        program: &Options,
        comparison: &mut Comparison,
    ) -> Result<Options, Error> {
        let mut options = program.for_side_files();
        let in_case = |key: &str, error: Error| broken(format!("`{key}` in [[listing]]: {error}"));
        if let Some(pages) = &wanted.pages {
            options = options
                .with("pages", pages)
                .map_err(|error| in_case("pages", error))?;
        }
        if let Some(name) = &wanted.shapes {
            let path = self.file("shapes", name)?;
            self.record(&path, name, "the printer's shapes", comparison)?;
            options = options
                .with("shapes", &path.to_string_lossy())
                .map_err(|error| in_case("shapes", error))?;
        }
        Ok(options)
    }

    /// The listing itself, if it is a scanned printout. `saved` is its file, and empty for a
    /// folder.
    pub fn listing_as_scan(
        &mut self,
        wanted: &Listing,
        saved: &[u8],
        program: &Options,
        comparison: &mut Comparison,
    ) -> Result<Option<Item>, Error> {
        const SIGNATURE: usize = 64;
        let path = locate(self.folder, "file", &wanted.file)?;
        let start = Input::from_bytes(&wanted.file, &saved[..saved.len().min(SIGNATURE)]);
        let mut scan = None;
        if path.is_dir() || printout::holds_pages(&start) {
            let options = self.scan_options(wanted, program, comparison)?;
            scan = Some(Item::open_named(&path, &wanted.file, &options)?)
                .filter(|item| item.printout().is_some());
        }
        if scan.is_some() && wanted.scan.is_some() {
            return Err(broken(
                "`scan` is for a typed listing, and this one is a scan itself",
            ));
        }
        let has_keys_of_scan = wanted.pages.is_some() || wanted.shapes.is_some() || wanted.excerpt;
        if scan.is_none() && wanted.scan.is_none() && has_keys_of_scan {
            return Err(broken(format!(
                "`pages`, `shapes` and `excerpt` need a scan, and {} is none",
                wanted.file
            )));
        }
        Ok(scan)
    }

    /// The scan that a typed listing names.
    pub fn scan_of_listing(
        &mut self,
        wanted: &Listing,
        name: &str,
        program: &Options,
        comparison: &mut Comparison,
    ) -> Result<Item, Error> {
        let path = self.file("scan", name)?;
        self.record(&path, name, "its scan", comparison)?;
        let options = self.scan_options(wanted, program, comparison)?;
        Item::open_named(&path, name, &options)
    }
}
