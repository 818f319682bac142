//! From the signal of one track to its sectors, and back.
//!
//! 1. `clock` turns the intervals between flux changes into cells.
//! 2. `fields` finds the ids and data fields among the cells of all revolutions.
//! 3. `survey` tells which of these belong to one sector, and takes the best reading of each.
//! 4. `splice` pieces a sector together where no single reading is sound.
//!
//! A bitstream image holds cells already, so it begins at step 2.

mod cells;
mod clock;
mod coder;
mod fields;
mod splice;
mod survey;

use std::sync::Arc;

pub(super) use self::cells::{CELLS_A_BYTE, Cells, Stream};
pub(super) use self::clock::Flux;
use self::clock::LOOPS;
pub(super) use self::coder::{Coder, lay_out};
use self::survey::Survey;
use super::read_track::{ReadTrack, data_rate};
use crate::physical::Encoding;

/// Dumps have up to five revolutions, and more for a bad track. Any beyond these are not read.
pub(super) const MAX_REVOLUTIONS: usize = 24;

/// The sectors in the flux of a track. Further loops are tried only while something is missing.
pub(super) fn decode_flux(flux: &Flux) -> ReadTrack {
    let Some(cell) = flux.cell_length() else {
        return ReadTrack::default();
    };
    let mut mfm = Survey::new(Encoding::Mfm);
    let mut fm = Survey::new(Encoding::Fm);
    for phase_loop in LOOPS {
        if fm.is_empty() {
            mfm.add(&Arc::new(phase_loop.follow(flux, cell)));
        }
        if mfm.is_empty() {
            // In FM the shortest interval is one cell, not two.
            fm.add(&Arc::new(phase_loop.follow(flux, 2.0 * cell)));
        }
        if mfm.is_complete() || fm.is_complete() {
            break;
        }
    }
    let survey = if fm.is_empty() { mfm } else { fm };
    ReadTrack {
        data_rate: data_rate(500_000.0 / cell),
        ..survey.finish()
    }
}

/// The sectors in the cells of a track.
pub(super) fn decode_cells(stream: Stream) -> ReadTrack {
    let stream = Arc::new(stream);
    let survey_as = |encoding, stream: &Arc<Stream>| {
        let mut survey = Survey::new(encoding);
        survey.add(stream);
        (!survey.is_empty()).then_some(survey)
    };
    // FM is often stored at the rate of MFM, with two cells for each of its own.
    survey_as(Encoding::Mfm, &stream)
        .or_else(|| survey_as(Encoding::Fm, &stream))
        .or_else(|| survey_as(Encoding::Fm, &Arc::new(stream.halved())))
        .map(Survey::finish)
        .unwrap_or_default()
}
