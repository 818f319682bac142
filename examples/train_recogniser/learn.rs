//! Back-propagation of the cross-entropy, with Adam (Kingma and Ba, 2015) and weight decay.

use fastrand::Rng;
use ndarray::{Array, Array2, Axis, Dimension, Ix1, Ix2, Zip};

use crate::alphabet::CLASSES;
use crate::net::{self, Layer, WEIGHT_UNIT, Window};
use crate::strike::between;

const MEAN_MEMORY: f32 = 0.9;
const SQUARE_MEMORY: f32 = 0.99;
const WEIGHT_DECAY: f32 = 0.03;
/// Keeps a step finite, and the moments of an idle weight out of the slow subnormal numbers.
const EPSILON: f32 = 1e-8;

/// The running mean of a gradient and of its square.
struct Moments<D> {
    mean: Array<f32, D>,
    square: Array<f32, D>,
}

impl<D: Dimension> Moments<D> {
    fn like(values: &Array<f32, D>) -> Self {
        Self {
            mean: Array::zeros(values.raw_dim()),
            square: Array::zeros(values.raw_dim()),
        }
    }

    fn step(&mut self, values: &mut Array<f32, D>, gradient: &Array<f32, D>, rate: f32) {
        let all = Zip::from(values)
            .and(gradient)
            .and(&mut self.mean)
            .and(&mut self.square);
        all.for_each(|value, &slope, mean, square| {
            let slope = slope + EPSILON * EPSILON;
            *mean += (1.0 - MEAN_MEMORY) * (slope - *mean);
            *square += (1.0 - SQUARE_MEMORY) * (slope * slope - *square);
            *value -= rate * (*mean / (square.sqrt() + EPSILON) + WEIGHT_DECAY * *value);
        });
    }
}

/// The net while it learns.
pub struct Learner {
    layers: Vec<Layer>,
    weight_moments: Vec<Moments<Ix2>>,
    bias_moments: Vec<Moments<Ix1>>,
}

/// The reverse of unfolding: adds what each window's values owe to the inputs that they came from.
fn fold(window: &Window, unfolded: &Array2<f32>) -> Vec<f32> {
    let mut inputs = vec![0.0; unfolded.nrows() / window.places() * window.input_len()];
    let runs = window.runs();
    let values = unfolded
        .as_slice()
        .expect("a product is in the standard layout");
    let sources = values.chunks_exact(window.places() * window.len());
    for (sample, source) in inputs.chunks_exact_mut(window.input_len()).zip(sources) {
        for run in &runs {
            let targets = &mut sample[run.input..][..run.len];
            for (input, share) in targets.iter_mut().zip(&source[run.unfolded..]) {
                *input += share;
            }
        }
    }
    inputs
}

impl Learner {
    /// A net with random weights of the size that keeps its signals steady (He and others, 2015).
    pub fn new(random: &mut Rng) -> Self {
        let mut layers = net::layers(|window| {
            let reach = (6.0 / window.len() as f32).sqrt();
            between(random, -reach..reach)
        });
        for layer in &mut layers {
            layer.biases.fill(0.0);
        }
        Self {
            weight_moments: layers
                .iter()
                .map(|layer| Moments::like(&layer.weights))
                .collect(),
            bias_moments: layers
                .iter()
                .map(|layer| Moments::like(&layer.biases))
                .collect(),
            layers,
        }
    }

    /// Learns from a batch of patches, and gives its mean loss before the step.
    pub fn step(&mut self, patches: Vec<f32>, classes: &[usize], rate: f32) -> f32 {
        let mut signals = vec![patches];
        let mut unfolded = Vec::new();
        for (index, layer) in self.layers.iter().enumerate() {
            unfolded.push(layer.window.unfold(&signals[index]));
            signals.push(layer.apply(&unfolded[index]));
        }
        let mut errors = signals.pop().expect("the net has a layer");
        let mut loss = 0.0;
        for (scores, &class) in errors.chunks_exact_mut(CLASSES).zip(classes) {
            net::log_softmax(scores);
            loss -= scores[class];
            for score in scores.iter_mut() {
                *score = score.max(EPSILON.ln()).exp();
            }
            scores[class] -= 1.0;
        }
        for (index, layer) in self.layers.iter_mut().enumerate().rev() {
            let shape = (unfolded[index].nrows(), layer.biases.len());
            let owed = Array2::from_shape_vec(shape, std::mem::take(&mut errors))
                .expect("there is an error for each output");
            if index > 0 {
                errors = fold(&layer.window, &owed.dot(&layer.weights.t()));
                for (error, &signal) in errors.iter_mut().zip(&signals[index]) {
                    *error = if signal > 0.0 { *error } else { 0.0 };
                }
            }
            let gradient = unfolded[index].t().dot(&owed);
            self.weight_moments[index].step(&mut layer.weights, &gradient, rate);
            self.bias_moments[index].step(&mut layer.biases, &owed.sum_axis(Axis(0)), rate);
        }
        loss / classes.len() as f32
    }

    /// The file of weights.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for layer in &self.layers {
            for value in layer.weights.iter().chain(&layer.biases) {
                bytes.extend(((value / WEIGHT_UNIT).round() as i16).to_le_bytes());
            }
        }
        bytes
    }
}
