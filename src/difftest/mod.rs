//! Differential testing: random instances through every engine, and through someone's own solver.
//!
//! A case depends only on the seed, the sizes and its number, so any run can be repeated. The first case that
//! fails is shrunk and saved.

mod case;
mod coverage;
mod cuts;
mod explanations;
mod failure;
pub(crate) mod files;
mod generate;
mod grow;
mod judge;
mod naming;
mod outside;
mod probe;
mod scouts;
mod shrink;
mod suites;

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::Serialize;

pub(crate) use self::case::Size;
use self::case::{Case, Keys};
use self::coverage::Coverage;
pub(crate) use self::failure::{Failure, FailureKind};
pub(crate) use self::judge::Judge;
pub(crate) use self::probe::Ask;
use crate::batch::jobs::on_threads;
use crate::system::atomic::write_file;

#[derive(Debug, Serialize)]
pub(crate) struct Finding {
    pub(crate) case: u64,
    /// The user's file, if the case is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) instance: Option<String>,
    #[serde(flatten)]
    pub(crate) failure: Failure,
    /// The shrunk instance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) saved: Option<String>,
}

#[derive(Debug, Default)]
pub(crate) struct Summary {
    pub(crate) cases: u64,
    pub(crate) coverage: Coverage,
    pub(crate) findings: Vec<Finding>,
}

pub(crate) struct Plan<'a> {
    pub(crate) cases: u64,
    pub(crate) seed: u64,
    pub(crate) most: Size,
    pub(crate) threads: usize,
    pub(crate) out: &'a Path,
}

/// Cases are judged in rounds of this many and counted in order, so threads do not change the summary.
const ROUND: u64 = 512;

pub(crate) fn run(
    judge: &Judge,
    plan: &Plan,
    progress: &(dyn Fn(u64) + Sync),
) -> io::Result<Summary> {
    let mut summary = Summary::default();
    while summary.cases < plan.cases {
        let end = plan.cases.min(summary.cases + ROUND);
        for (number, (coverage, failure)) in judge_round(judge, plan, summary.cases..end, progress)
        {
            summary.cases += 1;
            summary.coverage.absorb(coverage);
            if let Some(failure) = failure {
                let mut case = generate::case(plan.seed, number, plan.most);
                if failure.probe.is_some() {
                    case = Case::Automaton(case.plain());
                }
                let name = format!("seed-{}-case-{number}.{}", plan.seed, case.extension());
                let origin = format!("kesu difftest --seed {}, case {number}", plan.seed);
                let mut finding = Finding { case: number, instance: None, failure, saved: None };
                save(judge, case, &mut finding, &plan.out.join(name), &origin, Some(plan.most))?;
                summary.findings.push(finding);
                return Ok(summary);
            }
        }
    }
    Ok(summary)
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
            let failure =
                judge.judge(&generate::case(plan.seed, number, plan.most), &mut coverage).err();
            if failure.is_some() {
                next.store(cases.end, Relaxed);
            }
            results
                .lock()
                .expect("nothing panics while holding the results")
                .insert(number, (coverage, failure));
        }
    };
    on_threads(plan.threads.min(ROUND as usize), work);
    results.into_inner().expect("nothing panics while holding the results")
}

/// Shrinks the case of `finding`, and writes it with the right answer if that is known.
fn save(
    judge: &Judge,
    case: Case,
    finding: &mut Finding,
    path: &Path,
    origin: &str,
    most: Option<Size>,
) -> io::Result<()> {
    let (case, failure) = shrink::shrink(judge, case, finding.failure.clone(), most);
    let description = format!("{origin}, shrunk: {}", failure.message);
    let mut keys = failure.expect.map_or_else(Keys::default, |it| Keys::asking(it.0));
    (keys.description, keys.expect) = (Some(&*description), failure.expect.map(|it| it.1));
    write_file(path, |out| out.write_all(case.file(&keys).as_bytes()))?;
    finding.saved = Some(path.to_string_lossy().into_owned());
    // What is said of the user's own file stays true of it.
    if finding.instance.is_none() {
        finding.failure = failure;
    }
    Ok(())
}
