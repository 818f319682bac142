//! Room for intermediate results and loop bounds in `&HILF&` (I.7.3).

use super::Generator;
use crate::lang::ps440::syntax::{Access, HELPER_STORE, Place, Size};

/// Our own store for working out addresses and saving registers. It is always reached without B.
pub(super) const SCRATCH: &str = "&ADR&";

/// Hands out offsets in one record.
#[derive(Clone, Default)]
pub(super) struct Pool {
    /// Offset, halfwords, and whether the present statement holds it.
    slots: Vec<(i64, i64, bool)>,
    pub halfwords: i64,
}

impl Pool {
    /// For good: a loop's bounds must outlast the procedures that it calls.
    fn reserve(&mut self, halfwords: i64) -> i64 {
        self.halfwords += halfwords;
        self.halfwords - halfwords
    }

    fn borrow(&mut self, halfwords: i64) -> i64 {
        if let Some(slot) = self
            .slots
            .iter_mut()
            .find(|slot| slot.1 == halfwords && !slot.2)
        {
            slot.2 = true;
            return slot.0;
        }
        let offset = self.reserve(halfwords);
        self.slots.push((offset, halfwords, true));
        offset
    }
}

#[derive(Default)]
pub(super) struct Temporaries {
    pub standard: Pool,
    /// The user's own `&HILF&`, and whether it is global.
    pub own: Option<(Place, bool, Pool)>,
    pub scratch: Pool,
}

/// Which slots are held, so that those taken later can be given back.
pub(super) struct Mark(Vec<bool>);

impl Temporaries {
    fn slots(&mut self) -> &mut Vec<(i64, i64, bool)> {
        &mut self
            .own
            .as_mut()
            .map_or(&mut self.standard, |own| &mut own.2)
            .slots
    }

    pub fn release(&mut self) {
        self.release_to(Mark(Vec::new()));
        self.scratch
            .slots
            .iter_mut()
            .for_each(|slot| slot.2 = false);
    }

    pub fn mark(&mut self) -> Mark {
        Mark(self.slots().iter().map(|slot| slot.2).collect())
    }

    pub fn release_to(&mut self, Mark(held): Mark) {
        self.slots()
            .iter_mut()
            .zip(held.into_iter().chain(std::iter::repeat(false)))
            .for_each(|(slot, held)| slot.2 = held);
    }

    fn place(&mut self, size: Size, take: fn(&mut Pool, i64) -> i64) -> Place {
        let (access, halfwords) = (Access::Store(size), size.max(Size::Full) as i64);
        match &mut self.own {
            Some((place, _, pool)) => place.moved(access, take(pool, halfwords)),
            None => Place::new(access, Some(HELPER_STORE))
                .moved(access, take(&mut self.standard, halfwords)),
        }
    }
}

impl Generator<'_> {
    /// Until the end of the statement.
    pub(super) fn temporary(&mut self, size: Size) -> Place {
        self.temporaries.place(size, Pool::borrow)
    }

    pub(super) fn lasting(&mut self, size: Size) -> Place {
        self.temporaries.place(size, Pool::reserve)
    }

    pub(super) fn scratch(&mut self, access: Access) -> Place {
        let offset = self
            .temporaries
            .scratch
            .borrow(if access == Access::Store(Size::Long) {
                4
            } else {
                2
            });
        Place::new(access, Some(&format!("{SCRATCH}+{offset}")))
    }
}
