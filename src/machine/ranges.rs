//! Which variables are cut off at their default range.
//!
//! Whether a machine bounds a variable cannot be decided in general. So if a default range cuts off a
//! step, the machine is explored again with no such ranges. A variable that then takes too many new
//! values counts as growing without end, and gets its range back for the next try.
//!
//! A range holds if steps that end outside it are left out. A slot is a variable's place in `variables` and in
//! `data`.

use foldhash::HashSet;

use super::value::Value;
use super::variables::Followed;

/// A variable grows without end if it takes so many values outside its range, and twice as many as it has inside.
const MOST_NEW_VALUES: usize = 4_096;

/// The same if it gets so large that it is about to leave the integers.
const LARGEST: u64 = 1 << 31;

/// A try may find so many states, and so many times those that there were with all ranges, but only so many more than those.
const SPARE_STATES: usize = 50_000;
const GROWTH: usize = 20;
const MOST_NEW_STATES: usize = 500_000;

pub(super) struct Ranges<'a> {
    variables: &'a [Followed],
    /// For each variable, whether its range holds.
    pub(super) holds: Vec<bool>,
    /// For each of the others, the values that it has had outside.
    beyond: Vec<HashSet<i64>>,
    most_states: usize,
}

/// A try has gone too far.
pub(super) struct Overgrown;

impl<'a> Ranges<'a> {
    /// Every range holds.
    pub(super) fn all(variables: &'a [Followed]) -> Self {
        let count = variables.len();
        Ranges {
            variables,
            holds: vec![true; count],
            beyond: vec![HashSet::default(); count],
            most_states: usize::MAX,
        }
    }

    /// Only the user's ranges hold. With all of them there were so many `states`.
    pub(super) fn given(variables: &'a [Followed], states: usize) -> Self {
        let holds = variables.iter().map(|variable| variable.has_given_range).collect();
        let most_states = SPARE_STATES + (GROWTH * states).min(states + MOST_NEW_STATES);
        Ranges { holds, most_states, ..Self::all(variables) }
    }

    /// The slot and value of each integer that is outside its variable's range, whether or not that range holds.
    fn outside(&self, data: &[Value]) -> impl Iterator<Item = (usize, i64)> {
        self.variables.iter().zip(data).enumerate().filter_map(|(slot, (variable, value))| {
            match *value {
                Value::Integer(number) if !variable.range.contains(&number) => Some((slot, number)),
                _ => None,
            }
        })
    }

    /// A variable whose range cuts off a step that ends with `data`.
    pub(super) fn cutting(&self, data: &[Value]) -> Option<usize> {
        self.outside(data).map(|(slot, _)| slot).find(|&slot| self.holds[slot])
    }

    /// Counts a new state, which makes so many `states` in all.
    /// It fails if the try has grown too far, and then first gives their ranges back to the variables to blame.
    pub(super) fn count(&mut self, data: &[Value], states: usize) -> Result<(), Overgrown> {
        for (slot, number) in self.outside(data).collect::<Vec<_>>() {
            let range = &self.variables[slot].range;
            let (width, reach) = (
                range.end().abs_diff(*range.start()),
                range.end().unsigned_abs().max(range.start().unsigned_abs()),
            );
            self.beyond[slot].insert(number);
            let most = (MOST_NEW_VALUES as u64).saturating_add(width.saturating_mul(2));
            if self.beyond[slot].len() as u64 > most
                || number.unsigned_abs() > LARGEST.max(reach.saturating_mul(2))
            {
                self.holds[slot] = true;
                return Err(Overgrown);
            }
        }
        if states > self.most_states {
            self.restore_largest();
            return Err(Overgrown);
        }
        Ok(())
    }

    /// Gives their ranges back to the variables that have grown at least half as much as any.
    pub(super) fn restore_largest(&mut self) {
        let most = self.beyond.iter().map(HashSet::len).max().unwrap_or(0);
        for (holds, values) in self.holds.iter_mut().zip(&self.beyond) {
            *holds |= 2 * values.len() >= most;
        }
    }

    /// Begins another try. Returns false if every range holds again.
    pub(super) fn renew(&mut self) -> bool {
        self.beyond.iter_mut().for_each(HashSet::clear);
        self.holds.contains(&false)
    }
}
