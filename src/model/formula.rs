//! A user's SAT formula, with its variables renumbered densely.

use std::io::{self, Write};

use super::cnf::{Assignment, Cnf, Literal};

#[derive(Clone, Debug, Default)]
pub(crate) struct Formula {
    pub(crate) cnf: Cnf,
    /// The file's number for each variable that occurs, in increasing order.
    numbers: Vec<i64>,
    /// The literals as the file has them, each clause ended by 0.
    written: Vec<i64>,
}

impl Formula {
    /// From the literals of all clauses, each clause ended by 0.
    pub(crate) fn new(literals: Vec<i64>) -> Self {
        let mut numbers: Vec<i64> = literals.iter().filter(|&&l| l != 0).map(|l| l.abs()).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let mut cnf = Cnf::default();
        cnf.variables = numbers.len();
        let mut clause = Vec::new();
        for &literal in &literals {
            if literal == 0 {
                clause.sort_unstable();
                clause.dedup();
                cnf.push(&clause);
                clause.clear();
            } else {
                let variable = numbers.partition_point(|&n| n <= literal.abs()) as Literal;
                clause.push(if literal > 0 { variable } else { -variable });
            }
        }
        Self { cnf, numbers, written: literals }
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.cnf.bytes() + 8 * (self.numbers.capacity() + self.written.capacity()) as u64
    }

    pub(crate) fn highest_number(&self) -> i64 {
        self.numbers.last().copied().unwrap_or(0)
    }

    /// The file's own clauses, literal for literal. A solver then makes the same search as on the file.
    pub(crate) fn write_dimacs(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.highest_number(), self.cnf.len())?;
        self.written.iter().try_for_each(|&literal| match literal {
            0 => out.write_all(b"0\n"),
            _ => write!(out, "{literal} "),
        })
    }

    pub(crate) fn numbers(&self) -> &[i64] {
        &self.numbers
    }

    /// The assignment as literals of the file.
    pub(crate) fn literals(&self, assignment: &Assignment) -> Vec<i64> {
        let signed = |(&number, &value): (&i64, &bool)| if value { number } else { -number };
        self.numbers.iter().zip(&assignment.0).map(signed).collect()
    }
}
