//! The way down from a container to its members.

use std::sync::Arc;

use super::identify::OnRefusal;
use super::{Item, neighbours};
use crate::finding::Position;
use crate::media::{Content, Member, View, floppy};
use crate::pipeline::Error;
use crate::pipeline::options::MAX_DEPTH;

/// In a message that asks for a member.
const MAX_NAMES_SHOWN: usize = 12;

/// The ways in which a name can fit a member, the best first.
const NAME_TESTS: [fn(&Member, &str) -> bool; 4] = [
    |member, name| member.name == name,
    |member, name| member.aliases.iter().any(|alias| alias == name),
    |member, name| member.name.eq_ignore_ascii_case(name),
    |member, name| {
        member
            .aliases
            .iter()
            .any(|alias| alias.eq_ignore_ascii_case(name))
    },
];

impl Item {
    /// The names of the members; none unless this is a container.
    pub fn member_names(&self) -> Vec<String> {
        let members = self.medium.members().unwrap_or_default();
        members.iter().map(|member| member.name.clone()).collect()
    }

    /// Opens a member by its name. Letter case counts only where it tells two members apart.
    pub fn member(&self, name: &str) -> Result<Self, Error> {
        let members = self.medium.members().unwrap_or_default();
        for fits in NAME_TESTS {
            let fitting: Vec<&Member> =
                members.iter().filter(|member| fits(member, name)).collect();
            match fitting[..] {
                [] => {}
                [member] => return self.open_member(member)?.unwrapped(OnRefusal::Fail),
                _ => return Err(self.name_a_member(&format!("`{name}` fits several members"))),
            }
        }
        // An archive of flux streams gave way to its disk, but its own members can still be named.
        if let Some(archive) = &self.parent
            && floppy::is_stream_set(&archive.member_names())
            && let Ok(stream) = archive.member(name)
        {
            return Ok(stream);
        }
        Err(self.name_a_member(&format!("no member is called `{name}`")))
    }

    /// For a container that has no text of its own, its only member. Any other item is itself.
    pub(crate) fn sole_member(&self) -> Result<Self, Error> {
        if self.offers(View::Text) || self.medium.why_nothing_to_decode().is_some() {
            return Ok(self.clone());
        }
        match self.medium.members() {
            None => Ok(self.clone()),
            Some([member]) => self.open_member(member)?.sole_member(),
            Some(_) => Err(self.name_a_member("name a member")),
        }
    }

    /// Opens one of its members.
    pub(crate) fn open_member(&self, member: &Member) -> Result<Self, Error> {
        self.open_member_as(member, OnRefusal::Fail, false)
    }

    /// The same, but a member that its format refuses is kept, with that as a finding.
    pub(in crate::pipeline) fn open_member_or_keep(&self, member: &Member) -> Result<Self, Error> {
        self.open_member_as(member, OnRefusal::Keep, true)
    }

    /// A compressed file gives way to the file in it, and an archive of flux streams to their disk.
    pub(super) fn unwrapped(mut self, on_refusal: OnRefusal) -> Result<Self, Error> {
        while self.medium.is_wrapper()
            && let Some([member]) = self.medium.members()
        {
            self = self.open_member_as(member, on_refusal, false)?;
        }
        if let Some([first, ..]) = self.medium.members()
            && floppy::is_stream_set(&self.member_names())
        {
            let mut disk = self.open_member_as(first, on_refusal, false)?;
            disk.name = self.name;
            return Ok(disk);
        }
        Ok(self)
    }

    fn open_member_as(
        &self,
        member: &Member,
        on_refusal: OnRefusal,
        is_walked: bool,
    ) -> Result<Self, Error> {
        let limit = self.options.settings().limit(&MAX_DEPTH);
        if self.ancestors().count() as u64 >= limit {
            let message = format!("containers are nested more than {limit} deep");
            return Err(MAX_DEPTH.reached(Position::Whole, message).into());
        }
        let parent = Some(Arc::new(self.clone()));
        let options = self.options.clone();
        let mut findings = member.findings.clone();
        let mut item = match &member.content {
            Content::Unidentified(input) => {
                Self::identify(input.clone(), options, parent, on_refusal)?
            }
            Content::Packed(unpack) => {
                let (input, of_unpacking) = unpack()?;
                findings.append(of_unpacking);
                let company = neighbours::of_member(&self.medium, &member.name, is_walked);
                Self::identify(input.in_company(company), options, parent, on_refusal)?
            }
            Content::Opened(medium) => {
                let evidence = format!("listed so in the {}", self.title);
                Self {
                    format: member.kind.clone(),
                    title: member.kind.clone(),
                    parent,
                    ..Self::new(&member.name, None, evidence, medium.clone(), options)
                }
            }
        };
        findings.append(item.member_findings);
        item.member_findings = findings;
        item.name = member.name.clone();
        Ok(item)
    }

    fn name_a_member(&self, cause: &str) -> Error {
        let mut names = self.member_names();
        if names.is_empty() {
            return Error::Usage(format!("{} has no members", self.name));
        }
        if names.len() > MAX_NAMES_SHOWN {
            names.truncate(MAX_NAMES_SHOWN);
            names.push("... (see `lochwerk ls`)".to_owned());
        }
        Error::Usage(format!(
            "{}: {cause}; its members are {}",
            self.name,
            names.join(", ")
        ))
    }
}
