//! Clauses over densely numbered variables, as SAT solvers and proof checkers take them.

use std::io::{self, Write};

/// A DIMACS literal: a variable's number from 1, negated for its complement.
pub(crate) type Literal = i32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cnf {
    pub(crate) variables: usize,
    literals: Vec<Literal>,
    ends: Vec<usize>,
}

impl Cnf {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn literal_count(&self) -> usize {
        self.literals.len()
    }

    pub(crate) fn bytes(&self) -> u64 {
        (4 * self.literals.capacity() + 8 * self.ends.capacity()) as u64
    }

    pub(crate) fn push(&mut self, clause: &[Literal]) {
        self.literals.extend_from_slice(clause);
        self.ends.push(self.literals.len());
    }

    pub(crate) fn clause(&self, index: usize) -> &[Literal] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.literals[start..self.ends[index]]
    }

    pub(crate) fn clauses(&self) -> impl Iterator<Item = &[Literal]> {
        (0..self.len()).map(|index| self.clause(index))
    }

    pub(crate) fn write_dimacs(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.variables, self.len())?;
        let mut line = String::new();
        for clause in self.clauses() {
            line.clear();
            for &literal in clause {
                line.push_str(itoa::Buffer::new().format(literal));
                line.push(' ');
            }
            line.push_str("0\n");
            out.write_all(line.as_bytes())?;
        }
        Ok(())
    }
}

/// The place of a literal's variable, from 0.
pub(crate) fn variable_index(literal: Literal) -> usize {
    literal.unsigned_abs() as usize - 1
}

/// A truth value for each variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assignment(pub(crate) Vec<bool>);

impl Assignment {
    pub(crate) fn holds(&self, literal: Literal) -> bool {
        self.0[variable_index(literal)] == (literal > 0)
    }

    /// The place of the first clause that is false.
    pub(crate) fn first_false(&self, cnf: &Cnf) -> Option<usize> {
        cnf.clauses().position(|clause| !clause.iter().any(|&literal| self.holds(literal)))
    }
}
