//! A run of generated cases, up to the first that fails.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::case::with_allowances;
use super::case::{Automaton, Case, Keys, Size};
use super::exercised::Exercised;
use super::follow_up::{Filing, Handling, follow_up};
use super::generate;
use super::judge::Judge;
use super::miss::{CaseMiss, miss_in};
use super::summary::{FailedCase, Summary};
use crate::batch::jobs::on_threads;
use crate::harness::Trouble;
use crate::harness::failure::Failure;
use crate::model::{Answer, Index};
use crate::system::ending::lock;
use crate::system::own_file::OwnFile;

/// Which cases to generate.
pub(crate) struct Campaign<'a> {
    pub(crate) cases: u64,
    pub(crate) seed: u64,
    pub(crate) most: Size,
    pub(crate) threads: usize,
    /// Where to keep every case.
    pub(crate) save_cases: Option<&'a Path>,
}

/// Cases are counted in their order, so that threads do not change the summary.
#[derive(Default)]
struct Progress {
    summary: Summary,
    /// The cases that are judged, and wait for earlier ones.
    waiting: BTreeMap<u64, Exercised>,
    /// Where the summary's failure is saved.
    filing: Option<Filing>,
}

impl Campaign<'_> {
    pub(crate) fn run(&self, judge: &Judge, handling: Handling) -> Summary {
        let (next, progress) = (AtomicU64::new(0), Mutex::new(Progress::default()));
        on_threads(self.threads, || {
            let take = |number: u64| (number < self.cases).then_some(number + 1);
            while let Ok(number) = next.fetch_update(Relaxed, Relaxed, take) {
                let mut exercised = Exercised::default();
                let judged = self.judge(judge, number, handling, &mut exercised);
                if !matches!(judged, Ok(None)) {
                    next.store(self.cases, Relaxed);
                }
                self.enter(&mut lock(&progress), number, judged, exercised, handling);
            }
        });
        let Progress { mut summary, filing, .. } = std::mem::take(&mut *lock(&progress));
        if let Some((failed, filing)) = summary.failures.first().cloned().zip(filing) {
            follow_up(judge, failed, &filing, Some(self.most), handling, &mut summary);
        }
        summary
    }

    /// The case, as it was put to whoever failed on it.
    /// `None` if it passes. An error is no verdict on the case, and ends the run.
    fn judge(
        &self,
        judge: &Judge,
        number: u64,
        handling: Handling,
        exercised: &mut Exercised,
    ) -> Result<Option<Failure<Case, CaseMiss>>, Trouble> {
        let case = generate::case(self.seed, number, self.most);
        let (plain, max) = match judge.judge_whole_case(&case, exercised) {
            Ok(judged) => judged,
            Err(miss) => return Ok(Some(Failure::new(case, miss))),
        };
        self.keep(&plain, max, number, handling)?;
        let miss = miss_in(judge.judge_outside(&plain, max, None, exercised))?;
        Ok(miss.map(|miss| Failure::new(Case::Automaton(plain), miss)))
    }

    fn origin(&self, number: u64) -> String {
        format!("kesu difftest --seed {}, case {number}", self.seed)
    }

    /// Writes the case with its largest index `max` as the expected answer, if every case is to be saved.
    fn keep(
        &self,
        plain: &Automaton,
        max: Index,
        number: u64,
        handling: Handling,
    ) -> Result<(), Trouble> {
        let Some(folder) = self.save_cases else { return Ok(()) };
        // Not the name of a failure, since the two may share a folder.
        let stem = format!("case-{number}-of-seed-{}", self.seed);
        let (description, mut keys) = (self.origin(number), Keys::default());
        (keys.description, keys.expect) = (Some(&*description), Some(Answer::Index(max)));
        let file = OwnFile::new(folder, &stem, "json", handling.taken);
        let written = file
            .write(|out| out.write_all(with_allowances(plain.file(&keys)).as_bytes()))
            .map(drop);
        written.map_err(|error| Trouble::System(error.to_string()))
    }

    fn filing(&self, failed: &FailedCase, handling: Handling) -> Filing {
        let stem = format!("seed-{}-case-{}", self.seed, failed.number);
        Filing::new(handling, &stem, &failed.failure.case, self.origin(failed.number))
    }

    /// Adds a judged case to the summary. Only the failure with the lowest number stays, and later cases do not count.
    fn enter(
        &self,
        progress: &mut Progress,
        number: u64,
        judged: Result<Option<Failure<Case, CaseMiss>>, Trouble>,
        exercised: Exercised,
        handling: Handling,
    ) {
        let Progress { summary, waiting, filing } = progress;
        if summary.failures.first().is_some_and(|first| first.number < number) {
            return;
        }
        let failure = match judged {
            Ok(failure) => failure,
            Err(trouble) => {
                summary.trouble.get_or_insert(trouble);
                return handling.watcher.update(summary);
            }
        };
        if failure.is_some() {
            // On one thread, the run would not have come to any later case.
            waiting.retain(|&later, _| later < number);
            summary.failures.clear();
        }
        waiting.insert(number, exercised);
        while let Some(exercised) = waiting.remove(&summary.cases) {
            let number = summary.cases;
            summary.count(|| format!("case {number}"), exercised);
        }
        let Some(failure) = failure else { return handling.watcher.update(summary) };
        let mut failed = FailedCase { number, instance: None, failure, saved: None };
        filing.insert(self.filing(&failed, handling)).save(
            &mut failed,
            false,
            summary,
            handling.watcher,
        );
        handling.watcher.tell(&failed);
    }
}
