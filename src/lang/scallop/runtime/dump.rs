//! What `--dump`, `--core-dump` and `--trace` show.

use std::fmt::Write as _;
use std::io::{self, Write};

use crate::lang::scallop::linker::Image;
use crate::machine::s4004::{Address, Instruction, Processor, Store};

const BYTES_PER_ROW: usize = 32;

pub(super) fn variables(image: &Image, store: &Store) -> String {
    let mut dump = String::new();
    for (address, &(unit, id)) in &image.variables {
        let variable = &image.units[unit].variables[id.0];
        if unit == image.main && variable.is_outermost {
            let words = store
                .field(*address, 4 * variable.words as usize)
                .unwrap_or_default()
                .as_chunks()
                .0;
            _ = write!(dump, "{} =", variable.name);
            words
                .iter()
                .for_each(|&word| _ = write!(dump, " {}", i32::from_be_bytes(word)));
            dump.push('\n');
        }
    }
    dump
}

pub(super) fn core(cpu: &Processor, out: &mut dyn Write) -> io::Result<()> {
    let row = |words: &mut dyn Iterator<Item = u32>| {
        words.map(|word| format!(" {word:08X}")).collect::<String>()
    };
    writeln!(out, "CC     {}", cpu.condition)?;
    for (title, registers) in ["R0-7  ", "R8-15 "]
        .into_iter()
        .zip(cpu.registers.chunks(8))
    {
        writeln!(out, "{title}{}", row(&mut registers.iter().copied()))?;
    }
    let rows = cpu.store.bytes().chunks(BYTES_PER_ROW).enumerate();
    for (number, bytes) in rows.filter(|(_, bytes)| bytes.iter().any(|&byte| byte != 0)) {
        let mut words = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| u32::from_be_bytes(word));
        writeln!(out, "{:06X}{}", number * BYTES_PER_ROW, row(&mut words))?;
    }
    Ok(())
}

/// For the instruction just done: its source, the variable that it used and the registers that it changed.
pub(super) fn trace_line(
    image: &Image,
    cpu: &Processor,
    instruction: Instruction,
    operand: Option<Address>,
    before: &[u32; 16],
) -> String {
    let source = image.pieces.get(&cpu.current).map(|piece| {
        let unit = &image.units[piece.unit];
        let owner = unit
            .procedure(piece.line)
            .or(unit.file.as_deref())
            .unwrap_or_default()
            .escape_debug();
        if piece.unit == 0 {
            "system".to_owned()
        } else {
            format!("card {} {owner}", unit.spot(piece.line).line)
        }
    });
    let mut line = format!(
        "{:06X} {:26} {:22}",
        cpu.current.bits(),
        source.unwrap_or_default(),
        instruction.to_string()
    );
    if let Some((name, Ok(value))) =
        operand.and_then(|address| Some((image.name_of(address)?, cpu.store.word(address))))
    {
        _ = write!(line, " {name}={}", value as i32);
    }
    for (number, (&now, _)) in cpu
        .registers
        .iter()
        .zip(before)
        .enumerate()
        .filter(|(_, (now, before))| now != before)
    {
        _ = write!(line, " R{number}={}", now as i32);
    }
    line.trim_end().to_owned()
}
