//! Follows a trace through the machine, an item at a time, along every run that fits it.
//!
//! A trace may leave transitions out, such as empty moves and those within a step. A *fit* stands for all the runs
//! that match the trace so far and are in one position, and its record is what they share.

use std::cell::OnceCell;

use itertools::Itertools;

use super::advance::{Meant, Ways};
use super::fit::{Fit, Move, Reach};
use super::fitting::{Fitting, NAMINGS, Naming};
use super::lookup::{Aspect, Clue, FEW_LINKS, Key};
use super::record::Record;
use super::scripted::Scripted;
use super::starts::Starts;
use crate::model::description::{CutOff, StateKind, Steps};
use crate::model::script::ScriptStep;
use crate::model::wording::as_pair;
use crate::model::{Budget, Description, Exhausted, State};
use crate::shortest::network::{Link, Network};
use crate::testing::traces::event::Item;

pub(super) struct Follower<'a> {
    network: &'a Network<'a>,
    machine: &'a Description,
    /// Which transitions an item names, and which ones a trace may leave out.
    pub(super) fitting: Fitting<'a>,
    /// The transitions after which a run can still end.
    pub(super) ways: Ways<'a>,
    /// Only scripts need them.
    steps: OnceCell<Steps<'a>>,
    /// Only a machine with many initial states needs them.
    starts: OnceCell<Starts>,
}

fn sorted_names<'n>(names: impl Iterator<Item = &'n str>) -> Vec<String> {
    names.sorted_unstable().dedup().map(str::to_owned).collect()
}

impl<'a> Follower<'a> {
    pub(super) fn new(network: &'a Network<'a>, machine: &'a Description) -> Self {
        let fitting = Fitting::new(network.instance, machine);
        // A trace may be written in labels or in letters, and each leaves out other links. `ways` lists those that
        // either may, and each item narrows that list with its own `skips`.
        let is_quiet =
            |link: &Link| fitting.skips(link, Naming::Label) || fitting.skips(link, Naming::Letter);
        let ways = Ways::new(network, &is_quiet);
        Follower {
            network,
            machine,
            fitting,
            ways,
            steps: OnceCell::new(),
            starts: OnceCell::new(),
        }
    }

    fn steps(&self) -> &Steps<'a> {
        self.steps.get_or_init(|| Steps::new(self.machine))
    }

    /// The fits before the first item: one for each initial state from which a run can end within `--length`.
    /// Given that `item`, it may leave out those in which that cannot fit.
    pub(super) fn start<R: Record>(&self, blank: &R, item: Option<Item>) -> Vec<Fit<R>> {
        let all = &self.network.initial;
        let starts = || Starts::new(all, self.steps(), &self.ways, &self.fitting);
        let some = item
            .filter(|_| all.len() > FEW_LINKS)
            .and_then(|item| self.starts.get_or_init(starts).for_item(item, &self.fitting));
        let initial =
            some.as_ref().unwrap_or(all).iter().filter_map(|&state| self.ways.position(state, 0));
        initial.map(|at| Fit { at, record: blank.clone(), is_several: false }).collect()
    }

    /// Moves `fits` on by `item`. If it fits nowhere they stay, and this returns false.
    pub(super) fn step<R: Record>(
        &self,
        fits: &mut Vec<Fit<R>>,
        item: Item,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let machine = self.machine;
        match item {
            Item::Text(text) => self.step_by_text(fits, text, budget),
            Item::Opening(step) | Item::Scripted(step) => {
                let steps = self.steps();
                Scripted::new(steps, &self.ways, step, !item.is_step()).follow(fits, budget)
            }
            Item::Start(name) if !machine.starts_unseen() => {
                let is_there = |fit: &Fit<R>| machine.state(fit.at.state) == name;
                let is_possible = fits.iter().any(is_there);
                if is_possible {
                    fits.retain(is_there);
                }
                Ok(is_possible)
            }
            Item::Start(_) | Item::Unlabelled | Item::Step { .. } => {
                let skips =
                    |link: &Link| machine.is_unseen(link.from) && matches!(item, Item::Unlabelled);
                let test = &|link: &Link| self.fitting.fits(item, link);
                let (label, target) = match item {
                    Item::Step { label, to, .. } => (label, Some(to)),
                    Item::Start(name) => (None, Some(name)),
                    _ => (None, None),
                };
                let by_target = Clue {
                    aspect: Aspect::Target,
                    key: &|| Key::of(target),
                    key_of: &|link| Some(Key::of(Some(machine.state(link.to)))),
                };

                let by_label = Clue {
                    aspect: Aspect::Name(Naming::Label),
                    key: &|| Key::of(label.and_then(|text| self.fitting.name(text, Naming::Label))),
                    key_of: &|link| self.name_key(link, Naming::Label),
                };
                let clues: &[Clue] = match item {
                    Item::Step { .. } => &[by_label, by_target],
                    Item::Start(_) => &[by_target],
                    _ => &[by_label],
                };
                self.ways.advance(fits, Meant { test, clues }, &skips, budget)
            }
        }
    }

    fn name_key(&self, link: &Link, naming: Naming) -> Option<Key> {
        Some(Key::of(self.fitting.name_of(link, naming)))
    }

    /// Like `step`, by the first way of naming in which `text` fits a link that some run can take next.
    fn step_by_text<R: Record>(
        &self,
        fits: &mut Vec<Fit<R>>,
        text: &str,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        // An event is offered to all regions at once, so it never names the rest of a step.
        let is_event = self.fitting.name(text, Naming::Event).is_some();
        for naming in NAMINGS {
            let name @ Some(_) = self.fitting.name(text, naming) else { continue };
            let is_meant = |link: &Link| {
                self.fitting.name_of(link, naming) == name
                    && !(is_event && self.machine.kind(link.from) == StateKind::Midway)
            };
            let skips = |link: &Link| self.fitting.skips(link, naming);
            let by_name = Clue {
                aspect: Aspect::Name(naming),
                key: &|| Key::of(name),
                key_of: &|link| self.name_key(link, naming),
            };
            let meant = Meant { test: &is_meant, clues: &[by_name] };
            if self.ways.advance(fits, meant, &skips, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The range that ends a step which `item` names, if that is why it fits nowhere.
    pub(super) fn range_in_the_way<R>(
        &self,
        fits: &[Fit<R>],
        item: Item,
        budget: &Budget,
    ) -> Result<Option<&'a str>, Exhausted> {
        let text = match item {
            Item::Text(text) | Item::Step { label: Some(text), .. } => text,
            Item::Scripted(ScriptStep { event: Some(event), .. }) => event,
            _ => return Ok(None),
        };
        let positions = self
            .ways
            .reach(fits, &|link| self.fitting.skips(link, Naming::Label), &[], budget)?
            .positions;
        let is_named = |step: &CutOff| {
            [&step.event, &step.label, &step.letter]
                .into_iter()
                .flatten()
                .any(|name| as_pair(name) == as_pair(text))
        };
        let mut steps = positions.iter().flat_map(|position| self.machine.cut_off(position.state));
        Ok(steps.find_map(|step| step.range.as_deref().filter(|_| is_named(step))))
    }

    /// Keeps the fits in which the model refuses what a script's `item` says that it does. If there
    /// is none they all stay, and this returns an event that the model allows.
    pub(super) fn wrong_refusal<'i, R>(
        &self,
        fits: &mut Vec<Fit<R>>,
        item: Item<'i>,
    ) -> Option<&'i str> {
        let (Item::Opening(step) | Item::Scripted(step)) = item else { return None };
        let refuses = step.then.refuses.as_ref().filter(|events| !events.is_empty())?;
        let steps = self.steps();
        let allowed_one = |fit: &Fit<R>| {
            let allowed = steps.allowed(fit.at.state);
            refuses.iter().map(String::as_str).find(|event| allowed.contains(event))
        };
        let wrong = fits.iter().map(allowed_one).collect_vec();
        if wrong.iter().all(Option::is_some) {
            return *wrong.first()?;
        }
        let mut is_right = wrong.iter().map(Option::is_none);
        fits.retain(|_| is_right.next() == Some(true));
        None
    }

    /// The events that the model allows after some of the `fits`.
    pub(super) fn events_allowed<R>(&self, fits: &[Fit<R>]) -> Vec<String> {
        let steps = self.steps();
        let events = fits.iter().flat_map(|fit| steps.allowed(fit.at.state));
        events.sorted().dedup().map(str::to_owned).collect()
    }

    /// Moves the fits at a trace's end on to where the machine rests.
    pub(super) fn settle<R: Record>(
        &self,
        fits: &mut Vec<Fit<R>>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let moves_on =
            |state| self.machine.is_within_step(state) && !self.network.nfa.is_final(state);
        let mut passing = fits.extract_if(.., |fit| moves_on(fit.at.state)).collect_vec();
        if !passing.is_empty() {
            let (rests, skips) =
                (|link: &Link| !moves_on(link.to), |link: &Link| moves_on(link.to));
            self.ways.advance(&mut passing, Meant { test: &rests, clues: &[] }, &skips, budget)?;
        }
        fits.append(&mut passing);
        Ok(())
    }

    /// The names of the states that `fits` are in. An unseen state stands for those after it.
    pub(super) fn states<R>(&self, fits: &[Fit<R>]) -> Vec<String> {
        let mut states = Vec::new();
        for state in fits.iter().map(|fit| fit.at.state) {
            if self.machine.is_unseen(state) {
                states.extend(self.ways.leaving(state).iter().map(|link| link.to));
            } else {
                states.push(state);
            }
        }
        sorted_names(states.into_iter().map(|state| self.machine.state(state)))
    }

    /// What could have stood in the place of `item`: states for a start, and otherwise labels.
    pub(super) fn allowed<R>(
        &self,
        fits: &[Fit<R>],
        item: Item,
        budget: &Budget,
    ) -> Result<Vec<String>, Exhausted> {
        let (machine, ways) = (self.machine, &self.ways);
        let skips =
            |link: &Link| matches!(item, Item::Text(_)) && self.fitting.skips(link, Naming::Label);
        let positions = ways.reach(fits, &skips, &[], budget)?.positions;
        let links = positions.iter().flat_map(|&from| {
            ways.leaving(from.state).iter().filter(move |link| ways.target(from, link).is_some())
        });
        Ok(if item.is_step() {
            let name = |link: &Link| machine.label(link.label).or(machine.letter(link.label));
            sorted_names(links.filter_map(name))
        } else if machine.starts_unseen() {
            sorted_names(links.map(|link| machine.state(link.to)))
        } else {
            sorted_names(positions.iter().map(|position| machine.state(position.state)))
        })
    }

    /// The record of one of the runs once it has gone on unmentioned to a final state, and that state.
    pub(super) fn accepted<R: Record>(
        &self,
        fits: &[Fit<R>],
        budget: &Budget,
    ) -> Result<Option<(R, State)>, Exhausted> {
        let Reach { positions, moves } = self.ways.reach(fits, &|_| true, &[], budget)?;
        let Some(end) = positions.iter().position(|at| self.network.nfa.is_final(at.state)) else {
            return Ok(None);
        };
        // Going back along the moves that found each position leads to one of `fits`.
        let mut found_by = vec![None; positions.len()];
        for &Move { from, link, to } in &moves {
            found_by[to].get_or_insert((from, link));
        }
        let (mut position, mut links) = (end, Vec::new());
        while position >= fits.len() {
            let (from, link) = found_by[position].expect("some move found it");
            links.push(link);
            position = from;
        }
        let mut record = fits[position].record.clone();
        links.iter().rev().for_each(|link| record.take(link));
        Ok(Some((record, positions[end].state)))
    }
}
