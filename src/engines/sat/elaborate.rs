//! Turns a solver's lemmas into a trimmed, strict LRAT proof, so that solvers need only say what they learned.
//!
//! A forward pass adds the lemmas until propagation alone finds a conflict. A backward pass takes
//! them away again, and derives by propagation just those that later steps used. Each literal that
//! is forced outright becomes a unit clause of its own, so its derivation is spelled out once.
//!
//! A lemma that does not follow so is tried as a RAT step on its first literal, against the clauses that later
//! steps use. Working out a solver's hints takes about as long as its search did, so any that it gives are [used](trim).

use std::hash::BuildHasher;

use foldhash::HashMap;

use super::flaw::Flaw;
use super::lemmas::Lemmas;
use super::propagate::{ClauseId, Code, Propagator, code, literal, variable};
use super::steps::{Fact, Hint, Steps};
use super::trim;
use crate::model::cnf::{Cnf, Literal};
use crate::model::{Budget, Exhausted};

enum Event {
    /// With its place among the steps, and the length of the trail before it.
    Added(ClauseId, usize, usize),
    Deleted(ClauseId),
}

/// The backward pass. Its facts are the stored clauses, and after all those, each variable's unit clause.
struct Elaborator {
    propagator: Propagator,
    is_marked: Vec<bool>,
    /// For each literal the clauses that hold it, once a RAT step has asked.
    holders: Vec<Vec<ClauseId>>,
    steps: Steps,
    /// Once it is clear that there is no refutation, every lemma is checked, to find the first bad one.
    has_failed: bool,
}

/// The steps by which `lemmas` refute `formula`.
pub(super) fn refute(
    formula: &Cnf,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Result<Steps, Flaw>, Exhausted> {
    if lemmas.has_hints() {
        return trim::refute(formula, lemmas, budget);
    }
    let (budget, variables) = (budget.fork(), formula.variables.max(lemmas.clauses.variables));
    budget.hold(6 * (formula.bytes() + lemmas.clauses.bytes()) + 100 * variables as u64)?;
    let mut propagator = Propagator::new(variables);
    let (events, conflict) = forward(&mut propagator, formula, lemmas, &budget)?;

    let mut work = Elaborator {
        steps: Steps::new(propagator.clause_count() + variables, &budget),
        is_marked: vec![false; variables],
        holders: Vec::new(),
        propagator,
        has_failed: conflict.is_none(),
    };
    conflict.map_or(Ok(()), |conflict| work.derive_outright(None, conflict))?;
    let mut bad = None;
    for event in events.into_iter().rev() {
        budget.spend(16 + 8 * std::mem::take(&mut work.propagator.work))?;
        match event {
            Event::Deleted(clause) => work.propagator.attach(clause),
            Event::Added(clause, step, trail) => {
                work.retract(trail)?;
                work.propagator.detach(clause);
                let is_due = work.has_failed || work.steps.cites(clause.index());
                if is_due
                    && !work.derive_lemma(clause, lemmas.clauses.clause(step).first().copied())?
                {
                    (work.has_failed, bad) = (true, Some(step));
                }
            }
        }
    }
    work.retract(0)?;
    Ok(if work.has_failed { Err(lemmas.flaw(bad)) } else { Ok(work.steps) })
}

/// Adds clauses up to the first conflict. Returns what happened to lemmas, and any false clause.
fn forward(
    propagator: &mut Propagator,
    formula: &Cnf,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<(Vec<Event>, Option<ClauseId>), Exhausted> {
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
        codes.clear();
        codes.extend(clause.iter().map(|&literal| code(literal)));
        codes.sort_unstable();
        codes.dedup();
        // A satisfied clause stays, as it may be the reason for a literal on the trail.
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
        if codes.len() > 1 {
            by_hash.insert(hash, clause);
        }
        events.extend(
            is_lemma.then(|| Event::Added(clause, place - formula.len(), propagator.trail.len())),
        );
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
    Ok((events, conflict))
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

    /// Records the step for `lemma`, whose first literal in the proof is `pivot`. Returns whether it follows.
    fn derive_lemma(&mut self, lemma: ClauseId, pivot: Option<Literal>) -> Result<bool, Exhausted> {
        let mut codes = self.propagator.clause(lemma).to_vec();
        let mut hints = self.hints_for(&codes);
        if let (None, Some(pivot)) = (&hints, pivot) {
            codes.sort_by_key(|&own| own != code(pivot));
            self.steps.pivots.push(pivot);
            hints = self.rat_hints(&codes);
        }
        let Some(hints) = hints else { return Ok(false) };
        if !self.has_failed {
            hints.into_iter().for_each(|hint| self.steps.add(hint));
            self.steps
                .finish(Some(lemma.0), &codes.into_iter().map(literal).collect::<Vec<_>>())?;
        }
        Ok(true)
    }

    /// For each clause that holds the negation of the first of `codes`, the hints for its resolvent with them.
    fn rat_hints(&mut self, codes: &[Code]) -> Option<Vec<Hint>> {
        let Elaborator { propagator, holders, steps, has_failed, .. } = self;
        if holders.is_empty() {
            holders.resize(2 * self.is_marked.len(), Vec::new());
            for clause in (0..propagator.clause_count()).map(ClauseId::new) {
                propagator
                    .clause(clause)
                    .iter()
                    .for_each(|&code| holders[code as usize].push(clause));
            }
        }
        let negation = codes[0] ^ 1;
        // Its unit clause would be a partner, and the resolvent with that is the lemma itself.
        if propagator.is_true(negation) {
            return None;
        }
        let mut partners = holders[negation as usize].clone();
        propagator.work += partners.len();
        partners
            .retain(|&it| propagator.is_attached(it) && (*has_failed || steps.cites(it.index())));
        let mut hints = Vec::new();
        for partner in partners {
            let others = self.propagator.clause(partner).iter().filter(|&&code| code != negation);
            let resolvent: Vec<Code> = codes.iter().chain(others).copied().collect();
            hints.push(Hint::partner(partner.0));
            hints.extend(self.hints_for(&resolvent)?);
        }
        Some(hints)
    }

    /// The clauses that lead to a conflict if all of `codes` are false, if any do. A tautology needs none.
    fn hints_for(&mut self, codes: &[Code]) -> Option<Vec<Hint>> {
        let outright = self.propagator.trail.len();
        let mut is_tautology = false;
        for &code in codes {
            if self.propagator.is_true(code)
                && self.propagator.assigned[variable(code)].0 < outright
            {
                self.propagator.backtrack(outright);
                let is_both = codes.contains(&(code ^ 1));
                return Some(Vec::from_iter(
                    (!is_both).then(|| Hint::unit(self.unit_of(variable(code)))),
                ));
            }
            is_tautology |= self.propagator.is_true(code);
            if !self.propagator.is_false(code) && !self.propagator.is_true(code) {
                self.propagator.assign(code ^ 1, None);
            }
        }
        let hints = match is_tautology {
            true => Some(Vec::new()),
            false => {
                self.propagator.propagate().map(|conflict| self.reasons(codes, conflict, outright))
            }
        };
        self.propagator.backtrack(outright);
        hints
    }

    /// What `conflict` rests on, beside the assumed `codes`. The trail before `outright` has unit clauses.
    fn reasons(&mut self, codes: &[Code], conflict: ClauseId, outright: usize) -> Vec<Hint> {
        let mut marked: Vec<usize> = codes.iter().map(|&code| variable(code)).collect();
        marked.iter().for_each(|&variable| self.is_marked[variable] = true);
        let (mut hints, mut reasons) = (Vec::new(), vec![(usize::MAX, conflict)]);
        let mut next = 0;
        while let Some(&(_, clause)) = reasons.get(next) {
            next += 1;
            for variable in self.propagator.clause(clause).iter().map(|&code| variable(code)) {
                if !std::mem::replace(&mut self.is_marked[variable], true) {
                    marked.push(variable);
                    match self.propagator.assigned[variable] {
                        (place, Some(reason)) if place >= outright => reasons.push((place, reason)),
                        _ => hints.push(Hint::unit(self.unit_of(variable))),
                    }
                }
            }
        }
        marked.into_iter().for_each(|variable| self.is_marked[variable] = false);
        reasons.sort_unstable();
        hints.extend(reasons.iter().map(|&(_, reason)| Hint::unit(reason.0)));
        hints
    }
}
