//! Shortest distances, computed a state at a time and kept while there is room.
//!
//! A *row* has every state's distance from one end, going forward, or to it, going backward. Where there is no way,
//! the distance is `FAR`.

use foldhash::HashMap;

use super::links::{Direction, Link, Network, VISIT_WORK};
use super::walk::Walk;
use crate::model::{Budget, Exhausted, State};

/// The most memory for rows, past which they are all dropped.
const ROOM: u64 = 256 << 20;

/// A state, or with none the initial states going forward and the final ones going backward.
pub(crate) type End = Option<State>;

pub(crate) struct Distances<'a> {
    pub(crate) network: &'a Network<'a>,
    /// For each direction and end, each state's distance. An empty row is not known yet.
    rows: [Vec<Box<[u32]>>; 2],
    /// The shortest paths that were asked for.
    paths: HashMap<(End, End), Walk>,
    bytes: u64,
    budget: Budget,
}

/// The place of the row for `end`.
fn place(end: End) -> usize {
    end.map_or(0, |state| state.index() + 1)
}

impl<'a> Distances<'a> {
    pub(crate) fn new(network: &'a Network<'a>, budget: &Budget) -> Self {
        let rows = [(); 2].map(|()| vec![Box::default(); network.states() + 1]);
        let budget = budget.fork().without_fuel();
        Distances { network, rows, paths: HashMap::default(), bytes: 0, budget }
    }

    fn sources<'e>(&self, end: &'e End, direction: Direction) -> &'e [State]
    where
        'a: 'e,
    {
        match (end, direction) {
            (Some(_), _) => end.as_slice(),
            (None, Direction::Forward) => &self.network.initial,
            (None, Direction::Backward) => &self.network.finals,
        }
    }

    /// Computes the rows from `from` and to `to`, unless they are known.
    #[inline]
    fn prepare(&mut self, from: End, to: End) -> Result<(), Exhausted> {
        if self.rows[Direction::Forward as usize][place(from)].is_empty()
            || self.rows[Direction::Backward as usize][place(to)].is_empty()
        {
            self.compute(from, to)?;
        }
        Ok(())
    }

    /// Forgets all that is known, once that takes too much memory.
    fn make_room(&mut self) {
        if self.bytes > ROOM.min(self.budget.memory_left()) {
            self.rows.iter_mut().for_each(|rows| rows.fill(Box::default()));
            (self.paths, self.bytes) = Default::default();
        }
    }

    #[cold]
    fn compute(&mut self, from: End, to: End) -> Result<(), Exhausted> {
        self.make_room();
        for (end, direction) in [(from, Direction::Forward), (to, Direction::Backward)] {
            if self.rows[direction as usize][place(end)].is_empty() {
                self.budget.spend(self.network.search_work())?;
                let row = self.network.search(self.sources(&end, direction), direction).0;
                self.bytes += size_of_val(&row[..]) as u64;
                self.rows[direction as usize][place(end)] = row.into();
            }
        }
        self.budget.hold(self.bytes)
    }

    /// Each state's distance from `from`, each one's to `to`, and that between the two, of which one is a state.
    #[inline]
    pub(crate) fn gap(&mut self, from: End, to: End) -> Result<(&[u32], &[u32], u32), Exhausted> {
        self.prepare(from, to)?;
        let (out, back) = (
            &self.rows[Direction::Forward as usize][place(from)],
            &self.rows[Direction::Backward as usize][place(to)],
        );
        let direct = match (from, to) {
            (_, Some(to)) => out[to.index()],
            (Some(from), None) => back[from.index()],
            (None, None) => self.network.finals.iter().map(|it| out[it.index()]).min().unwrap_or(0),
        };
        Ok((out, back, direct))
    }

    #[inline]
    pub(crate) fn between(&mut self, from: End, to: End) -> Result<u32, Exhausted> {
        Ok(self.gap(from, to)?.2)
    }

    /// The shortest walk that takes `visits` in turn, which some walk must.
    /// A visit is a link that the walk must take. The walk leads from an initial state to a final one.
    pub(crate) fn connect<'v>(
        &mut self,
        visits: impl Iterator<Item = &'v Link>,
        budget: &Budget,
    ) -> Result<Walk, Exhausted> {
        let (mut walk, mut at) = (Walk { start: State(0), places: Vec::new() }, None);
        for visit in visits.map(Some).chain([None]) {
            let to = visit.map(|link| link.from);
            // With `None` for both, the walk has no visit and still needs a way from a start to an end.
            if at.is_none() || at != to {
                if !self.paths.contains_key(&(at, to)) {
                    self.make_room();
                    let path = self.path(at, to, budget)?;
                    self.bytes += (size_of::<(End, End)>() + path.bytes()) as u64;
                    self.paths.insert((at, to), path);
                }
                let path = &self.paths[&(at, to)];
                if at.is_none() {
                    walk.start = path.start;
                }
                budget.spend(VISIT_WORK * path.places.len())?;
                walk.places.extend(&path.places);
            }
            budget.spend(VISIT_WORK)?;
            walk.places.extend(visit.map(|link| self.network.place(link)));
            at = visit.map(|link| link.to);
        }
        Ok(walk)
    }

    /// A shortest path between two ends, which need not be a whole run.
    fn path(&self, from: End, to: End, budget: &Budget) -> Result<Walk, Exhausted> {
        let is_end = |state| to.map_or_else(|| self.network.nfa.is_final(state), |to| to == state);
        if let Some(start) = from
            && let Some((_, links)) = self.network.nearby(start, is_end, budget)?
        {
            return Ok(Walk::of(self.network, start, links.into_iter()));
        }
        budget.spend(self.network.search_work())?;
        let (distances, through) =
            self.network.search(self.sources(&to, Direction::Backward), Direction::Backward);
        let starts = self.sources(&from, Direction::Forward).iter().copied();
        let start =
            starts.min_by_key(|state| distances[state.index()]).expect("the language is not empty");
        let links = std::iter::successors(through[start.index()], |link| through[link.to.index()]);
        Ok(Walk::of(self.network, start, links.copied()))
    }
}
