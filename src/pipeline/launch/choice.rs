//! Which file starts a disk, judged as a person would from its catalogue.

use crate::media::cpc::file::CpcFile;
use crate::volume::FileKind;

/// The names that publishers gave to the file that is to be run, the most usual first.
const CUSTOMARY: [&str; 12] = [
    "DISC", "DISK", "RUNME", "RUN", "START", "LOADER", "MENU", "BOOT", "AUTOEXEC", "GO", "LOAD",
    "MAIN",
];
/// AMSDOS tries these on a name that is typed without one.
const USUAL_EXTENSIONS: [&str; 3] = ["", "BAS", "BIN"];
/// So many letters of a name must agree with the image's to count.
const SHORTEST_MATCH: usize = 3;

/// A file that `RUN` can start.
pub(super) struct Candidate<'a> {
    /// Its place among the members.
    pub place: usize,
    file: &'a CpcFile,
    stem: String,
    extension: String,
}

/// What speaks for a file. An earlier field outweighs all later ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    is_in_user_0: bool,
    /// A dash puts a name first in the catalogue, which is how demos mark their start.
    is_marked: bool,
    /// Higher for a more usual name, and 0 for any other.
    custom: usize,
    is_visible: bool,

    has_usual_extension: bool,
    resembles_image: bool,
    is_not_loaded_by_another: bool,
    is_basic: bool,
    loads_another: bool,
}

impl<'a> Candidate<'a> {
    /// `None` if `RUN` can do nothing with the file.
    pub fn new(place: usize, file: &'a CpcFile) -> Option<Self> {
        let name = String::from_utf8_lossy(&file.name).to_uppercase();
        let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
        let is_runnable = match file.volume_kind() {
            FileKind::Basic | FileKind::ProtectedBasic => true,
            FileKind::Binary => file.header.is_some_and(|header| header.entry != 0),
            FileKind::Ascii => {
                let first = file.payload.trim_ascii_start().first();
                first.is_some_and(u8::is_ascii_digit) && matches!(extension, "" | "BAS")
            }
        };
        is_runnable.then(|| Self {
            place,
            file,
            stem: stem.trim().to_owned(),
            extension: extension.trim().to_owned(),
        })
    }

    fn is_basic(&self) -> bool {
        self.file.volume_kind() != FileKind::Binary
    }

    /// Whether this is a BASIC program that has the other's name in quotes.
    fn names(&self, other: &CpcFile) -> bool {
        if !self.is_basic() || self.file.name == other.name {
            return false;
        }
        let name = other.name.to_ascii_uppercase();
        let is_it = |quoted: &[u8]| {
            let quoted = quoted.strip_prefix(b"!").unwrap_or(quoted);
            let quoted = quoted
                .split(|&byte| byte < b' ')
                .next()
                .unwrap_or_default()
                .trim_ascii();
            let rest = name.strip_prefix(quoted).filter(|_| !quoted.is_empty());
            matches!(rest, Some(b"" | b".BAS" | b".BIN"))
        };
        let text = self.file.clear().to_ascii_uppercase();
        text.split(|&byte| byte == b'"').skip(1).any(is_it)
    }

    fn resembles(&self, image_name: &str) -> bool {
        let letters = |name: &str| {
            name.to_uppercase()
                .replace(|sign: char| !sign.is_alphanumeric(), "")
        };
        let stem = letters(&self.stem);
        stem.len() >= SHORTEST_MATCH && letters(image_name).contains(&stem)
    }

    fn merit(&self, rivals: &[Self], files: &[&CpcFile], image_name: &str) -> Merit {
        let has_usual_extension = USUAL_EXTENSIONS.contains(&self.extension.as_str());
        let custom = CUSTOMARY.iter().rev().position(|&name| name == self.stem);
        Merit {
            is_in_user_0: self.file.user == 0,
            custom: custom
                .filter(|_| has_usual_extension)
                .map_or(0, |place| place + 1),
            is_visible: !self.file.attributes.system,
            is_marked: self.stem.starts_with('-'),
            has_usual_extension,
            resembles_image: self.resembles(image_name),
            is_not_loaded_by_another: !rivals.iter().any(|rival| rival.names(self.file)),
            is_basic: self.is_basic(),
            loads_another: files.iter().any(|file| self.names(file)),
        }
    }
}

/// Why the best is better than the next best.
fn reason(best: Merit, next: Merit) -> &'static str {
    if best.is_in_user_0 != next.is_in_user_0 {
        "it is the only program of user 0"
    } else if best.is_marked != next.is_marked {
        "its dash puts it first in the catalogue"
    } else if best.custom != next.custom {
        "that is a customary name for the start file"
    } else if best.is_visible != next.is_visible {
        "it is the only program that the catalogue shows"
    } else if best.has_usual_extension != next.has_usual_extension {
        "the other programs have unusual extensions"
    } else if best.resembles_image != next.resembles_image {
        "its name is in that of the image"
    } else if best.is_not_loaded_by_another != next.is_not_loaded_by_another {
        "no other program loads it"
    } else if best.is_basic != next.is_basic {
        "a loader is mostly in BASIC"
    } else if best.loads_another != next.loads_another {
        "it loads other files"
    } else {
        "it comes first among programs that are as likely"
    }
}

/// The likeliest start file's place among the members, and the reason for it.
pub(super) fn choose(
    candidates: &[Candidate],
    files: &[&CpcFile],
    image_name: &str,
) -> Option<(usize, &'static str)> {
    let judge = |candidate: &Candidate| {
        (
            candidate.merit(candidates, files, image_name),
            candidate.place,
        )
    };
    let mut ranked: Vec<(Merit, usize)> = candidates.iter().map(judge).collect();
    ranked.sort_by_key(|&(merit, _)| std::cmp::Reverse(merit));
    match ranked[..] {
        [] => None,
        [(_, place)] => Some((place, "it is the only program")),
        [(best, place), (next, _), ..] => Some((place, reason(best, next))),
    }
}
