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

pub fn run(bench: &mut Bench) {
    bench.write("sieve.ps440", SIEVE);
    let (mut ours, mut lua) = (
        bench.lochwerk(&["run", "sieve.ps440"]),
        bench.lua_sieve(200),
    );
    assert_eq!(output(&mut ours).trim_ascii(), output(&mut lua));
    bench.report(
        "PS440 sieve, time over Lua 5.4's",
        time_ratio(&mut ours, &mut lua),
        Target::AtMost(2.0),
    );
}
