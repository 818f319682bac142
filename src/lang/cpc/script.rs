//! A script of things that a person does at a CPC, each at its second.
//!
//! ```text
//! version 1
//! # seconds  action
//! 12         press space
//! 14.5       hold 2 joy-right fire
//! 20         insert side2.dsk
//! 21         enter RUN"PART2
//! ```

use super::options::parse_seconds;
use crate::codepage::text::plain_sign;
use crate::machine::cpc::{DriveLetter, FRAME, Key, Time};
use crate::settings::Given;

/// How long a key is held, and how long the gap after it is. The firmware scans once a frame, and
/// needs two scans to believe that a key is up.
pub(super) const STROKE: Time = 3 * FRAME;

/// One thing that is done.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Deed {
    Press(Key),
    Release(Key),
    /// A disk goes into the drive, and a cassette into the deck.
    Insert {
        name: String,
        drive: DriveLetter,
    },
    Eject(DriveLetter),
}

/// All deeds, each with its time since the program's start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Script {
    pub(super) name: String,
    pub(super) deeds: Vec<(Time, Deed)>,
}

/// The first word, and the rest without the blanks before it.
fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

fn keys_named(names: &str) -> Result<Vec<Key>, String> {
    if names.is_empty() {
        return Err("expected the name of a key".to_owned());
    }
    let keys = names.split_whitespace().map(str::parse::<Key>);
    keys.collect::<Result<_, _>>()
        .map_err(|error| error.to_string())
}

impl Script {
    /// Reads a script. An error names its line.
    pub(super) fn parse(given: &Given) -> Result<Self, String> {
        let mut script = Self {
            name: given.word.clone(),
            deeds: Vec::new(),
        };
        for (number, line) in (1..).zip(String::from_utf8_lossy(given.bytes()).lines()) {
            let line: String = line.chars().map(plain_sign).collect();
            script
                .add_line(line.trim())
                .map_err(|cause| format!("line {number}: {cause}"))?;
        }
        Ok(script)
    }

    fn add_line(&mut self, line: &str) -> Result<(), String> {
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        let (first, rest) = split_word(line);
        if first.eq_ignore_ascii_case("version") {
            return match rest {
                "1" => Ok(()),
                _ => Err(format!(
                    "this release reads version 1 of scripts, not {rest}"
                )),
            };
        }
        let time = parse_seconds(first)?;
        let (action, rest) = split_word(rest);
        match action.to_lowercase().as_str() {
            "press" => self.hold(time, STROKE, &keys_named(rest)?),
            "hold" => {
                let (duration, names) = split_word(rest);
                self.hold(time, parse_seconds(duration)?, &keys_named(names)?);
            }
            "type" => self.type_text(time, rest)?,
            "enter" => self.type_text(time, &format!("{rest}\n"))?,
            "insert" => self.insert(time, rest, DriveLetter::A),
            "insert-b" => self.insert(time, rest, DriveLetter::B),
            "eject" => self.deeds.push((time, Deed::Eject(DriveLetter::A))),
            "eject-b" => self.deeds.push((time, Deed::Eject(DriveLetter::B))),
            _ => {
                let known = "press, hold, type, enter, insert, insert-b, eject or eject-b";
                return Err(format!("expected {known} after the time"));
            }
        }
        Ok(())
    }

    fn hold(&mut self, time: Time, duration: Time, keys: &[Key]) {
        for &key in keys {
            self.deeds.push((time, Deed::Press(key)));
            self.deeds.push((time + duration, Deed::Release(key)));
        }
    }

    fn type_text(&mut self, start: Time, text: &str) -> Result<(), String> {
        for (count, character) in (0..).zip(text.chars()) {
            let keys = Key::typing(character).map_err(|error| error.to_string())?;
            self.hold(start + count * 2 * STROKE, STROKE, &keys);
        }
        Ok(())
    }

    fn insert(&mut self, time: Time, name: &str, drive: DriveLetter) {
        let name = name.trim_matches('"').to_owned();
        self.deeds.push((time, Deed::Insert { name, drive }));
    }
}
