//! The way back from [`encode`](super::encode): a finding from a solver's result that was made elsewhere.

use super::certified::{self, Printed};
use super::flaw::Flaw;
use super::mirror::{self, Mirror};
use super::model_reader::{self, Said};
use super::numbering::Numbering;
use super::steps::{Lrat, Steps, Target};
use super::{elaborate, proof_reader};
use crate::engines::{Finding, NoAnswer, Reach, Task};
use crate::graph::{CrossingId, Matcher, Route, Shape};
use crate::model::{Assignment, Budget, Cnf, Exhausted, Formula, Origin};

/// Why a solver's result gives no finding.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Undecoded {
    #[error("{0}")]
    Unreadable(String),
    /// It does not hold for this formula.
    #[error("{0}")]
    Wrong(String),
    /// It does not show either answer, or a limit was reached.
    #[error(transparent)]
    Open(#[from] NoAnswer),
}

impl From<Exhausted> for Undecoded {
    fn from(cause: Exhausted) -> Self {
        Undecoded::Open(cause.into())
    }
}

impl From<Flaw> for Undecoded {
    fn from(flaw: Flaw) -> Self {
        let is_unreadable = matches!(flaw, Flaw::OtherFormat(_) | Flaw::Malformed(_));
        (if is_unreadable { Undecoded::Unreadable } else { Undecoded::Wrong })(format!(
            "the proof {flaw}"
        ))
    }
}

/// What there is to decode.
enum Given<'a> {
    Model(Vec<i64>),
    Proof(&'a [u8]),
}

/// The same, once it is known to hold.
enum Held {
    Model(Assignment),
    Proof(Steps),
}

/// Whether some word is `k`-universal, by a solver's `output` or its `proof`.
pub(crate) fn finding(
    task: &Task,
    k: u64,
    output: Option<&str>,
    proof: Option<&[u8]>,
    budget: &Budget,
) -> Result<Finding, Undecoded> {
    let given = &choose(task, output, proof)?;
    let Origin::Formula(formula) = &task.instance.origin else {
        return of_encoding(task, k, given, budget);
    };
    match of_formula(task, formula, given, budget) {
        // `encode` takes a formula too, and what it prints has other numbers and signs.
        Err(wrong @ Undecoded::Wrong(_)) => of_encoding(task, k, given, budget).map_err(|_| wrong),
        other => other,
    }
}

fn choose<'a>(
    task: &Task,
    output: Option<&str>,
    proof: Option<&'a [u8]>,
) -> Result<Given<'a>, Undecoded> {
    let open = |cause: &str| Err(NoAnswer::Unfit(cause.into()).into());
    match (output.map(model_reader::read), proof) {
        (Some(Ok(Said::Model(literals))), _) => Ok(Given::Model(literals)),
        // The formula for an unbounded language has no variables, and that for an empty one needs no steps.
        (Some(Ok(Said::Satisfiable)), _) if matches!(task.graph.shape, Shape::Unbounded(_)) => {
            Ok(Given::Model(Vec::new()))
        }
        (_, Some(proof)) => Ok(Given::Proof(proof)),
        (Some(Ok(Said::Unsatisfiable)), _) if task.graph.shape == Shape::Empty => {
            Ok(Given::Proof(&[]))
        }
        (Some(Ok(Said::Unsatisfiable)), _) => {
            open("the solver says unsatisfiable, which takes its proof to show")
        }
        (Some(Ok(Said::Satisfiable)), _) => {
            open("the solver says satisfiable, but gives no assignment")
        }
        (Some(Ok(Said::Nothing)), _) => open("the solver's output has no answer"),
        (Some(Err(cause)), _) => {
            Err(Undecoded::Unreadable(format!("cannot read the model: {cause}")))
        }
        (None, None) => Err(Undecoded::Unreadable("there is neither a model nor a proof".into())),
    }
}

/// `numbers` are the solver's for the variables of `cnf`, if they are not our own.
fn hold(cnf: &Cnf, numbers: &[i64], given: &Given, budget: &Budget) -> Result<Held, Undecoded> {
    let numbering = Numbering::new(cnf, numbers);
    match given {
        Given::Model(literals) => {
            let model = numbering.assignment(literals);
            match model.first_false(cnf) {
                Some(clause) => {
                    Err(Undecoded::Wrong(format!("the model leaves clause {} false", clause + 1)))
                }
                None => Ok(Held::Model(model)),
            }
        }
        Given::Proof(bytes) => {
            let lemmas = proof_reader::read(bytes, cnf.len(), numbering, budget)??;
            Ok(Held::Proof(elaborate::refute(cnf, &lemmas, budget)??))
        }
    }
}

fn of_formula(
    task: &Task,
    formula: &Formula,
    given: &Given,
    budget: &Budget,
) -> Result<Finding, Undecoded> {
    let held = hold(&formula.cnf, formula.numbers(), given, budget)?;
    Ok(task.maximum(budget, || match held {
        Held::Model(model) => along(task, &mirror::path(formula, task.graph, &model), budget),
        Held::Proof(steps) => Ok(short_of(task, 1, Mirror::new(formula, task.graph).lrat(&steps)?)),
    })?)
}

fn of_encoding(task: &Task, k: u64, given: &Given, budget: &Budget) -> Result<Finding, Undecoded> {
    let Printed { cnf, taken, k } = certified::printed(task.instance, task.graph, k, budget)?;
    let held = hold(&cnf, &[], given, budget)?;
    Ok(task.maximum(budget, || match held {
        Held::Model(model) => along(task, &certified::path(task.graph, &taken, &model), budget),
        Held::Proof(steps) => {
            let mut lrat = Lrat::default();
            steps.write(Target::like(&cnf, &|it| it), &mut lrat)?;
            Ok(short_of(task, k, lrat))
        }
    })?)
}

fn along(task: &Task, path: &[CrossingId], budget: &Budget) -> Result<Reach, NoAnswer> {
    Ok(Reach { route: Matcher::new(task.graph).best(path, budget)?, proof: None })
}

/// That no word has `k` arches.
fn short_of(task: &Task, k: u64, lrat: Lrat) -> Reach {
    Reach {
        route: Route::default(),
        proof: Some(certified::proof(task, k.saturating_sub(1), lrat)),
    }
}
