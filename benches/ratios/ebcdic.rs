//! Decoding 256 MB of FB 80 records, beside iconv and cat.

use crate::harness::{Bench, Target, output, peak_megabytes, time_ratio};

const RECORD: usize = 80;
const CARDS: usize = 32_000;
const COPIES: usize = 100;

/// Statements of varying length, each with a sequence number, so that no record ends in blanks.
fn cards() -> String {
    let words = [
        "MOVE",
        "TOTAL",
        "TO",
        "WS-COUNT",
        "IF",
        "(A+B)",
        "=",
        "PERFORM",
        "READ-NEXT.",
        "100,",
        "'TEXT'",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let card = |number| {
        let statement: Vec<_> = (0..random.usize(1..6))
            .map(|_| words[random.usize(..words.len())])
            .collect();
        format!(
            "{:72}{:08}",
            format!("       {}", statement.join(" ")),
            10 * number
        )
    };
    (1..=CARDS).map(card).collect()
}

pub fn run(bench: &mut Bench) {
    let text = cards();
    bench.write("text", &text);
    let records = output(&mut bench.command("iconv", &["-f", "UTF-8", "-t", "IBM037", "text"]));
    bench.write("records", records.repeat(COPIES));
    let mut ours = bench.lochwerk(&["decode", "records"]);
    let lines: Vec<u8> = text
        .as_bytes()
        .chunks(RECORD)
        .flat_map(|card| [card, b"\n"].concat())
        .collect();
    assert!(
        output(&mut ours) == lines.repeat(COPIES),
        "the text differs from what iconv was given"
    );

    let iconv = time_ratio(
        &mut bench.command("iconv", &["-f", "IBM037", "-t", "UTF-8", "records"]),
        &mut ours,
    );
    bench.report(
        "EBCDIC: time of iconv over ours",
        iconv,
        Target::AtLeast(5.0),
    );
    let cat = time_ratio(&mut ours, &mut bench.command("cat", &["records"]));
    bench.report(
        "EBCDIC: our time over that of cat",
        cat,
        Target::Toward(3.0),
    );
    bench.report(
        "EBCDIC: peak memory in MB",
        peak_megabytes(&ours),
        Target::AtMost(64.0),
    );
}
