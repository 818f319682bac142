//! What the translator printed. The wording is the manual's; the layout is ours.

use super::assembler::Translation;
use super::messages::{STOP_FAULTY, STOP_NAMES_LISTED, STOP_TRANSLATED};
use crate::machine::er56::Word;

impl Translation {
    /// In the form of definitions, so that it can serve as a second tape.
    pub fn name_list(&self) -> String {
        let lines = self
            .names
            .iter()
            .map(|listed| (&listed.name, listed.meaning));
        lines
            .map(|(name, meaning)| format!("{name} = {} {}\n", meaning.address, meaning.index.0))
            .collect()
    }

    pub fn word_list(&self) -> String {
        self.words
            .iter()
            .chain(&[Word::OMEGA; 2])
            .map(|word| format!("{word}\n"))
            .collect()
    }

    /// J5 shows the address of omega at the end of a translation (section 8).
    pub fn protocol(&self) -> String {
        if self.printed.is_empty() {
            format!(
                "J5 = {:04}\n{STOP_TRANSLATED}\n{}{STOP_NAMES_LISTED}\n",
                self.words.len(),
                self.name_list()
            )
        } else {
            format!("{}\n{STOP_FAULTY}\n", self.printed.join("\n"))
        }
    }
}
