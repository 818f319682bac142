//! Machine code as text: a whole binary file, or the next instruction of a running machine.
//!
//! A listing follows every jump and call from the entry address, and shows all that it did not
//! reach as data. An assembler makes the same bytes from it again.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use crate::machine::cpc::firmware::Entry;
use crate::machine::cpc::{Instruction, Machine, Pair, disassemble};
use crate::volume::VolumeFile;

const BYTES_IN_DATA_LINE: usize = 8;
const ADDRESSES: usize = 0x1_0000;
const RESET: u8 = 0xC7;
/// The firmware's restarts that take the word after them: LOW JUMP, SIDE CALL, FAR CALL, FIRM JUMP.
const RESTARTS_WITH_WORD: [u8; 4] = [0xCF, 0xD7, 0xDF, 0xEF];
/// Those of them that come back.
const CALLING_RESTARTS: [u8; 2] = [0xD7, 0xDF];

/// The name of the firmware's entry at the instruction's target.
fn entry_name(instruction: &Instruction) -> Option<String> {
    Entry::at(instruction.target?).map(Entry::name)
}

/// The instruction that the machine is about to execute, and the registers before it.
/// `None` while the Z80 is halted.
pub(in crate::lang) fn trace_line(machine: &Machine) -> Option<String> {
    let registers = machine.registers();
    if machine.is_about_to_be_interrupted() {
        return Some(format!("&{:04X}  (interrupt)", registers.pc));
    }
    if machine.is_halted() {
        return None;
    }
    let instruction = disassemble(registers.pc, |address| machine.memory().read(address));
    let mut line = format!("&{:04X}  {:<18}", registers.pc, instruction.text);
    for pair in [
        Pair::Af,
        Pair::Bc,
        Pair::De,
        Pair::Hl,
        Pair::Ix,
        Pair::Iy,
        Pair::Sp,
    ] {
        let name = format!("{pair:?}").to_uppercase();
        line += &format!(" {name}={:04X}", registers.pair(pair));
    }
    if let Some(name) = entry_name(&instruction) {
        line += &format!("  {name}");
    }
    Some(line)
}

/// A binary file in memory, and the instructions found in it.
struct Code<'a> {
    load: u16,
    bytes: &'a [u8],
    /// By their offsets in the file.
    instructions: BTreeMap<usize, Instruction>,
    targets: BTreeSet<u16>,
}

impl Code<'_> {
    fn offset_of(&self, address: u16) -> usize {
        usize::from(address.wrapping_sub(self.load))
    }

    fn address_of(&self, offset: usize) -> u16 {
        self.load.wrapping_add(offset as u16)
    }

    fn follow(&mut self, entry: u16) {
        let mut waiting = vec![entry];
        self.targets.insert(entry);
        while let Some(address) = waiting.pop() {
            let offset = self.offset_of(address);
            let byte_at = |address| {
                self.bytes
                    .get(self.offset_of(address))
                    .copied()
                    .unwrap_or(0)
            };
            let instruction = disassemble(address, byte_at);
            let fits = offset + usize::from(instruction.length) <= self.bytes.len();
            if !fits || self.instructions.contains_key(&offset) {
                continue;
            }
            let opcode = self.bytes[offset];
            let next = address.wrapping_add(instruction.length);
            if CALLING_RESTARTS.contains(&opcode) {
                waiting.push(next.wrapping_add(2));
            } else if instruction.goes_on
                && opcode != RESET
                && !RESTARTS_WITH_WORD.contains(&opcode)
            {
                waiting.push(next);
            }
            self.targets.extend(instruction.target);
            waiting.extend(instruction.target);
            self.instructions.insert(offset, instruction);
        }
    }

    /// The offsets at which a line of code begins. Of two that overlap, the first is shown.
    fn shown_instructions(&self) -> BTreeSet<usize> {
        let mut shown = BTreeSet::new();
        let mut end = 0;
        for (&offset, instruction) in &self.instructions {
            if offset >= end {
                shown.insert(offset);
                end = offset + usize::from(instruction.length);
            }
        }
        shown
    }

    fn write_instruction(&self, offset: usize, shown: &BTreeSet<usize>, listing: &mut String) {
        let instruction = &self.instructions[&offset];
        let address = self.address_of(offset);
        let bytes = &self.bytes[offset..][..instruction.length.into()];
        let inner_target = instruction
            .target
            .filter(|&target| shown.contains(&self.offset_of(target)));
        let mut text = instruction.text.clone();
        let mut remark = hex(bytes, "", " ");
        if let Some(target) = inner_target {
            text = text.replace(&format!("&{target:04X}"), &label(target));
        } else if let Some(name) = entry_name(instruction) {
            remark = format!("{remark:<12} {name}");
        }
        if !instruction.is_canonical {
            remark = format!("{remark:<12} {}", instruction.text);
            text = format!("db {}", hex(bytes, "&", ","));
        }
        let name = if self.targets.contains(&address) {
            label(address) + ":"
        } else {
            String::new()
        };
        let _ = writeln!(listing, "{name:<8}{text:<24} ; {address:04X}  {remark}");
    }

    fn write_data(&self, offset: usize, end: usize, listing: &mut String) {
        let bytes = &self.bytes[offset..end];
        let shown = |&byte: &u8| {
            if (b' '..=b'~').contains(&byte) {
                char::from(byte)
            } else {
                '.'
            }
        };
        let text: String = bytes.iter().map(shown).collect();
        let address = self.address_of(offset);
        let _ = writeln!(
            listing,
            "        db {:<31} ; {address:04X}  {text}",
            hex(bytes, "&", ",")
        );
    }
}

fn label(address: u16) -> String {
    format!("l{address:04X}")
}

fn hex(bytes: &[u8], prefix: &str, separator: &str) -> String {
    let numbers: Vec<String> = bytes
        .iter()
        .map(|byte| format!("{prefix}{byte:02X}"))
        .collect();
    numbers.join(separator)
}

/// A binary file as assembler source.
pub(crate) fn list_binary(file: &VolumeFile) -> String {
    let mut code = Code {
        load: file.load_address,
        bytes: &file.data,
        instructions: BTreeMap::new(),
        targets: BTreeSet::new(),
    };
    if file.data.len() <= ADDRESSES {
        code.follow(file.entry_address);
    }
    let shown = code.shown_instructions();
    let mut listing = format!(
        "; Z80 code, followed from its entry address &{:04X}. What that does not reach is shown\n\
         ; as data, and may be code too. The names of firmware entries are those of the CPC 6128.\n\n        \
         org &{:04X}\n",
        file.entry_address, file.load_address
    );
    let mut offset = 0;
    while offset < file.data.len() {
        let next_code = shown
            .range(offset..)
            .next()
            .copied()
            .unwrap_or(file.data.len());
        if next_code == offset {
            code.write_instruction(offset, &shown, &mut listing);
            offset += usize::from(code.instructions[&offset].length);
        } else {
            let end = next_code.min(offset + BYTES_IN_DATA_LINE);
            code.write_data(offset, end, &mut listing);
            offset = end;
        }
    }
    listing
}
