//! An automaton that a program builds, with no file.

use super::draft::{Dialect, Draft};
use crate::model::fault::Fault;
use crate::model::listing::Listing;
use crate::model::names::spells_empty_move;
use crate::model::{Budget, State};

/// States and transitions for [`Instance::from_automaton`](crate::Instance::from_automaton).
///
/// A state or a letter exists once it is named. As in a JSON instance, the letters `""` and `"ε"`
/// are empty moves.
///
/// ```
/// use kesu::{Answer, Automaton, Index, Instance};
///
/// let mut door = Automaton::new();
/// door.initial_state("shut").final_state("gone");
/// door.transition("shut", "open", "ajar").transition("ajar", "close", "shut");
/// door.empty_move("shut", "gone");
///
/// let instance = Instance::from_automaton(&door, &Default::default())?;
/// let report = kesu::verify(&instance, &Default::default());
/// assert_eq!(report.answer, Some(Answer::Index(Index::Unbounded)));
/// # Ok::<(), kesu::InputError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Automaton(Listing);

impl Automaton {
    /// An automaton with no states.
    pub fn new() -> Self {
        Self::default()
    }

    fn state(&mut self, name: impl AsRef<str>) -> State {
        self.0.state(name.as_ref(), None)
    }

    /// Makes `state` initial. There can be several.
    pub fn initial_state(&mut self, state: impl AsRef<str>) -> &mut Self {
        let state = self.state(state);
        self.0.nfa.initial.push(state);
        self
    }

    /// Makes `state` final.
    pub fn final_state(&mut self, state: impl AsRef<str>) -> &mut Self {
        let state = self.state(state);
        self.0.nfa.finals.push(state);
        self
    }

    /// Adds a transition that reads `letter`.
    pub fn transition(
        &mut self,
        from: impl AsRef<str>,
        letter: impl AsRef<str>,
        to: impl AsRef<str>,
    ) -> &mut Self {
        let (from, letter, to) = (self.state(from), letter.as_ref(), self.state(to));
        let label = (!spells_empty_move(letter)).then(|| self.0.letter(letter, None));
        self.0.nfa.add(from, label, to);
        self
    }

    /// Adds a transition that reads nothing.
    pub fn empty_move(&mut self, from: impl AsRef<str>, to: impl AsRef<str>) -> &mut Self {
        self.transition(from, "", to)
    }

    pub(super) fn draft(&self, budget: &Budget) -> Result<Draft, Fault> {
        Draft::from_listing(self.0.clone(), Dialect::Code, budget)
    }
}
