//! `why`: a minimal set of letters that forces a no.
//!
//! Hiding letters can only turn a no into a yes. So letters are dropped, in halves and then singly,
//! while the answer stays no, and one that was needed once stays needed.
//!
//! For a formula it asks the SAT solver, and also drops the clauses that a refutation does not cite.

use itertools::Itertools;

use super::outcome::{Outcome, Stop};
use super::problem::{Problem, prepare};
use super::report::Core;
use super::solving::{answer_alone, solve_into};
use crate::engines::sat::{self, Solver};
use crate::engines::{Bounds, NoAnswer, Settings, Task};
use crate::graph::{Graph, Shape};
use crate::model::{
    Answer, Budget, Cnf, Index, Instance, Letter, Misasked, Origin, Quantifier, Question,
};
use crate::reduction::clause_number;

pub(crate) fn explain(instance: &Instance, settings: &Settings) -> Outcome {
    if let Err(misasked @ Misasked::EveryWord(_)) = instance.question().k_for("why") {
        return Outcome::refusal(instance, misasked);
    }
    let (problem, budget, mut outcome) = match prepare(instance, settings, None) {
        Ok(prepared) => prepared,
        Err(refusal) => return *refusal,
    };
    solve_into(&mut outcome, &problem, false, &budget);
    let asked = match outcome.answer {
        Some(Answer::Holds(false)) => instance.question().k,
        Some(Answer::Index(Index::Finite(most))) => Some(most + 1),
        Some(Answer::Index(Index::Empty)) => Some(0),
        _ => None,
    };
    if let Some(k) = asked {
        outcome.forget_witness();
        let (graph, bounds) = (&problem.graph, Bounds::default());
        let inquiry = Inquiry { task: problem.task(false, &bounds), k, budget: &budget };
        inquiry.explain(&mut outcome, if graph.shape == Shape::Empty { &[] } else { &graph.sigma });
    }
    // `expect` is about the maximum, but the report is about the k above it.
    let mut outcome = problem.close(outcome);
    outcome.ask_above_maximum(asked);
    outcome
}

struct Inquiry<'a> {
    task: Task<'a>,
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
                self.task
                    .reporter
                    .show_progress(if size == 1 { start as u64 } else { 1 }, core.len() as u64);
                let end = core.len().min(start + size);
                first = Letter(core[end - 1].0 + 1);
                match self.still_no([&core[..start], &core[end..]].concat()) {
                    Ok(Some(smaller)) => core = smaller,
                    Ok(None) => {}
                    Err(NoAnswer::Fault(fault)) => return report.end(Stop::Failed, fault),
                    Err(_) => is_minimal &= size > 1,
                }
            }
            if size == 1 {
                break;
            }
        }
        let is_minimal = core.is_empty() || is_minimal && size == 1;
        let names = Graph::letter_names(&self.task.instance.nfa, &core);
        let core = match self.task.instance.is_formula {
            true => Core::Clauses(names.iter().filter_map(|name| clause_number(name)).collect()),
            false => Core::Letters(names),
        };
        report.set_core(core, is_minimal);
    }

    /// If the answer over just `letters` is no, some of them for which it is.
    fn still_no(&self, letters: Vec<Letter>) -> Result<Option<Vec<Letter>>, NoAnswer> {
        // One hard question must leave time for the others.
        let budget = self.budget.fork().within(self.budget.time_left() / 2);
        budget.poll()?;
        if letters.is_empty() {
            return Ok(None);
        }
        if let Origin::Formula(formula) = &self.task.instance.origin {
            let mut cnf = Cnf::default();
            cnf.variables = formula.cnf.variables;
            letters.iter().for_each(|clause| cnf.push(formula.cnf.clause(clause.index())));
            let used = sat::used_clauses(Solver::of(&self.task), &cnf, &budget)?;
            return Ok(
                used.map(|places| places.into_iter().map(|place| letters[place]).collect_vec())
            );
        }
        budget.hold(self.task.instance.nfa.bytes() + Graph::peak_bytes(&self.task.instance.nfa))?;
        let narrowed = Instance {
            question: Some(Question::new(Quantifier::Exists, Some(self.k))),
            alphabet: Some(letters.clone()),
            ..Instance::of(self.task.instance.nfa.showing_only(&letters))
        };
        let settings = self.task.settings.on_the_side();
        let answer = answer_alone(&Problem::new(&narrowed, &settings), &budget.fork())?;
        Ok((answer == Answer::Holds(false)).then_some(letters))
    }
}
