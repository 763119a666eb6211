//! What is done with a failing case: it is saved, repeated and shrunk, and saved again as it shrinks.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use foldhash::quality::FixedState;

use super::case::with_allowances;
use super::case::{Case, Keys, Size};
use super::exercised::Exercised;
use super::judge::Judge;
use super::miss::{CaseMiss, miss_in};
use super::shrink::shrink;
use super::summary::{FailedCase, Summary, Watcher};
use crate::harness::Trouble;
use crate::harness::failure::Failure;
use crate::harness::pursuit::{Pursuer, Subject};
use crate::system::own_file::OwnFile;

/// What the user wants done with failures.
#[derive(Clone, Copy)]
pub(crate) struct Handling<'a> {
    /// Where to save them, and the files that they must not replace.
    pub(crate) out: Option<&'a Path>,
    pub(crate) taken: &'a [PathBuf],
    /// The most calls for shrinking one.
    pub(crate) shrink: Option<usize>,
    pub(crate) watcher: &'a dyn Watcher,
}

/// Where a failing case is saved, and where it came from.
pub(super) struct Filing {
    file: Option<OwnFile>,
    origin: String,
}

impl Filing {
    pub(super) fn new(handling: Handling, stem: &str, case: &Case, origin: String) -> Self {
        let file =
            handling.out.map(|out| OwnFile::new(out, stem, case.extension(), handling.taken));
        Filing { file, origin }
    }

    /// For a failure that is recorded in the summary, but gets no file.
    pub(super) fn nowhere() -> Self {
        Filing { file: None, origin: String::new() }
    }

    /// Records `failed`, and then writes its case with the right answer if that is known.
    pub(super) fn save(
        &self,
        failed: &mut FailedCase,
        is_shrunk: bool,
        summary: &mut Summary,
        watcher: &dyn Watcher,
    ) {
        summary.record(failed);
        watcher.update(summary);
        let Some(file) = &self.file else { return };
        let Failure { case, miss, .. } = &failed.failure;
        let description =
            format!("{}{}: {}", self.origin, if is_shrunk { ", shrunk" } else { "" }, miss.message);
        let (question, expect) = miss.expect.as_deref().copied().unzip();
        let mut keys = question.map_or_else(Keys::default, Keys::asking);
        (keys.description, keys.expect) = (Some(&*description), expect);
        match file.write(|out| out.write_all(with_allowances(case.file(&keys)).as_bytes())) {
            Ok(path) => failed.saved = Some(path.to_string_lossy().into_owned()),
            Err(error) => _ = summary.trouble.get_or_insert(Trouble::System(error.to_string())),
        }
        summary.record(failed);
        watcher.update(summary);
    }
}

struct OneCase<'a> {
    judge: &'a Judge<'a>,
    failed: FailedCase,
    first_case: Case,
    filing: &'a Filing,
    summary: &'a mut Summary,
    watcher: &'a dyn Watcher,
}

impl Subject for OneCase<'_> {
    type Case = Case;
    type Miss = CaseMiss;

    /// Only the question that failed is asked again.
    fn call(&mut self, case: &Case) -> Result<Option<CaseMiss>, Trouble> {
        match (case, self.failed.failure.first.probe) {
            (Case::Automaton(automaton), Some(probe)) => {
                miss_in(self.judge.probe(automaton, probe))
            }
            _ => Ok(self.judge.judge_whole_case(case, &mut Exercised::default()).err()),
        }
    }

    fn key(&self, case: &Case) -> u64 {
        FixedState::default().hash_one(case)
    }

    fn record(&mut self, failure: &Failure<Case, CaseMiss>, has_new_case: bool) {
        self.failed.failure = failure.clone();
        if has_new_case {
            let is_shrunk = failure.case != self.first_case;
            self.filing.save(&mut self.failed, is_shrunk, self.summary, self.watcher);
        } else {
            self.summary.record(&self.failed);
            self.watcher.update(self.summary);
        }
    }
}

/// Repeats and shrinks `failed`, which is saved already. If it was generated within `most`, another
/// generated case may take its place.
pub(super) fn follow_up(
    judge: &Judge,
    failed: FailedCase,
    filing: &Filing,
    most: Option<Size>,
    handling: Handling,
    summary: &mut Summary,
) {
    let (failure, first_case) = (failed.failure.clone(), failed.failure.case.clone());
    let mut subject =
        OneCase { judge, failed, first_case, filing, summary, watcher: handling.watcher };
    let (failure, trouble) =
        Pursuer::new(handling.shrink)
            .pursue(&mut subject, failure, &mut |pursuit| shrink(pursuit, most));
    subject.summary.trouble = subject.summary.trouble.take().or(trouble);
    subject.record(&failure, false);
}
