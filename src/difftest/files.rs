//! The user's own instances, in place of generated cases.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;

use super::case::{Automaton, Case};
use super::coverage::Coverage;
use super::failure::{Failure, FailureKind};
use super::judge::Judge;
use super::{Finding, Summary, save};
use crate::batch::{Batch, Finished, Work};
use crate::model::Instance;
use crate::solve::{CROSS_CHECK, Setup};
use crate::solve::{Outcome, Status};
use crate::system::destination::free_name;
use crate::verify::cross_check::{Checks, verified};

/// What one instance covered, and how the outside solver failed on it.
type Tried = (Coverage, Option<Failure>);

/// Judges every instance, and returns their reports too. The outside solver's first failure is shrunk.
pub(crate) fn run(
    judge: &Judge,
    batch: &Batch,
    out: &Path,
    progress: &(dyn Fn(u64) + Sync),
) -> std::io::Result<(Summary, Vec<Outcome>)> {
    let results = Mutex::new(Vec::new());
    let work: Work<Tried> = &|instance, setup| try_instance(judge, instance, setup);
    batch.run(work, |place, Finished { outcome: mut report, body: tried, .. }| {
        report.forget_witness();
        let mut results = results.lock().expect("nothing panics while holding the results");
        results.push((place, report, tried));
        progress(results.len() as u64);
        ControlFlow::Continue(())
    });
    let mut results = results.into_inner().expect("nothing panics while holding the results");
    results.sort_by_key(|result| result.0);

    let (mut summary, mut reports) = (Summary::default(), Vec::new());
    for (place, report, (coverage, outside)) in results {
        summary.cases += 1;
        summary.coverage.absorb(coverage);
        if let Some(failure) = outside.or_else(|| Failure::of_report(&report)) {
            let instance = Some(report.instance.clone());
            let mut finding = Finding { case: place as u64, instance, failure, saved: None };
            if finding.failure.probe.is_some()
                && summary.findings.iter().all(|earlier| earlier.saved.is_none())
                && let Ok(instance) = batch.jobs[place].source.read(&batch.read)
            {
                let stem = Path::new(&report.instance).file_stem().unwrap_or_default().display();
                let inputs = batch.jobs.iter().filter_map(|job| job.source.file());
                let path = free_name(out, &format!("{stem}-shrunk"), inputs);
                let case = Case::Automaton(Automaton::plain(&instance));
                save(judge, case, &mut finding, &path, &report.instance, None)?;
            }
            summary.findings.push(finding);
        }
        reports.push(report);
    }
    Ok((summary, reports))
}

fn try_instance(judge: &Judge, instance: &Instance, setup: &Setup) -> (Outcome, Tried) {
    let checks = Checks { cross_check: CROSS_CHECK, ..Checks::default() };
    let (mut report, mut coverage) = (verified(instance, setup, &checks), Coverage::default());
    if report.status != Status::Verified {
        return (report, (coverage, None));
    }
    coverage.count_report(&report);
    let plain = Automaton::plain(instance);
    let failure = judge.judge_outside(&plain, instance.question, &mut coverage).err();
    if let Some(failure) = &failure {
        let is_open = failure.kind == FailureKind::Undecided;
        report.end(if is_open { Status::Undecided } else { Status::Failed }, &failure.message);
    }
    (report, (coverage, failure))
}
