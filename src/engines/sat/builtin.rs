//! varisat, held to the limits.
//!
//! It has no interrupt, but stops when writing its proof fails. So it always writes one, and the
//! writer watches the budget and counts the learned clauses' memory. On a large formula the writes
//! can be seconds apart; there varisat gets a thread of its own, which is left to notice in its own time.

use std::io::{self, Write};

use varisat::config::SolverConfigUpdate;
use varisat::{ExtendFormula, Lit, ProofFormat, Solver};

use super::lemmas::Lemmas;
use super::verdict::Verdict;
use crate::engines::Stop;
use crate::model::{Assignment, Budget, Cnf, Exhausted};
use crate::system::detached::wait_for;

/// The literals from which a formula counts as large.
const LARGE: usize = 50_000;

pub(super) fn decide(cnf: &Cnf, prove: bool, budget: &Budget) -> Result<Verdict, Stop> {
    if cnf.literal_count() < LARGE {
        return solve(cnf, prove, budget.fork());
    }
    budget.foresee(u64::MAX)?;
    let (own_cnf, own_budget) = (cnf.clone(), budget.fork());
    wait_for(move || solve(&own_cnf, prove, own_budget), budget)?
        .unwrap_or_else(|| solve(cnf, prove, budget.fork()))
}

/// Fewer restarts and a smaller clause database than varisat's own, which measures faster
/// (`docs/performance.md`).
fn schedule() -> SolverConfigUpdate {
    let mut settings = SolverConfigUpdate::new();
    settings.reduce_locals_interval = Some(2000);
    settings.reduce_mids_interval = Some(4000);
    settings.luby_restart_interval_scale = Some(512);
    settings
}

fn solve(cnf: &Cnf, prove: bool, budget: Budget) -> Result<Verdict, Stop> {
    let base = (320 * cnf.variables + 64 * cnf.len() + 16 * cnf.literal_count()) as u64;
    budget.hold(base)?;
    let mut watch = Watch {
        budget: &budget,
        base,
        learned: 0,
        change: 0,
        kept: prove.then(Vec::new),
        stopped: None,
    };
    let mut solver = Solver::new();
    solver.config(&schedule()).expect("the settings are within varisat's ranges");
    solver.write_proof(&mut watch, ProofFormat::BinaryDrat);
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
            Ok(Verdict::Model(Assignment(values)))
        }
        (Ok(_), _) => {
            let Some(bytes) = watch.kept else { return Ok(Verdict::Unsatisfiable(None)) };
            budget.hold(Lemmas::peak_bytes(&bytes))?;
            Ok(Verdict::Unsatisfiable(Lemmas::from_drat(&bytes)))
        }
        (Err(error), _) => Err(watch
            .stopped
            .map_or_else(|| Stop::Fault(format!("varisat failed: {error}")), Stop::from)),
    }
}

/// Takes varisat's binary DRAT output.
struct Watch<'a> {
    budget: &'a Budget,
    base: u64,
    /// The bytes of the clauses added, less those of the clauses deleted.
    learned: i64,
    /// What a byte of the current step adds to that, or 0 between steps.
    change: i64,
    kept: Option<Vec<u8>>,
    stopped: Option<Exhausted>,
}

impl Write for Watch<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            self.change = match (self.change, byte) {
                (0, b'a') => 1,
                (0, _) => -1,
                (_, 0) => 0,
                (change, _) => change,
            };
            self.learned += self.change;
        }
        let kept = self.kept.as_mut().map_or(0, |kept| {
            kept.extend_from_slice(bytes);
            kept.capacity()
        });
        let memory = self.base + 16 * self.learned.max(0) as u64 + kept as u64;
        let within = self.budget.spend(500 * bytes.len()).and_then(|()| self.budget.hold(memory));
        self.stopped = self.stopped.or(within.err());
        self.stopped.map_or(Ok(bytes.len()), |cause| Err(io::Error::other(cause)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
