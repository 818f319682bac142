//! The one time that a report states.

use jiff::Timestamp;

use crate::pipeline::Error;

pub(crate) const TOOL: &str = concat!("Lochwerk ", env!("CARGO_PKG_VERSION"));

/// Now, to the second, or `SOURCE_DATE_EPOCH` for output that repeats byte for byte.
pub(crate) fn now() -> Result<Timestamp, Error> {
    let given = std::env::var("SOURCE_DATE_EPOCH")
        .ok()
        .filter(|text| !text.trim().is_empty());
    let seconds = given
        .as_ref()
        .map_or(Some(Timestamp::now().as_second()), |text| {
            text.trim().parse().ok().filter(|&seconds| seconds >= 0)
        });
    let time = seconds.and_then(|seconds| Timestamp::from_second(seconds).ok());
    time.ok_or_else(|| {
        Error::Usage(format!(
            "SOURCE_DATE_EPOCH={}: expected seconds since 1970",
            given.unwrap_or_default()
        ))
    })
}
