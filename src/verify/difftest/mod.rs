//! Differential testing: random instances through every engine, and through someone's own solver.
//!
//! A case depends only on the seed and its number, so any run can be repeated. The first case that
//! fails is shrunk and saved.

mod case;
mod coverage;
mod explanations;
mod failure;
mod generate;
mod judge;
mod outside;
mod shrink;
mod suites;

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::Serialize;

use self::coverage::Coverage;
pub(crate) use self::failure::{Failure, FailureKind};
pub(crate) use self::judge::Judge;
use crate::system::atomic::write_file;

#[derive(Debug, Serialize)]
pub(crate) struct Finding {
    pub(crate) case: u64,
    #[serde(flatten)]
    pub(crate) failure: Failure,
    /// The shrunk instance.
    pub(crate) saved: String,
}

#[derive(Debug)]
pub(crate) struct Outcome {
    pub(crate) cases: u64,
    pub(crate) coverage: Coverage,
    pub(crate) finding: Option<Finding>,
}

pub(crate) struct Plan<'a> {
    pub(crate) cases: u64,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) out: &'a Path,
}

/// Cases are judged in rounds of this many and counted in order, so threads do not change the outcome.
const ROUND: u64 = 512;

pub(crate) fn run(
    judge: &Judge,
    plan: &Plan,
    progress: &(dyn Fn(u64) + Sync),
) -> io::Result<Outcome> {
    let mut outcome = Outcome { cases: 0, coverage: Coverage::default(), finding: None };
    while outcome.cases < plan.cases {
        let end = plan.cases.min(outcome.cases + ROUND);
        for (number, (coverage, failure)) in judge_round(judge, plan, outcome.cases..end, progress)
        {
            outcome.cases += 1;
            outcome.coverage.absorb(coverage);
            if let Some(failure) = failure {
                outcome.finding = Some(save(judge, plan, number, failure)?);
                return Ok(outcome);
            }
        }
    }
    Ok(outcome)
}

/// Judges at least the cases up to the first failure.
fn judge_round(
    judge: &Judge,
    plan: &Plan,
    cases: std::ops::Range<u64>,
    progress: &(dyn Fn(u64) + Sync),
) -> BTreeMap<u64, (Coverage, Option<Failure>)> {
    let next = AtomicU64::new(cases.start);
    let results = Mutex::new(BTreeMap::new());
    let work = || {
        for number in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&number| number < cases.end)
        {
            progress(number);
            let mut coverage = Coverage::default();
            let failure = judge.judge(&generate::case(plan.seed, number), &mut coverage).err();
            if failure.is_some() {
                next.store(cases.end, Relaxed);
            }
            results
                .lock()
                .expect("nothing panics while holding the results")
                .insert(number, (coverage, failure));
        }
    };
    std::thread::scope(|scope| {
        (1..plan.threads.min(ROUND as usize))
            .for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    results.into_inner().expect("nothing panics while holding the results")
}

fn save(judge: &Judge, plan: &Plan, number: u64, failure: Failure) -> io::Result<Finding> {
    let case = generate::case(plan.seed, number);
    let (case, failure) = shrink::shrink(judge, case, failure);
    let saved = plan.out.join(format!("seed-{}-case-{number}.{}", plan.seed, case.extension()));
    let description =
        format!("kesu difftest --seed {}, case {number}, shrunk: {}", plan.seed, failure.message);
    write_file(&saved, |out| {
        out.write_all(case.file(Some(&description), failure.expect).as_bytes())
    })?;
    Ok(Finding { case: number, failure, saved: saved.to_string_lossy().into_owned() })
}
