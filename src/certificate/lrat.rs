//! Replays a textual LRAT proof by unit propagation. RAT steps are not accepted.

use super::rejection::{CheckError, Rejection, require};
use crate::model::Budget;
use crate::model::cnf::{Cnf, Literal, variable_index};

/// The formula and all clauses derived so far.
struct Replay {
    clauses: Cnf,
    /// Each clause's id, in increasing order.
    ids: Vec<i64>,
    deleted: Vec<bool>,
    /// For each literal, the last line that made it false. Older marks mean nothing.
    false_on: Vec<usize>,
    line: usize,
    budget: Budget,
}

/// Succeeds if `proof` derives the empty clause from `formula`, whose clauses have ids 1, 2, ….
pub(crate) fn replay(formula: Cnf, proof: &str, budget: &Budget) -> Result<(), CheckError> {
    let budget = budget.fork();
    let longest = proof.lines().map(str::len).max().unwrap_or(0);
    let tables = 16 * (formula.len() + formula.variables);
    budget.hold(formula.bytes() + (tables + 2 * proof.len() + 12 * longest) as u64)?;
    let mut replay = Replay {
        ids: (1..=formula.len() as i64).collect(),
        deleted: vec![false; formula.len()],
        false_on: vec![0; 2 * formula.variables],
        clauses: formula,
        line: 0,
        budget,
    };
    let (mut numbers, mut refuted) = (Vec::new(), false);
    for text in proof.lines() {
        replay.budget.spend(8 * text.len())?;
        replay.line += 1;
        refuted = replay.step(text, &mut numbers)?;
    }
    Ok(require(refuted, || Rejection::NoEmptyClause)?)
}

fn slot(literal: Literal) -> usize {
    2 * variable_index(literal) + usize::from(literal < 0)
}

impl Replay {
    /// Carries out one line. Returns whether it derived the empty clause.
    fn step(&mut self, text: &str, numbers: &mut Vec<i64>) -> Result<bool, CheckError> {
        let line = self.line;
        let mut tokens = text.split_ascii_whitespace().peekable();
        let id = tokens.next().and_then(|token| token.parse::<i64>().ok());
        let deletes = tokens.next_if_eq(&"d").is_some();
        numbers.clear();
        for token in tokens {
            numbers.push(token.parse().map_err(|_| Rejection::ProofSyntax(line))?);
        }
        let mut lists = numbers.split(|&number| number == 0);
        match (id, deletes, [lists.next(), lists.next(), lists.next(), lists.next()]) {
            (Some(_), true, [Some(ids), Some([]), None, None]) => {
                for &id in ids {
                    let place = self.find(id)?;
                    self.deleted[place] = true;
                }
                Ok(false)
            }
            (Some(id), false, [Some(literals), Some(hints), Some([]), None]) => {
                self.add(id, literals, hints)?;
                Ok(literals.is_empty())
            }
            _ => Err(Rejection::ProofSyntax(line).into()),
        }
    }

    fn find(&self, id: i64) -> Result<usize, Rejection> {
        // Ids are usually consecutive, and then no search is needed.
        let guess = usize::try_from(id).ok().and_then(|id| id.checked_sub(1));
        let place = guess.filter(|&place| self.ids.get(place) == Some(&id));
        let place = place.or_else(|| self.ids.binary_search(&id).ok());
        let place = place.ok_or(Rejection::UnknownClause(self.line, id))?;
        require(!self.deleted[place], || Rejection::DeletedClause(self.line, id))?;
        Ok(place)
    }

    fn add(&mut self, id: i64, literals: &[i64], hints: &[i64]) -> Result<(), CheckError> {
        let line = self.line;
        require(id > self.ids.last().copied().unwrap_or(0), || Rejection::IdOrder(line))?;
        let in_range = literals.iter().all(|l| l.unsigned_abs() <= self.clauses.variables as u64);
        require(in_range, || Rejection::ProofSyntax(line))?;
        let clause: Vec<Literal> = literals.iter().map(|&literal| literal as Literal).collect();
        clause.iter().for_each(|&literal| self.false_on[slot(literal)] = line);

        for &hint in hints {
            let cited = self.clauses.clause(self.find(hint)?);
            self.budget.spend(cited.len())?;
            let mut open = cited.iter().filter(|&&literal| self.false_on[slot(literal)] != line);
            let Some(&unit) = open.next() else {
                self.clauses.push(&clause);
                self.ids.push(id);
                self.deleted.push(false);
                return Ok(());
            };
            require(open.all(|&other| other == unit), || Rejection::NotUnit(line, hint))?;
            self.false_on[slot(-unit)] = line;
        }
        Err(Rejection::NoConflict(line).into())
    }
}
