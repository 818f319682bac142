//! The three ROM images that the machine is fitted with.
//!
//! They hold what programs are documented to read: the low jump block, the characters, and the
//! headers and command tables of the upper ROMs. Every other byte is part of a trap.

use super::jumpblock::{
    BACKGROUND_CLASS, CPM_TRAPS, FIRST_COMMAND, FONT, KERNEL_CODE, LAST_CHARACTER, LOW_BLOCK,
    UPPER_ROM, low_block, original_code,
};
use super::{Address, Entry, Font};
use crate::machine::cpc::{Rom, RomSlot, Roms, TRAP};

const ROM_SIZE: usize = 0x4000;
/// Where an upper ROM has its table of command names.
const NAMES: Address = 0xC072;
const BUILT_IN_CLASS: u8 = 0x80;
const DISK_COMMANDS: [&str; 24] = [
    "CPM ROM", "CPM", "DISC", "DISC.IN", "DISC.OUT", "TAPE", "TAPE.IN", "TAPE.OUT", "A", "B",
    "DRIVE", "USER", "DIR", "ERA", "REN", "\x01", "\x02", "\x03", "\x04", "\x05", "\x06", "\x07",
    "\x08", "\x09",
];

/// One of the three ROMs that the firmware stands in for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub(crate) enum RomName {
    #[strum(to_string = "firmware ROM")]
    Lower,
    #[strum(to_string = "BASIC ROM")]
    Basic,
    #[strum(to_string = "disk ROM")]
    Disk,
}

/// Bytes of a ROM image that programs may read. All the rest of it is traps.
struct Stretch {
    start: Address,
    bytes: Vec<u8>,
}

/// The header of an upper ROM, and its table of command names.
fn upper_rom_head(class: u8, version: [u8; 3], names: &[&str]) -> Vec<Stretch> {
    let header = [&[class], &version[..], &NAMES.to_le_bytes()].concat();
    let mut table = Vec::new();
    for name in names {
        table.extend(name.bytes());
        let last = table.len() - 1;
        table[last] |= LAST_CHARACTER;
    }
    table.push(0);
    vec![
        Stretch {
            start: UPPER_ROM,
            bytes: header,
        },
        Stretch {
            start: NAMES,
            bytes: table,
        },
    ]
}

/// The images that a machine needs for this firmware.
pub(crate) fn roms(font: &Font) -> Roms {
    let mut roms = Roms::default();
    for slot in [RomSlot::Lower, RomSlot::BASIC, RomSlot::DISK] {
        let mut image = vec![TRAP[0]; ROM_SIZE];
        let mut readable = Vec::new();
        for Stretch { start, bytes } in RomName::in_slot(slot).contents(font) {
            image[usize::from(start) % ROM_SIZE..][..bytes.len()].copy_from_slice(&bytes);
            readable.push(start..=start + (bytes.len() as Address - 1));
        }
        roms.insert(slot, Rom::synthetic(image, readable));
    }
    roms
}

impl RomName {
    pub(super) fn in_slot(slot: RomSlot) -> Self {
        match slot {
            RomSlot::Lower => Self::Lower,
            RomSlot::DISK => Self::Disk,
            RomSlot::Upper(_) => Self::Basic,
        }
    }

    /// The ROM whose code the machine would have at this place in RAM, or would jump to from it.
    pub(super) fn with_code_in_ram_at(address: Address) -> Option<Self> {
        if KERNEL_CODE.contains(&address) {
            Some(Self::Lower)
        } else if CPM_TRAPS.contains(&address) {
            Some(Self::Disk)
        } else {
            None
        }
    }

    /// What the image of this ROM holds besides traps. The versions are those of a 6128.
    fn contents(self, font: &Font) -> Vec<Stretch> {
        match self {
            Self::Lower => vec![
                Stretch {
                    start: LOW_BLOCK.start,
                    bytes: low_block(),
                },
                Stretch {
                    start: FONT,
                    bytes: (0..=u8::MAX).flat_map(|code| font.glyph(code)).collect(),
                },
            ],
            Self::Basic => upper_rom_head(BUILT_IN_CLASS, [1, 2, 0], &["BASIC"]),
            Self::Disk => {
                let mut contents = upper_rom_head(BACKGROUND_CLASS, [0, 5, 0], &DISK_COMMANDS);
                let commands = Entry::all().filter(|entry| entry.address() >= FIRST_COMMAND);
                contents.push(Stretch {
                    start: FIRST_COMMAND,
                    bytes: commands.flat_map(original_code).collect(),
                });
                contents
            }
        }
    }
}
