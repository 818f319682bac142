//! A statement taken apart, in the terms of the Systembuch's chapter "Befehls-Elemente".

/// What an element does in its statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Command,
    Function,
    Operator,
    Constant,
    Variable,
    /// A variable that is handed over to be changed.
    Address,
    Separator,
    Bracket,
}

impl Role {
    /// As the diagrams show it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Command => "command",
            Self::Function => "function",
            Self::Operator => "operator",
            Self::Constant => "constant",
            Self::Variable => "variable",
            Self::Address => "address",
            Self::Separator => "separator",
            Self::Bracket => "bracket",
        }
    }
}

/// Takes its inputs from the stack and, unless it is the command, leaves one result there.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub label: String,
    pub role: Role,
    pub inputs: usize,
}

/// One statement, ready to be drawn.
#[derive(Debug, Default)]
pub(super) struct Statement {
    pub text: String,
    /// In the order of the text.
    pub elements: Vec<(Role, String)>,
    /// The tree, in the order of evaluation.
    pub steps: Vec<Step>,
}
