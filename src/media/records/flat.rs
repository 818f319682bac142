//! A data set as one file, with nothing around its bytes.

use std::io::Write;
use std::sync::Arc;

use super::evidence::{Census, Chain};
use super::layout::Overrides;
use super::{DataSet, Hints, Plan, SETTINGS, Source, lrecl, write_blocks};
use crate::codepage::{CodePage, ebcdic_037, known, zc1};
use crate::finding::{Detection, Findings};
use crate::media::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};

/// The record format is told from so many bytes: three of the longest blocks.
pub(super) const HEAD: usize = 100 << 10;

pub(super) struct Flat {
    info: &'static FormatInfo,
    page: fn() -> Arc<CodePage>,
}

pub(super) static DATA_SET: Flat = Flat {
    info: &FormatInfo {
        name: "dataset",
        aliases: &["ebcdic", "records", "data-set"],
        title: "data set",
        pronom: None,
        settings: &SETTINGS,
    },
    page: ebcdic_037,
};

pub(super) static OCTADS: Flat = Flat {
    info: &FormatInfo {
        name: "octads",
        aliases: &["zc1", "tr440-octads"],
        title: "TR 440 text, a byte for each octad",
        pronom: None,
        settings: &SETTINGS,
    },
    page: zc1,
};

fn detect_chain(head: &[u8], input: &Input, reads_as_text: bool) -> Option<Detection> {
    let chain = Chain::best(head, head.len() as u64 == input.len(), None)?;
    let confidence = match (chain.broken, chain.sound) {
        _ if chain.cover < if chain.has_blocks() { 0.35 } else { 0.6 } && !reads_as_text => {
            return None;
        }
        (0, 3..) => 78,
        (0, _) if reads_as_text || chain.has_blocks() || chain.sound == 2 && chain.cover > 0.8 => {
            60
        }
        (broken, sound)
            if reads_as_text && sound >= broken
                || sound >= 8 * broken.max(1) && chain.cover > 0.8 =>
        {
            58
        }
        _ => return None,
    };
    let words = if chain.has_blocks() {
        "block and record"
    } else {
        "record"
    };
    Some(Detection::new(
        confidence,
        format!("{words} length words lead through {} records", chain.sound),
    ))
}

impl Flat {
    fn is_octads(&self) -> bool {
        self.info.name == OCTADS.info.name
    }
}

impl Format for Flat {
    fn info(&self) -> &'static FormatInfo {
        self.info
    }

    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection> {
        let head = &input.head()[..input.head().len().min(HEAD)];
        let told = Overrides::new(options).ok()?;
        let census = Census::of(head);
        let page = told.page.clone().unwrap_or_else(|| census.family(None));
        if head.is_empty() || self.is_octads() != (page.name == zc1().name) {
            return None;
        }
        let (words, printable, ascii) =
            (census.words(&page), census.printable(&page), known("ascii"));
        let chain = detect_chain(head, input, words > 0.35);
        if chain.is_some() || told.kind.is_some() {
            return chain.or(Some(Detection::new(68, "the options describe records")));
        }
        let evidence = format!(
            "{:.0}% of the bytes are letters, digits or blanks in {}",
            words * 100.0,
            {
                if page.name == ebcdic_037().name && told.page.is_none() {
                    "EBCDIC"
                } else {
                    &page.name
                }
            }
        );
        let (has_blanks, kinds) = (
            census.share(&page, |c| c == ' ') >= 0.02,
            census.kinds(&page),
        );
        let beats_ascii = words > census.words(&ascii) && kinds > 0 && !census.is_filler(&page);
        let is_text = printable >= if has_blanks { 0.85 } else { 0.97 }
            && words >= 0.4
            && (kinds >= 5 || printable == 1.0 && (has_blanks || kinds > 1));
        let has_columns =
            || lrecl::guess(head, input.len(), &page).is_some_and(|guess| guess.is_clear);
        let confidence = match told.page {
            _ if beats_ascii && is_text => 54,
            Some(_)
                if census.printable(&ascii) < 0.9
                    || printable == 1.0 && page.encode('A') != Some(0x41) =>
            {
                45
            }
            Some(_) => 28,
            None if beats_ascii && words >= 0.35 && has_blanks && kinds >= 12 && has_columns() => {
                35
            }
            // Cards of rules and blanks alone.
            None if input.len().is_multiple_of(80)
                && printable == 1.0
                && words >= 0.5
                && census.words(&ascii) < words
                && has_blanks =>
            {
                32
            }
            None => return None,
        };
        Some(Detection::new(confidence, evidence))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let codepage = options.codepage.clone().or(self.is_octads().then(zc1));
        let options = MediaOptions {
            codepage,
            ..options.clone()
        };
        Ok(Arc::new(DataSet::open(
            Source::Flat(input.clone()),
            &[],
            &Hints::default(),
            &options,
        )?))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let mut findings = Findings::default();
        for item in items {
            let plan = Plan::for_file(item, (self.page)(), options)?;
            write_blocks(item, &plan, options, &mut findings, &mut |block| {
                out.write_all(block)
            })?;
        }
        Ok(findings)
    }
}
