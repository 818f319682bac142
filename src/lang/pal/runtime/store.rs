//! The cells and arrays of a running program.

use super::array::Array;
use super::fault::{Fault, Ran};
use super::heap::{Budget, Value};
use super::int::{self, UNDEFINED, Word};
use super::long;
use super::op::{ArrayNumber, Cell, Code, Pointer, Source, fits_word};
use super::quick::NEAR_CELLS;
use crate::lang::pal::instruction::Program;
use crate::lang::pal::names::Kind;
use crate::lang::pal::signs;
use crate::lang::pal::syntax::Type;

pub(super) struct Store {
    pub words: Box<[Word]>,
    pub values: Box<[Value]>,
    pub pointers: Box<[Pointer]>,
    pub arrays: Vec<Array>,
    pub budget: Budget,
    /// The pointer cells that may point to an element.
    movable: Vec<Cell>,
}

impl Store {
    pub fn new(program: &Program, code: &Code, budget: Budget) -> Self {
        let (count, identifiers) = (code.cell_count as usize, program.identifiers);
        let mut store = Self {
            words: vec![UNDEFINED; count.max(NEAR_CELLS)].into(),
            values: vec![Value::Undefined; count].into(),
            pointers: vec![Pointer::Undefined; count].into(),
            arrays: Vec::new(),
            budget,
            movable: (identifiers.first_auxiliary..code.cell_count)
                .map(Cell)
                .collect(),
        };
        // Constants were not kept in the heap (B.VI).
        let mut apart = Budget::new(u64::MAX, u64::MAX);
        for (id, entity) in identifiers.originals() {
            let (cell, text) = (Cell(id.0), &*program.designations[entity.name].text);
            match (entity.kind, entity.ty) {
                (Kind::Constant, Type::Bool) => store.words[cell] = (text == "true").into(),
                (Kind::Constant, Type::Int) => {
                    store.words[cell] = text.parse().unwrap_or(UNDEFINED)
                }
                (Kind::Constant, Type::Label) => {
                    store.words[cell] = code.marks[id.0 as usize] as Word
                }
                (Kind::Constant, Type::Long) => {
                    store.values[cell] = long::parse(&text[1..], &mut apart).unwrap_or_default()
                }
                (Kind::Constant, Type::Chain) => {
                    store.values[cell] = apart.chain(text.chars().map(signs::printed).collect())
                }
                (Kind::Array { dimensions }, ty) => {
                    store.pointers[cell] = Pointer::Array(code.array_numbers[id.0 as usize]);
                    store.arrays.push(Array::new(dimensions, fits_word(ty)));
                }
                (Kind::VariablePointer, _) => store.movable.push(cell),
                (Kind::Variable | Kind::ArrayPointer, _) => {}
            }
        }
        store
    }

    pub fn word(&self, cell: Cell) -> Ran<Word> {
        int::defined(self.words[cell]).ok_or(Fault::Undefined)
    }

    pub fn array_number(&self, pointer: Cell) -> Ran<ArrayNumber> {
        if let Pointer::Array(number) = self.pointers[pointer] {
            Ok(number)
        } else {
            Err(Fault::Undefined)
        }
    }

    pub fn array(&self, pointer: Cell) -> Ran<&Array> {
        Ok(&self.arrays[self.array_number(pointer)? as usize])
    }

    pub fn value_at(&mut self, pointer: Cell) -> Ran<&mut Value> {
        match self.pointers[pointer] {
            Pointer::Variable(cell) => Ok(&mut self.values[cell]),
            Pointer::Element { array, offset } => {
                Ok(&mut self.arrays[array as usize].values[offset as usize])
            }
            _ => Err(Fault::Undefined),
        }
    }

    /// The value, defined or not.
    pub fn fetch(&mut self, source: Source) -> Value {
        let cell = &mut self.values[source.cell];
        if source.is_spent {
            std::mem::take(cell)
        } else {
            cell.clone()
        }
    }

    pub fn fetch_defined(&mut self, source: Source) -> Ran<Value> {
        match self.fetch(source) {
            Value::Undefined => Err(Fault::Undefined),
            value => Ok(value),
        }
    }

    /// Makes an element exist, and keeps the pointers into its array right.
    pub fn grow(&mut self, number: ArrayNumber, subscripts: &[Word]) -> Ran {
        if subscripts.contains(&UNDEFINED) {
            return Err(Fault::Undefined);
        }
        let grown = &mut self.arrays[number as usize];
        let Some(old_shape) = grown.take_in(subscripts, &mut self.budget)? else {
            return Ok(());
        };
        for &cell in &self.movable {
            if let Pointer::Element { array, offset } = &mut self.pointers[cell]
                && *array == number
            {
                *offset = old_shape.moved(*offset as usize, &grown.shape) as u32;
            }
        }
        self.budget
            .allow(0, (self.movable.len() * subscripts.len()) as u64)
    }

    pub fn locate(&mut self, array: ArrayNumber, subscripts: &[Cell]) -> Ran<Pointer> {
        self.budget.allow(0, subscripts.len() as u64 - 1)?;
        loop {
            let given = subscripts.iter().map(|&cell| self.words[cell]);
            match self.arrays[array as usize].offset(given.clone()) {
                Some(offset) => {
                    return Ok(Pointer::Element {
                        array,
                        offset: offset as u32,
                    });
                }
                None => self.grow(array, &given.collect::<Vec<_>>())?,
            }
        }
    }
}
