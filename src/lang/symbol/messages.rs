//! The ten diagnostics of ÜP-SYMBOL (section 8) and its stops.

use crate::finding::Finding;
use crate::lang::Spot;

pub(super) const STOP_TRANSLATED: &str = "STOP 9001 0 19";
pub(super) const STOP_NAMES_LISTED: &str = "STOP 9000 0 19";
pub(super) const STOP_FAULTY: &str = "STOP 9002 0 19";

/// Numbered as the manual's "Hinweise".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    OmegaInText = 1,
    OmegaInComment,
    IndexConflict,
    TooLong,
    TooManyNames,
    Syntax,
    DefinedTwice,
    OutOfRange,
    NoAlpha,
    Undefined,
}

impl Cause {
    fn wording(self) -> &'static str {
        match self {
            Self::OmegaInText => "omega im letzten text",
            Self::OmegaInComment => "omega im letzten kommentar",
            Self::IndexConflict => "i o p mit adresse unvereinbar",
            Self::TooLong => "programm zu lang",
            Self::TooManyNames => "zu viele namen",
            Self::Syntax => "syntax-fehler",
            Self::DefinedTwice => "doppelte definition",
            Self::OutOfRange => "gleitkomma-bereich verletzt",
            Self::NoAlpha => "kein alpha bei eingabe",
            Self::Undefined => "nicht definiert",
        }
    }

    pub fn at(self, spot: Spot, explanation: impl Into<String>) -> Fault {
        Fault {
            cause: self,
            spot,
            explanation: explanation.into(),
            help: None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub cause: Cause,
    pub spot: Spot,
    explanation: String,
    help: Option<String>,
}

impl Fault {
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    /// The line of the printer. `subject` is a place such as `an+004`, or the name that is not defined.
    pub fn printed(&self, subject: &str) -> String {
        match self.cause {
            Cause::TooLong | Cause::TooManyNames => self.cause.wording().to_owned(),
            Cause::Undefined => format!("{subject} {}", self.cause.wording()),
            _ => format!("{subject}: {}", self.cause.wording()),
        }
    }

    pub fn finding(self, subject: &str) -> Finding {
        let original = format!("Hinweis {}: {}", self.cause as u8, self.printed(subject));
        Finding {
            help: self.help,
            ..Finding::error(self.spot.into(), self.explanation).with_original(original)
        }
    }
}
