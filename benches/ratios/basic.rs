//! Locomotive BASIC against the time that a CPC 6128 takes, as recorded from its ROMs under emulation.

use crate::harness::{Bench, Target, output, seconds, time_ratio};

/// A program, with its output and its time on a CPC.
struct Recorded {
    name: &'static str,
    source: &'static str,
    output: &'static str,
    cpc_seconds: f64,
}

macro_rules! recorded {
    ($name:literal, $cpc_seconds:literal) => {
        Recorded {
            name: $name,
            source: include_str!(concat!("basic/", $name, ".bas")),
            output: include_str!(concat!("basic/", $name, ".out")),
            cpc_seconds: $cpc_seconds,
        }
    };
}

const PROGRAMS: [Recorded; 4] = [
    recorded!("float_loop", 179.36),
    recorded!("integer_sieve", 117.63),
    recorded!("string_work", 113.56),
    recorded!("gosub_heavy", 109.43),
];

const LUA_SIEVE: &str = "local f, c = {0}, 0
    for r = 1, 500 do
      c = 0
      for i = 2, 8190 do f[i] = 1 end
      for i = 2, 90 do if f[i] == 1 then for j = i * i, 8190, i do f[j] = 0 end end end
      for i = 2, 8190 do c = c + f[i] end
    end
    io.write(c)";

pub fn run(bench: &mut Bench) {
    for program in PROGRAMS {
        let name = program.name;
        bench.write("program.bas", program.source);
        let mut command = bench.lochwerk(&["run", "--raw", "program.bas"]);
        assert_eq!(output(&mut command), program.output.as_bytes(), "{name}");
        let speed = program.cpc_seconds / seconds(&mut command);
        bench.report(
            &format!("BASIC {name}, times as fast as a CPC 6128"),
            speed,
            Target::AtLeast(10_000.0),
        );
    }
    bench.write(
        "sieve.bas",
        include_str!("basic/integer_sieve.bas").replace("r=1 TO 2:", "r=1 TO 500:"),
    );
    let mut ours = bench.lochwerk(&["run", "sieve.bas"]);
    let mut lua = bench.command("lua5.4", &["-e", LUA_SIEVE]);
    assert_eq!(output(&mut ours).trim_ascii(), output(&mut lua));
    bench.report(
        "BASIC sieve, time over Lua 5.4's",
        time_ratio(&mut ours, &mut lua),
        Target::Toward(1.0),
    );
}
