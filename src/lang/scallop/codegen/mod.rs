//! From a module to assembler text. No output of the original compiler survives, so the code is our own.
//!
//! | Register | Holds |
//! |---|---|
//! | 0, 1 | The value of an expression is in 1; a product or dividend in both |
//! | 2, 3 | A subscript or second operand; a far address |
//! | 5 | The count of an innermost loop |
//! | 6 to 10, 11 | Bases of the variables; base of the present page of code |
//! | 12, 13 | POINTER, which rises from the program's end; the call frame, which falls from the store's end |
//! | 14, 15 | Return address; entry address |

mod expression;
mod pages;
mod statement;

pub(super) use self::pages::Assembly;
use self::pages::{ALWAYS, Item};
use super::runtime::Service;
use super::syntax::{Fill, Label, Module, Procedure, Statement, VariableId};
use crate::finding::{Finding, Findings};
use crate::lang::Spot;
use crate::machine::s4004::Address;

const FIRST_BASE: usize = 6;
const BASE_COUNT: usize = 5;
/// How far a displacement reaches.
const REACH: i64 = 4096;
/// A frame begins with the procedure value and the caller's registers 14, 11 and 12.
const FRAME_HEAD: u32 = 16;
const OWN_VALUE: &str = "0(,13)";

pub(super) fn variable_symbol(VariableId(number): VariableId) -> String {
    format!("V${number}")
}

struct Generator<'a> {
    module: &'a Module,
    items: Vec<(Spot, Item)>,
    spot: Spot,
    label_count: usize,
    /// Of each variable, in bytes from the first.
    offsets: Vec<i64>,
    /// The variables whose addresses the base registers hold.
    bases: Vec<VariableId>,
    frame_used: u32,
    frame_size: u32,
    case_tables: Vec<(Spot, Vec<Label>)>,
}

pub(super) fn generate(
    module: &Module,
    text: &[&str],
    findings: &mut Findings,
) -> Option<Assembly> {
    let (mut offsets, mut bases, mut end) = (Vec::new(), Vec::<VariableId>::new(), 0);
    for (number, variable) in module.variables.iter().enumerate() {
        offsets.push(end);
        if bases.len() < BASE_COUNT
            && bases
                .last()
                .is_none_or(|base| end - offsets[base.0] >= REACH)
        {
            bases.push(VariableId(number));
        }
        end += 4 * variable.words.min(Address::COUNT.into()) as i64;
        if end >= Address::COUNT.into() {
            let message = format!(
                "with {} the variables outgrow the 16M bytes that addresses reach",
                variable.name
            );
            findings.push(Finding::error(variable.spot.on_card(), message));
            return None;
        }
    }
    let mut generator = Generator {
        module,
        items: Vec::new(),
        spot: Spot::default(),
        label_count: module.label_count,
        offsets,
        bases,
        frame_used: 0,
        frame_size: 0,
        case_tables: Vec::new(),
    };
    for (number, procedure) in module.procedures.iter().enumerate() {
        procedure
            .body
            .iter()
            .for_each(|body| generator.procedure(number, procedure, body));
    }
    let mut assembly = pages::write(
        module,
        &generator.bases,
        &generator.items,
        &generator.case_tables,
        text,
    );
    write_data(module, &mut assembly);
    Some(assembly)
}

fn write_data(module: &Module, assembly: &mut Assembly) {
    for (number, string) in module.strings.iter().enumerate() {
        assembly.line(
            "",
            "DC",
            &format!("F'{}'", string.len()),
            "LENGTH OF THE STRING",
        );
        assembly.line(&format!("S${number}"), "DS", "0F", "");
        let mut bytes = string.to_vec();
        bytes.resize(string.len().next_multiple_of(4), super::lexer::BLANK);
        for piece in bytes.chunks(24) {
            let digits: String = piece.iter().map(|byte| format!("{byte:02X}")).collect();
            assembly.line("", "DC", &format!("X'{digits}'"), "");
        }
    }
    for (number, variable) in module.variables.iter().enumerate() {
        assembly.spot = variable.spot;
        let filled: u64 = variable
            .fill
            .iter()
            .map(|&(count, _)| u64::from(count))
            .sum();
        let zeros = ((variable.words - filled) as u32, Fill::Constant(0));
        let mut label = variable_symbol(VariableId(number));
        for &(count, fill) in variable
            .fill
            .iter()
            .chain([&zeros])
            .filter(|(count, _)| *count > 0)
        {
            let factor = if count == 1 {
                String::new()
            } else {
                count.to_string()
            };
            let constant = match fill {
                Fill::Constant(value) => format!("{factor}F'{value}'"),
                Fill::Address { variable, bytes } => {
                    format!("{factor}A({}{bytes:+})", variable_symbol(variable))
                }
                Fill::String(string) => format!("{factor}A(S${})", string.0),
            };
            let remark = if label.is_empty() { "" } else { &variable.name };
            assembly.line(&std::mem::take(&mut label), "DC", &constant, remark);
        }
    }
    assembly.line("", "END", "", "");
}

impl Generator<'_> {
    fn push(&mut self, item: Item) {
        self.items.push((self.spot, item));
    }

    fn emit(&mut self, mnemonic: &'static str, operands: impl Into<String>) {
        self.push(Item::Instruction {
            mnemonic,
            operands: operands.into(),
            variable: None,
        });
    }

    fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count - 1)
    }

    fn jump(&mut self, mask: u8, label: Label) {
        self.push(Item::Jump { mask, label });
    }

    fn goto(&mut self, label: Label) {
        self.jump(ALWAYS, label);
    }

    /// Runs `work` with a word of the frame at its disposal, given by its offset.
    fn with_temporary<T>(&mut self, work: impl FnOnce(&mut Self, u32) -> T) -> T {
        self.frame_used += 4;
        self.frame_size = self.frame_size.max(self.frame_used);
        let result = work(self, self.frame_used - 4);
        self.frame_used -= 4;
        result
    }

    fn on_temporary(&mut self, mnemonic: &'static str, register: u8, offset: u32) {
        if i64::from(offset) < REACH {
            return self.emit(mnemonic, format!("{register},{offset}(,13)"));
        }
        self.emit("L", format!("3,=F'{offset}'"));
        self.emit(mnemonic, format!("{register},0(3,13)"));
    }

    fn procedure(&mut self, number: usize, procedure: &Procedure, body: &Statement) {
        let has_own_bases = number == 0 && !self.bases.is_empty();
        let saved_bases = format!(
            "{FIRST_BASE},{},{FRAME_HEAD}(13)",
            FIRST_BASE + self.bases.len().max(1) - 1
        );
        self.frame_used = FRAME_HEAD
            + if has_own_bases {
                4 * self.bases.len() as u32
            } else {
                0
            };
        (self.frame_size, self.spot) = (self.frame_used, procedure.spot);
        self.push(Item::Entry(number));
        let opens_frame = self.items.len();
        self.emit("S", "");
        self.emit("CR", "13,12");
        self.push(Item::Guard {
            branch: "BNL",
            service: Service::CallsTooDeep,
        });
        for operands in ["1,0(,13)", "14,4(,13)", "11,8(,13)", "12,12(,13)"] {
            self.emit("ST", operands);
        }
        self.emit("LR", "11,15");
        self.push(Item::Entered);
        if has_own_bases {
            self.emit("STM", &saved_bases);
            for (register, base) in (FIRST_BASE..).zip(self.bases.clone()) {
                self.emit("L", format!("{register},=A({})", variable_symbol(base)));
            }
        }
        self.statement(body);
        self.spot = procedure.end;
        if has_own_bases {
            self.emit("LM", saved_bases);
        }
        for operands in ["1,0(,13)", "14,4(,13)", "15,8(,13)", "12,12(,13)"] {
            self.emit("L", operands);
        }
        let frame = format!("13,=F'{}'", self.frame_size);
        self.items[opens_frame].1 = Item::Instruction {
            mnemonic: "S",
            operands: frame.clone(),
            variable: None,
        };
        self.emit("A", frame);
        self.push(Item::Return);
    }
}
