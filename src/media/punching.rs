//! What the writers of cards, tapes and data sets share.

use std::any::Any;

use super::records::Pages;
use super::{EncodeItem, MediaError, MediaOptions, Medium, View};
use crate::finding::{Finding, Findings, Position};
use crate::settings::{Setting, Takes};

pub(super) static UPPERCASE: Setting = Setting {
    name: "uppercase",
    takes: Takes::Nothing,
    help: "Write small letters as capitals",
};

/// The item's text, in capitals if the user asked for that.
pub(super) fn text_of(item: &EncodeItem, options: &MediaOptions) -> Result<String, MediaError> {
    // A print file keeps its column 1: a guess about it must not change what is punched.
    let text = match model_of::<Pages>(item)? {
        Some(pages) => pages.0.text.clone(),
        None => item.text()?,
    };
    Ok(if options.settings.flag(&UPPERCASE) {
        text.to_uppercase()
    } else {
        text
    })
}

/// The item as a writer's own model, to be copied without passing through text. Damage is not copied as if sound.
pub(super) fn model_of<Model: Medium>(item: &EncodeItem) -> Result<Option<&Model>, MediaError> {
    let Some(model) = (&*item.medium as &dyn Any).downcast_ref::<Model>() else {
        return Ok(None);
    };
    refuse_damage(item, &model.findings())?;
    Ok(Some(model))
}

pub(super) fn refuse_damage(item: &EncodeItem, findings: &Findings) -> Result<(), MediaError> {
    match findings
        .iter()
        .find(|finding| finding.severity == crate::Severity::Error)
    {
        Some(damage) => Err(damage.clone().in_file(item.input.name()).into()),
        None => Ok(()),
    }
}

pub(super) fn has_text(item: &EncodeItem) -> bool {
    item.medium.views().contains(&View::Text) && item.medium.holds_text()
}

/// An error at a line and column of the item.
pub(super) fn fault_in(
    item: &EncodeItem,
    line: u32,
    column: u32,
    message: impl Into<String>,
) -> Finding {
    Finding::error(Position::Line { line, column }, message).in_file(item.input.name())
}
