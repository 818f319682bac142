//! Gzip (RFC 1952), bzip2 and xz: one file, compressed. It stands in the place of its wrapper.

use std::io::{self, BufRead, Read};
use std::sync::Arc;

use flate2::bufread::GzDecoder;

use super::Archive;
use super::listing::unix_date;
use super::stream::unpack_up_to;
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::{
    Content, Format, FormatInfo, Input, MODIFIED, MediaError, MediaOptions, Medium, Member,
};
use crate::settings::MAX_UNPACKED;

const GZIP_ID: u8 = 0x1F;
const XZ_SIGNATURE: &[u8] = b"\xFD7zXZ\0";
/// The dictionary of `xz -9` has 64 MB, and is allowed whatever the limit.
const XZ_USUAL_MEMORY: u64 = 80 << 20;

/// What the suffix of the compressed file becomes.
const SUFFIXES: [(&str, &str); 7] = [
    (".gz", ""),
    (".bz2", ""),
    (".xz", ""),
    (".tgz", ".tar"),
    (".tbz", ".tar"),
    (".tbz2", ".tar"),
    (".txz", ".tar"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compressed {
    Gzip,
    Bzip2,
    Xz,
}

impl Format for Compressed {
    fn info(&self) -> &'static FormatInfo {
        match self {
            Self::Gzip => &FormatInfo {
                name: "gzip",
                aliases: &["gz"],
                title: "gzip file",
                pronom: Some("x-fmt/266"),
                settings: &[],
            },
            Self::Bzip2 => &FormatInfo {
                name: "bzip2",
                aliases: &["bz2"],
                title: "bzip2 file",
                pronom: Some("x-fmt/268"),
                settings: &[],
            },
            Self::Xz => &FormatInfo {
                name: "xz",
                aliases: &[],
                title: "xz file",
                pronom: Some("fmt/1098"),
                settings: &[],
            },
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let head = input.head();
        let fits = match self {
            // The two id bytes, the method deflate, and flags without reserved bits.
            Self::Gzip => matches!(head, [GZIP_ID, 0x8B, 8, 0..32, ..]),
            // The block size, then the start of a block or the end of an empty stream.
            Self::Bzip2 => matches!(
                head,
                [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', ..]
                    | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..]
            ),
            Self::Xz => head.starts_with(XZ_SIGNATURE),
        };
        fits.then(|| {
            Detection::new(
                Detection::CERTAIN,
                format!("{} signature", self.info().name),
            )
        })
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let name = inner_name(input.name());
        let limit = options.settings.limit(&MAX_UNPACKED);
        let reader = input.reader()?;
        let mut own_findings = Findings::default();
        let mut details = Vec::new();
        let (inner, findings) = match self {
            Self::Gzip => {
                let mut stream = Gzip::new(reader);
                details.extend(stream.modified().map(|date| (MODIFIED, date)));
                let unpacked = unpack_up_to(&name, &mut stream, limit)?;
                if stream.has_other_bytes_after_it {
                    let message = "bytes follow the packed data, and are not read";
                    own_findings.push(Finding::warning(Position::Whole, message));
                }
                unpacked
            }
            Self::Bzip2 => unpack_up_to(&name, bzip2::bufread::MultiBzDecoder::new(reader), limit)?,
            Self::Xz => {
                let kilobytes = u32::try_from(limit.max(XZ_USUAL_MEMORY) >> 10).unwrap_or(u32::MAX);
                unpack_up_to(
                    &name,
                    lzma_rust2::XzReader::new_mem_limit(reader, true, kilobytes),
                    limit,
                )?
            }
        };
        let member = Member {
            name,
            aliases: Vec::new(),
            kind: "file".to_owned(),
            size: inner.len(),
            details,
            findings,
            content: Content::Unidentified(inner),
        };
        Ok(Arc::new(Archive {
            members: vec![member],
            findings: own_findings,
            is_wrapper: true,
        }))
    }
}

fn inner_name(path: &str) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
    for (suffix, replacement) in SUFFIXES {
        let upper = suffix.to_uppercase();
        if let Some(stem) = name.strip_suffix(suffix).or(name.strip_suffix(&upper)) {
            return format!("{stem}{replacement}");
        }
    }
    name.to_owned()
}

/// The members of a gzip file in a row. Tapes and block devices pad it with zeros, which the
/// crate's own reader for several members takes for damage.
struct Gzip<R> {
    /// `None` after the last member.
    member: Option<GzDecoder<R>>,
    has_other_bytes_after_it: bool,
}

impl<R: BufRead> Gzip<R> {
    fn new(reader: R) -> Self {
        Self {
            member: Some(GzDecoder::new(reader)),
            has_other_bytes_after_it: false,
        }
    }

    fn modified(&self) -> Option<String> {
        unix_date(self.member.as_ref()?.header()?.mtime().into())
    }

    fn begin_next_member(&mut self, mut reader: R) -> io::Result<()> {
        if reader.fill_buf()?.first() == Some(&GZIP_ID) {
            self.member = Some(GzDecoder::new(reader));
            return Ok(());
        }
        self.has_other_bytes_after_it = reader.bytes().any(|byte| !matches!(byte, Ok(0)));
        Ok(())
    }
}

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.member.take() {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                self.member = Some(member);
                return Ok(count);
            }
            self.begin_next_member(member.into_inner())?;
        }
        Ok(0)
    }
}
