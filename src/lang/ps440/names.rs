//! The scopes: one for each segment, and one for global names (I.2.6).

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::syntax::{Access, CodeKind, HELPER_STORE, LEIT, LEITSM, Location, Place, Size};

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Data(Location),
    /// With its name in TAS, which an equivalence does not change.
    Code(CodeKind, Rc<str>),
    Selector(Access, i64),
    Instruction(Rc<str>, Option<Location>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// Has store or code of its own, and so a name in TAS.
    Independent,
    /// Announced by SPEC, with the halfwords that it will have.
    Specified(u32),
    Dependent,
    /// A standard name, or one that was reported as unknown. A declaration may take its place.
    Provisional,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub meaning: Meaning,
    pub standing: Standing,
}

pub(super) struct Names {
    /// Scope 0 is global; segments count from 1.
    scopes: Vec<HashMap<String, Entry>>,
    /// Global data that the present segment has used, and so can no longer hide.
    borrowed: HashSet<String>,
}

impl Names {
    pub fn new() -> Self {
        let full = |base| Place::new(Access::Store(Size::Full), Some(base));
        let data = |place| Meaning::Data(Location::Place(place));
        let standard = [
            ("HW", Meaning::Selector(Access::Store(Size::Short), 0)),
            ("GW", Meaning::Selector(Access::Store(Size::Full), 0)),
            ("DW", Meaning::Selector(Access::Store(Size::Long), 0)),
            (
                "LEIT",
                data(Place {
                    write_protected: true,
                    ..full(LEIT)
                }),
            ),
            ("LEITSM", data(full(LEITSM))),
            (HELPER_STORE, data(full(HELPER_STORE))),
        ];
        let global = standard.map(|(name, meaning)| {
            (
                name.to_owned(),
                Entry {
                    meaning,
                    standing: Standing::Provisional,
                },
            )
        });
        Self {
            scopes: vec![global.into()],
            borrowed: HashSet::new(),
        }
    }

    pub fn segment(&self) -> usize {
        self.scopes.len() - 1
    }

    pub fn open_segment(&mut self) {
        self.scopes.push(HashMap::new());
        self.borrowed.clear();
    }

    pub fn find_in(&self, segment: usize, name: &str) -> Option<&Entry> {
        [segment, 0]
            .into_iter()
            .find_map(|scope| self.scopes.get(scope)?.get(name))
    }

    pub fn is_local(&self, name: &str) -> bool {
        self.scopes[self.segment()]
            .get(name)
            .is_some_and(|entry| entry.standing != Standing::Provisional)
    }

    pub fn peek(&self, name: &str) -> Option<&Meaning> {
        self.find_in(self.segment(), name)
            .map(|entry| &entry.meaning)
    }

    /// Looks the name up for a use.
    pub fn apply(&mut self, name: &str) -> Option<Meaning> {
        let entry = self.find_in(self.segment(), name)?.clone();
        if !self.is_local(name)
            && matches!(entry.meaning, Meaning::Data(_))
            && entry.standing != Standing::Provisional
        {
            self.borrowed.insert(name.to_owned());
        }
        Some(entry.meaning)
    }

    /// `halfwords` is compared with a preceding SPEC.
    pub fn define(
        &mut self,
        name: &str,
        global: bool,
        entry: Entry,
        halfwords: u32,
    ) -> Result<(), String> {
        if !global && entry.standing != Standing::Dependent && self.borrowed.contains(name) {
            return Err(format!(
                "this segment has already used the global {name}, so it cannot declare its own"
            ));
        }
        let scope = if global { 0 } else { self.segment() };
        let agrees = |old: &Meaning| match (old, &entry.meaning) {
            (Meaning::Code(old, _), Meaning::Code(new, _)) => old == new,
            (Meaning::Data(Location::Place(old)), Meaning::Data(Location::Place(new))) => {
                old.access == new.access && old.far >= new.far
            }
            _ => false,
        };
        match self.scopes[scope]
            .get(name)
            .map(|old| (old.standing, agrees(&old.meaning)))
        {
            None | Some((Standing::Provisional, _)) => {}
            Some((Standing::Independent, true))
                if matches!(entry.standing, Standing::Specified(_)) =>
            {
                return Ok(());
            }
            Some((Standing::Specified(length), true))
                if length == halfwords && entry.standing != Standing::Dependent => {}
            Some((Standing::Specified(_), _)) => {
                return Err(format!("{name} differs in kind or length from its SPEC"));
            }
            Some(_) => {
                return Err(format!(
                    "{name} is declared twice; BEGIN and END make no scope, only segments do"
                ));
            }
        }
        self.scopes[scope].insert(name.to_owned(), entry);
        Ok(())
    }
}
