//! Works out the record format, code page and carriage control of a data set from its first bytes.

use std::num::NonZeroUsize;
use std::sync::Arc;

use super::evidence::{Census, Chain, has_line_ends, packed_sign};
use super::layout::{Kind, Overrides, WORD};
use super::unblock::{Unblocker, decimal, words_fill};
use super::{Carriage, DataSet, Layout, Source, Window, lrecl};
use crate::codepage::judge::{self, Sample};
use crate::codepage::{CodePage, EBCDIC_LF, EBCDIC_NL, ebcdic_037, known, zc1};
use crate::finding::{Finding, Findings, Position};
use crate::media::{MediaError, MediaOptions};

/// With their handicaps in bits. The euro pages and Siemens's differ from others in few places.
const EBCDIC_PAGES: [(&str, f32); 8] = [
    ("037", 0.0),
    ("1047", 1.5),
    ("500", 1.5),
    ("273", 2.0),
    ("df04", 3.0),
    ("1140", 1.0),
    ("1141", 3.0),
    ("df04-15", 6.0),
];

/// What a tape's labels or a format's name say.
#[derive(Clone, Default)]
pub(in crate::media) struct Hints {
    pub layout: Option<Layout>,
    pub carriage: Option<Carriage>,
    /// Taken unless the bytes speak for another family of codes.
    pub page: Option<Arc<CodePage>>,
}

struct Guesser {
    told: Overrides,
    findings: Findings,
}

impl Guesser {
    fn fixed(&mut self, bytes: &[u8], total: u64, page: &CodePage) -> Option<Layout> {
        if let Some(length) = self.told.lrecl {
            return Some(Layout::Fixed(length));
        }
        let guess = lrecl::guess(bytes, total, page)?;
        let size_only =
            (!guess.is_clear).then(|| "is a guess from little more than the size".to_owned());
        if let Some(doubt) = guess
            .rival
            .map(|rival| format!("is taken, but {rival} fits too"))
            .or(size_only)
        {
            let message = format!("the record length {} {doubt}", guess.length);
            self.findings
                .push(Finding::warning(Position::Whole, message).with_help("see --lrecl"));
        }
        Some(Layout::Fixed(guess.length))
    }

    fn told_layout(
        &mut self,
        bytes: &[u8],
        total: u64,
        page: &CodePage,
    ) -> Result<Option<Layout>, MediaError> {
        let unknown = || {
            MediaError::Usage(
                "the content does not tell the record length; give --lrecl".to_owned(),
            )
        };
        Ok(match self.told.kind {
            None | Some(Kind::Variable) => None,
            Some(Kind::Stream) => Some(Layout::Stream),
            Some(Kind::Undefined) => Some(Layout::Undefined),
            Some(Kind::Decimal) => Some(Layout::Decimal {
                spanned: self.told.spanned,
            }),
            Some(Kind::Fixed) => Some(self.fixed(bytes, total, page).ok_or_else(unknown)?),
        })
    }

    fn flat_layout(
        &mut self,
        head: &[u8],
        total: u64,
        page: &CodePage,
    ) -> Result<Layout, MediaError> {
        if let Some(layout) = self.told_layout(head, total, page)? {
            return Ok(if layout == Layout::Undefined {
                Layout::Stream
            } else {
                layout
            });
        }
        let chain =
            Chain::best(head, head.len() as u64 == total, self.told.word).map(|chain| chain.layout);
        if self.told.kind == Some(Kind::Variable) {
            let named = Layout::Variable {
                blocked: self.told.blocked,
                word: self.told.word.unwrap_or_default(),
            };
            return Ok(chain.unwrap_or(named));
        }
        let is_octads = page.name == zc1().name
            && head
                .iter()
                .any(|&byte| page.decode(byte.into()) == Some('\n'));
        let lines = || (is_octads || has_line_ends(head, page)).then_some(Layout::Stream);
        Ok(chain
            .or_else(lines)
            .or_else(|| self.fixed(head, total, page))
            .unwrap_or_else(|| {
                if total > 133 {
                    let finding = Finding::warning(
                        Position::Whole,
                        "neither records nor line ends were found",
                    );
                    self.findings
                        .push(finding.with_help("see --recfm and --lrecl"));
                }
                Layout::Stream
            }))
    }

    fn tape_layout(
        &mut self,
        blocks: &[Vec<u8>],
        hints: &Hints,
        page: &CodePage,
    ) -> Result<Layout, MediaError> {
        let common = blocks.iter().map(Vec::len).fold(0, greatest_common_divisor);
        let (bytes, word) = (blocks.concat(), self.told.word.unwrap_or_default());
        let variable = Layout::Variable {
            blocked: true,
            word,
        };
        let told = self.told_layout(&bytes, common as u64, page)?;
        // Under a label that says U, the blocks may still be pieces of a text with line ends.
        let labelled = hints.layout.map(|layout| match layout {
            Layout::Undefined if has_line_ends(&bytes, page) => Layout::Stream,
            layout => layout,
        });
        if let Some(layout) = told
            .or((self.told.kind == Some(Kind::Variable)).then_some(variable))
            .or(labelled)
        {
            return Ok(layout);
        }
        let most = |test: &dyn Fn(&[u8]) -> bool| {
            blocks.iter().filter(|block| test(block)).count() * 2 > blocks.len()
        };
        if most(&|block| {
            word.read_block(block) == Some(block.len())
                && words_fill(&block[WORD..], word, usize::MAX)
        }) {
            return Ok(variable);
        }
        if page.name == "ascii" && most(&|block| is_decimal_block(block)) {
            return Ok(Layout::Decimal { spanned: false });
        }
        if Census::of(&bytes).words(page) < 0.4 {
            return Ok(Layout::Undefined);
        }
        if has_line_ends(&bytes, page) {
            return Ok(Layout::Stream);
        }
        let one_each = NonZeroUsize::new(common)
            .filter(|length| (72..=133).contains(&length.get()))
            .map(Layout::Fixed);
        let fixed = one_each.or_else(|| {
            (common >= 4)
                .then(|| self.fixed(&bytes, common as u64, page))
                .flatten()
        });
        Ok(fixed
            .filter(|&layout| matches!(layout, Layout::Fixed(length) if common % length == 0))
            .unwrap_or(Layout::Undefined))
    }

    fn carriage(
        &mut self,
        records: &[Vec<u8>],
        labelled: Option<Carriage>,
        page: &CodePage,
    ) -> Option<Carriage> {
        if let Some(told) = self.told.carriage {
            return told;
        }
        let found = labelled
            .filter(|label| label.fits(records, page))
            .or_else(|| Carriage::guess(records, page));
        let name = |carriage| match carriage {
            Some(Carriage::Asa) => "ASA",
            Some(Carriage::Machine) => "machine",
            None => "no",
        };
        let message = format!("the records are read with {} carriage control", name(found));
        let finding = match labelled {
            _ if found == labelled => return found,
            None => Finding::note(Position::Whole, message),
            _ => Finding::warning(
                Position::Whole,
                format!("{message}, though the label says {}", name(labelled)),
            ),
        };
        self.findings.push(finding.with_help("see --carriage"));
        found
    }

    /// Which EBCDIC page. Records with binary fields have no say.
    fn ebcdic_page(
        &mut self,
        records: &[Vec<u8>],
        is_stream: bool,
        has_carriage: bool,
    ) -> Arc<CodePage> {
        let (mut sample, is_end) = (Sample::default(), |&byte: &u8| {
            is_stream && matches!(byte, EBCDIC_NL | EBCDIC_LF)
        });
        for line in records
            .iter()
            .flat_map(|record| record[usize::from(has_carriage).min(record.len())..].split(is_end))
        {
            if line
                .iter()
                .all(|&byte| byte >= 0x40 || matches!(byte, 0x05 | 0x0C | 0x0D))
            {
                sample.add(
                    &line[..line
                        .iter()
                        .rposition(|&byte| byte != 0x40)
                        .map_or(0, |last| last + 1)],
                );
            }
        }
        let holds = |byte| is_stream && records.iter().any(|record| record.contains(&byte));
        let (ends_with_lf, mut pages) = (holds(EBCDIC_LF), EBCDIC_PAGES.to_vec());
        let ends_with_nl = holds(EBCDIC_NL) && !ends_with_lf;
        if ends_with_nl {
            (pages[0].0, pages[1].0) = (pages[1].0, pages[0].0);
        }
        pages.retain(|page| !(ends_with_lf && page.0.starts_with("df")));
        let pages: Vec<_> = pages
            .into_iter()
            .map(|(name, handicap)| (known(name), handicap))
            .collect();
        let (page, rivals) = judge::choose(&pages, |page| sample.read(page));
        self.findings.extend(rivals);
        if ends_with_nl && page.decode(EBCDIC_NL.into()) != Some('\n') {
            self.told.swaps_line_ends = true;
            self.findings.push(Finding::note(
                Position::Whole,
                "lines end with 0x15, as on z/OS UNIX; read as line feeds",
            ));
        }
        page
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

fn is_decimal_block(mut block: &[u8]) -> bool {
    while let Some(length) = block
        .get(..WORD)
        .and_then(decimal)
        .filter(|length| (WORD..=block.len()).contains(length))
    {
        block = &block[length..];
    }
    block.iter().all(|&byte| byte == b'^')
}

impl DataSet {
    /// `blocks` are the first of a tape file; a flat file brings its own start.
    pub fn open(
        source: Source,
        blocks: &[Vec<u8>],
        hints: &Hints,
        options: &MediaOptions,
    ) -> Result<Self, MediaError> {
        let mut guesser = Guesser {
            told: Overrides::new(options)?,
            findings: Findings::default(),
        };
        let (head, max_record) = (
            if let Source::Flat(input) = &source {
                input.head()
            } else {
                &[]
            },
            guesser.told.max_record,
        );
        let census = Census::of(head.iter().chain(blocks.iter().flatten()));
        let family = guesser
            .told
            .page
            .clone()
            .unwrap_or_else(|| census.family(hints.page.as_ref()));
        let layout = match &source {
            Source::Flat(input) => guesser.flat_layout(
                &head[..head.len().min(super::flat::HEAD)],
                input.len(),
                &family,
            )?,
            Source::Tape(_) => guesser.tape_layout(blocks, hints, &family)?,
        };
        let (mut records, mut ignored) = (Vec::new(), Findings::default());
        let mut unblocker = Unblocker::new(layout, max_record, &mut ignored, |record, _| {
            records.extend((!record.is_broken).then(|| record.bytes.to_vec()));
            Ok(())
        });
        unblocker.stream(&mut Window::new(head, 0))?;
        blocks
            .iter()
            .try_for_each(|block| unblocker.block(0, block, false))?;
        let (is_spanned, is_stream) = (unblocker.has_spanned, layout == Layout::Stream);
        let carriage = if is_stream {
            None
        } else {
            guesser.carriage(&records, hints.carriage, &family)
        };
        let page = match guesser.told.page {
            None if family.name == ebcdic_037().name => {
                guesser.ebcdic_page(&records, is_stream, carriage.is_some())
            }
            _ => family,
        };
        let (page, mut findings) = (guesser.told.swapped(page), guesser.findings);
        findings.extend(page.caveat());
        if is_stream
            && census.share(&page, |c| c == '\u{85}') > 0.0
            && census.share(&page, |c| c == '\n') == 0.0
        {
            let message = format!(
                "lines end with NL, which is U+0085 in the code {}",
                page.name
            );
            findings.push(
                Finding::warning(Position::Whole, message)
                    .with_help("--swap-nl-lf makes it a line feed"),
            );
        }
        let is_binary = |&byte: &u8| {
            page.decode(byte.into())
                .is_some_and(|c| c.is_control() && !"\t\n\x0C\r\u{85}".contains(c))
        };
        let data = || {
            records
                .iter()
                .map(|record| &record[usize::from(carriage.is_some()).min(record.len())..])
        };
        let packed = packed_sign(&records);
        findings.extend(packed.map(|index| {
            Finding::warning(
                Position::Record {
                    record: 1,
                    column: index as u32 + 1,
                },
                "every record has a packed sign here, which is no text",
            )
            .with_help("--as hex shows the bytes")
        }));
        let is_text = packed.is_none()
            && match is_stream {
                true => {
                    data().flatten().filter(|byte| is_binary(byte)).count() * 50
                        <= data().flatten().count()
                }
                false => {
                    data().filter(|record| record.iter().any(is_binary)).count() * 3
                        <= records.len()
                }
            };
        Ok(Self {
            source,
            layout,
            page,
            carriage,
            is_spanned,
            is_text,
            max_record,
            options: options.clone(),
            findings,
        })
    }
}
