//! WAV and FLAC as a stream of samples.

mod flac;
mod wav;

pub(super) use self::flac::{flac_start, open_flac};
pub(super) use self::wav::open_wav;
use crate::finding::{Findings, Position};
use crate::media::{Input, MediaError};

const MAX_CHANNELS: usize = 32;

/// The format of the samples.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub rate: u32,
    pub channels: usize,
    pub bits: u32,
}

/// An opened recording. A frame is one sample of each channel.
pub(super) trait Audio {
    /// The format of its samples.
    fn shape(&self) -> Shape;

    /// Fills one plane for each channel with the next frames that reach `from` or beyond. Gives
    /// the number of the first.
    fn next(
        &mut self,
        from: u64,
        planes: &mut Vec<Vec<f32>>,
        findings: &mut Findings,
    ) -> Result<Option<u64>, MediaError>;
}

/// Opens a recording anew, for each pass over it.
pub(super) type Opener = fn(&Input, &mut Findings) -> Result<Box<dyn Audio>, MediaError>;

fn checked(shape: Shape) -> Result<Shape, MediaError> {
    if shape.rate == 0 || shape.channels == 0 {
        return Err(MediaError::refused(
            Position::Whole,
            "the header states no channels or no sample rate",
        ));
    }
    if !(1000..=1_536_000).contains(&shape.rate) || !(1..=MAX_CHANNELS).contains(&shape.channels) {
        let feature = format!(
            "recordings of {} channels at {} Hz",
            shape.channels, shape.rate
        );
        return Err(MediaError::unsupported(feature));
    }
    Ok(shape)
}
