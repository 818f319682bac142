//! Writes a tape with one data set for each item.

use std::io::Write;

use super::container::{Container, Writer};
use super::label::{self, Label, Standard};
use super::volume::Volume;
use super::{LABELS, VOLSER};
use crate::finding::Findings;
use crate::media::punching::model_of;
use crate::media::records::{Plan, write_blocks};
use crate::media::{EncodeItem, MediaError, MediaOptions};

fn is_label_sign(c: char) -> bool {
    c.is_ascii_uppercase() || c.is_ascii_digit() || ".-$#@".contains(c)
}

/// The value of `--volser`.
pub(super) fn parse_serial(word: &str) -> Result<String, String> {
    let serial = word.to_uppercase();
    if !(1..=label::SERIAL.len()).contains(&serial.len()) || !serial.chars().all(is_label_sign) {
        return Err("expected one to six letters or digits".to_owned());
    }
    Ok(serial)
}

/// A label holds the last 17 characters of a name.
fn data_set_name(path: &str) -> String {
    let name = path
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or(path)
        .to_uppercase();
    let name: String = name
        .chars()
        .map(|c| if is_label_sign(c) { c } else { '-' })
        .collect();
    name[name.len().saturating_sub(label::NAME.len())..].to_owned()
}

pub(super) fn write_tape(
    container: Container,
    items: &[EncodeItem],
    options: &MediaOptions,
    out: &mut dyn Write,
) -> Result<Findings, MediaError> {
    let (mut writer, mut findings) = (
        Writer {
            container,
            out,
            previous: 0,
        },
        Findings::default(),
    );
    for item in items {
        match model_of::<Volume>(item)? {
            Some(volume) if items.len() == 1 => return volume.copy(&mut writer).map(|()| findings),
            Some(_) => {
                return Err(MediaError::Usage(format!(
                    "{} is a whole tape; copy it alone",
                    item.input.name()
                )));
            }
            None => {}
        }
    }
    let standard = options.settings.value(&LABELS);
    let serial = options.settings.value(&VOLSER);
    if let Some(standard) = standard {
        writer.block(&Label::volume(standard, &serial).bytes())?;
    }
    for (number, item) in (1..).zip(items) {
        let plan = Plan::for_tape(item, standard.unwrap_or(Standard::Ibm).page(), options)?;
        let name = data_set_name(item.input.name());
        let write_labels = |writer: &mut Writer, kind: &str, blocks| {
            let Some(standard) = standard else {
                return Ok(());
            };
            writer.block(
                &Label::first(
                    standard,
                    &format!("{kind}1"),
                    &name,
                    &serial,
                    number,
                    blocks,
                )
                .bytes(),
            )?;
            writer.block(&Label::second(standard, &format!("{kind}2"), &plan).bytes())?;
            writer.mark()
        };
        write_labels(&mut writer, "HDR", 0)?;
        let mut blocks = 0;
        write_blocks(item, &plan, options, &mut findings, &mut |block| {
            blocks += 1;
            writer.block(block)
        })?;
        writer.mark()?;
        write_labels(&mut writer, "EOF", blocks)?;
    }
    writer.mark()?;
    Ok(findings)
}
