//! How a formula's variables and clauses stand in the CNF for one arch of its reduction.
//!
//! That CNF is the formula again. But its variables have other numbers and some have the other sign, and a variable
//! that occurs just once is a constant there. The clauses that always hold are left out.

use itertools::Itertools;

use super::steps::{DROPPED, Lrat, Steps, Target, push_step};
use crate::certificate::encoding::TRUE;
use crate::graph::{CrossingId, Graph, SOURCE};
use crate::model::cnf::variable_index;
use crate::model::{Assignment, Exhausted, Formula, Literal};
use crate::reduction;

pub(super) struct Mirror<'a> {
    formula: &'a Formula,
    /// For each variable of the formula, the CNF's literal or constant.
    pub(super) literals: Vec<Literal>,
    variables: Literal,
}

impl<'a> Mirror<'a> {
    pub(super) fn new(formula: &'a Formula, graph: &Graph) -> Self {
        let branches = reduction::branches(formula);
        let (mut literals, mut variables) = (vec![TRUE; branches.len()], 0);
        let mut fresh = |is_first: bool| {
            variables += 1;
            if is_first { variables } else { -variables }
        };
        // Two crossings are a choice of the path, and come first. Two letters on one crossing are a choice of the arch.
        for (place, [when_true, when_false]) in
            reduction::first_states(formula, &branches).enumerate()
        {
            if when_true != when_false {
                literals[place] =
                    fresh(graph.components.of(when_true) < graph.components.of(when_false));
            }
        }
        for (place, [when_true, when_false]) in branches.iter().enumerate() {
            match (&when_true[..], &when_false[..]) {
                ([one], [other]) if one != other => literals[place] = fresh(one < other),
                ([], [_]) => literals[place] = -TRUE,
                _ => {}
            }
        }
        Mirror { formula, literals, variables }
    }

    /// The CNF's literal for one of the formula's, or for a new one.
    fn literal(&self, literal: Literal) -> Literal {
        let new = || literal.abs() - self.literals.len() as Literal + self.variables;
        self.literals.get(variable_index(literal)).copied().unwrap_or_else(new) * literal.signum()
    }

    /// A refutation of the formula, as one of the CNF.
    pub(super) fn lrat(mut self, steps: &Steps) -> Result<Lrat, Exhausted> {
        let variables = self.variables;
        // A RAT step needs its first literal. So where that would be a false constant, it is a new variable.
        for &pivot in &steps.pivots {
            if self.literal(pivot) == -TRUE {
                self.variables += 1;
                self.literals[variable_index(pivot)] = self.variables;
            }
        }
        let always_holds = |clause: &[Literal]| {
            let variables = clause.iter().map(|literal| literal.abs()).sorted_unstable();
            clause.iter().any(|&it| self.literal(it) == TRUE)
                || variables.tuple_windows().any(|(a, b)| a == b)
        };
        let is_new = |&literal: &Literal| literal.abs() > variables;
        let (mut ids, mut last_id, mut left_out) = (Vec::new(), 0, Vec::new());
        for clause in self.formula.cnf.clauses() {
            let renamed = || clause.iter().map(|&it| self.literal(it)).filter(|&it| it != -TRUE);
            ids.push(if always_holds(clause) {
                DROPPED
            } else if renamed().any(|it| is_new(&it)) {
                left_out.push((ids.len(), renamed().sorted_by_key(|it| !is_new(it))));
                DROPPED
            } else {
                last_id += 1;
                last_id
            });
        }
        // The one clause with such a variable is a RAT step, as no clause has its negation.
        let mut lrat = Lrat::default();
        for (fact, clause) in left_out {
            last_id += 1;
            ids[fact] = last_id;
            push_step(&mut lrat.text, last_id, clause, [0; 0]);
        }
        let (variables, first_id) = (variables as usize, last_id + 1);
        steps.write(
            Target { variables, ids, first_id, rename: &|it| self.literal(it) },
            &mut lrat,
        )?;
        Ok(lrat)
    }
}

/// The path that makes the choices of `model`.
pub(super) fn path(formula: &Formula, graph: &Graph, model: &Assignment) -> Vec<CrossingId> {
    let run = reduction::run(formula, model);
    let states = std::iter::once(run.start).chain(run.steps.iter().map(|step| step.to));
    let visited = states.filter_map(|state| graph.components.of(state));
    let stops = std::iter::once(SOURCE).chain(visited).chain([graph.sink()]);
    let between = |(from, to)| graph.outgoing(from).find(|&it| graph.crossing(it).to == to);
    stops.tuple_windows().filter_map(between).collect()
}
