//! Which signatures are believed.
//!
//! The crate `file-format` knows some hundreds. Some have only two bytes, or mostly zeros, and
//! old dumps begin like that by chance. Those count only with a second witness.

use file_format::FileFormat;

use crate::media::Input;

/// So many bytes decide whether a file was typed.
const TYPED_SAMPLE: usize = 4096;

/// The formats whose signature has fewer than four bytes that are not 0, but for those that
/// [`is_confirmed`] can always check.
const SHORT_SIGNATURES: &[FileFormat] = &[
    FileFormat::ActionsMediaVideo,
    FileFormat::AdvancedAudioCoding,
    FileFormat::AndroidBinaryXml,
    FileFormat::AndroidResourceStorageContainer,
    FileFormat::AppleDiskImage,
    FileFormat::ArchivedByRobertJung,
    FileFormat::AudioCodec3,
    FileFormat::AutodeskAnimator,
    FileFormat::AutodeskAnimatorPro,
    FileFormat::BdavMpeg2TransportStream,
    FileFormat::Bzip,
    FileFormat::Bzip2,
    FileFormat::Commodore64Program,
    FileFormat::CommonObjectFileFormat,
    FileFormat::Cpio,
    FileFormat::DerCertificate,
    FileFormat::EmbeddedOpentype,
    FileFormat::Gzip,
    FileFormat::JointPhotographicExpertsGroup,
    FileFormat::JpegExtendedRange,
    FileFormat::LempelZivMarkovChainAlgorithm,
    FileFormat::MicrosoftWorksSpreadsheet,
    FileFormat::MicrosoftWorksWordProcessor,
    FileFormat::MicrosoftWrite,
    FileFormat::Mpeg12AudioLayer2,
    FileFormat::Mpeg12AudioLayer3,
    FileFormat::Mpeg12Video,
    FileFormat::Mpeg2TransportStream,
    FileFormat::MsDosExecutable,
    FileFormat::Mtv,
    FileFormat::Musepack,
    FileFormat::PictureExchange,
    FileFormat::PortableArbitraryMap,
    FileFormat::PortableBitmap,
    FileFormat::PortableFloatmap,
    FileFormat::PortableGraymap,
    FileFormat::PortablePixmap,
    FileFormat::Postscript,
    FileFormat::Seqbox,
    FileFormat::Shapefile,
    FileFormat::SiliconGraphicsImage,
    FileFormat::SmallWebFormat,
    FileFormat::ThreeDimensionalStudio,
    FileFormat::Truetype,
    FileFormat::UnixCompress,
    FileFormat::WindowsBitmap,
    FileFormat::WindowsCursor,
    FileFormat::WindowsIcon,
    FileFormat::WindowsMetafile,
    FileFormat::Zoo,
];

/// A format, and why the file is taken for it.
pub(super) struct Recognised {
    pub format: FileFormat,
    pub evidence: &'static str,
}

/// `None` also for text such as XML or a script, which is read as text.
pub(super) fn recognise(input: &Input) -> Option<Recognised> {
    let format = FileFormat::from_reader(input.reader().ok()?).ok()?;
    if matches!(format, FileFormat::ArbitraryBinaryData | FileFormat::Empty) {
        return None;
    }
    // A PDF may be ASCII throughout, and is no text for all that.
    if is_typed(input.start(TYPED_SAMPLE)) && format != FileFormat::PortableDocumentFormat {
        return None;
    }
    let evidence = if !SHORT_SIGNATURES.contains(&format) || is_confirmed(format, input) {
        "its signature"
    } else if has_suffix(input.name(), format.extension()) {
        "its short signature, and the suffix of its name"
    } else {
        return None;
    };
    Some(Recognised { format, evidence })
}

fn is_typed(start: &[u8]) -> bool {
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    // Text in UTF-16 has zeros, and its byte order mark is a signature of MPEG audio.
    start.starts_with(&[0xFF, 0xFE]) || !start.iter().any(is_control)
}

fn has_suffix(name: &str, suffix: &str) -> bool {
    name.rsplit_once('.')
        .is_some_and(|(_, own)| own.eq_ignore_ascii_case(suffix))
}

/// Whether what follows a short signature fits its format too.
fn is_confirmed(format: FileFormat, input: &Input) -> bool {
    let head = input.head();
    let has = |offset: usize, bytes: &[u8]| {
        head.get(offset..)
            .is_some_and(|rest| rest.starts_with(bytes))
    };
    let little_endian = |offset: usize, width: usize| {
        let bytes = head.get(offset..offset + width)?;
        Some(
            bytes
                .iter()
                .rfold(0, |number, &byte| number << 8 | u64::from(byte)),
        )
    };
    match format {
        // The marker of a table, a comment or an application's segment.
        FileFormat::JointPhotographicExpertsGroup => matches!(head.get(3), Some(0xC0..=0xFE)),
        // The start of the first block, or the end of an empty stream.
        FileFormat::Bzip2 => has(4, b"1AY&SY") || has(4, b"\x17\x72\x45\x38\x50\x90"),
        // The size of one of the known info headers.
        FileFormat::WindowsBitmap => matches!(
            little_endian(14, 4),
            Some(12 | 40 | 52 | 56 | 64 | 108 | 124)
        ),
        // An ID3 tag comes first.
        FileFormat::Mpeg12AudioLayer3 => has(0, b"ID3"),
        // The directory has the font's header table.
        FileFormat::Truetype => memchr::memmem::find(input.start(512), b"head").is_some(),
        // The header states the length in pages of 512 bytes.
        FileFormat::MsDosExecutable => little_endian(4, 2) == Some(input.len().div_ceil(512)),
        // The first picture follows a directory with 16 bytes for each.
        FileFormat::WindowsIcon | FileFormat::WindowsCursor => little_endian(4, 2)
            .is_some_and(|count| count > 0 && little_endian(18, 4) == Some(6 + 16 * count)),
        // The width, or a comment, comes next.
        FileFormat::PortableBitmap | FileFormat::PortableGraymap | FileFormat::PortablePixmap => {
            matches!(head.get(2..4), Some([b'\n', b'1'..=b'9' | b'#']))
        }
        _ => false,
    }
}
