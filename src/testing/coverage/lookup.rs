//! Finds the links of a state that an item of a trace may mean, without going through all of them.
//!
//! An item gives *clues*. A clue names an aspect of a link, such as its event, and has the key that this aspect must
//! have. Different things may share a key, so the links that are found must still be tested.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::quality::FixedState;
use itertools::Itertools;

use super::fitting::Naming;
use crate::graph::Component;
use crate::model::State;
use crate::shortest::network::Link;

/// Among so few links, testing each is quicker than looking any up.
pub(super) const FEW_LINKS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    Name(Naming),
    Target,
    Event,
    EventAndAction,
    Letter,
    /// The active states in which a test finds the machine afterwards.
    Situation,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key(u64);

impl Key {
    pub(super) fn of(value: impl Hash) -> Self {
        Key(FixedState::default().hash_one(value))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Clue<'c> {
    pub(super) aspect: Aspect,
    /// It is worked out only where there are many links.
    pub(super) key: &'c dyn Fn() -> Key,
    /// It is the same function for all clues about one aspect. `None` is for a link that may fit any key.
    pub(super) key_of: &'c dyn Fn(&Link) -> Option<Key>,
}

/// For each key, the places of its links, in increasing order.
type Table = HashMap<Option<Key>, Vec<u32>>;

/// A table is made when it is first needed.
#[derive(Default)]
pub(super) struct Lookup(RefCell<HashMap<(State, Aspect), Table>>);

impl Lookup {
    /// Those of the `links` of `state` that agree with the most telling of the `clues`, in their order.
    /// `keys_of` gives the keys under which a link is found, or `None` for all. It is the same on every call.
    pub(super) fn candidates<'l>(
        &self,
        (state, links): (State, &'l [Link]),
        clues: &[Clue],
        keys_of: &dyn Fn(&Clue, &Link) -> Option<Vec<Key>>,
    ) -> impl Iterator<Item = &'l Link> + use<'l> {
        if links.len() <= FEW_LINKS || clues.is_empty() {
            return itertools::Either::Left(links.iter());
        }
        let mut tables = self.0.borrow_mut();
        for clue in clues {
            tables.entry((state, clue.aspect)).or_insert_with(|| {
                let mut table = Table::default();
                for (link, place) in links.iter().zip(0..) {
                    let keys = keys_of(clue, link)
                        .map_or(vec![None], |keys| keys.into_iter().map(Some).unique().collect());
                    keys.into_iter().for_each(|key| table.entry(key).or_default().push(place));
                }
                table
            });
        }
        let places = |clue: &Clue| {
            let table = &tables[&(state, clue.aspect)];
            [Some((clue.key)()), None].map(|key| table.get(&key).map_or(&[][..], Vec::as_slice))
        };
        let fewest = clues.iter().map(places).min_by_key(|[own, any]| own.len() + any.len());
        let [own, any] = fewest.expect("there is a clue");
        let found = own.iter().merge(any).map(|&place| &links[place as usize]).collect_vec();
        itertools::Either::Right(found.into_iter())
    }
}

/// For each key, the last component that has a link with it. No run that goes past that can take such a link.
#[derive(Default)]
pub(super) struct Horizons(RefCell<HashMap<Aspect, HashMap<Option<Key>, Component>>>);

impl Horizons {
    /// `links` are all that there are, each with the component that it leaves.
    pub(super) fn of<'l>(
        &self,
        clue: &Clue,
        links: impl Iterator<Item = (&'l Link, Component)>,
    ) -> Component {
        let mut tables = self.0.borrow_mut();
        let table = tables.entry(clue.aspect).or_insert_with(|| {
            let mut table = HashMap::default();
            for (link, component) in links {
                let last = table.entry((clue.key_of)(link)).or_insert(component);
                *last = component.max(*last);
            }
            table
        });
        [Some((clue.key)()), None]
            .iter()
            .filter_map(|key| table.get(key))
            .copied()
            .max()
            .unwrap_or_default()
    }
}
