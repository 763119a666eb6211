//! The gadgets that the encoding is made of, over literals and the two constants.

use itertools::Itertools;

use crate::model::{Cnf, Literal};

/// The constant true. Its negation is the constant false. Neither reaches a clause.
pub(crate) const TRUE: Literal = Literal::MAX;

/// Up to this many choices exclude one another pair by pair. More use a ladder.
const PAIRWISE: usize = 5;

#[derive(Default)]
pub(crate) struct Clauses {
    pub(crate) cnf: Cnf,
    scratch: Vec<Literal>,
}

impl Clauses {
    /// The encoder refuses beforehand any formula whose variables could reach [`TRUE`].
    pub(crate) fn fresh(&mut self) -> Literal {
        self.cnf.variables += 1;
        self.cnf.variables as Literal
    }

    /// Adds a clause, sorted by variable and without repeats or false, unless it is always true.
    pub(crate) fn add(&mut self, literals: impl IntoIterator<Item = Literal>) {
        let clause = &mut self.scratch;
        clause.clear();
        clause.extend(literals.into_iter().filter(|&literal| literal != -TRUE));
        clause.sort_unstable_by_key(|literal| literal.abs());
        clause.dedup();
        if !clause.contains(&TRUE) && clause.windows(2).all(|pair| pair[0] != -pair[1]) {
            self.cnf.push(clause);
        }
    }

    /// A literal that may be true only if all `conditions` are.
    pub(crate) fn all(&mut self, conditions: [Literal; 3]) -> Literal {
        match conditions.into_iter().filter(|&condition| condition != TRUE).at_most_one() {
            Ok(only) => only.unwrap_or(TRUE),
            Err(several) => {
                let all = self.fresh();
                several.for_each(|condition| self.add([-all, condition]));
                all
            }
        }
    }

    /// `count` literals, of which exactly one is true if `guard` is, and otherwise none.
    pub(crate) fn choose(&mut self, guard: Literal, count: usize) -> Vec<Literal> {
        if count <= 1 {
            return vec![guard; count];
        }
        if count == 2 && guard == TRUE {
            let first = self.fresh();
            return vec![first, -first];
        }
        let choices: Vec<Literal> = (0..count).map(|_| self.fresh()).collect();
        self.add(choices.iter().copied().chain([-guard]));
        if count <= PAIRWISE {
            for (place, &choice) in choices.iter().enumerate() {
                self.add([-choice, guard]);
                choices[..place].iter().for_each(|&earlier| self.add([-choice, -earlier]));
            }
            return choices;
        }
        // Each rung says that one of the choices so far is true, and the top rung is the guard.
        let mut below = choices[0];
        for (place, &choice) in choices.iter().enumerate().skip(1) {
            let rung = if place + 1 == count { guard } else { self.fresh() };
            self.add([-below, -choice]);
            self.add([-below, rung]);
            self.add([-choice, rung]);
            below = rung;
        }
        choices
    }
}
