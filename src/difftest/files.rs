//! The user's own instances, in place of generated cases.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;

use super::case::{Automaton, Case};
use super::coverage::Coverage;
use super::failure::{Failure, FailureKind};
use super::judge::Judge;
use super::{Finding, Outcome, save};
use crate::batch::jobs::{Batch, Job};
use crate::input::options::ReadOptions;
use crate::model::instance::Instance;
use crate::solve::options::Options;
use crate::solve::report::{Report, Status};
use crate::verify::cross_check::verify;

pub(crate) struct Files<'a> {
    pub(crate) jobs: &'a [Job],
    pub(crate) read: ReadOptions,
    pub(crate) deny_warnings: bool,
    pub(crate) threads: usize,
    pub(crate) out: &'a Path,
}

/// What one instance covered, and how the outside solver failed on it.
type Tried = (Coverage, Option<Failure>);

/// Judges every instance, and returns their reports too. The outside solver's first failure is shrunk.
pub(crate) fn run(
    judge: &Judge,
    files: &Files,
    progress: &(dyn Fn(u64) + Sync),
) -> std::io::Result<(Outcome, Vec<Report>)> {
    let batch = Batch {
        answer: &|instance, options| try_instance(judge, instance, options),
        adjust: &|_| {},
        deny_warnings: files.deny_warnings,
        read: files.read.clone(),
        options: judge.options.clone(),
    };
    let results = Mutex::new(Vec::new());
    batch.run(files.jobs, files.threads, |place, (mut report, tried)| {
        report.forget_witness();
        let mut results = results.lock().expect("nothing panics while holding the results");
        results.push((place, report, tried));
        progress(results.len() as u64);
        ControlFlow::Continue(())
    });
    let mut results = results.into_inner().expect("nothing panics while holding the results");
    results.sort_by_key(|result| result.0);

    let (mut outcome, mut reports) = (Outcome::default(), Vec::new());
    for (place, report, (coverage, outside)) in results {
        outcome.cases += 1;
        outcome.coverage.absorb(coverage);
        if let Some(failure) = outside.or_else(|| Failure::of_report(&report)) {
            let instance = Some(report.instance.clone());
            let mut finding = Finding { case: place as u64, instance, failure, saved: None };
            if finding.failure.probe.is_some()
                && outcome.findings.iter().all(|earlier| earlier.saved.is_none())
                && let Ok(instance) = files.jobs[place].source.read(&files.read)
            {
                let stem = Path::new(&report.instance).file_stem().unwrap_or_default();
                let path = files.out.join(format!("{}-shrunk.json", stem.display()));
                let case = Case::Automaton(Automaton::plain(&instance));
                save(judge, case, &mut finding, &path, &report.instance)?;
            }
            outcome.findings.push(finding);
        }
        reports.push(report);
    }
    Ok((outcome, reports))
}

fn try_instance(judge: &Judge, instance: &Instance, options: &Options) -> (Report, Tried) {
    let (mut report, mut coverage) = (verify(instance, options), Coverage::default());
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
