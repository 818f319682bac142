//! The way back: items onto a medium.

use std::io::Write;
use std::sync::Arc;

use super::{Error, Item, Options};
use crate::finding::{Finding, Findings};
use crate::media::{EncodeItem, Format, Input, MediaError, Medium, StoredProgram, View, plain};

/// A stored program with its listing, which the media layer cannot make itself.
struct Listed(Item);

impl Medium for Listed {
    fn views(&self) -> &'static [View] {
        &[View::Text, View::Raw]
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        let written = self.0.write(view, out);
        findings.append(written.map_err(|error| MediaError::Usage(error.to_string()))?);
        Ok(())
    }

    fn stored_program(&self) -> Option<StoredProgram> {
        self.0.medium.stored_program()
    }
}

/// Writes the items in the format that `options` names.
///
/// With an error among the findings, the output is worthless.
pub fn encode(
    items: &[Item],
    options: &Options,
    out: &mut dyn Write,
) -> Result<Vec<Finding>, Error> {
    let format = options.format().ok_or_else(|| {
        Error::Usage(
            "name the format to write with --format; `lochwerk formats` lists them".to_owned(),
        )
    })?;
    let prepared = items.iter().map(prepare).collect::<Result<Vec<_>, _>>()?;
    Ok(format.encode(&prepared, &options.media, out)?.into_vec())
}

fn prepare(item: &Item) -> Result<EncodeItem, Error> {
    let input = match &item.input {
        Some(input) => input.clone(),
        None => {
            let mut payload = Vec::new();
            if item.offers(View::Raw) {
                item.write(View::Raw, &mut payload)?;
            }
            Input::from_bytes(&item.name, payload)
        }
    };
    let is_bare_program = (&*item.medium as &dyn std::any::Any).is::<StoredProgram>();
    let medium = if is_bare_program {
        Arc::new(Listed(item.clone()))
    } else {
        item.medium.clone()
    };
    Ok(EncodeItem {
        input,
        format: item.info.unwrap_or(plain::Binary.info()),
        medium,
    })
}
