//! Gives the variables of a formula's encoding the signs that they have in the formula.
//!
//! The certified encoding numbers a choice's ways in the graph's order, so it negates some variables.
//! That changes no answer, but varisat tries false first, and people write formulas with that in mind.

use super::mirror::Mirror;
use crate::certificate::encoding::TRUE;
use crate::engines::Task;
use crate::model::cnf::variable_index;
use crate::model::{Assignment, Cnf, Literal, Origin};

/// For each variable of an encoding, whether the solver gets it negated.
pub(super) struct Phases(Vec<bool>);

impl Phases {
    pub(super) fn new(task: &Task, encoding: &Cnf) -> Self {
        let mut is_negated = vec![false; encoding.variables];
        if let Origin::Formula(formula) = &task.instance.origin {
            let literals = Mirror::new(formula, task.graph).literals;
            literals
                .into_iter()
                .filter(|&it| it < 0 && it != -TRUE)
                .for_each(|it| is_negated[variable_index(it)] = true);
        }
        Phases(is_negated)
    }

    /// From the encoding's literal to the solver's, or back.
    pub(super) fn literal(&self, literal: Literal) -> Literal {
        if self.0.get(variable_index(literal)) == Some(&true) { -literal } else { literal }
    }

    /// The formula for the solver.
    pub(super) fn formula(&self, cnf: &Cnf) -> Cnf {
        let (mut signed, mut own) = (Cnf::default(), Vec::new());
        signed.variables = cnf.variables;
        for clause in cnf.clauses() {
            own.clear();
            own.extend(clause.iter().map(|&literal| self.literal(literal)));
            // In the order of the formula's own clauses. `direct` then mostly makes the same search, and
            // is done no later than the proof is.
            own.sort_unstable();
            signed.push(&own);
        }
        signed
    }

    /// The encoding's model, from the solver's.
    pub(super) fn model(&self, model: &Assignment) -> Assignment {
        Assignment(
            model.0.iter().zip(&self.0).map(|(value, is_negated)| value ^ is_negated).collect(),
        )
    }
}
