//! The product's reachable states, found breadth first over classes of bytes, and spelled out last.

use foldhash::HashMap;

use super::conditions::{Condition, FALSE, Overflow, TRUE};
use super::piece::{Class, FIRST, LAST, Label, Pieces};
use super::position::{Past, Positions};
use crate::model::{Budget, Exhausted, Letter, MAX_SIZE, Names, NfaBuilder, State};

/// A product may have so many states, and so many more for each state of the main piece. Past that,
/// growth is all but sure to be exponential, and a quick refusal is of more use than a wait.
const MOST_STATES: usize = 500_000;
const MOST_STATES_PER_STATE: usize = 8;

/// The work of one move of the product, and of spelling out one transition.
const MOVE_WORK: usize = 64;
const TRANSITION_WORK: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Configuration {
    /// A state of the main piece.
    state: State,
    pub(super) past: Past,
    /// What the assertions that were passed still demand of the rest of the word. It is never false.
    pub(super) demand: Condition,
}

/// Between two configurations, by their numbers. With no class it is an empty move.
#[derive(Clone, Copy)]
struct Move {
    from: State,
    class: Option<Class>,
    to: State,
}

pub(super) struct Product<'a> {
    pub(super) pieces: &'a Pieces,
    pub(super) positions: Positions<'a>,
    /// In the order in which they were found, which numbers them.
    pub(super) configurations: Vec<Configuration>,
    numbers: HashMap<Configuration, State>,
    moves: Vec<Move>,
    /// How many transitions the moves stand for.
    transitions: u64,
    budget: Budget,
}

impl<'a> Product<'a> {
    pub(super) fn new(pieces: &'a Pieces, budget: &Budget) -> Self {
        let (positions, budget) = (Positions::new(pieces, budget), budget.fork());
        let (configurations, numbers, moves) = Default::default();
        Product { pieces, positions, configurations, numbers, moves, transitions: 0, budget }
    }

    pub(super) fn explore(&mut self) -> Result<(), Overflow> {
        let main = &self.pieces.main;
        let past = self.positions.start()?;
        self.number(Configuration { state: FIRST, past, demand: TRUE });
        let mut from = State(0);
        while let Some(&here) = self.configurations.get(from.index()) {
            for &(label, state) in main.moves(here.state) {
                match label {
                    Label::Empty => self.add(from, None, Configuration { state, ..here })?,
                    Label::Assertion(assertion) => {
                        let demand = self.positions.pass(here.past, here.demand, assertion)?;
                        self.add(from, None, Configuration { state, demand, ..here })?;
                    }
                    Label::Classes(classes) => {
                        let own = (0..self.pieces.classes.len()).filter(|&it| classes.contains(it));
                        for class in own.map(Class::new) {
                            let (past, demand) =
                                self.positions.read(here.past, here.demand, class)?;
                            self.add(from, Some(class), Configuration { state, past, demand })?;
                        }
                    }
                }
            }
            from.0 += 1;
            let most_states = MOST_STATES + MOST_STATES_PER_STATE * main.state_count();
            if self.configurations.len() > most_states || self.transitions > MAX_SIZE {
                return Err(Overflow::TooLarge);
            }
            let bytes = size_of::<Move>() * self.moves.capacity()
                + size_of::<Configuration>() * self.configurations.capacity()
                + size_of::<(Configuration, State)>() * self.numbers.capacity();
            self.budget.hold(bytes as u64)?;
        }
        Ok(())
    }

    fn number(&mut self, configuration: Configuration) -> State {
        *self.numbers.entry(configuration).or_insert_with(|| {
            self.configurations.push(configuration);
            State::new(self.configurations.len() - 1)
        })
    }

    fn add(
        &mut self,
        from: State,
        class: Option<Class>,
        to: Configuration,
    ) -> Result<(), Exhausted> {
        if to.demand != FALSE {
            let step = Move { from, class, to: self.number(to) };
            self.transitions += self.width(step);
            self.moves.push(step);
        }
        self.budget.spend(MOVE_WORK)
    }

    /// How many transitions `step` stands for.
    fn width(&self, step: Move) -> u64 {
        step.class.map_or(1, |class| self.pieces.classes[class.index()].len() as u64)
    }

    fn finals(&self) -> impl Iterator<Item = State> {
        let conditions = self.positions.conditions();
        let is_final = |it: &Configuration| it.state == LAST && conditions.holds_at_end(it.demand);
        (0..)
            .map(State)
            .zip(&self.configurations)
            .filter(move |(_, it)| is_final(it))
            .map(|it| it.0)
    }

    /// Drops the moves after which no word is accepted. Returns how many states and transitions are left at most.
    pub(super) fn trim(&mut self) -> (u64, u64) {
        self.moves.sort_unstable_by_key(|step| (step.to, step.from));
        let mut is_useful = vec![false; self.configurations.len()];
        let mut pending: Vec<State> = self.finals().collect();
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut is_useful[state.index()], true) {
                let first = self.moves.partition_point(|step| step.to < state);
                let entering = self.moves[first..].iter().take_while(|step| step.to == state);
                pending.extend(entering.map(|step| step.from));
            }
        }
        self.moves.retain(|step| is_useful[step.to.index()]);
        (self.configurations.len() as u64, self.moves.iter().map(|&step| self.width(step)).sum())
    }

    /// The automaton over bytes, and its states' names.
    pub(super) fn spell_out(&self, budget: &Budget) -> Result<(NfaBuilder, Names), Exhausted> {
        let mut nfa = NfaBuilder::default();
        for byte in 0..=u8::MAX {
            nfa.letter(itoa::Buffer::new().format(byte));
        }
        nfa.reserve(self.moves.iter().map(|&step| self.width(step) as usize).sum());
        (nfa.initial, nfa.finals) = (vec![State(0)], self.finals().collect());
        for &step in &self.moves {
            budget.spend(TRANSITION_WORK * self.width(step) as usize)?;
            match step.class.map(|class| &self.pieces.classes[class.index()]) {
                None => nfa.add(step.from, None, step.to),
                Some(bytes) => {
                    bytes
                        .iter()
                        .for_each(|&it| nfa.add(step.from, Some(Letter(it.into())), step.to));
                }
            }
        }
        let mut names = Names::default();
        for state in 0..self.configurations.len() {
            names.push(itoa::Buffer::new().format(state));
        }
        Ok((nfa, names))
    }
}
