//! Several readings of one recording, by other filters or channels, made into one.

use std::cmp::Reverse;

use super::record::{Record, Segment};

/// Readings of one record begin this close together, in seconds.
const SAME_PLACE: f64 = 0.02;

/// The firmware's leader has at most so many pulses.
const MAX_LEADER_PULSES: f32 = 4200.0;

/// What speaks for a reading, the weightiest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    sound_segments: usize,
    has_firmware_sync: bool,
    is_complete: bool,
    was_read_at_once: bool,
    clean_bits: usize,
}

fn merit(record: &Record) -> Merit {
    let sound_segments = if record.has_crcs() {
        record.sound_segments()
    } else {
        0
    };
    Merit {
        sound_segments,
        has_firmware_sync: record.has_firmware_sync(),
        is_complete: record.is_complete(),
        was_read_at_once: !record.was_retried && sound_segments > 0,
        clean_bits: record.clean_bits(),
    }
}

/// Gives `best` the segments that only `other` has sound, and notes those on which they differ.
fn take_segments(best: &mut Record, other: Record, disputed: &mut Vec<usize>) {
    let trailer = other.is_complete().then(|| other.body().len());
    for (index, segment) in other.segments.into_iter().enumerate() {
        if index >= best.segments.len() && segment.is_sound {
            let lost = Segment {
                time: segment.time,
                ..Segment::default()
            };
            best.segments.resize(index + 1, lost);
        }
        let Some(own) = best.segments.get_mut(index) else {
            continue;
        };
        if own.is_sound {
            if segment.is_sound && own.bytes != segment.bytes {
                disputed.push(index);
            }
        } else if segment.is_sound || trailer == Some(index) {
            best.was_retried |= segment.is_sound;
            best.span.end = best.span.end.max(other.span.end);
            *own = segment;
        }
    }
}

/// Among readings of a custom block, the best first, one whose bytes XOR to 0. One in 256 does by
/// chance, so it must be as long as the best, and a second reading must agree.
fn confirmed_by_parity(readings: &[Record]) -> Option<usize> {
    let best = readings
        .first()
        .filter(|best| !best.has_crcs() && !best.has_firmware_sync())?;
    readings.iter().position(|reading| {
        let agreeing = readings.iter().filter(|other| other.bytes == reading.bytes);
        reading.has_parity() && reading.bytes.len() >= best.bytes.len() && agreeing.count() > 1
    })
}

/// Takes each segment from whichever reading has it sound.
fn combine(mut readings: Vec<Record>) -> Option<Record> {
    readings.sort_by_key(|reading| Reverse(merit(reading)));
    if let Some(checked) = confirmed_by_parity(&readings) {
        readings[..=checked].rotate_right(1);
    }
    let start = readings
        .iter()
        .map(|reading| reading.start)
        .fold(f64::MAX, f64::min);
    let mut readings = readings.into_iter();
    let mut best = readings.next()?;
    let earliest = best.span.start - f64::from(MAX_LEADER_PULSES * best.timing.leader);
    best.start = start.max(earliest).min(best.start);

    let mut disputed = Vec::new();
    for other in readings.filter(Record::has_crcs) {
        take_segments(&mut best, other, &mut disputed);
    }
    // A wrong reading passes the CRC once in 65,536 times, and there is no telling which it is.
    for index in disputed {
        best.segments[index].is_sound = false;
    }
    Some(best)
}

/// Whether `scrap` is a false start inside `other`: a click in its leader, or FF bytes taken for a
/// leader.
fn yields_to(scrap: &Record, other: &Record) -> bool {
    let is_inside = (other.start - 0.1..other.span.end).contains(&scrap.span.start)
        && scrap.span.end > other.start + 0.01;
    let has_own_start = scrap.has_firmware_sync()
        && (scrap.span.start < other.start
            || scrap.segments.first().is_some_and(|first| first.is_sound));
    is_inside
        && !has_own_start
        && (merit(scrap) <= merit(other) || other.has_firmware_sync() && !scrap.has_firmware_sync())
}

/// In order of time, without the scraps that one reading made of what another read better.
pub(super) fn merge(mut readings: Vec<Record>) -> Vec<Record> {
    readings.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));

    let places = readings.chunk_by(|a, b| b.span.start - a.span.start < SAME_PLACE);
    let mut records = Vec::<Record>::new();
    for record in places.filter_map(|same| combine(same.to_vec())) {
        while records.pop_if(|last| yields_to(last, &record)).is_some() {}
        let mut recent = records.iter().rev().take(4);
        if !recent.any(|earlier| yields_to(&record, earlier)) {
            records.push(record);
        }
    }
    records
}
