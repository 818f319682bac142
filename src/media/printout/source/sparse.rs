//! A PDF in memory without the pictures of its other pages.
//!
//! The parser wants the whole file as one slice, and a scanned listing can be gigabytes long,
//! nearly all of it pictures. So the slice is zeroed memory, which costs nothing until it is
//! written to, and the bodies of large pictures are copied into it only for the page that is being
//! read.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use memchr::memmem;

use crate::media::Input;

const CHUNK: usize = 1 << 20;
/// How far before a stream its object and dictionary are sought.
const DICTIONARY_REACH: usize = 2048;
/// A shorter picture is always held.
const LARGE: usize = 16 << 10;
/// So much is held at both ends of a picture, for the parser to find the keywords.
const FRINGE: usize = 16;

/// The body of a picture.
struct Hole {
    object: u32,
    bytes: Range<usize>,
}

/// A PDF, and where its large pictures are.
pub(super) struct Sparse {
    input: Input,
    holes: Vec<Hole>,
}

/// The number of the object whose dictionary ends `before`, if it is a picture.
fn picture_object(before: &[u8]) -> Option<u32> {
    let (header, dictionary) = before.split_at(memmem::rfind(before, b" obj")?);
    let is_picture = |at: usize| {
        !dictionary
            .get(at + "/Image".len())
            .is_some_and(u8::is_ascii_alphabetic)
    };
    if !memmem::find_iter(dictionary, b"/Image").any(is_picture) {
        return None;
    }
    let mut words = header.rsplit(u8::is_ascii_whitespace);
    let _generation = words.next();
    std::str::from_utf8(words.next()?).ok()?.parse().ok()
}

impl Sparse {
    /// Reads the file through once.
    pub fn new(input: &Input) -> io::Result<Self> {
        const KEYWORD: &[u8] = b"stream";
        let mut file = input.reader()?;
        let mut holes = Vec::new();
        let mut open: Option<Hole> = None;
        let mut window = Vec::new();
        let mut window_start = 0;
        loop {
            let searched = window.len().saturating_sub(KEYWORD.len() - 1);
            if (&mut file).take(CHUNK as u64).read_to_end(&mut window)? == 0 {
                break;
            }
            for found in memmem::find_iter(&window[searched..], KEYWORD) {
                let at = searched + found;
                let before = &window[at.saturating_sub(DICTIONARY_REACH)..at];
                if before.ends_with(b"end") {
                    if let Some(mut hole) = open.take() {
                        hole.bytes.end = (window_start + at).saturating_sub(FRINGE);
                        holes.push(hole);
                    }
                } else if open.is_none() {
                    let start = window_start + at + FRINGE;
                    open = picture_object(before).map(|object| Hole {
                        object,
                        bytes: start..start,
                    });
                }
            }
            let done = window.len().saturating_sub(DICTIONARY_REACH);
            window.drain(..done);
            window_start += done;
        }
        holes.retain(|hole| hole.bytes.len() >= LARGE);
        Ok(Self {
            input: input.clone(),
            holes,
        })
    }

    /// The file, with zeros for the large pictures other than these objects.
    pub fn with(&self, objects: &[u32]) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.input.len() as usize];
        let mut file = self.input.reader()?;
        let mut start = 0;
        for hole in self
            .holes
            .iter()
            .filter(|hole| !objects.contains(&hole.object))
        {
            file.read_exact(&mut bytes[start..hole.bytes.start])?;
            start = hole.bytes.end;
            file.seek(SeekFrom::Start(start as u64))?;
        }
        file.read_exact(&mut bytes[start..])?;
        Ok(bytes)
    }
}
