//! A machine's configurations, breadth first, as an automaton.
//!
//! A configuration is all that the machine is at one moment. It rests when it has nothing left to do by itself. A
//! step leads from one rest to the next by microsteps, each of which takes some edges together. A junction is a
//! configuration inside a step with several ways on. Rests and junctions become states of the automaton, and a stride
//! is the microsteps from one of them to the next. To cut a step off is to leave it out.

use std::collections::VecDeque;

use foldhash::HashMap;
use itertools::Itertools;

use super::chart::{Chart, Edge, EdgeId, Shape};
use super::code;
use super::configuration::{Configuration, Machine};
use super::execute::Effect;
use super::foresight::Foresight;
use super::lettering::{Lettering, Stride};
use super::naming;
use super::ranges::{Overgrown, Ranges};
use super::remarks::Findings;
use super::select::Trigger;
use super::settings::MachineSettings;
use super::uncertainty::Uncertainty;
use super::value::Value;
use super::variables::Meaning;
use super::vocabulary::EventId;
use crate::model::description::{CutOff, LabelStyle, Outline, StateKind, Stored};
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::labels::Labels;
use crate::model::listing::{Listing, Meanings};
use crate::model::warning_list::Warnings;
use crate::model::{Budget, DoubtName, State, Warning, quoted};

/// The most states of an explored machine.
const MOST_STATES: usize = 5_000_000;

/// A step of more microsteps is taken to be endless.
const MOST_MICROSTEPS: usize = 10_000;

/// So is one whose *backlog* passes this: the events that wait times the ways on, summed over each
/// time that it comes to a place with several ways on. A new such place with any event waiting counts extra.
const MOST_BACKLOG: usize = 1_000_000;
const BACKLOG_OF_A_NEW_JUNCTION: usize = 50;

fn too_many() -> Fault {
    Fault::new(InputErrorKind::Limit, "the machine has over 5 million states")
}

/// The state in which the machine last rested, and the event and the edge by which it left that.
#[derive(Clone, Copy)]
struct Departure {
    from: State,
    event: Option<EventId>,
    edge: Option<EdgeId>,
}

struct Pending {
    state: State,
    now: Configuration,
    /// The microsteps since the machine last rested.
    depth: usize,
    /// For a junction that is not on the way from the start.
    departure: Option<Departure>,
}

/// Why an exploration ends early.
enum Abandoned {
    Fault(Fault),
    /// A variable or the count of states grew too far in a try without some ranges.
    Overgrown,
}

impl<T: Into<Fault>> From<T> for Abandoned {
    fn from(fault: T) -> Self {
        Abandoned::Fault(fault.into())
    }
}

struct Explorer<'a, 'r> {
    machine: &'a Machine,
    ranges: &'r mut Ranges<'a>,
    found: Found<'a>,
    pending: VecDeque<Pending>,
    /// The configurations in which a step can go on in several ways.
    junctions: HashMap<String, State>,
    /// For each state that steps leave, their backlog so far.
    backlogs: HashMap<Option<State>, usize>,
    /// Whether code reads the name of the event in hand, and its data.
    reads_event_name: bool,
    reads_event_data: bool,
    name: String,
    budget: &'a Budget,
    for_effects: Budget,
}

/// What one exploration gives.
struct Found<'a> {
    listing: Listing,
    lettering: Lettering<'a>,
    findings: Findings,
    outline: Outline,
}

/// A machine as an automaton whose letters are only numbers so far.
pub(crate) struct Explored {
    pub(crate) listing: Listing,
    /// What each of those numbers stands for.
    pub(crate) meanings: Meanings,
    pub(crate) outline: Outline,
    pub(crate) warnings: Warnings,
    pub(crate) notes: Vec<String>,
    /// The final states as a message lists them, unless runs may stop anywhere.
    pub(crate) finals: Option<String>,
}

/// The machine as an automaton. A message about code that is past the parser's limits names them.
pub(crate) fn explore(
    mut chart: Chart,
    labels: Labels,
    settings: MachineSettings,
    budget: &Budget,
) -> Result<Explored, Fault> {
    let oversized = std::mem::take(&mut chart.words.oversized);
    let mut explored = explore_widely(chart, labels, settings, budget).map_err(|mut fault| {
        if fault.offset.is_some_and(|offset| oversized.contains(&offset)) {
            fault.cause += &format!("; {}", code::limits());
        }
        fault
    })?;
    for offset in oversized {
        if explored.warnings.has_doubt_at(offset, DoubtName::UnknownCode) {
            explored.warnings.add(offset, Warning::CodeTooLarge(code::limits()));
        }
    }
    Ok(explored)
}

/// Explores with every variable held to its range. If a default range cuts off a step, it tries again without the
/// default ranges, and gives them back to the variables that grow too far. If no such try ends, the first result
/// stands.
fn explore_widely(
    chart: Chart,
    labels: Labels,
    settings: MachineSettings,
    budget: &Budget,
) -> Result<Explored, Fault> {
    let mut machine = Machine::new(chart, settings)?;
    let mut warnings = std::mem::take(&mut machine.chart.warnings);
    let (machine, chart) = (&machine, &machine.chart);
    let variables = &machine.variables.followed;
    let mut found = match Explorer::run(machine, labels, &mut Ranges::all(variables), budget) {
        Ok(found) => found,
        Err(Abandoned::Fault(fault)) => return Err(fault),
        Err(Abandoned::Overgrown) => unreachable!("nothing grows while every range holds"),
    };
    let (mut texts, mut uncertainties) = machine.forget_runs();
    if found.findings.is_cut_by_default(machine) {
        let mut ranges = Ranges::given(variables, found.listing.states.names().len());
        while ranges.renew() {
            let tried = Explorer::run(machine, labels, &mut ranges, budget);
            let remembered = machine.forget_runs();
            match tried {
                Ok(wider) => {
                    (found, (texts, uncertainties)) = (wider, remembered);
                    break;
                }
                // The automaton must not depend on the limits.
                Err(Abandoned::Fault(fault)) if fault.is_undecided() => return Err(fault),
                // Such as a value that is too large to work out.
                Err(Abandoned::Fault(_)) => ranges.restore_largest(),
                Err(Abandoned::Overgrown) => {}
            }
        }
    }

    let Found { listing, lettering, findings, mut outline } = found;
    let (meanings, details) = lettering.finish();
    outline.style = LabelStyle::Evaluated { events: events_to_send(machine), details };
    outline.has_letter_per_edge = labels.tells_edges_apart();
    let situations = &mut outline.situations;
    situations.state_names =
        chart.nodes.iter().map(|node| node.observed.as_deref().unwrap_or(&node.name)).collect();
    let followed = machine.variables.followed.iter();
    situations.variables = followed.map(|it| chart.words.spelling(it.name).to_owned()).collect();
    situations.texts = texts;
    uncertainties.warn(chart, &mut warnings);
    findings.warn(machine, &mut warnings);
    let (notes, finals) = findings.notes(machine, settings);
    Ok(Explored { listing, meanings, outline, warnings, notes, finals })
}

/// A label on the way out of a choice or a fork is no event that a test sends.
fn events_to_send(machine: &Machine) -> Vec<String> {
    let chart = &machine.chart;
    let waits = |edge: &&Edge| !matches!(machine.shape(edge.from), Shape::Choice | Shape::Fork);
    let events = chart.edges.iter().filter(waits).flat_map(|edge| &edge.events);
    let sent = events.filter(|event| event.index() < chart.sendable).unique();
    sent.map(|&event| chart.words.event_name(event).to_owned()).collect()
}

/// A value as the machine's description keeps it, which has no `undefined` or `null`.
fn stored(value: &Value) -> Stored {
    match *value {
        Value::Unknown(_) | Value::Undefined | Value::Null => Stored::Unknown,
        Value::Bool(truth) => Stored::Bool(truth),
        Value::Integer(number) => Stored::Integer(number),
        Value::Text(text) => Stored::Text(text.0),
    }
}

impl<'a, 'r> Explorer<'a, 'r> {
    /// One whole exploration under `ranges`. A refusal for size gains advice on what multiplies the states.
    fn run(
        machine: &'a Machine,
        labels: Labels,
        ranges: &'r mut Ranges<'a>,
        budget: &'a Budget,
    ) -> Result<Found<'a>, Abandoned> {
        let found = Found {
            listing: Listing::default(),
            lettering: Lettering::new(machine, labels),
            findings: Findings::new(machine),
            outline: Outline::default(),
        };
        let mut explorer = Explorer {
            machine,
            ranges,
            found,
            pending: VecDeque::new(),
            junctions: HashMap::default(),
            backlogs: HashMap::default(),
            reads_event_name: machine.variables.has_meaning(Meaning::EventName),
            reads_event_data: machine.variables.has_meaning(Meaning::EventData),
            name: String::new(),
            budget,
            for_effects: budget.fork(),
        };
        match explorer.explore() {
            Ok(()) => Ok(explorer.found),
            Err(Abandoned::Fault(fault)) => {
                Err(explorer.found.findings.blame(machine, fault).into())
            }
            Err(Abandoned::Overgrown) => Err(Abandoned::Overgrown),
        }
    }

    fn explore(&mut self) -> Result<(), Abandoned> {
        let (machine, mut effects, for_rest) = (self.machine, Vec::new(), self.budget.fork());
        let data = machine.variables.followed.iter().map(|variable| variable.first).collect();
        let blank = Configuration { data, ..Configuration::default() };
        for trigger in machine.chart.starts.iter().map(|&edge| Trigger::Start(edge)) {
            machine.effects(&blank, trigger, &mut effects, &self.for_effects)?;
            effects.drain(..).try_for_each(|effect| self.follow(None, &blank, trigger, effect))?;
        }
        let (foresight, mut is_foreseen) =
            (Foresight::new(machine), vec![false; machine.chart.nodes.len()]);
        let delayed: HashMap<EventId, usize> =
            machine.chart.delayed.iter().rev().copied().collect();
        while let Some(pending) = self.pending.pop_front() {
            let now = &pending.now;
            self.found.findings.reach(&now.active);
            // The first time that the machine rests in some regions, it may show that they are too many.
            let mut has_new_regions = false;
            for node in now
                .active
                .iter()
                .filter(|&&node| pending.depth == 0 && machine.shape(node) == Shape::Parallel)
            {
                has_new_regions |= !std::mem::replace(&mut is_foreseen[node.index()], true);
            }
            if has_new_regions && foresight.at_least(now) > MOST_STATES {
                return Err(too_many().into());
            }
            for trigger in machine.triggers(now) {
                machine.effects(now, trigger, &mut effects, &self.for_effects)?;
                if let Trigger::Event(event) = trigger
                    && let Some(&offset) = delayed.get(&event).filter(|_| !effects.is_empty())
                {
                    machine.uncertainties.note(Some(offset), Uncertainty::Delayed(event));
                }
                effects
                    .drain(..)
                    .try_for_each(|effect| self.follow(Some(&pending), now, trigger, effect))?;
            }
            // The configuration in hand stands for those that wait, and for the keys of junctions.
            let waiting = now.bytes() * (self.pending.capacity() + self.junctions.len());
            let Found { outline, lettering, .. } = &self.found;
            for_rest.hold((waiting + outline.situations.bytes()) as u64 + lettering.bytes())?;
        }
        Ok(())
    }

    /// Goes on from a microstep while there is one way, and adds all that as a chain of transitions.
    /// With no `source`, it is the first microstep of a run.
    fn follow(
        &mut self,
        source: Option<&Pending>,
        before: &Configuration,
        trigger: Trigger,
        effect: Effect,
    ) -> Result<(), Abandoned> {
        let (machine, mut stride, mut ways) = (self.machine, Stride::default(), Vec::new());
        self.found.lettering.add(&mut stride, before, trigger, &effect);
        let departure = source.and_then(|source| match source.depth {
            0 => Some(Departure {
                from: source.state,
                event: stride.course.event,
                edge: effect.taken.first().copied(),
            }),
            _ => source.departure,
        });
        let (mut now, mut depth) = (effect.now, source.map_or(0, |source| source.depth));
        while machine.is_passing(&now) {
            depth += 1;
            if depth > MOST_MICROSTEPS {
                return Err(self
                    .endless(&stride, &now, "after taking 10,000 edges by itself")
                    .into());
            }
            self.found.findings.reach(&now.active);
            machine.effects(&now, Trigger::Onward, &mut ways, &self.for_effects)?;
            if ways.len() != 1 {
                break;
            }
            let effect = ways.remove(0);
            self.found.lettering.add(&mut stride, &now, Trigger::Onward, &effect);
            now = effect.now;
        }
        let is_resting = !machine.is_passing(&now);
        let cutting = if is_resting { self.ranges.cutting(&now.data) } else { None };
        if cutting.is_some() || !is_resting && ways.is_empty() {
            self.found.findings.cut(cutting, &stride.course.taken);
            departure.into_iter().for_each(|departure| self.cut_off(departure, cutting));
            return Ok(());
        }
        self.found.findings.take(&stride.course.taken);
        let to = if is_resting {
            self.resting_state(now)?
        } else {
            self.junction(now, ways.len(), depth, departure, &stride)?
        };
        Ok(self.connect(source.map(|source| source.state), &stride, to)?)
    }

    /// Records a step that is left out, as the range of the variable `cutting` ends or a choice has no way on.
    fn cut_off(&mut self, Departure { from, event, edge }: Departure, cutting: Option<usize>) {
        let (machine, words) = (self.machine, &self.machine.chart.words);
        let edge = edge.map(|edge| machine.chart.edge(edge));
        let range = cutting.map(|slot| {
            let variable = &machine.variables.followed[slot];
            let (name, (low, high)) =
                (quoted(words.spelling(variable.name)), variable.range.clone().into_inner());
            format!(
                "the range {low}..{high} of {name}; to follow it further pass {}",
                self.found.findings.wider(machine, slot)
            )
        });
        let step = CutOff {
            event: event.map(|event| words.event_name(event).to_owned()),
            label: edge.and_then(|edge| edge.label).map(|label| words.wording(label).to_owned()),
            letter: edge.and_then(|edge| edge.title.clone()).map(|(title, _)| title),
            range,
        };
        self.found.outline.add_cut_off(from, step);
    }

    /// `sign` says what shows that it never ends.
    fn endless(&self, stride: &Stride, now: &Configuration, sign: &str) -> Fault {
        let (chart, mut name) = (&self.machine.chart, String::new());
        self.machine.name(now, false, &mut name);
        let cause = format!(
            "a step never ends: the machine is in {} {sign}; give an edge of that loop an event, or a guard that ends the loop",
            quoted(&name)
        );
        let offset = stride.course.taken.iter().rev().find_map(|&edge| chart.edge(edge).offset);
        Fault { offset, ..Fault::new(InputErrorKind::Limit, cause) }
    }

    /// The state for a configuration at rest. A new one is recorded, and queued to be explored.
    fn resting_state(&mut self, now: Configuration) -> Result<State, Abandoned> {
        let (machine, Found { listing, findings, outline, .. }) = (self.machine, &mut self.found);
        let known = listing.states.names().len();
        machine.name(&now, true, &mut self.name);
        let state = listing.state(&self.name, None);
        if state.index() < known {
            return Ok(state);
        }
        self.ranges.count(&now.data, known + 1).map_err(|Overgrown| Abandoned::Overgrown)?;
        let finals = &machine.chart.finals;
        let is_waiting = now.active.iter().any(|&node| machine.shape(node) == Shape::Start);
        if !is_waiting && (finals.is_empty() || now.active.iter().any(|node| finals.contains(node)))
        {
            listing.nfa.finals.push(state);
        }
        outline.situations.add(
            state,
            machine.leaves(&now.active).map(|leaf| leaf.0),
            now.data.iter().map(stored),
        );
        findings.see(&now);
        self.pending.push_back(Pending { state, now, depth: 0, departure: None });
        Ok(state)
    }

    /// The state for a configuration from which a step can go on in several `ways`.
    /// Two are one state only if they also agree on the waiting events, and on what code can read of the event in
    /// hand.
    fn junction(
        &mut self,
        now: Configuration,
        ways: usize,
        depth: usize,
        departure: Option<Departure>,
        stride: &Stride,
    ) -> Result<State, Fault> {
        self.machine.name(&now, true, &mut self.name);
        let [queue, inbox] =
            [&now.queue, &now.inbox].map(|events| events.iter().map(|event| event.0).format(","));
        let event = now.handled.filter(|_| self.reads_event_name).map(|handled| handled.event.0);
        let is_from_test =
            self.reads_event_data && now.handled.is_some_and(|handled| handled.is_from_test);
        let key = format!("{} {queue} {inbox} {event:?} {is_from_test}", self.name);
        let (known, waiting) =
            (self.junctions.get(&key).copied(), now.queue.len() + now.inbox.len());
        let backlog = self.backlogs.entry(departure.map(|departure| departure.from)).or_default();
        *backlog += waiting * ways
            + if known.is_none() && waiting > 0 { BACKLOG_OF_A_NEW_JUNCTION } else { 0 };
        if *backlog > MOST_BACKLOG {
            return Err(self.endless(stride, &now, "and keeps raising more events for itself"));
        }
        if let Some(known) = known {
            return Ok(known);
        }
        let state = self.passing_state(StateKind::Choice);
        self.junctions.insert(key, state);
        self.found.findings.see(&now);
        self.pending.push_back(Pending { state, now, depth, departure });
        Ok(state)
    }

    /// A new state inside a step.
    fn passing_state(&mut self, kind: StateKind) -> State {
        let number = self.found.listing.states.names().len();
        let name = if kind == StateKind::Choice { naming::junction } else { naming::midway };
        let state = self.found.listing.state(&name(number), None);
        self.found.outline.set_kind(state, kind);
        state
    }

    /// Adds `stride` as a chain of transitions. With no `from`, runs begin with it.
    fn connect(&mut self, from: Option<State>, stride: &Stride, to: State) -> Result<(), Fault> {
        let mut at = match from {
            Some(from) => from,
            None if stride.is_blank() => {
                self.found.listing.nfa.initial.push(to);
                return Ok(());
            }
            None => {
                let start = self.passing_state(StateKind::Choice);
                self.found.listing.nfa.initial.push(start);
                start
            }
        };
        let count = stride.transitions.len().max(1);
        for number in 0..count {
            let next = if number + 1 < count { self.passing_state(StateKind::Midway) } else { to };
            let letter = self.found.lettering.letter(stride, number, &mut self.found.listing);
            self.found.listing.nfa.add(at, Some(letter), next);
            at = next;
        }
        if self.found.listing.states.names().len() > MOST_STATES {
            return Err(too_many());
        }
        self.found.listing.watch(self.budget)
    }
}
