//! PAL against Lua 5.4 and GMP, and the growth of its arrays.

use std::process::Command;

use crate::harness::{Bench, Target, output, time_ratio};

const LOOP: &str = "$IDENT I, J, S = $LOC $INT; S .= 0; I .= 1;
    .OUTER; J .= 1;
    .INNER; S .= (S + I * J) $MOD 1000003; J .= J + 1; $GOTO $IF J <= 1000 $THEN .INNER $ELSE $HERE $FI;
    I .= I $MOD 3000 + 1; N .= N + 1; $GOTO $IF N < 30000 $THEN .OUTER $ELSE $HERE $FI; $OUT S";

const LUA_LOOP: &str = "local s, i = 0, 1
    for n = 1, 30000 do
      for j = 1, 1000 do s = (s + i * j) % 1000003 end
      i = i % 3000 + 1
    end
    io.write(s)";

const SIEVE: &str = "$IDENT I, J, COUNT = $LOC $INT; $IDENT PRIME = $LOC 1 $BOOL;
    .ROUND; I .= 2;
    .FILL; PRIME(I) .= $TRUE; I .= I + 1; $GOTO $IF I <= 50000 $THEN .FILL $ELSE $HERE $FI;
    COUNT .= 0; I .= 2;
    .TEST; $GOTO $IF PRIME(I) $THEN $HERE $ELSE .NEXT $FI; COUNT .= COUNT + 1; J .= I + I;
    .STRIKE; $GOTO $IF J > 50000 $THEN .NEXT $ELSE $HERE $FI; PRIME(J) .= $FALSE; J .= J + I; $GOTO .STRIKE;
    .NEXT; I .= I + 1; $GOTO $IF I <= 50000 $THEN .TEST $ELSE $HERE $FI;
    N .= N + 1; $GOTO $IF N < 200 $THEN .ROUND $ELSE $HERE $FI; $OUT COUNT";

const LUA_SIEVE: &str = "local prime, count = {false}, 0
    for round = 1, 200 do
      for i = 2, 50000 do prime[i] = true end
      count = 0
      for i = 2, 50000 do
        if prime[i] then count = count + 1; for j = i + i, 50000, i do prime[j] = false end end
      end
    end
    io.write(count)";

const FACTORIAL: &str = "$IDENT F, K = $LOC $LONG; F .= .1; K .= .1;
    .AGAIN; F .= F * K; K .= K + .1; $GOTO $IF K <= .20000 $THEN .AGAIN $ELSE $HERE $FI; $OUT F";

const GMP_FACTORIAL: &str = "import gmpy2
f = gmpy2.mpz(1)
for k in range(1, 20001): f *= k
print(f, end='')";

/// Runs `actions` with a counter N that starts at 0.
fn pal(bench: &Bench, name: &str, actions: &str) -> Command {
    let head = "999 99 1 1 50 0 0 4 1 4 20 60 1 2 3 1 1 2 () F$ ()";
    bench.write(
        name,
        format!("{head} $BOP $BEGIN $IDENT N = $LOC $INT; N .= 0; {actions} $END $EOP"),
    );
    bench.lochwerk(&["run", name])
}

fn growth(bench: &Bench, sign: char, elements: u32) -> Command {
    let actions = format!(
        "$IDENT A = $LOC 1 $INT; .MORE; N .= N + 1; A({sign}N) .= N; $GOTO $IF N < {elements} $THEN .MORE $ELSE $HERE $FI"
    );
    pal(bench, &format!("grow{elements}.pal"), &actions)
}

pub fn run(bench: &mut Bench) {
    for (what, actions, peer, bound) in [
        (
            "PAL int loop, time over Lua 5.4's",
            LOOP,
            ["lua5.4", "-e", LUA_LOOP],
            1.5,
        ),
        (
            "PAL sieve, time over Lua 5.4's",
            SIEVE,
            ["lua5.4", "-e", LUA_SIEVE],
            1.5,
        ),
        (
            "PAL 20,000! printed, time over gmpy2's",
            FACTORIAL,
            ["python3", "-c", GMP_FACTORIAL],
            3.0,
        ),
    ] {
        let (mut ours, mut peer) = (
            pal(bench, "timed.pal", actions),
            bench.command(peer[0], &peer[1..]),
        );
        assert_eq!(output(&mut ours), output(&mut peer));
        bench.report(
            what,
            time_ratio(&mut ours, &mut peer),
            Target::AtMost(bound),
        );
    }
    for (sign, direction) in [('+', "up"), ('-', "down")] {
        let ratio = time_ratio(
            &mut growth(bench, sign, 4_000_000),
            &mut growth(bench, sign, 1_000_000),
        );
        bench.report(
            &format!("PAL array grown {direction}, time for 4 million over 1 million"),
            ratio,
            Target::AtMost(5.0),
        );
    }
}
