//! Gathers the sightings of each sector, over all revolutions and loops, and judges them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cells::{CELLS_A_BYTE, Stream};
use super::fields::{self, CRC_BYTES, DELETED_MARK, MAX_SECTORS, Reading, Sighting};
use super::splice;
use crate::media::floppy::read_track::{Fault, Id, ReadSector, ReadTrack};
use crate::physical::{Encoding, Origin, nominal_size};

/// Sightings of one id that lie this near, in bytes, are one sector. Two sectors lie further apart.
const SAME_PLACE: usize = 120;
/// Where noise has upset the count, an id that a revolution shows once may lie this far off.
const SAME_REGION: usize = 600;
/// The bytes from an id's mark to its data, and the CRC and sync bytes before the next.
const SECTOR_OVERHEAD: usize = 44 + 18;
/// A reading with more flaws is noise, and passes its CRC by chance if another reads otherwise.
const MAX_SOUND_FLAWS: usize = 8;
/// So many revolutions take part in mending, and so many readings of a weak sector are kept.
const MAX_READINGS: usize = 5;

/// When a sector was seen.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Occasion {
    /// Which loop made the cells, from 0.
    attempt: usize,
    revolution: usize,
}

/// All that was seen of one sector.
struct Evidence {
    id: Id,
    has_sound_id: bool,
    /// In bytes after the index.
    place: usize,
    occasions: Vec<Occasion>,
    readings: Vec<(Occasion, Reading)>,
}

/// What is known of a track so far.
pub(super) struct Survey {
    encoding: Encoding,
    sectors: Vec<Evidence>,
    attempts: usize,
    /// The bytes of one revolution.
    length: usize,
    revolutions: usize,
}

impl Survey {
    /// A track of which nothing is known yet.
    pub fn new(encoding: Encoding) -> Self {
        Self {
            encoding,
            sectors: Vec::new(),
            attempts: 0,
            length: 1,
            revolutions: 1,
        }
    }

    fn with_sound_id(&self) -> impl Iterator<Item = &Evidence> {
        self.sectors.iter().filter(|sector| sector.has_sound_id)
    }

    /// Whether no id has been read.
    pub fn is_empty(&self) -> bool {
        self.with_sound_id().next().is_none()
    }

    /// Adds the sectors in one loop's cells.
    pub fn add(&mut self, stream: &Arc<Stream>) {
        let turns = stream.indexes.windows(2).map(|pair| pair[1] - pair[0]);
        let turn = turns.max().unwrap_or(stream.end).max(CELLS_A_BYTE);
        if self.is_empty() {
            self.length = turn / CELLS_A_BYTE;
            self.revolutions = (stream.end + turn / 2) / turn;
        }
        for sighting in fields::sightings(stream, self.encoding) {
            let revolution = stream
                .indexes
                .partition_point(|&index| index <= sighting.start);
            let cells = match (revolution, stream.indexes.first()) {
                (_, None) => sighting.start,
                // What comes before the first index is the end of a revolution.
                (0, Some(first)) => (turn + sighting.start).saturating_sub(*first),
                (_, Some(_)) => sighting.start - stream.indexes[revolution - 1],
            };
            let occasion = Occasion {
                attempt: self.attempts,
                revolution,
            };
            let place = (stream.lead + cells) / CELLS_A_BYTE % self.length;
            self.note(sighting, place, occasion);
        }
        self.attempts += 1;
    }

    /// The shorter way round the track between two places.
    fn distance(&self, a: usize, b: usize) -> usize {
        let direct = a.abs_diff(b) % self.length;
        direct.min(self.length - direct)
    }

    fn note(&mut self, sighting: Sighting, place: usize, occasion: Occasion) {
        let is_same = |&index: &usize| {
            let known = &self.sectors[index];
            let reach = if known.occasions.contains(&occasion) {
                SAME_PLACE
            } else {
                SAME_REGION
            };
            known.id == sighting.id
                && known.has_sound_id == sighting.has_sound_id
                && self.distance(known.place, place) < reach
        };
        let nearest = (0..self.sectors.len())
            .filter(is_same)
            .min_by_key(|&index| self.distance(self.sectors[index].place, place));
        let index = nearest.unwrap_or(self.sectors.len());
        if index >= 4 * MAX_SECTORS {
            return;
        }
        if nearest.is_none() {
            self.sectors.push(Evidence {
                id: sighting.id,
                has_sound_id: sighting.has_sound_id,
                place,
                occasions: Vec::new(),
                readings: Vec::new(),
            });
        }
        let sector = &mut self.sectors[index];
        sector.occasions.push(occasion);
        if let Some(reading) = sighting.reading {
            sector.readings.push((occasion, reading));
        }
    }

    /// Whether all sectors are sound, and no room is left for one that was missed.
    pub fn is_complete(&self) -> bool {
        let mut sectors: Vec<&Evidence> = self.with_sound_id().collect();
        sectors.sort_by_key(|sector| sector.place);
        let Some(smallest) = sectors.iter().map(|sector| sector.footprint()).min() else {
            return false;
        };
        let wrapped = sectors[0].place + self.length;
        let nexts = sectors[1..].iter().map(|next| next.place).chain([wrapped]);
        sectors.iter().zip(nexts).all(|(sector, next)| {
            let room = (next - sector.place).saturating_sub(sector.footprint());
            room < smallest && sector.sound_readings().next().is_some()
        })
    }

    /// The sectors in the order in which they pass the head.
    pub fn finish(mut self) -> ReadTrack {
        // An id that fails its CRC is mostly a misreading of a sound one. It is a sector of its
        // own only if it stands alone, and two revolutions agree on it.
        self.sectors
            .sort_by_key(|sector| (!sector.has_sound_id, usize::MAX - sector.occasions.len()));
        let mut kept: Vec<&Evidence> = Vec::new();
        for sector in &self.sectors {
            let is_near = |other: &&Evidence| self.distance(other.place, sector.place) < SAME_PLACE;
            let is_confirmed = self.revolutions < 2 || sector.was_seen_twice();
            if sector.has_sound_id || is_confirmed && !kept.iter().any(is_near) {
                kept.push(sector);
            }
        }
        kept.truncate(MAX_SECTORS);
        kept.sort_by_key(|sector| sector.place);
        let sectors = kept.iter().map(|sector| sector.judge(self.encoding));
        ReadTrack {
            data_rate: 0,
            encoding: Some(self.encoding),
            sectors: sectors.collect(),
        }
    }
}

impl Evidence {
    fn footprint(&self) -> usize {
        nominal_size(self.id.size_code) + SECTOR_OVERHEAD
    }

    fn was_seen_twice(&self) -> bool {
        let first = self.occasions[0].revolution;
        self.occasions.iter().any(|seen| seen.revolution != first)
    }

    fn sound_readings(&self) -> impl Iterator<Item = &(Occasion, Reading)> {
        self.readings.iter().filter(|(_, reading)| {
            let agrees = |(_, other): &(Occasion, Reading)| other.bytes == reading.bytes;
            reading.passes_crc
                && (reading.flaws <= MAX_SOUND_FLAWS || self.readings.iter().all(agrees))
        })
    }

    /// The reading with the fewest flaws from each revolution, the best first. One that the end of
    /// the stream cuts short counts only if there is no other.
    fn best_readings(&self) -> Vec<&Reading> {
        let has_whole = self.readings.iter().any(|(_, reading)| reading.is_whole);
        let mut best: BTreeMap<usize, &Reading> = BTreeMap::new();
        for (occasion, reading) in &self.readings {
            if reading.is_whole == has_whole {
                let known = best.entry(occasion.revolution).or_insert(reading);
                if reading.flaws < known.flaws {
                    *known = reading;
                }
            }
        }
        let mut best: Vec<&Reading> = best.into_values().collect();
        best.sort_by_key(|reading| reading.flaws);
        best.truncate(if has_whole { MAX_READINGS } else { 1 });
        best
    }

    fn judge(&self, encoding: Encoding) -> ReadSector {
        let mut sector = self
            .by_sound_reading()
            .or_else(|| self.by_failed_readings(encoding))
            .unwrap_or_else(|| ReadSector::without_data(self.id));
        if !self.has_sound_id {
            sector.fault = Some(Fault::IdCrc);
            sector.origin = Origin::FirstReading;
            sector.readings.truncate(1);
        }
        sector.position = u16::try_from(self.place).ok();
        sector
    }

    fn sector_of(&self, reading: &Reading) -> ReadSector {
        ReadSector {
            is_deleted: reading.mark == DELETED_MARK,
            ..ReadSector::sound(self.id, reading.data().to_vec())
        }
    }

    fn by_sound_reading(&self) -> Option<ReadSector> {
        let (occasion, reading) = self.sound_readings().next()?;
        let mut sector = self.sector_of(reading);
        if *occasion != self.occasions[0] || occasion.attempt > 0 {
            sector.origin = Origin::Retried;
        }
        for (_, other) in self.sound_readings() {
            if other.data() != reading.data() {
                sector.readings.push(other.data().to_vec());
                sector.fault = Some(Fault::DataCrc);
                sector.origin = Origin::Disputed;
                break;
            }
        }
        Some(sector)
    }

    fn by_failed_readings(&self, encoding: Encoding) -> Option<ReadSector> {
        let readings = self.best_readings();
        let best = readings.first()?;
        let mut sector = self.sector_of(best);
        let varies = readings.iter().any(|other| other.bytes != best.bytes);
        if varies
            && !readings.iter().any(|reading| reading.is_weak)
            && let Some(mut mended) = splice::mend(&readings, encoding)
        {
            mended.truncate(mended.len() - CRC_BYTES);
            sector.readings = vec![mended];
            sector.origin = Origin::Mended;
            return Some(sector);
        }
        sector.fault = Some(Fault::DataCrc);
        // A field longer than the track differs only because it runs over the splice.
        let fits_track = self.footprint() < best.stream.end / readings.len() / CELLS_A_BYTE;
        if varies && fits_track {
            sector.readings = readings.iter().map(|other| other.data().to_vec()).collect();
        }
        Some(sector)
    }
}
