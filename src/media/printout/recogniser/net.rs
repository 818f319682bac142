//! A small convolutional net, and the file that holds its weights.
//!
//! Each layer slides a window over its input and multiplies what it sees by a matrix. The last two
//! windows cover their whole input, which makes them ordinary dense layers. Values are kept row by
//! row with the channels innermost, so a batch is a matrix with a row for each place.
//!
//! The file holds the matrix and then the biases of each layer, as little-endian 16-bit integers in
//! units of [`WEIGHT_UNIT`].

use ndarray::{Array1, Array2};

use super::alphabet::CLASSES;
use super::patch::{HEIGHT, WIDTH};

/// What a stored 1 stands for.
pub const WEIGHT_UNIT: f32 = 1.0 / 4096.0;

/// The measures of a layer's input or output.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
}

/// How a layer looks at its input.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub input: Extent,
    pub output: Extent,
    width: usize,
    height: usize,
    /// How far the first window reaches past the top and the left of the input.
    padding: usize,
}

/// One row of one window, as a run of values in the input and in the unfolded matrix.
pub struct Run {
    pub input: usize,
    pub unfolded: usize,
    pub len: usize,
}

impl Window {
    const STRIDE: usize = 2;

    /// A square window that halves the width and the height.
    const fn halving(input: Extent, side: usize, channels: usize) -> Self {
        Self {
            input,
            output: Extent {
                width: input.width.div_ceil(Self::STRIDE),
                height: input.height.div_ceil(Self::STRIDE),
                channels,
            },
            width: side,
            height: side,
            padding: side / 2,
        }
    }

    const fn dense(input: Extent, channels: usize) -> Self {
        Self {
            input,
            output: Extent {
                width: 1,
                height: 1,
                channels,
            },
            width: input.width,
            height: input.height,
            padding: 0,
        }
    }

    /// The number of values that the window sees.
    pub fn len(&self) -> usize {
        self.width * self.height * self.input.channels
    }

    /// The number of places at which it stands.
    pub fn places(&self) -> usize {
        self.output.width * self.output.height
    }

    /// The number of values in one sample's input.
    pub fn input_len(&self) -> usize {
        self.input.width * self.input.height * self.input.channels
    }

    /// What is copied to unfold one sample.
    pub fn runs(&self) -> Vec<Run> {
        let channels = self.input.channels;
        let mut runs = Vec::new();
        for place in 0..self.places() {
            // These count from the padded corner.
            let left = place % self.output.width * Self::STRIDE;
            let top = place / self.output.width * Self::STRIDE;
            let first = left.max(self.padding);
            let end = (left + self.width).min(self.input.width + self.padding);
            let bottom = (top + self.height).min(self.input.height + self.padding);
            for row in top.max(self.padding)..bottom {
                let in_input = (row - self.padding) * self.input.width + first - self.padding;
                let in_window = (row - top) * self.width + first - left;
                runs.push(Run {
                    input: in_input * channels,
                    unfolded: place * self.len() + in_window * channels,
                    len: (end - first) * channels,
                });
            }
        }
        runs
    }

    /// A matrix with a row for each place in each sample: what the window sees there.
    pub fn unfold(&self, batch: &[f32]) -> Array2<f32> {
        let samples = batch.len() / self.input_len();
        let mut matrix = Array2::zeros((samples * self.places(), self.len()));
        let runs = self.runs();
        let values = matrix.as_slice_mut().unwrap_or_default();
        let targets = values.chunks_exact_mut(self.places() * self.len());
        for (sample, target) in batch.chunks_exact(self.input_len()).zip(targets) {
            for run in &runs {
                target[run.unfolded..][..run.len].copy_from_slice(&sample[run.input..][..run.len]);
            }
        }
        matrix
    }
}

/// The layers' windows, from the patch to the classes.
pub const WINDOWS: [Window; 5] = {
    let patch = Extent {
        width: WIDTH,
        height: HEIGHT,
        channels: 1,
    };
    let edges = Window::halving(patch, 5, 24);
    let strokes = Window::halving(edges.output, 3, 48);
    let parts = Window::halving(strokes.output, 3, 96);
    let features = Window::dense(parts.output, 192);
    let classes = Window::dense(features.output, CLASSES);
    [edges, strokes, parts, features, classes]
};

/// A window with its weights.
pub struct Layer {
    pub window: Window,
    pub weights: Array2<f32>,
    pub biases: Array1<f32>,
    /// Whether negative outputs become 0. True for all layers but the last.
    pub rectifies: bool,
}

impl Layer {
    /// The outputs for an unfolded batch.
    pub fn apply(&self, unfolded: &Array2<f32>) -> Vec<f32> {
        let (mut outputs, _) = unfolded.dot(&self.weights).into_raw_vec_and_offset();
        let biases = self.biases.as_slice().unwrap_or_default();
        let floor = if self.rectifies { 0.0 } else { f32::MIN };
        for place in outputs.chunks_exact_mut(biases.len()) {
            for (output, bias) in place.iter_mut().zip(biases) {
                *output = (*output + bias).max(floor);
            }
        }
        outputs
    }
}

/// The layers of the net, with each weight and bias taken in turn from `next`.
pub fn layers(mut next: impl FnMut(&Window) -> f32) -> Vec<Layer> {
    let mut layers = Vec::new();
    for (number, window) in (1..).zip(WINDOWS) {
        let outputs = window.output.channels;
        layers.push(Layer {
            window,
            weights: Array2::from_shape_simple_fn((window.len(), outputs), || next(&window)),
            biases: Array1::from_shape_simple_fn(outputs, || next(&window)),
            rectifies: number < WINDOWS.len(),
        });
    }
    layers
}

/// Turns scores into the logarithms of probabilities that sum to 1.
pub fn log_softmax(scores: &mut [f32]) {
    let best = scores.iter().copied().fold(f32::MIN, f32::max);
    let sum: f32 = scores.iter().map(|score| (score - best).exp()).sum();
    let offset = best + sum.ln();
    for score in scores {
        *score -= offset;
    }
}
