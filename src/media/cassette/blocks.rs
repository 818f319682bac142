//! Pairs records into the firmware's blocks: a header record, then a data record.

use std::collections::HashMap;

use super::record::{DATA_SYNC, HEADER_SYNC, Record, SEGMENT, SEGMENT_DATA, Segment, TRAILER};
use crate::finding::{Finding, Position};
use crate::media::bytes::word_at;
use crate::media::cpc::header::Header;

pub(super) const NAME: usize = 16;
/// What the firmware puts into one block; tools write more.
pub(super) const BLOCK_DATA: usize = 2048;
// The fields of a header that only a cassette has. `Header` reads the others.
pub(super) const NUMBER_AT: usize = 16;
pub(super) const IS_LAST_AT: usize = 17;
pub(super) const LENGTH_AT: usize = 19;
pub(super) const IS_FIRST_AT: usize = 23;
const TOTAL_LENGTH_AT: usize = 24;
/// The fields end here.
const FIELDS: usize = 28;

/// A data record that was heard later than this many leader cycles after a header may be the next
/// block's: two lost records and three leaders take longer.
const LATEST_DATA: f64 = 7500.0;

/// The bytes of its block, as a header states them. A header that broke off states none.
pub(super) fn stated_length(header: &Segment) -> usize {
    word_at(&header.bytes, LENGTH_AT).unwrap_or(0).into()
}

/// A header, and the data that follows it.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub header: Segment,
    /// As many as were found.
    pub data: Vec<Segment>,
    /// The data record shows that the header's length is wrong.
    pub overrules_header: bool,
    /// When the header's leader begins.
    pub start: f64,
    pub end: f64,
    /// The pulse of a one bit, in seconds.
    pub one: f32,
    pub data_sync: u8,
    pub was_retried: bool,
    pub remarks: Vec<Finding>,
}

impl Block {
    fn field(&self, offset: usize) -> u8 {
        self.header.bytes.get(offset).copied().unwrap_or(0)
    }

    /// The part of the header that has a meaning.
    pub fn fields(&self) -> &[u8] {
        &self.header.bytes[..self.header.bytes.len().min(FIELDS)]
    }

    /// Without the zeros that pad it.
    pub fn name(&self) -> &[u8] {
        let name = &self.fields()[..self.fields().len().min(NAME)];
        let last = name.iter().rposition(|&byte| byte != 0);
        &name[..last.map_or(0, |last| last + 1)]
    }

    /// Its place in the file, from 1.
    pub fn number(&self) -> u8 {
        self.field(NUMBER_AT)
    }

    /// Whether a sound header says that it ends its file.
    pub fn is_last(&self) -> bool {
        self.header.is_sound && self.field(IS_LAST_AT) != 0
    }

    /// Whether a sound header says that it begins its file.
    pub fn is_first(&self) -> bool {
        self.header.is_sound && self.field(IS_FIRST_AT) != 0
    }

    /// Type and addresses.
    pub fn about(&self) -> Header {
        Header::from_fields(&self.header.bytes)
    }

    /// Of the whole file.
    pub fn total_length(&self) -> usize {
        word_at(&self.header.bytes, TOTAL_LENGTH_AT)
            .unwrap_or(0)
            .into()
    }

    /// A damaged header is believed only as far as the data record bears it out.
    pub fn length(&self) -> usize {
        let stated = stated_length(&self.header);
        let is_credible = self.header.is_sound && !self.overrules_header
            || stated.div_ceil(SEGMENT_DATA) == self.data.len();
        if is_credible {
            stated
        } else {
            self.data.len() * SEGMENT_DATA
        }
    }

    /// The segments that its length calls for.
    pub fn segment_count(&self) -> usize {
        self.length().div_ceil(SEGMENT_DATA)
    }

    /// Whether all of those are there and sound.
    pub fn has_sound_data(&self) -> bool {
        self.data.len() == self.segment_count() && self.data.iter().all(|segment| segment.is_sound)
    }

    fn new(header: Record, data: Option<Record>) -> Self {
        let first = header.segments.first().cloned();
        let mut block = Self {
            header: first.unwrap_or(Segment {
                time: header.span.start,
                ..Segment::default()
            }),
            data: Vec::new(),
            overrules_header: false,
            start: header.start,
            end: header.span.end,
            one: header.timing.one,
            data_sync: DATA_SYNC,
            was_retried: header.was_retried,
            remarks: Vec::new(),
        };
        let Some(mut data) = data else { return block };
        let mut count = data.body().len();
        if block.header.is_sound {
            let stated = block.segment_count();
            count = true_count(&data, stated);
            block.overrules_header = count != stated;
        }
        if block.overrules_header {
            let message = format!(
                "the header of block {} states {} bytes, but its record has {}; these are taken",
                block.number(),
                stated_length(&block.header),
                count * SEGMENT_DATA
            );
            block.remarks.push(Finding::warning(
                Position::Seconds(data.span.start),
                message,
            ));
        }
        block.data_sync = data
            .sync()
            .filter(|_| data.is_exact || data.is_complete())
            .unwrap_or(DATA_SYNC);
        data.segments.truncate(count);
        Self {
            end: data.span.end,
            was_retried: block.was_retried || data.was_retried,
            data: data.segments,
            ..block
        }
    }
}

/// The segments of a data record whose header calls for `stated`. Custom loaders keep the
/// firmware's header, with the same length in it whatever follows.
fn true_count(data: &Record, stated: usize) -> usize {
    let body = data.body();
    // Some tools fill the last block up with zeros.
    let has_content =
        |segment: &Segment| segment.is_sound && segment.data().iter().any(|&byte| byte != 0);
    if body.iter().skip(stated).any(has_content) {
        return body.len();
    }
    // A worn signal may break off in a run of ones, which then looks like a trailer.
    let ends_cleanly =
        data.is_complete() && data.bytes.len() % SEGMENT <= 2 + TRAILER.len() && data.doubts == 0;
    if ends_cleanly {
        stated.min(body.len())
    } else {
        stated
    }
}

/// What a tape is made of.
pub(super) enum Piece {
    Block(Block),
    Loose(Record),
}

fn is_sound_header(record: &Record) -> bool {
    record.sync() == Some(HEADER_SYNC)
        && record.sound_segments() == 1
        && record.segments[0].is_sound
}

fn follows(header: &Record, data: &Record) -> bool {
    let cycles = (data.span.start - header.span.end) / f64::from(2.0 * header.timing.one);
    !data.is_skipped && (header.is_exact && data.is_exact || cycles < LATEST_DATA)
}

/// A custom block may begin with the header's sync byte by chance, but is not mostly zeros from
/// its 65th byte on.
fn is_surely_no_header(record: &Record) -> bool {
    const HEADER_BYTES: usize = 1 + 64;
    let padding = record
        .bytes
        .iter()
        .take(1 + SEGMENT_DATA)
        .skip(HEADER_BYTES);
    let others = padding.clone().filter(|&&byte| byte != 0).count();
    let has_other_timing = (record.timing.leader / record.timing.one - 1.0).abs() > 0.15;
    record.doubts == 0 && (2 * others > padding.len().max(8) || record.is_exact && has_other_timing)
}

fn is_damaged_header(record: &Record, next: Option<&Record>) -> bool {
    let is_announcing = next.is_some_and(|next| {
        next.sync() == Some(DATA_SYNC) && next.has_crcs() && follows(record, next)
    });
    let has_its_size = (SEGMENT + 1..SEGMENT + 20).contains(&record.bytes.len());
    let is_broken_off = !record.is_exact && record.doubts > 0 || record.bytes.len() <= SEGMENT;
    let is_short = record.bytes.len() < 2 * SEGMENT;
    if record.sound_segments() > 0 {
        false
    } else if record.sync() == Some(HEADER_SYNC) {
        is_announcing || (has_its_size || is_broken_off && is_short) && !is_surely_no_header(record)
    } else {
        is_announcing && (has_its_size || !record.is_exact && is_short)
    }
}

fn is_data_of(header: &Record, data: &Record) -> bool {
    let stated = header.segments.first().map_or(0, stated_length);
    let has_its_size = stated > 0 && data.body().len() == stated.div_ceil(SEGMENT_DATA);
    follows(header, data)
        && match data.sync() {
            Some(DATA_SYNC) => true,
            Some(HEADER_SYNC) | None => false,
            Some(_) => has_its_size && (data.has_crcs() || !data.is_exact),
        }
}

/// A damaged header is replaced by the sound one that stands before the very same data elsewhere
/// on the tape.
fn borrow_headers(pieces: &mut [Piece]) {
    let key = |block: &Block| {
        block
            .data
            .iter()
            .flat_map(|segment| segment.bytes.iter().copied())
            .collect::<Vec<u8>>()
    };
    let mut blocks: Vec<&mut Block> = pieces
        .iter_mut()
        .filter_map(|piece| {
            if let Piece::Block(block) = piece {
                Some(block)
            } else {
                None
            }
        })
        .collect();
    blocks.retain(|block| block.has_sound_data() && !block.data.is_empty());
    if blocks.iter().all(|block| block.header.is_sound) {
        return;
    }
    // Data that stands under two different headers has no donor.
    let mut donors = HashMap::<Vec<u8>, Option<Segment>>::new();
    for block in blocks.iter().filter(|block| block.header.is_sound) {
        let donor = donors
            .entry(key(block))
            .or_insert_with(|| Some(block.header.clone()));
        donor.take_if(|donor| donor.bytes != block.header.bytes);
    }
    for block in blocks.into_iter().filter(|block| !block.header.is_sound) {
        if let Some(Some(donor)) = donors.get(&key(block)) {
            let message = format!(
                "a damaged header is taken from the copy at {}",
                Position::Seconds(donor.time)
            );
            block.remarks.push(Finding::warning(
                Position::Seconds(block.header.time),
                message,
            ));
            block.header = Segment {
                time: block.header.time,
                ..donor.clone()
            };
        }
    }
}

/// Blocks, and the records that belong to none.
pub(super) fn pair(records: Vec<Record>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut records = records.into_iter().peekable();
    while let Some(record) = records.next() {
        if record.is_skipped
            || !is_sound_header(&record) && !is_damaged_header(&record, records.peek())
        {
            pieces.push(Piece::Loose(record));
            continue;
        }
        // A dropout in the data's leader leaves a scrap before it.
        let is_scrap = |next: &Record| {
            !next.is_exact && !next.has_crcs() && !next.has_firmware_sync() && next.bytes.len() < 16
        };
        while records
            .next_if(|next| is_scrap(next) && follows(&record, next))
            .is_some()
        {}
        let data = records.next_if(|next| is_data_of(&record, next));
        let is_heard = !record.is_exact;
        let block = Block::new(record, data);
        // After a long dropout, FF bytes in what is left of the data pass for a leader.
        const LEADER_CYCLES: f64 = 2100.0;
        let cycles = 2.0 * LEADER_CYCLES + (8 * SEGMENT * block.segment_count()) as f64;
        let latest_end = block.header.time + cycles * f64::from(2.0 * block.one);
        let is_remnant = |next: &Record| {
            !next.has_firmware_sync() && !next.is_complete() && next.span.end < latest_end
        };
        while is_heard && !block.has_sound_data() && records.next_if(is_remnant).is_some() {}
        pieces.push(Piece::Block(block));
    }
    borrow_headers(&mut pieces);
    pieces
}
