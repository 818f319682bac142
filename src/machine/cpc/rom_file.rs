//! Telling what a user's ROM is from its content, and putting a set of them into their slots.
//!
//! The firmware is known by how any firmware must begin. An upper ROM has the header that the
//! firmware manual prescribes:
//!
//! ```text
//! &C000  type: 0 foreground, 1 background, 2 extension, &80 the built-in BASIC
//! &C001  mark, version and modification
//! &C004  address of the names of its commands, each with bit 7 set in its last letter, then 0
//! ```

use super::memory::PAGE;
use super::{Model, Rom, RomSlot, Roms};

const UPPER_START: usize = 0xC000;
const AMSDOS_HEADER: usize = 128;
/// Firmware, BASIC and the disk ROM may be joined in one file.
const MAX_ROMS_IN_FILE: usize = 3;
const BASIC_TYPE: u8 = 0x80;
const LAST_LETTER: u8 = 0x80;
/// The byte by which programs tell the models apart.
const MODEL_BYTE: usize = 6;
/// The slots for other ROMs. Every model's firmware looks into these.
const SPARE_SLOTS: [u8; 6] = [6, 5, 4, 3, 2, 1];

/// What a ROM is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Firmware(Model),
    Basic(Model),
    Disk,
    Expansion,
}

/// One ROM of the user's.
#[derive(Clone, Debug)]
pub(crate) struct UserRom {
    role: Role,
    bytes: Vec<u8>,
}

/// Why some ROMs make no machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum RomError {
    #[error("this is no ROM of a CPC 464, 664 or 6128")]
    NoRom,
    #[error("the firmware ROM is missing")]
    NoFirmware,
    #[error("the BASIC ROM of the CPC {0} is missing")]
    NoBasic(Model),
    #[error("two different ROMs want the same slot")]
    Rivals,
    #[error("there are more expansion ROMs than slots")]
    TooMany,
}

/// The model whose firmware this is. It must first set the gate array: `LD BC,&7Fxx`, `OUT (C),C`.
pub(super) fn firmware_model(rom: &[u8]) -> Option<Model> {
    if rom.len() != PAGE || !matches!(rom, [0x01, _, 0x7F, 0xED, 0x49, ..]) {
        return None;
    }
    match rom[MODEL_BYTE] {
        0x80 => Some(Model::Cpc464),
        0x7B => Some(Model::Cpc664),
        0x91 => Some(Model::Cpc6128),
        _ => None,
    }
}

/// The names of an upper ROM's commands, of which the first is its own.
fn command_names(rom: &[u8]) -> Option<Vec<Vec<u8>>> {
    let address = u16::from_le_bytes([*rom.get(4)?, *rom.get(5)?]);
    let table = rom.get(usize::from(address).checked_sub(UPPER_START)?..)?;
    let table = &table[..table.iter().position(|&byte| byte == 0)?];
    let is_whole = table.last().is_some_and(|last| last & LAST_LETTER != 0);
    let names = table.split_inclusive(|byte| byte & LAST_LETTER != 0);
    let plain = |name: &[u8]| name.iter().map(|byte| byte & !LAST_LETTER).collect();
    is_whole.then(|| names.map(plain).collect())
}

fn role_of(rom: &[u8]) -> Option<Role> {
    if let Some(model) = firmware_model(rom) {
        return Some(Role::Firmware(model));
    }
    let names = command_names(rom)?;
    let has = |wanted: &[u8]| names.iter().any(|name| name == wanted);
    let starts_with_jump = rom.get(6) == Some(&0xC3);
    match *rom {
        [BASIC_TYPE, _, 0, ..] if has(b"BASIC") => Some(Role::Basic(Model::Cpc464)),
        [BASIC_TYPE, _, 1, ..] if has(b"BASIC") => Some(Role::Basic(Model::Cpc664)),
        [BASIC_TYPE, _, 2, ..] if has(b"BASIC") => Some(Role::Basic(Model::Cpc6128)),
        [1, ..] if starts_with_jump && has(b"DISC") => Some(Role::Disk),
        [0..=2, ..] if starts_with_jump => Some(Role::Expansion),
        _ => None,
    }
}

impl UserRom {
    /// The ROMs in a file, which may have an AMSDOS header.
    pub fn all_in(file: &[u8]) -> Result<Vec<Self>, RomError> {
        let has_header = file.len() % PAGE == AMSDOS_HEADER;
        let content = if has_header {
            &file[AMSDOS_HEADER..]
        } else {
            file
        };
        if content.is_empty() || content.len() > MAX_ROMS_IN_FILE * PAGE {
            return Err(RomError::NoRom);
        }
        let recognise = |bytes: &[u8]| {
            let role = role_of(bytes).ok_or(RomError::NoRom)?;
            Ok(Self {
                role,
                bytes: bytes.to_vec(),
            })
        };
        content.chunks(PAGE).map(recognise).collect()
    }
}

/// The only ROM with this role. The same one given twice counts once.
fn sole(roms: &[UserRom], role: Role) -> Result<Option<Rom>, RomError> {
    let mut candidates = roms.iter().filter(|rom| rom.role == role);
    let Some(first) = candidates.next() else {
        return Ok(None);
    };
    if candidates.any(|other| other.bytes != first.bytes) {
        return Err(RomError::Rivals);
    }
    Ok(Some(Rom::original(first.bytes.clone())))
}

/// Fits the ROMs, whatever their order, and returns the model that they belong to.
///
/// Of several models' firmware, that of the `preferred` one is taken, or else the latest.
pub(crate) fn fit_roms(
    roms: &[UserRom],
    preferred: Option<Model>,
) -> Result<(Model, Roms), RomError> {
    let mut models = preferred
        .into_iter()
        .chain([Model::Cpc6128, Model::Cpc664, Model::Cpc464]);
    let has_firmware = |&model: &Model| roms.iter().any(|rom| rom.role == Role::Firmware(model));
    let model = models.find(has_firmware).ok_or(RomError::NoFirmware)?;

    let mut fitted = Roms::default();
    let firmware = sole(roms, Role::Firmware(model))?.ok_or(RomError::NoFirmware)?;
    let basic = sole(roms, Role::Basic(model))?.ok_or(RomError::NoBasic(model))?;
    fitted.insert(RomSlot::Lower, firmware);
    fitted.insert(RomSlot::BASIC, basic);
    if let Some(disk) = sole(roms, Role::Disk)? {
        fitted.insert(RomSlot::DISK, disk);
    }

    let expansions = roms.iter().filter(|rom| rom.role == Role::Expansion);
    let expansions: std::collections::BTreeSet<_> = expansions.map(|rom| &rom.bytes).collect();
    if expansions.len() > SPARE_SLOTS.len() {
        return Err(RomError::TooMany);
    }
    for (slot, bytes) in SPARE_SLOTS.into_iter().zip(expansions) {
        fitted.insert(RomSlot::Upper(slot), Rom::original(bytes.clone()));
    }
    Ok((model, fitted))
}
