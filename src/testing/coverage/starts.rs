//! The initial states in which the first item of a trace may fit, so that many traces need not each try all.

use foldhash::HashMap;
use itertools::Itertools;

use super::advance::Ways;
use super::fitting::{Fitting, NAMINGS};
use super::lookup::Key;
use super::scripted::situation_key;
use crate::model::State;
use crate::model::description::Steps;
use crate::testing::traces::event::Item;

pub(super) struct Starts {
    /// By a state's name, by its situation, and by each name of each of its links.
    by_key: HashMap<Key, Vec<State>>,
    /// Those from which a run can move on unmentioned, and so may fit any item.
    restless: Vec<State>,
}

impl Starts {
    pub(super) fn new(initial: &[State], steps: &Steps, ways: &Ways, fitting: &Fitting) -> Self {
        let (machine, mut by_key) = (steps.machine, HashMap::<_, Vec<_>>::default());
        let is_restless = |&state: &State| ways.has_quiet_link(state) || steps.goes_on_from(state);
        let (restless, others): (_, Vec<_>) = initial.iter().copied().partition(is_restless);
        for state in others {
            let links = ways.leaving(state).iter().cartesian_product(NAMINGS);
            let names = links.filter_map(|(link, naming)| {
                Some(Key::of((naming, fitting.name_of(link, naming)?)))
            });
            let own =
                [Key::of(machine.state(state)), situation_key(&machine.situation(state).states)];
            names.chain(own).for_each(|key| by_key.entry(key).or_default().push(state));
        }
        Starts { by_key, restless }
    }

    /// In increasing order, or `None` if it may be any. `item` fits in no other.
    pub(super) fn for_item(&self, item: Item, fitting: &Fitting) -> Option<Vec<State>> {
        let keys = match item {
            Item::Text(text) => {
                let key = |&naming| Some(Key::of((naming, fitting.name(text, naming)?)));
                NAMINGS.iter().filter_map(key).collect()
            }
            Item::Start(name) | Item::Step { from: name, .. } => vec![Key::of(name)],
            Item::Opening(start) if !start.then.states.is_empty() => {
                vec![situation_key(&start.then.states)]
            }
            Item::Opening(_) | Item::Scripted(_) | Item::Unlabelled => return None,
        };
        let found = keys.iter().filter_map(|key| self.by_key.get(key)).flatten();
        Some(found.chain(&self.restless).copied().sorted_unstable().dedup().collect())
    }
}
