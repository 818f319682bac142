//! Plays the blocks of a CDT as pulses, following its jumps, loops and calls within a bound.

use std::collections::HashSet;

use super::cdt::{BitString, Block, Data, Sound, Symbols, T_STATES};
use super::csw;
use super::decoder::{Decoder, PulseSink};
use super::record::{Record, Timing};
use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::word_at;
use crate::settings::{Job, Limit};

pub(super) static MAX_PULSES: Limit = Limit {
    name: "max-pulses",
    jobs: &[Job::Read, Job::Write],
    default: 64 << 20,
    help: "Most pulses played from a CDT or CSW, loops included",
};

/// What a block counts for beyond its pulses, so that loops of empty blocks end too.
const BLOCK_COST: u64 = 512;
/// The last pulse needs an edge to end it, and this long at the other level.
const CLOSING: f64 = 0.001;

pub(super) fn too_long(time: f64) -> Finding {
    MAX_PULSES.reached(
        Position::Seconds(time),
        "the tape plays for too long, and the rest is not read",
    )
}

/// A call block, and how many of its calls are made.
type Call = (usize, usize);

/// Where playing goes after each block.
#[derive(Default)]
struct Course {
    /// The first block of the loop and the passes left.
    repeat: Option<(usize, u16)>,
    call: Option<Call>,
    /// A jump taken twice in the same state is taken for ever.
    jumps: HashSet<(usize, u16, Option<Call>)>,
}

impl Course {
    fn after(&mut self, blocks: &[Block], index: usize) -> Result<usize, &'static str> {
        let target = |from: usize, by: i16| {
            from.checked_add_signed(by.into())
                .filter(|&to| to <= blocks.len())
                .ok_or("leads outside the tape")
        };
        match &blocks[index] {
            Block::Jump(by) => {
                if !self
                    .jumps
                    .insert((index, self.repeat.map_or(0, |(_, left)| left), self.call))
                {
                    return Err("makes an endless loop");
                }
                return target(index, *by);
            }
            Block::LoopStart(passes) => self.repeat = Some((index + 1, *passes)),
            Block::LoopEnd => {
                self.repeat = self
                    .repeat
                    .filter(|&(_, left)| left > 1)
                    .map(|(first, left)| (first, left - 1));
                return Ok(self.repeat.map_or(index + 1, |(first, _)| first));
            }
            Block::Call(_) if self.call.is_some() => return Err("is a call inside a call"),
            Block::Call(_) | Block::Return => {
                let (caller, made) = self.call.take().unwrap_or((index, 0));
                let Block::Call(calls) = &blocks[caller] else {
                    return Ok(index + 1);
                };
                let Some(&by) = calls.get(made) else {
                    return Ok(caller + 1);
                };
                self.call = Some((caller, made + 1));
                return target(caller, by);
            }
            _ => {}
        }
        Ok(index + 1)
    }
}

pub(super) struct Player<S> {
    sink: S,
    /// The level that the next pulse has.
    level: bool,
    /// The level now sounding, and for how long it has.
    held: (bool, f64),
    time: f64,
    budget: u64,
    /// Each data block as it was played.
    stored: Vec<Record>,
    /// When each block that makes a sound began.
    starts: Vec<(f64, usize)>,
}

impl<S: PulseSink> Player<S> {
    pub fn new(sink: S, budget: u64) -> Self {
        Self {
            sink,
            level: false,
            held: (false, 0.0),
            time: 0.0,
            budget,
            stored: Vec::new(),
            starts: Vec::new(),
        }
    }

    /// Returns whether the budget allows more.
    fn hold(&mut self, level: bool, seconds: f64) -> bool {
        if seconds > 0.0 && level != self.held.0 {
            self.sink.pulse(self.held.1 as f32);
            self.held = (level, 0.0);
        }
        (self.held.1, self.time) = (self.held.1 + seconds, self.time + seconds);
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    fn pulse_of(&mut self, seconds: f64) -> bool {
        self.level = !self.level;
        self.hold(!self.level, seconds)
    }

    fn pulses(&mut self, lengths: impl IntoIterator<Item = u16>) {
        lengths
            .into_iter()
            .all(|length| self.pulse_of(f64::from(length) / T_STATES));
    }

    fn pause(&mut self, seconds: f64) {
        self.hold(self.level, CLOSING);
        self.hold(false, seconds - CLOSING);
        // The next pulse must begin with an edge, or a leader loses its first.
        self.level = !self.held.0;
    }

    fn data(&mut self, data: &Data) -> Record {
        let start = self.time;
        self.pulses(
            std::iter::repeat_n(data.pilot, data.pilot_pulses.into())
                .chain(data.sync.into_iter().flatten()),
        );
        let first_bit = self.time;
        self.pulses(
            data.data
                .bits()
                .flat_map(|bit| [if bit { data.one } else { data.zero }; 2]),
        );
        Record::exact(data.data.bytes, start, first_bit..self.time, timing(data))
    }

    fn symbol(&mut self, symbols: &Symbols, symbol: usize) -> bool {
        if let Some(definition) = symbols
            .table
            .chunks_exact(1 + 2 * symbols.pulses)
            .nth(symbol)
        {
            self.level = [self.level, !self.level, false, true][usize::from(definition[0] & 3)];
            self.pulses(
                definition[1..]
                    .chunks_exact(2)
                    .map(|word| word_at(word, 0))
                    .take_while(|&length| length > 0),
            );
        }
        self.hold(self.level, 0.0)
    }

    fn generalised(&mut self, pilot: &Symbols, data: &Symbols) -> Record {
        let start = self.time;
        let runs = pilot
            .stream
            .chunks_exact(3)
            .flat_map(|run| std::iter::repeat_n(run[0], word_at(run, 1).into()));
        runs.into_iter()
            .all(|symbol| self.symbol(pilot, symbol.into()));
        let (first_bit, mut bits) = (
            self.time,
            BitString {
                bytes: data.stream,
                last_bits: 8,
            }
            .bits(),
        );
        (0..data.total).all(|_| {
            let symbol = bits
                .by_ref()
                .take(data.bits_a_symbol())
                .fold(0, |symbol, bit| symbol << 1 | usize::from(bit));
            self.symbol(data, symbol)
        });
        let mean_bit = (self.time - first_bit) / (data.stream.len() * 8).max(1) as f64;
        Record::exact(
            data.stream,
            start,
            first_bit..self.time,
            Timing::firmware(mean_bit as f32 / 1.5),
        )
    }

    fn sound(&mut self, sound: &Sound, index: usize, findings: &mut Findings) {
        self.starts.push((self.time, index));
        let mut stored = None;
        match sound {
            Sound::Data(data) => stored = Some(self.data(data)),
            Sound::Generalised { pilot, data } => stored = Some(self.generalised(pilot, data)),
            Sound::Tone { pulse, count } => {
                self.pulses(std::iter::repeat_n(*pulse, (*count).into()))
            }
            Sound::Pulses(lengths) => self.pulses(lengths.iter().copied()),
            Sound::Direct { sample, levels } => {
                // Samples are cheap, and an hour has more of them than the budget has pulses.
                for (count, level) in levels.bits().enumerate() {
                    self.budget += u64::from(count % 8 != 0);
                    if !self.hold(level, f64::from(*sample) / T_STATES) {
                        break;
                    }
                }
                self.level = !self.held.0;
            }
            Sound::Csw {
                rate,
                compression,
                data,
            } => {
                self.budget = self
                    .budget
                    .saturating_sub(data.len() as u64 / 8 + 8 * BLOCK_COST);
                let played = csw::play(*data, *rate as usize, *compression, |seconds| {
                    self.pulse_of(seconds)
                });
                findings.extend(
                    played
                        .err()
                        .map(|cause| Finding::error(Position::Seconds(self.time), cause)),
                );
            }
            Sound::Silence => {}
        }
        let stored = stored.filter(|record| !record.bytes.is_empty());
        self.stored.extend(stored.map(|record| Record {
            block: Some(index),
            ..record
        }));
    }

    /// Plays to the end. A jump that cannot be followed is reported and passed over.
    pub fn play(&mut self, blocks: &[Block], findings: &mut Findings) {
        let (mut course, mut index, mut furthest) = (Course::default(), 0, 0);
        while let Some(block) = blocks.get(index) {
            self.budget = self.budget.saturating_sub(BLOCK_COST);
            match block {
                _ if self.budget == 0 => break,
                Block::Sound(sound, pause) => {
                    self.sound(sound, index, findings);
                    if *pause > 0 {
                        self.pause(f64::from(*pause) / 1000.0);
                    }
                }
                Block::Level(level) => self.level = *level,
                _ => {}
            }
            furthest = furthest.max(index);
            index = course.after(blocks, index).unwrap_or_else(|fault| {
                findings.push(Finding::error(
                    Position::Seconds(self.time),
                    format!("block {index} {fault}; it is passed over"),
                ));
                course = Course::default();
                furthest + 1
            });
        }
        findings.extend((self.budget == 0).then(|| too_long(self.time)));
        self.hold(self.level, CLOSING);
        self.sink.pulse(self.held.1 as f32);
    }

    pub fn into_sink(self) -> S {
        self.sink
    }
}

fn timing(data: &Data) -> Timing {
    let seconds = |t_states: u16| (f64::from(t_states) / T_STATES) as f32;
    let (zero, one, sync) = (
        seconds(data.zero),
        seconds(data.one),
        data.sync.unwrap_or_default().map(seconds),
    );
    Timing {
        leader: seconds(data.pilot),
        leader_pulses: data.pilot_pulses.into(),
        sync,
        zero,
        one,
    }
}

/// The records of a CDT, and its length in seconds.
///
/// The decoder hears every pulse, so a record may be spelt with any blocks. Where one data block holds as much as
/// was heard, its own bytes are taken: they are exact even if a custom loader's timing means nothing to the decoder.
pub(super) fn records(
    blocks: &[Block],
    budget: u64,
    findings: &mut Findings,
) -> (Vec<Record>, f64) {
    let mut player = Player::new(Decoder::starting_at(0.0), budget);
    player.play(blocks, findings);
    let Player {
        sink,
        time,
        stored,
        starts,
        budget,
        ..
    } = player;
    let (mut records, mut superseded) = (Vec::new(), vec![false; stored.len()]);
    for mut heard in sink
        .finish()
        .into_iter()
        .filter(|heard| !heard.bytes.is_empty())
    {
        let slack = 4.0 * f64::from(heard.timing.one);
        let first = stored.partition_point(|block| block.span.end < heard.span.start + slack);
        let covered = first
            ..stored
                .partition_point(|block| block.span.start < heard.span.end - slack)
                .max(first);
        let own: usize = stored[covered.clone()]
            .iter()
            .map(Record::sound_segments)
            .sum();
        if covered.is_empty() || heard.has_crcs() && heard.sound_segments() > own {
            superseded[covered].fill(true);
            let playing = starts.partition_point(|&(start, _)| start <= heard.span.start + slack);
            heard.block = starts
                .get(playing.saturating_sub(1))
                .map(|&(_, index)| index);
            records.push(heard);
        }
    }
    records.extend(
        stored
            .into_iter()
            .zip(superseded)
            .filter(|&(_, superseded)| !superseded)
            .map(|(record, _)| record),
    );
    records.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
    let played: HashSet<usize> = starts.into_iter().map(|(_, index)| index).collect();
    for (index, block) in blocks
        .iter()
        .enumerate()
        .filter(|(index, _)| budget > 0 && !played.contains(index))
    {
        if let Block::Sound(Sound::Data(data), _) = block {
            let record = Record::exact(data.data.bytes, time, time..time, timing(data));
            records.push(Record {
                block: Some(index),
                is_skipped: true,
                ..record
            });
        }
    }
    (records, time)
}
