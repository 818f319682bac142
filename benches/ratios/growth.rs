//! Each reader and compiler at ten times its usual input. Linear growth gives 10, less the cost of starting.

use crate::harness::{Bench, Target, output, time_ratio};

const MOST: Target = Target::AtMost(15.0);

/// A format, the command that reads all of it, and its usual count of lines.
#[rustfmt::skip]
const FORMATS: &[(&str, &str, usize)] = &[
    ("crd", "decode", 2000), ("cbn", "decode", 2000), ("bcd", "decode", 2000), ("h80", "decode", 2000), ("cards-ebcdic", "decode", 2000),
    ("cards-text", "decode", 2000), ("papertape", "decode", 2000), ("papertape-hex", "decode", 2000), ("papertape-drawn", "decode", 500),
    ("dataset", "decode", 20_000), ("octads", "decode", 20_000), ("tr440-words", "decode", 5000), ("aws", "decode", 20_000),
    ("het", "decode", 20_000), ("tap", "decode", 20_000), ("dsk", "ls", 400), ("cdt", "ls", 400), ("csw", "ls", 200), ("wav", "ls", 100),
];

/// A file name, the stage, the usual count of parts, and the source as its start, a part with `#` for its number, and its end.
const LANGUAGES: &[(&str, &str, usize, [&str; 3])] = &[
    (
        "big.ps440",
        "tas",
        2000,
        [
            "SEGMENT T; FULL X;\n",
            "FULL V#; L#: IF V# > X THEN V# := V# * (X + #) FI;\n",
            "FINIS",
        ],
    ),
    (
        "big.tas",
        "listing",
        1500,
        ["T= SEGM,\n", "L#= B (#), S L#,\n", "ENDE"],
    ),
    (
        "big.pal",
        "bcpl",
        2000,
        [
            "999 99 1 1 50 0 0 9 1 4 20 60 1 2 3 1 1 2 () F$ () $BOP $BEGIN $IDENT N = $LOC $INT; N .= 0;\n",
            "$IDENT V# = $LOC $INT; .L#; V# .= N * (N + #);\n",
            "$OUT N $END $EOP",
        ],
    ),
    ("big.bas", "tokens", 200, ["", "# A=A+#\n", ""]),
    (
        "big.scallop",
        "listing",
        250,
        [
            "'PROGRAM' T 'NEW' X 'BEGIN'\n",
            "L#: 'IF' X 'LESS' # 'THEN' X * # =: X;\n",
            "'END'",
        ],
    ),
];

/// The worst of the ratios, with its name.
fn worst(ratios: impl Iterator<Item = (String, f64)>) -> (String, f64) {
    ratios
        .inspect(|(name, ratio)| eprintln!("{name}: {ratio:.1}"))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or_default()
}

pub fn run(bench: &mut Bench) {
    let (format, ratio) = worst(FORMATS.iter().map(|&(format, command, lines)| {
        let [mut large, mut small] =
            [("large", 10 * lines), ("small", lines)].map(|(name, lines)| {
                bench.write(
                    "text",
                    (0..lines)
                        .map(|line| format!("THE SUM OF THE LINE IS {line}\n"))
                        .collect::<String>(),
                );
                bench.write(
                    name,
                    output(&mut bench.lochwerk(&["encode", "text", "--format", format])),
                );
                bench.lochwerk(&[command, name, "--format", format])
            });
        (format.to_owned(), time_ratio(&mut large, &mut small))
    }));
    bench.report(
        &format!("Time for ten times the input, worst reader (`{format}`)"),
        ratio,
        MOST,
    );
    let (language, ratio) = worst(LANGUAGES.iter().map(
        |&(name, stage, parts, [start, part, end])| {
            let [mut large, mut small] = [10 * parts, parts].map(|parts| {
                let middle: String = (1..=parts)
                    .map(|number| part.replace('#', &number.to_string()))
                    .collect();
                bench.write(&format!("{parts}-{name}"), [start, &middle, end].concat());
                bench.lochwerk(&["compile", &format!("{parts}-{name}"), "--emit", stage])
            });
            (name.replace("big", ""), time_ratio(&mut large, &mut small))
        },
    ));
    bench.report(
        &format!("Time for ten times the input, worst compiler (`{language}`)"),
        ratio,
        MOST,
    );
}
