//! Turns a solver's lemmas into a trimmed, strict LRAT proof, so that solvers need only say what they learned.
//!
//! A forward pass adds the lemmas until propagation alone finds a conflict. A backward pass takes
//! them away again, and derives by propagation just those that later steps used. Each literal that
//! is forced outright becomes a unit clause of its own, so its derivation is spelled out once.

use std::hash::BuildHasher;

use foldhash::HashMap;

use super::lemmas::Lemmas;
use super::propagate::{ClauseId, Code, Propagator, code, literal, variable};
use crate::model::cnf::{Cnf, Literal, variable_index};
use crate::model::{Budget, Exhausted};

enum Event {
    /// With the length of the trail before it.
    Added(ClauseId, usize),
    Deleted(ClauseId),
}

/// What a step derives or cites: a stored clause, or after all those, a variable's unit clause.
type Fact = u32;

/// A step of the proof. Its hints follow those of the step found before it.
struct Step {
    /// `None` for the empty clause.
    derives: Option<Fact>,
    unit: Option<Code>,
    hints_end: usize,
}

/// A refutation, step by step.
pub(super) struct Elaborator {
    budget: Budget,
    propagator: Propagator,
    is_needed: Vec<bool>,
    is_marked: Vec<bool>,
    /// The last step comes first.
    steps: Vec<Step>,
    hints: Vec<Fact>,
}

/// `None` if the lemmas do not refute `formula` by unit propagation alone.
pub(super) fn refute(
    formula: &Cnf,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Option<Elaborator>, Exhausted> {
    let budget = budget.fork();
    let base = 6 * (formula.bytes() + lemmas.bytes()) + 100 * formula.variables as u64;
    budget.hold(base)?;
    let mut propagator = Propagator::new(formula.variables);
    let Some((events, conflict)) = forward(&mut propagator, formula, lemmas, &budget)? else {
        return Ok(None);
    };

    let mut work = Elaborator {
        is_needed: vec![false; propagator.clause_count() + formula.variables],
        is_marked: vec![false; formula.variables],
        budget,
        propagator,
        steps: Vec::new(),
        hints: Vec::new(),
    };
    work.derive_outright(None, conflict);
    for event in events.into_iter().rev() {
        work.budget.spend(16 + 8 * std::mem::take(&mut work.propagator.work))?;
        match event {
            Event::Deleted(clause) => work.propagator.attach(clause),
            Event::Added(clause, trail) => {
                work.retract(trail);
                work.propagator.detach(clause);
                if work.is_needed[clause.index()] {
                    if !work.derive_lemma(clause) {
                        return Ok(None);
                    }
                    work.budget.hold(base + 20 * work.hints.len() as u64)?;
                }
            }
        }
    }
    work.retract(0);
    Ok(Some(work))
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

    fn finish_step(&mut self, derives: Option<Fact>, unit: Option<Code>) {
        let start = self.steps.last().map_or(0, |step| step.hints_end);
        self.hints[start..].iter().for_each(|&fact| self.is_needed[fact as usize] = true);
        self.steps.push(Step { derives, unit, hints_end: self.hints.len() });
    }

    /// Derives `unit`, or the empty clause, from a clause whose other literals are false outright.
    fn derive_outright(&mut self, unit: Option<Code>, reason: ClauseId) {
        for &other in self.propagator.clause(reason).iter().filter(|&&code| Some(code) != unit) {
            self.hints.push(self.unit_of(variable(other)));
        }
        self.hints.push(reason.0);
        self.finish_step(unit.map(|unit| self.unit_of(variable(unit))), unit);
    }

    /// Shortens the trail, deriving the units on it that were used.
    fn retract(&mut self, length: usize) {
        for place in (length..self.propagator.trail.len()).rev() {
            let unit = self.propagator.trail[place];
            if self.is_needed[self.propagator.clause_count() + variable(unit)] {
                let reason = self.propagator.assigned[variable(unit)].1;
                self.derive_outright(
                    Some(unit),
                    reason.expect("nothing is assumed between lemmas"),
                );
            }
        }
        self.propagator.backtrack(length);
    }

    /// Assumes that `lemma` is false and records the clauses that lead to a conflict, if any do.
    fn derive_lemma(&mut self, lemma: ClauseId) -> bool {
        let outright = self.propagator.trail.len();
        let codes = self.propagator.clause(lemma).to_vec();
        for &code in &codes {
            if !self.propagator.is_false(code) && !self.propagator.is_true(code) {
                self.propagator.assign(code ^ 1, None);
            }
        }
        let Some(conflict) = self.propagator.propagate() else { return false };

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
                        _ => self.hints.push(self.unit_of(variable)),
                    }
                }
            }
        }
        marked.into_iter().for_each(|variable| self.is_marked[variable] = false);
        reasons.sort_unstable();
        self.hints.extend(reasons.iter().map(|reason| reason.1.0));
        self.finish_step(Some(lemma.0), None);
        self.propagator.backtrack(outright);
        true
    }

    /// Whether a step cites the formula's clause at `place`.
    pub(super) fn cites(&self, place: usize) -> bool {
        self.is_needed[place]
    }

    /// Appends the steps as LRAT, deleting each derived clause after its last use. The formula's
    /// clauses have `ids`, the steps count from `first_id`, and `rename` gives each literal's number.
    pub(super) fn write(
        &self,
        mut ids: Vec<usize>,
        first_id: usize,
        rename: impl Fn(Literal) -> Literal,
        text: &mut String,
    ) -> Result<(), Exhausted> {
        let (originals, budget) = (ids.len(), &self.budget);
        ids.resize(self.is_needed.len(), 0);
        let mut uses = vec![0u32; ids.len()];
        self.hints.iter().for_each(|&fact| uses[fact as usize] += 1);
        for (id, place) in (first_id..).zip((0..self.steps.len()).rev()) {
            let Step { derives, unit, hints_end } = self.steps[place];
            let hints = &self.hints
                [place.checked_sub(1).map_or(0, |later| self.steps[later].hints_end)..hints_end];
            budget.spend(32 * hints.len())?;
            let clause = match derives {
                Some(fact) if unit.is_none() => self.propagator.clause(ClauseId(fact)),
                _ => unit.as_slice(),
            };
            let literals = clause.iter().map(|&code| rename(literal(code)));
            push_step(text, id, literals, hints.iter().map(|&fact| ids[fact as usize]));

            let Some(fact) = derives else { break };
            ids[fact as usize] = id;
            hints.iter().for_each(|&fact| uses[fact as usize] -= 1);
            let spent = hints
                .iter()
                .map(|&fact| fact as usize)
                .filter(|&fact| fact >= originals && uses[fact] == 0);
            if spent.clone().next().is_some() {
                push_numbers(text, [id]);
                text.push_str("d ");
                push_numbers(text, spent.map(|fact| ids[fact]));
                text.push_str("0\n");
            }
        }
        Ok(())
    }
}

/// Appends the LRAT line that adds a clause.
pub(super) fn push_step(
    text: &mut String,
    id: usize,
    literals: impl IntoIterator<Item = Literal>,
    hints: impl IntoIterator<Item = usize>,
) {
    push_numbers(text, [id]);
    push_numbers(text, literals.into_iter().chain([0]));
    push_numbers(text, hints);
    text.push_str("0\n");
}

fn push_numbers(text: &mut String, numbers: impl IntoIterator<Item = impl itoa::Integer>) {
    for number in numbers {
        text.push_str(itoa::Buffer::new().format(number));
        text.push(' ');
    }
}
