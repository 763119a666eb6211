//! Unit propagation with two watched literals, for working out a proof's hints.

use crate::model::cnf::{Literal, variable_index};
use crate::model::id_type;

id_type!(
    /// A clause's place among the formula's clauses and then the lemmas.
    ClauseId
);

/// A literal as an index: twice its variable, plus one if it is negative.
pub(super) type Code = u32;

pub(super) fn code(literal: Literal) -> Code {
    2 * variable_index(literal) as Code + Code::from(literal < 0)
}

pub(super) fn literal(code: Code) -> Literal {
    let variable = (code / 2 + 1) as Literal;
    if code % 2 == 1 { -variable } else { variable }
}

pub(super) fn variable(code: Code) -> usize {
    code as usize / 2
}

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// Another literal of the clause. While it is true the clause need not be read.
    blocker: Code,
}

pub(super) struct Propagator {
    literals: Vec<Code>,
    starts: Vec<usize>,
    watches: Vec<Vec<Watch>>,
    is_attached: Vec<bool>,
    is_true: Vec<bool>,
    /// For each assigned variable, its place on the trail and the clause that forced it.
    pub(super) assigned: Vec<(usize, Option<ClauseId>)>,
    pub(super) trail: Vec<Code>,
    propagated: usize,
    /// The watches visited since this was last taken.
    pub(super) work: usize,
}

impl Propagator {
    pub(super) fn new(variables: usize) -> Self {
        Propagator {
            literals: Vec::new(),
            starts: vec![0],
            watches: vec![Vec::new(); 2 * variables],
            is_attached: Vec::new(),
            is_true: vec![false; 2 * variables],
            assigned: vec![(0, None); variables],
            trail: Vec::new(),
            propagated: 0,
            work: 0,
        }
    }

    pub(super) fn clause_count(&self) -> usize {
        self.starts.len() - 1
    }

    fn span(&self, clause: ClauseId) -> std::ops::Range<usize> {
        self.starts[clause.index()]..self.starts[clause.index() + 1]
    }

    pub(super) fn clause(&self, clause: ClauseId) -> &[Code] {
        &self.literals[self.span(clause)]
    }

    pub(super) fn is_attached(&self, clause: ClauseId) -> bool {
        self.is_attached[clause.index()]
    }

    pub(super) fn is_true(&self, code: Code) -> bool {
        self.is_true[code as usize]
    }

    pub(super) fn is_false(&self, code: Code) -> bool {
        self.is_true(code ^ 1)
    }

    /// Stores a clause without repeated literals. It takes no part until it is attached.
    pub(super) fn store(&mut self, codes: &[Code]) -> ClauseId {
        self.literals.extend_from_slice(codes);
        self.starts.push(self.literals.len());
        self.is_attached.push(false);
        ClauseId::new(self.clause_count() - 1)
    }

    /// Watches the two literals that are not false, or else were made false last. They come first.
    pub(super) fn attach(&mut self, clause: ClauseId) {
        self.is_attached[clause.index()] = true;
        let span = self.span(clause);
        let (is_true, assigned) = (&self.is_true, &self.assigned);
        let literals = &mut self.literals[span];
        let rank = |code: Code| {
            if is_true[code as usize ^ 1] { assigned[variable(code)].0 } else { usize::MAX }
        };
        for place in 0..literals.len().min(2) {
            let best = (place..literals.len()).max_by_key(|&other| rank(literals[other]));
            literals.swap(place, best.unwrap_or(place));
        }
        if let [first, second, ..] = *literals {
            self.watches[first as usize].push(Watch { clause, blocker: second });
            self.watches[second as usize].push(Watch { clause, blocker: first });
        }
    }

    pub(super) fn detach(&mut self, clause: ClauseId) {
        self.is_attached[clause.index()] = false;
        let [first, second, ..] = *self.clause(clause) else { return };
        for watched in [first, second] {
            let watches = &mut self.watches[watched as usize];
            let place = watches
                .iter()
                .rposition(|watch| watch.clause == clause)
                .expect("the clause is attached");
            self.work += (watches.len() - place) / 8;
            watches.swap_remove(place);
        }
    }

    pub(super) fn assign(&mut self, code: Code, reason: Option<ClauseId>) {
        self.is_true[code as usize] = true;
        self.assigned[variable(code)] = (self.trail.len(), reason);
        self.trail.push(code);
    }

    /// Goes back to an earlier trail, which was fully propagated.
    pub(super) fn backtrack(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|code| self.is_true[code as usize] = false);
        self.propagated = length;
    }

    /// Returns a clause that has become false, if one does.
    pub(super) fn propagate(&mut self) -> Option<ClauseId> {
        while let Some(&code) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[code as usize ^ 1]);
            self.work += 1 + watches.len();
            let conflict = self.visit(code ^ 1, &mut watches);
            self.watches[code as usize ^ 1] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    fn visit(&mut self, falsified: Code, watches: &mut Vec<Watch>) -> Option<ClauseId> {
        let mut place = 0;
        while let Some(watch) = watches.get_mut(place) {
            if !self.is_true(watch.blocker) {
                let (clause, span) = (watch.clause, self.span(watch.clause));
                let literals = &mut self.literals[span];
                let other = literals[0] ^ literals[1] ^ falsified;
                watch.blocker = other;
                if !self.is_true[other as usize] {
                    if let Some(free) =
                        (2..literals.len()).find(|&at| !self.is_true[literals[at] as usize ^ 1])
                    {
                        (literals[0], literals[1], literals[free]) =
                            (other, literals[free], falsified);
                        self.watches[literals[1] as usize].push(watches.swap_remove(place));
                        continue;
                    }
                    if self.is_false(other) {
                        return Some(clause);
                    }
                    self.assign(other, Some(clause));
                }
            }
            place += 1;
        }
        None
    }
}
