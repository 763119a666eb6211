//! A machine's configurations, breadth first, as a draft of an automaton.

use std::collections::VecDeque;

use foldhash::HashMap;
use itertools::Itertools;

use super::chart::{Chart, Shape};
use super::configuration::{Configuration, Machine};
use super::expression::Value;
use super::foresight::Foresight;
use super::lettering::{Lettering, Stride};
use super::microstep::Effect;
use super::remarks::Findings;
use super::select::Trigger;
use super::variables::Followed;
use crate::input::draft::{Dialect, Draft, Listing};
use crate::input::drawing::effects::{Drawn, Reading};
use crate::input::error::{Fault, InputErrorKind};
use crate::input::options::{Labels, ReadOptions};
use crate::model::scene::{self, Scenery};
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
    scenery: Scenery,
    name: String,
    budget: &'a Budget,
    for_effects: Budget,
}

pub(crate) fn draft(
    chart: Chart,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Reading, Fault> {
    let usual = if matches!(chart.dialect, Dialect::Scxml | Dialect::Walker) {
        Labels::Transitions
    } else {
        Labels::Pairs
    };
    let labels = options
        .labels
        .filter(|it| !matches!(it, Labels::Vectors | Labels::Classes))
        .unwrap_or(usual);
    let mut machine = Machine::new(chart, options)?;
    let mut warnings = std::mem::take(&mut machine.chart.warnings);
    let (machine, chart) = (&machine, &machine.chart);
    let (listing, pending, junctions, scenery, name) = Default::default();
    let (lettering, findings, for_effects) =
        (Lettering::new(machine, labels), Findings::new(machine), budget.fork());
    let mut explorer = Explorer {
        machine,
        lettering,
        listing,
        pending,
        junctions,
        findings,
        scenery,
        name,
        budget,
        for_effects,
    };
    explorer.explore().map_err(|fault| explorer.findings.blame(machine, fault))?;

    let Explorer { listing, lettering, findings, mut scenery, .. } = explorer;
    let (mut draft, (meanings, cues)) =
        (Draft::from_listing(listing, chart.dialect, budget)?, lettering.finish());
    findings.warn(machine, &mut warnings);
    let resting = chart
        .edges
        .iter()
        .filter(|it| !matches!(machine.shape(it.from), Shape::Choice | Shape::Fork));
    let sent =
        resting.flat_map(|edge| &edge.events).filter(|it| it.index() < chart.sendable).unique();
    scenery.events = sent.map(|it| chart.words.events.names().get(it.index()).to_owned()).collect();
    scenery.cues = cues;
    (draft.meanings, draft.scenery, draft.warnings) = (Some(meanings), Some(scenery), warnings);
    let (notes, finals) = findings.notes(machine, options);
    draft.notes = notes;
    let has_edges = chart.edges.iter().any(|edge| edge.title.is_some()) && !labels.is_made_up();
    Ok((draft, Some(Drawn { has_edges, finals })))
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
            let each = 200 + 8 * now.active.len() + 16 * now.data.len() + 4 * now.queue.len();
            for_rest.hold(
                (each * (self.pending.len() + self.junctions.len())) as u64
                    + self.lettering.bytes(),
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
                self.scenery.beyond.push((
                    self.listing.states.names().get(from.index()).to_owned(),
                    machine.chart.words.events.names().get(event.index()).to_owned(),
                ));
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
                    .or_insert_with(|| self.listing.state(&scene::junction(known), None))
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
            self.findings.see(&now);
            self.pending.push_back(Pending { state, now, depth });
        }
        Ok(state)
    }

    fn connect(&mut self, from: Option<State>, stride: &Stride, to: State) -> Result<(), Fault> {
        let listing = &mut self.listing;
        let fresh = |listing: &mut Listing, name: fn(usize) -> String| {
            listing.state(&name(listing.states.names().len()), None)
        };
        if from.is_none() && stride.is_blank() {
            listing.nfa.initial.push(to);
            return Ok(());
        }
        let mut at = from.unwrap_or_else(|| fresh(listing, scene::junction));
        listing.nfa.initial.extend(from.is_none().then_some(at));
        for number in 0..stride.readings.len().max(1) {
            let next =
                if number + 1 < stride.readings.len() { fresh(listing, scene::midway) } else { to };
            let letter = self.lettering.letter(stride, number, listing);
            listing.nfa.add(std::mem::replace(&mut at, next), Some(letter), next);
        }
        if listing.states.names().len() > MOST_STATES {
            return Err(too_many());
        }
        listing.watch(self.budget)
    }
}
