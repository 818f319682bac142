//! Several readings of one recording, by other filters or channels, made into one.

use std::cmp::Reverse;

use super::record::{Record, Segment};

/// Readings of one record begin this close together, in seconds.
const SAME_PLACE: f64 = 0.02;

fn merit(record: &Record) -> impl Ord + use<> {
    let clean_bits = (8 * record.bytes.len()).saturating_sub(4 * record.doubts);
    let sound = if record.has_crcs() {
        record.sound_segments()
    } else {
        0
    };
    (
        sound,
        record.has_firmware_sync(),
        record.is_complete(),
        !record.was_retried && sound > 0,
        clean_bits,
    )
}

/// Takes each segment from whichever reading has it sound.
fn combine(mut readings: Vec<Record>) -> Option<Record> {
    readings.sort_by_key(|reading| Reverse(merit(reading)));
    let start = readings
        .iter()
        .map(|reading| reading.start)
        .fold(f64::MAX, f64::min);
    let mut readings = readings.into_iter();
    let (mut best, mut disputed) = (readings.next()?, Vec::new());
    best.start = start
        .max(best.span.start - f64::from(4200.0 * best.timing.leader))
        .min(best.start);
    for other in readings.filter(Record::has_crcs) {
        let (is_complete, reach) = (other.is_complete(), other.body().len());
        for (index, segment) in other.segments.into_iter().enumerate() {
            if index >= best.segments.len() && segment.is_sound {
                best.segments.resize(
                    index + 1,
                    Segment {
                        time: segment.time,
                        ..Segment::default()
                    },
                );
            }
            match best.segments.get_mut(index) {
                Some(own) if own.is_sound && segment.is_sound && own.bytes != segment.bytes => {
                    disputed.push(index)
                }
                Some(own)
                    if !own.is_sound && (segment.is_sound || is_complete && index == reach) =>
                {
                    best.was_retried |= segment.is_sound;
                    best.span.end = best.span.end.max(other.span.end);
                    *own = segment;
                }
                _ => {}
            }
        }
    }
    // A wrong reading passes the CRC once in 65,536 times, and there is no telling which it is.
    disputed
        .into_iter()
        .for_each(|index| best.segments[index].is_sound = false);
    Some(best)
}

/// Whether `scrap` is a false start inside `other`: a click in its leader, or FF bytes taken for a leader.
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
        if !records
            .iter()
            .rev()
            .take(4)
            .any(|earlier| yields_to(&record, earlier))
        {
            records.push(record);
        }
    }
    records
}
