//! A job as it was punched: UEBERSETZE, MONTIERE and STARTE with source and data (II.1).

use std::collections::HashMap;

use super::{Translation, translate};
use crate::finding::{Finding, Findings};
use crate::lang::Spot;
use crate::lang::tas::Origin;
use crate::settings::{SettingError, Settings};

/// The escape sign (Fluchtsymbol), and what stood for it on cards and teleprinters.
const ESCAPES: [char; 9] = ['◇', '◊', '⋄', '♢', '¤', '□', '#', '$', '*'];
const COMMANDS: [&str; 8] = [
    "UEBERSETZE",
    "MONTIERE",
    "STARTE",
    "TKOPIERE",
    "XBA",
    "XBG",
    "XEN",
    "XAN",
];
/// The file in which the PS440 compiler leaves its TAS text.
const COMPILER_OUTPUT: &str = "DPS440";

/// Commands and their keys may be cut short with a point.
fn stands_for(written: &str, full: &str) -> bool {
    written == full
        || written
            .strip_suffix('.')
            .is_some_and(|stem| !stem.is_empty() && full.starts_with(stem))
}

struct Command {
    name: String,
    settings: Vec<(String, String)>,
    spot: Spot,
    /// The text after `=/`, and its first line.
    enclosed: Option<(String, u32)>,
}

impl Command {
    fn get(&self, key: &str) -> Option<&str> {
        let found = self
            .settings
            .iter()
            .find(|(written, _)| stands_for(written, key));
        found
            .map(|(_, value)| value.as_str())
            .filter(|value| !matches!(*value, "-" | "-STD-"))
    }

    fn parse(lines: &[&str], line: u32) -> Self {
        let text = lines.join("\n");
        let slash = text
            .match_indices('/')
            .map(|(at, _)| at)
            .find(|&at| text[..at].trim_end().ends_with('='));
        let (head, rest) = text.split_at(slash.unwrap_or(text.len()));
        let enclosed = rest.strip_prefix('/').map(|rest| {
            let line = line + head.matches('\n').count() as u32;
            rest.trim_start_matches(' ')
                .strip_prefix('\n')
                .map_or((rest.to_owned(), line), |rest| (rest.to_owned(), line + 1))
        });
        let head: String = head
            .to_uppercase()
            .replace('Ü', "UE")
            .split_whitespace()
            .collect();
        let mut parts = head
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .split(',');
        let name = parts
            .next()
            .unwrap_or_default()
            .trim_end_matches(ESCAPES)
            .to_owned();
        let settings = parts
            .filter_map(|part| part.split_once('='))
            .map(|(key, value)| (key.to_owned(), value.to_owned()));
        Self {
            name,
            settings: settings.collect(),
            spot: Spot { line, column: 1 },
            enclosed,
        }
    }
}

/// The escape sign, if the text begins with a command.
pub(super) fn escape_sign(text: &str) -> Option<char> {
    let first = text.trim_start().lines().next()?;
    let escape = first.chars().next().filter(|sign| ESCAPES.contains(sign))?;
    let command = Command::parse(&[&first[escape.len_utf8()..]], 1);
    COMMANDS
        .iter()
        .any(|name| stands_for(&command.name, name))
        .then_some(escape)
}

fn commands(text: &str, escape: char) -> Vec<Command> {
    let mut groups: Vec<(u32, Vec<&str>)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        // A stand-in for the escape sign is an ordinary character too, so it counts only before a known command.
        let is_command = |rest: &&str| {
            !escape.is_ascii() || escape_sign(line).is_some() || matches!(rest.trim(), "/" | ".")
        };
        match (
            line.trim_start().strip_prefix(escape).filter(is_command),
            groups.last_mut(),
        ) {
            (Some(rest), _) => groups.push((number, vec![rest])),
            (None, Some((_, lines))) => lines.push(
                line.trim_end()
                    .strip_suffix(&format!("{escape}/"))
                    .unwrap_or(line),
            ),
            (None, None) => {}
        }
    }
    groups
        .iter()
        .map(|(line, lines)| Command::parse(lines, *line))
        .collect()
}

/// One STARTE.
pub(super) struct Start {
    pub modules: Vec<Translation>,
    pub data: Option<String>,
}

#[derive(Default)]
pub(super) struct Job {
    pub translations: Vec<Translation>,
    pub starts: Vec<Start>,
    files: HashMap<String, Translation>,
    objects: Vec<Translation>,
    programs: Vec<(String, Vec<Translation>)>,
    /// The compiler's output has not been assembled yet.
    is_pending: bool,
}

impl Job {
    fn add_object(&mut self, mut object: Translation, name: Option<&str>) {
        object.name = name.map_or(object.name, str::to_owned);
        self.objects.retain(|other| other.name != object.name);
        self.objects.push(object);
    }

    fn translate(
        &mut self,
        command: &Command,
        settings: &Settings,
        findings: &mut Findings,
    ) -> Result<Result<(), String>, SettingError> {
        match (command.get("SPRACHE").unwrap_or("PS440"), &command.enclosed) {
            ("PS440", Some((text, line))) => {
                let translation = translate(text, *line, None, settings, findings)?;
                self.translations.push(translation.clone());
                self.files.insert(COMPILER_OUTPUT.to_owned(), translation);
                self.is_pending = true;
            }
            ("TAS", Some((text, line))) => {
                let origin = Origin {
                    lines: Some((*line..).take(text.lines().count()).collect()),
                    ..Origin::default()
                };
                let translation = Translation::of_tas(text, origin, settings);
                self.translations.push(translation.clone());
                self.add_object(translation, command.get("MO"));
            }
            ("TAS", None) => {
                let file = command.get("QUELLE").unwrap_or(COMPILER_OUTPUT);
                let Some(text) = self.files.get(file).cloned() else {
                    return Ok(Err(format!("the job has made no file {file}")));
                };
                self.add_object(text, command.get("MO"));
                self.is_pending &= file != COMPILER_OUTPUT;
            }
            ("PS440", None) => {
                return Ok(Err("the source must follow QUELLE=/ in the job".to_owned()));
            }
            (other, _) => {
                return Ok(Err(format!(
                    "SPRACHE={other} cannot be translated; there are PS440 and TAS"
                )));
            }
        }
        Ok(Ok(()))
    }

    /// The objects named come first; the linker takes what else it needs from the others.
    fn mount(&mut self, command: &Command) -> Result<(), String> {
        if std::mem::take(&mut self.is_pending) && self.objects.is_empty() {
            return Err(format!(
                "nothing is assembled; UEBERSETZE, SPRACHE=TAS, QUELLE={COMPILER_OUTPUT} must come first"
            ));
        }
        let wanted: Vec<&str> = command
            .get("MO")
            .into_iter()
            .flat_map(|names| names.split('\''))
            .collect();
        if let Some(missing) = wanted
            .iter()
            .find(|&&name| self.objects.iter().all(|object| object.name != name))
        {
            return Err(format!("the job has made no object {missing}"));
        }
        let mut modules = self.objects.clone();
        modules.sort_by_key(|object| {
            (
                !wanted.contains(&object.name.as_str()),
                !object.names_its_start,
            )
        });
        self.programs.push((
            command.get("PROGRAMM").unwrap_or_default().to_owned(),
            modules,
        ));
        Ok(())
    }

    fn start(&mut self, command: &Command) -> Result<(), String> {
        let name = command.get("PROGRAMM");
        let program = self
            .programs
            .iter()
            .rfind(|(own, _)| name.is_none_or(|name| name == own));
        let (_, modules) = program
            .ok_or_else(|| format!("MONTIERE has made no program {}", name.unwrap_or_default()))?;
        self.starts.push(Start {
            modules: modules.clone(),
            data: command.enclosed.clone().map(|(data, _)| data),
        });
        Ok(())
    }

    /// Carries out all but the runs.
    pub fn read(
        text: &str,
        escape: char,
        settings: &Settings,
        findings: &mut Findings,
    ) -> Result<Self, SettingError> {
        let mut job = Self::default();
        for command in commands(text, escape) {
            let result = match COMMANDS
                .into_iter()
                .find(|name| stands_for(&command.name, name))
            {
                Some("UEBERSETZE") => job.translate(&command, settings, findings)?,
                Some("MONTIERE") => job.mount(&command),
                Some("STARTE") => job.start(&command),
                Some("TKOPIERE") => {
                    let copy = command.get("NAME").or(command.get("ZIEL")).zip(
                        command
                            .get("QUELLE")
                            .and_then(|file| job.files.get(file))
                            .cloned(),
                    );
                    let missing = || {
                        "expected TKOPIERE, NAME=new, QUELLE=a file that the job has made"
                            .to_owned()
                    };
                    copy.map(|(name, text)| _ = job.files.insert(name.to_owned(), text))
                        .ok_or_else(missing)
                }
                Some(_) => Ok(()),
                None if matches!(command.name.as_str(), "/" | "." | "") => Ok(()),
                None => {
                    findings.push(Finding::warning(
                        command.spot.into(),
                        format!(
                            "the command {} is not known and is passed over",
                            command.name
                        ),
                    ));
                    Ok(())
                }
            };
            findings.extend(result.err().map(|message| command.spot.error(message)));
        }
        Ok(job)
    }
}
