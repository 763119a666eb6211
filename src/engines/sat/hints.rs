//! Turns varisat's own log of a search into a trimmed refutation, with no second search.
//!
//! For each clause that it learns, varisat logs the clauses that led to it, in order, each as the top
//! bits of a hash. It leaves out unit clauses. So one pass forwards collects all clauses, and one
//! backwards from the empty clause follows the hashes of just those that are needed. Two clauses can
//! share a hash, so a clause is cited only if it really propagates there.

use varisat::Lit;
use varisat_internal_proof::binary_format::Parser;
use varisat_internal_proof::{ClauseHash, ProofStep, lit_hash};

use super::lemmas::Lemmas;
use super::propagate::code;
use super::steps::{Fact, Steps};
use crate::model::{Budget, Cnf, Exhausted, Literal};

/// The work of reading a byte of the log, and of following one hash.
const BYTE_WORK: usize = 2;
const HASH_WORK: usize = 40;

/// Stands for a literal that no unit clause states.
const NO_FACT: Fact = Fact::MAX;

/// Where a learned clause's hashes are.
#[derive(Clone, Copy)]
enum Source {
    /// In the step at this offset of the log.
    Step(usize),
    /// It is a unit that this one clause forced.
    Forced(ClauseHash),
}

#[derive(Clone, Copy)]
struct Learned {
    source: Source,
    /// How many bits its hashes have.
    bits: u32,
}

/// The clauses of a formula and of varisat's log.
pub(super) struct Log<'a> {
    bytes: &'a [u8],
    /// The formula's, and then the learned ones. A clause's place is its [`Fact`].
    clauses: Cnf,
    learned: Vec<Learned>,
    /// For each of the formula's variables, the one that stands for it in hashes.
    hashed_as: Vec<Option<varisat::Var>>,
    budget: Budget,
}

impl<'a> Log<'a> {
    /// `None` if the log is malformed.
    pub(super) fn read(
        formula: &Cnf,
        bytes: &'a [u8],
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let (clauses, hashed_as) = (formula.clone(), vec![None; formula.variables]);
        let mut log = Log { bytes, clauses, learned: Vec::new(), hashed_as, budget: budget.fork() };
        // The log has a third numbering of variables, which it calls global. This leads from that to ours.
        let mut ours = vec![0; formula.variables];
        let (mut parser, mut rest, mut bits) = (Parser::default(), bytes, ClauseHash::BITS);
        let mut clause = Vec::new();
        while !rest.is_empty() {
            let offset = bytes.len() - rest.len();
            let Ok(step) = parser.parse_step(&mut rest) else { return Ok(None) };
            let literal = |lit: &Lit| ours[lit.index()] * if lit.is_positive() { 1 } else { -1 };
            match step {
                ProofStep::AtClause { clause: lits, .. } => {
                    clause.clear();
                    clause.extend(lits.iter().map(literal));
                    log.clauses.push(&clause);
                    log.learned.push(Learned { source: Source::Step(offset), bits });
                }
                ProofStep::UnitClauses { units } => {
                    for (lit, hash) in units {
                        log.clauses.push(&[literal(lit)]);
                        log.learned.push(Learned { source: Source::Forced(*hash), bits });
                    }
                }
                ProofStep::ChangeHashBits { bits: now } => bits = now,
                ProofStep::UserVarName { global, user: Some(user) } => {
                    ours[global.index()] = user.to_dimacs() as Literal;
                }
                // All variables are named while clauses are added, and no name is used again.
                ProofStep::SolverVarName { global, solver: Some(solver) } => {
                    log.hashed_as[ours[global.index()] as usize - 1] = Some(solver);
                }
                _ => {}
            }
            log.budget.spend(BYTE_WORK * (bytes.len() - rest.len() - offset))?;
            log.budget.hold(log.bytes_held())?;
        }
        Ok(Some(log))
    }

    /// With the tables that [`Log::refute`] makes.
    fn bytes_held(&self) -> u64 {
        let for_each_clause = size_of::<Learned>() + size_of::<Entry>() + size_of::<u32>();
        self.clauses.bytes() + (for_each_clause * self.clauses.len()) as u64
    }

    fn originals(&self) -> usize {
        self.clauses.len() - self.learned.len()
    }

    /// The learned clauses, without their hashes.
    pub(super) fn lemmas(&self) -> Lemmas {
        let mut lemmas = Lemmas::default();
        self.clauses.clauses().skip(self.originals()).for_each(|clause| lemmas.learn(clause));
        lemmas
    }

    /// `None` if the hashes lead to no refutation. varisat logs none for a formula whose own empty
    /// or unit clauses contradict one another.
    pub(super) fn refute(&self) -> Result<Option<Steps>, Exhausted> {
        let learned = self.originals()..self.clauses.len();
        let Some(last) = learned.clone().find(|&fact| self.clauses.clause(fact).is_empty()) else {
            return Ok(None);
        };
        self.budget.spend(HASH_WORK * self.clauses.len())?;
        let (mut replay, mut parser) = (Replay::new(self), Parser::default());
        for fact in (learned.start..=last).rev() {
            if fact != last && !replay.steps.cites(fact) {
                continue;
            }
            let Learned { source, bits } = self.learned[fact - learned.start];
            let hashes = match &source {
                Source::Forced(hash) => std::slice::from_ref(hash),
                Source::Step(offset) => match parser.parse_step(&mut &self.bytes[*offset..]) {
                    Ok(ProofStep::AtClause { propagation_hashes, .. }) => propagation_hashes,
                    _ => unreachable!("this step was read before"),
                },
            };
            self.budget.spend(HASH_WORK * hashes.len())?;
            if !replay.derive(fact as Fact, hashes, bits) {
                return Ok(None);
            }
            let derives = (fact != last).then_some(fact as Fact);
            replay.steps.finish(derives, self.clauses.clause(fact))?;
        }
        Ok(Some(replay.steps))
    }

    fn hash(&self, clause: &[Literal]) -> ClauseHash {
        // varisat takes no more clauses once it has an empty one, so some variables have no name.
        let named = |&literal: &Literal| {
            let variable = self.hashed_as[literal.unsigned_abs() as usize - 1]?;
            Some(lit_hash(variable.lit(literal > 0)))
        };
        clause.iter().filter_map(named).fold(0, |hash, own| hash ^ own)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    hash: ClauseHash,
    fact: Fact,
}

/// All clauses in the order of their hashes, so that any number of top bits finds them.
struct ByHash {
    entries: Vec<Entry>,
    /// For each value of the top bits that `shift` leaves, the first entry that is not below it.
    first: Vec<u32>,
    shift: u32,
}

impl ByHash {
    fn new(log: &Log) -> Self {
        let entry = |(clause, fact)| Entry { hash: log.hash(clause), fact };
        let mut entries: Vec<Entry> = log.clauses.clauses().zip(0..).map(entry).collect();
        entries.sort_unstable();
        let bits = entries.len().max(2).ilog2();
        let (mut first, shift) = (vec![0; (1 << bits) + 1], ClauseHash::BITS - bits);
        entries.iter().for_each(|entry| first[(entry.hash >> shift) as usize + 1] += 1);
        (1..first.len()).for_each(|top| first[top] += first[top - 1]);
        ByHash { entries, first, shift }
    }

    /// The clauses whose hashes have `top` as their highest `bits` bits.
    #[inline]
    fn find(&self, top: ClauseHash, bits: u32) -> impl Iterator<Item = Fact> {
        let dropped = ClauseHash::BITS - bits;
        let start = self.first[(top << dropped >> self.shift) as usize] as usize;
        let near = self.entries[start..].iter().take_while(move |it| it.hash >> dropped <= top);
        near.filter(move |it| it.hash >> dropped == top).map(|it| it.fact)
    }
}

struct Replay<'a> {
    clauses: &'a Cnf,
    by_hash: ByHash,
    /// For each literal, the first unit clause that states it.
    units: Vec<Fact>,
    /// For each literal, the clause in whose derivation it was last made false.
    false_for: Vec<Fact>,
    /// The clauses that the hashes in hand stand for.
    candidates: Vec<Fact>,
    /// The literals of the candidate in hand that only unit clauses make false.
    ruled_out: Vec<Literal>,
    steps: Steps,
}

impl<'a> Replay<'a> {
    fn new(log: &'a Log) -> Self {
        let (clauses, literals) = (&log.clauses, 2 * log.clauses.variables);
        let mut units = vec![NO_FACT; literals];
        for (clause, fact) in clauses.clauses().zip(0..) {
            if let &[unit] = clause {
                let first = &mut units[code(unit) as usize];
                *first = fact.min(*first);
            }
        }
        Replay {
            clauses,
            by_hash: ByHash::new(log),
            units,
            false_for: vec![NO_FACT; literals],
            candidates: Vec::new(),
            ruled_out: Vec::new(),
            steps: Steps::new(clauses.len(), &log.budget),
        }
    }

    /// Assumes that the clause `goal` is false, and cites clauses until one is false too, if any is.
    fn derive(&mut self, goal: Fact, hashes: &[ClauseHash], bits: u32) -> bool {
        for &literal in self.clauses.clause(goal as usize) {
            self.false_for[code(literal) as usize] = goal;
        }
        // Looking all of them up first lets the processor wait for several at once.
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        for &hash in hashes {
            candidates.extend(self.by_hash.find(hash, bits).filter(|&fact| fact < goal));
        }
        let has_conflict = candidates.iter().any(|&fact| self.propagate(fact, goal));
        self.candidates = candidates;
        has_conflict
    }

    /// Cites `fact` if all its literals but one at most are false. Returns whether all are.
    fn propagate(&mut self, fact: Fact, goal: Fact) -> bool {
        let is_false = |literal: Literal| self.false_for[code(literal) as usize] == goal;
        let mut open = None;
        self.ruled_out.clear();
        for &literal in self.clauses.clause(fact as usize) {
            if is_false(literal) {
                continue;
            }
            if is_false(-literal) {
                return false;
            }
            if self.units[code(-literal) as usize] < goal {
                self.ruled_out.push(literal);
            } else if open.replace(literal).is_some() {
                return false;
            }
        }
        for &literal in &self.ruled_out {
            self.steps.cite(self.units[code(-literal) as usize]);
            self.false_for[code(literal) as usize] = goal;
        }
        self.steps.cite(fact);
        if let Some(unit) = open {
            self.false_for[code(-unit) as usize] = goal;
        }
        open.is_none()
    }
}
