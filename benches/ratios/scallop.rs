//! SCALLOP on the emulated 4004 against the same machine code on Hercules, and against Lua 5.4.

#[path = "../../tests/scallop/hercules.rs"]
mod hercules;

use crate::harness::{Bench, Target, output, time_ratio};

const SIEVE: &str = "'PROGRAM' SIEVE 'NEW' COUNT, I, J, PRIME[50000] 'EXTERNAL' OUTINT
'BEGIN' 'DO' 200 'TIMES' 'BEGIN'
  1 =: I; 'DO' 49999 'TIMES' 1 =: PRIME[I + 1 =: I];
  0 =: COUNT; 1 =: I;
  'DO' 49999 'TIMES' 'IF' PRIME[I + 1 =: I] 'EQUAL' 1 'THEN'
  'BEGIN' COUNT + 1 =: COUNT; I =: J;
    'DO' 50000 / I - 1 'TIMES' 0 =: PRIME[J + I =: J]
  'END'
'END'; COUNT =: OUTINT 'END'";

const CALLS: &str = "'PROGRAM' CALLS 'NEW' RESULT 'EXTERNAL' OUTINT
'PROCEDURE' FIB 'BEGIN' 'IF' &FIB 'GREATER' 1 'THEN'
  'BEGIN' &FIB - 1 =: FIB =: STACK; &FIB - 2 =: FIB + STACK =: &FIB
  'END' 'END'
'BEGIN' 32 =: FIB =: RESULT =: OUTINT 'END'";

const LUA_CALLS: &str =
    "local function fib(n) if n > 1 then return fib(n - 1) + fib(n - 2) end return n end
    io.write(fib(32))";

pub fn run(bench: &mut Bench) {
    let lua_calls = bench.command("lua5.4", &["-e", LUA_CALLS]);
    for (name, source, mut lua) in [
        ("sieve", SIEVE, bench.lua_sieve(200)),
        ("recursion", CALLS, lua_calls),
    ] {
        bench.write("p.scallop", source);
        let mut ours = bench.lochwerk(&["run", "p.scallop"]);
        let printed = output(&mut ours);
        assert_eq!(printed, output(&mut lua));

        let image = output(&mut bench.lochwerk(&["compile", "p.scallop", "--emit", "image"]));
        let mut peer = hercules::command(&bench.path(""), &image, 10);
        let ratio = time_ratio(&mut ours, &mut peer);
        let (core, result) = (
            std::fs::read(bench.path("core.bin")).unwrap(),
            String::from_utf8(printed).unwrap(),
        );
        assert!(
            core[hercules::ORIGIN..]
                .as_chunks()
                .0
                .contains(&result.parse::<u32>().unwrap().to_be_bytes())
        );
        bench.report(
            &format!("SCALLOP {name}, time over Hercules'"),
            ratio,
            Target::AtMost(1.0),
        );
        bench.report(
            &format!("SCALLOP {name}, time over Lua 5.4's"),
            time_ratio(&mut ours, &mut lua),
            Target::Toward(1.0),
        );
    }
}
