//! The options that several languages heed.

use std::num::NonZeroU32;

use crate::machine::tr440;
use crate::settings::{Flag, Job, Setting, Takes, TextFile, number};

pub(super) static RAW: Flag = Flag {
    name: "raw",
    jobs: &[Job::Run],
    help: "Write the machine's own output bytes, not UTF-8",
};

pub(super) static WIDTH: Setting<NonZeroU32> = Setting {
    name: "width",
    jobs: &[Job::Run],
    takes: Takes::Word("N", number),
    help: "Line length of the output device",
};

pub(super) static PLACE: Setting<Placement> = Setting {
    name: "place",
    jobs: &[Job::Compile],
    takes: Takes::Word("NAME=ADDRESS", Placement::parse),
    help: "Put a variable or program at this address",
};

pub(super) static LINK: Setting<TextFile> = Setting {
    name: "link",
    jobs: &[Job::Compile],
    takes: Takes::TextFile(TextFile::parse),
    help: "A further module to translate and link; may be repeated",
};

/// The value of `--place`.
#[derive(Clone, Debug)]
pub(super) struct Placement {
    /// `None` for a bare address, which means the whole program.
    pub name: Option<String>,
    pub address: u32,
}

impl Placement {
    /// The TR 440 has the most addresses. A language with fewer checks for itself.
    fn parse(word: &str) -> Result<Self, String> {
        let (name, digits) = match word.split_once('=') {
            Some((name, digits)) => (Some(name.trim().to_owned()), digits),
            None => (None, word),
        };
        match digits.trim().parse() {
            Ok(address) if address < tr440::Address::LIMIT => Ok(Self { name, address }),
            _ => Err(format!(
                "expected NAME=ADDRESS with a decimal address below {}",
                tr440::Address::LIMIT
            )),
        }
    }
}

impl std::fmt::Display for Placement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if let Some(name) = &self.name {
            write!(f, "{name}=")?;
        }
        write!(f, "{}", self.address)
    }
}
