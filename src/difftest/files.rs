//! The user's own instances, in place of generated cases.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;

use serde::Deserialize;

use super::case::{Automaton, Case, Keys};
use super::exercised::Exercised;
use super::follow_up::{Filing, Handling, follow_up};
use super::inside::read;
use super::judge::Judge;
use super::miss::{CaseMiss, MissKind, miss_in};
use super::naming::Naming;
use super::probe::Ask;
use super::summary::{FailedCase, Reports, Summary};
use crate::batch::{Batch, Finished, Work};
use crate::engines::Settings;
use crate::engines::settings::CROSS_CHECK;
use crate::harness::Trouble;
use crate::harness::failure::Failure;
use crate::model::names::spells_empty_move;
use crate::model::{Instance, Interner, Quantifier, Warning};
use crate::solve::Stop;
use crate::solve::{Outcome, Status};
use crate::system::ending::lock;
use crate::verify::{ALL_ENGINES, verify};

/// A larger file goes to the solver in canonical order, since reading it as it is written takes much memory.
const MOST_WRITTEN_BYTES: u64 = 16 << 20;

/// What came of one instance, beside its report.
#[derive(Default)]
struct Tried {
    exercised: Exercised,
    /// How the outside solver failed on it.
    failure: Option<Failure<Case, CaseMiss>>,
    trouble: Option<Trouble>,
}

/// Judges every instance, and puts each one's report into `reports`. The user has the files, so only
/// the solver's first failure is saved and shrunk. The others are repeated.
pub(crate) fn run(judge: &Judge, batch: &Batch, handling: Handling, reports: &Reports) -> Summary {
    let summary = Mutex::new(Summary::default());
    // Where the solver's first failure is saved.
    let first_filing = Mutex::new(Filing::nowhere());
    let work: Work<Tried> = &|instance, settings| try_instance(judge, instance, settings);
    batch.run(work, |place, Finished { outcome: mut report, body: tried, .. }| {
        let mut summary = lock(&summary);
        if let Some(trouble) = tried.trouble {
            summary.trouble.get_or_insert(trouble);
            handling.watcher.update(&summary);
            return ControlFlow::Break(());
        }
        summary.count(|| report.instance.clone(), tried.exercised);
        let own_failure = || {
            CaseMiss::of_report(&report)
                .map(|miss| Failure::new(Case::Automaton(Automaton::default()), miss))
        };
        let failure = tried.failure.or_else(own_failure);
        let instance = Some(report.instance.clone());
        report.forget_witness();
        reports[place].set(Some(report));
        let Some(failure) = failure else {
            handling.watcher.update(&summary);
            return ControlFlow::Continue(());
        };
        let mut failed = FailedCase { number: place as u64, instance, failure, saved: None };
        let is_first =
            !summary.failures.iter().any(|it| is_solvers(it) && it.number < failed.number);
        if is_solvers(&failed) && is_first {
            let filing = filing(&failed, handling);
            filing.save(&mut failed, false, &mut summary, handling.watcher);
            let _earlier = std::mem::replace(&mut *lock(&first_filing), filing);
        } else {
            Filing::nowhere().save(&mut failed, false, &mut summary, handling.watcher);
        }
        handling.watcher.tell(&failed);
        ControlFlow::Continue(())
    });

    let mut summary = std::mem::take(&mut *lock(&summary));
    let mut failures = summary.failures.clone().into_iter().filter(is_solvers);
    if let Some(first) = failures.next() {
        let filing = std::mem::replace(&mut *lock(&first_filing), Filing::nowhere());
        follow_up(judge, first, &filing, None, handling, &mut summary);
    }
    for failed in failures {
        let only_repeated = Handling { shrink: Some(0), ..handling };
        follow_up(judge, failed, &Filing::nowhere(), None, only_repeated, &mut summary);
    }
    summary
}

/// Whether the outside solver failed, and not kesu. Only a miss of the solver's records the question put to it.
fn is_solvers(failed: &FailedCase) -> bool {
    failed.failure.first.probe.is_some()
}

/// Where the shrunk case of a failing file is saved: in the output folder, if there is one, under the file's stem and
/// `-shrunk`. The file's path is kept as the case's origin.
fn filing(failed: &FailedCase, handling: Handling) -> Filing {
    let name = failed.instance.clone().unwrap_or_default();
    let stem = format!("{}-shrunk", Path::new(&name).file_stem().unwrap_or_default().display());
    Filing::new(handling, &stem, &failed.failure.case, name)
}

/// Verifies `instance` with kesu's own engines, and if that succeeds puts its automaton to the outside solver, if
/// there is one. A miss of the solver's also makes the report failed or undecided.
fn try_instance(judge: &Judge, instance: &Instance, settings: &Settings) -> (Outcome, Tried) {
    let settings = &Settings { cross_check: CROSS_CHECK, ..settings.clone() };
    let (mut report, mut tried) = (verify(instance, settings, ALL_ENGINES), Tried::default());
    if report.status != Status::Verified {
        return (report, tried);
    }
    tried.exercised.count_report(&report);
    if let Some(own) = instance.question.map(Ask::of)
        && judge.solver.is_some()
        && !judge.asks.contains(&own)
    {
        report.warn([Warning::NotAsked(own.name()).to_string()]);
    }
    let plain = as_written(instance).unwrap_or_else(|| Automaton::plain(instance));
    // The report's answer will not do: the file may ask another question, or give another Σ than the solver gets.
    let judged = match judge.extreme(&plain, Quantifier::Exists, &mut tried.exercised) {
        Ok(max) => {
            miss_in(judge.judge_outside(&plain, max, instance.question, &mut tried.exercised))
        }
        Err(miss) => Ok(Some(miss)),
    };
    match judged {
        Ok(None) => {}
        Ok(Some(miss)) => {
            let is_open = miss.kind == MissKind::Undecided;
            report.end(if is_open { Stop::Undecided } else { Stop::Failed }, &miss.message);
            tried.failure = Some(Failure::new(Case::Automaton(plain), miss));
        }
        Err(trouble) => tried.trouble = Some(trouble),
    }
    (report, tried)
}

/// The automaton in its file's own order, if the file has the form that solvers get and no flag has
/// changed it. A bug may depend on that order, and a saved failure must show it again.
fn as_written(instance: &Instance) -> Option<Automaton> {
    #[derive(Deserialize)]
    struct File {
        nfa: Lists,
    }

    #[derive(Deserialize)]
    struct Lists {
        initial: Vec<String>,
        r#final: Vec<String>,
        transitions: Vec<(String, Option<String>, String)>,
    }

    let path = Path::new(&instance.source);
    path.metadata().ok().filter(|file| file.is_file() && file.len() <= MOST_WRITTEN_BYTES)?;
    let Lists { initial, r#final, transitions } =
        serde_json::from_slice::<File>(&std::fs::read(path).ok()?).ok()?.nfa;
    let (mut states, mut letters) = (Interner::default(), Interner::default());
    let [initial, finals] =
        [initial, r#final].map(|names| names.iter().map(|name| states.intern(name)).collect());
    let numbered = |(from, letter, to): (String, Option<String>, String)| {
        let letter = letter.filter(|name| !spells_empty_move(name));
        (states.intern(&from), letter.map(|name| letters.intern(&name)), states.intern(&to))
    };
    let transitions = transitions.into_iter().map(numbered).collect();
    let [state_names, letter_names] =
        [states, letters].map(|all| Naming::Given(all.names().iter().map(str::to_owned).collect()));
    let written =
        Automaton { initial, finals, transitions, alphabet: None, state_names, letter_names };
    let reread = read(&written.file(&Keys::default()), None).ok()?;
    (Automaton::plain(&reread) == Automaton::plain(instance)).then_some(written)
}
