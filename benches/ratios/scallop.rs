//! SCALLOP on the emulated 4004 against the same machine code on Hercules, and against Lua 5.4.

#[path = "../../tests/scallop/hercules.rs"]
mod hercules;

use crate::harness::{Bench, Target, output, time_ratio};

const SIEVE: &str = "'PROGRAM' SIEVE 'NEW' COUNT, I, J, PRIME[50000] 'EXTERNAL' OUTINT
'BEGIN' 'DO' 1000 'TIMES' 'BEGIN'
  1 =: I; 'DO' 49999 'TIMES' 1 =: PRIME[I + 1 =: I];
  0 =: COUNT; 1 =: I;
  'DO' 49999 'TIMES' 'IF' PRIME[I + 1 =: I] 'EQUAL' 1 'THEN'
  'BEGIN' COUNT + 1 =: COUNT; I =: J;
    'DO' 50000 / I - 1 'TIMES' 0 =: PRIME[J + I =: J]
  'END'
'END'; COUNT =: OUTINT 'END'";

const LUA_SIEVE: &str = "local prime, count = {0}, 0
    for round = 1, 1000 do
      for i = 2, 50000 do prime[i] = 1 end
      count = 0
      for i = 2, 50000 do
        if prime[i] == 1 then count = count + 1; for j = i + i, 50000, i do prime[j] = 0 end end
      end
    end
    io.write(count)";

const CALLS: &str = "'PROGRAM' CALLS 'NEW' RESULT 'EXTERNAL' OUTINT
'PROCEDURE' FIB 'BEGIN' 'IF' &FIB 'GREATER' 1 'THEN'
  'BEGIN' &FIB - 1 =: FIB =: STACK; &FIB - 2 =: FIB + STACK =: &FIB
  'END' 'END'
'BEGIN' 35 =: FIB =: RESULT =: OUTINT 'END'";

const LUA_CALLS: &str = "local function fib(n) if n > 1 then return fib(n - 1) + fib(n - 2) end return n end
    io.write(fib(35))";

pub fn run(bench: &mut Bench) {
    for (name, source, lua_source) in [("sieve", SIEVE, LUA_SIEVE), ("recursion", CALLS, LUA_CALLS)] {
        bench.write("p.scallop", source);
        bench.write("p.lua", lua_source);
        let (mut ours, mut lua) =
            (bench.lochwerk(&["run", "p.scallop", "--max-steps", "9G"]), bench.command("lua5.4", &["p.lua"]));
        let printed = output(&mut ours);
        assert_eq!(printed, output(&mut lua));

        let image = output(&mut bench.lochwerk(&["compile", "p.scallop", "--emit", "image"]));
        let mut peer = hercules::command(&bench.path(""), &image, 30);
        let ratio = time_ratio(&mut ours, &mut peer);
        let (core, result) = (std::fs::read(bench.path("core.bin")).unwrap(), String::from_utf8(printed).unwrap());
        assert!(core[hercules::ORIGIN..].as_chunks().0.contains(&result.parse::<u32>().unwrap().to_be_bytes()));
        bench.report(&format!("SCALLOP {name}, time over Hercules'"), ratio, Target::AtMost(1.0));
        bench.report(
            &format!("SCALLOP {name}, time over Lua 5.4's"),
            time_ratio(&mut ours, &mut lua),
            Target::AtMost(1.0),
        );
    }
}
