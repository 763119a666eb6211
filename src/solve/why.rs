//! [`why`]: a minimal set of letters that forces a no.
//!
//! Hiding letters can only turn a no into a yes. So letters are dropped, in halves and then singly,
//! while the answer stays no, and one that was needed once stays needed.
//!
//! For a formula it asks the SAT solver, and also drops the clauses that a refutation does not cite.

use itertools::Itertools;

use super::answer::{decide_alone, solve_on, with_graph};
use super::options::{Options, Setup};
use super::outcome::Outcome;
use super::report::{Core, Report, Status};
use crate::engines::sat::{self, Solver};
use crate::engines::{NoAnswer, Settings};
use crate::graph::{Graph, Shape};
use crate::model::{
    Answer, Budget, Cnf, Index, Instance, Letter, Misasked, Origin, Quantifier, Question,
};
use crate::reduction::clause_number;

/// Tells why no word is k-universal, or with no k, why none beats the maximum.
///
/// For a no, the report has a [`Core`]. A yes has its witness.
///
/// ```
/// use kesu::{Core, Instance};
///
/// let instance = Instance::from_regex("o(r|w)*(c|a)", &Default::default())?;
/// let report = kesu::why(&instance, &Default::default());
/// assert_eq!(report.question.and_then(|question| question.k), Some(1));
/// assert_eq!(report.core, Some(Core::Letters(vec!["a".into(), "c".into()])));
/// # Ok::<(), kesu::InputError>(())
/// ```
pub fn why(instance: &Instance, options: &Options) -> Report {
    explain(instance, &options.setup()).spell_out(options.limits)
}

pub(crate) fn explain(instance: &Instance, setup: &Setup) -> Outcome {
    if let Err(misasked @ Misasked::EveryWord(_)) = instance.question().k_for("why") {
        return Outcome::refusal(instance, misasked);
    }
    let (mut asked, settings) = (None, setup.settings());
    let mut report =
        with_graph(instance, settings, Status::Solved, |report, graph, settings, budget| {
            solve_on(report, instance, graph, settings, setup.engine, false, budget);
            asked = match report.answer {
                Some(Answer::Holds(false)) => instance.question().k,
                Some(Answer::Index(Index::Finite(most))) => Some(most + 1),
                Some(Answer::Index(Index::Empty)) => Some(0),
                _ => None,
            };
            if let Some(k) = asked {
                report.forget_witness();
                let inquiry = Inquiry { instance, settings, k, budget };
                inquiry
                    .explain(report, if graph.shape == Shape::Empty { &[] } else { &graph.sigma });
            }
        });
    // `expect` was about the maximum, but the report is about the k above it.
    if let Some(Answer::Index(index)) = report.answer {
        (report.maximum, report.answer) = (Some(index), Some(Answer::Holds(asked.is_none())));
        report.question = Some(Question::new(Quantifier::Exists, asked));
    }
    report
}

struct Inquiry<'a> {
    instance: &'a Instance,
    settings: &'a Settings,
    k: u64,
    budget: &'a Budget,
}

impl Inquiry<'_> {
    fn explain(&self, report: &mut Outcome, sigma: &[Letter]) {
        let (mut core, mut is_minimal) = (sigma.to_vec(), true);
        let mut size = core.len();
        while !core.is_empty() && self.budget.poll().is_ok() {
            size = size.min(core.len()).div_ceil(2);
            // The letters before this one have been tried at this size.
            let mut first = Letter(0);
            while let Some(start) = core.iter().position(|&letter| letter >= first) {
                self.settings
                    .show_progress(if size == 1 { start as u64 } else { 1 }, core.len() as u64);
                let end = core.len().min(start + size);
                first = Letter(core[end - 1].0 + 1);
                match self.still_no([&core[..start], &core[end..]].concat()) {
                    Ok(Some(smaller)) => core = smaller,
                    Ok(None) => {}
                    Err(NoAnswer::Fault(fault)) => return report.end(Status::Failed, fault),
                    Err(_) => is_minimal &= size > 1,
                }
            }
            if size == 1 {
                break;
            }
        }
        report.minimal = Some(core.is_empty() || is_minimal && size == 1);
        let names = Graph::letter_names(&self.instance.nfa, &core);
        report.core = Some(match self.instance.is_formula {
            true => Core::Clauses(names.iter().filter_map(|name| clause_number(name)).collect()),
            false => Core::Letters(names),
        });
    }

    /// If the answer over just `letters` is no, some of them for which it is.
    fn still_no(&self, letters: Vec<Letter>) -> Result<Option<Vec<Letter>>, NoAnswer> {
        // One hard question must leave time for the others.
        let budget = self.budget.fork().within(self.budget.time_left() / 2);
        budget.poll()?;
        if letters.is_empty() {
            return Ok(None);
        }
        if let Origin::Formula(formula) = &self.instance.origin {
            let mut cnf = Cnf::default();
            cnf.variables = formula.cnf.variables;
            letters.iter().for_each(|clause| cnf.push(formula.cnf.clause(clause.index())));
            let used = sat::used_clauses(Solver::of(self.settings), &cnf, &budget)?;
            return Ok(
                used.map(|places| places.into_iter().map(|place| letters[place]).collect_vec())
            );
        }
        budget.hold(self.instance.nfa.bytes() + Graph::peak_bytes(&self.instance.nfa))?;
        let narrowed = Instance {
            question: Some(Question::new(Quantifier::Exists, Some(self.k))),
            alphabet: Some(letters.clone()),
            ..Instance::of(self.instance.nfa.showing_only(&letters))
        };
        let answer = decide_alone(&narrowed, &Graph::new(&narrowed), &budget.fork())?;
        Ok((answer == Answer::Holds(false)).then_some(letters))
    }
}
