//! Why a run ends early.

use std::io;

use super::MAX_STORE;
use crate::finding::Finding;
use crate::lang::pal::messages::{self, abort, unworded};
use crate::lang::pal::syntax::{Binary, INT_MAX, Place};
use crate::lang::{at_output_limit, at_step_limit};

#[derive(Debug)]
pub(super) enum Fault {
    Undefined,
    Overflow,
    DivisionByZero(Binary),
    Subscripts {
        given: u32,
        dimensions: u32,
    },
    NoSuchBound {
        operator: Binary,
        asked: i32,
        dimensions: u32,
    },
    BoundUndefined(Binary),
    HeapFull,
    OutOfSteps,
    Data(String),
    Io(io::Error),
}

pub(super) type Ran<T = ()> = Result<T, Fault>;

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl Fault {
    /// `culprit` names what is undefined, where that has a name.
    pub fn into_finding(
        self,
        place: Place,
        culprit: Option<String>,
        max_steps: u64,
    ) -> io::Result<Finding> {
        Ok(match self {
            Self::Undefined => {
                let what =
                    culprit.unwrap_or_else(|| "a variable, array element or pointer".to_owned());
                abort(
                    place,
                    messages::UNDEFINED,
                    format!("{what} is used, but is undefined"),
                )
                .with_help("an undefined value may be copied, and nothing else")
            }
            Self::Overflow => unworded(
                place,
                format_args!("int overflow: the result lies beyond ±{INT_MAX}"),
            )
            .with_help("the manual leaves this undefined; use long"),
            Self::DivisionByZero(operator) => {
                let german = if operator == Binary::Div {
                    messages::DIV_ZERO
                } else {
                    messages::OVER_ZERO
                };
                abort(place, german, "division by zero")
            }
            Self::Subscripts { given, dimensions } => {
                let cause = format!(
                    "the number of subscripts is {given}, but the array takes {dimensions}"
                );
                abort(place, messages::WRONG_SUBSCRIPTS, cause)
            }
            Self::NoSuchBound {
                operator,
                asked,
                dimensions,
            } => {
                let german = if operator == Binary::Lwb {
                    messages::NO_LOWER_BOUND
                } else {
                    messages::NO_UPPER_BOUND
                };
                abort(
                    place,
                    german,
                    format!(
                        "the array has dimensions 1 to {dimensions}, and none numbered {asked}"
                    ),
                )
            }
            Self::BoundUndefined(operator) => {
                let german = match operator {
                    Binary::Lwb => messages::LOWER_BOUND_UNDEFINED,
                    _ => messages::UPPER_BOUND_UNDEFINED,
                };
                abort(
                    place,
                    german,
                    "an array has no bounds until an element of it has been named",
                )
            }
            Self::HeapFull => MAX_STORE.blame(abort(
                place,
                messages::HEAP_FULL,
                "the heap is full: an array, number or chain is too large",
            )),
            Self::OutOfSteps => at_step_limit(place.spot.into(), max_steps),
            Self::Data(cause) => unworded(place, cause),
            Self::Io(error) => at_output_limit(error)?,
        })
    }
}
