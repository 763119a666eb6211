//! Gives the variables of a formula's encoding the signs that they have in the formula.
//!
//! The certified encoding numbers a choice's ways in the graph's order, so it negates some variables.
//! That changes no answer, but varisat tries false first, and people write formulas with that in mind.

use super::solver::Solver;
use crate::certificate::encoding::{Encoding, TRUE};
use crate::engines::Task;
use crate::graph::Graph;
use crate::model::cnf::variable_index;
use crate::model::{Assignment, Cnf, Literal, Origin};
use crate::reduction;

/// For each variable of an encoding, whether the solver gets it negated.
pub(super) struct Phases(Vec<bool>);

impl Phases {
    pub(super) fn new(task: &Task, encoding: &Encoding, solver: Solver) -> Self {
        let mut is_negated = vec![false; encoding.cnf.variables];
        // Another solver gets the very formula that `kesu encode` prints.
        let (Origin::Formula(formula), true) = (&task.instance.origin, solver.is_built_in()) else {
            return Phases(is_negated);
        };
        let graph: &Graph = task.graph;
        let all_false = reduction::run(formula, &Assignment(vec![false; formula.cnf.variables]));
        let mut at = graph.components.of(all_false.start);
        for step in &all_false.steps {
            let to = graph.components.of(step.to);
            let mut leaving = at.into_iter().flat_map(|from| graph.outgoing(from));
            if let Some(crossing) =
                leaving.find(|&crossing| Some(graph.crossing(crossing).to) == to)
            {
                let taken = encoding.taken[crossing.index()];
                if taken > 0 && taken != TRUE {
                    is_negated[variable_index(taken)] = true;
                }
            }
            at = to;
        }
        Phases(is_negated)
    }

    /// From the encoding's literal to the solver's, or back.
    pub(super) fn literal(&self, literal: Literal) -> Literal {
        if self.0[variable_index(literal)] { -literal } else { literal }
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
