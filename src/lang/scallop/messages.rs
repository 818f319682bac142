//! The table of errors at the end of the manual, and the conjectures on which a result can rest.
//!
//! The manual gives each number one line. Which mistake drew which number is our reading.

use crate::finding::{Finding, Findings};
use crate::lang::Spot;

macro_rules! messages {
    ($($number:literal $name:ident $german:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Message { $($name),* }

        impl Message {
            fn original(self) -> &'static str {
                match self { $(Self::$name => concat!("E ", $number, " ", $german)),* }
            }
        }
    };
}

messages! {
    1 NoNameAfterParenthesis "kein Identifier nach ("
    2 ParenthesisMissing ") fehlt"
    3 NoNameAfterSign "kein Identifier nach"
    4 NoSignAfterPoint "kein + oder - nach ."
    5 IllegalCharacter "unzulässiger Charakter"
    6 BadWordSymbol "fehlerhaftes Wortsymbol"
    7 DecimalTooLong "Dezimalzahl zu lang"
    8 BaseNumberTooLong "Basiszahl zu lang"
    9 StringTooLong "String zu lang"
    10 StringMangled "String verstümmelt"
    31 HeadExpected "'PROGRAM' oder 'PROCEDURE' erwartet"
    32 DeclarationExpected "'NEW', 'FOREWARD', 'PROCEDURE' oder 'BEGIN' erwartet"
    33 BodyExpected "'PROCEDURE' oder 'BEGIN' erwartet"
    34 ProcedureNameMissing "'PROCEDURE-IDENTIFIER' fehlt (kein Eintrag)"
    35 ProgramNameMissing "'PROGRAM-IDENTIFIER' fehlt (kein Eintrag)"
    36 NewBeginsWrongly "New-Deklaration beginnt falsch"
    37 NewSyntax "Syntax-Fehler in der New-Deklaration an der bezeichneten Stelle"
    38 AddressUndeclared "Adresse in der New-Deklaration nicht erklärt"
    39 ForewardSyntax "Syntax-Fehler in der Foreward-Deklaration"
    40 ProcedureTwice "Procedure-Name doppelt"
    41 EndExpected "Procedure Body endet nicht mit 'END'"
    42 LabelTwice "Label doppelt"
    43 LabelMissing "Goto Label fehlt"
    44 TimesExpected "'TIMES' erwartet"
    45 OfExpected "'OF' erwartet"
    46 OtherwiseExpected "'OTHERWISE' erwartet"
    47 ThenExpected "'ELSE' oder 'THEN' erwartet"
    48 IllegalOperand "unzulässiger Operand"
    49 NoNameAfterOverflow "auf 'OVERFLOW' folgt kein Name"
    50 OverflowMisplaced "'OVERFLOW' folgt falsch"
    51 OperatorExpected "Operator erwartet"
    52 WrongOperand "Operand falsch"
    53 IllegalInSubscript "unzulässiger Operand im Subscript"
    54 IllegalOperator "unzulässiger Operator"
    55 LabelExpected "Label Identifier erwartet"
    56 ExternalExpected "Externen Identifier erwartet"
    57 ExternalTwice "doppelt definiert External"
    58 ExternalComma "Komma erwartet im External"
    59 OtherProcedure "(Prozedur) ungleich der laufenden Prozedur"
}

impl Message {
    pub fn at(self, spot: Spot, english: impl Into<String>) -> Finding {
        Finding::error(spot.on_card(), english).with_original(self.original())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Conjecture {
    Punch,
    Parentheses,
    String,
    BareCondition,
    MixedCondition,
    ValueAfterCall,
    LocalVariable,
    FreeStore,
}

impl Conjecture {
    /// Reports the conjecture where it is first relied on.
    pub fn rely_on(self, spot: Spot, findings: &mut Findings) {
        let text = match self {
            Conjecture::Punch => {
                "`¢` is read as *and* and `%` as *exclusive or*; their punches are not on record"
            }
            Conjecture::Parentheses => {
                "`(P)` is read as `&P`, which only the table of errors suggests"
            }
            Conjecture::String => {
                "the layout of a string in the store is ours; the manual withholds it"
            }
            Conjecture::BareCondition => {
                "an expression without a relation is taken as true if it is not 0"
            }
            Conjecture::MixedCondition => {
                "'AND' and 'OR' are taken from left to right, with no priority"
            }
            Conjecture::ValueAfterCall => {
                "after `=: P` the expression goes on with the value that P returns"
            }
            Conjecture::LocalVariable => {
                "the 'NEW' variables of a procedure are taken as static, shared by all calls"
            }
            Conjecture::FreeStore => {
                "POINTER is taken as a byte address; it and MEMORY depend on our layout of the store"
            }
        };
        findings.push_once(text, || Finding::conjecture(spot.on_card(), text));
    }
}
