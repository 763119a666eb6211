//! The active states and the data behind each state of an explored machine.
//!
//! There can be millions, so they are numbers in flat lists until one is asked for.

use crate::model::names::Names;
use crate::model::nfa::State;
use crate::model::script::{Datum, Situation};

/// A variable's value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stored {
    Unknown,
    Bool(bool),
    Integer(i64),
    /// Its place in [`Situations::texts`].
    Text(u32),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Situations {
    /// What a test calls each state of the machine.
    pub(crate) state_names: Names,
    pub(crate) variables: Vec<String>,
    pub(crate) texts: Names,
    /// Places in `state_names`, for one situation after another.
    active: Vec<u32>,
    /// A value for each variable, for one situation after another.
    values: Vec<Stored>,
    /// For each state of the automaton, where its parts of `active` and `values` end.
    ends: Vec<(usize, usize)>,
}

impl Situations {
    pub(super) fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Adds the situation of `state`, which is higher than any before. Those in between have none.
    pub(crate) fn add(
        &mut self,
        state: State,
        active: impl Iterator<Item = u32>,
        values: impl Iterator<Item = Stored>,
    ) {
        debug_assert!(state.index() >= self.ends.len());
        self.ends.resize(state.index(), (self.active.len(), self.values.len()));
        self.active.extend(active);
        self.values.extend(values);
        self.ends.push((self.active.len(), self.values.len()));
    }

    pub(super) fn get(&self, state: State) -> Option<Situation> {
        let &(active_end, values_end) = self.ends.get(state.index())?;
        let (active_start, values_start) =
            state.index().checked_sub(1).map_or((0, 0), |before| self.ends[before]);
        if active_start == active_end {
            return None;
        }
        let mut situation = Situation::default();
        for &place in &self.active[active_start..active_end] {
            situation.states.push(self.state_names.get(place as usize).to_owned());
        }
        for (name, value) in self.variables.iter().zip(&self.values[values_start..values_end]) {
            let datum = match *value {
                Stored::Unknown => continue,
                Stored::Bool(truth) => Datum::Bool(truth),
                Stored::Integer(number) => Datum::Integer(number),
                Stored::Text(place) => Datum::Text(self.texts.get(place as usize).to_owned()),
            };
            situation.data.insert(name.clone(), datum);
        }
        Some(situation)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.active[..]) + size_of_val(&self.values[..]) + size_of_val(&self.ends[..])
    }
}
