//! `LOCHWERK_FUZZ` names what is tried: formats as `decode:dsk,edsk`, or languages as `run:ps440`.
#![no_main]

#[path = "../../tests/support/exercise.rs"]
mod exercise;

use std::sync::LazyLock;

static WANTED: LazyLock<String> =
    LazyLock::new(|| std::env::var("LOCHWERK_FUZZ").unwrap_or("decode:detect".into()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (job, names) = WANTED
        .split_once(':')
        .expect("decode:FORMATS or run:LANGUAGES");
    names.split(',').for_each(|name| {
        if job == "run" {
            exercise::compile_and_run(bytes, name)
        } else {
            exercise::decode(bytes, name)
        }
    });
});
