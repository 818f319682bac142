//! The instruction list, and the fields of an instruction.

use std::fmt;

/// How the operands are written and encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    /// `R1`
    Register,
    /// `R1,R2`
    Registers,
    /// `I`
    Call,
    /// `R1,D2(X2,B2)`
    Indexed,
    /// `R1,R3,D2(B2)`
    Range,
    /// `R1,D2(B2)`
    Shift,
    /// `D1(B1),I2`
    Immediate,
    /// `D1(L,B1),D2(B2)`
    Characters,
    /// `D1(L1,B1),D2(L2,B2)`
    Decimal,
}

#[rustfmt::skip]
const LIST: [(Format, &[(&str, u8)]); 9] = [
    (Format::Register, &[("SPM", 0x04)]),
    (Format::Registers, &[
        ("BALR", 0x05), ("BCTR", 0x06), ("BCR", 0x07), ("LPR", 0x10), ("LNR", 0x11), ("LTR", 0x12), ("LCR", 0x13),
        ("NR", 0x14), ("CLR", 0x15), ("OR", 0x16), ("XR", 0x17), ("LR", 0x18), ("CR", 0x19), ("AR", 0x1A),
        ("SR", 0x1B), ("MR", 0x1C), ("DR", 0x1D), ("ALR", 0x1E), ("SLR", 0x1F),
    ]),
    (Format::Call, &[("SVC", 0x0A)]),
    (Format::Indexed, &[
        ("STH", 0x40), ("LA", 0x41), ("STC", 0x42), ("IC", 0x43), ("EX", 0x44), ("BAL", 0x45), ("BCT", 0x46),
        ("BC", 0x47), ("LH", 0x48), ("CH", 0x49), ("AH", 0x4A), ("SH", 0x4B), ("MH", 0x4C), ("CVD", 0x4E),
        ("CVB", 0x4F), ("ST", 0x50), ("N", 0x54), ("CL", 0x55), ("O", 0x56), ("X", 0x57), ("L", 0x58),
        ("C", 0x59), ("A", 0x5A), ("S", 0x5B), ("M", 0x5C), ("D", 0x5D), ("AL", 0x5E), ("SL", 0x5F),
    ]),
    (Format::Range, &[("BXH", 0x86), ("BXLE", 0x87), ("STM", 0x90), ("LM", 0x98)]),
    (Format::Shift, &[
        ("SRL", 0x88), ("SLL", 0x89), ("SRA", 0x8A), ("SLA", 0x8B), ("SRDL", 0x8C), ("SLDL", 0x8D), ("SRDA", 0x8E),
        ("SLDA", 0x8F),
    ]),
    (Format::Immediate, &[
        ("TM", 0x91), ("MVI", 0x92), ("NI", 0x94), ("CLI", 0x95), ("OI", 0x96), ("XI", 0x97),
    ]),
    (Format::Characters, &[
        ("MVN", 0xD1), ("MVC", 0xD2), ("MVZ", 0xD3), ("NC", 0xD4), ("CLC", 0xD5), ("OC", 0xD6), ("XC", 0xD7),
        ("TR", 0xDC), ("TRT", 0xDD), ("ED", 0xDE), ("EDMK", 0xDF),
    ]),
    (Format::Decimal, &[
        ("MVO", 0xF1), ("PACK", 0xF2), ("UNPK", 0xF3), ("ZAP", 0xF8), ("CP", 0xF9), ("AP", 0xFA), ("SP", 0xFB),
        ("MP", 0xFC), ("DP", 0xFD),
    ]),
];

fn listed() -> impl Iterator<Item = (&'static str, u8, Format)> {
    LIST.into_iter()
        .flat_map(|(format, group)| group.iter().map(move |&(name, code)| (name, code, format)))
}

pub(crate) fn mnemonic(name: &str) -> Option<(u8, Format)> {
    listed()
        .find(|entry| entry.0 == name)
        .map(|(_, code, format)| (code, format))
}

/// Two, four or six bytes, filled up with zeros.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction(pub [u8; 6]);

impl Instruction {
    pub fn length_of(code: u8) -> u32 {
        [2, 4, 4, 6][usize::from(code >> 6)]
    }

    pub fn code(self) -> u8 {
        self.0[0]
    }

    pub fn length(self) -> u32 {
        Self::length_of(self.code())
    }

    /// The halves of the second byte: registers, a mask or lengths.
    pub(super) fn nibbles(self) -> (usize, usize) {
        (usize::from(self.0[1] >> 4), usize::from(self.0[1] & 15))
    }

    /// Base register and displacement of the first (0) or second (1) address.
    pub(super) fn address_field(self, which: usize) -> (usize, u16) {
        let field = u16::from_be_bytes([self.0[2 + 2 * which], self.0[3 + 2 * which]]);
        (usize::from(field >> 12), field & 0xFFF)
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((name, _, format)) = listed().find(|entry| entry.1 == self.code()) else {
            return write!(f, "DC X'{:02X}{:02X}'", self.code(), self.0[1]);
        };
        let ((left, right), byte) = (self.nibbles(), u16::from(self.0[1]));
        let ((b1, d1), (b2, d2)) = (self.address_field(0), self.address_field(1));
        match format {
            Format::Register => write!(f, "{name} {left}"),
            Format::Registers => write!(f, "{name} {left},{right}"),
            Format::Call => write!(f, "{name} {byte}"),
            Format::Indexed => write!(f, "{name} {left},{d1}({right},{b1})"),
            Format::Range => write!(f, "{name} {left},{right},{d1}({b1})"),
            Format::Shift => write!(f, "{name} {left},{d1}({b1})"),
            Format::Immediate => write!(f, "{name} {d1}({b1}),X'{byte:02X}'"),
            Format::Characters => write!(f, "{name} {d1}({},{b1}),{d2}({b2})", byte + 1),
            Format::Decimal => write!(f, "{name} {d1}({},{b1}),{d2}({},{b2})", left + 1, right + 1),
        }
    }
}
