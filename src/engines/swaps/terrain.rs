//! What the search needs to know of the legs, worked out once.

use foldhash::HashMap;
use itertools::Itertools;

use crate::graph::Graph;
use crate::graph::legs::{Junction, LegId, Legs, Load};
use crate::model::{Budget, Exhausted, Letter, id_type};

id_type!(
    /// Bundles of parallel legs are of one kind if they have the same loads, as the stages of a cover do.
    Kind
);

/// The work of indexing one leg, or one letter of a load.
const INDEX_WORK: usize = 16;

/// Two or more legs between the same junctions.
#[derive(Clone, Copy)]
pub(super) struct Bundle {
    pub(super) kind: Kind,
    first: LegId,
}

/// A load's place among the legs of every bundle of one kind.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub(super) kind: Kind,
    place: u32,
}

impl Bundle {
    pub(super) fn leg(self, offer: Offer) -> LegId {
        debug_assert_eq!(self.kind, offer.kind);
        LegId(self.first.0 + offer.place)
    }
}

/// A list for each number from 0, in one allocation.
struct Lists<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T: Copy> Lists<T> {
    /// From pairs of a number below `count` and an item. Items keep their order.
    fn new(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0u32; count + 1];
        pairs.clone().for_each(|(number, _)| starts[number + 1] += 1);
        (0..count).for_each(|number| starts[number + 1] += starts[number]);
        let (mut items, mut next) =
            (pairs.clone().map(|(_, item)| item).collect_vec(), starts.clone());
        for (number, item) in pairs {
            items[next[number] as usize] = item;
            next[number] += 1;
        }
        Lists { items, starts }
    }

    fn get(&self, number: usize) -> &[T] {
        &self.items[self.starts[number] as usize..self.starts[number + 1] as usize]
    }
}

pub(super) struct Terrain<'a> {
    pub(super) legs: &'a Legs,
    pub(super) kind_count: usize,
    /// The number of paths from the start to the sink.
    pub(super) paths: f64,
    /// Whether legs from some junction lead to different ones. If not, there is no detour.
    pub(super) has_forks: bool,
    bundles: Vec<Option<Bundle>>,
    holders: Lists<Load>,
    offers: Lists<Offer>,
    room: Vec<usize>,
    height: Vec<usize>,
    /// Holds the memory of all this.
    _budget: Budget,
}

impl<'a> Terrain<'a> {
    pub(super) fn new(graph: &Graph, legs: &'a Legs, budget: &Budget) -> Result<Self, Exhausted> {
        let loads = (0..legs.load_count()).map(Load::new);
        let listed: usize = loads.clone().map(|load| legs.letters(load).len()).sum();
        let bytes = legs.len() * (size_of::<Option<Bundle>>() + 4 * size_of::<Offer>())
            + listed * size_of::<Load>()
            + legs.junction_count() * (2 * size_of::<usize>() + size_of::<f64>());
        let budget = budget.fork();
        budget.hold(bytes as u64)?;
        budget.spend(INDEX_WORK * (legs.len() + listed) + graph.crossings().len())?;

        let mut bundles = vec![None; legs.len()];
        let mut kinds: HashMap<Vec<Load>, Kind> = HashMap::default();
        let (mut offers, mut has_forks) = (Vec::new(), false);
        for from in legs.junctions() {
            let leaving = legs.leaving(from).collect_vec();
            for members in leaving.chunk_by(|&a, &b| legs.leg(a).to == legs.leg(b).to) {
                has_forks |= members.len() < leaving.len();
                if members.len() == 1 {
                    continue;
                }
                let fresh = Kind::new(kinds.len());
                let own_loads = members.iter().map(|&leg| legs.leg(leg).load).collect();
                let kind = *kinds.entry(own_loads).or_insert_with_key(|own_loads| {
                    for (load, place) in own_loads.iter().zip(0..).dedup_by(|a, b| a.0 == b.0) {
                        offers.push((load.index(), Offer { kind: fresh, place }));
                    }
                    fresh
                });
                let bundle = Bundle { kind, first: members[0] };
                members.iter().for_each(|leg| bundles[leg.index()] = Some(bundle));
            }
        }

        let mut paths = vec![1.0; legs.junction_count()];
        for from in legs.junctions().rev().skip(1) {
            paths[from.index()] =
                legs.leaving(from).map(|leg| paths[legs.leg(leg).to.index()]).sum();
        }
        let holders = loads
            .flat_map(|load| legs.letters(load).iter().map(move |letter| (letter.index(), load)));
        let promise =
            |leg| legs.crossings(leg).iter().map(|&crossing| graph.promise(crossing)).sum();
        Ok(Terrain {
            legs,
            kind_count: kinds.len(),
            paths: paths[0],
            has_forks,
            bundles,
            holders: Lists::new(graph.letter_count, holders),
            offers: Lists::new(legs.load_count(), offers.iter().copied()),
            room: legs.heaviest_ahead(promise),
            height: legs.heaviest_ahead(|_| 1),
            _budget: budget,
        })
    }

    pub(super) fn bundle(&self, leg: LegId) -> Option<Bundle> {
        self.bundles[leg.index()]
    }

    /// The loads that hold `letter`.
    pub(super) fn holders(&self, letter: Letter) -> &[Load] {
        self.holders.get(letter.index())
    }

    /// The kinds of bundle that have `load`, in increasing order.
    pub(super) fn offers(&self, load: Load) -> &[Offer] {
        self.offers.get(load.index())
    }

    /// The most letters that can still be read after `junction`. An arch ends the earlier, the more it leaves.
    pub(super) fn room(&self, junction: Junction) -> usize {
        self.room[junction.index()]
    }

    /// The most legs that follow `junction`. It falls with every leg, so two legs that pass
    /// through the same height are never on one path.
    pub(super) fn height(&self, junction: Junction) -> usize {
        self.height[junction.index()]
    }
}
