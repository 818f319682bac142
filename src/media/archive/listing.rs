//! The members of an archive, as its reader finds them.

use std::collections::HashMap;
use std::sync::Arc;

use super::stream::too_large;
use super::{Archive, Unpack};
use crate::finding::{Finding, Findings, Position};
use crate::media::{Content, MODIFIED, MediaError, MediaOptions, Medium, Member};
use crate::settings::MAX_UNPACKED;

/// What an archive says of one file.
#[derive(Default)]
pub(super) struct Entry {
    pub name: String,
    pub size: u64,
    /// In the form of ISO 8601, with a `Z` only if the archive knows the zone.
    pub modified: Option<String>,
    /// What is known against it before it is unpacked.
    pub finding: Option<Finding>,
}

/// An archive that is being listed.
pub(super) struct Listing {
    members: Vec<Member>,
    /// How often each name has been met.
    names: HashMap<String, u32>,
    /// The bytes that further members may still have.
    room: u64,
    limit: u64,
    pub findings: Findings,
}

impl Listing {
    /// An archive with no members yet.
    pub fn new(options: &MediaOptions) -> Self {
        let limit = options.settings.limit(&MAX_UNPACKED);
        Self {
            members: Vec::new(),
            names: HashMap::new(),
            room: limit,
            limit,
            findings: Findings::default(),
        }
    }

    /// Adds a member. Fails once the stated sizes are past the limit.
    pub fn add(&mut self, entry: Entry, unpack: Arc<Unpack>) -> Result<(), MediaError> {
        self.room = self
            .room
            .checked_sub(entry.size)
            .ok_or_else(|| too_large(self.limit))?;
        let mut findings = Findings::from_iter(entry.finding);
        let name = self.free_name(&entry.name);
        if name != entry.name {
            let message = format!("an earlier member is also called {}", entry.name);
            findings.push(Finding::note(Position::Whole, message));
        }
        self.members.push(Member {
            name,
            aliases: Vec::new(),
            kind: "file".to_owned(),
            size: entry.size,
            details: Vec::from_iter(entry.modified.map(|date| (MODIFIED, date))),
            findings,
            content: Content::Packed(unpack),
        });
        Ok(())
    }

    /// Adds a member that cannot be unpacked, for the reason in `refusal`.
    pub fn add_unreadable(&mut self, mut entry: Entry, refusal: Finding) -> Result<(), MediaError> {
        entry.finding = Some(refusal.clone());
        // It will never be unpacked, so its size takes no room.
        self.room = self.room.saturating_add(entry.size);
        self.add(entry, Arc::new(move || Err(refusal.clone().into())))
    }

    /// A link is no file, so it is only mentioned.
    pub fn add_link(&mut self, name: &str, target: &str) {
        let message = format!("{name} is a link to {target}, and is not followed");
        self.findings.push(Finding::note(Position::Whole, message));
    }

    /// The second `A.TXT` becomes `A.TXT~2`.
    fn free_name(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while let Some(count) = self.names.get_mut(&name) {
            *count += 1;
            name = format!("{name}~{count}");
        }
        self.names.insert(name.clone(), 1);
        name
    }

    /// The archive with the members that were added.
    pub fn finish(self) -> Arc<dyn Medium> {
        Arc::new(Archive {
            members: self.members,
            findings: self.findings,
            is_wrapper: false,
        })
    }
}

/// Seconds since 1970 as a date. Writers put 0 where they know none.
pub(super) fn unix_date(seconds: i64) -> Option<String> {
    let time = jiff::Timestamp::from_second(seconds).ok()?;
    (seconds != 0).then(|| time.to_string())
}

/// A date and time as MS-DOS packs them, in local time of an unknown zone.
pub(super) fn dos_date(date: u16, time: u16) -> Option<String> {
    let field = |word: u16, shift: u16, bits: u16| (word >> shift & ((1 << bits) - 1)) as i8;
    let year = 1980 + i16::from(field(date, 9, 7));
    let day = jiff::civil::Date::new(year, field(date, 5, 4), field(date, 0, 5)).ok()?;
    let seconds = 2 * field(time, 0, 5);
    let time = jiff::civil::Time::new(field(time, 11, 5), field(time, 5, 6), seconds, 0).ok()?;
    Some(day.to_datetime(time).to_string())
}
