//! 7z. Several files are packed together in a block, which can only be read from its start. So a
//! block is unpacked once, into a temporary file, when the first of its members is asked for.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use sevenz_rust2::{Archive, ArchiveEntry, BlockDecoder, EncoderMethod, Error, Password};

use super::listing::{Entry, Listing, unix_date};
use super::stream::unpack_exactly;
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium};
use crate::settings::MAX_UNPACKED;

const SIGNATURE: &[u8] = b"7z\xBC\xAF\x27\x1C";
/// The dictionary of 7-Zip's highest level has 256 MB, and is allowed whatever the limit.
const USUAL_MEMORY: u64 = 300 << 20;
/// Windows counts time in steps of 100 ns from 1601.
const STEPS_PER_SECOND: u64 = 10_000_000;
const SECONDS_BEFORE_1970: i64 = 11_644_473_600;

pub(super) struct SevenZip;

impl Format for SevenZip {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "7z",
            aliases: &["7-zip"],
            title: "7z archive",
            pronom: Some("fmt/484"),
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        input
            .head()
            .starts_with(SIGNATURE)
            .then(|| Detection::new(Detection::CERTAIN, "7z signature"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let memory = options.settings.limit(&MAX_UNPACKED).max(USUAL_MEMORY);
        let kilobytes = usize::try_from(memory >> 10).unwrap_or(usize::MAX);
        let directory =
            Archive::read_with_memory_limit(&mut input.reader()?, &Password::empty(), kilobytes)
                .map_err(refusal)?;
        let archive = Arc::new(Opened {
            input: input.clone(),
            directory,
            kilobytes,
            last_block: Mutex::new(None),
        });

        let mut listing = Listing::new(options);
        for (index, file) in archive.directory.files.iter().enumerate() {
            if file.is_directory || file.is_anti_item {
                continue;
            }
            let entry = Entry {
                name: file.name.clone(),
                size: file.size,
                modified: modified(file),
                finding: None,
            };
            if archive.is_encrypted(index) {
                listing.add_unreadable(entry, refusal(Error::PasswordRequired))?;
            } else {
                let archive = archive.clone();
                listing.add(entry, Arc::new(move || archive.unpack(index)))?;
            }
        }
        Ok(listing.finish())
    }
}

fn modified(file: &ArchiveEntry) -> Option<String> {
    if !file.has_last_modified_date {
        return None;
    }
    let seconds = u64::from(file.last_modified_date) / STEPS_PER_SECOND;
    unix_date(seconds as i64 - SECONDS_BEFORE_1970)
}

fn refusal(error: Error) -> Finding {
    let unsupported = |feature: &str| Finding::unsupported(Position::Whole, feature);
    match error {
        Error::PasswordRequired => unsupported("encrypted 7z archives"),
        Error::UnsupportedCompressionMethod(method) if method.contains("AES") => {
            unsupported("encrypted 7z archives")
        }
        Error::UnsupportedCompressionMethod(method) => {
            unsupported(&format!("the 7z method {method}"))
        }
        Error::Unsupported(feature) => unsupported(&format!("this 7z archive: {feature}")),
        Error::MaxMemLimited { .. } => {
            MAX_UNPACKED.reached(Position::Whole, "unpacking needs too much memory")
        }
        damage => Finding::error(
            Position::Whole,
            format!("the 7z archive is damaged: {damage}"),
        ),
    }
}

struct Opened {
    input: Input,
    directory: Archive,
    /// What a decoder may take.
    kilobytes: usize,
    /// Members are asked for in order, so one block at a time is enough.
    last_block: Mutex<Option<Block>>,
}

/// A block, as far as it could be unpacked.
struct Block {
    number: usize,
    file: std::fs::File,
    /// Where each file that was begun starts. The first is the block's first file.
    starts: Vec<u64>,
    /// How many files were read to their end and passed their CRC.
    sound: usize,
    failure: Option<Finding>,
}

impl Opened {
    fn block_of(&self, index: usize) -> Option<usize> {
        *self.directory.stream_map.file_block_index.get(index)?
    }

    fn is_encrypted(&self, index: usize) -> bool {
        let block = self
            .block_of(index)
            .and_then(|number| self.directory.blocks.get(number));
        block.is_some_and(|block| {
            block
                .coders
                .iter()
                .any(|coder| coder.encoder_method_id() == EncoderMethod::ID_AES256_SHA256)
        })
    }

    fn unpack(&self, index: usize) -> Result<(Input, Findings), MediaError> {
        let file = &self.directory.files[index];
        let Some(number) = self.block_of(index).filter(|_| file.has_stream) else {
            return Ok((Input::from_bytes(&file.name, []), Findings::default()));
        };
        let mut last_block = self
            .last_block
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let block = match last_block.take() {
            Some(block) if block.number == number => block,
            _ => self.unpack_block(number)?,
        };
        let block = last_block.insert(block);

        let place = index - self.directory.stream_map.block_first_file_index[number];
        let failure = block.failure.clone().filter(|_| place >= block.sound);
        let Some(&start) = block.starts.get(place) else {
            let lost = || Finding::error(Position::Whole, "the member is not in its block");
            return Err(failure.unwrap_or_else(lost).into());
        };
        block.file.seek(SeekFrom::Start(start))?;
        let (input, mut findings) =
            unpack_exactly(&file.name, (&block.file).take(file.size), file.size)?;
        findings.extend(failure);
        Ok((input, findings))
    }

    fn unpack_block(&self, number: usize) -> io::Result<Block> {
        let mut block = Block {
            number,
            file: tempfile::tempfile()?,
            starts: Vec::new(),
            sound: 0,
            failure: None,
        };
        let password = Password::empty();
        let mut reader = self.input.reader()?;
        let threads = 1;
        let decoder = BlockDecoder::new_with_memory_limit(
            threads,
            self.kilobytes,
            number,
            &self.directory,
            &password,
            &mut reader,
        );
        let result = decoder.for_each_entries(&mut |_: &ArchiveEntry, content: &mut dyn Read| {
            block.starts.push(block.file.stream_position()?);
            io::copy(content, &mut block.file)?;
            block.sound += 1;
            Ok(true)
        });
        block.failure = result.err().map(refusal);
        Ok(block)
    }
}
