//! Identifiers in PRONOM, from the National Archives' DROID signature file, version 109.
//!
//! PRONOM tells versions apart. A format has an identifier here only if it has just one, or if
//! its first bytes state the version. A wrong one would be worse than none.

use file_format::FileFormat;

/// The identifiers that the first bytes settle.
const BY_START: &[(&[u8], &str)] = &[
    (b"%PDF-1.0", "fmt/14"),
    (b"%PDF-1.1", "fmt/15"),
    (b"%PDF-1.2", "fmt/16"),
    (b"%PDF-1.3", "fmt/17"),
    (b"%PDF-1.4", "fmt/18"),
    (b"%PDF-1.5", "fmt/19"),
    (b"%PDF-1.6", "fmt/20"),
    (b"%PDF-1.7", "fmt/276"),
    (b"%PDF-2.0", "fmt/1129"),
    (b"GIF87a", "fmt/3"),
    (b"GIF89a", "fmt/4"),
    (b"Rar!\x1A\x07\x01\x00", "fmt/613"),
];

/// The identifier of a file in this format that begins with `head`.
pub(super) fn id(format: FileFormat, head: &[u8]) -> Option<&'static str> {
    if let Some((_, id)) = BY_START.iter().find(|(start, _)| head.starts_with(start)) {
        return Some(id);
    }
    Some(match format {
        FileFormat::AdobePhotoshopDocument => "x-fmt/92",
        FileFormat::AppleQuicktime => "x-fmt/384",
        FileFormat::AudioVideoInterleave => "fmt/5",
        FileFormat::Bzip2 => "x-fmt/268",
        FileFormat::ElectronicPublication => "fmt/483",
        FileFormat::JavaArchive => "x-fmt/412",
        FileFormat::JavaClass => "x-fmt/415",
        FileFormat::JointPhotographicExpertsGroup => return jpeg(head),
        FileFormat::Lha => "fmt/626",
        FileFormat::MatroskaVideo => "fmt/569",
        FileFormat::Mpeg12AudioLayer3 => "fmt/134",
        FileFormat::MsDosExecutable => "x-fmt/409",
        FileFormat::MusicalInstrumentDigitalInterface => "x-fmt/230",
        FileFormat::NewExecutable => "x-fmt/410",
        FileFormat::OfficeOpenXmlDocument => "fmt/412",
        FileFormat::OfficeOpenXmlPresentation => "fmt/215",
        FileFormat::OfficeOpenXmlSpreadsheet => "fmt/214",
        FileFormat::OggOpus => "fmt/946",
        FileFormat::OggTheora => "fmt/945",
        FileFormat::OggVorbis => "fmt/203",
        FileFormat::Opentype => "fmt/520",
        FileFormat::PortableNetworkGraphics => png(head),
        FileFormat::SevenZip => "fmt/484",
        FileFormat::Sqlite3 => "fmt/729",
        FileFormat::TagImageFileFormat if !head[..4].contains(&b'+') => "fmt/353",
        FileFormat::TapeArchive => "x-fmt/265",
        FileFormat::Truetype => "x-fmt/453",
        FileFormat::WebOpenFontFormat => "fmt/616",
        FileFormat::WebOpenFontFormat2 => "fmt/1172",
        FileFormat::Webm => "fmt/573",
        FileFormat::WindowsIcon => "x-fmt/418",
        FileFormat::Xz => "fmt/1098",
        _ => return None,
    })
}

/// A JFIF header states its version. Those of Exif are left without an identifier.
fn jpeg(head: &[u8]) -> Option<&'static str> {
    match head.get(6..13)? {
        b"JFIF\0\x01\x00" => Some("fmt/42"),
        b"JFIF\0\x01\x01" => Some("fmt/43"),
        b"JFIF\0\x01\x02" => Some("fmt/44"),
        _ => None,
    }
}

/// PRONOM tells the version of a PNG by the newest kind of chunk in it.
fn png(head: &[u8]) -> &'static str {
    let has_chunk = |name: &str| memchr::memmem::find(head, name.as_bytes()).is_some();
    if has_chunk("iTXt") {
        "fmt/13"
    } else if ["iCCP", "sPLT", "sRGB"].into_iter().any(has_chunk) {
        "fmt/12"
    } else {
        "fmt/11"
    }
}
