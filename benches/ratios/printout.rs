//! Reading a scanned page, beside Tesseract.

#[path = "../../tests/printouts/draw.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod draw;

use crate::harness::{Bench, Target, output, peak_megabytes, time_ratio};
use draw::Printer;

const LINES: usize = 56;

/// An assembler listing of about 2,400 characters.
fn listing() -> String {
    let operations = ["MOVE", "ADD", "JUMP", "STORE", "SHIFT", "CALL"];
    let remarks = [
        "NEXT ENTRY",
        "CLEAR THE TABLE",
        "WAIT FOR THE READER",
        "DONE",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let line = |number: usize| {
        format!(
            "{number:03}  {:06o}  {:012o}   {:6} {:<8} {}\n",
            512 + number,
            random.u64(..1 << 36),
            operations[random.usize(..operations.len())],
            random.u16(..),
            remarks[random.usize(..remarks.len())]
        )
    };
    (1..=LINES).map(line).collect()
}

pub fn run(bench: &mut Bench) {
    let text = listing();
    // Ten columns to the inch, at 300 pixels to the inch.
    let printer = Printer {
        pitch: 30.0,
        skew: 0.01,
        ..Printer::default()
    };
    let page = printer.print(&text);
    bench.write("page.png", draw::png(&page));
    let mut ours = bench.lochwerk(&["decode", "page.png"]);
    let read = output(&mut ours);
    let right = read
        .iter()
        .zip(text.bytes())
        .filter(|&(&read, right)| read == right)
        .count();
    assert!(right * 100 >= text.len() * 98, "the page is misread");

    // With one thread each, wall time is processor time.
    ours.env("RAYON_NUM_THREADS", "1");
    let mut peer = bench.command("tesseract", &["page.png", "-", "--psm", "6"]);
    peer.env("OMP_THREAD_LIMIT", "1");
    let ratio = time_ratio(&mut ours, &mut peer);
    bench.report(
        "Printout: our time over Tesseract's",
        ratio,
        Target::AtMost(0.5),
    );

    let peak = |pages: usize| {
        bench.write("pages.pdf", draw::pdf(&vec![page.clone(); pages], ""));
        peak_megabytes(&bench.lochwerk(&["decode", "pages.pdf"]))
    };
    let growth = peak(40) / peak(4);
    bench.report(
        "Printout: peak memory for 40 pages over 4",
        growth,
        Target::AtMost(1.3),
    );
}
