//! `why`: a minimal set of letters that forces a no.
//!
//! Hiding letters can only turn a no into a yes. So letters are dropped, in halves and then singly,
//! while the answer stays no, and one that was needed once stays needed. The word for a yes may show
//! many letters to be needed at once, by [`rotation`].
//!
//! For a formula it asks the SAT solver, and also drops the clauses that a refutation does not cite.

use std::ops::Range;

use super::outcome::{Outcome, Stop};
use super::problem::{Problem, prepare};
use super::report::Core;
use super::rotation;
use super::solving::{answer_alone, solve_into};
use crate::engines::sat::{self, Cause, Solver};
use crate::engines::{Bounds, NoAnswer, Settings, Task};
use crate::graph::{Graph, Shape, WitnessRun};
use crate::model::{
    Answer, Budget, Cnf, Index, Instance, Letter, Misasked, Origin, Quantifier, Question, Run,
};
use crate::reduction::{self, clause_number};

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

/// The answer over just some letters.
enum Reply {
    /// Some of them, for which it is still no.
    No(Vec<Letter>),
    Yes(Option<Run>),
}

/// Letters for which the answer is no, in increasing order, and which letters it is known to need.
struct Suspects {
    core: Vec<Letter>,
    is_needed: Vec<bool>,
}

impl Inquiry<'_> {
    /// Drops the letters at these places of the core if the answer stays no. Only a fault is an error.
    fn try_without(&self, suspects: &mut Suspects, places: Range<usize>) -> Result<(), String> {
        let Suspects { core, is_needed } = suspects;
        if core[places.clone()].iter().any(|letter| is_needed[letter.index()]) {
            return Ok(());
        }
        match self.ask([&core[..places.start], &core[places.end..]].concat()) {
            Ok(Reply::No(smaller)) => *core = smaller,
            Ok(Reply::Yes(run)) if places.len() == 1 => {
                is_needed[core[places.start].index()] = true;
                if let Some(run) = run.filter(|_| self.k == 1) {
                    // If time runs out, what is marked so far stands.
                    let nfa = &self.task.instance.nfa;
                    _ = rotation::mark_needed(nfa, &run, core, is_needed, self.budget);
                }
            }
            Err(NoAnswer::Fault(fault)) => return Err(fault),
            Ok(Reply::Yes(_)) | Err(_) => {}
        }
        Ok(())
    }

    fn shrink(&self, suspects: &mut Suspects) -> Result<(), String> {
        let mut size = suspects.core.len();
        while !suspects.core.is_empty() && self.budget.poll().is_ok() {
            let count = suspects.core.len();
            size = size.min(count).div_ceil(2);
            // The letters before this one have been tried at this size.
            let mut first = Letter(0);
            while let core = &suspects.core
                && let start = core.partition_point(|&letter| letter < first)
                && start < core.len()
                && self.budget.is_wanted().is_ok()
            {
                self.task
                    .reporter
                    .show_progress(if size == 1 { start as u64 } else { 1 }, core.len() as u64);
                let end = core.len().min(start + size);
                first = Letter(core[end - 1].0 + 1);
                self.try_without(suspects, start..end)?;
            }
            if size == 1 {
                break;
            }
            // Nothing could be dropped, so most letters may be needed. The word for one of them can show that.
            let Suspects { core, is_needed } = &*suspects;
            let open = core.iter().position(|letter| !is_needed[letter.index()]);
            if let Some(place) = open.filter(|_| self.k == 1 && core.len() == count) {
                self.try_without(suspects, place..place + 1)?;
            }
        }
        Ok(())
    }

    fn explain(&self, report: &mut Outcome, sigma: &[Letter]) {
        let is_needed = vec![false; self.task.instance.nfa.letter_count()];
        let mut suspects = Suspects { core: sigma.to_vec(), is_needed };
        if let Err(fault) = self.shrink(&mut suspects) {
            return report.end(Stop::Failed, fault);
        }
        let Suspects { core, is_needed } = suspects;
        let is_minimal = core.iter().all(|letter| is_needed[letter.index()]);
        let names = Graph::letter_names(&self.task.instance.nfa, &core);
        let core = match self.task.instance.is_formula {
            true => Core::Clauses(names.iter().filter_map(|name| clause_number(name)).collect()),
            false => Core::Letters(names),
        };
        report.set_core(core, is_minimal);
    }

    fn ask(&self, letters: Vec<Letter>) -> Result<Reply, NoAnswer> {
        // One hard question must leave time for the others.
        let budget = self.budget.fork().within(self.budget.time_left() / 2);
        budget.poll()?;
        if letters.is_empty() {
            return Ok(Reply::Yes(None));
        }
        if let Origin::Formula(formula) = &self.task.instance.origin {
            let mut cnf = Cnf::default();
            cnf.variables = formula.cnf.variables;
            letters.iter().for_each(|clause| cnf.push(formula.cnf.clause(clause.index())));
            return Ok(match sat::cause(Solver::of(&self.task), &cnf, &budget)? {
                Cause::Clauses(places) => {
                    Reply::No(places.into_iter().map(|it| letters[it]).collect())
                }
                Cause::Model(model) => Reply::Yes(Some(reduction::run(formula, &model))),
            });
        }
        budget.hold(self.task.instance.nfa.bytes() + Graph::peak_bytes(&self.task.instance.nfa))?;
        let narrowed = Instance {
            question: Some(Question::new(Quantifier::Exists, Some(self.k))),
            alphabet: Some(letters.clone()),
            ..Instance::of(self.task.instance.nfa.showing_only(&letters))
        };
        let settings = self.task.settings.on_the_side();
        let found = answer_alone(&Problem::new(&narrowed, &settings), &budget.fork())?;
        Ok(match (found.answer, found.witness) {
            (Answer::Holds(false), _) => Reply::No(letters),
            (_, Some(WitnessRun::Word(run))) => Reply::Yes(Some(run)),
            _ => Reply::Yes(None),
        })
    }
}
