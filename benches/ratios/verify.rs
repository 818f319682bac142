//! `verify` on very many cases, with a report and a bag.

use crate::harness::{Bench, Target, peak_megabytes};

const CASES: usize = 10_000;
const CASE: &str = "[program]\nfile = 'p.bas'\n[[listing]]\nfile = 'listing'\nof = 'output'\n\
                    origin = 'derived'\nspacing = 'loose'\n";

pub fn run(bench: &mut Bench) {
    let listing: String = (1..=100)
        .map(|number| format!("{}\n", number * number))
        .collect();
    for number in 0..CASES {
        let folder = format!("cases/{number}");
        std::fs::create_dir_all(bench.path(&folder)).expect("room in the scratch folder");
        bench.write(&format!("{folder}/case.toml"), CASE);
        bench.write(
            &format!("{folder}/p.bas"),
            "10 FOR i=1 TO 100:PRINT i*i:NEXT\n",
        );
        bench.write(&format!("{folder}/listing"), &listing);
    }
    let memory = peak_megabytes(&bench.lochwerk(&["verify", "cases", "-o", "out", "--bag"]));
    assert!(bench.path("out/bagit.txt").exists());
    bench.report(
        "`verify` of 10,000 cases, peak MB",
        memory,
        Target::AtMost(500.0),
    );
}
