//! The operations that the processor offers. A profile gives them their codes, by these names.

macro_rules! operations {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Operation {
            $($variant,)*
        }

        impl Operation {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

// Users' profiles hold these names, so none may change.
operations! {
    Jump "jump",
    JumpIfLess "jump-if-less",
    JumpIfEqual "jump-if-equal",
    JumpIfGreater "jump-if-greater",
    JumpIfUnequal "jump-if-unequal",
    JumpIfMarked "jump-if-marked",
    Call "call",
    Idle "no-operation",
    Stop "stop",
    FixedAdd "fixed-add",
    FixedSubtract "fixed-subtract",
    FixedMultiply "fixed-multiply",
    FixedDivide "fixed-divide",
    FixedRemainder "fixed-remainder",
    FixedCompare "fixed-compare",
    ShiftLeft "shift-left",
    ShiftRight "shift-right",
    LoadWord "load-word",
    Load "load",
    Store "store",
    StoreWord "store-word",
    LoadAddress "load-address",
    Negate "negate",
    Absolute "absolute",
    FloatAdd "float-add",
    FloatSubtract "float-subtract",
    FloatMultiply "float-multiply",
    FloatDivide "float-divide",
    FloatCompare "float-compare",
    ToFloat "to-float",
    ToFixed "to-fixed",
    ReadNumber "read-number",
    ReadWord "read-word",
    PunchWord "punch-word",
    ReadProgram "read-program",
    PrintText "print-text",
    PrintFixed "print-fixed",
    PrintFloat "print-float",
    PrintDecimal "print-decimal",
    NewLine "new-line",
    IndexLoad "index-load",
    IndexSet "index-set",
    IndexStore "index-store",
    IndexAdd "index-add",
    IndexCompare "index-compare",
    IndexSubtract "index-subtract",
    IndexFromAccumulator "index-from-accumulator",
}

impl Operation {
    /// Whether the manual tells what it does. It names `ReadProgram` too, but gives no details.
    pub(super) fn is_described(self) -> bool {
        matches!(
            self,
            Self::Jump | Self::Stop | Self::IndexAdd | Self::IndexSubtract
        )
    }

    pub fn may_jump(self) -> bool {
        use Operation::*;
        matches!(
            self,
            Jump | JumpIfLess | JumpIfEqual | JumpIfGreater | JumpIfUnequal | JumpIfMarked | Call
        )
    }
}
