//! Long and chain values, and the accounts of a run: bytes held and steps left.
//!
//! Values are shared by counting references. None refers to another, so each is freed with its last reference.

use std::cell::Cell;
use std::rc::Rc;

use dashu_int::IBig;

use super::fault::{Fault, Ran};

/// What a value costs beside its content: counts, allocator headers and rounding.
const OVERHEAD: u64 = 96;

#[derive(Debug)]
pub(super) struct Budget {
    limit: u64,
    held: Rc<Cell<u64>>,
    pub steps_left: u64,
}

/// Bytes that count as held until this is dropped.
#[derive(Debug, Default)]
pub(super) struct Claim {
    bytes: u64,
    held: Rc<Cell<u64>>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.held.set(self.held.get() - self.bytes);
    }
}

#[derive(Debug)]
pub(super) struct Held<T> {
    pub content: T,
    _claim: Claim,
}

impl<T: Clone> Held<T> {
    /// The content, copied only if it is shared.
    pub fn into_content(self: Rc<Self>) -> T {
        Rc::try_unwrap(self).map_or_else(|shared| shared.content.clone(), |own| own.content)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) enum Value {
    #[default]
    Undefined,
    /// Every long that fits is kept so.
    Small(i64),
    Big(Rc<Held<IBig>>),
    Chain(Rc<Held<String>>),
}

impl Value {
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Undefined | Self::Small(_) => 8,
            Self::Big(big) => size_of_val(big.content.as_sign_words().1) as u64,
            Self::Chain(chain) => chain.content.len() as u64,
        }
    }

    pub fn is_shared(&self) -> bool {
        match self {
            Self::Undefined | Self::Small(_) => false,
            Self::Big(big) => Rc::strong_count(big) > 1,
            Self::Chain(chain) => Rc::strong_count(chain) > 1,
        }
    }

    pub fn text(&self) -> &str {
        if let Self::Chain(chain) = self {
            &chain.content
        } else {
            ""
        }
    }
}

impl Budget {
    pub fn new(limit: u64, steps: u64) -> Self {
        Self {
            limit,
            held: Rc::default(),
            steps_left: steps,
        }
    }

    pub fn room(&self) -> u64 {
        self.limit.saturating_sub(self.held.get())
    }

    /// To be asked before the work, so that a hopeless operation is refused at once.
    pub fn allow(&mut self, bytes: u64, steps: u64) -> Ran {
        if bytes > self.room() {
            return Err(Fault::HeapFull);
        }
        self.steps_left = self
            .steps_left
            .checked_sub(steps)
            .ok_or(Fault::OutOfSteps)?;
        Ok(())
    }

    pub fn claim(&self, bytes: u64) -> Claim {
        self.held.set(self.held.get() + bytes);
        Claim {
            bytes,
            held: self.held.clone(),
        }
    }

    pub fn long(&self, number: IBig) -> Value {
        i64::try_from(&number)
            .map(Value::Small)
            .unwrap_or_else(|_| {
                let claim = self.claim(OVERHEAD + size_of_val(number.as_sign_words().1) as u64);
                Value::Big(Rc::new(Held {
                    content: number,
                    _claim: claim,
                }))
            })
    }

    pub fn chain(&self, text: String) -> Value {
        let claim = self.claim(OVERHEAD + text.len() as u64);
        Value::Chain(Rc::new(Held {
            content: text,
            _claim: claim,
        }))
    }
}
