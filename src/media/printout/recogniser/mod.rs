//! Names the character in one cell, with no knowledge of the page.
//!
//! The weights are written by `examples/train_recogniser`, which shares the three modules here.

pub(super) mod alphabet;
mod net;
pub(super) mod patch;

use std::sync::LazyLock;

use alphabet::CLASSES;
use net::{Layer, WEIGHT_UNIT};
use patch::Patch;

/// So many patches go through the net together, which keeps its matrices in the cache.
const BATCH: usize = 32;

/// For each class, the logarithm of its probability.
pub(super) type Scores = [f32; CLASSES];

pub(super) use net::log_softmax;

static LAYERS: LazyLock<Vec<Layer>> = LazyLock::new(|| {
    let (stored, _) = include_bytes!("weights.bin").as_chunks();
    let mut weights = stored
        .iter()
        .map(|&bytes| f32::from(i16::from_le_bytes(bytes)));
    net::layers(|_| weights.next().unwrap_or(0.0) * WEIGHT_UNIT)
});

/// The scores of each patch.
pub(super) fn recognise<'a>(patches: impl IntoIterator<Item = &'a Patch>) -> Vec<Scores> {
    let patches: Vec<&Patch> = patches.into_iter().collect();
    let mut all: Vec<Scores> = Vec::with_capacity(patches.len());
    for batch in patches.chunks(BATCH) {
        let mut signals = Vec::new();
        for patch in batch {
            signals.extend_from_slice(*patch);
        }
        for layer in LAYERS.iter() {
            signals = layer.apply(&layer.window.unfold(&signals));
        }
        all.extend(signals.as_chunks().0);
    }
    for scores in &mut all {
        log_softmax(scores);
    }
    all
}

/// The class with the highest score.
pub(super) fn best(scores: &Scores) -> usize {
    let higher = |best: usize, class: usize| {
        if scores[class] > scores[best] {
            class
        } else {
            best
        }
    };
    (0..CLASSES).fold(0, higher)
}
