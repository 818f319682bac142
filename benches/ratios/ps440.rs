//! PS440 on the emulated TR 440 against Lua 5.4.

use crate::harness::{Bench, Target, output, time_ratio};

const SIEVE: &str =
    "SEGMENT SIEVE; SPEC IOC PROC IOC10; RECORD 8 INDEX FRAME; RECORD 50001 SHORT PRIME; INDEX I, J, COUNT;
    FROM 1 TO 200 DO BEGIN
      FOR I FROM 2 TO 50000 DO PRIME[I] := 1;
      COUNT := 0;
      FOR I FROM 2 TO 50000 DO
        IF PRIME[I] = 1 THEN COUNT +:= 1; FOR J FROM I + I BY I TO 50000 DO PRIME[J] := 0 FI
    END;
    RA := COUNT; CALL IOC10; FINIS";

const LUA_SIEVE: &str = "local prime, count = {0}, 0
    for round = 1, 200 do
      for i = 2, 50000 do prime[i] = 1 end
      count = 0
      for i = 2, 50000 do
        if prime[i] == 1 then count = count + 1; for j = i + i, 50000, i do prime[j] = 0 end end
      end
    end
    print(string.format('%6d', count))";

pub fn run(bench: &mut Bench) {
    bench.write("sieve.ps440", SIEVE);
    bench.write("sieve.lua", LUA_SIEVE);
    let (mut ours, mut lua) = (bench.lochwerk(&["run", "sieve.ps440"]), bench.command("lua5.4", &["sieve.lua"]));
    assert_eq!(output(&mut ours), output(&mut lua));
    bench.report("PS440 sieve, time over Lua 5.4's", time_ratio(&mut ours, &mut lua), Target::AtMost(2.0));
}
