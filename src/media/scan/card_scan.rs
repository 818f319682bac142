//! A picture of cards, or a folder of such pictures, as a deck.

use std::io::Write;
use std::sync::Arc;

use rayon::prelude::*;

use super::MAX_PIXELS;
use super::card::{Sighting, sight_cards};
use super::draw::{Mark, draw_overlays};
use super::picture::{further_pages, load, picture_format};
use crate::codepage::punches_name;
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::cards::{COLUMNS, Cards, Deck};
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium, View, modern};

pub(super) struct CardPicture;

pub(in crate::media) struct CardScan {
    deck: Deck,
    /// Each picture with the index of its first card and what was found in it.
    pictures: Vec<(Input, usize, Vec<Mark>)>,
    max_pixels: u64,
}

fn sight(input: &Input, max_pixels: u64) -> Result<Vec<Sighting>, MediaError> {
    let cards = sight_cards(&load(input, max_pixels)?);
    let help =
        "it needs a plain ground that differs from the paper, and at least 3 pixels to a column";
    match cards.iter().any(Sighting::is_convincing) {
        true => Ok(cards),
        false => Err(
            Finding::error(Position::Whole, "no punched card is found in the picture")
                .with_help(help)
                .into(),
        ),
    }
}

/// So that `card2` comes before `card10`.
pub(in crate::media) fn natural_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let name = name.to_lowercase();
    let part = |part: &[u8]| {
        let number = &part[part.iter().take_while(|&&sign| sign == b'0').count()..];
        if part[0].is_ascii_digit() {
            (number.len(), number.to_vec())
        } else {
            (usize::MAX, part.to_vec())
        }
    };
    name.as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit())
        .map(part)
        .collect()
}

impl CardScan {
    pub fn deck(&self) -> &Deck {
        &self.deck
    }

    fn open(
        sighted: Vec<(&Input, Result<Vec<Sighting>, MediaError>)>,
        findings: Findings,
        options: &MediaOptions,
    ) -> Result<Arc<dyn Medium>, MediaError> {
        let (mut cards, mut pictures, is_folder) =
            (Cards::new(options), Vec::new(), sighted.len() > 1);
        cards.findings = findings;
        for (input, sightings) in sighted {
            let placed = |finding: Finding| {
                if is_folder {
                    finding.in_file(input.name())
                } else {
                    finding
                }
            };
            let sightings = match sightings {
                Err(MediaError::Refused(finding)) if is_folder => {
                    let mut card = [0; COLUMNS];
                    cards.damage(&mut card, 0, &placed(*finding).cause());
                    cards.push(card)?;
                    continue;
                }
                sightings => sightings?,
            };
            cards.findings.extend(further_pages(input).map(placed));
            let marks = sightings
                .iter()
                .flat_map(|seen| seen.marks.iter().copied())
                .collect();
            pictures.push((input.clone(), cards.cards.len(), marks));
            for seen in sightings {
                let card = cards.cards.len() as u32 + 1;
                let warn = |column, message: String| {
                    placed(Finding::warning(Position::Card { card, column }, message))
                };
                cards.findings.extend(
                    seen.warnings
                        .iter()
                        .map(|&warning| warn(0, warning.to_owned())),
                );
                for ((column, doubts), punches) in (1..)
                    .zip(seen.doubts)
                    .zip(seen.card)
                    .filter(|((_, doubts), _)| *doubts != 0)
                {
                    let message = format!(
                        "doubtful hole in row {}; read as {}",
                        punches_name(doubts),
                        punches_name(punches)
                    );
                    cards
                        .findings
                        .push(warn(column, message).with_help("check it with --as png"));
                }
                cards.push(seen.card)?;
            }
        }
        Ok(Arc::new(Self {
            deck: Deck::read(cards, options)?,
            pictures,
            max_pixels: options.settings.limit(&MAX_PIXELS),
        }))
    }
}

impl Format for CardPicture {
    fn info(&self) -> &'static FormatInfo {
        static INFO: FormatInfo = FormatInfo {
            name: "card-picture",
            aliases: &["card-scan", "card-image"],
            title: "picture of a punched card",
            pronom: None,
            settings: &[&MAX_PIXELS],
        };
        &INFO
    }

    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection> {
        let max_pixels = options.settings.limit(&MAX_PIXELS);
        // Why a picture cannot be examined is said when it is opened as a modern file.
        let cards = sight(input, max_pixels).ok()?;
        if !cards.iter().any(Sighting::has_holes_on_grid) {
            return None;
        }
        let holes: u32 = cards
            .iter()
            .flat_map(|seen| seen.card)
            .map(u16::count_ones)
            .sum();
        let evidence = format!(
            "the outline of a card, with {holes} holes on the grid of 80 columns and 12 rows"
        );
        Some(Detection::new(
            if holes >= 10 && cards.iter().any(Sighting::is_clear) {
                Detection::CERTAIN
            } else {
                modern::CONFIDENCE + 1
            },
            evidence,
        ))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        CardScan::open(
            vec![(input, sight(input, options.settings.limit(&MAX_PIXELS)))],
            Findings::default(),
            options,
        )
    }

    fn open_folder(
        &self,
        files: &[Input],
        options: &MediaOptions,
    ) -> Option<Result<Arc<dyn Medium>, MediaError>> {
        let max_pixels = options.settings.limit(&MAX_PIXELS);
        let visible = files.iter().filter(|file| !file.name().starts_with('.'));
        let (mut pictures, others): (Vec<_>, Vec<_>) =
            visible.partition(|file| picture_format(file).is_some());
        pictures.sort_by_cached_key(|picture| natural_key(picture.name()));
        let sighted: Vec<_> = pictures
            .into_par_iter()
            .map(|picture| (picture, sight(picture, max_pixels)))
            .collect();
        let cards = sighted.iter().filter(|picture| picture.1.is_ok()).count();
        let skipped = |file: &&Input| {
            Finding::warning(Position::Whole, "no picture; left out of the deck")
                .in_file(file.name())
        };
        (cards > 0 && cards * 2 >= sighted.len())
            .then(|| CardScan::open(sighted, others.iter().map(skipped).collect(), options))
    }
}

impl Medium for CardScan {
    fn views(&self) -> &'static [View] {
        self.deck.views()
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        if view != View::Png {
            return self.deck.write(view, out, findings);
        }
        let cards = self.deck.drawn()?;
        let first = self
            .pictures
            .partition_point(|picture| picture.1 <= cards.start)
            .saturating_sub(1);
        let shown = self.pictures[first..]
            .iter()
            .take_while(|picture| picture.1 < cards.end);
        draw_overlays(
            &shown
                .map(|picture| (&picture.0, &picture.2[..]))
                .collect::<Vec<_>>(),
            self.max_pixels,
            out,
        )
    }

    fn findings(&self) -> Findings {
        self.deck.findings()
    }

    fn codepage(&self) -> Option<String> {
        self.deck.codepage()
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        self.deck.details()
    }

    fn holds_text(&self) -> bool {
        self.deck.holds_text()
    }

    fn has_card_images(&self) -> bool {
        true
    }
}
