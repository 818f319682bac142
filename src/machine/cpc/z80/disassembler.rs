//! One instruction as text, in Zilog's mnemonics and with the CPC's `&` for hexadecimal.
//!
//! An opcode is taken apart into the fields `x` (bits 7-6), `y` (5-3) and `z` (2-0), which is how
//! the instruction set is laid out.

const REGISTERS: [&str; 8] = ["b", "c", "d", "e", "h", "l", "(hl)", "a"];
const MEMORY: u8 = 6;
const CONDITIONS: [&str; 8] = ["nz", "z", "nc", "c", "po", "pe", "p", "m"];
const ARITHMETIC: [&str; 8] = [
    "add a,", "adc a,", "sub ", "sbc a,", "and ", "xor ", "or ", "cp ",
];
const SHIFTS: [&str; 8] = ["rlc", "rrc", "rl", "rr", "sla", "sra", "sll", "srl"];
const ON_A: [&str; 8] = ["rlca", "rrca", "rla", "rra", "daa", "cpl", "scf", "ccf"];
const SPECIALS: [&str; 6] = ["ld i,a", "ld r,a", "ld a,i", "ld a,r", "rrd", "rld"];
const BLOCKS: [[&str; 4]; 4] = [
    ["ldi", "cpi", "ini", "outi"],
    ["ldd", "cpd", "ind", "outd"],
    ["ldir", "cpir", "inir", "otir"],
    ["lddr", "cpdr", "indr", "otdr"],
];

/// A decoded instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Instruction {
    pub text: String,
    pub length: u16,
    /// Where it may jump or call to.
    pub target: Option<u16>,
    /// Whether the next instruction can follow it.
    pub goes_on: bool,
    /// Whether an assembler makes these very bytes from the text.
    pub is_canonical: bool,
}

/// Decodes the instruction at `address`.
pub(crate) fn disassemble(address: u16, memory: impl Fn(u16) -> u8) -> Instruction {
    let mut decoder = Decoder {
        memory,
        next: address,
        hl: "hl",
        has_used_hl: false,
        target: None,
        goes_on: true,
        is_canonical: true,
    };
    let text = decoder.instruction();
    Instruction {
        text,
        length: decoder.next.wrapping_sub(address),
        target: decoder.target,
        goes_on: decoder.goes_on,
        is_canonical: decoder.is_canonical && (decoder.hl == "hl" || decoder.has_used_hl),
    }
}

struct Fields {
    x: u8,
    y: u8,
    z: u8,
}

fn fields(opcode: u8) -> Fields {
    Fields {
        x: opcode >> 6,
        y: opcode >> 3 & 7,
        z: opcode & 7,
    }
}

fn pick(names: &[&'static str], number: u8) -> &'static str {
    names[usize::from(number)]
}

struct Decoder<M> {
    memory: M,
    next: u16,
    /// "hl", or after a prefix "ix" or "iy".
    hl: &'static str,
    /// Otherwise a prefix was idle.
    has_used_hl: bool,
    target: Option<u16>,
    goes_on: bool,
    is_canonical: bool,
}

impl<M: Fn(u16) -> u8> Decoder<M> {
    fn byte(&mut self) -> u8 {
        let byte = (self.memory)(self.next);
        self.next = self.next.wrapping_add(1);
        byte
    }

    fn word(&mut self) -> u16 {
        u16::from_le_bytes([self.byte(), self.byte()])
    }

    fn number(&mut self) -> String {
        format!("&{:02X}", self.byte())
    }

    fn address(&mut self) -> String {
        format!("&{:04X}", self.word())
    }

    fn aim_at(&mut self, target: u16) -> String {
        self.target = Some(target);
        format!("&{target:04X}")
    }

    fn absolute(&mut self) -> String {
        let target = self.word();
        self.aim_at(target)
    }

    fn relative(&mut self) -> String {
        let displacement = self.byte() as i8;
        self.aim_at(self.next.wrapping_add_signed(displacement.into()))
    }

    /// An instruction after which the next one is not reached.
    fn last(&mut self, text: String) -> String {
        self.goes_on = false;
        text
    }

    /// An instruction that an assembler would encode otherwise, or not at all.
    fn odd(&mut self, text: String) -> String {
        self.is_canonical = false;
        text
    }

    fn hl(&mut self) -> &'static str {
        self.has_used_hl = true;
        self.hl
    }

    /// The pair that the upper two bits of `y` name, where the fourth is SP or AF.
    fn pair(&mut self, y: u8, fourth: &'static str) -> &'static str {
        match y >> 1 {
            0 => "bc",
            1 => "de",
            2 => self.hl(),
            _ => fourth,
        }
    }

    fn operand(&mut self, number: u8) -> String {
        let plain = pick(&REGISTERS, number);
        match plain {
            "h" | "l" if self.hl != "hl" => format!("{}{plain}", self.hl()),
            "(hl)" if self.hl != "hl" => format!("({}{:+})", self.hl(), self.byte() as i8),
            _ => plain.to_owned(),
        }
    }

    fn instruction(&mut self) -> String {
        let mut opcode = self.byte();
        if matches!(opcode, 0xDD | 0xFD) {
            self.hl = if opcode == 0xDD { "ix" } else { "iy" };
            if matches!((self.memory)(self.next), 0xDD | 0xED | 0xFD) {
                return "nop".to_owned();
            }
            opcode = self.byte();
        }
        let Fields { x, y, z } = fields(opcode);
        match x {
            0 => self.first_quarter(y, z),
            1 => self.load(y, z),
            2 => format!("{}{}", pick(&ARITHMETIC, y), self.operand(z)),
            _ => self.last_quarter(y, z),
        }
    }

    /// Beside `(IX+d)`, H and L are themselves.
    fn load(&mut self, y: u8, z: u8) -> String {
        match (y, z) {
            (MEMORY, MEMORY) => "halt".to_owned(),
            (MEMORY, _) => format!("ld {},{}", self.operand(y), pick(&REGISTERS, z)),
            (_, MEMORY) => format!("ld {},{}", pick(&REGISTERS, y), self.operand(z)),
            _ => format!("ld {},{}", self.operand(y), self.operand(z)),
        }
    }

    fn first_quarter(&mut self, y: u8, z: u8) -> String {
        let is_odd_row = y % 2 == 1;
        match (z, y) {
            (0, 0) => "nop".to_owned(),
            (0, 1) => "ex af,af'".to_owned(),
            (0, 2) => format!("djnz {}", self.relative()),
            (0, 3) => {
                let text = format!("jr {}", self.relative());
                self.last(text)
            }
            (0, _) => format!("jr {},{}", pick(&CONDITIONS, y - 4), self.relative()),
            (1, _) if is_odd_row => format!("add {},{}", self.hl(), self.pair(y, "sp")),
            (1, _) => format!("ld {},{}", self.pair(y, "sp"), self.address()),
            (2, 0 | 2) => format!("ld ({}),a", self.pair(y, "sp")),
            (2, 1 | 3) => format!("ld a,({})", self.pair(y, "sp")),
            (2, 4) => format!("ld ({}),{}", self.address(), self.hl()),
            (2, 5) => format!("ld {},({})", self.hl(), self.address()),
            (2, 6) => format!("ld ({}),a", self.address()),
            (2, _) => format!("ld a,({})", self.address()),
            (3, _) if is_odd_row => format!("dec {}", self.pair(y, "sp")),
            (3, _) => format!("inc {}", self.pair(y, "sp")),
            (4, _) => format!("inc {}", self.operand(y)),
            (5, _) => format!("dec {}", self.operand(y)),
            (6, _) => format!("ld {},{}", self.operand(y), self.number()),
            _ => pick(&ON_A, y).to_owned(),
        }
    }

    fn last_quarter(&mut self, y: u8, z: u8) -> String {
        match (z, y) {
            (0, _) => format!("ret {}", pick(&CONDITIONS, y)),
            (1, 1) => self.last("ret".to_owned()),
            (1, 3) => "exx".to_owned(),
            (1, 5) => {
                let text = format!("jp ({})", self.hl());
                self.last(text)
            }
            (1, 7) => format!("ld sp,{}", self.hl()),
            (1, _) => format!("pop {}", self.pair(y, "af")),
            (2, _) => format!("jp {},{}", pick(&CONDITIONS, y), self.absolute()),
            (3, 0) => {
                let text = format!("jp {}", self.absolute());
                self.last(text)
            }
            (3, 1) => self.bit_instruction(),
            (3, 2) => format!("out ({}),a", self.number()),
            (3, 3) => format!("in a,({})", self.number()),
            (3, 4) => format!("ex (sp),{}", self.hl()),
            (3, 5) => "ex de,hl".to_owned(),
            (3, 6) => "di".to_owned(),
            (3, _) => "ei".to_owned(),
            (4, _) => format!("call {},{}", pick(&CONDITIONS, y), self.absolute()),
            (5, 1) => format!("call {}", self.absolute()),
            (5, 5) => self.extended(),
            (5, _) => format!("push {}", self.pair(y, "af")),
            (6, _) => format!("{}{}", pick(&ARITHMETIC, y), self.number()),
            _ => {
                self.target = Some(8 * u16::from(y));
                format!("rst &{:02X}", 8 * y)
            }
        }
    }

    fn bit_instruction(&mut self) -> String {
        let indexed = (self.hl != "hl").then(|| self.operand(MEMORY));
        let Fields { x, y, z } = fields(self.byte());
        let operation = match x {
            0 => format!("{} ", pick(&SHIFTS, y)),
            1 => format!("bit {y},"),
            2 => format!("res {y},"),
            _ => format!("set {y},"),
        };
        let register = pick(&REGISTERS, z);
        match indexed {
            None => format!("{operation}{register}"),
            Some(place) if z == MEMORY => format!("{operation}{place}"),
            Some(place) if x == 1 => self.odd(format!("{operation}{place}")),
            Some(place) => self.odd(format!("{operation}{place},{register}")),
        }
    }

    fn extended(&mut self) -> String {
        match fields(self.byte()) {
            Fields { x: 1, y, z } => self.extended_quarter(y, z),
            Fields {
                x: 2,
                y: y @ 4..,
                z: z @ ..4,
            } => pick(&BLOCKS[usize::from(y - 4)], z).to_owned(),
            _ => self.odd("nop".to_owned()),
        }
    }

    fn extended_quarter(&mut self, y: u8, z: u8) -> String {
        let is_odd_row = y % 2 == 1;
        self.is_canonical = match z {
            0 | 1 => y != MEMORY,
            3 => y >> 1 != 2,
            4 => y == 0,
            5 => y < 2,
            6 => matches!(y, 0 | 2 | 3),
            7 => y < 6,
            _ => true,
        };
        match (z, y) {
            (0, MEMORY) => "in f,(c)".to_owned(),
            (0, _) => format!("in {},(c)", pick(&REGISTERS, y)),
            (1, MEMORY) => "out (c),0".to_owned(),
            (1, _) => format!("out (c),{}", pick(&REGISTERS, y)),
            (2, _) if is_odd_row => format!("adc hl,{}", self.pair(y, "sp")),
            (2, _) => format!("sbc hl,{}", self.pair(y, "sp")),
            (3, _) if is_odd_row => format!("ld {},({})", self.pair(y, "sp"), self.address()),
            (3, _) => format!("ld ({}),{}", self.address(), self.pair(y, "sp")),
            (4, _) => "neg".to_owned(),
            (5, 1) => self.last("reti".to_owned()),
            (5, _) => self.last("retn".to_owned()),
            (6, _) => format!("im {}", (y % 4).saturating_sub(1)),
            (_, ..6) => pick(&SPECIALS, y).to_owned(),
            _ => "nop".to_owned(),
        }
    }
}
