//! Reads a packed stream as far as it is sound, and no further than it may go.

use std::io::{self, Read};

use crate::finding::{Finding, Findings, Position};
use crate::media::{Input, MediaError};
use crate::settings::MAX_UNPACKED;

/// Turns the failure of a damaged stream into its end, so that what came before is kept.
struct Salvage<R> {
    stream: R,
    failure: Option<io::Error>,
}

impl<R: Read> Read for Salvage<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.failure.is_none() {
            match self.stream.read(buffer) {
                Ok(count) => return Ok(count),
                Err(failure) => self.failure = Some(failure),
            }
        }
        Ok(0)
    }
}

/// The refusal of an archive that would grow past `--max-unpacked`.
pub(super) fn too_large(limit: u64) -> MediaError {
    let message = format!("the archive unpacks to more than {limit} bytes");
    MediaError::past_limit(&MAX_UNPACKED, message)
}

/// Unpacks a stream of unknown length, up to `limit` bytes.
pub(super) fn unpack_up_to(
    name: &str,
    stream: impl Read,
    limit: u64,
) -> Result<(Input, Findings), MediaError> {
    let (input, findings) = salvage(name, stream, limit)?;
    if input.len() > limit {
        return Err(too_large(limit));
    }
    Ok((input, findings))
}

/// Unpacks a stream whose length the archive states.
pub(super) fn unpack_exactly(
    name: &str,
    stream: impl Read,
    size: u64,
) -> Result<(Input, Findings), MediaError> {
    let (input, mut findings) = salvage(name, stream, size)?;
    if input.len() != size {
        let message = format!("the member does not have its stated {size} bytes");
        if input.len() == 0 {
            return Err(MediaError::refused(Position::Whole, message));
        }
        findings.push(Finding::error(
            Position::Offset(input.len().min(size)),
            message,
        ));
    }
    Ok((input, findings))
}

/// Reads one byte more than `expected` if there is one. That also makes a decoder check its sum.
fn salvage(name: &str, stream: impl Read, expected: u64) -> Result<(Input, Findings), MediaError> {
    let mut salvage = Salvage {
        stream: stream.take(expected.saturating_add(1)),
        failure: None,
    };
    let input = Input::from_stream(name, &mut salvage)?;
    let mut findings = Findings::default();
    if let Some(failure) = salvage.failure {
        let position = Position::Offset(input.len());
        let finding = match failure.kind() {
            io::ErrorKind::OutOfMemory => MAX_UNPACKED.reached(
                position,
                format!("unpacking needs too much memory: {failure}"),
            ),
            io::ErrorKind::Unsupported => {
                Finding::unsupported(position, format!("this packing: {failure}"))
            }
            _ => Finding::error(position, format!("the packed data is damaged: {failure}")),
        };
        // An empty file would pass for the member.
        if input.len() == 0 {
            return Err(finding.into());
        }
        findings.push(finding);
    }
    Ok((input, findings))
}
