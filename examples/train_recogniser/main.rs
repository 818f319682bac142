//! Trains the recogniser of printouts on drawn characters. It never sees a scan.
//!
//! `cargo run --release --example train_recogniser` writes the weights that are built in.

#[path = "../../src/media/printout/recogniser/alphabet.rs"]
#[allow(dead_code, reason = "the reader uses the rest")]
mod alphabet;
mod faces;
mod glyph;
mod learn;
#[path = "../../src/media/printout/recogniser/net.rs"]
mod net;
#[path = "../../src/media/printout/recogniser/patch.rs"]
mod patch;
mod pcf;
mod sheet;
mod skeleton;
mod strike;

use std::error::Error;
use std::path::{Path, PathBuf};

use clap::Parser;
use fastrand::Rng;

use learn::Learner;
use strike::Press;

const BATCH: usize = 48;
const HIGHEST_RATE: f32 = 0.002;
const WARM_UP_STEPS: f32 = 300.0;
const STEPS_PER_REPORT: usize = 1000;

/// Trains the recogniser of printouts
#[derive(Parser)]
struct Arguments {
    /// Where the weights go
    #[arg(long, default_value = "src/media/printout/recogniser/weights.bin")]
    output: PathBuf,
    /// The folder that holds the fonts of fonts.toml
    #[arg(long, default_value = "/usr/share/fonts")]
    fonts: PathBuf,
    /// The seed of all that is random
    #[arg(long, default_value_t = 1403)]
    seed: u64,
    /// The number of batches to learn from
    #[arg(long, default_value_t = 32_000)]
    steps: usize,
    /// Draw some training patches into this PNG file, and do not train
    #[arg(long)]
    show: Option<PathBuf>,
}

fn show(press: &Press, path: &Path, random: &mut Rng) -> Result<(), Box<dyn Error>> {
    const ROWS: usize = 36;
    let width = alphabet::CLASSES * patch::WIDTH;
    let mut picture = image::GrayImage::new(width as u32, (ROWS * patch::HEIGHT) as u32);
    for row in 0..ROWS {
        for class in 0..alphabet::CLASSES {
            for (index, ink) in press.draw(class, random).into_iter().enumerate() {
                let x = class * patch::WIDTH + index % patch::WIDTH;
                let y = row * patch::HEIGHT + index / patch::WIDTH;
                picture.put_pixel(
                    x as u32,
                    y as u32,
                    image::Luma([(255.0 * (1.0 - ink)) as u8]),
                );
            }
        }
    }
    Ok(picture.save(path)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    let mut random = Rng::with_seed(arguments.seed);
    let press = Press::new(faces::load(&arguments.fonts, &mut random)?);
    if let Some(path) = &arguments.show {
        return show(&press, path, &mut random);
    }
    let mut learner = Learner::new(&mut random);
    let mut loss = 0.0;
    for step in 1..=arguments.steps {
        let classes: Vec<usize> = (0..BATCH).map(|_| press.any_class(&mut random)).collect();
        let mut patches = Vec::new();
        for &class in &classes {
            patches.extend(press.draw(class, &mut random));
        }
        let warmth = (step as f32 / WARM_UP_STEPS).min(1.0);
        let share_left = 1.0 - step as f32 / arguments.steps as f32;
        loss += learner.step(patches, &classes, HIGHEST_RATE * warmth * share_left);
        if step % STEPS_PER_REPORT == 0 {
            println!("step {step}: loss {:.3}", loss / STEPS_PER_REPORT as f32);
            loss = 0.0;
        }
    }
    Ok(std::fs::write(&arguments.output, learner.to_bytes())?)
}
