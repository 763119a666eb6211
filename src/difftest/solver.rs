//! A solver under test, whether a program or a closure: what it gets, and how its solution is judged.

use serde::Serialize;

use super::case::with_allowances;
use super::case::{Automaton, Keys};
use super::miss::{CaseMiss, MissKind, Setback, read_with};
use crate::input::ReadOptions;
use crate::input::word::GivenWord;
use crate::model::{Answer, Budget, Index, Limits, Quantifier, Question};
use crate::verify::given_word;

/// An automaton and a question about it, for a solver under [`difftest`](crate::difftest()).
///
/// The alphabet is the letters of accepted words. Any list may be empty.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SolverCase {
    /// The initial states.
    pub initial: Vec<String>,
    /// The final states.
    #[serde(rename = "final")]
    pub finals: Vec<String>,
    /// Each has a source, a letter or `None` for an empty move, and a target.
    pub transitions: Vec<(String, Option<String>, String)>,
    /// What is asked.
    #[serde(skip)]
    pub question: Question,
}

impl SolverCase {
    pub(super) fn new(automaton: &Automaton, question: Question) -> Self {
        let (initial, finals, transitions) = automaton.spelled();
        SolverCase { initial, finals, transitions, question }
    }

    /// The case as an instance's JSON, on one line.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Language<'a> {
            nfa: &'a SolverCase,
        }
        with_allowances(Keys::asking(self.question).with(Language { nfa: self }))
    }
}

/// What a solver says. An [`Answer`] converts into one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// Its answer.
    pub answer: Answer,
    /// For [`Ask::Witness`](crate::Ask::Witness), the letters of a word that shows the answer.
    pub witness: Option<Vec<String>>,
}

impl From<Answer> for Solution {
    fn from(answer: Answer) -> Self {
        Solution { answer, witness: None }
    }
}

/// A [`Solution`] as any solver can give it.
pub(super) struct Said {
    pub(super) answer: Answer,
    /// Or why what stands in its place is no word.
    pub(super) witness: Option<Result<GivenWord, &'static str>>,
    pub(super) output: String,
}

pub(super) trait Solver: Sync {
    fn solve(&self, case: &SolverCase) -> Result<Said, Setback>;
}

/// `what` follows the words "the outside solver".
pub(super) fn solver_miss(kind: MissKind, what: &str, output: String) -> Setback {
    CaseMiss { output, ..CaseMiss::new(kind, format!("the outside solver {what}")) }.into()
}

/// Fails unless `solver` gives the `certified` answer, and a witness for it if that is wanted.
pub(super) fn compare(
    solver: &dyn Solver,
    case: &SolverCase,
    certified: Answer,
    wants_witness: bool,
    limits: Limits,
) -> Result<(), Setback> {
    let Said { answer, witness, output } = solver.solve(case)?;
    let asked = match case.question.k {
        _ if case.question == Question::default() => String::new(),
        Some(_) => format!(" for `{}`", case.question.flags().join(" ")),
        None => " for `min`".to_owned(),
    };
    if answer != certified {
        let what = format!("says {answer}{asked}, but the proved answer is {certified}");
        return Err(solver_miss(MissKind::WrongAnswer, &what, output));
    }
    if wants_witness && let Some(flaw) = flaw_in_witness(case, answer, witness, limits)? {
        let what = format!("rightly says {answer}{asked}, but {flaw}");
        return Err(solver_miss(MissKind::WrongWitness, &what, output));
    }
    Ok(())
}

/// What is wrong with the witness for `answer`, which is known to be right, as words that follow "but". `None` if
/// it is an accepted word with enough arches, or if the answer needs none. An error means that kesu could not judge it.
fn flaw_in_witness(
    case: &SolverCase,
    answer: Answer,
    witness: Option<Result<GivenWord, &str>>,
    limits: Limits,
) -> Result<Option<String>, CaseMiss> {
    let claimed = match answer {
        Answer::Index(Index::Finite(arches)) => arches,
        Answer::Holds(true) => case.question.k.unwrap_or(0),
        // No list of letters is that long, so a solver that prints only lists may leave it out.
        Answer::Index(Index::Unbounded) if witness.is_some() => u64::MAX,
        _ => return Ok(None),
    };
    let word = match witness {
        Some(Ok(word)) => word,
        Some(Err(cause)) => return Ok(Some(format!("its `witness` is unreadable: {cause}"))),
        None => return Ok(Some("gives no `witness`".to_owned())),
    };
    // No single word shows an unbounded index, so one without a cycle need only have one arch.
    let is_example = answer == Answer::Index(Index::Unbounded) && !word.has_cycle();
    let options =
        ReadOptions { quantifier: Some(Quantifier::Exists), limits, ..ReadOptions::default() };
    let mut instance = read_with(&case.to_json(), options)?;
    // A run with more arches than states ends two in one state, so it can be pumped to any k.
    let k = if is_example { 1 } else { claimed.min(instance.nfa.state_count() as u64 + 1) };
    instance.question = Some(Question::new(Quantifier::Exists, Some(k)));
    let budget = Budget::new(limits);
    let undecided = |cause: String| {
        CaseMiss::new(MissKind::Undecided, format!("the witness was not judged: {cause}"))
    };
    let word_bytes = word.length(k).saturating_mul(size_of::<&str>() as u64);
    budget.hold(word_bytes).map_err(|cause| undecided(cause.to_string()))?;
    let judged = given_word::judge(&instance, &word.unrolled(k), &budget.fork());
    let verdict = judged.map_err(|cause| undecided(cause.to_string()))?.verdict;
    Ok(verdict.err().map(|reason| format!("its witness is wrong: {reason}")))
}
