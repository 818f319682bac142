//! The emulated ER 56, under the conjectured profile, against Lua 5.4.

use crate::harness::{Bench, Target, output, time_ratio};

const SUM: &str = "sum = 2000 0
    0 34 sum 32 0 1 91
    outer: 0 2 91
    inner: 0 2 34 sum 20 sum 32 1 2 93 5000 2 94 inner 11
    1 1 93 2000 1 94 outer 11
    0 71 9001 0 19";

const LUA_SUM: &str = "local sum = 0
    for i = 1, 2000 do for j = 0, 4999 do sum = sum + j end end
    io.write(sum)";

pub fn run(bench: &mut Bench) {
    bench.write("sum.symbol", SUM);
    let mut ours = bench.lochwerk(&["run", "sum.symbol", "--profile", "conjecture"]);
    let mut lua = bench.command("lua5.4", &["-e", LUA_SUM]);
    assert_eq!(output(&mut ours).trim_ascii(), output(&mut lua));
    bench.report(
        "ER 56 sum, time over Lua 5.4's",
        time_ratio(&mut ours, &mut lua),
        Target::Toward(1.0),
    );
}
