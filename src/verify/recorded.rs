//! The listings that are compared with what was recorded of a run on a CPC.

use super::Subject;
use super::case::{Listing, broken};
use crate::lang::cpc::{Recording, Shot, Wishes, parse_seconds};
use crate::lang::{Outcome, Screenshot};
use crate::machine::cpc::Time;
use crate::pipeline::{Error, Program};

fn time_of(listing: &Listing) -> Option<Time> {
    parse_seconds(&listing.at?.to_string()).ok()
}

/// Refuses a listing that this program cannot give.
pub(super) fn check(listing: &Listing, program: &Program) -> Result<(), Error> {
    let is_timed = listing.at.is_some();
    if is_timed && !matches!(listing.of, Subject::Screen | Subject::Picture) {
        return Err(broken("`at` is for a listing of the screen or the picture"));
    }
    if is_timed && time_of(listing).is_none() {
        return Err(broken("`at` takes a number of seconds, such as 20 or 1.5"));
    }
    if (is_timed || listing.of.needs_a_cpc()) && program.launch.is_none() {
        return Err(broken(format!(
            "{} is a listing that only a CPC can give",
            listing.file
        )));
    }
    Ok(())
}

/// What the run must keep for these listings.
pub(super) fn wishes(listings: &[Listing]) -> Wishes {
    let wants = |subject: Subject| {
        listings
            .iter()
            .any(|listing| listing.of == subject && listing.at.is_none())
    };
    Wishes {
        picture: wants(Subject::Picture),
        sound: wants(Subject::Sound),
        snapshot: wants(Subject::Snapshot),
        viewer: None,
        shots: listings.iter().filter_map(time_of).collect(),
    }
}

/// The shot that a listing with `at` means.
fn shot<'a>(listing: &Listing, recording: &'a Recording) -> Result<Option<&'a Shot>, Error> {
    let Some(time) = time_of(listing) else {
        return Ok(None);
    };
    match recording.shots.iter().find(|shot| shot.time == time) {
        Some(shot) => Ok(Some(shot)),
        None => Err(broken(format!(
            "the run ended before the time of {}",
            listing.file
        ))),
    }
}

/// The screen that a listing means.
pub(super) fn screen<'a>(
    listing: &Listing,
    outcome: &'a Outcome,
    recording: &'a Recording,
) -> Result<Option<&'a Screenshot>, Error> {
    let shot = shot(listing, recording)?;
    Ok(shot.map(|shot| &shot.screen).or(outcome.screen.as_ref()))
}

/// The PNG, WAV or SNA file that a listing is compared with.
pub(super) fn file(listing: &Listing, recording: &Recording) -> Result<Vec<u8>, Error> {
    let mut file = Vec::new();
    match listing.of {
        Subject::Sound => recording.write_wav(&mut file)?,
        Subject::Snapshot => file.extend(recording.snapshot.iter().flatten()),
        _ => {
            let shot = shot(listing, recording)?;
            if let Some(picture) = shot
                .map(|shot| &shot.picture)
                .or(recording.picture.as_ref())
            {
                file = picture.to_png()?;
            }
        }
    }
    Ok(file)
}
