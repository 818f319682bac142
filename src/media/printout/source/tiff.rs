//! The pages of a TIFF file (TIFF 6.0, section 2, and BigTIFF).
//!
//! The header points to a directory, and each directory to the next. A directory is a count, that
//! many entries, and the next one's offset. The decoder reads only the first, so for each page it
//! is shown a header that points to that page.

use std::collections::HashSet;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use image::{DynamicImage, ImageFormat};

use crate::finding::Position;
use crate::media::input::Reader;
use crate::media::scan::decode_picture;
use crate::media::{Input, MediaError};

const NEW_SUBFILE_TYPE: u64 = 254;
/// The bit of that tag which marks a thumbnail.
const REDUCED_RESOLUTION: u64 = 1;

/// The widths of a file's fields, in bytes, and their order.
#[derive(Clone, Copy)]
struct Layout {
    is_little_endian: bool,
    /// Also where in the header the first offset stands.
    offset: u64,
    count: u64,
    entry: u64,
}

impl Layout {
    fn of(head: &[u8]) -> Self {
        let is_big_tiff = head.starts_with(b"II+\0") || head.starts_with(b"MM\0+");
        Self {
            is_little_endian: head.starts_with(b"II"),
            offset: if is_big_tiff { 8 } else { 4 },
            count: if is_big_tiff { 8 } else { 2 },
            entry: if is_big_tiff { 20 } else { 12 },
        }
    }

    fn number(self, file: &mut dyn Reader, at: u64, width: u64) -> io::Result<u64> {
        let mut bytes = vec![0; width as usize];
        file.seek(SeekFrom::Start(at))?;
        file.read_exact(&mut bytes)?;
        if self.is_little_endian {
            bytes.reverse();
        }
        Ok(bytes
            .iter()
            .fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// Entries are in the order of their tags, and no tag is lower than this one.
    fn is_thumbnail(self, file: &mut dyn Reader, directory: u64) -> io::Result<bool> {
        let entry = directory.saturating_add(self.count);
        let value = entry.saturating_add(self.entry - self.offset);
        Ok(self.number(file, entry, 2)? == NEW_SUBFILE_TYPE
            && self.number(file, value, 4)? & REDUCED_RESOLUTION != 0)
    }

    fn next_directory(self, file: &mut dyn Reader, directory: u64) -> io::Result<u64> {
        let entries = self
            .number(file, directory, self.count)?
            .saturating_mul(self.entry);
        let end = directory.saturating_add(self.count).saturating_add(entries);
        self.number(file, end, self.offset)
    }
}

/// A file whose first bytes are replaced.
struct WithHeader {
    header: Vec<u8>,
    file: Box<dyn Reader>,
}

impl Read for WithHeader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let position = self.file.stream_position()?;
        let count = self.file.read(buffer)?;
        let replaced = self
            .header
            .iter()
            .skip(position.try_into().unwrap_or(usize::MAX));
        for (byte, &replacement) in buffer[..count].iter_mut().zip(replaced) {
            *byte = replacement;
        }
        Ok(count)
    }
}

impl Seek for WithHeader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// A TIFF file, and where its pages are.
pub(in crate::media::printout) struct Tiff {
    input: Input,
    layout: Layout,
    /// If the file is cut short, the last of them lies past its end.
    directories: Vec<u64>,
}

impl Tiff {
    pub fn open(input: &Input) -> Result<Self, MediaError> {
        let layout = Layout::of(input.head());
        let mut file = input.reader()?;
        let mut directories = Vec::new();
        let mut seen = HashSet::new();
        let mut next = layout
            .number(&mut *file, layout.offset, layout.offset)
            .unwrap_or(0);
        while next != 0 && seen.insert(next) {
            if !layout.is_thumbnail(&mut *file, next).unwrap_or(false) {
                directories.push(next);
            }
            next = layout.next_directory(&mut *file, next).unwrap_or(0);
        }
        if directories.is_empty() {
            return Err(MediaError::refused(
                Position::Whole,
                "the TIFF file has no page",
            ));
        }
        Ok(Self {
            input: input.clone(),
            layout,
            directories,
        })
    }

    pub fn len(&self) -> usize {
        self.directories.len()
    }

    pub fn picture(&self, index: usize, max_pixels: u64) -> Result<DynamicImage, MediaError> {
        let width = self.layout.offset as usize;
        let mut offset = self.directories[index].to_le_bytes()[..width].to_vec();
        if !self.layout.is_little_endian {
            offset.reverse();
        }
        let page = WithHeader {
            header: [self.input.start(width), &offset].concat(),
            file: self.input.reader()?,
        };
        decode_picture(BufReader::new(page), ImageFormat::Tiff, max_pixels)
    }
}
