//! Turns a solver's lemmas into a trimmed, strict LRAT proof, so that solvers need only say what they learned.
//!
//! A forward pass adds the lemmas until propagation alone finds a conflict. A backward pass takes
//! them away again, and derives by propagation just those that later steps used. Each literal that
//! is forced outright becomes a unit clause of its own, so its derivation is spelled out once.
//!
//! Working out another solver's hints takes about as long as its search did.

use std::hash::BuildHasher;

use foldhash::HashMap;

use super::lemmas::Lemmas;
use super::propagate::{ClauseId, Code, Propagator, code, literal, variable};
use super::steps::{Fact, Steps};
use crate::model::cnf::{Cnf, Literal, variable_index};
use crate::model::{Budget, Exhausted};

enum Event {
    /// With the length of the trail before it.
    Added(ClauseId, usize),
    Deleted(ClauseId),
}

/// The backward pass. Its facts are the stored clauses, and after all those, each variable's unit clause.
struct Elaborator {
    propagator: Propagator,
    is_marked: Vec<bool>,
    steps: Steps,
}

/// `None` if the lemmas do not refute `formula` by unit propagation alone.
pub(super) fn refute(
    formula: &Cnf,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Option<Steps>, Exhausted> {
    let budget = budget.fork();
    let base = 6 * (formula.bytes() + lemmas.bytes()) + 100 * formula.variables as u64;
    budget.hold(base)?;
    let mut propagator = Propagator::new(formula.variables);
    let Some((events, conflict)) = forward(&mut propagator, formula, lemmas, &budget)? else {
        return Ok(None);
    };

    let mut work = Elaborator {
        steps: Steps::new(propagator.clause_count() + formula.variables, &budget),
        is_marked: vec![false; formula.variables],
        propagator,
    };
    work.derive_outright(None, conflict)?;
    for event in events.into_iter().rev() {
        budget.spend(16 + 8 * std::mem::take(&mut work.propagator.work))?;
        match event {
            Event::Deleted(clause) => work.propagator.attach(clause),
            Event::Added(clause, trail) => {
                work.retract(trail)?;
                work.propagator.detach(clause);
                if work.steps.cites(clause.index()) && !work.derive_lemma(clause)? {
                    return Ok(None);
                }
            }
        }
    }
    work.retract(0)?;
    Ok(Some(work.steps))
}

/// Adds clauses up to the first conflict. Returns what happened to lemmas, and the false clause.
fn forward(
    propagator: &mut Propagator,
    formula: &Cnf,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Option<(Vec<Event>, ClauseId)>, Exhausted> {
    let mut events = Vec::new();
    let mut by_hash: HashMap<u64, ClauseId> = HashMap::default();
    let mut codes = Vec::new();
    let mut conflict = None;
    let originals = formula.clauses().map(|clause| (false, clause));
    for (place, (is_deletion, clause)) in originals.chain(lemmas.steps()).enumerate() {
        let is_lemma = place >= formula.len();
        if is_lemma && conflict.is_some() {
            break;
        }
        budget.spend(64 + 16 * clause.len() + 8 * std::mem::take(&mut propagator.work))?;
        if clause.iter().any(|&literal| variable_index(literal) >= formula.variables) {
            return Ok(None);
        }
        codes.clear();
        codes.extend(clause.iter().map(|&literal| code(literal)));
        codes.sort_unstable();
        codes.dedup();
        // Deleting only saves time, so it does no harm to miss a clause or to keep a short one.
        let hash = by_hash.hasher().hash_one(&codes);
        let is_satisfied = codes.iter().any(|&code| propagator.is_true(code));
        if is_deletion {
            if let Some(clause) = by_hash.remove(&hash).filter(|_| !is_satisfied) {
                propagator.detach(clause);
                events.push(Event::Deleted(clause));
            }
            continue;
        }
        let clause = propagator.store(&codes);
        if is_satisfied || conflict.is_some() {
            continue;
        }
        if codes.len() > 2 {
            by_hash.insert(hash, clause);
        }
        events.extend(is_lemma.then_some(Event::Added(clause, propagator.trail.len())));
        propagator.attach(clause);
        let mut open = propagator.clause(clause).iter().filter(|&&code| !propagator.is_false(code));
        conflict = match (open.next(), open.next()) {
            (None, _) => Some(clause),
            (Some(&unit), None) => {
                propagator.assign(unit, Some(clause));
                propagator.propagate()
            }
            _ => None,
        };
    }
    Ok(conflict.map(|conflict| (events, conflict)))
}

impl Elaborator {
    fn unit_of(&self, variable: usize) -> Fact {
        match self.propagator.assigned[variable].1 {
            Some(reason) if self.propagator.clause(reason).len() == 1 => reason.0,
            _ => (self.propagator.clause_count() + variable) as Fact,
        }
    }

    /// Derives `unit`, or the empty clause, from a clause whose other literals are false outright.
    fn derive_outright(&mut self, unit: Option<Code>, reason: ClauseId) -> Result<(), Exhausted> {
        for &other in self.propagator.clause(reason).iter().filter(|&&code| Some(code) != unit) {
            self.steps.cite(self.unit_of(variable(other)));
        }
        self.steps.cite(reason.0);
        let derives = unit.map(|unit| self.unit_of(variable(unit)));
        self.steps.finish(derives, unit.map(literal).as_slice())
    }

    /// Shortens the trail, deriving the units on it that were used.
    fn retract(&mut self, length: usize) -> Result<(), Exhausted> {
        for place in (length..self.propagator.trail.len()).rev() {
            let unit = self.propagator.trail[place];
            if self.steps.cites(self.propagator.clause_count() + variable(unit)) {
                let reason = self.propagator.assigned[variable(unit)].1;
                self.derive_outright(
                    Some(unit),
                    reason.expect("nothing is assumed between lemmas"),
                )?;
            }
        }
        self.propagator.backtrack(length);
        Ok(())
    }

    /// Assumes that `lemma` is false and records the clauses that lead to a conflict, if any do.
    fn derive_lemma(&mut self, lemma: ClauseId) -> Result<bool, Exhausted> {
        let outright = self.propagator.trail.len();
        let codes = self.propagator.clause(lemma).to_vec();
        for &code in &codes {
            if !self.propagator.is_false(code) && !self.propagator.is_true(code) {
                self.propagator.assign(code ^ 1, None);
            }
        }
        let Some(conflict) = self.propagator.propagate() else { return Ok(false) };

        // The lemma's own variables are assumed, so they need no hint.
        let mut marked: Vec<usize> = codes.iter().map(|&code| variable(code)).collect();
        marked.iter().for_each(|&variable| self.is_marked[variable] = true);
        let mut reasons = vec![(usize::MAX, conflict)];
        let mut next = 0;
        while let Some(&(_, clause)) = reasons.get(next) {
            next += 1;
            for variable in self.propagator.clause(clause).iter().map(|&code| variable(code)) {
                if !std::mem::replace(&mut self.is_marked[variable], true) {
                    marked.push(variable);
                    match self.propagator.assigned[variable] {
                        (place, Some(reason)) if place >= outright => reasons.push((place, reason)),
                        _ => self.steps.cite(self.unit_of(variable)),
                    }
                }
            }
        }
        marked.into_iter().for_each(|variable| self.is_marked[variable] = false);
        reasons.sort_unstable();
        reasons.iter().for_each(|&(_, reason)| self.steps.cite(reason.0));
        let clause: Vec<Literal> = codes.into_iter().map(literal).collect();
        self.steps.finish(Some(lemma.0), &clause)?;
        self.propagator.backtrack(outright);
        Ok(true)
    }
}
