//! varisat, held to the limits.
//!
//! It has no interrupt, but stops when writing its proof fails. So it always writes one, and the
//! writer watches the budget and counts the learned clauses' memory. On a large formula the writes
//! can be seconds apart; there varisat gets a thread of its own, which is left to notice in its own time.

use std::io::{self, Write};

use varisat::{ExtendFormula, Lit, ProofFormat, Solver};

use super::elaborate;
use super::flaw::Flaw;
use super::hints::Log;
use super::numbering::Numbering;
use super::proof_reader;
use super::schedule::Schedule;
use super::verdict::{Justified, Verdict};
use crate::engines::NoAnswer;
use crate::model::{Assignment, Budget, Cnf, Exhausted};
use crate::system::detached::wait_for;

/// The literals from which a formula counts as large.
const LARGE: usize = 50_000;

/// The work that a byte of output stands for. Hints make several times as many bytes for the same search.
const LEMMA_BYTE_WORK: usize = 500;
const HINT_BYTE_WORK: usize = 100;

/// What to keep of a search.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    Nothing,
    /// The learned clauses, as binary DRAT.
    Lemmas,
    /// Those with their hints, in varisat's own format.
    Hints,
}

/// The end of a search: a model, or else the output that was kept.
enum Searched {
    Model(Assignment),
    Unsatisfiable(Vec<u8>),
}

pub(super) fn decide(
    cnf: &Cnf,
    schedule: Schedule,
    prove: bool,
    budget: &Budget,
) -> Result<Verdict, NoAnswer> {
    Ok(match search(cnf, schedule, if prove { Keep::Lemmas } else { Keep::Nothing }, budget)? {
        Searched::Model(model) => Verdict::Model(model),
        Searched::Unsatisfiable(_) if !prove => Verdict::Unsatisfiable(Err(Flaw::Missing)),
        Searched::Unsatisfiable(drat) => Verdict::Unsatisfiable(proof_reader::read_binary_drat(
            &drat,
            Numbering::new(cnf, &[]),
            budget,
        )?),
    })
}

pub(super) fn justify(
    cnf: &Cnf,
    schedule: Schedule,
    budget: &Budget,
) -> Result<Justified, NoAnswer> {
    let bytes = match search(cnf, schedule, Keep::Hints, budget)? {
        Searched::Model(model) => return Ok(Justified::Model(model)),
        Searched::Unsatisfiable(bytes) => bytes,
    };
    let for_bytes = budget.fork();
    for_bytes.hold(bytes.capacity() as u64)?;
    let Some(log) = Log::read(cnf, &bytes, budget)? else {
        return Ok(Justified::Unsatisfiable(Err(Flaw::Missing)));
    };
    Ok(Justified::Unsatisfiable(match log.refute()? {
        Some(steps) => Ok(steps),
        None => elaborate::refute(cnf, &log.lemmas(), budget)?,
    }))
}

fn search(
    cnf: &Cnf,
    schedule: Schedule,
    keep: Keep,
    budget: &Budget,
) -> Result<Searched, NoAnswer> {
    if cnf.literal_count() < LARGE {
        return solve(cnf, schedule, keep, budget.fork());
    }
    budget.outlast_short_try()?;
    let (own_cnf, own_budget) = (cnf.clone(), budget.fork());
    wait_for(move || solve(&own_cnf, schedule, keep, own_budget), budget)?
        .unwrap_or_else(|| solve(cnf, schedule, keep, budget.fork()))
}

fn solve(cnf: &Cnf, schedule: Schedule, keep: Keep, budget: Budget) -> Result<Searched, NoAnswer> {
    let base = (320 * cnf.variables + 64 * cnf.len() + 16 * cnf.literal_count()) as u64;
    budget.hold(base)?;
    let mut watch = Watch {
        budget: &budget,
        base,
        learned: 0,
        change: 0,
        keep,
        kept: Vec::new(),
        stopped: None,
    };
    let mut solver = Solver::new();
    solver.config(&schedule.settings()).expect("the settings are within varisat's ranges");
    let format = if keep == Keep::Hints { ProofFormat::Varisat } else { ProofFormat::BinaryDrat };
    solver.write_proof(&mut watch, format);
    let mut literals = Vec::new();
    for clause in cnf.clauses() {
        budget.spend(100 + 50 * clause.len())?;
        literals.clear();
        literals.extend(clause.iter().map(|&literal| Lit::from_dimacs(literal as isize)));
        solver.add_clause(&literals);
    }
    let outcome = solver.solve();
    let model = solver.model();
    drop(solver);
    match (outcome, model) {
        (Ok(true), Some(model)) => {
            let mut values = vec![false; cnf.variables];
            model.iter().for_each(|literal| values[literal.index()] = literal.is_positive());
            Ok(Searched::Model(Assignment(values)))
        }
        (Ok(_), _) => Ok(Searched::Unsatisfiable(watch.kept)),
        (Err(error), _) => Err(watch
            .stopped
            .map_or_else(|| NoAnswer::Fault(format!("varisat failed: {error}")), NoAnswer::from)),
    }
}

/// Takes varisat's output.
struct Watch<'a> {
    budget: &'a Budget,
    base: u64,
    /// The bytes of the clauses added, less those of the clauses deleted.
    learned: i64,
    /// What a byte of the current step adds to that, or 0 between steps.
    change: i64,
    keep: Keep,
    kept: Vec<u8>,
    stopped: Option<Exhausted>,
}

impl Watch<'_> {
    fn count_learned(&mut self, drat: &[u8]) {
        for &byte in drat {
            self.change = match (self.change, byte) {
                (0, b'a') => 1,
                (0, _) => -1,
                (_, 0) => 0,
                (change, _) => change,
            };
            self.learned += self.change;
        }
    }
}

impl Write for Watch<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A log with hints is larger than the learned clauses are, so its own size stands for theirs.
        let work = if self.keep == Keep::Hints {
            HINT_BYTE_WORK
        } else {
            self.count_learned(bytes);
            LEMMA_BYTE_WORK
        };
        if self.keep != Keep::Nothing {
            self.kept.extend_from_slice(bytes);
        }
        let memory = self.base + 16 * self.learned.max(0) as u64 + self.kept.capacity() as u64;
        let within = self.budget.spend(work * bytes.len()).and_then(|()| self.budget.hold(memory));
        self.stopped = self.stopped.or(within.err());
        self.stopped.map_or(Ok(bytes.len()), |cause| Err(io::Error::other(cause)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certificate::lrat;
    use crate::engines::sat::steps::{Lrat, Target};
    use crate::model::{Limits, Literal};

    /// Mostly clauses of three, with repeats and a few shorter ones, over variables in no order.
    fn random_formula(rng: &mut fastrand::Rng) -> Cnf {
        let mut cnf = Cnf::default();
        cnf.variables = rng.usize(4..70);
        for _ in 0..5 * cnf.variables {
            let length = [1, 2, 2].get(rng.usize(..100)).copied().unwrap_or(3);
            let variables = rng.choose_multiple(1..=cnf.variables as Literal, length);
            let signed = |variable: Literal| if rng.bool() { variable } else { -variable };
            cnf.push(&variables.into_iter().map(signed).collect::<Vec<_>>());
        }
        cnf
    }

    #[test]
    fn the_logged_hints_alone_make_a_proof_that_the_checker_accepts() {
        let (rng, budget) = (&mut fastrand::Rng::with_seed(4), &Budget::new(Limits::default()));
        let mut refuted = 0;
        for _ in 0..300 {
            let cnf = random_formula(rng);
            let bytes = match search(&cnf, Schedule::Steady, Keep::Hints, budget).unwrap() {
                Searched::Unsatisfiable(bytes) => bytes,
                Searched::Model(model) => {
                    assert_eq!(model.first_false(&cnf), None);
                    continue;
                }
            };
            let Some(steps) = Log::read(&cnf, &bytes, budget).unwrap().unwrap().refute().unwrap()
            else {
                let has_unit = |unit| cnf.clauses().any(|clause| clause == [unit]);
                assert!((1..=cnf.variables as Literal).any(|it| has_unit(it) && has_unit(-it)));
                continue;
            };
            let mut proof = Lrat::default();
            steps.write(Target::like(&cnf, &|it| it), &mut proof).unwrap();
            lrat::replay(cnf, &proof.text, proof.is_extended, budget).unwrap();
            refuted += 1;
        }
        assert!(refuted > 200, "{refuted}");
    }
}
