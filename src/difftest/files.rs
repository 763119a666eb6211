//! The user's own instances, in place of generated cases.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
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
use crate::system::destination::{Destination, Identity};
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
                let path = name_for_shrunk(&report.instance, out, batch);
                let case = Case::Automaton(Automaton::plain(&instance));
                save(judge, case, &mut finding, &path, &report.instance, None)?;
            }
            summary.findings.push(finding);
        }
        reports.push(report);
    }
    Ok((summary, reports))
}

/// A file in `out` that is named after `instance`, and is not itself being tried.
fn name_for_shrunk(instance: &str, out: &Path, batch: &Batch) -> PathBuf {
    let inputs: Vec<Identity> =
        batch.jobs.iter().filter_map(|job| Identity::of_file(job.source.file()?)).collect();
    let stem = Path::new(instance).file_stem().unwrap_or_default().display();
    let is_free = |path: &PathBuf| {
        let identity = Destination::of(path).ok().and_then(|it| it.identity());
        identity.is_none_or(|it| !inputs.contains(&it))
    };
    let endings = std::iter::once(String::new()).chain((2u64..).map(|number| format!("-{number}")));
    let mut paths = endings.map(|ending| out.join(format!("{stem}-shrunk{ending}.json")));
    paths.find(is_free).expect("there are more names than inputs")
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
