//! A file that holds a program in its language's stored form, such as tokenised BASIC without a
//! header.

use std::io::Write;
use std::sync::Arc;

use crate::finding::{Detection, Findings};
use crate::lang::{LANGUAGES, Language};
use crate::media::{
    Format, FormatInfo, Input, MediaError, MediaOptions, Medium, StoredProgram, View,
};

pub(super) struct StoredForm;

fn best_language(input: &Input) -> Option<(&'static dyn Language, Detection)> {
    let judged = LANGUAGES
        .iter()
        .filter_map(|&language| Some((language, language.detect_stored(input.head())?)));
    judged.max_by_key(|(_, detection)| detection.confidence)
}

impl StoredForm {
    pub fn open_as(
        language: &dyn Language,
        input: &Input,
        options: &MediaOptions,
    ) -> Result<Arc<dyn Medium>, MediaError> {
        Ok(Arc::new(StoredProgram {
            language: language.info().name,
            bytes: input.bytes(&options.settings)?.into(),
        }))
    }
}

impl Format for StoredForm {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "stored-program",
            aliases: &["tokenised", "tokenized", "tokens", "tok"],
            title: "program as its machine stored it",
            pronom: None,
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        best_language(input).map(|(_, detection)| detection)
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let unknown = || {
            MediaError::Usage(
                "no language recognises this as its stored form; name one with --lang".to_owned(),
            )
        };
        Self::open_as(best_language(input).ok_or_else(unknown)?.0, input, options)
    }
}

impl Medium for StoredProgram {
    fn views(&self) -> &'static [View] {
        &[View::Raw]
    }

    fn write(&self, _: View, out: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        Ok(out.write_all(&self.bytes)?)
    }

    fn stored_program(&self) -> Option<StoredProgram> {
        Some(self.clone())
    }
}
