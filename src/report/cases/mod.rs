//! The report on verified cases: `report.html`, `results.csv`, `results.json`, and in a bag the
//! evidence too. Each case is added as it is done, so that its texts need not be kept.

mod evidence;
mod page;
mod results;
mod side_by_side;

use std::io::{self, Write};

use self::evidence::Evidence;
pub(crate) use self::results::{add_bag, table};
use super::folder::{Folder, PREMIS_FILE};
use super::premis::{Event, EventType, Object, Premis};
use super::safe::printable;
use super::spool::Spool;
use super::table::Style;
use crate::finding::Finding;
use crate::pipeline::Error;
use crate::pipeline::collection::HostNames;
use crate::verify::suggest::{Proposal, Proposed};
use crate::verify::{CaseResult, guarded};

/// The file that shows a folder to be such a report.
pub(crate) const RESULTS: &str = "results.json";
const RESULTS_CSV: &str = "results.csv";
const REPORT: &str = "report.html";
/// The files of the report.
pub(crate) const NAMES: [&str; 3] = [REPORT, RESULTS_CSV, RESULTS];

/// In a report on more cases, one that is simply identical is not shown line by line.
const MAX_SHOWN_WHOLE: usize = 200;

fn lines<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<String> {
    let line = |finding: &Finding| printable(&finding.to_string()).into_owned();
    findings.into_iter().map(line).collect()
}

/// A report that is being written.
pub(crate) struct Report {
    /// The part of the page with a section for each case.
    sections: Spool,
    added: usize,
    shows_every_line: bool,
    /// In a bag, one for each case.
    evidence: Vec<Evidence>,
    names: HostNames,
}

impl Report {
    /// For so many cases.
    pub fn new(count: usize) -> io::Result<Self> {
        Ok(Self {
            sections: Spool::new()?,
            added: 0,
            shows_every_line: count <= MAX_SHOWN_WHOLE,
            evidence: Vec::new(),
            names: HostNames::default(),
        })
    }

    /// Adds the next case, while it still has its texts.
    pub fn add(&mut self, case: &CaseResult, folder: &mut Folder) -> Result<(), Error> {
        self.added += 1;
        let section = page::section(case, self.added, self.shows_every_line)?;
        self.sections.write_all(section.as_bytes())?;
        if folder.is_bag() {
            self.evidence
                .push(Evidence::gather(case, folder, &mut self.names)?);
        }
        Ok(())
    }

    /// Writes the files, and seals the folder. `cases` are those that were added.
    pub fn finish(self, cases: &[CaseResult], mut folder: Folder) -> Result<(), Error> {
        let time = folder.time;
        folder.write(REPORT, |out| {
            self.sections
                .write_inside(&page::summary(cases, time)?, out)
        })?;
        folder.write(RESULTS_CSV, |out| {
            table(cases, false).write(Style::Csv, out)
        })?;
        let results = folder.write(RESULTS, |out| table(cases, true).write(Style::Json, out))?;
        if folder.is_bag() {
            folder.write(PREMIS_FILE, |out| {
                let mut premis = Premis::begin(out, time)?;
                premis.object(&Object {
                    file: &results,
                    format: "JSON",
                    pronom: "",
                })?;
                for evidence in &self.evidence {
                    evidence.write_objects(&mut premis)?;
                }
                for (evidence, case) in self.evidence.iter().zip(cases) {
                    evidence.write_events(case, &results.path, &mut premis)?;
                }
                premis.event(&Event {
                    result: Some(&results.path),
                    ..Event::new(EventType::Creation, "the results of all cases")
                })?;
                premis.end()
            })?;
        }
        folder.seal(std::iter::empty)
    }
}

/// An errata file with one more column, `kind`.
pub(crate) fn write_proposal(proposal: &Proposal, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(["line", "transcribed", "corrected", "reason", "kind"])?;
    for Proposed { kind, erratum } in &proposal.errata {
        writer.write_record([
            &erratum.line.to_string(),
            &guarded(&erratum.transcribed),
            &guarded(&erratum.corrected),
            &guarded(&erratum.reason),
            <&str>::from(kind),
        ])?;
    }
    writer.flush()
}
