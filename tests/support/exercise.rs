//! Puts bytes through all that the library does with a file. Any result is fine; a panic or a hang is not.
//! The fuzz targets and the seeded test share this.

use std::io::{Write, sink};

use lochwerk::{Item, Options, View};

const STAGES: [&str; 21] = [
    "protocol",
    "tas",
    "listing",
    "asm",
    "words",
    "tape",
    "names",
    "zw1",
    "zw2",
    "zw3",
    "bcpl",
    "bzli",
    "source",
    "tokens",
    "tree",
    "postfix",
    "teleprinter",
    "alpha",
    "disassembly",
    "profile",
    "image",
];
const MEMBERS_OPENED: usize = 6;

/// Low enough that a legitimate input at its limit is quick too.
fn limited() -> Options {
    let limits = [
        ("max-steps", "20K"),
        ("max-output", "64K"),
        ("max-unpacked", "4M"),
        ("max-expansion", "16K"),
        ("max-nesting", "200"),
        ("max-store", "4M"),
        ("max-pixels", "2M"),
        ("max-pulses", "1M"),
        ("max-samples", "4M"),
    ];
    limits
        .into_iter()
        .fold(Options::new(), |options, (name, value)| {
            options.with(name, value).unwrap()
        })
}

fn show(item: &Item, pictures: bool) {
    for view in [View::Text, View::Raw, View::Hex, View::Columns]
        .into_iter()
        .chain(pictures.then_some(View::Png))
    {
        _ = item.decode(view, &mut sink());
    }
    for name in item.member_names().iter().take(MEMBERS_OPENED) {
        item.member(name)
            .iter()
            .for_each(|member| show(member, pictures));
    }
}

/// `format` may be `detect`, or `codepage` to read the bytes as a user's code page.
pub fn decode(bytes: &[u8], format: &str) {
    let options = match format {
        "detect" => Ok(limited()),
        "codepage" => {
            let mut file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
            file.write_all(bytes).unwrap();
            limited().with("codepage", file.path().to_str().unwrap())
        }
        _ => Ok(limited().with("format", format).unwrap()),
    };
    // Pictures are slow to draw, so only some inputs get one.
    if let Ok(item) = options.and_then(|options| Item::from_bytes("input", bytes, &options)) {
        show(
            &item,
            bytes
                .iter()
                .fold(0u8, |sum, &byte| sum.wrapping_add(byte))
                .is_multiple_of(16),
        );
    }
}

/// `language` may end in `:` and a format, as in `basic:stored-program`.
pub fn compile_and_run(bytes: &[u8], language: &str) {
    let (language, format) = language.split_once(':').unwrap_or((language, "text"));
    let mut options = limited()
        .with("lang", language)
        .and_then(|options| options.with("format", format))
        .unwrap();
    if language == "symbol" {
        // The default profile would stop at the first code that is not attested.
        options = options.with("profile", "conjecture").unwrap();
    }
    let item = match Item::from_bytes("input", bytes, &options) {
        Err(lochwerk::Error::Usage(fault)) => panic!("nothing was tried: {fault}"),
        Err(_) => return,
        Ok(item) => item,
    };
    let offered = |stage: &&str| {
        !matches!(
            item.compile(stage, &mut sink()),
            Err(lochwerk::Error::Usage(_))
        )
    };
    // One stage for each input, so that the front end is not run a dozen times.
    _ = STAGES
        .iter()
        .cycle()
        .skip(bytes.len() % STAGES.len())
        .take(STAGES.len())
        .copied()
        .find(offered);
    _ = item.run(Some("12, 3;\nTEXT\n"), &mut sink());
}
