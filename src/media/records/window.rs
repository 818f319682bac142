//! A view that slides over a stream, for parsers that look ahead.

use std::io::{self, Read};

const PIECE: usize = 1 << 17;

pub(in crate::media) struct Window<'a> {
    stream: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    offset: u64,
    has_ended: bool,
}

impl<'a> Window<'a> {
    /// `offset` is where the stream stands in its file.
    pub fn new(stream: impl Read + 'a, offset: u64) -> Self {
        Self {
            stream: Box::new(stream),
            buffer: Vec::new(),
            start: 0,
            end: 0,
            offset,
            has_ended: false,
        }
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The next `count` bytes, or all that are left. Memory grows with the bytes that exist, not with `count`.
    #[inline]
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.end - self.start < count && !self.has_ended {
            self.fill(count)?;
        }
        Ok(&self.buffer[self.start..self.end.min(self.start.saturating_add(count))])
    }

    fn fill(&mut self, count: usize) -> io::Result<()> {
        // Moving no more than was consumed keeps the work linear.
        if self.start >= self.end - self.start {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        while self.end - self.start < count && !self.has_ended {
            let piece = self.buffer.len().clamp(1 << 12, PIECE);
            if self.buffer.len() < self.end + piece {
                self.buffer.resize(self.end + piece, 0);
            }
            match self
                .stream
                .read(&mut self.buffer[self.end..self.end + piece])
            {
                Ok(read) => (self.end, self.has_ended) = (self.end + read, read == 0),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Passes over bytes that were peeked at.
    #[inline]
    pub fn advance(&mut self, count: usize) {
        let count = count.min(self.end - self.start);
        self.start += count;
        self.offset += count as u64;
    }
}
