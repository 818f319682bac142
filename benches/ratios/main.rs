//! Every benchmark beside its peer: `cargo bench`, or `cargo bench -- NAME...` for some.

mod basic;
mod cassette;
mod convert;
mod cpc;
mod ebcdic;
mod flux;
mod growth;
mod harness;
mod pal;
mod ps440;
mod scallop;
mod symbol;
mod verify;

use std::process::ExitCode;

use harness::Bench;

type Benchmark = fn(&mut Bench);

const BENCHMARKS: &[(&str, Benchmark)] = &[
    ("ps440", ps440::run),
    ("scallop", scallop::run),
    ("convert", convert::run),
    ("basic", basic::run),
    ("cpc", cpc::run),
    ("cassette", cassette::run),
    ("ebcdic", ebcdic::run),
    ("flux", flux::run),
    ("growth", growth::run),
    ("pal", pal::run),
    ("symbol", symbol::run),
    ("verify", verify::run),
];

fn main() -> ExitCode {
    let chosen: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    println!("| Benchmark | Figure | Target | |\n|---|--:|---|---|");
    let mut missed = 0;
    for (name, benchmark) in BENCHMARKS {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            let mut bench = Bench::new();
            benchmark(&mut bench);
            missed += bench.missed;
        }
    }
    ExitCode::from(u8::from(missed > 0))
}
