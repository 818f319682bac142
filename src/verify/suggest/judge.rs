//! Tells a slip of the eye from another value.

use similar::{Algorithm, DiffTag, capture_diff_slices};
use unicode_normalization::UnicodeNormalization;

use super::Kind;

/// Signs that readers and OCR take for one another.
const LOOK_ALIKES: [&str; 12] = [
    "O0oQD∅ØΦ@",
    "I1l|!i@",
    ".,'`´’‘\"“”",
    ":;,.",
    "S5s$",
    "B8ß",
    "Z2z",
    "G6",
    "UV",
    "-–—−_~",
    "([{<",
    ")]}>",
];
/// A line with more changes than this is no slip of the eye.
const MAX_SLIPS: usize = 4;
const MAX_LINE: usize = 2000;

/// What a change is, and in what words to say so.
pub(super) struct Judgement {
    pub kind: Kind,
    pub what: String,
}

impl Kind {
    /// A judgement of this kind.
    pub(super) fn because(self, what: impl Into<String>) -> Judgement {
        Judgement {
            kind: self,
            what: what.into(),
        }
    }
}

/// The worst of the changes between two lines.
pub(super) fn judge(transcribed: &str, output: &str) -> Judgement {
    // Text pasted from a PDF has ligatures, and a word processor makes one sign of three points.
    let characters = |line: &str| line.nfkc().take(MAX_LINE).collect::<Vec<char>>();
    let read = characters(transcribed);
    let printed = characters(output);
    if transcribed.nfkc().eq(output.nfkc()) {
        return Kind::Misreading.because("a ligature or typographic sign for plain characters");
    }

    let changes = changes(&read, &printed);
    let mut reasons: Vec<&str> = changes.iter().map(|change| change.what.as_str()).collect();
    reasons.dedup();
    match changes.iter().map(|change| change.kind).max() {
        Some(kind) if reasons.len() <= MAX_SLIPS => kind.because(reasons.join("; ")),
        _ => Kind::Difference.because("the line reads otherwise"),
    }
}

fn changes(read: &[char], printed: &[char]) -> Vec<Judgement> {
    if read.len() == printed.len() {
        let unequal: Vec<usize> = (0..read.len())
            .filter(|&at| read[at] != printed[at])
            .collect();
        if let [at, next] = unequal[..]
            && next == at + 1
            && read[at] == printed[next]
            && read[next] == printed[at]
        {
            return vec![swapped(printed[at], printed[next])];
        }
        // A diff would see a run of look-alikes as signs that were moved.
        if unequal.iter().all(|&at| look_alike(read[at], printed[at])) {
            let one_sign = |&at: &usize| stretch(&read[at..=at], &printed[at..=at], None);
            return unequal.iter().map(one_sign).collect();
        }
    }
    let mut changes = Vec::new();
    for operation in capture_diff_slices(Algorithm::Myers, read, printed) {
        if operation.tag() != DiffTag::Equal {
            let range = operation.old_range();
            let before = read[..range.start].last().copied();
            changes.push(stretch(
                &read[range],
                &printed[operation.new_range()],
                before,
            ));
        }
    }
    changes
}

fn swapped(first: char, second: char) -> Judgement {
    let are_digits = first.is_ascii_digit() && second.is_ascii_digit();
    let kind = if are_digits {
        Kind::Unclear
    } else {
        Kind::Misreading
    };
    kind.because(format!("`{first}` and `{second}` swapped"))
}

fn look_alike(first: char, second: char) -> bool {
    let has_both = |group: &&str| group.contains(first) && group.contains(second);
    first.to_lowercase().eq(second.to_lowercase()) || LOOK_ALIKES.iter().any(has_both)
}

/// Judges one changed stretch. `before` is the sign in front of it.
fn stretch(read: &[char], printed: &[char], before: Option<char>) -> Judgement {
    let read_text = String::from_iter(read);
    let printed_text = String::from_iter(printed);
    let all = |test: fn(&char) -> bool| read.iter().chain(printed).all(test);
    let longer = read.len().max(printed.len());
    let are_signs = all(|c| !c.is_alphanumeric());
    let look_the_same = read.len() == printed.len()
        && std::iter::zip(read, printed).all(|(&own, &other)| look_alike(own, other));

    if all(|c| c.is_whitespace()) {
        Kind::Misreading.because("a blank too many or too few")
    } else if look_the_same {
        Kind::Misreading.because(format!("`{printed_text}` read as `{read_text}`"))
    } else if are_signs && read.is_empty() {
        Kind::Misreading.because(format!("`{}` lost", printed_text.trim()))
    } else if are_signs && longer <= 2 {
        Kind::Misreading.because(format!("punctuation `{read_text}` for `{printed_text}`"))
    } else if printed.is_empty() && read == before.as_slice() {
        Kind::Unclear.because(format!("`{read_text}` doubled"))
    } else if longer == 1 && all(|c| !c.is_ascii_digit()) {
        Kind::Unclear.because(format!("one letter: `{read_text}` for `{printed_text}`"))
    } else {
        Kind::Difference.because(format!("`{read_text}` where the run has `{printed_text}`"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_of_the_eye_are_told_from_other_values() {
        for (transcribed, output, kind) in [
            ("5186 HBO", "5186 HB0", Kind::Misreading),
            ("SUM I2", "SUM 12", Kind::Misreading),
            ("A .", "A ,", Kind::Misreading),
            ("PROCFS", "PROCSF", Kind::Misreading),
            ("IDANF 1", "IDANF1", Kind::Misreading),
            ("ﬁrst ﬁle", "first file", Kind::Misreading),
            ("wait…", "wait...", Kind::Misreading),
            ("SBEL", "SBEH", Kind::Unclear),
            ("TOTAL 4711", "TOTAL 4712", Kind::Difference),
            ("READY", "ERROR 5", Kind::Difference),
        ] {
            assert_eq!(judge(transcribed, output).kind, kind, "{transcribed}");
        }
    }
}
