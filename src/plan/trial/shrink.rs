//! Looks for a shorter run of the model that still fails.

use foldhash::HashMap;
use itertools::Itertools;

use crate::graph::search::shortest_paths;
use crate::model::description::Steps;
use crate::model::{Run, State, Step};
use crate::plan::scripts::beginnings;

/// The most runs that are tried for one failure, apart from their prefixes.
const MOST_TRIES: usize = 1_000;

/// In a run of up to so many steps, every stretch is tried. In a longer one, those of 1, 2, 4, … steps.
const SHORT: usize = 24;

/// The most searches of the model that are kept.
const KEPT_SEARCHES: usize = 64;

/// A run, cut into its start and its steps as a script has them.
#[derive(Clone, PartialEq, Eq)]
struct Course {
    start: State,
    parts: Vec<Vec<Step>>,
}

/// Whether a run fails, unless that cannot be told.
pub(super) type Fails<'a, E> = &'a mut dyn FnMut(&Run) -> Result<bool, E>;

/// For each state, the one before it and the step from there on a shortest way.
type Ways = Vec<Option<(State, Step)>>;

pub(super) struct Shrinker<'a> {
    director: &'a Steps<'a>,
    /// From each state, or with none from the initial ones.
    ways: HashMap<Option<State>, Ways>,
}

impl Course {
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

fn end(run: &Run) -> State {
    run.steps.last().map_or(run.start, |step| step.to)
}

impl<'a> Shrinker<'a> {
    pub(super) fn new(director: &'a Steps<'a>) -> Self {
        Shrinker { director, ways: HashMap::default() }
    }

    fn course(&self, run: &Run) -> Course {
        let ends = std::iter::once(0).chain(beginnings(self.director, run)).tuple_windows();
        Course {
            start: run.start,
            parts: ends.map(|(from, to)| run.steps[from..to].to_vec()).collect(),
        }
    }

    /// A run with the fewest events from `from` to `to`, which some run links.
    fn way(&mut self, from: Option<State>, to: State) -> Run {
        let director = self.director;
        if self.ways.len() >= KEPT_SEARCHES && !self.ways.contains_key(&from) {
            self.ways.clear();
        }
        let ways = self.ways.entry(from).or_insert_with(|| {
            let sources =
                if from.is_some() { from.as_slice() } else { &director.machine.nfa.initial };
            let onward = |at| {
                let at = State::new(at);
                director.leaving(at).map(move |it| {
                    (it.to.index(), u32::from(!director.is_folded(at, it.label)), (at, it))
                })
            };
            shortest_paths(
                director.machine.nfa.state_count(),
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
            run.steps.extend(self.way(Some(end(&run)), course.after(step - 1)).steps);
            run.steps.extend(&course.parts[step]);
        }
        run
    }

    /// `run`, and then the events of `parts` wherever those lead now. One that is not taken is left out.
    fn replayed(&self, mut run: Run, parts: &[Vec<Step>]) -> Run {
        let director = self.director;
        for part in parts {
            let (from, event) = (end(&run), director.event(part[0].label));
            let fitting = director.leaving(from).filter(|it| {
                !director.is_folded(from, it.label) && director.event(it.label) == event
            });
            let Some(first) = fitting.min_by_key(|it| it.label != part[0].label) else { continue };
            let before = run.steps.len();
            run.steps.push(first);
            for place in (1..).take(director.machine.nfa.state_count()) {
                let (at, old) = (end(&run), part.get(place).map(|it| it.label));
                let folded = director.leaving(at).filter(|it| director.is_folded(at, it.label));
                let next = folded.min_by_key(|it| Some(it.label) != old);
                let Some(next) = next.filter(|it| !director.rests_in(at) || Some(it.label) == old)
                else {
                    break;
                };
                run.steps.push(next);
            }
            run.steps.truncate(if director.rests_in(end(&run)) { usize::MAX } else { before });
        }
        run
    }

    /// Shorter runs that keep some of what `course` does, the shortest first.
    fn candidates(&mut self, course: &Course) -> Vec<Course> {
        let last = course.len();
        let mut all = vec![self.way(None, course.after(last)), self.through(course, &[last])];
        let earlier = (1..last)
            .rev()
            .unique_by(|&step| (course.after(step - 1), course.parts[step][0].label));
        for step in earlier.take(MOST_TRIES / 4) {
            all.push(self.through(course, &[step, last]));
            let lead = self.through(course, &[step]);
            all.push(self.replayed(lead, &course.parts[last..]));
        }
        let widths = (1..=last).rev().filter(|width| last <= SHORT || width.is_power_of_two());
        let stretches = widths.flat_map(|width| {
            (0..=last - width)
                .step_by(if last <= SHORT { 1 } else { width })
                .map(move |from| (from, from + width))
        });
        for (from, to) in stretches.take(MOST_TRIES / 2) {
            let mut shortcut =
                if from == 0 { self.way(None, course.after(to)) } else { course.prefix(from) };
            shortcut.steps.extend(self.way(Some(end(&shortcut)), course.after(to)).steps);
            shortcut.steps.extend(course.parts[to + 1..].concat());
            all.extend([shortcut, self.replayed(course.prefix(from), &course.parts[to + 1..])]);
        }
        let shorter = all.iter().map(|run| self.course(run)).filter(|it| it.len() < last);
        shorter.sorted_by_key(Course::len).dedup().collect()
    }

    /// `run` must fail. The last run for which `fails` says so is the shortest found, and may stop anywhere.
    pub(super) fn shrink<E>(&mut self, run: &Run, fails: Fails<E>) -> Result<(), E> {
        let (mut best, mut tries) = (self.course(run), 0);
        'shorter: loop {
            let (mut low, mut high) = (0, best.len());
            while low < high {
                // Most runs that fail by now do so at their last step.
                let middle =
                    if tries > 0 && high == best.len() { high - 1 } else { (low + high) / 2 };
                if fails(&best.prefix(middle))? { high = middle } else { low = middle + 1 }
            }
            best.parts.truncate(high + 1);
            let candidates = if high == 0 { Vec::new() } else { self.candidates(&best) };
            for candidate in candidates.into_iter().take(MOST_TRIES - tries) {
                tries += 1;
                if fails(&candidate.prefix(candidate.len()))? {
                    best = candidate;
                    continue 'shorter;
                }
            }
            return Ok(());
        }
    }
}
