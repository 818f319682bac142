//! Limits from both sides, with the process held to 1 GB and 60 seconds.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::{Ran, TestDir};

fn capped(dir: &TestDir, arguments: &str) -> Ran {
    let script = format!(
        "ulimit -v 1048576; ulimit -t 60; exec {} {arguments}",
        env!("CARGO_BIN_EXE_lochwerk")
    );
    let output = Command::new("sh")
        .args(["-c", &script])
        .current_dir(dir.path(""))
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    Ran {
        code: output
            .status
            .code()
            .unwrap_or_else(|| panic!("{arguments} was killed: {stderr}")),
        stdout: output.stdout,
        stderr,
    }
}

const PAL_START: &str =
    "999 99 1 1 50 0 0 9 1 4 20 60 1 2 3 1 1 2 () F$ () $BOP $BEGIN $IDENT N = $LOC $INT; N .= ";

/// A file name, and the source as its start, an opening, the middle, a closing and its end.
const NESTED: &[(&str, [&str; 5])] = &[
    (
        "formula.ps440",
        ["SEGMENT T; FULL X := ", "(1 + ", "1", ")", "; FINIS"],
    ),
    (
        "index.ps440",
        [
            "SEGMENT T; SHORT X PRESET 0; X := ",
            "X[",
            "0",
            "]",
            "; FINIS",
        ],
    ),
    (
        "blocks.ps440",
        ["SEGMENT T; ", "IF RA = 0 THEN ", "", " FI", "; FINIS"],
    ),
    (
        "list.ps440",
        ["SEGMENT T; FULL X IS ", "(", "1", ")", "; FINIS"],
    ),
    ("formula.pal", [PAL_START, "(1 + ", "1", ")", " $END $EOP"]),
    (
        "blocks.pal",
        [
            PAL_START,
            "0; $BEGIN $IDENT M = $LOC $INT; M .= ",
            "1",
            " $END",
            " $END $EOP",
        ],
    ),
    (
        "macros.tas",
        ["T= SEGM, ", "WIED 1, ", "N, ", "WEND, ", "SSR 0 12, ENDE"],
    ),
    (
        "blocks.scallop",
        [
            "'PROGRAM' T 'NEW' X 'BEGIN'\n",
            "'BEGIN'\n",
            "1 =: X\n",
            "'END'\n",
            "'END'",
        ],
    ),
    (
        "index.scallop",
        [
            "'PROGRAM' T 'NEW' X 'BEGIN'\n",
            "X[\n",
            "0",
            "]\n",
            "=: X 'END'",
        ],
    ),
];

#[test]
fn nesting_is_taken_up_to_the_limit_and_refused_beyond_it() {
    let dir = TestDir::new();
    for (name, [start, open, middle, close, end]) in NESTED {
        let run = |depth: usize| {
            let source = [
                start,
                open.repeat(depth).as_str(),
                middle,
                close.repeat(depth).as_str(),
                end,
            ]
            .concat();
            capped(dir.write(name, source), &format!("run {name}"))
        };
        run(900).exits(0);
        run(30_000).exits(1).says("--max-");
    }
}

#[test]
fn nesting_that_needs_no_limit_of_ours_ends_well() {
    let (dir, [open, close]) = (
        TestDir::new(),
        ["(", ")"].map(|bracket| bracket.repeat(300_000)),
    );
    capped(
        dir.write("comments.symbol", format!("{open}{close} 9001 0 19")),
        "run comments.symbol",
    )
    .exits(0);
    // A line of BASIC holds 255 characters.
    let line = |depth| format!("10 PRINT {}7{}", &open[..depth], &close[..depth]);
    assert_eq!(
        capped(dir.write("fits.bas", line(20)), "run fits.bas")
            .exits(0)
            .text()
            .trim(),
        "7"
    );
    capped(dir.write("long.bas", line(300_000)), "run long.bas").exits(1);
}

#[test]
fn length_fields_that_lie_allocate_nothing() {
    let dir = TestDir::new();
    dir.write("text", "HELLO\n");
    for (format, offset) in [
        ("tap", 0),
        ("aws", 0),
        ("wav", 40),
        ("csw", 29),
        ("dsk", 48),
        ("edsk", 48),
        ("cdt", 11),
    ] {
        let mut bytes = dir
            .run(["encode", "text", "--format", format])
            .exits(0)
            .stdout;
        bytes[offset..offset + 4].copy_from_slice(&[0xFF, 0xFF, 0xFF, 0x0F]);
        assert!(
            capped(
                dir.write("lie", bytes),
                &format!("ls lie --format {format}")
            )
            .code
                <= 1,
            "{format}"
        );
    }
}

#[test]
fn a_picture_is_refused_by_its_stated_size() {
    let dir = TestDir::new();
    dir.write("text", "HELLO\n")
        .run(["encode", "text", "--format", "crd", "-o", "deck"])
        .exits(0);
    let mut png = dir.run(["decode", "deck", "--as", "png"]).exits(0).stdout;
    assert_eq!(
        capped(dir.write("card.png", &png), "decode card.png")
            .exits(0)
            .text(),
        "HELLO\n"
    );
    capped(
        &dir,
        "decode card.png --format card-picture --max-pixels 1000",
    )
    .exits(1)
    .says("--max-pixels");
    png[16..24].copy_from_slice(&[0, 0, 0xFF, 0xFF, 0, 0, 0xFF, 0xFF]);
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&png[12..29]);
    png[29..33].copy_from_slice(&checksum.to_be_bytes());
    capped(dir.write("huge.png", png), "decode huge.png")
        .exits(1)
        .says("--max-pixels");
}

const ENDLESS: &[(&str, &str)] = &[
    (
        "endless.ps440",
        "SEGMENT T; SPEC IOC PROC IOC10; DO IOC10; FINIS",
    ),
    (
        "endless.tas",
        "T= SEGM, EXTERN IOC (IOC8), L= SU IOC8, S L, ENDE",
    ),
    (
        "endless.pal",
        "999 99 1 1 50 0 0 9 1 4 20 60 1 2 3 1 1 2 () F$ () $BOP $BEGIN $IDENT N = $LOC $INT; N .= 0; .L; $OUT N; $GOTO .L $END $EOP",
    ),
    ("endless.bas", "10 PRINT \"AGAIN\":GOTO 10"),
    (
        "endless.scallop",
        "'PROGRAM' T 'EXTERNAL' OUTINT 'BEGIN' L: 7 =: OUTINT; 'GOTO' L 'END'",
    ),
    ("endless.symbol", "again: 8 0 71 again 10"),
];

#[test]
fn the_output_limit_keeps_what_else_a_run_has_to_say() {
    let dir = TestDir::new();
    dir.write(
        "guess.scallop",
        "'PROGRAM' T 'EXTERNAL' OUTINT 'BEGIN'\nL: 'IF' 1 'THEN' 7 =: OUTINT; 'GOTO' L 'END'",
    );
    capped(&dir, "run guess.scallop --max-output 100")
        .exits(1)
        .says("--max-output")
        .says("conjecture");
    dir.write("screen.bas", "10 PRINT 1:GOTO 10");
    capped(&dir, "run screen.bas --max-output 100 --screen screen.png")
        .exits(1)
        .says("--max-output");
    assert!(dir.path("screen.png").exists());
}

#[test]
fn endless_output_stops_at_its_limit_or_quietly_at_a_closed_pipe() {
    let dir = TestDir::new();
    for (name, source) in ENDLESS {
        let run = format!(
            "run {name}{}",
            if name.ends_with("symbol") {
                " --profile conjecture"
            } else {
                ""
            }
        );
        assert_eq!(
            capped(dir.write(name, source), &format!("{run} --max-output 10K"))
                .exits(1)
                .says("--max-output")
                .stdout
                .len(),
            10 << 10
        );
        capped(&dir, &format!("{run} --max-steps 1000"))
            .exits(1)
            .says("--max-steps");
        let mut child = dir
            .command(run.split(' '))
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(
            (
                ended.status.code(),
                String::from_utf8_lossy(&ended.stderr).as_ref()
            ),
            (Some(0), ""),
            "{name}"
        );
    }
}
