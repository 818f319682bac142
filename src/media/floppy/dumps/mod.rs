//! The containers, one to a module. `docs/floppy-dumps.md` says what each reader rests on.

pub(super) mod caps;
pub(super) mod hfe;
pub(super) mod imd;
pub(super) mod kryoflux;
pub(super) mod raw;
pub(super) mod scp;
pub(super) mod td0;

/// The result of a nom parser. A failure needs no cause, since the caller knows the place.
type Parsed<'a, T> = nom::IResult<&'a [u8], T, ()>;

/// Of a dump's comment, `identify` shows this many characters.
const MAX_COMMENT: usize = 200;

/// A comment of several lines as one line.
fn comment(text: &[u8]) -> Option<(&'static str, String)> {
    let lines = text.split(|byte| matches!(byte, 0 | b'\r' | b'\n'));
    let lines = lines
        .map(<[u8]>::trim_ascii)
        .filter(|line| !line.is_empty());
    let shown: Vec<String> = lines.map(crate::media::cpc::names::shown).collect();
    let joined: String = shown.join("; ").chars().take(MAX_COMMENT).collect();
    (!joined.is_empty()).then_some(("comment", joined))
}
