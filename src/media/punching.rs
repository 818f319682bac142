//! What the writers of cards, tapes and data sets share.

use std::any::Any;

use super::records::Pages;
use super::{EncodeItem, MediaError, MediaOptions, Medium, View};
use crate::finding::{Finding, Position};
use crate::settings::{Flag, Job};

pub(super) static UPPERCASE: Flag = Flag {
    name: "uppercase",
    jobs: &[Job::Write],
    help: "Write small letters as capitals",
};

/// The item's text, in capitals if the user asked for that.
pub(super) fn text_of(item: &EncodeItem, options: &MediaOptions) -> Result<String, MediaError> {
    // A print file keeps its column 1: a guess about it must not change what is punched.
    let text = match model_of::<Pages>(item)? {
        Some(pages) => pages.0.text.clone(),
        None => item.text()?,
    };
    if options.settings.has(&UPPERCASE) {
        return Ok(text.to_uppercase());
    }
    Ok(text)
}

/// The item as a writer's own model, to be copied without passing through text.
pub(super) fn model_of<Model: Medium>(item: &EncodeItem) -> Result<Option<&Model>, MediaError> {
    let Some(model) = (&*item.medium as &dyn Any).downcast_ref::<Model>() else {
        return Ok(None);
    };
    item.refuse_damage(&model.findings())?;
    Ok(Some(model))
}

/// Whether the item is text, as opposed to binary cards, tape or records.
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
