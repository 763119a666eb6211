//! A machine's configurations, breadth first, as an automaton.

use std::collections::VecDeque;

use foldhash::HashMap;
use itertools::Itertools;

use super::chart::{Chart, Edge, Shape};
use super::configuration::{Configuration, Machine};
use super::expression::Value;
use super::foresight::Foresight;
use super::lettering::{Lettering, Stride};
use super::microstep::Effect;
use super::naming;
use super::remarks::Findings;
use super::select::Trigger;
use super::settings::MachineSettings;
use super::variables::Followed;
use crate::model::description::{LabelStyle, Outline, StateKind, Stored};
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::labels::Labels;
use crate::model::listing::{Listing, Meanings};
use crate::model::warning_list::Warnings;
use crate::model::{Budget, State, quoted};

/// The most states of an explored machine.
const MOST_STATES: usize = 5_000_000;

/// A step of more microsteps is taken to be endless.
const MOST_MICROSTEPS: usize = 10_000;

fn too_many() -> Fault {
    Fault::new(InputErrorKind::Limit, "the machine has over 5 million states")
}

struct Pending {
    state: State,
    now: Configuration,
    /// The microsteps since the machine last rested.
    depth: usize,
}

struct Explorer<'a> {
    machine: &'a Machine,
    lettering: Lettering<'a>,
    listing: Listing,
    pending: VecDeque<Pending>,
    /// The configurations in which a step can go on in several ways.
    junctions: HashMap<String, State>,
    findings: Findings,
    outline: Outline,
    name: String,
    budget: &'a Budget,
    for_effects: Budget,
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

pub(crate) fn explore(
    chart: Chart,
    labels: Labels,
    settings: MachineSettings,
    budget: &Budget,
) -> Result<Explored, Fault> {
    let mut machine = Machine::new(chart, settings)?;
    let mut warnings = std::mem::take(&mut machine.chart.warnings);
    let (machine, chart) = (&machine, &machine.chart);
    let mut explorer = Explorer {
        machine,
        lettering: Lettering::new(machine, labels),
        listing: Listing::default(),
        pending: VecDeque::new(),
        junctions: HashMap::default(),
        findings: Findings::new(machine),
        outline: Outline::default(),
        name: String::new(),
        budget,
        for_effects: budget.fork(),
    };
    explorer.explore().map_err(|fault| explorer.findings.blame(machine, fault))?;

    let Explorer { listing, lettering, findings, mut outline, .. } = explorer;
    let (meanings, details) = lettering.finish();
    outline.style = LabelStyle::Evaluated { events: events_to_send(machine), details };
    outline.has_letter_per_edge = labels.tells_edges_apart();
    let situations = &mut outline.situations;
    situations.state_names =
        chart.nodes.iter().map(|node| node.observed.as_deref().unwrap_or(&node.name)).collect();
    let followed = machine.variables.followed.iter();
    situations.variables = followed.map(|it| chart.words.spelling(it.name).to_owned()).collect();
    situations.texts = chart.words.texts.names().clone();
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

fn stored(value: &Value) -> Stored {
    match *value {
        Value::Unknown => Stored::Unknown,
        Value::Bool(truth) => Stored::Bool(truth),
        Value::Integer(number) => Stored::Integer(number),
        Value::Text(text) => Stored::Text(text.0),
    }
}

impl Explorer<'_> {
    fn explore(&mut self) -> Result<(), Fault> {
        let (machine, mut effects, for_rest) = (self.machine, Vec::new(), self.budget.fork());
        let data = machine.variables.followed.iter().map(|variable| variable.first).collect();
        let blank = Configuration { data, ..Configuration::default() };
        for trigger in machine.chart.starts.iter().map(|&edge| Trigger::Start(edge)) {
            machine.effects(&blank, trigger, &mut effects, &self.for_effects)?;
            effects
                .drain(..)
                .try_for_each(|effect| self.follow(None, &blank, trigger, effect, 0))?;
        }
        let (foresight, mut is_foreseen) =
            (Foresight::new(machine), vec![false; machine.chart.nodes.len()]);
        while let Some(Pending { state, now, depth }) = self.pending.pop_front() {
            now.active.iter().for_each(|node| self.findings.is_reached[node.index()] = true);
            let parallel =
                now.active.iter().filter(|&&it| depth == 0 && machine.shape(it) == Shape::Parallel);
            let new = parallel
                .filter(|it| !std::mem::replace(&mut is_foreseen[it.index()], true))
                .count();
            if new > 0 && foresight.at_least(&now) > MOST_STATES {
                return Err(too_many());
            }
            for trigger in machine.triggers(&now) {
                machine.effects(&now, trigger, &mut effects, &self.for_effects)?;
                effects
                    .drain(..)
                    .try_for_each(|it| self.follow(Some(state), &now, trigger, it, depth))?;
            }
            // The configuration in hand stands for those that wait, and for the keys of junctions.
            let waiting = now.bytes() * (self.pending.capacity() + self.junctions.len());
            for_rest.hold(
                (waiting + self.outline.situations.bytes()) as u64 + self.lettering.bytes(),
            )?;
        }
        Ok(())
    }

    /// Goes on from a microstep while there is one way, and adds all that as a chain of transitions.
    fn follow(
        &mut self,
        from: Option<State>,
        before: &Configuration,
        trigger: Trigger,
        effect: Effect,
        mut depth: usize,
    ) -> Result<(), Fault> {
        let (machine, mut stride, mut ways) = (self.machine, Stride::default(), Vec::new());
        self.lettering.add(&mut stride, before, trigger, &effect);
        let mut now = effect.now;
        while machine.is_passing(&now) {
            depth += 1;
            if depth > MOST_MICROSTEPS {
                return Err(self.endless(&stride, &now));
            }
            now.active.iter().for_each(|node| self.findings.is_reached[node.index()] = true);
            machine.effects(&now, Trigger::Onward, &mut ways, &self.for_effects)?;
            let Some(effect) = (ways.len() == 1).then(|| ways.pop()).flatten() else { break };
            self.lettering.add(&mut stride, &now, Trigger::Onward, &effect);
            now = effect.now;
        }
        let is_resting = !machine.is_passing(&now);
        let is_outside = |(variable, value): (&Followed, &Value)| matches!(value, Value::Integer(it) if !variable.range.contains(it));
        let outside = machine
            .variables
            .followed
            .iter()
            .zip(&now.data)
            .position(is_outside)
            .filter(|_| is_resting);
        if outside.is_some() || !is_resting && ways.is_empty() {
            self.findings.cut(outside, &stride.course.taken);
            if let (Some(from), Trigger::Event(event)) = (from, trigger) {
                let event = machine.chart.words.event_name(event).to_owned();
                self.outline.cut_off.entry(from).or_default().push(event);
            }
            return Ok(());
        }
        self.findings.take(&stride.course.taken);
        let to = self.state(now, if is_resting { 0 } else { depth })?;
        self.connect(from, &stride, to)
    }

    fn endless(&self, stride: &Stride, now: &Configuration) -> Fault {
        let (chart, mut name) = (&self.machine.chart, String::new());
        self.machine.name(now, false, &mut name);
        let cause = format!(
            "a step never ends: after 10,000 edges that the machine takes by itself, it is in {}; give one of those edges an event, or a guard that ends the circle",
            quoted(&name)
        );
        let offset = stride.course.taken.iter().rev().find_map(|&edge| chart.edge(edge).offset);
        Fault { offset, ..Fault::new(InputErrorKind::Limit, cause) }
    }

    fn state(&mut self, now: Configuration, depth: usize) -> Result<State, Fault> {
        let (machine, known) = (self.machine, self.listing.states.names().len());
        machine.name(&now, true, &mut self.name);
        let state = match depth {
            0 => self.listing.state(&self.name, None),
            _ => {
                let key = format!("{} {}", self.name, now.queue.iter().map(|it| it.0).format(","));
                *self
                    .junctions
                    .entry(key)
                    .or_insert_with(|| self.listing.state(&naming::junction(known), None))
            }
        };
        if state.index() == known {
            let finals = &machine.chart.finals;
            let is_waiting = now.active.iter().any(|&node| machine.shape(node) == Shape::Start);
            let is_wanted =
                finals.is_empty() || now.active.iter().any(|node| finals.contains(node));
            self.listing
                .nfa
                .finals
                .extend((depth == 0 && !is_waiting && is_wanted).then_some(state));
            if depth == 0 {
                let leaves = machine.leaves(&now.active).map(|leaf| leaf.0);
                self.outline.situations.add(state, leaves, now.data.iter().map(stored));
            } else {
                self.outline.set_kind(state, StateKind::Choice);
            }
            self.findings.see(&now);
            self.pending.push_back(Pending { state, now, depth });
        }
        Ok(state)
    }

    /// A new state inside a step.
    fn passing_state(&mut self, kind: StateKind) -> State {
        let number = self.listing.states.names().len();
        let name = if kind == StateKind::Choice { naming::junction } else { naming::midway };
        let state = self.listing.state(&name(number), None);
        self.outline.set_kind(state, kind);
        state
    }

    /// Adds `stride` as a chain of transitions. With no `from`, runs begin with it.
    fn connect(&mut self, from: Option<State>, stride: &Stride, to: State) -> Result<(), Fault> {
        let mut at = match from {
            Some(from) => from,
            None if stride.is_blank() => {
                self.listing.nfa.initial.push(to);
                return Ok(());
            }
            None => {
                let start = self.passing_state(StateKind::Choice);
                self.listing.nfa.initial.push(start);
                start
            }
        };
        let count = stride.transitions.len().max(1);
        for number in 0..count {
            let next = if number + 1 < count { self.passing_state(StateKind::Midway) } else { to };
            let letter = self.lettering.letter(stride, number, &mut self.listing);
            self.listing.nfa.add(at, Some(letter), next);
            at = next;
        }
        if self.listing.states.names().len() > MOST_STATES {
            return Err(too_many());
        }
        self.listing.watch(self.budget)
    }
}
