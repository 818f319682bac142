//! The ROM's error numbers and their wording.

use super::Version;

/// Any number from 1 to 255, since ERROR raises them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BasicError(pub u8);

/// Makes a constant for each error, and the function that words them.
macro_rules! errors {
    ($($number:literal $name:ident $wording:literal)*) => {
        impl BasicError {
            $(pub const $name: Self = Self($number);)*

            /// The message that this version prints.
            pub fn wording(self, version: Version) -> &'static str {
                if version == Version::V1_0 && self.0 > Self::UNEXPECTED_WEND.0 {
                    return "Unknown error";
                }
                match self {
                    $(Self::$name => $wording,)*
                    _ => "Unknown error",
                }
            }
        }
    };
}

errors! {
    1 UNEXPECTED_NEXT "Unexpected NEXT"
    2 SYNTAX "Syntax error"
    3 UNEXPECTED_RETURN "Unexpected RETURN"
    4 DATA_EXHAUSTED "DATA exhausted"
    5 IMPROPER_ARGUMENT "Improper argument"
    6 OVERFLOW "Overflow"
    7 MEMORY_FULL "Memory full"
    8 NO_SUCH_LINE "Line does not exist"
    9 SUBSCRIPT "Subscript out of range"
    10 ALREADY_DIMENSIONED "Array already dimensioned"
    11 DIVISION_BY_ZERO "Division by zero"
    12 INVALID_DIRECT_COMMAND "Invalid direct command"
    13 TYPE_MISMATCH "Type mismatch"
    14 STRING_SPACE_FULL "String space full"
    15 STRING_TOO_LONG "String too long"
    16 STRING_TOO_COMPLEX "String expression too complex"
    17 CANNOT_CONTINUE "Cannot CONTinue"
    18 UNKNOWN_FUNCTION "Unknown user function"
    19 RESUME_MISSING "RESUME missing"
    20 UNEXPECTED_RESUME "Unexpected RESUME"
    21 DIRECT_COMMAND "Direct command found"
    22 OPERAND_MISSING "Operand missing"
    23 LINE_TOO_LONG "Line too long"
    24 EOF_MET "EOF met"
    25 FILE_TYPE "File type error"
    26 NEXT_MISSING "NEXT missing"
    27 FILE_ALREADY_OPEN "File already open"
    28 UNKNOWN_COMMAND "Unknown command"
    29 WEND_MISSING "WEND missing"
    30 UNEXPECTED_WEND "Unexpected WEND"
    31 FILE_NOT_OPEN "File not open"
    32 BROKEN_IN "Broken in"
}
