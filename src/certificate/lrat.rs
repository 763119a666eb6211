//! Replays a textual LRAT proof by unit propagation.
//!
//! An *extended* proof may also have new variables and RAT steps. A RAT step need not follow from the clauses, but if
//! they have a model, making the step's first literal true gives one for the step too.

use foldhash::HashMap;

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
    /// The literals that this line has made false, in order.
    trail: Vec<Literal>,
    line: usize,
    is_extended: bool,
    /// The proof's new variables get the numbers after the formula's, whatever it calls them.
    new_variables: HashMap<u64, Literal>,
    /// For each literal, the places of the clauses that hold it, among the first `listed`.
    holders: HashMap<Literal, Vec<usize>>,
    listed: usize,
    budget: Budget,
}

/// Succeeds if `proof` derives the empty clause from `formula`, whose clauses have ids 1, 2, ….
pub(crate) fn replay(
    formula: Cnf,
    proof: &str,
    is_extended: bool,
    budget: &Budget,
) -> Result<(), CheckError> {
    let budget = budget.fork();
    let longest = proof.lines().map(str::len).max().unwrap_or(0);
    let tables = 16 * (formula.len() + formula.variables);
    let copies = if is_extended { 4 } else { 1 };
    budget.hold(copies * formula.bytes() + (tables + 2 * proof.len() + 12 * longest) as u64)?;
    let mut replay = Replay {
        ids: (1..=formula.len() as i64).collect(),
        deleted: vec![false; formula.len()],
        false_on: vec![0; 2 * formula.variables],
        trail: Vec::new(),
        clauses: formula,
        line: 0,
        is_extended,
        new_variables: HashMap::default(),
        holders: HashMap::default(),
        listed: 0,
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

    /// Our number for a literal of the proof.
    fn literal(&mut self, number: i64) -> Result<Literal, Rejection> {
        if number.unsigned_abs() <= self.clauses.variables as u64 {
            return Ok(number as Literal);
        }
        let next = Literal::try_from(self.false_on.len() / 2 + 1).ok().filter(|_| self.is_extended);
        let next = next.ok_or(Rejection::ProofSyntax(self.line))?;
        let variable = *self.new_variables.entry(number.unsigned_abs()).or_insert(next);
        self.false_on.resize(self.false_on.len().max(2 * variable as usize), 0);
        Ok(if number < 0 { -variable } else { variable })
    }

    fn is_false(&self, literal: Literal) -> bool {
        self.false_on[slot(literal)] == self.line
    }

    fn make_false(&mut self, literal: Literal) {
        if std::mem::replace(&mut self.false_on[slot(literal)], self.line) != self.line {
            self.trail.push(literal);
        }
    }

    fn add(&mut self, id: i64, literals: &[i64], hints: &[i64]) -> Result<(), CheckError> {
        let line = self.line;
        require(id > self.ids.last().copied().unwrap_or(0), || Rejection::IdOrder(line))?;
        let clause: Vec<Literal> =
            literals.iter().map(|&it| self.literal(it)).collect::<Result<_, _>>()?;
        self.trail.clear();
        clause.iter().for_each(|&literal| self.make_false(literal));

        let partners = hints.iter().position(|&hint| hint < 0 && self.is_extended);
        let (shared, partners) = hints.split_at(partners.unwrap_or(hints.len()));
        if !self.reaches_conflict(shared)? {
            let pivot = clause.first().filter(|_| self.is_extended);
            self.check_rat(*pivot.ok_or(Rejection::NoConflict(line))?, partners)?;
        }
        self.clauses.push(&clause);
        self.ids.push(id);
        self.deleted.push(false);
        Ok(())
    }

    /// Makes the one open literal of each hint true, until some hint has none.
    fn reaches_conflict(&mut self, hints: &[i64]) -> Result<bool, CheckError> {
        for &hint in hints {
            let cited = self.clauses.clause(self.find(hint)?);
            self.budget.spend(cited.len())?;
            let mut open = cited.iter().filter(|&&literal| !self.is_false(literal));
            let Some(&unit) = open.next() else { return Ok(true) };
            require(open.all(|&other| other == unit), || Rejection::NotUnit(self.line, hint))?;
            self.make_false(-unit);
        }
        Ok(false)
    }

    /// Each live clause with the negation of `pivot` must have another literal that is true, at once or by its own
    /// hints. In `partners`, those follow its negated id.
    fn check_rat(&mut self, pivot: Literal, partners: &[i64]) -> Result<(), CheckError> {
        let line = self.line;
        let mut hints_for: HashMap<usize, &[i64]> = HashMap::default();
        for group in partners.chunk_by(|_, &next| next > 0) {
            let place = self.find(group[0].saturating_neg())?;
            require(hints_for.insert(place, &group[1..]).is_none(), || {
                Rejection::ProofSyntax(line)
            })?;
        }
        for place in std::mem::replace(&mut self.listed, self.clauses.len())..self.listed {
            self.budget.spend(16 * self.clauses.clause(place).len())?;
            self.clauses
                .clause(place)
                .iter()
                .for_each(|&it| self.holders.entry(it).or_default().push(place));
        }
        let mut holders = self.holders.remove(&-pivot).unwrap_or_default();
        holders.retain(|&place| !self.deleted[place]);
        for &place in &holders {
            let mut others = self.clauses.clause(place).to_vec();
            self.budget.spend(16 + others.len())?;
            others.retain(|&literal| literal != -pivot);
            if others.iter().any(|&literal| self.is_false(-literal)) {
                continue;
            }
            let hints =
                hints_for.get(&place).ok_or(Rejection::SkippedClause(line, self.ids[place]))?;
            let before = self.trail.len();
            others.into_iter().for_each(|literal| self.make_false(literal));
            let follows = self.reaches_conflict(hints)?;
            require(follows, || Rejection::NoConflict(line))?;
            self.trail.drain(before..).for_each(|literal| self.false_on[slot(literal)] = 0);
        }
        self.holders.insert(-pivot, holders);
        Ok(())
    }
}
