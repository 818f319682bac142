//! The central directory, which is found from the end of the file.

use std::io::{self, Read, Seek, SeekFrom};

use memchr::memmem;

use super::records::{self, DIRECTORY_HEADER, END, End, Header, ZIP64_END};
use crate::media::Input;

/// The end record with the longest comment, and the zip64 records before it.
const MAX_TAIL: u64 = 22 + 0xFFFF + ZIP64_RECORDS as u64;
/// The zip64 end record of version 1, and its locator.
const ZIP64_RECORDS: usize = 56 + 20;

/// A directory as it was read.
pub(super) struct Directory {
    /// With offsets in the file. Those of members before its start are `u64::MAX`.
    pub headers: Vec<Header>,
    pub end: End,
    /// Whether every byte of it could be read as headers.
    pub is_whole: bool,
    /// Whether nothing but the end record's comment follows.
    pub ends_the_file: bool,
}

fn read_at(input: &Input, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut reader = input.reader()?;
    reader.seek(SeekFrom::Start(offset))?;
    let mut bytes = Vec::new();
    reader.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Directory {
    /// The last directory in the file that has an end record. It may be that of a stored member.
    pub fn find(input: &Input) -> io::Result<Option<Self>> {
        let tail_start = input.len().saturating_sub(MAX_TAIL);
        let tail = read_at(input, tail_start, MAX_TAIL)?;
        for at in memmem::rfind_iter(&tail, END) {
            let Ok((comment, mut end)) = records::end(&tail[at..]) else {
                continue;
            };
            let mut directory_end = at;
            if let Some(before) = at.checked_sub(ZIP64_RECORDS)
                && tail[before..].starts_with(ZIP64_END)
                && let Ok((_, wide)) = records::zip64_end(&tail[before..])
            {
                end = wide;
                directory_end = before;
            }
            let Some(start) = (tail_start + directory_end as u64).checked_sub(end.directory_size)
            else {
                continue;
            };
            if end.directory_size == 0 || read_at(input, start, 4)? == DIRECTORY_HEADER {
                let mut directory = Self::read(input, start, end)?;
                directory.ends_the_file =
                    comment.split_first_chunk().is_some_and(|(length, text)| {
                        usize::from(u16::from_le_bytes(*length)) == text.len()
                    });
                return Ok(Some(directory));
            }
        }
        Ok(None)
    }

    /// Reads every header that is there, whatever number the end record states.
    fn read(input: &Input, start: u64, end: End) -> io::Result<Self> {
        let bytes = read_at(input, start, end.directory_size)?;
        let mut rest = bytes.as_slice();
        let mut headers = Vec::new();
        while let Ok((after, mut header)) = records::directory_header(rest) {
            // A program in front moves the members as far as it moves the directory.
            let moved = header.offset.saturating_add(start);
            header.offset = moved.checked_sub(end.directory_offset).unwrap_or(u64::MAX);
            headers.push(header);
            rest = after;
        }
        Ok(Self {
            headers,
            end,
            is_whole: rest.is_empty(),
            ends_the_file: false,
        })
    }
}
