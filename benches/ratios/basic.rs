//! Locomotive BASIC against the time that a CPC 6128 takes, as recorded from its ROMs under emulation.

use crate::harness::{Bench, Target, output, seconds, time_ratio};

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

const LUA_SIEVE: &str = "local f, c = {0}, 0
    for r = 1, 500 do
      c = 0
      for i = 2, 8190 do f[i] = 1 end
      for i = 2, 90 do if f[i] == 1 then for j = i * i, 8190, i do f[j] = 0 end end end
      for i = 2, 8190 do c = c + f[i] end
    end
    io.write(c)";

pub fn run(bench: &mut Bench) {
    for (name, source, recorded, cpc_seconds) in PROGRAMS {
        bench.write("program.bas", source);
        let mut command = bench.lochwerk(&["run", "--raw", "program.bas"]);
        assert_eq!(output(&mut command), recorded.as_bytes(), "{name}");
        let speed = cpc_seconds / seconds(&mut command);
        bench.report(
            &format!("BASIC {name}, times as fast as a CPC 6128"),
            speed,
            Target::AtLeast(5000.0),
        );
    }
    bench.write(
        "sieve.bas",
        include_str!("basic/integer_sieve.bas").replace("r=1 TO 2:", "r=1 TO 500:"),
    );
    let (mut ours, mut lua) = (
        bench.lochwerk(&["run", "sieve.bas"]),
        bench.command("lua5.4", &["-e", LUA_SIEVE]),
    );
    assert_eq!(output(&mut ours).trim_ascii(), output(&mut lua));
    bench.report(
        "BASIC sieve, time over Lua 5.4's",
        time_ratio(&mut ours, &mut lua),
        Target::Toward(1.0),
    );
}
