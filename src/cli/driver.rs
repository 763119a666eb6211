//! `suite --against`: runs the user's program on a suite, and reports however that ends.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::invocation::Invocation;
use super::limits::watchdog;
use super::output::console::{self, Exit};
use super::output::failures::{Tried, summary};
use super::output::listing::Planned;
use super::output::progress;
use super::output::text::counted;
use super::reports::Interim;
use crate::batch::jobs::on_threads;
use crate::engines::Monitor;
use crate::harness::Trouble;
use crate::harness::program::Program;
use crate::model::Visible;
use crate::solve::Outcome;
use crate::solve::Stop;
use crate::system::own_file::OwnFile;
use crate::testing::scripts::LazyScript;
use crate::testing::suite::result::Suite;
use crate::testing::trial::board::{Board, FailedTest};
use crate::testing::trial::miss::TestMiss;
use crate::testing::trial::program;
use crate::testing::trial::run::{Driver, Tester};

/// The arguments that a replay does without, since they write files or change only the report.
const NOT_REPLAYED: [&str; 9] =
    ["output", "script", "out", "cert", "cert_dir", "junit", "json", "shrink", "jobs"];

pub(super) struct Against<'a> {
    pub(super) program: Program,
    /// Where to keep the failing scripts, and the files that those must not replace.
    pub(super) out: Option<&'a Path>,
    pub(super) taken: Vec<PathBuf>,
    pub(super) jobs: usize,
    pub(super) shrink: Option<usize>,
    pub(super) invocation: Arc<Invocation>,
    pub(super) interim: Arc<Interim<Planned>>,
}

/// All that a report needs. Last words own a share of it.
struct Trial {
    outcome: Outcome,
    suite: Arc<Suite>,
    /// The files that were written before the tests ran.
    saved: Vec<String>,
    board: Board,
    /// Why a failing script could not be saved.
    unsaved: OnceLock<String>,
    invocation: Arc<Invocation>,
}

impl Against<'_> {
    /// `outcome` is that of planning `suite`, and `saved` has the files that it is written to.
    pub(super) fn test(
        &self,
        outcome: Outcome,
        suite: Arc<Suite>,
        saved: Vec<String>,
        monitor: Option<&Monitor>,
    ) -> (Outcome, Planned) {
        let (board, invocation) = (Board::new(suite.runs().len()), Arc::clone(&self.invocation));
        let trial =
            Arc::new(Trial { outcome, suite, saved, board, unsaved: OnceLock::new(), invocation });
        let owed = Arc::clone(&trial);
        let _ = self
            .interim
            .set(Box::new(move |cause| owed.report(Some(Trouble::CutOff(cause.to_string())))));
        watchdog::watch_calls();

        let scripts = trial.suite.lazy_scripts();
        let files = scripts.tests().map(|_| OnceLock::new()).collect();
        let (tester, driver) = (
            Tester::new(&scripts, &trial.board),
            Calls { against: self, trial: &trial, monitor, files },
        );
        on_threads(self.jobs.min(trial.suite.runs().len()), || tester.run_tests(&driver));
        tester.shrink_failures(&driver, self.shrink);
        trial.report(None)
    }
}

impl Trial {
    /// A saved script is kept as the first test, so it is run whatever else has changed.
    fn replay(&self, failed: &FailedTest) -> String {
        let keep = failed.saved.as_ref().map(|path| format!("--keep={}", path.display()));
        let kept = |id: &str| !NOT_REPLAYED.contains(&id);
        self.invocation.line(keep.as_deref().as_slice(), kept, &["--shrink", "0"])
    }

    fn report(&self, cut_off: Option<Trouble>) -> (Outcome, Planned) {
        let (mut outcome, mut results) = (self.outcome.clone(), self.board.results());
        results.trouble = results.trouble.or(cut_off);
        let failed = self.suite.runs().len() - results.passed.len() - results.not_run;
        if failed > 0 {
            outcome.end(Stop::Failed, format!("{} failed", counted(failed, "test")));
        }
        if self.suite.runs().len() == 0 {
            outcome.end(Stop::Failed, "the suite has no run, so nothing was tested");
        }
        if let Some(trouble) = &results.trouble {
            let left = if results.not_run > 0 {
                format!("; {} not run", counted(results.not_run, "test"))
            } else {
                String::new()
            };
            outcome.end(Exit::of_trouble(trouble).stop(), format!("{trouble}{left}"));
        }
        outcome.warn(self.unsaved.get().cloned());
        let scripts = results.failures.iter().flat_map(|failed| &failed.saved);
        let saved = self
            .saved
            .iter()
            .cloned()
            .chain(scripts.map(|path| path.display().to_string()))
            .collect();
        let replays = results.failures.iter().map(|failed| self.replay(failed)).collect();
        let trial = Some(Tried { results, replays });
        (outcome, Planned { suite: Some(Arc::clone(&self.suite)), trial, saved })
    }
}

struct Calls<'a> {
    against: &'a Against<'a>,
    trial: &'a Trial,
    monitor: Option<&'a Monitor>,
    /// For each test, where its failing script is saved.
    files: Vec<OnceLock<OwnFile>>,
}

impl Driver for Calls<'_> {
    fn call(&self, script: LazyScript) -> Result<Option<TestMiss>, Trouble> {
        if let Some(monitor) = self.monitor {
            monitor.known().test = Some((script.test, self.trial.suite.runs().len()));
        }
        program::call(&self.against.program, script)
    }

    fn save(&self, script: LazyScript) -> Option<PathBuf> {
        let Against { out, taken, .. } = self.against;
        let (out, stem) = ((*out)?, format!("test-{}", script.test));
        let file =
            self.files[script.test - 1].get_or_init(|| OwnFile::new(out, &stem, "json", taken));
        let written = file.write(|out| script.write_line(out));
        written.map_err(|error| self.trial.unsaved.set(error.to_string())).ok().map(Path::to_owned)
    }

    fn discard(&self, test: usize) {
        self.files[test - 1].get().into_iter().for_each(OwnFile::discard);
    }

    fn tell(&self, failed: &FailedTest) {
        let (how, saved) =
            (summary(&failed.failure.first), failed.saved.as_ref().map(|it| it.to_string_lossy()));
        progress::clear();
        console::found(format_args!("test {}: {}", failed.test, Visible(&how)), saved.as_deref());
    }
}
