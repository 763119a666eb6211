//! Some clauses of a large formula, with their variables numbered densely.

use foldhash::HashMap;

use crate::model::cnf::{Cnf, Literal, variable_index};

#[derive(Clone, Default)]
pub(super) struct Slice {
    pub(super) cnf: Cnf,
    inner: HashMap<Literal, Literal>,
    outer: Vec<Literal>,
    scratch: Vec<Literal>,
}

impl Slice {
    /// The slice's own number for a literal of the large formula.
    pub(super) fn inner(&mut self, literal: Literal) -> Literal {
        let variable = *self.inner.entry(literal.abs()).or_insert_with(|| {
            self.outer.push(literal.abs());
            self.cnf.variables = self.outer.len();
            self.outer.len() as Literal
        });
        variable * literal.signum()
    }

    /// The other way round.
    pub(super) fn outer(&self, literal: Literal) -> Literal {
        self.outer[variable_index(literal)] * literal.signum()
    }

    /// Adds a clause of the large formula.
    pub(super) fn push(&mut self, clause: &[Literal]) {
        let mut own = std::mem::take(&mut self.scratch);
        own.clear();
        own.extend(clause.iter().map(|&literal| self.inner(literal)));
        self.cnf.push(&own);
        self.scratch = own;
    }
}
