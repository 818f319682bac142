//! Scanned printouts. The expected text of a drawn page is the text that it was drawn from.

mod draw;
mod proving;
mod reading;
mod samples;

use crate::support::TestDir;

const TABLE: &str = "\
TIME  HEIGHT  SPEED
  10   120.5  -36.48
  20    98.3   47.23

  30    76.9  -83.15
TEST ENDS IN 3 STEPS
";

/// A BASIC program that prints a text.
fn program_printing(text: &str) -> String {
    let statement = |(number, line): (u32, &str)| {
        format!(
            "{number} PRINT #8,\"{}\"\n",
            line.replace('"', "\";CHR$(34);\"")
        )
    };
    let statements: String = (2..).zip(text.lines()).map(statement).collect();
    format!("1 WIDTH 255\n{statements}")
}

/// Writes a case whose program prints `output`. `keys` go into its listing.
fn write_case(dir: &TestDir, output: &str, keys: &str) {
    let case = format!(
        "[program]\nfile = \"print.bas\"\n[[listing]]\nof = \"output\"\norigin = \"derived\"\n{keys}"
    );
    dir.write("case.toml", case)
        .write("print.bas", program_printing(output));
}
