//! The whole automaton as a test sees it: which transitions it sets off, and what it finds then.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::legend::{Legend, Stance};
use crate::input::drawing::wording::on_one_line;
use crate::model::scene::{self, Cue};
use crate::model::script::{Assumption, Script, ScriptStart, ScriptStep, Situation};
use crate::model::wording::ELSE;
use crate::model::{Letter, Nfa, Run, State, Step, Wording};

pub(crate) struct Director<'a> {
    pub(crate) nfa: &'a Nfa,
    legend: &'a Legend,
    /// For each label of a machine that was not explored.
    wordings: Vec<Wording<'a>>,
    /// All that a test can send, sorted.
    events: Vec<&'a str>,
    /// By the names of states, the events that they take though the automaton has no such step.
    beyond: HashMap<&'a str, Vec<&'a str>>,
}

/// The situations whose `refuses` is written already.
pub(crate) type Visited = HashSet<Situation>;

/// A test must send all of `cmd:open`, though the event of `push:0.75` ends before its weight.
fn sent<'a>(label: &'a str, wording: Wording<'a>) -> Wording<'a> {
    let input = label[..label.find(['[', '/']).unwrap_or(label.len())].trim_end();
    let rest = wording.event.and_then(|event| input.strip_prefix(event)?.strip_prefix(':'));
    let goes_on = rest.is_some_and(|it| {
        it.starts_with(|c: char| !c.is_whitespace()) && it.parse::<f64>().is_err()
    });
    Wording { event: if goes_on { Some(input) } else { wording.event }, ..wording }
}

impl<'a> Director<'a> {
    pub(crate) fn new(nfa: &'a Nfa, legend: &'a Legend) -> Self {
        let letters = || {
            (0..nfa.letter_count())
                .map(|it| Some(Letter::new(it)))
                .filter(|_| legend.scenery.is_none())
        };
        let is_mealy =
            letters().filter_map(|it| legend.label(it)).all(|it| it.len() > 1 && it.contains('/'));
        let wording = |letter| match legend.label(letter) {
            Some(label) if legend.is_worded || is_mealy => sent(label, legend.wording(letter)),
            event => Wording { event, ..Wording::default() },
        };
        let (wordings, events, beyond) =
            (letters().map(wording).collect(), Vec::new(), HashMap::default());
        let mut director = Director { nfa, legend, wordings, events, beyond };
        if let Some(scenery) = &legend.scenery {
            director.events = scenery.events.iter().map(String::as_str).sorted_unstable().collect();
            for (state, event) in &scenery.beyond {
                director.beyond.entry(state).or_default().push(event);
            }
        } else {
            let resting = nfa.states().filter(|&state| !director.is_passed(state));
            let events = resting
                .flat_map(|from| director.leaving(from).filter_map(|it| director.event(it.label)));
            director.events = events.unique().sorted_unstable().collect();
        }
        director
    }

    pub(crate) fn leaving(&self, from: State) -> impl Iterator<Item = Step> + use<'a> {
        self.nfa
            .edges_from(from)
            .flat_map(|edge| edge.labels().map(move |label| Step { label, to: edge.to }))
    }

    fn is_passed(&self, state: State) -> bool {
        matches!(self.legend.stance(state), Stance::Choice | Stance::Midway)
            || self.legend.unseen == Some(state)
    }

    fn wording(&self, label: Option<Letter>) -> Wording<'a> {
        label.and_then(|label| self.wordings.get(label.index()).copied()).unwrap_or_default()
    }

    pub(crate) fn event(&self, label: Option<Letter>) -> Option<&'a str> {
        self.legend.cue(label).map_or(self.wording(label).event, |cue| cue.event.as_deref())
    }

    /// Whether a test sees the transition as part of the step before.
    pub(crate) fn is_folded(&self, from: State, label: Option<Letter>) -> bool {
        let is_dot = matches!(self.legend.stance(from), Stance::Start | Stance::End);
        self.is_passed(from)
            || self
                .legend
                .cue(label)
                .map_or(is_dot && self.event(label).is_none(), |cue| cue.is_folded)
    }

    /// Where guards are not evaluated, the edge's own must hold, and none of its rivals'.
    pub(crate) fn cue(&self, from: State, label: Option<Letter>) -> Cow<'a, Cue> {
        if self.legend.scenery.is_some() {
            return self.legend.cue(label).map_or(Cow::Owned(Cue::default()), Cow::Borrowed);
        }
        let (own, is_choice) = (self.wording(label), self.legend.stance(from) == Stance::Choice);
        let is_rival = |it: &Wording| {
            is_choice || it.event == own.event && (own.event.is_some() || own.guard == Some(ELSE))
        };
        let rivals =
            self.leaving(from).map(|step| self.wording(step.label)).filter(is_rival).collect_vec();
        let way = own.guard.or(own.event.filter(|_| is_choice && rivals.len() > 1));
        let guards = way
            .into_iter()
            .chain(rivals.iter().filter_map(|it| it.guard))
            .filter(|it| *it != ELSE && !it.is_empty());
        let assume = guards
            .unique()
            .map(|guard| Assumption { guard: on_one_line(guard), is: Some(guard) == way });
        let (event, actions) =
            (own.event.map(str::to_owned), Vec::from_iter(own.action.map(on_one_line)));
        Cow::Owned(Cue {
            event,
            actions,
            assume: assume.collect(),
            is_folded: self.is_folded(from, label),
        })
    }

    /// Without its `refuses`.
    pub(crate) fn situation(&self, state: State) -> Situation {
        let name = self.legend.state(state);
        if self.legend.scenery.is_none() {
            return Situation { states: vec![name.to_owned()], ..Situation::default() };
        }
        let mut situation = scene::parse(name);
        for state in &mut situation.states {
            let composite =
                state.strip_prefix("[*] end of ").or(state.strip_prefix("[*] start of "));
            *state =
                composite.unwrap_or(if state == "[*] start" { "[*]" } else { state }).to_owned();
        }
        situation
    }

    /// Whether a test may find the machine in `state`.
    pub(crate) fn rests_in(&self, state: State) -> bool {
        !self.is_passed(state) || self.nfa.edges_from(state).len() == 0
    }

    fn refuses(&self, state: State) -> Vec<String> {
        let (mut pending, mut seen, mut taken) =
            (vec![state], HashSet::from_iter([state]), HashSet::default());
        while let Some(from) = pending.pop() {
            taken.extend(self.beyond.get(self.nfa.state_name(from)).into_iter().flatten().copied());
            for step in self.leaving(from) {
                match self.is_folded(from, step.label) {
                    true => pending.extend(seen.insert(step.to).then_some(step.to)),
                    false => taken.extend(self.event(step.label)),
                }
            }
        }
        self.events.iter().filter(|it| !taken.contains(*it)).map(|it| (*it).to_owned()).collect()
    }

    /// Where each of a script's steps begins among those of `run`, and then their count.
    pub(crate) fn beginnings(&self, run: &Run) -> Vec<usize> {
        let sources = std::iter::once(run.start).chain(run.steps.iter().map(|step| step.to));
        let own =
            sources.zip(&run.steps).positions(|(from, step)| !self.is_folded(from, step.label));
        own.chain([run.steps.len()]).collect()
    }

    /// Whether all that a test sees of these steps from `from` fits others that read something else.
    fn needs_letters(&self, from: State, steps: &[Step]) -> bool {
        let sources = || std::iter::once(from).chain(steps.iter().map(|step| step.to));
        let has_twin = |(from, own): (State, &Step)| {
            let others = self.nfa.edge(from, own.to).into_iter().flat_map(|edge| edge.labels());
            let mut others = others.filter(|&it| {
                self.event(it) == self.event(own.label)
                    && self.legend.letter(it) != self.legend.letter(own.label)
            });
            others.any(|other| self.cue(from, other) == self.cue(from, own.label))
        };
        !sources().skip(1).all_unique() || sources().zip(steps).any(has_twin)
    }

    pub(crate) fn script(&self, name: String, run: &Run, visited: &mut Visited) -> Script {
        let (mut at, mut begun) = (run.start, 0);
        let mut steps = self.beginnings(run).into_iter().map(|end| {
            let own = &run.steps[std::mem::replace(&mut begun, end)..end];
            let letters = self.needs_letters(at, own).then(|| {
                own.iter()
                    .filter_map(|it| self.legend.letter(it.label))
                    .map(str::to_owned)
                    .collect()
            });
            let cues = own
                .iter()
                .map(|step| self.cue(std::mem::replace(&mut at, step.to), step.label))
                .collect_vec();
            let action = Some(cues.iter().flat_map(|cue| &cue.actions).join("; "))
                .filter(|it| !it.is_empty());
            let mut then = self.situation(at);
            then.refuses = visited.insert(then.clone()).then(|| self.refuses(at));
            let (event, assume) = (
                cues.first().and_then(|cue| cue.event.clone()),
                cues.iter().flat_map(|cue| &cue.assume),
            );
            // A guard that a step asks twice, with two answers, keeps its order.
            let is_steady = assume.clone().unique().map(|it| &it.guard).all_unique();
            let assume = if is_steady {
                assume.unique().cloned().collect()
            } else {
                assume.cloned().collect()
            };
            ScriptStep { event, action, then, assume, letters }
        });
        let ScriptStep { then, assume, .. } = steps.next().expect("the count is there");
        Script { name, start: ScriptStart { then, assume }, steps: steps.collect() }
    }
}
