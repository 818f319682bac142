//! Why a call gave no result at all.

use std::io;

use crate::finding::{Finding, Position};
use crate::lang::LanguageError;
use crate::media::MediaError;
use crate::settings::SettingError;

/// Why a call gave no result. Damage that leaves a result is a [`Finding`] beside it instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The material is at fault. The command exits with 1.
    #[error("{}", .0.cause())]
    Material(Box<Finding>),
    /// The call is wrong. The command exits with 2.
    #[error("{0}")]
    Usage(String),
    /// A file cannot be read or written. The command exits with 2.
    #[error("{}{source}", if file.is_empty() { String::new() } else { format!("{file}: ") })]
    Io {
        /// The file's name, or empty for a stream.
        file: String,
        /// The system's reason.
        source: io::Error,
    },
}

impl Error {
    /// Whether whoever read our output has gone, as `head` does.
    pub(crate) fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Io { source, .. } if source.kind() == io::ErrorKind::BrokenPipe)
    }

    /// For a report, in which one failure must not stop the rest. A wrong call is no damage.
    pub(crate) fn into_finding(self) -> Finding {
        match self {
            Self::Material(finding) => *finding,
            other => Finding::error(Position::Whole, other.to_string()).into_our_stop(),
        }
    }

    /// For `map_err`: names the file at which the system failed.
    pub(crate) fn io(file: impl AsRef<std::path::Path>) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io {
            file: file.as_ref().display().to_string(),
            source,
        }
    }
}

impl From<Finding> for Error {
    fn from(finding: Finding) -> Self {
        Self::Material(Box::new(finding))
    }
}

impl From<io::Error> for Error {
    fn from(source: io::Error) -> Self {
        Self::Io {
            file: String::new(),
            source,
        }
    }
}

#[doc(hidden)]
impl From<SettingError> for Error {
    fn from(error: SettingError) -> Self {
        Self::Usage(error.to_string())
    }
}

#[doc(hidden)]
impl From<MediaError> for Error {
    fn from(error: MediaError) -> Self {
        match error {
            MediaError::Refused(finding) => Self::Material(finding),
            MediaError::Usage(message) => Self::Usage(message),
            MediaError::Setting(error) => error.into(),
            MediaError::Io(error) => error.into(),
        }
    }
}

#[doc(hidden)]
impl From<LanguageError> for Error {
    fn from(error: LanguageError) -> Self {
        match error {
            LanguageError::Setting(error) => error.into(),
            LanguageError::NoSuchStage { .. } => Self::Usage(error.to_string()),
            LanguageError::Io(error) => error.into(),
        }
    }
}
