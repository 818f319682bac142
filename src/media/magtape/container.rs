//! What all tape containers have in common: a sequence of blocks and tape marks.

use std::io::{self, Seek, SeekFrom, Write};

use super::{aws, simh};
use crate::finding::{Finding, Position};
use crate::media::records::{MAX_RECORD, Window};
use crate::media::{Input, MediaError};
use crate::settings::{MAX_UNPACKED, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    Aws,
    Het,
    Simh,
    /// SIMH's layout without the pad byte after a block of odd length.
    E11,
}

pub(super) enum Event {
    /// The bytes are in [`Reader::block`].
    Block {
        damage: Option<String>,
    },
    Mark,
}

/// An image, and the bounds on reading it.
#[derive(Clone)]
pub(super) struct Image {
    container: Container,
    input: Input,
    max_block: usize,
    max_unpacked: u64,
}

/// Where reading can start.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    offset: u64,
    blocks: u64,
}

impl Image {
    pub fn new(container: Container, input: &Input, settings: &Settings) -> Self {
        let max_block = usize::try_from(settings.limit(&MAX_RECORD)).unwrap_or(usize::MAX);
        Self {
            container,
            input: input.clone(),
            max_block,
            max_unpacked: settings.limit(&MAX_UNPACKED),
        }
    }

    pub fn read_from(&self, place: Place) -> io::Result<Reader<'_>> {
        let mut stream = self.input.reader()?;
        stream.seek(SeekFrom::Start(place.offset))?;
        let window = Window::new(stream, place.offset);
        Ok(Reader {
            image: self,
            window,
            block: Vec::new(),
            number: place.blocks,
            start: place,
            stop: None,
            unpacked: 0,
        })
    }
}

pub(super) struct Reader<'a> {
    image: &'a Image,
    pub window: Window<'static>,
    pub block: Vec<u8>,
    /// Of the block read last, counting from 1 through the whole tape.
    pub number: u64,
    /// Of the event read last.
    pub start: Place,
    /// The offset of an end-of-medium mark that has more bytes after it.
    pub stop: Option<u64>,
    unpacked: u64,
}

impl Reader<'_> {
    /// `None` at the end of the medium.
    pub fn next(&mut self) -> Result<Option<Event>, MediaError> {
        self.block.clear();
        self.start = Place {
            offset: self.window.offset(),
            blocks: self.number,
        };
        let event = match self.image.container {
            Container::Aws | Container::Het => aws::read(self)?,
            Container::Simh => simh::read(self, true)?,
            Container::E11 => simh::read(self, false)?,
        };
        self.number += u64::from(matches!(event, Some(Event::Block { .. })));
        Ok(event)
    }

    pub fn max_block(&self) -> usize {
        self.image.max_block
    }

    pub fn check_length(&self, length: usize) -> Result<(), MediaError> {
        if length > self.max_block() {
            let message = format!(
                "block {} is longer than {} bytes",
                self.number + 1,
                self.max_block()
            );
            return Err(MediaError::past_limit(&MAX_RECORD, message));
        }
        Ok(())
    }

    /// Counts the block as one that was compressed.
    pub fn count_unpacked(&mut self) -> Result<(), MediaError> {
        self.unpacked += self.block.len() as u64;
        if self.unpacked > self.image.max_unpacked {
            let message = format!(
                "the tape unpacks to more than {} bytes",
                self.image.max_unpacked
            );
            return Err(MediaError::past_limit(&MAX_UNPACKED, message));
        }
        self.check_length(self.block.len())
    }

    pub fn damage(&self, cause: &str) -> Finding {
        Finding::error(
            Position::Block(self.number),
            format!("offset {}: {cause}", self.start.offset),
        )
    }
}

pub(super) struct Writer<'a> {
    pub container: Container,
    pub out: &'a mut dyn Write,
    /// The length of the last AWS chunk.
    pub previous: u16,
}

impl Writer<'_> {
    pub fn block(&mut self, block: &[u8]) -> io::Result<()> {
        match self.container {
            Container::Aws | Container::Het => aws::write_block(self, block),
            Container::Simh | Container::E11 => simh::write_block(self, block),
        }
    }

    pub fn mark(&mut self) -> io::Result<()> {
        match self.container {
            Container::Aws | Container::Het => aws::write_chunk(self, &[], aws::TAPE_MARK),
            Container::Simh | Container::E11 => self.out.write_all(&[0; 4]),
        }
    }
}
