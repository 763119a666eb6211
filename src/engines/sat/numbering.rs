//! The numbers by which an outside solver knows a formula's variables.

use foldhash::HashMap;

use crate::model::cnf::{Assignment, Cnf, Literal};

#[derive(Clone)]
pub(super) struct Numbering<'a> {
    /// The outer number of each variable, in increasing order. If it is empty, they are our own.
    outer: &'a [i64],
    variables: usize,
    /// Our number for each other variable that the solver has used.
    new: HashMap<u64, Literal>,
}

impl<'a> Numbering<'a> {
    pub(super) fn new(cnf: &Cnf, outer: &'a [i64]) -> Self {
        let is_dense = outer.last().is_none_or(|&highest| highest as usize == outer.len());
        Numbering {
            outer: if is_dense { &[] } else { outer },
            variables: cnf.variables,
            new: HashMap::default(),
        }
    }

    /// The formula's variables and the new ones so far.
    pub(super) fn count(&self) -> usize {
        self.variables + self.new.len()
    }

    /// The place of a variable of the formula, by an outer literal that is not 0.
    fn place(&self, literal: i64) -> Option<usize> {
        match self.outer {
            [] => Some(literal.unsigned_abs() as usize - 1).filter(|&place| place < self.variables),
            outer => outer.binary_search(&literal.abs()).ok(),
        }
    }

    /// Our literal for an outer one that is not 0.
    pub(super) fn inner(&mut self, literal: i64) -> Literal {
        let next = self.count() as Literal + 1;
        let variable = match self.place(literal) {
            Some(place) => place as Literal + 1,
            None => *self.new.entry(literal.unsigned_abs()).or_insert(next),
        };
        variable * literal.signum() as Literal
    }

    /// Variables that `literals` leave out are false, and those that the formula lacks are passed over.
    pub(super) fn assignment(&self, literals: &[i64]) -> Assignment {
        let mut values = vec![false; self.variables];
        literals
            .iter()
            .filter(|&&it| it > 0)
            .filter_map(|&it| self.place(it))
            .for_each(|it| values[it] = true);
        Assignment(values)
    }
}
