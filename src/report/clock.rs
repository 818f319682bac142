//! The one time that a report states.

use jiff::Timestamp;

use crate::pipeline::Error;

/// The name and version, as reports and bags state them.
pub(crate) const TOOL: &str = concat!("Lochwerk ", env!("CARGO_PKG_VERSION"));

/// Now, to the second, or `SOURCE_DATE_EPOCH` for output that repeats byte for byte.
pub(crate) fn now() -> Result<Timestamp, Error> {
    let given = std::env::var("SOURCE_DATE_EPOCH").unwrap_or_default();
    let seconds = match given.trim() {
        "" => Some(Timestamp::now().as_second()),
        digits => digits.parse().ok().filter(|&seconds| seconds >= 0),
    };
    let time = seconds.and_then(|seconds| Timestamp::from_second(seconds).ok());
    time.ok_or_else(|| {
        Error::Usage(format!(
            "SOURCE_DATE_EPOCH={given}: expected seconds since 1970"
        ))
    })
}
