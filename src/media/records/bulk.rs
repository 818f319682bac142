//! The fast path for a large file of fixed records: threads read and translate pieces, which are taken in order.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use crate::codepage::CodePage;
use crate::media::cards::{COLUMNS, SEQUENCE_FIELD, SequenceNumber};
use crate::media::{Input, MediaError};

/// Small enough for a core's own cache.
const PIECE: usize = 1 << 18;
/// A smaller file does not repay the threads and the table.
const LEAST_FILE: u64 = 4 * PIECE as u64;
const MOST_THREADS: usize = 4;
/// In the table of pairs: not a plain ASCII character.
const SPECIAL: u8 = 0x80;

#[derive(Default)]
pub(super) struct Piece {
    pub records: Vec<u8>,
    /// The sequence numbers of cards, each with the index of its record.
    pub numbers: Vec<(u32, SequenceNumber)>,
    buffer: Vec<u8>,
    /// Of the text in `buffer`.
    length: Option<usize>,
}

impl Piece {
    /// `None` if some byte calls for a finding.
    pub fn text(&self) -> Option<&[u8]> {
        self.length.map(|length| &self.buffer[..length])
    }
}

#[inline]
pub(super) fn without_trailing(mut bytes: &[u8], blank: u8) -> &[u8] {
    while let Some((before, last)) = bytes.split_last_chunk::<8>() {
        let differing = u64::from_le_bytes(*last) ^ u64::from_le_bytes([blank; 8]);
        if differing != 0 {
            return &bytes[..bytes.len() - differing.leading_zeros() as usize / 8];
        }
        bytes = before;
    }
    &bytes[..bytes
        .iter()
        .rposition(|&byte| byte != blank)
        .map_or(0, |last| last + 1)]
}

pub(super) struct Bulk<'a> {
    input: &'a Input,
    length: usize,
    blank: u8,
    characters: [Option<char>; 256],
    pairs: Box<[u16; 1 << 16]>,
}

impl<'a> Bulk<'a> {
    pub fn new(input: &'a Input, length: usize, page: &CodePage) -> Option<Self> {
        let blank = page
            .encode(' ')
            .filter(|_| input.len() >= LEAST_FILE && length <= PIECE)? as u8;
        let characters = std::array::from_fn(|byte| {
            page.decode(byte as u16)
                .filter(|c| !c.is_control() || *c == '\t')
        });
        let ascii = characters.map(|c| c.filter(char::is_ascii).map_or(SPECIAL, |c| c as u8));
        let pair =
            |pair: u16| u16::from_le_bytes(pair.to_le_bytes().map(|byte| ascii[usize::from(byte)]));
        let pairs = (0..=u16::MAX)
            .map(pair)
            .collect::<Box<[u16]>>()
            .try_into()
            .ok()?;
        Some(Self {
            input,
            length,
            blank,
            characters,
            pairs,
        })
    }

    #[inline]
    fn word(&self, bytes: &[u8; 8], text: &mut [u8; 8]) -> u16 {
        let mut seen = 0;
        for (pair, place) in bytes.as_chunks().0.iter().zip(text.as_chunks_mut().0) {
            let pair = self.pairs[usize::from(u16::from_le_bytes(*pair))];
            *place = pair.to_le_bytes();
            seen |= pair;
        }
        seen
    }

    /// Returns the length of the text.
    fn translate(&self, piece: &mut Piece) -> Option<usize> {
        let (records, mut end) = (&piece.records[..], 0);
        // Room for the longest UTF-8, a line feed for each record, and a last word.
        if piece.buffer.is_empty() {
            piece.buffer = vec![0; 5 * records.len() + 8];
        }
        piece.numbers.clear();
        let text = &mut piece.buffer[..];
        for (index, record) in records.chunks_exact(self.length).enumerate() {
            let line = without_trailing(record, self.blank);
            // Whole words, so a few bytes more than the line; they are overwritten.
            let words = records[index * self.length..].get(..line.len().next_multiple_of(8));
            let places = text[end..].as_chunks_mut().0;
            let seen = words.map(|words| {
                words
                    .as_chunks()
                    .0
                    .iter()
                    .zip(places)
                    .fold(0, |seen, (word, place)| seen | self.word(word, place))
            });
            if seen.is_some_and(|seen| seen & u16::from_le_bytes([SPECIAL; 2]) == 0) {
                end += line.len();
            } else {
                for &byte in line {
                    end += self.characters[usize::from(byte)]?
                        .encode_utf8(&mut text[end..])
                        .len();
                }
            }
            text[end] = b'\n';
            end += 1;
            if self.length == COLUMNS && line.len() == COLUMNS {
                let pair = |at: usize| {
                    let pair = u16::from_le_bytes([
                        line[SEQUENCE_FIELD + at],
                        line[SEQUENCE_FIELD + at + 1],
                    ]);
                    u64::from(self.pairs[usize::from(pair)]) << (8 * at)
                };
                let field = (pair(0) | pair(2) | pair(4) | pair(6)).to_le_bytes();
                piece
                    .numbers
                    .extend(SequenceNumber::parse(field).map(|number| (index as u32, number)));
            }
        }
        Some(end)
    }

    fn piece_size(&self) -> usize {
        PIECE / self.length * self.length
    }

    /// Ends when the pieces do, or when nobody takes them.
    fn work(
        &self,
        pieces: impl Iterator<Item = u64>,
        done: &SyncSender<Piece>,
        spare: &Receiver<Piece>,
    ) -> io::Result<()> {
        let mut reader = self.input.reader()?;
        for index in pieces {
            let mut piece = spare.try_recv().unwrap_or_default();
            piece.records.resize(self.piece_size(), 0);
            reader.seek(SeekFrom::Start(index * self.piece_size() as u64))?;
            reader.read_exact(&mut piece.records)?;
            piece.length = self.translate(&mut piece);
            if done.send(piece).is_err() {
                break;
            }
        }
        Ok(())
    }

    /// Hands over whole pieces from the start, and returns the offset at which the ordinary reader must go on.
    /// That one also meets, and reports, any error that stopped a thread.
    pub fn each(
        &self,
        mut take: impl FnMut(&Piece) -> Result<(), MediaError>,
    ) -> Result<u64, MediaError> {
        let count = self.input.len() / self.piece_size() as u64;
        let threads =
            std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MOST_THREADS));
        std::thread::scope(|scope| {
            let start = |first: usize| {
                let ((done, results), (returns, spare)) = (sync_channel(4), sync_channel(8));
                let work = move || self.work((first as u64..count).step_by(threads), &done, &spare);
                std::thread::Builder::new()
                    .spawn_scoped(scope, work)
                    .ok()
                    .map(|_| (results, returns))
            };
            let (workers, mut offset): (Vec<_>, _) = ((0..threads).map(start).collect(), 0);
            for (results, returns) in workers.iter().cycle().map_while(Option::as_ref) {
                let Ok(piece) = results.recv() else { break };
                take(&piece)?;
                offset += piece.records.len() as u64;
                drop(returns.try_send(piece));
            }
            Ok(offset)
        })
    }
}
