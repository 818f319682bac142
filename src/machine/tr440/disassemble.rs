//! An instruction as TAS text.

use super::opcode::{Field, Letters, Op, PRIVILEGED};
use super::word::Half;

fn letters(table: Letters, part: u32) -> String {
    let mut rest = part & table.iter().fold(0, |all, (_, bits)| all | bits);
    // In the table of R and RLR, a register's letter includes the bit that L takes away again.
    let is_source = table.last() == Some(&("L", 1));
    let left_half = is_source && rest & 1 == 0;
    rest |= u32::from(is_source);
    let mut text = String::new();
    for &(name, bits) in table.iter().filter(|&&(_, bits)| bits != 0) {
        if rest & bits == bits {
            text += name;
            rest &= !bits;
        }
    }
    let is_tag_0 = table.first() == Some(&("3", 0xC0)) && part & 0xC0 == 0;
    let unmarked = table
        .iter()
        .find(|&&(_, bits)| bits == 0)
        .map_or("'0'", |(name, _)| name);
    match () {
        () if left_half => text + "L",
        () if text.is_empty() || is_tag_0 => format!("{unmarked}{text}"),
        () => text,
    }
}

pub(crate) fn disassemble(instruction: Half) -> String {
    let (code, part) = (
        (instruction.bits() >> 16) as u8,
        instruction.bits() & 0xFFFF,
    );
    let Some(definition) = Op::decode(code, part).map(Op::definition) else {
        return match PRIVILEGED.iter().find(|&&(_, known)| known == code) {
            Some((name, _)) => format!("{name} '{part:04X}'"),
            None => format!("'{:06X}'/H", instruction.bits()),
        };
    };
    let mut text = definition.name.to_owned();
    for (place, field) in definition.fields.iter().enumerate() {
        let is_left = place == 0 && definition.fields.len() == 2;
        let byte = if is_left {
            instruction.left_byte()
        } else {
            instruction.right_byte()
        };
        let operand = match *field {
            Field::Wide => part.to_string(),
            Field::IndexOrSpec(table) if instruction.has(0x1000) => letters(table, part),
            Field::Index | Field::Byte | Field::IndexOrSpec(_) => byte.to_string(),
            Field::Parameter | Field::Distance => Half::from_parameter(byte).value().to_string(),
            Field::Code => Op::decode(byte, 0).map_or(format!("'{byte:02X}'"), |op| {
                op.definition().name.to_owned()
            }),
            Field::Spec(table) => letters(table, part),
            Field::RegisterBit => format!(
                "{}{}",
                byte & 0x3F,
                ["A", "Q", "D", "H"][usize::from(byte >> 6)]
            ),
        };
        text = format!("{text} {operand}");
    }
    text
}
