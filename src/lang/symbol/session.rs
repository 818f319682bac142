//! One use of the translator: takes a source in any of its forms to words, and gathers the findings.

use std::sync::Arc;

use super::assembler::{Bounds, SourceTape, Translation, translate};
use super::disassembler::disassemble;
use super::lexer::NO_ALPHA;
use super::messages::STOP_FAULTY;
use super::tape::{self, Kind};
use super::{MAX_NAME_CELLS, PROFILE, SECOND_TAPE, TAPE_KIND};
use crate::finding::{Finding, Findings, Position};
use crate::lang::{LINK, Source};
use crate::machine::er56::{Address, Profile, Reliance, Word};
use crate::settings::{SettingError, Settings};

/// Diagnostic 4: with omega, the cells 0000 to 0999.
const MOST_WORDS: usize = 998;

/// What a file turned out to hold.
pub(super) struct Material {
    /// The source, or the disassembly of a program tape.
    pub text: String,
    /// Named where `text` is not the text that the findings' lines would be looked up in.
    file: Option<String>,
    /// Of a program tape.
    words: Option<Vec<Word>>,
    pub is_damaged: bool,
}

pub(super) struct Session<'a> {
    pub settings: &'a Settings,
    pub profile: Arc<Profile>,
    pub bounds: Bounds,
    pub used: Reliance,
    pub findings: Findings,
    kind: Option<Kind>,
    /// What listing a stored tape has reported already.
    reported: Vec<Finding>,
}

impl<'a> Session<'a> {
    pub fn new(settings: &'a Settings) -> Result<Self, SettingError> {
        let profiles = settings.all(&PROFILE.setting);
        let is_built_in = |name: &str| Profile::BUILT_IN.contains(&name);
        if let Some(file) = profiles.iter().find(|profile| !is_built_in(&profile.name))
            && profiles.iter().any(|profile| is_built_in(&profile.name))
        {
            return Err(SettingError::new(
                &PROFILE,
                &file.name,
                "give one profile only",
            ));
        }
        Ok(Self {
            settings,
            profile: settings.value(&PROFILE),
            bounds: Bounds {
                words: MOST_WORDS,
                name_cells: settings.limit(&MAX_NAME_CELLS),
            },
            used: Reliance::default(),
            findings: Findings::default(),
            kind: settings.get(&TAPE_KIND).copied(),
            reported: Vec::new(),
        })
    }

    fn list_words(&mut self, words: &[Option<Word>]) -> Material {
        let kind = self
            .kind
            .unwrap_or_else(|| tape::kind_of(words, &self.profile));
        if kind == Kind::Alpha {
            let text = tape::alpha_text(words, &self.profile, &mut self.used, &mut self.findings);
            let is_damaged = text
                .split(NO_ALPHA)
                .next()
                .is_some_and(|read| read.contains(char::REPLACEMENT_CHARACTER));
            return Material {
                text,
                file: None,
                words: None,
                is_damaged,
            };
        }
        if words.len() + 2 > Address::COUNT {
            self.findings.push(Finding::error(
                Position::Whole,
                "the tape has more words than the store has cells",
            ));
        }
        let words = &words[..words.len().min(Address::COUNT)];
        Material {
            text: disassemble(words, &self.profile, &mut self.used),
            file: None,
            words: Some(words.iter().copied().flatten().collect()),
            is_damaged: words.contains(&None) || self.findings.has_errors(),
        }
    }

    pub fn list_frames(&mut self, frames: &[u8]) -> Material {
        let words = tape::read(frames, &self.profile, &mut self.used, &mut self.findings);
        let is_damaged = self.findings.has_errors();
        let material = self.list_words(&words);
        Material {
            is_damaged: is_damaged || material.is_damaged,
            ..material
        }
    }

    pub fn open(&mut self, source: &Source) -> Material {
        let material = match &source.stored {
            Some(frames) => {
                let material = self.list_frames(frames);
                self.reported = self.used.findings(&self.profile);
                (self.findings, self.used) = Default::default();
                material
            }
            None => self.open_text(&source.text),
        };
        if material.is_damaged {
            self.findings.push(Finding::error(
                Position::Whole,
                "the tape is damaged, so it is not used",
            ));
        }
        material
    }

    /// Plain words are a valid source as they stand, unless they are alpha text.
    fn open_text(&mut self, text: &str) -> Material {
        let as_it_is = |text: &str| Material {
            text: text.to_owned(),
            file: None,
            words: None,
            is_damaged: false,
        };
        match (tape::words_of_digits(text), self.kind) {
            (None, Some(Kind::Alpha)) => as_it_is(&format!("{NO_ALPHA}{text}")),
            (Some(words), None)
                if tape::kind_of(&words, &self.profile) == Kind::Program
                    && !words.contains(&None) =>
            {
                as_it_is(text)
            }
            (Some(words), _) => Material {
                file: Some("the text of the tape".to_owned()),
                ..self.list_words(&words)
            },
            (None, _) => as_it_is(text),
        }
    }

    pub fn translate(&mut self, material: &Material) -> Translation {
        if let Some(words) = &material.words {
            return Translation {
                words: words.clone(),
                ..Translation::default()
            };
        }
        let further = [&SECOND_TAPE, &LINK]
            .into_iter()
            .flat_map(|setting| self.settings.all(setting));
        let mut tapes = vec![SourceTape {
            file: material.file.as_deref(),
            text: &material.text,
        }];
        tapes.extend(further.map(|file| SourceTape {
            file: Some(&file.name),
            text: &file.text,
        }));
        let translation = translate(
            &tapes,
            self.bounds,
            &self.profile,
            &mut self.used,
            &mut self.findings,
        );
        if !translation.printed.is_empty() {
            self.findings.push(Finding::note(
                Position::Whole,
                format!("the translator ends with {STOP_FAULTY}"),
            ));
        } else if translation.words.is_empty() {
            self.findings.push(Finding::warning(
                Position::Whole,
                "the program has no words",
            ));
        }
        translation
    }

    /// Warns where the tape would not be read back as what it is.
    pub fn punch(&mut self, words: &[Word], kind: Kind) -> Vec<u8> {
        let whole: Vec<_> = words
            .iter()
            .chain(&[Word::OMEGA; 2])
            .copied()
            .map(Some)
            .collect();
        if let Some(end) = tape::omega_at(&whole).filter(|&end| end < words.len()) {
            let message = format!(
                "the words at {end:04} are omega, so a reader would take the tape to end there"
            );
            self.findings.push(Finding::error(Position::Whole, message));
        } else if tape::kind_of(&whole[..words.len()], &self.profile) != kind {
            let name = if kind == Kind::Alpha {
                "alpha"
            } else {
                "program"
            };
            let warning = Finding::warning(
                Position::Whole,
                "the content of this tape does not show its kind",
            );
            self.findings
                .push(warning.with_help(format!("read it with --tape-kind {name}")));
        }
        tape::punch(words, &self.profile, &mut self.used)
    }

    /// All findings, with what the result rests on.
    pub fn close(mut self) -> Findings {
        let conjectures = self.used.findings(&self.profile);
        self.findings.extend(
            conjectures
                .into_iter()
                .filter(|finding| !self.reported.contains(finding)),
        );
        self.findings
    }
}
