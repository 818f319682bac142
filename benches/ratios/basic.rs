//! Locomotive BASIC against the time that a CPC 6128 takes, as recorded from its ROMs under emulation.

use crate::harness::{Bench, Target, output, seconds};

macro_rules! program {
    ($name:literal, $cpc_seconds:literal) => {
        (
            $name,
            include_str!(concat!("basic/", $name, ".bas")),
            include_str!(concat!("basic/", $name, ".out")),
            $cpc_seconds,
        )
    };
}

const PROGRAMS: [(&str, &str, &str, f64); 4] = [
    program!("float_loop", 179.36),
    program!("integer_sieve", 117.63),
    program!("string_work", 113.56),
    program!("gosub_heavy", 109.43),
];

pub fn run(bench: &mut Bench) {
    for (name, source, recorded, cpc_seconds) in PROGRAMS {
        bench.write("program.bas", source);
        let mut command = bench.lochwerk(&["run", "--raw", "program.bas"]);
        assert_eq!(output(&mut command), recorded.as_bytes(), "{name}");
        let speed = cpc_seconds / seconds(&mut command);
        bench.report(&format!("BASIC {name}, times as fast as a CPC 6128"), speed, Target::AtLeast(5000.0));
    }
}
