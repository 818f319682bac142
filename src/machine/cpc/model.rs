//! The three computers of the range. The Plus range is left out.

/// Which CPC it is. They differ in RAM, and in the ROMs that belong to them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString)]
pub(crate) enum Model {
    #[strum(serialize = "464")]
    Cpc464,
    #[strum(serialize = "664")]
    Cpc664,
    #[default]
    #[strum(serialize = "6128")]
    Cpc6128,
}

impl Model {
    /// Whether there is a second 64 KB of RAM.
    pub fn has_second_bank(self) -> bool {
        self == Self::Cpc6128
    }
}
