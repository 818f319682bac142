//! `decode`: one item as text, bytes or a picture.

use std::io::{self, IsTerminal};

use clap::{Args, ValueEnum};

use super::arguments::{Destination, Selection};
use super::{Status, messages};
use crate::media::View;
use crate::pipeline::{Error, Options};

/// The values of `--as`. It is apart from [`View`], so that the library's interface has no clap.
#[derive(Clone, Copy, ValueEnum)]
enum ViewName {
    /// UTF-8, LF, without the trailing blanks of a record
    Text,
    /// The exact payload
    Raw,
    /// A line per record; for paper tape, the frames
    Hex,
    /// A line per card: 80 values of four octal digits
    Columns,
    /// A picture of the card, tape, disk or screen; a printout with its reading
    Png,
    /// A line per block of a tape image: its length, and the text of a label
    Blocks,
    /// The type that was learnt from a printout, to be renamed and given to --shapes
    Shapes,
}

impl ViewName {
    fn view(self) -> View {
        match self {
            Self::Text => View::Text,
            Self::Raw => View::Raw,
            Self::Hex => View::Hex,
            Self::Columns => View::Columns,
            Self::Png => View::Png,
            Self::Blocks => View::Blocks,
            Self::Shapes => View::Shapes,
        }
    }
}

/// Write one file or member as text, bytes or a picture
#[derive(Args)]
#[command(after_help = "Examples:\n  lochwerk decode deck.crd\n  \
                  lochwerk decode games.dsk TITLE.SCR --as png -o title.png")]
pub(super) struct Decode {
    #[command(flatten)]
    selection: Selection,
    /// What to write [default: text, if the item has any]
    #[arg(long = "as", value_name = "VIEW")]
    view: Option<ViewName>,
    #[command(flatten)]
    destination: Destination,
}

impl Decode {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let wanted = self.view.map(ViewName::view);
        let mut item = self.selection.open(options)?;
        if matches!(wanted, None | Some(View::Text)) {
            item = item.sole_member()?;
        }
        let view = wanted.unwrap_or_else(|| item.default_view());
        if view == View::Png && self.destination.file().is_none() && io::stdout().is_terminal() {
            return Err(Error::Usage(
                "a picture is not written to a terminal; name a file with -o".to_owned(),
            ));
        }
        let findings = self.destination.write(|out| item.decode(view, out))?;
        Ok(messages::findings(&item.name, &findings))
    }
}
