//! Looks for a shorter run of the model that still fails.
//!
//! A *step* of a script is a transition and the *folded* ones after it, which a test sees as part of it. Steps are
//! numbered from 1. The `Pursuit` calls the driver: its `offer` returns whether a run surely fails, and it loses
//! *patience* after many calls in vain. The machine *rests* in a state if a test may find it there.

use foldhash::HashMap;
use itertools::Itertools;

use super::board::Attempt;
use crate::graph::search::shortest_paths;
use crate::harness::pursuit::{Interruption, Pursuit, Subject};
use crate::model::description::Steps;
use crate::model::{Run, State, Step};
use crate::testing::scripts::beginnings;

/// In one round, the most earlier steps that are tried together with the last, and the most stretches that are left out.
const MOST_PAIRS: usize = 250;
const MOST_STRETCHES: usize = 500;

/// In a run of up to so many steps, every stretch is tried. In a longer one, those of 1, 2, 4, … steps.
const SHORT: usize = 24;

/// The most searches of the model that are kept.
const KEPT_SEARCHES: usize = 64;

/// A run, cut into its start and its steps as a script has them.
struct Course {
    start: State,
    /// The transitions of the start, and then those of each step.
    parts: Vec<Vec<Step>>,
}

/// A way to make a shorter run of a [`Course`]. Only these are held, and a run is built when its turn comes.
#[derive(Clone, Copy)]
enum Cut {
    /// The shortest way to where it ends.
    StraightToEnd,
    /// The shortest run that ends with its last step.
    LastStep,
    /// The same with this earlier step before.
    WithLastStep(usize),
    /// The shortest way to this step, and then the last event wherever that leads.
    WithLastEvent(usize),
    /// The shortest way in place of the steps after `from` up to `to`.
    Shortcut { from: usize, to: usize },
    /// Those steps are left out, and the later events lead wherever they do then.
    Without { from: usize, to: usize },
}

/// For each state, the one before it and the step from there on a shortest way.
type Ways = Vec<Option<(State, Step)>>;

pub(super) struct Shrinker<'a> {
    model: &'a Steps<'a>,
    /// From each state, or with none from the initial ones.
    ways: HashMap<Option<State>, Ways>,
}

impl Course {
    /// The number of steps.
    fn len(&self) -> usize {
        self.parts.len() - 1
    }

    /// Where it is after so many steps.
    fn after(&self, steps: usize) -> State {
        self.parts[steps].last().map_or(self.start, |step| step.to)
    }

    fn prefix(&self, steps: usize) -> Run {
        Run { start: self.start, steps: self.parts[..=steps].concat() }
    }
}

impl<'a> Shrinker<'a> {
    pub(super) fn new(model: &'a Steps<'a>) -> Self {
        Shrinker { model, ways: HashMap::default() }
    }

    fn course(&self, run: &Run) -> Course {
        let ends = std::iter::once(0).chain(beginnings(self.model, run)).tuple_windows();
        Course {
            start: run.start,
            parts: ends.map(|(from, to)| run.steps[from..to].to_vec()).collect(),
        }
    }

    /// A run with the fewest events from `from` to `to`, or with no `from` from any initial state. There must be one.
    fn way(&mut self, from: Option<State>, to: State) -> Run {
        let model = self.model;
        // A search serves every `to`, but has an entry for each state, so only so many are kept.
        if self.ways.len() >= KEPT_SEARCHES && !self.ways.contains_key(&from) {
            self.ways.clear();
        }
        let ways = self.ways.entry(from).or_insert_with(|| {
            let sources = if from.is_some() { from.as_slice() } else { &model.machine.nfa.initial };
            let onward = |at| {
                let at = State::new(at);
                // A folded transition is part of the step before it, so it adds nothing to a script's length.
                model.leaving(at).map(move |it| {
                    (it.to.index(), u32::from(!model.is_folded(at, it.label)), (at, it))
                })
            };
            shortest_paths(
                model.machine.nfa.state_count(),
                sources.iter().map(|it| it.index()),
                onward,
            )
            .1
        });
        let back = std::iter::successors(ways[to.index()], |it| ways[it.0.index()]).collect_vec();
        Run {
            start: back.last().map_or(to, |it| it.0),
            steps: back.iter().rev().map(|it| it.1).collect(),
        }
    }

    /// The shortest run that takes these steps of `course` in turn, and ends with the last.
    fn through(&mut self, course: &Course, steps: &[usize]) -> Run {
        let mut run = self.way(None, course.after(steps[0] - 1));
        for &step in steps {
            run.steps.extend(self.way(Some(run.end()), course.after(step - 1)).steps);
            run.steps.extend(&course.parts[step]);
        }
        run
    }

    /// `run`, and then the events of `parts` wherever those lead now. One that is not taken is left out.
    fn replayed(&self, mut run: Run, parts: &[Vec<Step>]) -> Run {
        let model = self.model;
        for part in parts {
            let (from, event) = (run.end(), model.event(part[0].label));
            let fitting = model
                .leaving(from)
                .filter(|it| !model.is_folded(from, it.label) && model.event(it.label) == event);
            let Some(first) = fitting.min_by_key(|it| it.label != part[0].label) else { continue };
            let before = run.steps.len();
            run.steps.push(first);
            // Then the folded transitions: the same as before where they are there, and others until it rests.
            for place in (1..).take(model.machine.nfa.state_count()) {
                let (at, old) = (run.end(), part.get(place).map(|it| it.label));
                let folded = model.leaving(at).filter(|it| model.is_folded(at, it.label));
                let next = folded.min_by_key(|it| Some(it.label) != old);
                let Some(next) = next.filter(|it| !model.rests_in(at) || Some(it.label) == old)
                else {
                    break;
                };
                run.steps.push(next);
            }
            if !model.rests_in(run.end()) {
                run.steps.truncate(before);
            }
        }
        run
    }

    fn apply(&mut self, cut: Cut, course: &Course) -> Run {
        let last = course.len();
        match cut {
            Cut::StraightToEnd => self.way(None, course.after(last)),
            Cut::LastStep => self.through(course, &[last]),
            Cut::WithLastStep(step) => self.through(course, &[step, last]),
            Cut::WithLastEvent(step) => {
                let lead = self.through(course, &[step]);
                self.replayed(lead, &course.parts[last..])
            }
            Cut::Shortcut { from, to } => {
                let mut run =
                    if from == 0 { self.way(None, course.after(to)) } else { course.prefix(from) };
                run.steps.extend(self.way(Some(run.end()), course.after(to)).steps);
                run.steps.extend(course.parts[to + 1..].iter().flatten());
                run
            }
            Cut::Without { from, to } => {
                self.replayed(course.prefix(from), &course.parts[to + 1..])
            }
        }
    }

    /// The cuts that make `course` shorter, those that leave least first.
    fn cuts(&mut self, course: &Course) -> Vec<Cut> {
        let last = course.len();
        let mut cuts = vec![Cut::StraightToEnd, Cut::LastStep];
        let transition = |&step: &usize| (course.after(step - 1), course.parts[step][0].label);
        for step in (1..last).rev().unique_by(transition).take(MOST_PAIRS) {
            cuts.extend([Cut::WithLastStep(step), Cut::WithLastEvent(step)]);
        }
        let widths = (1..=last).rev().filter(|width| last <= SHORT || width.is_power_of_two());
        let stretches = widths.flat_map(|width| {
            let stride = if last <= SHORT { 1 } else { width };
            (0..=last - width).step_by(stride).map(move |from| (from, from + width))
        });
        for (from, to) in stretches.take(MOST_STRETCHES) {
            cuts.extend([Cut::Shortcut { from, to }, Cut::Without { from, to }]);
        }
        let model = self.model;
        let mut measured = Vec::new();
        for cut in cuts {
            let length = beginnings(model, &self.apply(cut, course)).len() - 1;
            measured.extend((length < last).then_some((length, cut)));
        }
        measured.sort_by_key(|&(length, _)| length);
        measured.into_iter().map(|(_, cut)| cut).collect()
    }

    /// Offers ever shorter runs in place of `planned`. They may stop anywhere.
    pub(super) fn shrink<S: Subject<Case = Attempt>>(
        &mut self,
        planned: &Run,
        pursuit: &mut Pursuit<S>,
    ) -> Result<(), Interruption> {
        let (mut course, mut is_first_round) = (self.course(planned), true);
        loop {
            // A driver stops at its first failure, so a search by halves finds the failing step.
            let (mut low, mut high) = (0, course.len());
            while low < high {
                // After a cut, most runs fail at their last step.
                let tries_last = !is_first_round && high == course.len();
                let middle = if tries_last { high - 1 } else { (low + high) / 2 };
                if pursuit.offer(Some(course.prefix(middle)))? {
                    high = middle
                } else {
                    low = middle + 1
                }
            }
            course.parts.truncate(high + 1);
            match self.shorter(&course, pursuit)? {
                Some(shorter) => (course, is_first_round) = (shorter, false),
                None => return Ok(()),
            }
        }
    }

    /// The first cut of `course` that still fails.
    fn shorter<S: Subject<Case = Attempt>>(
        &mut self,
        course: &Course,
        pursuit: &mut Pursuit<S>,
    ) -> Result<Option<Course>, Interruption> {
        if course.len() == 0 {
            return Ok(None);
        }
        // The shortest runs gain most, and the longest are likeliest to fail. Each end gets its own patience.
        let cuts = self.cuts(course);
        for cuts in [cuts.clone(), cuts.into_iter().rev().collect()] {
            pursuit.new_approach();
            for cut in cuts {
                if !pursuit.has_patience() {
                    break;
                }
                let run = self.apply(cut, course);
                if pursuit.offer(Some(run.clone()))? {
                    return Ok(Some(self.course(&run)));
                }
            }
        }
        Ok(None)
    }
}
