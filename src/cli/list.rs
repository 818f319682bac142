//! `ls`: the members of a container.

use clap::Args;

use super::arguments::{Listing, Selection};
use super::identify::{findings_cell, status_word};
use super::{Status, messages};
use crate::finding::{Finding, Position};
use crate::media::Member;
use crate::pipeline::{Error, Options};
use crate::report::table::{Row, Style, Table};

/// List the members of a disk, cassette, tape image or archive
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk ls games.dsk")]
pub(super) struct List {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    listing: Listing,
}

impl List {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let item = self.selection.open(options)?;
        let Some(members) = item.medium.members() else {
            let message = format!("{} has no members: it is {}", item.name, item.title);
            let refusal = Finding::error(Position::Whole, message);
            return Err(refusal.with_help("`lochwerk decode` reads it").into());
        };

        let mut table = Table::new(&["name", "type", "size", "status"]);
        let mut findings = item.findings().into_vec();
        for member in members {
            let own_findings = member.findings.clone().into_vec();
            table.push(self.row(member, &own_findings));
            for finding in own_findings {
                findings.push(finding.in_file(&member.name));
            }
        }
        self.listing.print(&table)?;
        messages::findings(&item.name, &findings);
        if findings.iter().any(Finding::is_failure) {
            return Ok(Status::MaterialAtFault);
        }
        Ok(Status::Well)
    }

    fn row(&self, member: &Member, findings: &[Finding]) -> Row {
        let mut row: Row = vec![
            ("name", member.name.as_str().into()),
            ("type", member.kind.as_str().into()),
            ("size", member.size.into()),
        ];
        for (name, value) in &member.details {
            row.push((name, value.as_str().into()));
        }
        row.push(("status", status_word(findings).into()));
        // On a terminal the findings follow the table.
        if self.listing.style() != Style::Aligned {
            row.push(("findings", findings_cell(findings)));
        }
        row
    }
}
