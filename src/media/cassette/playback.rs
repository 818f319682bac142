//! The records of a CDT.
//!
//! The decoder hears every pulse, so a record may be spelt with any blocks. Where one data block
//! holds as much as was heard, its own bytes are taken: they are exact even if a custom loader's
//! timing means nothing to the decoder.

use std::collections::HashSet;

use super::activity::{self, WatchedDecoder};
use super::cdt::{Block, Sound};
use super::player::{Log, Player, timing};
use super::record::Record;
use crate::finding::Findings;

/// Each record as it was heard or as it is stored, whichever has more.
fn best_of(heard: Vec<Record>, log: &Log) -> Vec<Record> {
    let stored = &log.stored;
    let mut records = Vec::new();
    let mut is_superseded = vec![false; stored.len()];
    for mut heard in heard.into_iter().filter(|heard| !heard.bytes.is_empty()) {
        let slack = 4.0 * f64::from(heard.timing.one);
        let first = stored.partition_point(|block| block.span.end < heard.span.start + slack);
        let end = stored.partition_point(|block| block.span.start < heard.span.end - slack);
        let covered = first..end.max(first);
        let own: usize = stored[covered.clone()]
            .iter()
            .map(Record::sound_segments)
            .sum();
        if covered.is_empty() || heard.has_crcs() && heard.sound_segments() > own {
            is_superseded[covered].fill(true);
            heard.block = log.block_at(heard.span.start + slack);
            records.push(heard);
        }
    }
    let kept = stored
        .iter()
        .zip(is_superseded)
        .filter(|&(_, is_superseded)| !is_superseded);
    records.extend(kept.map(|(record, _)| record.clone()));
    records.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
    records
}

/// The data blocks that playing never reached. They are placed at the end of the tape.
fn skipped(blocks: &[Block], log: &Log) -> Vec<Record> {
    let played: HashSet<usize> = log.played.iter().map(|played| played.block).collect();
    let end = log.time;
    let mut records = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        if let Block::Sound(Sound::Data(data), _) = block
            && !played.contains(&index)
        {
            records.push(Record {
                block: Some(index),
                is_skipped: true,
                ..Record::exact(data.data.bytes, end, end..end, timing(data))
            });
        }
    }
    records
}

/// For each block, the one that opens its group.
fn groups(blocks: &[Block]) -> Vec<Option<usize>> {
    let mut open = None;
    let mut groups = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        match block {
            Block::GroupStart => open = Some(index),
            Block::GroupEnd => open = None,
            _ => {}
        }
        groups.push(open);
    }
    groups
}

/// The records of a CDT, and its length in seconds.
pub(super) fn records(
    blocks: &[Block],
    budget: u64,
    findings: &mut Findings,
) -> (Vec<Record>, f64) {
    let mut player = Player::new(WatchedDecoder::new(), budget);
    let is_whole = player.play(blocks, findings);
    let (watched, log) = player.finish();
    let mut records = best_of(watched.decoder.finish(), &log);
    for part in activity::unread(&watched.stretches, &records) {
        let middle = part.start.midpoint(part.end);
        activity::report(&part, log.block_at(middle), findings);
    }
    let groups = groups(blocks);
    for record in &mut records {
        record.group = record.block.and_then(|block| groups[block]);
    }
    if is_whole {
        records.extend(skipped(blocks, &log));
    }
    (records, log.time)
}
