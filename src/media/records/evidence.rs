//! What the first bytes of a file show: their code, their length words, line ends and packed fields.

use std::collections::HashSet;
use std::sync::Arc;

use super::layout::{LONGEST, WORD};
use super::unblock::{Unblocker, words_fill};
use super::{Layout, LengthWord, Window};
use crate::codepage::{CodePage, ebcdic_037, known, zc1};
use crate::finding::Findings;

/// How often each byte occurs.
pub(super) struct Census([usize; 256]);

impl Census {
    pub fn of<'a>(bytes: impl IntoIterator<Item = &'a u8>) -> Self {
        let mut counts = [0; 256];
        bytes
            .into_iter()
            .for_each(|&byte| counts[usize::from(byte)] += 1);
        Self(counts)
    }

    fn counts<'a>(
        &'a self,
        page: &'a CodePage,
        test: fn(char) -> bool,
    ) -> impl Iterator<Item = usize> + 'a {
        (0..)
            .zip(self.0)
            .filter(move |&(byte, _)| page.decode(byte).is_some_and(test))
            .map(|counted| counted.1)
    }

    pub fn share(&self, page: &CodePage, test: fn(char) -> bool) -> f32 {
        self.counts(page, test).sum::<usize>() as f32 / self.0.iter().sum::<usize>().max(1) as f32
    }

    /// The share of letters, digits and blanks.
    pub fn words(&self, page: &CodePage) -> f32 {
        self.share(page, |c| c.is_ascii_alphanumeric() || c == ' ')
    }

    pub fn printable(&self, page: &CodePage) -> f32 {
        self.share(page, |c| {
            matches!(c, ' '..='~' | '\n' | '\r' | '\t' | '\x0C' | '\u{85}')
                || "äöüÄÖÜß¬¢".contains(c)
        })
    }

    pub fn kinds(&self, page: &CodePage) -> usize {
        self.counts(page, |c| c.is_ascii_alphanumeric())
            .filter(|&count| count > 0)
            .count()
    }

    /// Whether one letter or unmapped byte makes up most of a longer file, as on an empty disk or a plain screen.
    pub fn is_filler(&self, page: &CodePage) -> bool {
        let total: usize = self.0.iter().sum();
        let is_odd = |byte| {
            page.decode(byte)
                .is_none_or(|c| c.is_alphabetic() || !c.is_ascii())
        };
        total >= 256
            && (0..)
                .zip(self.0)
                .any(|(byte, count)| count * 2 > total && is_odd(byte))
    }

    /// EBCDIC, the TR 440's code or ASCII.
    pub fn family(&self, preferred: Option<&Arc<CodePage>>) -> Arc<CodePage> {
        let merit = |page: &CodePage| {
            self.words(page) + self.printable(page) + self.share(page, |c| c == ' ')
        };
        let usual = preferred.cloned().unwrap_or_else(ebcdic_037);
        let others = [ebcdic_037(), zc1(), known("ascii")]
            .into_iter()
            .filter(|page| self.printable(page) > 0.8);
        others.fold(usual, |best, page| {
            if merit(&page) > merit(&best) + 0.02 {
                page
            } else {
                best
            }
        })
    }
}

/// How well a chain of length words holds.
pub(super) struct Chain {
    pub layout: Layout,
    pub sound: usize,
    pub broken: usize,
    /// The share of all bytes that lie in sound records and their words.
    pub cover: f32,
    is_whole: bool,
}

impl Chain {
    fn follow(head: &[u8], is_whole: bool, blocked: bool, word: LengthWord) -> Option<Self> {
        let first = if blocked {
            word.read_block(head)?
        } else {
            word.read(head)?.0
        };
        if blocked && !words_fill(head.get(WORD..first.min(head.len()))?, word, 1) {
            return None;
        }
        let (layout, mut findings) = (Layout::Variable { blocked, word }, Findings::default());
        let (mut sound, mut covered, mut broken, mut last_broken) = (0, 0, 0, 0);
        let mut unblocker = Unblocker::new(layout, head.len(), &mut findings, |record, _| {
            last_broken = if record.is_broken {
                record.bytes.len() + WORD
            } else {
                0
            };
            broken += usize::from(record.is_broken);
            // A stretch of zeros reads as empty records, and proves nothing.
            if !record.is_broken && record.bytes.iter().any(|&byte| byte != 0) {
                sound += 1;
                covered += record.bytes.len() + WORD;
            }
            Ok(())
        });
        unblocker
            .stream(&mut Window::new(head, 0))
            .and_then(|()| unblocker.finish())
            .ok()?;
        // The sample's end cuts the last record.
        let excused = if is_whole {
            0
        } else {
            last_broken.min(LONGEST + WORD)
        };
        let cover = covered as f32 / (head.len() - excused.min(head.len() - 1)) as f32;
        (sound > 0 && cover >= 0.2).then_some(Self {
            layout,
            sound,
            broken: broken - usize::from(excused > 0),
            cover,
            is_whole,
        })
    }

    /// Packed numbers often look like length words of the rarer forms, so those must hold for longer.
    fn holds(&self) -> bool {
        let is_standard =
            matches!(self.layout, Layout::Variable { word, .. } if word == LengthWord::default());
        self.broken == 0 && (self.is_whole || is_standard || self.sound >= 3)
            || self.sound >= self.broken.max(1) * if is_standard { 2 } else { 6 }
                && self.cover >= 0.4
    }

    pub fn has_blocks(&self) -> bool {
        matches!(self.layout, Layout::Variable { blocked: true, .. })
    }

    /// Blocks also read as long records, so a chain of blocks that holds goes first.
    pub fn best(head: &[u8], is_whole: bool, told: Option<LengthWord>) -> Option<Self> {
        let words = LengthWord::all().filter(|&word| told.is_none_or(|told| told == word));
        let chains = words.flat_map(|word| {
            [true, false].map(|blocked| Self::follow(head, is_whole, blocked, word))
        });
        let holding = chains.flatten().filter(Self::holds);
        let merit = |chain: &Self| {
            (
                chain.has_blocks() && chain.sound > chain.broken,
                chain.sound as isize - 2 * chain.broken as isize,
            )
        };
        holding.reduce(|best, chain| {
            if merit(&chain) > merit(&best) {
                chain
            } else {
                best
            }
        })
    }
}

/// Whether line ends, not records, divide the bytes.
pub(super) fn has_line_ends(bytes: &[u8], page: &CodePage) -> bool {
    let is_end = |&byte: &u8| matches!(page.decode(byte.into()), Some('\n' | '\u{85}'));
    let ends = bytes.iter().filter(|byte| is_end(byte)).count();
    let controls = bytes
        .iter()
        .filter(|&&byte| page.decode(byte.into()).is_some_and(char::is_control))
        .count();
    let layout = bytes
        .iter()
        .filter(|&&byte| matches!(page.decode(byte.into()), Some('\r' | '\t' | '\x0C')))
        .count();
    let is_regular = ends >= 3 && ends * 400 >= bytes.len() || bytes.last().is_some_and(is_end);
    ends > 0
        && (controls - ends - layout) * 2 <= ends.max(2)
        && (is_regular || !bytes.len().is_multiple_of(80))
}

/// The index at which every record has the end of a packed decimal number. Its bytes may all be printable.
pub(super) fn packed_sign(records: &[Vec<u8>]) -> Option<usize> {
    let records = records
        .get(..records.len().min(200))
        .filter(|records| records.len() >= 6)?;
    let ends_a_number = |&index: &usize| {
        let is_packed = |record: &Vec<u8>| {
            let digits = [
                record[index - 1] >> 4,
                record[index - 1] & 15,
                record[index] >> 4,
            ];
            digits.iter().all(|&digit| digit <= 9) && matches!(record[index] & 15, 0xC | 0xD | 0xF)
        };
        let varies = |index: usize| {
            records
                .iter()
                .map(|record| record[index])
                .collect::<HashSet<_>>()
                .len()
                >= 3
        };
        records.iter().all(is_packed) && varies(index) && varies(index - 1)
    };
    (1..records.iter().map(Vec::len).min()?).find(ends_a_number)
}
