//! [`difftest`], for a solver in Rust.

use std::fmt;
use std::sync::Mutex;

use super::case::{Case, Size};
use super::follow_up::Handling;
use super::generated::Campaign;
use super::judge::{Judge, with_a_question};
use super::miss::{MissKind, Setback};
use super::probe::Ask;
use super::solver::{Said, Solution, Solver, SolverCase, solver_miss};
use super::summary::Watcher;
use crate::engines::Settings;
use crate::harness::catching_panic;
use crate::input::word::GivenWord;
use crate::model::{Answer, Limits};
use crate::system::ending::lock;

/// Settings for [`difftest`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DifftestOptions {
    /// How many automata to generate. The default is 1,000.
    pub cases: u64,
    /// With one release of kesu, the same seed and sizes give the same automata.
    pub seed: u64,
    /// The most letters of an automaton. The default is 15, and 0 counts as 1.
    pub letters: u32,
    /// The most states of an automaton. The default is 135, and 0 counts as 1.
    pub states: u32,
    /// The questions about each. The default is the largest index.
    pub asks: Vec<Ask>,
    /// The most calls for shrinking a failure. With `None`, it stops once calls no longer gain.
    pub shrink: Option<usize>,
    /// For each of kesu's own answers. Nothing stops the solver.
    pub limits: Limits,
}

impl Default for DifftestOptions {
    fn default() -> Self {
        let Size { letters, states } = Size::USUAL;
        let (asks, limits) = (vec![Ask::Max], Limits::default());
        DifftestOptions { cases: 1000, seed: 0, letters, states, asks, shrink: None, limits }
    }
}

/// The first case on which a solver fails, shrunk. It displays as the message and the instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolverFailure {
    /// The number of the generated case, from 0.
    pub number: u64,
    /// The smallest case that was found to fail.
    pub case: SolverCase,
    /// Its certified answer.
    pub expected: Answer,
    /// How the solver fails on it.
    pub message: String,
    /// The message of its panic, if any.
    pub output: String,
    /// The same for the case as it first failed.
    pub first_output: String,
    /// Whether the case passed when it was asked again. It is then not shrunk.
    pub flaky: bool,
}

impl fmt::Display for SolverFailure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "case {}: {}, on {}", self.number, self.message, self.case.to_json().trim_end())
    }
}

/// Why [`difftest`] has not passed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DifftestError {
    /// The solver is at fault.
    #[error("{0}")]
    Solver(Box<SolverFailure>),
    /// kesu has no certified answer for some case, as at a limit. That says nothing about the solver.
    #[error("kesu cannot judge a case: {0}")]
    Unjudged(String),
}

struct Closure<F>(Mutex<F>);

impl<F: FnMut(&SolverCase) -> Solution + Send> Solver for Closure<F> {
    fn solve(&self, case: &SolverCase) -> Result<Said, Setback> {
        let mut solver = lock(&self.0);
        let Solution { answer, witness } = catching_panic(|| solver(case)).map_err(|output| {
            solver_miss(MissKind::Crash, &format!("panicked ({output})"), output)
        })?;
        let witness = witness.map(|letters| Ok(GivenWord::from_letters(letters)));
        Ok(Said { answer, witness, output: String::new() })
    }
}

struct Unwatched;

impl Watcher for Unwatched {}

/// Puts random automata to `solver`, and compares its answers with certified ones. The first case
/// with a wrong answer or a panic is shrunk. No file is written.
///
/// ```
/// use kesu::{Answer, DifftestError, DifftestOptions, Index, Instance, SolverCase};
///
/// // Your solver goes here. This one asks kesu, but forgets the empty moves.
/// fn largest_index(case: &SolverCase) -> Answer {
///     let mut case = case.clone();
///     case.transitions.retain(|(_, letter, _)| letter.is_some());
///     let instance = Instance::from_bytes("case", case.to_json().as_bytes(), &Default::default());
///     kesu::solve(&instance.unwrap(), &Default::default()).answer.unwrap()
/// }
///
/// // A test would end in `kesu::difftest(&options, largest_index).unwrap()`.
/// let Err(DifftestError::Solver(failure)) = kesu::difftest(&DifftestOptions::default(), largest_index) else {
///     panic!("the bug is found");
/// };
/// assert_eq!(failure.case.transitions.len(), 1);
/// assert_eq!(failure.expected, Answer::Index(Index::Unbounded));
/// ```
///
/// # Errors
/// If the solver fails on some case, or kesu cannot judge one.
pub fn difftest<S: Into<Solution>>(
    options: &DifftestOptions,
    mut solver: impl FnMut(&SolverCase) -> S + Send,
) -> Result<(), DifftestError> {
    let DifftestOptions { cases, seed, letters, states, ref asks, shrink, limits } = *options;
    let solver = Closure(Mutex::new(|case: &SolverCase| solver(case).into()));
    let judge = Judge {
        settings: Settings { limits, ..Settings::default() },
        solver: Some(&solver),
        asks: with_a_question(asks),
        allows_timeouts: false,
        checks_itself: false,
    };
    let most = Size { letters: letters.max(1), states: states.max(1) };
    let campaign = Campaign { cases, seed, most, threads: 1, save_cases: None };
    let summary =
        campaign.run(&judge, Handling { out: None, taken: &[], shrink, watcher: &Unwatched });
    if summary.is_void() {
        return Err(DifftestError::Unjudged("there is none".to_owned()));
    }
    let Some(failed) = summary.failures.into_iter().next() else { return Ok(()) };
    let (failure, number) = (failed.failure, failed.number);
    let asked = failure.miss.expect.filter(|_| failure.miss.kind != MissKind::Undecided);
    let (Case::Automaton(automaton), Some(&(question, expected))) =
        (&failure.case, asked.as_deref())
    else {
        return Err(DifftestError::Unjudged(failure.miss.message));
    };
    Err(DifftestError::Solver(Box::new(SolverFailure {
        number,
        case: SolverCase::new(automaton, question),
        expected,
        message: failure.miss.message,
        output: failure.miss.output,
        first_output: failure.first.output,
        flaky: failure.is_flaky,
    })))
}
