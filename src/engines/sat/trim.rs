//! Turns a solver's LRAT into a trimmed, strict proof, by its own hints.
//!
//! It goes back from the empty clause, and follows the hints of each step that is used. That shows a bad step here,
//! where another solver can still take over, and drops the hints that a strict checker would refuse.

use foldhash::HashMap;

use super::flaw::Flaw;
use super::lemmas::Lemmas;
use super::propagate::code;
use super::steps::{Fact, Hint, Steps};
use crate::model::{Budget, Cnf, Exhausted, Literal};

struct Trimmer<'a> {
    formula: &'a Cnf,
    lemmas: &'a Lemmas,
    is_false: Vec<bool>,
    trail: Vec<Literal>,
    /// The hints that the step in hand has needed.
    used: Vec<Hint>,
    /// For each literal the facts that hold it, once a RAT step has asked.
    holders: Option<HashMap<Literal, Vec<Fact>>>,
    steps: Steps,
}

pub(super) fn refute(
    formula: &Cnf,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Result<Steps, Flaw>, Exhausted> {
    let (budget, count) = (budget.fork(), lemmas.clauses.len());
    budget.hold(3 * formula.bytes() + lemmas.bytes())?;
    let mut work = Trimmer {
        formula,
        lemmas,
        is_false: vec![false; 2 * lemmas.clauses.variables],
        trail: Vec::new(),
        used: Vec::new(),
        holders: None,
        steps: Steps::new(formula.len() + count, &budget),
    };
    // Once it is clear that there is no refutation, every step is checked, to find the first bad one.
    let (mut has_failed, mut bad) = (!lemmas.clauses.clause(count - 1).is_empty(), None);
    for step in (0..count).rev() {
        let (fact, is_last) = (formula.len() + step, step + 1 == count);
        if !(has_failed || is_last || work.steps.cites(fact)) {
            continue;
        }
        budget.spend(16 * lemmas.hints_of(step).len() + 16)?;
        if !work.follow(step, has_failed) {
            (has_failed, bad) = (true, Some(step));
        } else if !has_failed {
            work.used.iter().for_each(|&hint| work.steps.add(hint));
            work.steps.finish((!is_last).then_some(fact as Fact), lemmas.clauses.clause(step))?;
        }
    }
    Ok(if has_failed { Err(lemmas.flaw(bad)) } else { Ok(work.steps) })
}

impl<'a> Trimmer<'a> {
    fn clause(&self, fact: usize) -> &'a [Literal] {
        match fact.checked_sub(self.formula.len()) {
            Some(step) => self.lemmas.clauses.clause(step),
            None => self.formula.clause(fact),
        }
    }

    fn is_false(&self, literal: Literal) -> bool {
        self.is_false[code(literal) as usize]
    }

    fn make_false(&mut self, literal: Literal) {
        if !std::mem::replace(&mut self.is_false[code(literal) as usize], true) {
            self.trail.push(literal);
        }
    }

    fn backtrack(&mut self, length: usize) {
        self.trail
            .drain(length..)
            .for_each(|literal| self.is_false[code(literal) as usize] = false);
    }

    /// Whether the step follows. A RAT step is held against the clauses that are cited, or if `is_thorough` all.
    fn follow(&mut self, step: usize, is_thorough: bool) -> bool {
        let (clause, hints) = (self.lemmas.clauses.clause(step), self.lemmas.hints_of(step));
        let (shared, groups) =
            hints.split_at(hints.iter().take_while(|hint| !hint.is_partner()).count());
        self.backtrack(0);
        self.used.clear();
        clause.iter().for_each(|&literal| self.make_false(literal));
        match (self.reaches_conflict(shared), clause.first()) {
            (Some(true), _) => true,
            (Some(false), Some(&pivot)) => {
                self.is_rat(self.formula.len() + step, pivot, groups, is_thorough)
            }
            _ => false,
        }
    }

    /// `None` if a hint is no clause, or forces nothing.
    fn reaches_conflict(&mut self, hints: &[Hint]) -> Option<bool> {
        for &hint in hints {
            let clause = (hint != Hint::UNKNOWN).then(|| self.clause(hint.fact()))?;
            let mut open = clause.iter().filter(|&&literal| !self.is_false(literal));
            let Some(&unit) = open.next() else {
                self.used.push(hint);
                return Some(true);
            };
            if open.all(|&other| other == unit) && !self.is_false(-unit) {
                self.used.push(hint);
                self.make_false(-unit);
            } else if !clause.iter().any(|&literal| self.is_false(-literal)) {
                return None;
            }
        }
        Some(false)
    }

    fn is_rat(&mut self, fact: usize, pivot: Literal, groups: &[Hint], is_thorough: bool) -> bool {
        let (formula, lemmas) = (self.formula, self.lemmas);
        let holders = self.holders.get_or_insert_with(|| {
            let mut holders: HashMap<Literal, Vec<Fact>> = HashMap::default();
            for (clause, fact) in formula.clauses().chain(lemmas.clauses.clauses()).zip(0..) {
                clause.iter().for_each(|&literal| holders.entry(literal).or_default().push(fact));
            }
            holders
        });
        let mut partners = holders.get(&-pivot).cloned().unwrap_or_default();
        partners
            .retain(|&it| (it as usize) < fact && (is_thorough || self.steps.cites(it as usize)));
        partners.dedup();
        let groups = groups.chunk_by(|_, next| !next.is_partner());
        let hints_for: HashMap<usize, &[Hint]> =
            groups.map(|group| (group[0].fact(), &group[1..])).collect();
        self.steps.pivots.push(pivot);
        partners.into_iter().all(|partner| {
            self.used.push(Hint::partner(partner));
            let others =
                || self.clause(partner as usize).iter().copied().filter(|&it| it != -pivot);
            if others().any(|literal| self.is_false(-literal)) {
                return true;
            }
            let (others, before) = (others().collect::<Vec<_>>(), self.trail.len());
            others.into_iter().for_each(|literal| self.make_false(literal));
            let follows =
                hints_for.get(&(partner as usize)).and_then(|it| self.reaches_conflict(it));
            self.backtrack(before);
            follows == Some(true)
        })
    }
}
